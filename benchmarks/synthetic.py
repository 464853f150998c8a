"""Sizing 100,000 generated traces: the peak memory of the whole process, and how the time grows."""

import subprocess
import sys

from timing import Measurement

# A fresh process, so that the peak is this work's own. ru_maxrss is in bytes on macOS and kB elsewhere.
_SCRIPT = """
import resource, sys, time
from hydrolib import fit_model, read_record
from hydrolib.storage.synthetic import synthetic_capacities

record = read_record("tres-marias")
model = fit_model(record)
for traces in (10_000, 100_000):
    start = time.process_time()
    synthetic_capacities(record, model, ["60%"], years=50, traces=traces)
    print(time.process_time() - start)
print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e6 / 1024))
"""


def measure() -> list[Measurement]:
    output = subprocess.run([sys.executable, "-c", _SCRIPT], capture_output=True, text=True, check=True)
    tenth, whole, megabytes = map(float, output.stdout.split())
    return [
        Measurement("Sizing 100,000 traces of 50 years: peak memory", megabytes, "MB", at_most=1000),
        Measurement("Sizing 100,000 traces of 50 years: time", whole, "s"),
        Measurement("Sizing 100,000 traces against 10,000: time", whole / tenth, "times", at_most=15),
    ]
