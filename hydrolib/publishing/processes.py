"""How work is shared among the machine's cores."""

import os

_MAX_WORKERS = 8  # each holds some hundreds of MB


def workers() -> int:
    """How many processes to run at once."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, _MAX_WORKERS)


def one_thread_each() -> None:
    """Keep the linear algebra of processes started from now on to one thread: they share the cores."""
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", MKL_NUM_THREADS="1")
