"""Run the benchmarks named on the command line, or all, and print a Markdown table."""

import os
import sys
from importlib import import_module
from pathlib import Path


def main(topics: list[str]) -> int:
    # Processor time would count every thread of the linear algebra library.
    os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"
    files = sorted(Path(__file__).parent.glob("*.py"))
    missed = 0
    print("| Measurement | Result | Target |\n|---|---|---|")
    for topic in topics or [file.stem for file in files if file.stem not in ("run", "timing")]:
        for row in import_module(topic).measure():
            value = f"{row.value:,.0f}" if abs(row.value) >= 100 else f"{row.value:.3g}"
            verdict = "" if row.met else " (missed)"
            print(f"| {row.what} | {value} {row.unit} | {row.target}{verdict} |", flush=True)
            missed += not row.met
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
