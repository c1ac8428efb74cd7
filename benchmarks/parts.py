"""Whole runs with a piece of our own, beside the same runs with a library's part in its place."""

import json
import os
import subprocess
import tempfile
from dataclasses import dataclass, field
from pathlib import Path
from statistics import median

from contest import Result, set_options
from workloads import PROGRAM, Settings, Workload


@dataclass
class Variant:
    label: str
    settings: Settings = field(default_factory=dict)
    environment: dict[str, str] = field(default_factory=dict)


DEFAULT = Variant("as built")
MULTIGRIDS = [Variant(name, {"Solver/Linear solver": name}) for name in ("ml", "boomeramg")]
CHOLMOD = Variant("CHOLMOD's triangular solves", environment={"RESOLVENT_CHOLMOD_SOLVE": "1"})
VARIANTS = {"A": [CHOLMOD, *MULTIGRIDS], "B": [CHOLMOD], "C2": MULTIGRIDS,
            "C3": MULTIGRIDS, "D": MULTIGRIDS[1:]}


def run(workload: Workload, variant: Variant) -> Result:
    settings = {**workload.settings, **variant.settings, "Solver/Tolerance": workload.accuracy,
                "Solver/Threads": 1, "Output/Snapshots": "false"}
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run([str(PROGRAM), str(workload.file), "--quiet", "--output", folder,
                        *set_options(settings)], check=True, capture_output=True,
                       env={**os.environ, **variant.environment})
        summary: Result = json.loads((Path(folder) / "summary.json").read_text())
    return summary


def parts_table(workload: Workload, repeats: int) -> str:
    variants = [DEFAULT, *VARIANTS[workload.name]]
    rounds = [[run(workload, variant) for variant in variants] for _ in range(repeats)]
    seconds = [median(summary["seconds"] for summary in runs) for runs in zip(*rounds)]
    return "\n".join([
        f"### {workload.name}: {workload.title}", "",
        "| variant | solves | iterations | seconds | ratio |", "|---|--:|--:|--:|--:|",
        *(f"| {variant.label} | {summary['solves']} | {summary['iterations']} | {time:.2f} | "
          f"{time / seconds[0]:.2f} |"
          for variant, summary, time in zip(variants, rounds[0], seconds))])
