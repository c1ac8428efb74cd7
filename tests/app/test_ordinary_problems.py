"""Problems as a newcomer writes them: they finish, cheaply, or say at once why they do not."""

import subprocess

import numpy as np
import pytest
from scipy.io import mmread
from scipy.linalg import block_diag, expm

from background import start
from program import DATA
from rods import cantilever, matrix_settings, modes_of, rod_mass, rod_stiffness, weighted_norm

CASES = DATA / "cases"
QUIET = {"Output/Snapshots": "false"}


def meshed(name, folder):
    subprocess.run(["gmsh", "-2", CASES / f"{name}.geo", "-o", folder / f"{name}.msh"], check=True,
                   capture_output=True)
    return {**QUIET, "Mesh/File": folder / f"{name}.msh"}


def wave_generator(mass, stiffness, damping):
    return np.block([[0 * mass, np.eye(len(mass))],
                     [-np.linalg.solve(mass, stiffness), -np.linalg.solve(mass, damping)]])


@pytest.mark.slow
@pytest.mark.parametrize("tolerance, most", [(1e-3, 300), (1e-4, 1200)])
def test_a_point_source_in_water(run, tolerance, most):
    results = run({**QUIET, "Solver/Tolerance": tolerance}, CASES / "point_source.prm")
    assert results["solves"] <= most
    # Rows that are 2.4 ms apart miss the top of a 10 Hz wavelet by up to 0.3%.
    assert results.columns("probes.csv")["u_1"].max() == pytest.approx(0.059736, rel=3e-3)


@pytest.mark.slow
@pytest.mark.parametrize("tolerance, most", [(1e-3, 300), (1e-4, 1200)])
def test_a_scattering_cylinder(run, tmp_path, tolerance, most):
    results = run({**meshed("cylinder", tmp_path), "Solver/Tolerance": tolerance},
                  CASES / "cylinder.prm")
    assert results["solves"] <= most
    probes = results.columns("probes.csv")[-100:]
    # Those of free space, which an absorbing wall this near matches to a few per cent.
    assert [np.ptp(probes[f"u_{k}"]) / 2 for k in (1, 2, 3)] == pytest.approx(
        [0.60350, 0.29103, 0.45028], rel=0.1)


def test_one_mode_takes_one_solve_however_long(run):
    results = run(base=CASES / "one_mode.prm")
    state = results.state()
    frequency = 800 * np.sin(np.pi / 800)
    exact = np.sin(np.pi * state["x"]) * np.cos(frequency * 2e5)
    assert state["u"] == pytest.approx(exact, abs=1e-4)
    assert results["solves"] <= 2


def test_a_long_string_is_left_to_the_resolvent_method(run):
    results = run(base=CASES / "long_string.prm")
    assert (results["method"], results["steps"]) == ("resolvent", 1)
    assert results["solves"] <= 100


@pytest.mark.parametrize("damping", [0, 1e-6])
def test_a_step_load_costs_no_more_for_a_longer_run(run, tmp_path, damping):
    mass, stiffness = cantilever(60)
    load = 10 * np.eye(len(mass))[-2]
    frequencies, shapes = modes_of(mass, stiffness)
    decays = damping * frequencies**2 / 2
    rates = -decays + np.array([[1], [-1]]) * np.sqrt(decays**2 - frequencies**2 + 0j)
    settings = matrix_settings(tmp_path, Mass=mass, Stiffness=stiffness, Load=load,
                               **({"Damping": damping * stiffness} if damping else {}))
    solves = []
    for periods in (10.3, 1000.3):
        end = periods * 2 * np.pi / frequencies[0]
        results = run({**settings, "Time/End": end, "Solver/Norm": "l2", "Solver/Tolerance": 1e-3})
        free = (rates[1] * np.exp(rates[0] * end) - rates[0] * np.exp(rates[1] * end))
        static = load @ shapes / frequencies**2
        exact = shapes @ ((1 - (free / (rates[1] - rates[0])).real) * static)
        error = weighted_norm(mass, mmread(results.folder / "final_state.mtx")[:, 0] - exact)
        assert error <= results["error_bound"] * results["norm_largest"]
        assert results["error_bound"] <= 1e-3
        solves.append(results["solves"])
    assert solves[1] <= min(1.5 * solves[0], 40)


