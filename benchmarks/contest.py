"""Timing the contenders of one workload at the same accuracy."""

import json
import math
import subprocess
import sys
from dataclasses import dataclass, field, replace
from itertools import cycle
from pathlib import Path
from statistics import median
from typing import Any

from workloads import ROOT, Contender, Settings, Workload

Result = dict[str, Any]
# A peer's run that takes longer than this is not repeated.
REPEATED_BELOW = 60


def set_options(settings: Settings) -> list[str]:
    return [word for key, value in settings.items() for word in ("--set", f"{key}={value}")]


def json_output(command: list[Any], limit: float | None = None) -> Result:
    """An unstable method fails, and so has an infinite error."""
    try:
        process = subprocess.run([str(word) for word in command], capture_output=True, text=True,
                                 timeout=limit)
    except subprocess.TimeoutExpired:
        return {"timeout": True}
    if "unstable" in process.stderr:
        return {"error": math.inf}
    if process.returncode != 0:
        raise RuntimeError(f"{command}: {process.stderr}")
    result: Result = json.loads(process.stdout.splitlines()[-1])
    return result


def with_spread(values: list[float]) -> str:
    spread = f" ({min(values):.3g} to {max(values):.3g})" if len(values) > 1 else ""
    return f"{median(values):.3g}{spread}"


@dataclass
class Entry:
    contender: Contender
    setting: float
    runs: list[Result] = field(default_factory=list)

    def median(self, key: str) -> float:
        return float(median(run[key] for run in self.runs))

    def seconds(self) -> list[float]:
        return [run["assembly"] + run["seconds"] for run in self.runs]

    def profile(self) -> str:
        setup, solves = self.median("setup_seconds"), self.median("solve_seconds")
        return (f"Resolvent's seconds: mesh and assembly {self.median('assembly'):.2f}, solver's "
                f"set-up {setup:.2f}, solves {solves:.2f}, basis and bound "
                f"{self.median('seconds') - setup - solves:.2f}.")


class Contest:
    def __init__(self, workload: Workload, scratch: Path, limit: float) -> None:
        self.workload, self.scratch, self.limit = workload, scratch, limit

    def call(self, kind: str, setting: float, contender: Contender) -> Result:
        """The reference is made on first use, with a bound 30 times below the accuracy."""
        mass = "lumped" if contender.lumped else "consistent"
        reference = self.scratch / f"{self.workload.name}-{mass}"
        if kind != "reference" and not reference.exists():
            self.call("reference", self.workload.accuracy / 30,
                      replace(contender, method="auto", threads=2))
        settings = {**self.workload.settings, "Mesh/Mass matrix": mass,
                    "Solver/Method": contender.method, "Solver/Tolerance": self.goal(contender),
                    "Solver/Threads": contender.threads}
        return json_output([ROOT / "build/contender", kind, setting, reference, self.workload.file,
                            *set_options(settings)],
                           None if kind == "reference" else min(self.limit, contender.limit))

    def goal(self, contender: Contender) -> float:
        return contender.accuracy or self.workload.accuracy

    def run(self, contender: Contender, setting: float) -> Result:
        if contender.kind == "scipy":
            exported = self.call("export", 0, contender)
            result = json_output([sys.executable, ROOT / "benchmarks/scipy_peer.py",
                                  self.scratch / f"{self.workload.name}-lumped"], self.limit)
            if "timeout" not in result:
                result = {**exported, **result, "error": self.call("import", 0, contender)["error"]}
        else:
            result = self.call(contender.kind, setting, contender)
        print(f"  {self.workload.name}, {contender.label}, {setting:g}: {result}", file=sys.stderr)
        return result

    def search(self, contender: Contender, setting: float) -> Entry:
        """Ends within a few per cent of the cheapest setting, or at the time limit.

        It works on the effort, which is the number of steps or the reciprocal of the tolerance.
        """
        stepped = "steps" in contender.kind
        effort, enough, too_little = setting if stepped else 1 / setting, math.inf, 0.0
        best = None
        while True:
            setting = math.ceil(effort) if stepped else float(f"{1 / effort:.2g}")
            result = self.run(contender, setting)
            if "timeout" in result:
                return best or Entry(contender, setting, [result])
            excess = (result["error"] or math.inf) / self.goal(contender)
            effort = setting if stepped else effort
            if excess <= 1:
                best, enough = Entry(contender, setting, [result]), effort
            else:
                too_little = effort
            close = 1.04 if stepped else 2
            if best and (not contender.order or enough < close * too_little
                         or (stepped and enough - too_little <= 1)
                         or close**(-2 * contender.order) < excess <= 1):
                return best
            effort *= 1.01 * min(excess**(1 / (contender.order or 1)), 2 if stepped else 10)
            if not too_little * close**0.5 < effort < enough / close**0.5 \
                    or (best and math.isinf(excess)):
                effort = math.sqrt(too_little * enough) if best else close * too_little
            effort = min(effort, enough - 1) if stepped else effort

    def enter(self, contender: Contender) -> Entry:
        setting = contender.first_setting or self.goal(contender)
        if "steps" in contender.kind and self.workload.rehearsal:
            small = replace(self.workload, name=self.workload.name + "-small",
                            settings={**self.workload.settings, **self.workload.rehearsal})
            setting = Contest(small, self.scratch, self.limit).search(contender, setting).setting
        return self.search(contender, setting)

    def table(self, repeats: int) -> str:
        entries = [self.enter(contender) for contender in self.workload.contenders]
        for _ in range(repeats - 1):
            for entry in entries:
                if entry.runs[0].get("seconds", math.inf) < REPEATED_BELOW or entry is entries[0]:
                    entry.runs.append(self.run(entry.contender, entry.setting))
        ours = entries[0]
        lines = [f"### {self.workload.name}: {self.workload.title}, {ours.runs[0]['dofs']:,} "
                 f"nodes, error {self.workload.accuracy:g}", "",
                 "| contender | setting | error | solves | runs | seconds | ratio | MB |",
                 "|---" + "|--:" * 7 + "|"]
        return "\n".join([*lines, *(self.row(entry, ours) for entry in entries), "",
                          ours.profile()])

    def row(self, entry: Entry, ours: Entry) -> str:
        first, kind = entry.runs[0], entry.contender.kind
        label = entry.contender.label
        if entry.contender.method == "auto" and "method" in first:
            label += f" (chose {first['method']})"
        setting = "" if kind == "scipy" else f"{entry.setting:g}" + " steps" * ("steps" in kind)
        whole = median(ours.seconds())
        if "timeout" in first:
            limit = min(self.limit, entry.contender.limit)
            cells = ["time limit", "", "1", f"> {limit:g}", f"> {limit / whole:.1f}", ""]
        else:
            # Runs of one round share the state of the machine. A single run meets all of ours.
            ratios = [theirs / own for theirs, own in zip(cycle(entry.seconds()), ours.seconds())]
            cells = [f"{first['error']:.1e}", str(first.get("solves") or ""), str(len(entry.runs)),
                     with_spread(entry.seconds()), "1" if entry is ours else with_spread(ratios),
                     f"{entry.median('memory') / 1e6:.0f}"]
        return "| " + " | ".join([label, setting, *cells]) + " |"
