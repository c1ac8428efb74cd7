"""Bodies that float or are held weakly, and matrices with rounded entries or penalties."""

import itertools

import numpy as np
import pytest
import scipy.sparse as sparse
from scipy.io import mmread
from scipy.linalg import block_diag, eigh, expm

from program import DATA

CASES = DATA / "cases"
PRECISE = {"Solver/Tolerance": 1e-6, "Output/Snapshots": "false"}
STATE = {**PRECISE, "Output/Final state": "true"}
ROD = {**STATE, "Mesh/Upper corner": 1, "Mesh/Cells": 100}
WEAK_FREQUENCY = np.sqrt(1e-5)


def final_matrix(results):
    return np.asarray(mmread(results.folder / "final_state.mtx"))


def dense(path):
    return mmread(path).toarray()


def saved(folder, digits=17, **matrices):
    """The settings for matrices and vectors that are written with so many digits."""
    settings = {**PRECISE, "Problem/Discretization": "matrices"}
    for name, matrix in matrices.items():
        entries = sparse.coo_matrix(matrix if matrix.ndim == 2 else matrix[:, None])
        places = digits if matrix.ndim == 2 else 17
        path = folder / f"{name}.mtx"
        path.write_text("%%MatrixMarket matrix coordinate real general\n"
                        "{} {} {}\n".format(*entries.shape, entries.nnz) +
                        "".join(f"{i + 1} {j + 1} {value:.{places - 1}e}\n"
                                for i, j, value in zip(entries.row, entries.col, entries.data)))
        settings["Matrices/" + name.replace("_", " ")] = path
    return settings


def motion(mass, stiffness, rigid, time, start=0, velocity=0, load=0):
    """The displacement by modes, of which the lowest few are rigid."""
    squares, modes = eigh(stiffness, mass)
    squares[:rigid] = 0
    angles = np.sqrt(squares) * time
    ones = np.ones(len(mass))
    return modes @ (np.cos(angles) * (modes.T @ mass @ (start * ones)) +
                    time * np.sinc(angles / np.pi) * (modes.T @ mass @ (velocity * ones)) +
                    time**2 / 2 * np.sinc(angles / 2 / np.pi)**2 * (modes.T @ (load * ones)))


def assert_close(values, exact, tolerance):
    error = np.abs(values - exact).max() / np.abs(exact).max()
    print(f"error {error:.3g}")
    assert error <= tolerance


def truss(shape, seed=0):
    """A free, irregular lattice of bars between all neighbours: its nodes, M and K."""
    cells = np.array(list(itertools.product(*map(range, shape))))
    points = cells + 0.2 * np.random.default_rng(seed).random(cells.shape)
    pairs = [(np.ravel_multi_index(cell, shape), np.ravel_multi_index(cell + step, shape))
             for cell in cells for step in itertools.product((-1, 0, 1), repeat=len(shape))
             if step > (0,) * len(shape) and np.all((cell + step >= 0) & (cell + step < shape))]
    strains = sparse.lil_matrix((len(pairs), points.size))
    for bar, (i, j) in enumerate(pairs):
        along = (points[j] - points[i]) / np.sum((points[j] - points[i])**2)
        strains[bar, len(shape) * i:len(shape) * (i + 1)] = -along
        strains[bar, len(shape) * j:len(shape) * (j + 1)] = along
    mass = sparse.diags(np.repeat(1 + points[:, 0] / 3, len(shape)))
    return points, mass, (strains.T @ strains).tocsr()


def chain(size, spring=1.0):
    differences = np.diff(np.eye(size), axis=0)
    return spring * differences.T @ differences


@pytest.mark.parametrize("case, exact, tolerance", [
    ("weak_reaction", np.exp(-0.01), 1e-4),
    ("weak_robin", np.exp(-2), 1e-6),
    ("weak_wave", np.sin(300 * WEAK_FREQUENCY) / WEAK_FREQUENCY, 1e-6)])
def test_a_weak_term_of_the_form_is_kept(run, case, exact, tolerance):
    assert_close(run(base=CASES / f"{case}.prm").state()["u"], exact, tolerance)


@pytest.mark.parametrize("settings, ranks", [
    ({"Problem/Diffusion": 1e14}, 1),
    ({"Problem/Diffusion": "1e12 * (1 + x)", "Mesh/Degree": 2}, 1),
    ({"Problem/Diffusion": 1e12, "Solver/Linear solver": "amg", "Mesh/Cells": "50, 50"}, 2)])
