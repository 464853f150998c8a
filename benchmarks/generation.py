"""The cost of generating flows, against that of drawing as many normal numbers."""

from functools import partial

import numpy as np
from timing import Measurement, cpu_seconds

from hydrolib.records.read import read_record
from hydrolib.structure.models import fit_model

YEARS, TRACES = 50, 10_000


def measure() -> list[Measurement]:
    normals = cpu_seconds(lambda: np.random.default_rng(0).standard_normal((TRACES, 12 * YEARS)), repeat=5)
    found = []
    for record in map(read_record, ("tres-marias", "salto-osorio")):
        seconds = cpu_seconds(partial(fit_model(record).generate, YEARS, TRACES), repeat=5)
        what = f"Generating 10,000 × 600 months at {record.name}, against drawing as many normal numbers"
        found.append(Measurement(what, seconds / normals, "times", at_most=3))
    return found
