"""Method = auto against each other method, on problems as users write them.

Every method gets the same file, tolerance and single thread, and writes no snapshots. Its time is
`seconds` of its summary. For the stepping methods that includes the trial runs that find the step,
since a user has no other way to a stated accuracy.

A rival is killed once it has taken longer than auto, or than a faster rival: it cannot be the best
any more. One that the program refuses does not apply to the problem.

A rival that finishes counts only at equal accuracy. Its final state may be as far from auto's as
the tolerance and auto's bound together. Doubts go to the rival, so that auto is never flattered:
only the end is compared, where the stepping methods control their error, although auto answers for
every output; the distance is taken over the nodes, without the weights of the problem's norm, and
may be twice as large for that; and a wave is judged by the better of displacement and velocity.
If auto fails, there is nothing to compare with and the rivals are believed.
"""

import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from contest import Result, set_options
from workloads import PROGRAM, ROOT

PROBLEMS = ROOT / "benchmarks/everyday"
COMMON_RIVALS = ["resolvent", "chebyshev", "polynomial krylov", "crank-nicolson"]
RIVALS = {"wave": [*COMMON_RIVALS, "leapfrog"], "heat": [*COMMON_RIVALS, "implicit euler"],
          "schroedinger": COMMON_RIVALS}
# What the nodes' root mean square may overstate an error by, for want of the norm's weights.
NODAL_ALLOWANCE = 2
# Auto is to finish within this multiple of the best other method's time.
GOAL = 2


@dataclass
class Run:
    method: str
    folder: Path
    # With the loading of the program, which the summary does not see.
    wall_seconds: float
    failure: str
    summary: Result

    def state(self) -> NDArray[Any]:
        return np.genfromtxt(self.folder / "final_state.csv", delimiter=",", names=True)


def value_of(key: str, problem: Path) -> str:
    found = re.search(rf"^\s*set {key}\s*=\s*(.*)$", problem.read_text(), re.MULTILINE)
    return found[1] if found else ""


def prepare(name: str, scratch: Path) -> Path:
    """A copy of the problem, with its mesh beside it."""
    problem = Path(shutil.copy(PROBLEMS / f"{name}.prm", scratch))
    if mesh := value_of("File", problem):
        subprocess.run(["gmsh", "-3", (PROBLEMS / mesh).with_suffix(".geo"), "-o", scratch / mesh],
                       check=True, capture_output=True)
    return problem


def run(problem: Path, method: str, limit: float) -> Run:
    folder = problem.parent / method
    settings = set_options({"Solver/Method": method, "Solver/Threads": 1,
                            "Output/Snapshots": "false", "Output/Final state": "true"})
    start = time.monotonic()
    try:
        process = subprocess.run([PROGRAM, problem, "--quiet", "--output", folder, *settings],
                                 capture_output=True, text=True, timeout=limit,
                                 env={**os.environ, "OPENBLAS_NUM_THREADS": "1"})
        failure = "" if process.returncode == 0 else f"failed: {process.stderr.strip()}"
    except subprocess.TimeoutExpired:
        failure = f"killed after {limit:.1f} s"
    wall_seconds = time.monotonic() - start
    summary = {} if failure else json.loads((folder / "summary.json").read_text())
    outcome = failure or f"{summary['seconds']:.2f} s, {summary['solves']} solves"
    print(f"  {problem.stem}, {method}: {outcome}", file=sys.stderr)
    return Run(method, folder, wall_seconds, failure, summary)


def distance(rival: Run, auto: Run) -> float:
    """Between the final states, relative to the solution's largest norm."""
    theirs, ours = rival.state(), auto.state()
    groups = {"wave": [["u"], ["v"]], "heat": [["u"]], "schroedinger": [["u", "u_imag"]]}
    relative = min(float(np.linalg.norm([theirs[field] - ours[field] for field in fields])
                         / np.linalg.norm([ours[field] for field in fields]))
                   for fields in groups[auto.summary["equation"]])
    return relative * float(auto.summary["norm_final"] / auto.summary["norm_largest"])


def is_as_accurate(rival: Run, auto: Run) -> bool:
    allowed = NODAL_ALLOWANCE * (auto.summary["tolerance"] + auto.summary["error_bound"])
    found = distance(rival, auto)
    if found > allowed:
        print(f"    does not count: {found:.1e} from auto, and {allowed:.1e} is allowed",
              file=sys.stderr)
    return bool(found <= allowed)


def best_rival(problem: Path, auto: Run, limit: float) -> Run | None:
    best = None
    for method in RIVALS[value_of("Equation", problem)]:
        rival = run(problem, method, limit)
        if rival.failure or not (auto.failure or is_as_accurate(rival, auto)):
            continue
        if best is None or rival.summary["seconds"] < best.summary["seconds"]:
            best, limit = rival, rival.wall_seconds
    return best


def compare(name: str, limit: float, patience: float) -> tuple[list[str], bool]:
    """The cells of a row, and whether auto has met its goal."""
    with tempfile.TemporaryDirectory() as scratch:
        problem = prepare(name, Path(scratch))
        auto = run(problem, "auto", limit)
        best = best_rival(problem, auto, limit if auto.failure else patience * auto.wall_seconds)
    other = [best.method, f"{best.summary['seconds']:.2f}"] if best else ["none in time", ""]
    if auto.failure:
        dofs = f"{best.summary['dofs']:,}" if best else ""
        return [name, dofs, auto.failure.split(":")[0], "", "", *other, ""], False
    ours = auto.summary
    ratio = ours["seconds"] / best.summary["seconds"] if best else 1 / patience
    return [name, f"{ours['dofs']:,}", ours["method"], f"{ours['solves']:,}",
            f"{ours['seconds']:.2f}", *other, "< " * (best is None) + f"{ratio:.2f}"], ratio <= GOAL


def problem_names() -> list[str]:
    return sorted(path.stem for path in PROBLEMS.glob("*.prm"))


def print_everyday_table(names: list[str], limit: float, patience: float) -> bool:
    """Returns whether auto has met its goal on all of the problems."""
    print("| problem | unknowns | auto used | solves | seconds | best other method | seconds "
          "| ratio |\n|---|--:|---|--:|--:|---|--:|--:|", flush=True)
    missed = []
    for name in names:
        cells, met = compare(name, limit, patience)
        print("| " + " | ".join(cells) + " |", flush=True)
        if not met:
            missed.append(name)
    print(f"\nauto is within {GOAL} times the best other method on {len(names) - len(missed)} of "
          f"{len(names)} problems" + (f"; not on {', '.join(missed)}." if missed else "."))
    return not missed
