"""Matrices from files, against dense solutions."""

import numpy as np
import pytest
from scipy.io import mmread, mmwrite
from scipy.linalg import eigh, expm

from program import ROOT, shared

MATRICES = {"Problem/Discretization": "matrices", "Solver/Tolerance": 1e-7}
CHAIN = {**MATRICES, "Matrices/Stiffness": ROOT / "prm/chain.mtx"}


def vector_file(path, values):
    mmwrite(path, np.reshape(values, (-1, 1)), precision=17)
    return path


def assert_within_bound(results, exact, gram):
    error = mmread(results.folder / "final_state.mtx").ravel(order="F") - exact
    relative = np.sqrt(error @ gram @ error) / results["norm_largest"]
    print(f"error {relative:.3g}, bound {results['error_bound']:.3g}")
    assert relative <= results["error_bound"] + 1e-12 and results["error_bound"] <= 1e-7


@pytest.mark.parametrize("ranks, solver", [(1, "auto"), (2, "amg")])
def test_rail(run, tmp_path, ranks, solver):
    files = {"Matrices/Mass": shared("matrices/Rail_E.mtx"),
             "Matrices/Stiffness": shared("matrices/Rail_A.mtx")}
    mass, generator = (mmread(path).toarray() for path in files.values())
    start = np.random.default_rng(1).random(len(mass))
    settings = {**MATRICES, **files, "Problem/Equation": "heat", "Time/End": 100,
                "Matrices/Initial value": vector_file(tmp_path / "u.mtx", start),
                "Solver/Linear solver": solver, "Solver/Method": "resolvent"}
    assert "Stiffness factor = -1" in run(settings, status=2).message()
    results = run({**settings, "Matrices/Stiffness factor": -1}, ranks=ranks)
    rates, modes = eigh(generator, mass)
    assert_within_bound(results, modes @ (np.exp(100 * rates) * (modes.T @ mass @ start)), mass)


@pytest.mark.parametrize("ranks, method, rate", [(1, "resolvent", 1), (2, "auto", -0.3)])
def test_heat_that_is_not_dissipative(run, tmp_path, ranks, method, rate):
    """It grows, or is stable after a hump. The second run resumes the first for a longer time."""
    size = 40
    generator = rate * np.eye(size) + 2 * np.eye(size, k=1) - np.diag(np.arange(size)**3.0) / 100
    mmwrite(tmp_path / "A.mtx", generator, precision=17)
    settings = {**MATRICES, "Problem/Equation": "heat", "Matrices/Stiffness": tmp_path / "A.mtx",
                "Matrices/Stiffness factor": -1, "Problem/Initial value": 1, "Time/End": 3,
                "Problem/Source": "cos(2*t)", "Solver/Method": method, "Output/Probes": 1}
    assert "Matrices/Allow growth" in run(settings, status=None).message()
    settings["Matrices/Allow growth"] = "true"
    first = run({**settings, "Time/End": 1, "Solver/Tolerance": 1e-10})
    results = run(settings, ranks=ranks, folder=first.folder, flags=["--resume"])
    swing = np.linalg.solve(2j * np.eye(size) - generator, np.ones(size))

    def exact(time):
        return expm(time * generator) @ (1 - swing.real) + (swing * np.exp(2j * time)).real

    assert_within_bound(results, exact(3), np.eye(size))
    probes = results.columns("probes.csv")[::25]
    assert probes["u_1"] == pytest.approx([exact(time)[0] for time in probes["t"]], rel=1e-5)


@pytest.mark.parametrize("ranks, method", [(1, "resolvent"), (2, "auto")])
def test_triple_chain(run, ranks, method):
    files = {"Matrices/Mass": shared("matrices/TripleChain_M_301.mtx"),
             "Matrices/Stiffness": shared("matrices/TripleChain_K_301.mtx")}
    mass, stiffness = (mmread(path).toarray() for path in files.values())
    results = run({**MATRICES, **files, "Problem/Initial value": "sin(x^2)", "Time/End": 20,
                   "Solver/Method": method}, ranks=ranks)
    zero = 0 * mass
    generator = np.block([[zero, np.eye(301)], [-np.linalg.solve(mass, stiffness), zero]])
    start = np.concatenate([np.sin(np.arange(1, 302)**2), np.zeros(301)])
    assert_within_bound(results, expm(20 * generator) @ start,
                        np.block([[stiffness, zero], [zero, mass]]))


def test_a_small_system_goes_any_distance(run):
    results = run({**CHAIN, "Problem/Initial value": "x", "Time/End": 1e7,
                   "Solver/Tolerance": 1e-4})
    squares, modes = eigh(mmread(ROOT / "prm/chain.mtx").toarray())
    exact = modes @ (np.cos(1e7 * np.sqrt(squares)) * (modes.T @ np.arange(1, 5)))
    assert mmread(results.folder / "final_state.mtx")[:, 0] == pytest.approx(exact, abs=1e-4)


def test_damping_and_a_load(run, tmp_path):
    stiffness = mmread(ROOT / "prm/chain.mtx").toarray()
    damping, load = np.diag([0.5, 0, 0, 0.1]), np.array([0, 1.0, 0, 2])
    mmwrite(tmp_path / "d.mtx", damping)
    results = run({**CHAIN, "Matrices/Damping": "d.mtx", "Time/End": 7, "Output/Probes": 2,
                   "Matrices/Load": vector_file(tmp_path / "f.mtx", load)})
    generator = np.block([[np.zeros((4, 4)), np.eye(4)], [-stiffness, -damping]])
    rest = np.concatenate([np.linalg.solve(stiffness, load), np.zeros(4)])
    exact = rest - expm(7 * generator) @ rest
    assert_within_bound(results, exact, np.block([[stiffness, 0 * damping],
                                                  [0 * damping, np.eye(4)]]))
    assert results.columns("probes.csv")["u_1"][-1] == pytest.approx(exact[1], abs=1e-6)
    last = results.table("snapshots.csv")[-1]
    assert mmread(results.folder / last["file"])[:, 0] == pytest.approx(exact[:4], abs=1e-6)


def test_a_stiffness_matrix_that_is_not_symmetric(run, tmp_path):
    stiffness = 2 * np.eye(30) - 1.8 * np.eye(30, k=-1) - 0.2 * np.eye(30, k=1)
    mmwrite(tmp_path / "k.mtx", stiffness)
    settings = {**MATRICES, "Matrices/Stiffness": "k.mtx", "Problem/Initial value": "x < 5"}
    assert "k.mtx is not symmetric" in run(settings, status=2).message()
    results = run({**settings, "Problem/Equation": "heat", "Time/End": 8})
    assert_within_bound(results, expm(-8 * stiffness)[:, :4].sum(axis=1), np.eye(30))


@pytest.mark.parametrize("key, content, words", [
    ("Mass", np.eye(3), "is 3 x 3, but the stiffness matrix"),
    ("Mass", -np.eye(4), "positive diagonal"),
    ("Stiffness", np.ones((4, 2)), "must be square"),
    ("Initial value", np.ones((5, 1)), "a vector of 4 entries")])
def test_what_does_not_fit_is_refused_by_name(run, tmp_path, key, content, words):
    mmwrite(tmp_path / "odd.mtx", content)
    message = run({**CHAIN, f"Matrices/{key}": "odd.mtx"}, status=2).message()
    assert f"Matrices/{key}" in message and words in message
