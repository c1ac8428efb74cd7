"""Whole runs with more ranks and more nodes, and what a rank says to the others."""

import json
import os
import subprocess
import tempfile
from pathlib import Path

from contest import Result, set_options, with_spread
from workloads import PROGRAM, ROOT, Settings

HEAT, WAVE = ROOT / "benchmarks/box_heat.prm", ROOT / "prm/slit_wave.prm"
BRACKET = ROOT / "prm/cookbook/bracket.prm"


def run_on_ranks(ranks: int, file: Path, settings: Settings,
                 environment: dict[str, str] | None = None) -> Result:
    """The summary, and what the ranks have printed."""
    launcher = ["mpirun", "-np", str(ranks)] + ["--allow-run-as-root"] * (os.geteuid() == 0)
    with tempfile.TemporaryDirectory() as folder:
        printed = subprocess.run(
            [*(launcher if ranks > 1 else []), "env",
             *(f"{name}={value}" for name, value in (environment or {}).items()), str(PROGRAM),
             str(file), "--quiet", "--output", folder,
             *set_options({"Solver/Threads": 1, **settings})],
            check=True, capture_output=True, text=True).stdout
        return {**json.loads((Path(folder) / "summary.json").read_text()),
                **json.loads(printed or "{}")}


def bracket_mesh(scratch: Path, size: float) -> Path:
    """Quadratic tetrahedra with straight edges. `size` is Gmsh's factor on that of the cells."""
    mesh = scratch / f"bracket-{size}.msh"
    subprocess.run(["gmsh", "-3", str(ROOT / "meshes/bracket.geo"), "-clscale", str(size),
                    "-order", "2", "-string", "Mesh.SecondOrderLinear = 1;", "-o", str(mesh)],
                   check=True, capture_output=True)
    return mesh


def heat_on(cells: int, refinements: int) -> Settings:
    return {"Mesh/Cells": cells, "Mesh/Refinements": refinements, "Solver/Tolerance": 1e-6}


def scaling_table(scratch: Path, full: bool, repeats: int) -> str:
    fewer = 0 if full else 2
    small, large = heat_on(10, 5 - fewer), heat_on(16, 6 - fewer)
    wave: Settings = {"Mesh/Refinements": 6 - fewer}
    solids: list[Settings] = [{"Mesh/File": bracket_mesh(scratch, size)}
                              for size in ((1.0, 0.4) if full else (2.0, 1.0))]
    cases = [("slit wave", 1, WAVE, wave), ("slit wave", 2, WAVE, wave), ("heat", 1, HEAT, small),
             ("heat", 1, HEAT, large), ("heat", 2, HEAT, large),
             *(("bracket", 1, BRACKET, solid) for solid in solids)]
    rounds = [[run_on_ranks(*case[1:]) for case in cases] for _ in range(repeats)]
    lines = ["### Scaling: whole runs with their output", "",
             "| problem | unknowns | ranks | solver | solves | seconds | MB on a rank |",
             "|---" + "|--:" * 6 + "|"]
    for case, runs in zip(cases, zip(*rounds)):
        first = runs[0]
        lines.append(f"| {case[0]} | {first['dofs']:,} | {first['ranks']} | "
                     f"{first['linear_solver']} | {first['solves']} | "
                     f"{with_spread([run['seconds'] for run in runs])} | "
                     f"{first['peak_memory'] / 1e6:.0f} |")
    return "\n".join([*lines, "", messages_of_a_dimension(small)])


def messages_of_a_dimension(mesh: Settings) -> str:
    """Two runs that differ in their dimension alone show what the further solves cost."""
    fixed: Settings = {**mesh, "Solver/Method": "resolvent", "Solver/Linear solver": "amg",
                       "Solver/Tolerance": 0.1, "Solver/Linear tolerance": 1e-7, "Solver/Shift": 8}
    counter = {"LD_PRELOAD": str(PROGRAM.parent / "benchmarks/libcount_messages.so")}
    short, long = (run_on_ranks(2, HEAT, {**fixed, "Solver/Dimension": n}, counter)
                   for n in (6, 16))
    return "One dimension of a step with AMG, on the first of two ranks: " + ", ".join(
        f"{(long[key] - short[key]) / 10:g} {key}"
        for key in ("iterations", "reductions", "barriers", "messages")) + "."
