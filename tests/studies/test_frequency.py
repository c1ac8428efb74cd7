"""Frequency responses against closed forms and dense solves. See test_random_structures.py too."""

import numpy as np
import pytest
import scipy.io
import scipy.sparse

from program import ROOT

ROD = {"Study/Type": "frequency", "Mesh/Upper corner": 1, "Mesh/Cells": 200, "Mesh/Degree": 3,
       "Problem/Dirichlet boundaries": "left", "Problem/Dirichlet value": 2, "Output/Probes": 0.3}


def response(rows, name="u_1"):
    return rows["amplitude_" + name] * np.exp(1j * np.radians(rows["phase_" + name]))


@pytest.mark.parametrize("ranks", [1, 2])
def test_a_shaken_string_stands_between_its_resonances(run, ranks):
    results = run({**ROD, "Study/Frequencies": "0, linear(0.013, 9.9, 300)"}, ranks=ranks)
    rows = results.columns("frequency.csv")
    k = 2 * np.pi * rows["frequency"]
    assert response(rows) == pytest.approx(2 * np.cos(0.7 * k) / np.cos(k), rel=1e-4, abs=1e-4)
    assert results["setups"] == 1 and results["error_kind"] == "bound"
    assert results["solves"] < 150 and rows["error_bound"].max() <= 1e-4


def test_a_wave_that_leaves_lags_by_its_distance(run):
    results = run({**ROD, "Problem/Absorbing boundaries": "right",
                   "Study/Frequencies": "log(0.01, 10, 50)"})
    rows = results.columns("frequency.csv")
    assert response(rows) == pytest.approx(2 * np.exp(-0.6j * np.pi * rows["frequency"]), rel=1e-4)
    assert results["error_kind"] == "estimate"


def test_heat_waves_enter_the_ground_over_five_decades(run):
    rows = run({**ROD, "Problem/Equation": "heat", "Study/Frequencies": "log(1e-3, 1e2, 41)",
                "Solver/Tolerance": 1e-7}).columns("frequency.csv")
    k = np.sqrt(2j * np.pi * rows["frequency"])
    exact = 2 * np.cosh(0.7 * k) / np.cosh(k)
    assert np.all(np.abs(response(rows) - exact) <= rows["bound_u_1"] + 1e-9)
    assert rows["bound_u_1"].max() < 1e-5


def test_a_mode_that_the_load_hardly_excites_is_not_missed(run, tmp_path):
    """The load's own basis converges without it, and near it the response is all that mode's."""
    squares, load = np.arange(1.0, 301)**2, 1 / np.arange(1.0, 301)
    load[2] = 1e-8
    scipy.io.mmwrite(tmp_path / "K", scipy.sparse.diags(squares), precision=17)
    scipy.io.mmwrite(tmp_path / "f", load[:, None], precision=17)
    angular = 3 * (1 + 1e-7)
    row = run({"Study/Type": "frequency", "Problem/Discretization": "matrices",
               "Matrices/Stiffness": tmp_path / "K.mtx", "Matrices/Load": tmp_path / "f.mtx",
               "Study/Frequencies": angular / (2 * np.pi), "Solver/Tolerance": 1e-2,
               "Output/Probes": 3}).columns("frequency.csv")
    assert abs(response(row) - 1e-8 / (9 - angular**2)) <= row["bound_u_1"] < 3e-3


def test_the_bracket_is_static_at_zero_and_peaks_at_its_first_mode(run):
    results = run({"Study/Type": "frequency", "Study/Frequencies": "0, linear(100, 200, 1001)",
                   "Problem/Mass damping": 18}, ROOT / "prm/cookbook/bracket.prm")
    rows = results.columns("frequency.csv")
    assert response(rows, "u_z_1")[0] == pytest.approx(-3.017941e-3, rel=1e-3)
    assert rows["frequency"][rows["amplitude_u_z_1"].argmax()] == pytest.approx(142.08, abs=0.1)


def test_an_undamped_resonance_is_no_success(run, tmp_path):
    scipy.io.mmwrite(tmp_path / "K", scipy.sparse.diags([1.0, 4, 9]))
    results = run({"Study/Type": "frequency", "Problem/Discretization": "matrices",
                   "Matrices/Stiffness": tmp_path / "K.mtx", "Problem/Source": 1,
                   "Study/Frequencies": "0.1, 1/pi"}, status=1)
    assert "0.31830989" in results.message() and results["status"] == "tolerance_not_reached"
    assert list(results.columns("frequency.csv")["error_bound"] <= 1e-4) == [True, False]


@pytest.mark.parametrize("settings, words", [
    ({"Study/Frequencies": ""}, "name the frequencies"),
    ({"Problem/Dirichlet value": "sin(t)"}, "write it without t"),
    ({"Problem/Dirichlet value": 0}, "nothing drives the response"),
    ({"Problem/Equation": "schroedinger"}, "use modes"),
    ({"Problem/Dirichlet boundaries": "", "Problem/Dirichlet value": 0, "Problem/Source": 1},
     "no response at the frequency 0")])
def test_a_mistake_is_named(run, settings, words):
    assert words in run({**ROD, "Study/Frequencies": "0, 1", **settings}, status=2).message()
