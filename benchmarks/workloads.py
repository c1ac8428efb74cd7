"""The problems of the benchmark, and who runs each."""

import math
import os
import subprocess
from dataclasses import dataclass, field, replace
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PROGRAM = Path(os.environ.get("RESOLVENT_BUILD", ROOT / "build")) / "resolvent"
Settings = dict[str, object]


@dataclass
class Contender:
    label: str
    # What the program `contender` calls it, or scipy.
    kind: str
    method: str = "auto"
    lumped: bool = False
    # If its order is given, the cheapest setting that meets the accuracy is searched for, from
    # this number of steps or this tolerance. Otherwise the tolerance is the accuracy.
    first_setting: float = 0
    order: float = 0
    accuracy: float = 0
    threads: int = 1
    # Seconds after which it has lost anyway.
    limit: float = math.inf


@dataclass
class Workload:
    name: str
    title: str
    file: Path
    settings: Settings
    accuracy: float
    contenders: list[Contender]
    # A smaller mesh on which the search for a number of steps may begin.
    rehearsal: Settings = field(default_factory=dict)


OURS = Contender("Resolvent, auto", "adaptive")
THREADED = Contender("Resolvent, auto, two threads", "adaptive", threads=2)
LUMPED = Contender("Resolvent, auto, lumped", "adaptive", lumped=True)
CRANK_NICOLSON = Contender("Crank-Nicolson", "steps", "crank-nicolson", first_setting=200, order=2)
LEAPFROG = Contender("leapfrog, lumped", "steps", "leapfrog", True, first_setting=200, order=2)
HEAT = [OURS,
        Contender("Crank-Nicolson, damped start", "damped-steps", "crank-nicolson",
                  first_setting=100, order=2),
        Contender("SUNDIALS IDA", "sundials", first_setting=1e-5, order=1), THREADED]
NONLINEAR = [Contender("Resolvent, checked", "adaptive", first_setting=1e-3, order=1),
             Contender("SUNDIALS IDA", "sundials", first_setting=1e-5, order=1),
             Contender("Resolvent, checked, told the accuracy", "adaptive"),
             Contender("Resolvent, fixed step", "fixed-steps", first_setting=4, order=5)]
# The slit wave starts with u' = u, which lets both share a basis. This velocity does not.
OTHER_VELOCITY = "if(abs(x) < 1 && y > 1 && y < 2, 5*(x+y)*((x^2-1)*(y-1)*(y-2))^(2*q), 0)"


def meshed(scratch: Path, geometry: Path, dimension: int, **numbers: float) -> Path:
    """Gmsh's mesh of the geometry with these constants."""
    mesh = scratch / "-".join([geometry.stem, *map(str, numbers.values()), "mesh.msh"])
    constants = [word for item in numbers.items() for word in ("-setnumber", *map(str, item))]
    if not mesh.exists():
        subprocess.run(["gmsh", f"-{dimension}", str(geometry), "-o", str(mesh), *constants],
                       check=True, capture_output=True)
    return mesh


def workloads(scratch: Path, full: bool) -> list[Workload]:
    slit_wave, here = ROOT / "prm/slit_wave.prm", ROOT / "benchmarks"
    slit, chip = ROOT / "meshes/slit_graded.geo", here / "hot_chip.geo"
    coarse: Settings = {"Mesh/File": meshed(scratch, slit, 2, h=0.08, hmin=1e-3),
                        "Mesh/Refinements": 0}
    graded = dict(coarse)
    if full:
        graded["Mesh/File"] = meshed(scratch, slit, 2)
    coarse_chip: Settings = {"Mesh/File": meshed(scratch, chip, 3, h=0.003)}
    cube: Settings = {"Mesh/Upper corner": "1, 1, 1", "Mesh/Cells": 5}
    return [
        Workload("A", "wave on the graded mesh", slit_wave, {**graded, "Time/End": 0.5}, 1e-4,
                 [OURS, CRANK_NICOLSON, LEAPFROG,
                  Contender("SLEPc MFN, lumped", "slepc", lumped=True, first_setting=1e-3),
                  Contender("SciPy expm_multiply, lumped", "scipy", lumped=True), THREADED]),
        Workload("A2", "the same with a velocity of another shape", slit_wave,
                 {**graded, "Time/End": 0.5, "Problem/Initial velocity": OTHER_VELOCITY}, 1e-4,
                 [OURS, CRANK_NICOLSON, LEAPFROG]),
        Workload("B", "wave on the uniform mesh", slit_wave,
                 {"Mesh/Refinements": 6 if full else 4}, 1e-3,
                 [OURS, Contender("Resolvent, chebyshev", "adaptive", "chebyshev", limit=60),
                  CRANK_NICOLSON, LUMPED,
                  Contender("Resolvent, resolvent, lumped", "adaptive", "resolvent", True),
                  LEAPFROG, THREADED], {"Mesh/Refinements": 4}),
        Workload("B2", "the same with a velocity of another shape", slit_wave,
                 {"Mesh/Refinements": 6 if full else 4, "Problem/Initial velocity": OTHER_VELOCITY},
                 1e-3, [LUMPED, LEAPFROG], {"Mesh/Refinements": 4}),
        Workload("C2", "heat on the graded mesh", here / "slit_heat.prm", graded, 1e-6, HEAT),
        Workload("C3", "heat in a cube", here / "box_heat.prm",
                 {**cube, "Mesh/Refinements": 4 if full else 2}, 1e-6, HEAT,
                 {"Mesh/Refinements": 2}),
        Workload("D", "the wave of Figure 3", ROOT / "prm/paper/square_wave.inc",
                 {"Mesh/Refinements": 7 if full else 4}, 2.1e-5,
                 [OURS, Contender("implicit Euler, to 1e-2", "steps", "implicit euler",
                                  first_setting=500, order=1, accuracy=1e-2), THREADED],
                 {"Mesh/Refinements": 3}),
        Workload("E", "Allen-Cahn in a square", here / "allen_cahn.prm",
                 {"Mesh/Refinements": 4 if full else 2}, 1e-5, NONLINEAR),
        Workload("F", "radiative cooling of a block", here / "radiating_block.prm",
                 {"Mesh/Refinements": 3 if full else 1}, 1e-5, NONLINEAR),
        Workload("G", "driven wave with absorbing walls", here / "driven_wave.prm",
                 {**graded, "Mesh/Refinements": 1 if full else 0}, 1e-4,
                 [OURS, replace(CRANK_NICOLSON, first_setting=10000)], coarse),
        Workload("H", "heat in a chip and its sink", here / "hot_chip.prm",
                 {"Mesh/File": meshed(scratch, chip, 3)} if full else coarse_chip, 1e-5,
                 [OURS, replace(HEAT[1], first_setting=40), HEAT[2]], coarse_chip)]
