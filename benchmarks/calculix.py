"""The bracket under a step load beside CalculiX: whole processes, on one core and the same mesh.

Accuracy is the largest error of u_z at the loaded corner over 400 times, relative to its largest
value. The reference is Resolvent at a hundredth of that tolerance.
"""

import json
import os
import re
import subprocess
import tempfile
import time
from pathlib import Path
from statistics import median
from typing import Any, Callable

import meshio
import numpy as np
from numpy.typing import NDArray

from contest import Result, set_options
from scaling import bracket_mesh
from workloads import PROGRAM, ROOT, Settings

Array = NDArray[Any]

ACCURACY, END, OUTPUTS, TRACTION = 1e-3, 0.1, 400, -1e6
PROBE = np.array([0.2, 0, 0])
TIMES = END / OUTPUTS * np.arange(1, OUTPUTS + 1)
# Gmsh's factor on the size of the cells. The second gives ten times the unknowns.
SIZES = {"bracket": 1.0, "fine": 0.4}
MOST_MODES = 40


def timed(command: list[str], folder: Path) -> float:
    begin, core = time.perf_counter(), min(os.sched_getaffinity(0))
    subprocess.run(command, cwd=folder, check=True, capture_output=True,
                   env={**os.environ, "OMP_NUM_THREADS": "1"},
                   preexec_fn=lambda: os.sched_setaffinity(0, {core}))
    return time.perf_counter() - begin


class Bracket:
    def __init__(self, folder: Path, size: float) -> None:
        self.folder, self.file = folder, bracket_mesh(folder, size)
        mesh = meshio.read(self.file, "gmsh")
        self.points: Array = mesh.points
        faces = {name: mesh.cells_dict["triangle6"][mesh.cell_sets_dict[name]["triangle6"]]
                 for name in ("clamp", "end")}
        # A uniform traction loads only the middles of the edges, each with a third.
        edges = np.diff(self.points[faces["end"][:, :3]], axis=1)
        areas = np.linalg.norm(np.cross(edges[:, 0], edges[:, 1]), axis=1) / 2
        self.loads = np.bincount(faces["end"][:, 3:].ravel(), np.repeat(TRACTION * areas / 3, 3))
        probe = np.linalg.norm(self.points - PROBE, axis=1).argmin()
        self.model = "\n".join([
            "*NODE", *(f"{k + 1}, {x:.12e}, {y:.12e}, {z:.12e}"
                       for k, (x, y, z) in enumerate(self.points)),
            "*ELEMENT, TYPE=C3D10, ELSET=STEEL",
            *(", ".join(map(str, [k + 1, *cell + 1]))
              for k, cell in enumerate(mesh.cells_dict["tetra10"])),
            "*NSET, NSET=CLAMP", *map(str, np.unique(faces["clamp"]) + 1),
            "*NSET, NSET=PROBE", str(probe + 1), "*BOUNDARY", "CLAMP, 1, 3",
            "*MATERIAL, NAME=STEEL", "*ELASTIC", "210e9, 0.3", "*DENSITY", "7850",
            "*SOLID SECTION, ELSET=STEEL, MATERIAL=STEEL", ""])

    def calculix(self, *cards: str) -> tuple[float, Array]:
        """The last step gets the load. Returns the seconds, and u_z at each output."""
        loads = [f"{k + 1}, 3, {self.loads[k]:.12e}" for k in self.loads.nonzero()[0]]
        (self.folder / "job.inp").write_text(self.model + "\n".join(
            [*cards, "*CLOAD", *loads, "*NODE PRINT, NSET=PROBE", "U", "*END STEP\n"]))
        seconds = timed(["ccx", "job"], self.folder)
        printed = re.findall(r"displacements \(.*\n\n.* (\S+)\n",
                             (self.folder / "job.dat").read_text())
        return seconds, np.array(printed, float)

    def modal_dynamic(self, modes: int) -> tuple[float, Array]:
        return self.calculix("*STEP", "*FREQUENCY, STORAGE=YES", str(modes), "*END STEP",
                             f"*STEP, INC={OUTPUTS + 1}", "*MODAL DYNAMIC", f"{TIMES[0]}, {END}")

    def dynamic(self, steps: int, step: float) -> float:
        seconds, values = self.calculix("*STEP", "*DYNAMIC, ALPHA=0, DIRECT",
                                        f"{step:.12e}, {steps * step:.12e}")
        if len(values) != steps:
            raise RuntimeError(f"CalculiX took {len(values)} steps and not {steps}")
        return seconds

    def resolvent(self, settings: Settings) -> tuple[float, Result, Path]:
        folder = Path(tempfile.mkdtemp(dir=self.folder))
        seconds = timed([
            str(PROGRAM), str(ROOT / "prm/cookbook/bracket.prm"), "--output", str(folder),
            *set_options({"Mesh/File": self.file, "Output/Snapshots": "false",
                          "Output/Probes": "0.2, 0, 0", "Output/Probe interval": TIMES[0],
                          "Solver/Tolerance": ACCURACY, **settings})], folder)
        return seconds, json.loads((folder / "summary.json").read_text()), folder

    def history(self, tolerance: float) -> tuple[float, Result, Array]:
        seconds, summary, folder = self.resolvent({"Solver/Tolerance": tolerance})
        return seconds, summary, table(folder / "probes.csv")["u_z_1"][1:]

    def newmark_steps(self, largest: float) -> int:
        """From what the rule does to the phase of each of the lowest modes."""
        places = [PROBE, *self.points[self.loads.nonzero()[0]]]
        listed = "; ".join(", ".join(map(str, place)) for place in places)
        folder = self.resolvent({"Study/Type": "modes", "Study/Modes": 20,
                                 "Output/Probes": listed})[2]
        squares, probes = table(folder / "modes.csv")["eigenvalue"], table(folder / "probes.csv")
        shapes = np.array([probes[f"u_z_{k + 1}"] for k in range(len(places))])
        amplitudes = shapes[0] * (self.loads[self.loads.nonzero()] @ shapes[1:]) / squares

        def suffices(steps_of_output: int) -> bool:
            step, exact = TIMES[0] / steps_of_output, np.sqrt(squares)
            stepped = 2 / step * np.arctan(exact * step / 2)
            errors = np.cos(np.outer(TIMES, exact)) - np.cos(np.outer(TIMES, stepped))
            return bool(np.abs(errors @ amplitudes).max() <= ACCURACY * largest)

        return OUTPUTS * next(filter(suffices, range(1, 10000)))


