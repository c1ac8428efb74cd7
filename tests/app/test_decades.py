"""Heat with outputs over several decades of time."""

import numpy as np
import pytest

from program import point_array, read_snapshot

CELLS = 4000
NUMBERS = np.round(1.3**np.arange(2, 27))


@pytest.mark.parametrize("decades", [2, 4, 6])
def test_each_output_is_right_and_the_cost_grows_slowly(run, decades):
    times = 0.1 * 10.0**np.arange(-decades, 1)
    results = run({"Problem/Equation": "heat", "Mesh/Upper corner": 1, "Mesh/Cells": CELLS,
                   "Problem/Initial value": " + ".join(f"cos({k}*pi*x)" for k in NUMBERS),
                   "Time/End": 0.1, "Time/Output times": ", ".join(map(str, times)),
                   "Solver/Tolerance": 1e-5})
    assert results["method"] == "resolvent" and results["solves"] <= 10 + 11 * decades
    # The cosines are eigenvectors of linear elements on equal cells.
    angles = np.pi * NUMBERS / CELLS
    rates = 12 * CELLS**2 * np.sin(angles / 2)**2 / (2 + np.cos(angles))
    assert [time for time, _ in results.index()] == pytest.approx([0, *times])
    for time, file in results.index():
        grid = read_snapshot(file)
        x = np.round(CELLS * np.array([grid.GetPoint(k)[0] for k in range(CELLS + 1)]))
        exact = np.cos(np.outer(x, angles)) @ np.exp(-rates * time)
        error = np.sqrt(np.mean((point_array(grid, "u") - exact)**2))
        assert error <= 1.1e-5 * np.sqrt(len(NUMBERS) / 2)
