"""Amplitudes and phases against frequency."""

import re
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from .results import numbers, read_table, save

MOST_CURVES = 9
# A direction that moves by less than this part of the largest shows only the mesh's asymmetry.
FAINT = 1e-2


def plot_frequency_response(folder: Path) -> list[Path]:
    rows = read_table(folder / "frequency.csv", ["frequency", "norm"])
    if len(rows) < 2:
        return []
    frequencies = np.array(numbers(rows, "frequency"))
    amplitudes = {found[1]: np.array(numbers(rows, column)) for column in rows[0]
                  if (found := re.fullmatch(r"amplitude_(u(?:_[xyz])?_\d+)", column))}
    sizes = {name: np.nanmedian(values) for name, values in amplitudes.items()}
    shown = [name for name in sizes if sizes[name] > FAINT * max(sizes.values())][:MOST_CURVES]
    figure = Figure(figsize=(7, 5.5 if shown else 4), layout="constrained")
    grid = figure.subplots(2 if shown else 1, 1, sharex=True, squeeze=False,
                           height_ratios=[2, 1] if shown else [1])[:, 0]
    for name in shown:
        quantity, _, probe = name.rpartition("_")
        grid[0].plot(frequencies, amplitudes[name], label=f"{quantity} at probe {probe}")
        grid[1].plot(frequencies, numbers(rows, "phase_" + name), linewidth=1)
    if shown:
        grid[0].legend(fontsize="small")
        grid[1].set(ylabel="phase in degrees", yticks=range(-180, 181, 90))
    else:
        grid[0].plot(frequencies, numbers(rows, "norm"))
    grid[0].set(ylabel="amplitude" if shown else "norm", yscale="log")
    lowest, highest = frequencies[[0, -1]]
    is_logarithmic = lowest > 0 and np.median(frequencies) < 0.3 * (lowest + highest)
    grid[-1].set(xlabel="frequency", xscale="log" if is_logarithmic else "linear")
    return save(figure, folder / "frequency")
