"""Probes, history and quantities against time."""

import re
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .results import as_text, numbers, read_table, save
from .snapshots import Array

MOST_CURVES = 10
BALANCED = ("flux", "source", "storage")
FORCE = re.compile(r"(?:(?:reaction|load)_(.*)|(source|storage))_([xyz])")
# A solid has too many values at a probe to draw them all.
UNDRAWN = re.compile(r"(v_[xyz]|du_[xyz]_dt|stress_..)_\d+")


def panel_and_label(name: str, column: str) -> tuple[str, str]:
    """The columns u_1 and u_2 share a panel, and so do all that balance each other."""
    if name.startswith("probe"):
        quantity, _, number = column.rpartition("_")
        return quantity.replace("_dt", "/dt"), "probe " + number
    if force := FORCE.fullmatch(column):
        return f"force along {force[3]}", force[1] or force[2]
    if column.startswith("momentum_r"):
        return "angular momentum", column[-1]
    kind, _, label = column.partition("_")
    if kind == "integral" and label:
        return "∫ " + label, ""
    return ("inflow", label or kind) if kind in BALANCED else (kind, label)


def draw_curves(axes: Axes, times: Array, curves: dict[str, Array], is_logarithmic: bool) -> None:
    values = np.array(list(curves.values()))
    sizes = np.abs(values)
    spans_decades = is_logarithmic and (np.all(values > 0) or np.all(values < 0)) \
        and sizes.max() > 1e3 * sizes.min()
    for label, curve in curves.items():
        axes.plot(times, np.abs(curve) if spans_decades else curve, label=as_text(label))
    if spans_decades:
        axes.set_yscale("log")
        axes.set_ylabel(("−" if values[0, 0] < 0 else "") + axes.get_ylabel())
    elif not np.ptp(values) > 1e-6 * sizes.max():
        # With zero in view, a conserved quantity looks constant and not like its rounding.
        axes.axhline(0, color="0.8", linewidth=0.8, zorder=0)
    if any(curves):
        axes.legend(fontsize="small", ncols=1 + len(curves) // 6)


def draw_image(axes: Axes, times: Array, values: Array) -> None:
    """A row for each probe. The strongest values are clipped, or they would hide all echoes."""
    low, high = np.nanpercentile(values, [0.5, 99.5])
    size = max(-low, high)
    signed = min(-low, high) > 0.02 * size
    image = axes.pcolormesh(times, np.arange(len(values)) + 1, values, shading="nearest",
                            cmap="RdBu_r" if signed else "inferno", rasterized=True,
                            vmin=-size if signed else low, vmax=size if signed else high)
    axes.figure.colorbar(image, ax=axes, label=axes.get_ylabel(), extend="both")
    axes.set_ylabel("probe")


def plot_against_time(folder: Path, name: str, is_logarithmic: bool) -> list[Path]:
    rows = read_table(folder / f"{name}.csv", ["t"])
    if is_logarithmic and len(rows) > 2:
        rows = rows[1:]
    panels: dict[str, dict[str, Array]] = {}
    for column in list(rows[0])[1:] if rows else []:
        if not UNDRAWN.fullmatch(column):
            panel, label = panel_and_label(name, column)
            panels.setdefault(panel, {})[label] = np.array(numbers(rows, column))
    is_line = name.startswith("probe") and any(len(each) > MOST_CURVES for each in panels.values())
    if not panels or (len(rows) < 2 and not is_line):
        return []
    times = np.array(numbers(rows, "t"))
    figure = Figure(figsize=(7, 0.6 + max((3 if is_line else 1.9) * len(panels), 3.4)),
                    layout="constrained")
    grid = figure.subplots(len(panels), 1, sharex=True, squeeze=False)[:, 0]
    for axes, (quantity, curves) in zip(grid, panels.items()):
        axes.set_ylabel(as_text(quantity))
        if len(rows) == 1:
            axes.plot(np.arange(len(curves)) + 1, np.concatenate(list(curves.values())), ".-")
        elif is_line:
            draw_image(axes, times, np.array(list(curves.values())))
        else:
            draw_curves(axes, times, curves, is_logarithmic)
    if is_logarithmic and len(rows) > 1:
        grid[-1].set(xscale="log", xlim=(times[0], times[-1]))
    grid[-1].set_xlabel("t" if len(rows) > 1 else "probe")
    return save(figure, folder / name)
