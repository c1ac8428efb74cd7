"""Many serial runs that start beside each other, as in a sweep over a parameter."""

import os
import subprocess
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from workloads import PROGRAM, ROOT

AT_A_TIME = 4
SECONDS_FOR_ONE = 120


def start(temporary: Path) -> str:
    """What went wrong, if anything."""
    with tempfile.TemporaryDirectory() as folder:
        try:
            process = subprocess.run(
                [PROGRAM, ROOT / "prm/chain.prm", "--quiet", "--output", folder],
                capture_output=True, text=True, timeout=SECONDS_FOR_ONE,
                env={**os.environ, "TMPDIR": str(temporary)})
        except subprocess.TimeoutExpired:
            return f"no end after {SECONDS_FOR_ONE} s"
    if process.returncode == 0 and not process.stderr:
        return ""
    return f"exit status {process.returncode}: {process.stderr}"


def print_starts(count: int) -> bool:
    """Returns whether all have succeeded and left their common temporary folder empty."""
    with tempfile.TemporaryDirectory() as temporary, ThreadPoolExecutor(AT_A_TIME) as pool:
        failures = [failure for failure in pool.map(start, [Path(temporary)] * count) if failure]
        left = os.listdir(temporary)
    for failure in failures:
        print(failure)
    print(f"{count:,} serial starts, {AT_A_TIME} at a time: {len(failures)} failed, and "
          f"{len(left)} entries were left in the temporary folder.")
    return not failures and not left
