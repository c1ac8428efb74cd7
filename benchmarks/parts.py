"""Whole runs with a piece of our own, beside the same runs with a library's part in its place."""

from dataclasses import dataclass, field

from contest import Result, with_spread
from scaling import run_on_ranks
from workloads import Settings, Workload


@dataclass
class Variant:
    label: str
    settings: Settings = field(default_factory=dict)
    environment: dict[str, str] = field(default_factory=dict)
    ranks: int = 1


DEFAULT = Variant("as built")
MULTIGRIDS = [Variant(name, {"Solver/Linear solver": name}) for name in ("ml", "boomeramg")]
CHOLMOD = Variant("CHOLMOD's triangular solves", environment={"RESOLVENT_CHOLMOD_SOLVE": "1"})
ON_RANKS = [Variant("two ranks, as built", ranks=2),
            Variant("two ranks, MUMPS", environment={"RESOLVENT_MUMPS_SOLVE": "1"}, ranks=2)]
VARIANTS = {"A": [CHOLMOD, *MULTIGRIDS], "B": [CHOLMOD, *ON_RANKS], "C2": MULTIGRIDS,
            "C3": MULTIGRIDS, "D": MULTIGRIDS[1:]}


def run(workload: Workload, variant: Variant) -> Result:
    settings = {**workload.settings, **variant.settings, "Solver/Tolerance": workload.accuracy,
                "Output/Snapshots": "false"}
    return run_on_ranks(variant.ranks, workload.file, settings, variant.environment)


def parts_table(workload: Workload, repeats: int) -> str:
    variants = [DEFAULT, *VARIANTS[workload.name]]
    rounds = [[run(workload, variant) for variant in variants] for _ in range(repeats)]
    lines = [f"### {workload.name}: {workload.title}", "",
             "| variant | solves | iterations | seconds |", "|---|--:|--:|--:|"]
    for variant, runs in zip(variants, zip(*rounds)):
        lines.append(f"| {variant.label} | {runs[0]['solves']} | {runs[0]['iterations']} | "
                     f"{with_spread([summary['seconds'] for summary in runs])} |")
    return "\n".join(lines)
