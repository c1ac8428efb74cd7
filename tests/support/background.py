"""Runs that go on while a test does something to them."""

import subprocess
import time

from program import SLIT_WAVE, command, options


def start(folder, settings, ranks=1, base=SLIT_WAVE, **process_options):
    return subprocess.Popen(
        command(base, "--output", folder, "--resume", *options(settings), ranks=ranks),
        stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True,
        **process_options)


def wait_until(condition, process):
    deadline = time.monotonic() + 120
    while not condition():
        assert process.poll() is None and time.monotonic() < deadline, process.communicate()
        time.sleep(0.002)


def ranks_of(process):
    """The processes of the program itself, below mpirun if there is one."""
    with open(f"/proc/{process.pid}/task/{process.pid}/children") as children:
        return [int(pid) for pid in children.read().split()] or [process.pid]
