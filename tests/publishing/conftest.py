import signal
import subprocess
import time
from contextlib import suppress

import psutil
import pytest


@pytest.fixture
def start():
    """Starts a command that hears signals as it would from a terminal, and ends it after the test."""
    started = []

    def hear():
        for number in (signal.SIGINT, signal.SIGHUP):  # a background job inherits them ignored
            signal.signal(number, signal.SIG_DFL)

    def run(command, **options):
        started.append(subprocess.Popen(command, preexec_fn=hear, **options))
        return started[-1]

    yield run
    for process in started:
        process.kill()


@pytest.fixture
def ended():
    """Tells whether these processes all end soon."""

    def alive(process):
        with suppress(psutil.NoSuchProcess):
            return process.status() != psutil.STATUS_ZOMBIE

    def wait(processes):
        deadline = time.monotonic() + 30
        while any(map(alive, processes)) and time.monotonic() < deadline:
            time.sleep(0.1)
        return not any(map(alive, processes))

    return wait
