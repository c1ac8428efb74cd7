"""The readings of cases and of refinement studies, a panel for each."""

import math
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .results import Row, as_text, grouped, numbers, read_table, save

MOST_PANELS = 9
FIRST_READINGS = ("largest_", "frequency_", "rate_", "energy_1", "norm_at_", "peak_frequency")


def panels_for(table: list[Row], columns: list[str]) -> tuple[Figure, dict[str, Axes]]:
    """Leaves out the readings that are empty or zero throughout."""
    shown = [name for name in columns if any(abs(value) > 0 for value in numbers(table, name))]
    shown = shown[:MOST_PANELS]
    width = min(max(len(shown), 1), 3)
    height = math.ceil(len(shown) / width)
    figure = Figure(figsize=(4.2 * width, 3.2 * height), layout="constrained")
    panels = {name: figure.add_subplot(height, width, k + 1, title=as_text(name))
              for k, name in enumerate(shown)}
    return figure, panels


def plot_levels(folder: Path) -> list[Path]:
    table = read_table(folder / "refinement.csv")
    names = list(table[0]) if table else []
    figure, panels = panels_for(table, [name for name in names if f"{name}_order" in names])
    for name, axes in panels.items():
        for (mesh, degree), rows in grouped(table, "mesh", "degree").items():
            axes.plot(numbers(rows, "dofs"), numbers(rows, name), "o-",
                      label=f"{mesh}, degree {degree}")
        axes.set(xscale="log", xlabel="dofs")
        axes.legend(fontsize="small")
    return save(figure, folder / "readings") if panels else []


def plot_cases(folder: Path) -> list[Path]:
    table = read_table(folder / "cases.csv", ["case", "status", "error_bound"])
    names = list(table[0])[2:list(table[0]).index("error_bound")] if table else []
    first = next((k for k, name in enumerate(names) if name.startswith(FIRST_READINGS)), len(names))
    varying = [name for name in names[:first] if len(grouped(table, name)) > 1]
    figure, panels = panels_for(table, names[first:])
    for name, axes in panels.items():
        if len(varying) == 1:
            axes.plot(numbers(table, varying[0]), numbers(table, name), "o")
            axes.set(xlabel=as_text(varying[0]))
        else:
            axes.bar([as_text(row["case"]) for row in table], numbers(table, name))
            axes.tick_params("x", labelrotation=60)
    return save(figure, folder / "readings") if panels else []
