"""How often the forecast Q95 is reached, on the long records in the folder that HYDROLIB_RIVERS names."""

import numpy as np
from design import rivers_abroad
from timing import Measurement

from hydrolib.events.forecast import fit_forecast


def measure() -> list[Measurement]:
    forecasts = [fit_forecast(record) for record in rivers_abroad()]
    if not forecasts:
        return []
    nominal, corrected = (
        100 * np.array([one.exceedance(0.95, corrected=choice) for one in forecasts])
        for choice in (False, True)
    )
    what = f"Months that reach the forecast Q95 in the second half of {len(forecasts)} records"
    return [
        Measurement(f"{what}: nominal, median river", np.median(nominal), "%"),
        Measurement(f"{what}: nominal, worst river", nominal.min(), "%"),
        Measurement(f"{what}: corrected, median river", np.median(corrected), "%", at_least=93, at_most=97),
        Measurement(f"{what}: corrected, worst river", corrected.min(), "%", at_least=90),
    ]