@pytest.mark.parametrize("tolerance", [1e-2, 1e-4, 1e-6])
def test_a_stiff_damped_rod_passes_at_every_tolerance(run, tolerance):
    results = run({"Solver/Tolerance": tolerance}, CASES / "loose_tolerance.prm")
    cells, x = np.arange(30), np.linspace(0, 1, 31)
    mass = rod_mass(np.ones(30))
    stiffness = rod_stiffness(np.where((cells == 27) | (cells == 28), 130991.44822712897, 1))
    damping = rod_mass(44.623666702739875 * (cells != 24))
    exact = expm(6.287076176948691 * wave_generator(mass, stiffness, damping)) @ np.append(
        np.sin(17.2431600897907 * x), x > 0.6166666666666667)
    state = results.state()
    error = weighted_norm(block_diag(stiffness, mass), np.append(state["u"], state["v"]) - exact)
    assert error <= (results["error_bound"] + 1e-8) * results["norm_largest"]


@pytest.mark.parametrize("interval", [0, 0.1970561395507159])
def test_a_square_wave_passes_with_and_without_outputs(run, interval):
    folder = CASES / "square_wave"
    results = run({"Time/Output interval": interval}, folder / "case.prm")
    mass, stiffness, damping, load, value = (
        np.asarray(matrix.todense() if hasattr(matrix, "todense") else matrix)
        for matrix in (mmread(folder / f"{name}.mtx")
                       for name in ("Mass", "Stiffness", "Damping", "Load", "Initial_value")))
    size = len(mass)
    generator = block_diag(wave_generator(mass, stiffness, damping), 0)
    generator[size:-1, -1] = np.linalg.solve(mass, load.ravel())
    half_period = expm(0.018767251385782467 * generator)
    state = np.concatenate([value.ravel(), np.zeros(size), [1]])
    for _ in range(42):
        state = half_period @ state * np.append(np.ones(2 * size), -1)
    found = mmread(results.folder / "final_state.mtx").ravel("F")
    error = weighted_norm(block_diag(stiffness, mass), found - state[:-1])
    assert error <= 6.1e-10 * results["norm_largest"]


def test_a_flash_that_dies_between_the_outputs_sets_the_scale(run):
    results = run({"Problem/Equation": "heat", "Problem/Reaction": 1e9, "Mesh/Cells": 4,
                   "Problem/Source": "0.3 < t < 0.3001"})
    assert results["norm_largest"] == pytest.approx(1e-9, rel=1e-3)


def first_note(process, words):
    try:
        return next(line for line in process.stderr if "note:" in line and words in line)
    finally:
        process.kill()
        process.communicate()


def test_a_dear_run_says_how_long_it_takes_and_what_would_help(tmp_path):
    process = start(tmp_path, {**QUIET, "Time/End": 10}, base=CASES / "trap.prm")
    assert "Solver/Tolerance" in first_note(process, "will take another")


def test_the_drum_is_pointed_to_the_displacement(tmp_path):
    process = start(tmp_path / "run", {**meshed("drum", tmp_path), "Solver/Tolerance": 1e-2},
                    base=CASES / "drum.prm")
    assert "of the work" in first_note(process, "Solver/Norm = l2")


def test_the_drum_is_cheap_in_its_displacement_on_every_mesh(run, tmp_path):
    settings = {**meshed("drum", tmp_path), "Solver/Norm": "l2", "Solver/Tolerance": 3e-3}
    for refinements in range(3):
        results = run({**settings, "Mesh/Refinements": refinements}, CASES / "drum.prm")
        assert results["solves"] <= 40


def test_auto_hands_a_rough_damped_wave_with_a_source_to_the_series(run):
    results = run({**QUIET, "Problem/Initial value": "x < 0.5 && y < 0.3", "Mesh/Cells": 64,
                   "Problem/Absorbing boundaries": "left", "Problem/Source": "sin(9*t)*x",
                   "Mesh/Mass matrix": "lumped", "Time/End": 8})
    assert results["method"] == "chebyshev" and results["error_bound"] <= 1e-4


@pytest.mark.slow
def test_a_tail_below_the_tolerance_does_not_drive_the_shift(run):
    """The basis is kept too small for the run, which so takes many steps."""
    def solves(noise):
        value = f"exp(-((x-5)/0.3)^2) + {noise}*sin(1e4*x^2)"
        results = run({**QUIET, "Problem/Initial value": value,
                       "Mesh/Upper corner": 40, "Mesh/Cells": 8000, "Time/End": 30,
                       "Solver/Method": "resolvent", "Solver/Memory limit": 0.012,
                       "Solver/Tolerance": 1e-3})
        assert results["steps"] > 2
        return results["solves"]

    assert solves(2e-7) <= 1.3 * solves(0)
