"""The study of Três Marias, with its plant and climate case: time, peak memory, and how both grow."""

import subprocess
import sys

from timing import Measurement

# A process for each size, since a peak of memory cannot be reset.
_SCRIPT = """
import sys, time
from hydrolib.sites.read import read_site
from hydrolib.sites.study import study

start = time.process_time()
study(read_site("tres-marias"), traces=int(sys.argv[1]))
with open("/proc/self/status") as status:
    peak = next(line for line in status if line.startswith("VmHWM"))
print(time.process_time() - start, int(peak.split()[1]) * 1024 / 1e6)
"""


def cost(traces: int) -> list[float]:
    """Seconds and megabytes."""
    done = subprocess.run([sys.executable, "-c", _SCRIPT, str(traces)], capture_output=True, check=True)
    return [float(figure) for figure in done.stdout.split()]


def measure() -> list[Measurement]:
    (seconds, memory), (longer, larger) = cost(2_000), cost(20_000)
    return [
        Measurement("Study with 2,000 futures of 50 years: time", seconds, "s", at_most=12),
        Measurement("Study with 2,000 futures: peak memory", memory, "MB", at_most=1000),
        Measurement("Study with 20,000 futures against 2,000: time", longer / seconds, "times", at_most=10),
        Measurement("Study with 20,000 futures: peak memory", larger, "MB", at_most=1000),
    ]
