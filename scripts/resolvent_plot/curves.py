"""Probes and history against time."""

from pathlib import Path

from matplotlib.figure import Figure

from .results import numbers, read_table, save


def plot_against_time(folder: Path, name: str) -> list[Path]:
    """A panel for each quantity; the columns u_1, u_2 share one."""
    rows = read_table(folder / f"{name}.csv", ["t"])
    if len(rows) < 2:
        return []
    panels: dict[str, list[str]] = {}
    for column in list(rows[0])[1:]:
        panels.setdefault(column.rstrip("0123456789").rstrip("_"), []).append(column)
    figure = Figure(figsize=(7, 0.6 + 1.9 * len(panels)), layout="constrained")
    grid = figure.subplots(len(panels), 1, sharex=True, squeeze=False)[:, 0]
    for axes, (quantity, columns) in zip(grid, panels.items()):
        for column in columns:
            axes.plot(numbers(rows, "t"), numbers(rows, column),
                      label="probe " + column.rpartition("_")[2])
        # With zero in view, a conserved quantity looks constant and not like its rounding.
        axes.axhline(0, color="0.8", linewidth=0.8, zorder=0)
        axes.set_ylabel(quantity)
    if name == "probes" and len(next(iter(panels.values()))) <= 10:
        grid[0].legend(fontsize="small")
    grid[-1].set_xlabel("t")
    return save(figure, folder / name)
