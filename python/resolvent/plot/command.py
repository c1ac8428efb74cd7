"""The command line of resolvent-plot."""

import argparse
import re
import sys
import warnings
from pathlib import Path

from ..errors import BadResults
from .curves import plot_against_time
from .fields import plot_fields
from .frequency import plot_frequency_response
from .mesh import plot_mesh
from .readings import plot_cases, plot_levels
from .studies import plot_method_study, plot_refinement


def setting(folder: Path, key: str) -> str:
    """parameters.prm tells, and unlike the summary it is there while a job still runs."""
    path = folder / "parameters.prm"
    text = path.read_text(errors="replace") if path.exists() else ""
    found = re.search(f"set {key} =(.*)$", text, re.MULTILINE)
    return found[1].strip() if found else ""


def plot(folder: Path) -> list[Path]:
    if not folder.is_dir():
        raise BadResults(f"{folder}: no such folder; name one that resolvent has written")
    study = setting(folder, "Type")
    is_logarithmic = re.search(r"log\s*\([^()]*,", setting(folder, "Output times")) is not None
    written = plot_fields(folder, study) + plot_mesh(folder) + plot_frequency_response(folder)
    for name in () if study == "modes" else ("history", "probes", "probe_rates", "quantities"):
        written += plot_against_time(folder, name, is_logarithmic)
    written += plot_method_study(folder, study == "work") + plot_refinement(folder)
    written += plot_levels(folder) + plot_cases(folder)
    if not written and not (folder / "summary.json").exists():
        raise BadResults(f"{folder}: there are no results of resolvent to draw here")
    return written


def main() -> int:
    parser = argparse.ArgumentParser(
        prog="resolvent-plot", description="Draws the results of resolvent into their folder.",
        epilog="Exit status: 0 done; 2 bad input; 1 a write failed.")
    parser.add_argument("folder", metavar="DIR", type=Path, help="such as output/slit_wave")
    folder = parser.parse_args().folder
    warnings.filterwarnings("ignore", "Data has no positive values")
    try:
        for path in plot(folder):
            print(f"drew {path}")
    except (BadResults, OSError) as error:
        print(f"resolvent-plot: error: {error}", file=sys.stderr)
        return 2 if isinstance(error, BadResults) else 1
    return 0
