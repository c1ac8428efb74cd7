"""The Chebyshev series and the classical methods' step search, against dense solutions."""

import re

import numpy as np
import pytest
import scipy.io
import scipy.linalg
import scipy.sparse

from program import DATA, largest_difference

UNITS = DATA / "cases/chebyshev_units"


def read_dense(path):
    matrix = scipy.io.mmread(path)
    return matrix.toarray() if scipy.sparse.issparse(matrix) else matrix


def matrix_settings(folder, **matrices):
    settings = {"Problem/Discretization": "matrices", "Output/Snapshots": "false"}
    for name, matrix in matrices.items():
        path = folder / f"{name}.mtx"
        scipy.io.mmwrite(path, scipy.sparse.coo_matrix(matrix.reshape(len(matrix), -1)),
                         precision=17, symmetry="general")
        settings["Matrices/" + name.replace("_", " ")] = path
    return settings


def final_state(results):
    return read_dense(results.folder / "final_state.mtx").T.ravel()


def rod(nodes):
    """The lumped mass and the stiffness of a rod with fixed ends."""
    stiffness = (2 * np.eye(nodes) - np.eye(nodes, k=1) - np.eye(nodes, k=-1)) * (nodes + 1)
    return np.eye(nodes) / (nodes + 1), stiffness


@pytest.mark.parametrize("scale", [1, 1e30, 1e60])
def test_the_series_does_not_depend_on_units(run, scale):
    mass, stiffness, start = (read_dense(UNITS / f"{name}.mtx")
                              for name in ("Mass", "Stiffness", "Initial_value"))
    results = run(matrix_settings(run.scratch, Mass=scale * mass, Stiffness=scale * stiffness),
                  UNITS / "case.prm")
    exact = scipy.linalg.expm(-0.012 * np.linalg.solve(mass, stiffness)) @ start.ravel()
    error = final_state(results) - exact
    relative = np.sqrt(error @ mass @ error / (start.T @ mass @ start).item())
    assert relative <= results["error_bound"] <= 1e-4


@pytest.mark.parametrize("ranks", [1, 2])
@pytest.mark.parametrize("settings", [
    {"Problem/Point sources": "0.3, 0.4: ricker(t - 0.6, 2)", "Mesh/Mass matrix": "lumped"},
    {"Problem/Point sources": "0.3, 0.4: ricker(t - 0.6, 2)",
     "Problem/Absorbing boundaries": "all"},
    {"Problem/Dirichlet boundaries": "all", "Problem/Dirichlet value": "x * sin(3*t)^3",
     "Problem/Damping": 1},
    {"Problem/Equation": "heat", "Problem/Dirichlet boundaries": "all",
     "Problem/Source": "(t < 0.1) * x", "Time/End": 4},
    {"Problem/Equation": "schroedinger", "Problem/Initial value": "cos(pi*x)",
     "Problem/Source": "y * sin(20*t)", "Problem/Reaction": 500, "Time/End": 0.3},
])
def test_the_series_agrees_with_the_resolvent_method(run, settings, ranks):
    settings = {"Mesh/Cells": 6, "Time/End": 2, "Output/Probes": "0.7, 0.2",
                "Output/Final state": "true", "Output/Snapshots": "false", **settings}
    series = run({**settings, "Solver/Method": "chebyshev", "Solver/Tolerance": 1e-6}, ranks=ranks)
    reference = run({**settings, "Solver/Method": "resolvent", "Solver/Tolerance": 1e-7,
                     "Time/Output interval": settings["Time/End"] / 50})
    assert series["method"] == "chebyshev" and series["sample_error_bound"] <= 1e-6
    found, wanted = (results.columns("probes.csv")[::10] for results in (series, reference))
    height = max(np.abs(wanted[name]).max() for name in wanted.dtype.names[1:])
    for name in wanted.dtype.names:
        assert found[name] == pytest.approx(wanted[name], abs=1e-5 * height)
    assert largest_difference(series, reference) < 1e-4 * height


@pytest.mark.parametrize("mass", ["lumped", "consistent"])
@pytest.mark.parametrize("settings, expected", [
    ({}, lambda t: 1e5 + t),
    ({"Problem/Source": "6*t"}, lambda t: 1e5 + t + t**3),
    ({"Problem/Damping": 2}, lambda t: 1e5 + 0.5 - np.exp(-2 * t) / 2),
    ({"Problem/Damping": 2, "Problem/Source": 2}, lambda t: 1e5 + t),
])
def test_a_free_membrane_has_the_right_mean(run, settings, expected, mass):
    results = run({"Problem/Initial value": 1e5, "Problem/Initial velocity": 1, "Time/End": 2,
                   "Output/Probes": "0.3, 0.4", "Mesh/Cells": 8, "Mesh/Mass matrix": mass,
                   "Solver/Method": "chebyshev", **settings})
    probes = results.columns("probes.csv")
    assert probes["u_1"] == pytest.approx(expected(probes["t"]), abs=1e-6)