def test_a_good_conductor_cools_as_one_lump(run, settings, ranks):
    results = run({**STATE, "Problem/Equation": "heat", "Problem/Initial value": 1,
                   "Problem/Robin boundaries": "all", "Problem/Robin coefficient": 5,
                   "Mesh/Upper corner": "1, 1", "Mesh/Cells": "8, 8", "Time/End": 0.1, **settings},
                  ranks=ranks)
    assert_close(results.state()["u"], np.exp(-2), 1e-5)


def test_a_stiff_inclusion_tends_to_a_rigid_one(run):
    def solution(contrast):
        return run({**ROD, "Problem/Equation": "heat", "Problem/Dirichlet boundaries": "all",
                    "Problem/Diffusion": f"abs(x - 0.5) < 0.2 ? {contrast} * (1 + x) : 1",
                    "Problem/Initial value": "min(sin(pi * x), sin(0.25 * pi))",
                    "Time/End": 0.1}).state()["u"]
    assert_close(solution(1e13), solution(1e7), 1e-5)


def test_a_stiff_inclusion_between_prescribed_values_takes_their_mean(run):
    state = run({**ROD, "Problem/Equation": "heat", "Problem/Dirichlet boundaries": "all",
                 "Problem/Diffusion": "abs(x - 0.5) < 0.2 ? 1e14 * (1 + x) : 1",
                 "Problem/Dirichlet value": "x", "Time/End": 5}).state()
    assert_close(state["u"], np.interp(state["x"], [0, 0.3, 0.7, 1], [0, 0.5, 0.5, 1]), 1e-5)


def test_a_weak_potential_turns_the_phase(run):
    state = run({**ROD, "Problem/Equation": "schroedinger", "Problem/Diffusion": 1e10,
                 "Problem/Reaction": 0.5, "Problem/Initial value": 1, "Time/End": 2}).state()
    real, imaginary = (state[name] for name in state.dtype.names[1:3])
    assert_close(real + 1j * imaginary, np.exp(-1j), 1e-6)


def test_a_weak_spring_in_a_matrix_is_kept(run):
    results = run(base=CASES / "weak_matrix/case.prm")
    assert_close(final_matrix(results), np.exp(-1e10 * 2.0**-44), 1e-6)


def test_a_spring_in_the_last_of_seven_digits_is_kept(run, tmp_path):
    stiffness = chain(20, 1234.567)
    stiffness[0, 0] += 0.001
    results = run({**saved(tmp_path, 7, Stiffness=stiffness), "Problem/Initial velocity": 1,
                   "Time/End": 200})
    assert_close(final_matrix(results)[:, 0], motion(np.eye(20), stiffness, 0, 200, 0, 1), 1e-5)


@pytest.mark.parametrize("ranks, method", [(1, "auto"), (1, "resolvent"), (2, "resolvent")])
def test_a_free_beam_turns(run, ranks, method):
    folder = CASES / "free_beam"
    mass, stiffness, start, velocity = (
        dense(folder / f"{name}.mtx")
        for name in ("Mass", "Stiffness", "Initial_value", "Initial_velocity"))
    results = run({**PRECISE, "Solver/Method": method}, folder / "case.prm", ranks=ranks)
    assert_close(final_matrix(results)[:, 0],
                 motion(mass, stiffness, 2, 1, start.ravel(), velocity.ravel()), 1e-5)


@pytest.mark.parametrize("of_mass, of_stiffness", [(1, 1), (1e30, 1e30), (1e-30, 1e-30),
                                                   (1e-30, 1), (1, 1e-30)])
def test_a_pushed_beam_flies_off_in_any_units(run, tmp_path, of_mass, of_stiffness):
    mass, stiffness, load = (dense(CASES / f"pushed_beam/{name}.mtx")
                             for name in ("Mass", "Stiffness", "Load"))
    settings = saved(tmp_path, Mass=of_mass * mass, Stiffness=of_stiffness * stiffness,
                     Load=of_stiffness * load)
    results = run({**settings, "Time/End": 20 * np.sqrt(of_mass / of_stiffness)})
    assert_close(final_matrix(results)[:, 0], motion(mass, stiffness, 2, 20, load=load.ravel()),
                 1e-6)


