"""Sizing 100,000 generated traces: the peak memory of the whole process, and how the time grows."""

import subprocess
import sys

from timing import Measurement

# A fresh process, read through Linux's VmHWM: ru_maxrss would inherit the peak of the one that starts it.
_SCRIPT = """
import time
from hydrolib import fit_model, read_record
from hydrolib.storage.synthetic import synthetic_capacities

record = read_record("tres-marias")
model = fit_model(record)
for traces in (10_000, 100_000):
    start = time.process_time()
    synthetic_capacities(record, model, ["60%"], years=50, traces=traces)
    print(time.process_time() - start)
print(int(open("/proc/self/status").read().split("VmHWM:")[1].split()[0]) * 1024 / 1e6)
"""


def measure() -> list[Measurement]:
    output = subprocess.run([sys.executable, "-c", _SCRIPT], capture_output=True, text=True, check=True)
    tenth, whole, megabytes = map(float, output.stdout.split())
    return [
        Measurement("Sizing 100,000 traces of 50 years: peak memory", megabytes, "MB", at_most=1000),
        Measurement("Sizing 100,000 traces of 50 years: time", whole, "s"),
        Measurement("Sizing 100,000 traces against 10,000: time", whole / tenth, "times", at_most=15),
    ]