def table(path: Path) -> Array:
    return np.genfromtxt(path, delimiter=",", names=True)


def fewest(suffices: Callable[[int], bool], most: int) -> int:
    """By doubling and then by bisection."""
    low, high = 0, 1
    while not suffices(high):
        if high == most:
            raise RuntimeError(f"{most} modes do not reach the accuracy")
        low, high = high, min(2 * high, most)
    while high > low + 1:
        middle = (low + high) // 2
        low, high = (low, middle) if suffices(middle) else (middle, high)
    return high


def sweep_lines(bracket: Bracket, repeats: int) -> list[str]:
    lines = []
    for label, damping in [("undamped", 0), ("damped", 1e-5)]:
        runs = [bracket.resolvent({"Study/Type": "frequency", "Problem/Stiffness damping": damping})
                for _ in range(repeats)]
        timings = [summary["timings"] for _, summary, _ in runs]
        setup = median(parts["solver set-up"] for parts in timings)
        sweep = median(sum(parts.values()) - parts["start, mesh and assembly"] for parts in timings)
        lines.append(f"500 frequencies, {label}: {runs[0][1]['solves']} solves and {sweep:.2f} s, "
                     f"which is {sweep / setup:.1f} times its one factorisation; the whole process "
                     f"takes {median(run[0] for run in runs):.2f} s.")
    return lines


def calculix_table(name: str, repeats: int) -> str:
    with tempfile.TemporaryDirectory() as folder:
        bracket = Bracket(Path(folder), SIZES[name])
        reference = bracket.history(ACCURACY / 100)[2]
        largest = float(np.abs(reference).max())

        def error(values: Array) -> float:
            return float(np.abs(values - reference).max() / largest)

        modes = fewest(lambda count: error(bracket.modal_dynamic(count)[1]) <= ACCURACY, MOST_MODES)
        rounds = [(bracket.history(ACCURACY), bracket.modal_dynamic(modes)) for _ in range(repeats)]
        ours, modal = median(run[0] for run, _ in rounds), median(run[0] for _, run in rounds)
        (_, summary, values), (_, modal_values) = rounds[0]
        steps, tried = bracket.newmark_steps(largest), 11 if name == "bracket" else 3
        first = bracket.dynamic(1, END / steps)
        stepping = first + (bracket.dynamic(tried, END / steps) - first) / (tried - 1) * (steps - 1)
        return "\n".join([
            f"### {name}: {summary['dofs']:,} unknowns", "",
            "| program | work | error | seconds | ratio |", "|---|---|--:|--:|--:|",
            f"| Resolvent | {summary['solves']} solves | {error(values):.1e} | {ours:.2f} | 1 |",
            f"| `*MODAL DYNAMIC` | {modes} modes | {error(modal_values):.1e} | {modal:.2f} | "
            f"{modal / ours:.2f} |",
            f"| `*DYNAMIC`, extrapolated from {tried} steps | {steps:,} steps | {ACCURACY:.1e} | "
            f"{stepping:,.0f} | {stepping / ours:,.0f} |", "", *sweep_lines(bracket, repeats)])