@pytest.mark.parametrize("digits, tolerance", [(17, 1e-6), (13, 1e-6), (10, 1e-6), (7, 1e-3)])
def test_a_free_body_has_six_rigid_motions_however_it_was_saved(run, tmp_path, digits, tolerance):
    points, mass, stiffness = truss((4, 3, 3))
    velocity = np.cross([1, 2, 3], points).ravel() + np.sin(points).ravel()
    load = np.eye(points.size)[5]
    settings = saved(tmp_path, digits, Mass=mass, Stiffness=stiffness, Initial_velocity=velocity,
                     Load=load)
    results = run({**settings, "Time/End": 30, "Solver/Method": "resolvent",
                   "Solver/Tolerance": tolerance})
    assert_close(final_matrix(results)[:, 0],
                 motion(mass.toarray(), stiffness.toarray(), 6, 30, 0, velocity, load), tolerance)


@pytest.mark.slow
def test_a_spinning_body_with_amg_on_two_ranks(run, tmp_path):
    points, mass, stiffness = truss((11, 8, 8))
    spin = np.cross([1, 2, 3], points).ravel() + 1
    shake = np.sin(points / 3).ravel()
    shared = {"Time/End": 1, "Solver/Method": "resolvent"}
    shaken = run({**saved(tmp_path, Mass=mass, Stiffness=stiffness, Initial_value=shake), **shared})
    both = run({**saved(tmp_path, Mass=mass, Stiffness=stiffness, Initial_value=shake + 100 * spin,
                        Initial_velocity=spin), **shared, "Solver/Linear solver": "amg"}, ranks=2)
    assert_close(final_matrix(both)[:, 0] - 101 * spin, final_matrix(shaken)[:, 0], 1e-3)


def test_loose_pieces_and_a_hinge_with_damping(run, tmp_path):
    plate = truss((2, 2))[2].toarray()
    hinged = np.zeros((14, 14))
    hinged[:8, :8] += plate
    hinged[6:, 6:] += plate
    stiffness = block_diag(hinged, chain(3), [[0]], plate, chain(2) + np.eye(2))
    size = len(stiffness)
    damping, velocity = 0.01 * stiffness + 0.1 * np.eye(size), np.cos(np.arange(size)**2)
    results = run({**saved(tmp_path, Stiffness=stiffness, Damping=damping,
                           Initial_velocity=velocity), "Time/End": 10})
    generator = np.block([[0 * damping, np.eye(size)], [-stiffness, -damping]])
    assert_close(final_matrix(results)[:, 0], expm(10 * generator)[:size, size:] @ velocity, 1e-5)


def test_a_penalty_hides_no_asymmetry(run):
    stiffness = dense(CASES / "penalty/Stiffness.mtx")
    results = run(PRECISE, CASES / "penalty/case.prm")
    assert_close(final_matrix(results)[1:, 0], expm(-stiffness[1:, 1:])[:, 1], 1e-5)
    refused = run({"Problem/Equation": "wave"}, CASES / "penalty/case.prm", status=2)
    assert "is not symmetric" in refused.message()


@pytest.mark.parametrize("equation, penalty", itertools.product(["heat", "wave", "schroedinger"],
                                                                [1e16, 1e20, 1e30]))
def test_a_penalty_holds_its_unknown(run, tmp_path, equation, penalty):
    stiffness = chain(40)
    stiffness[0, 0] += penalty
    start = np.sin(np.arange(40) / 8)
    results = run({**saved(tmp_path, Stiffness=stiffness, Initial_value=start), "Time/End": 10,
                   "Problem/Equation": equation, "Solver/Tolerance": 1e-4})
    rates, modes = eigh(stiffness[1:, 1:])
    factors = {"heat": np.exp(-10 * rates), "wave": np.cos(10 * np.sqrt(rates)),
               "schroedinger": np.cos(10 * rates)}[equation]
    assert_close(final_matrix(results)[1:, 0].real, modes @ (factors * (start[1:] @ modes)), 3e-4)


def test_a_matrix_that_is_symmetric_to_its_digits_is_accepted(run, tmp_path):
    stiffness = chain(10, 1 / 3) + np.eye(10)
    skewed = stiffness.copy()
    skewed[3, 4] -= 1e-9
    results = run({**saved(tmp_path, 9, Stiffness=skewed), "Problem/Initial value": "x",
                   "Time/End": 2})
    assert_close(final_matrix(results)[:, 0],
                 motion(np.eye(10), stiffness, 0, 2, np.arange(1, 11)), 1e-5)
