"""Steady states, modes and sweeps through the refinement study, against closed forms."""

import shutil

import numpy as np
import pytest

ROD = {"Mesh/Upper corner": 1, "Mesh/Cells": 4, "Problem/Dirichlet boundaries": "all",
       "Study/Type": "refinement"}


@pytest.mark.parametrize("ranks", [1, 2])
def test_the_stress_of_a_hanging_bar(run, ranks):
    """Under the load e^x for each volume, the stress is e - e^x."""
    results = run({
        "Problem/Equation": "elasticity", "Problem/Youngs modulus": 2, "Problem/Poisson ratio": 0,
        "Problem/Source": "[exp(x), 0]", "Problem/Dirichlet boundaries": "left",
        "Problem/Exact solution": "[(exp(1)*x - exp(x) + 1)/2, 0]", "Mesh/Cells": "4, 1",
        "Mesh/Degree": 2, "Study/Type": "refinement", "Study/Analysis": "steady",
        "Output/Probes": "0, 0.3"}, ranks=ranks)
    last = results.columns("refinement.csv")[-1]
    assert last["stress_xx_1"] == pytest.approx(np.e - 1, 1e-4)
    assert last["reaction_left_x"] == pytest.approx(1 - np.e, 1e-9)
    assert [last["stress_xx_1_order"], last["l2_order"], last["energy_order"]] == \
        pytest.approx([2, 3, 2], abs=0.1)
    assert np.isnan(last["u_y_1_order"])
    x = (np.arange(10000) + 0.5) / 10000
    size = np.sqrt(np.mean(((np.e * x - np.exp(x) + 1) / 2)**2))
    assert last["l2_relative_error"] == pytest.approx(last["l2_error"] / size, 1e-6)
    assert "'stress_xx_1'" in results.process.stdout and "note" not in results.process.stderr


def test_frequencies_converge_at_twice_the_degree_on_four_levels_of_each(run):
    rows = run({**ROD, "Study/Analysis": "modes", "Study/Modes": 5,
                "Study/Degrees": "1, 2"}).columns("refinement.csv")
    assert list(rows["refinements"]) == [0, 1, 2, 3] * 2
    assert rows["frequency_1_order"][[3, 7]] == pytest.approx([2, 4], abs=0.05)
    assert rows["frequency_3"][-1] == pytest.approx(1.5, 1e-5)
    # Four linear cells have only three modes.
    assert np.isnan(rows["frequency_5"][0]) and rows["frequency_5"][1] > 2.5


def test_a_sweep(run):
    rows = run({**ROD, "Study/Analysis": "frequency", "Study/Frequencies": "0.25, 0.4",
                "Problem/Dirichlet value": 1, "Output/Probes": 0.5}).table("refinement.csv")
    assert float(rows[-1]["amplitude_u_1_at_0.4"]) == pytest.approx(1 / np.cos(0.4 * np.pi), 2e-3)
    assert float(rows[-1]["amplitude_u_1_at_0.25_order"]) == pytest.approx(2, abs=0.05)
    assert float(rows[1]["l2_order"]) == pytest.approx(2, abs=0.1)


def test_fluxes_and_probes_in_time(run):
    last = run({**ROD, "Problem/Equation": "heat", "Problem/Initial value": "sin(pi*x)",
                "Time/End": 0.1, "Output/Fluxes": "true",
                "Output/Probes": 0.5}).columns("refinement.csv")[-1]
    decay = np.exp(-0.1 * np.pi**2)
    assert [last["u_1"], last["flux_left"]] == pytest.approx([decay, -np.pi * decay], 2e-3)
    assert [last["u_1_order"], last["flux_left_order"]] == pytest.approx([2, 2], abs=0.1)


def test_a_tolerance_of_the_studys_own_choice_does_not_end_it(run):
    settings = {**ROD, "Problem/Equation": "heat", "Problem/Initial value": "x*(1 - x)",
                "Mesh/Degree": 3, "Time/End": 0.01, "Solver/Method": "resolvent",
                "Solver/Tolerance": 0.1, "Solver/Maximum solves": 6}
    results = run(settings)
    assert len(results.table("refinement.csv")) == 4 and "may show" in results.process.stderr


def test_a_resumed_study_keeps_its_readings(run, tmp_path):
    settings = {**ROD, "Study/Analysis": "modes", "Study/Modes": 2, "Study/Degrees": "1, 2"}
    first = run(settings)
    rows = first.columns("refinement.csv")
    shutil.move(first.folder / "checkpoint.previous.bin", first.folder / "checkpoint.bin")
    again = run(settings, folder=first.folder, flags=["--resume"]).columns("refinement.csv")
    assert again.dtype == rows.dtype and again["frequency_2"] == pytest.approx(rows["frequency_2"])


def test_a_static_problem_without_an_analysis_is_told_so(run):
    assert "Study/Analysis = steady" in run({**ROD, "Problem/Source": 1}).process.stderr
