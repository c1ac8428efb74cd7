"""What the tolerance refers to: the norm, each output's own size, and the probes."""

import numpy as np
import pytest

from program import point_array, read_snapshot
from rods import modes_of, rod_mass, rod_stiffness, weighted_norm

CELLS = 80
X = np.linspace(0, 1, CELLS + 1)[1:-1]
MASS, STIFFNESS = (matrix(np.ones(CELLS))[1:-1, 1:-1] for matrix in (rod_mass, rod_stiffness))
FREQUENCIES, SHAPES = modes_of(MASS, STIFFNESS)
ROD = {"Mesh/Upper corner": 1, "Mesh/Cells": CELLS, "Problem/Dirichlet boundaries": "all",
       "Problem/Initial value": "min(x/0.3, (1-x)/0.7)"}
AMOUNTS = SHAPES.T @ MASS @ np.minimum(X / 0.3, (1 - X) / 0.7)
HEAT = {**ROD, "Problem/Equation": "heat"}


def exact(equation, time):
    return SHAPES @ (AMOUNTS * {"wave": np.cos(FREQUENCIES * time),
                                "heat": np.exp(-FREQUENCIES**2 * time),
                                "schroedinger": np.exp(-1j * FREQUENCIES**2 * time)}[equation])


def snapshots(results):
    for time, path in results.index():
        grid = read_snapshot(path)
        order = np.unique([round(grid.GetPoint(k)[0], 9) for k in range(grid.GetNumberOfPoints())],
                          return_index=True)[1][1:-1]
        imaginary = point_array(grid, "u_imag") if results["equation"] == "schroedinger" else 0
        yield time, (point_array(grid, "u") + 1j * imaginary)[order]


@pytest.mark.parametrize("method", ["resolvent", "chebyshev", "crank-nicolson"])
@pytest.mark.parametrize("equation, norm, end", [("wave", "l2", 0.7), ("heat", "energy", 0.05),
                                                 ("schroedinger", "energy", 1e-4)])
def test_the_other_norm_holds_at_every_output(run, equation, norm, end, method):
    results = run({**ROD, "Problem/Equation": equation, "Solver/Norm": norm, "Time/End": end,
                   "Time/Output interval": end / 4, "Solver/Method": method,
                   "Solver/Tolerance": 1e-3})
    weight = MASS if norm == "l2" else STIFFNESS
    at_start = weighted_norm(weight, exact(equation, 0))
    assert results["norm_largest"] == pytest.approx(at_start, rel=1e-3)
    errors = [weighted_norm(weight, u - exact(equation, time)) for time, u in snapshots(results)]
    assert max(errors) <= results["error_bound"] * results["norm_largest"] + 1e-12


@pytest.mark.parametrize("method, ranks", [("auto", 1), ("resolvent", 2), ("chebyshev", 1)])
def test_each_output_is_accurate_relative_to_itself(run, method, ranks):
    results = run({**HEAT, "Time/End": 1, "Time/Output times": "log(1e-5, 1, 11)",
                   "Solver/Relative to": "current", "Solver/Method": method}, ranks=ranks)
    ratios = [weighted_norm(MASS, u - exact("heat", t)) / weighted_norm(MASS, exact("heat", t))
              for t, u in snapshots(results)]
    assert len(ratios) == 12 and max(ratios) <= results["error_bound"] <= 1e-4


def test_an_output_below_rounding_is_no_success(run):
    results = run({**HEAT, "Time/End": 10, "Solver/Relative to": "current"}, status=1)
    assert "at t = 10 " in results.message() and results["status"] == "tolerance_not_reached"


def test_outputs_before_a_source_sets_in_are_no_obstacle(run):
    results = run({"Problem/Equation": "heat", "Problem/Source": "(t > 0.5)*x",
                   "Time/Output interval": 0.2, "Solver/Relative to": "current"})
    history = results.columns("history.csv")
    assert history["integral"] == pytest.approx(np.maximum(history["t"] - 0.5, 0) / 2, rel=1e-4)


@pytest.mark.parametrize("equation, norm, end", [
    ("wave", "auto", 2), ("wave", "l2", 2), ("heat", "auto", 0.05), ("schroedinger", "auto", 0.01)])
def test_each_probe_keeps_its_own_bound(run, equation, norm, end):
    results = run({**ROD, "Problem/Equation": equation, "Solver/Norm": norm, "Time/End": end,
                   "Output/Probes": "0.3; 0.8; 1", "Output/Probe interval": end / 20,
                   "Time/Output interval": end / 20, "Solver/Tolerance": 1e-2,
                   "Solver/Method": "resolvent"})
    probes, bounds = results.columns("probes.csv"), results["probe_error_bounds"]
    values = np.array([exact(equation, time).real[[23, 63]] for time in probes["t"]])
    for k in (0, 1):
        assert np.abs(probes[f"u_{k + 1}"] - values[:, k]).max() <= bounds[f"u_{k + 1}"] + 1e-12
        assert bounds[f"u_{k + 1}"] < 0.1
    assert bounds["u_3"] == 0
    if equation == "wave":
        assert (bounds["v_1"] is None) == (norm == "l2")


def test_output_times_reach_snapshots_history_and_probes(run):
    results = run({**HEAT, "Time/End": 0.02, "Problem/Constants": "a=0.003", "Output/Probes": 0.5,
                   "Time/Output times": "0.015, log(1e-5, 1e-2, 4), a, linear(0.016, 0.02, 3)"})
    times = [0, 1e-5, 1e-4, 1e-3, 0.003, 0.01, 0.015, 0.016, 0.018, 0.02]
    assert [time for time, _ in results.index()] == times
    assert list(results.columns("history.csv")["t"]) == times
    assert set(times) <= set(results.columns("probes.csv")["t"])


@pytest.mark.parametrize("settings, words", [
    ({"Time/Output times": "0.5, 2"}, "after Time/End"),
    ({"Time/Output times": "log(0, 1, 5)"}, "must be positive"),
    ({"Time/Output times": "log(0.1, 1)"}, "log(first, last, count)"),
    ({"Time/Output times": "linear(0, 1, 1e6)"}, "10000"),
    ({"Solver/Norm": "l1"}, "did you mean 'l2'"),
    ({"Solver/Norm": "energy", "Problem/Equation": "schroedinger", "Problem/Reaction": -5},
     "Solver/Norm"),
    ({"Solver/Norm": "l2", "Study/Type": "work"}, "own norm")])
def test_mistakes_in_these_keys_are_named(run, settings, words):
    assert words in run(settings, status=2).message()


def test_a_run_goes_on_in_its_own_norm_only(run):
    settings = {**ROD, "Solver/Norm": "l2", "Solver/Tolerance": 1e-5, "Output/Final state": "true"}
    first = run({**settings, "Time/End": 0.5})
    again = {"folder": first.folder, "flags": ["--resume"]}
    assert "Solver/Norm" in run({**settings, "Solver/Norm": "auto"}, status=2, **again).message()
    results = run({**settings, "Time/End": 1, "Solver/Tolerance": 1e-4}, **again)
    error = weighted_norm(MASS, results.state()["u"][1:-1] - exact("wave", 1))
    assert error <= results["error_bound"] * results["norm_largest"]
