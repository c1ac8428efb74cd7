"""The AMG path with more ranks and more nodes, and what it says to other ranks."""

import json
import os
import subprocess
import tempfile
from pathlib import Path
from statistics import median

from contest import Result, set_options
from workloads import ROOT, Settings


def run_heat(ranks: int, settings: Settings, counted: bool = False) -> Result:
    launcher = ["mpirun", "-np", str(ranks)] + ["--allow-run-as-root"] * (os.geteuid() == 0)
    if counted:
        launcher += ["-x", f"LD_PRELOAD={ROOT / 'build/benchmarks/libcount_messages.so'}"]
    with tempfile.TemporaryDirectory() as folder:
        printed = subprocess.run(
            [*launcher, str(ROOT / "build/resolvent"), str(ROOT / "benchmarks/box_heat.prm"),
             "--quiet", "--output", folder, *set_options(
                 {"Solver/Method": "resolvent", "Solver/Linear solver": "amg",
                  "Solver/Tolerance": 1e-6, "Solver/Threads": 1, **settings})],
            check=True, capture_output=True, text=True).stdout
        return {**json.loads((Path(folder) / "summary.json").read_text()),
                **json.loads(printed or "{}")}


def scaling_table(full: bool, repeats: int) -> str:
    small: Settings = {"Mesh/Cells": 10, "Mesh/Refinements": 5 if full else 3}
    large: Settings = {"Mesh/Cells": 16, "Mesh/Refinements": 6 if full else 4}
    cases = [(1, small), (1, large), (2, large)]
    rounds = [[run_heat(*case) for case in cases] for _ in range(repeats)]
    lines = ["### Scaling: heat in a square, AMG, with output", "",
             "| nodes | ranks | solves | iterations | seconds | MB on a rank |", "|--:" * 6 + "|"]
    for runs in zip(*rounds):
        first = runs[0]
        lines.append(f"| {first['dofs']:,} | {first['ranks']} | {first['solves']} | "
                     f"{first['iterations']} | {median(run['seconds'] for run in runs):.2f} | "
                     f"{first['peak_memory'] / 1e6:.0f} |")

    # Two runs that differ in their dimension alone show what the further solves cost.
    fixed: Settings = {**large, "Solver/Tolerance": 0.1, "Solver/Linear tolerance": 1e-7,
                       "Solver/Shift": 8}
    short, long = (run_heat(2, {**fixed, "Solver/Dimension": n}, True) for n in (6, 16))
    each = {key: (long[key] - short[key]) / 10
            for key in ("iterations", "reductions", "barriers", "messages")}
    return "\n".join([*lines, "", "One dimension of a step, on the first of two ranks: "
                      + ", ".join(f"{value:g} {key}" for key, value in each.items()) + "."])