def test_the_series_refuses_a_growing_solution(run):
    mass, stiffness = rod(30)
    results = run({"Problem/Equation": "heat", "Solver/Method": "chebyshev", "Time/End": 1,
                   **matrix_settings(run.scratch, Mass=mass, Stiffness=stiffness - 200 * mass,
                                     Initial_value=np.ones(30))}, status=None)
    assert results.process.returncode != 0 and "wrong sign" in results.message()


def errors_at_outputs(run, settings, generator, weight, start, outputs):
    """Relative to the start, with a probe at every unknown."""
    nodes = len(read_dense(settings["Matrices/Mass"]))
    interval = settings["Time/End"] / outputs
    results = run({**settings, "Time/Output interval": interval, "Output/Probe interval": interval,
                   "Output/Probes": "; ".join(str(k + 1) for k in range(nodes))})
    errors = []
    for time, *values in results.columns("probes.csv").tolist():
        state = np.reshape(values, (nodes, -1)).T.ravel()
        error = state - scipy.linalg.expm(time * generator) @ start
        errors.append(np.sqrt(error @ weight @ error / (start @ weight @ start)))
    return np.array(errors)


@pytest.mark.parametrize("method, end, outputs, drift", [
    ("crank-nicolson", 100, 1, 0),  # Stiff modes only change their sign.
    ("crank-nicolson", 1, 37, 0),
    ("implicit euler", 2, 37, 0),  # Nothing is left at the end.
    ("implicit euler", 0.2, 13, 40),
    ("explicit euler", 0.2, 13, 40),
])
def test_the_step_search_meets_its_tolerance_on_rough_heat(run, method, end, outputs, drift):
    mass, stiffness = rod(30)
    stiffness += drift / 2 * (np.eye(30, k=1) - np.eye(30, k=-1))
    start = np.random.default_rng(1).normal(size=30) + 1
    settings = {"Problem/Equation": "heat", "Solver/Method": method, "Solver/Tolerance": 1e-2,
                "Time/End": end,
                **matrix_settings(run.scratch, Mass=mass, Stiffness=stiffness, Initial_value=start)}
    generator = -np.linalg.solve(mass, stiffness)
    assert errors_at_outputs(run, settings, generator, mass, start, outputs).max() <= 1e-2


@pytest.mark.parametrize("method, end, outputs, wall", [
    ("implicit euler", 8, 1, 0),  # Short runs wipe the wave out alike.
    ("crank-nicolson", 8, 23, 1),  # It has left by the end.
    ("leapfrog", 2, 23, 0),
])
def test_the_step_search_meets_its_tolerance_on_waves(run, method, end, outputs, wall):
    mass, stiffness = rod(6)
    damping = np.diag([0.0] * 5 + [wall]) + wall * mass
    start = np.r_[np.arange(6) < 3, np.zeros(6)]
    matrices = {"Mass": mass, "Stiffness": stiffness, "Initial_value": start[:6]}
    settings = {"Problem/Equation": "wave", "Solver/Method": method, "Solver/Tolerance": 0.05,
                "Time/End": end, **matrix_settings(run.scratch, **matrices)}
    if wall:
        settings.update(matrix_settings(run.scratch, Damping=damping))
    generator = np.block([[0 * mass, np.eye(6)],
                          [-np.linalg.solve(mass, stiffness), -np.linalg.solve(mass, damping)]])
    weight = scipy.linalg.block_diag(stiffness, mass)
    assert errors_at_outputs(run, settings, generator, weight, start, outputs).max() <= 0.05


def test_the_step_search_finds_a_pulse_between_its_first_steps(run):
    results = run({"Problem/Equation": "heat", "Problem/Source": "exp(-((t - 0.39)/0.002)^2)",
                   "Mesh/Cells": 2, "Time/End": 1, "Solver/Method": "crank-nicolson",
                   "Output/Final state": "true"})
    assert results.state()["u"] == pytest.approx(0.002 * np.sqrt(np.pi), rel=1e-4)


def test_progress_counts_the_trial_runs(run):
    results = run({"Problem/Initial value": "cos(pi*x)", "Mesh/Cells": 4, "Time/End": 2,
                   "Solver/Method": "crank-nicolson"})
    shown = re.findall(r"(\d+)%.* (\d+) solves", results.process.stdout)
    assert len(shown) >= 5
    for percent, solves in shown:
        assert int(percent) / 100 == pytest.approx(int(solves) / results["solves"], abs=0.25)
