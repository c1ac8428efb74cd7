"""Study/Cases against closed forms."""

import subprocess
import time

import numpy as np
import pytest

from program import BUILD, ROOT, Results, command, parameter_text

ROD = {"Problem/Equation": "heat", "Mesh/Upper corner": 1, "Mesh/Degree": 2,
       "Problem/Dirichlet boundaries": "all", "Problem/Constants": "f=8, k=1",
       "Problem/Source": "f", "Problem/Diffusion": "k", "Study/Type": "steady",
       "Output/Probes": 0.5}


def by_case(results, column):
    return {row["case"]: row[column] for row in results.table("cases.csv")}


@pytest.mark.parametrize("ranks", [1, 2])
def test_cases_with_the_same_matrices_share_them_in_any_order(run, ranks):
    results = run({**ROD, "Study/Cases": "f=linear(8, 24, 3), k=linear(1, 2, 2)"}, ranks=ranks)
    rows = results.columns("cases.csv")
    assert list(rows["k"]) == [1, 2] * 3
    assert rows["u_1"] == pytest.approx(rows["f"] / (8 * rows["k"]), 1e-10)
    assert rows["flux_left"] == pytest.approx(-rows["f"] / 2, 1e-10)
    assert (results["cases"], results["setups"], results["solves"]) == (6, 2, 12)
    again = run({}, results.folder / "case-4/parameters.prm")
    assert again.columns("probes.csv")["u_1"] == pytest.approx(1)


def test_sixteen_static_cases_on_the_bracket_take_one_factorisation(run):
    bracket = ROOT / "prm/cookbook/bracket.prm"
    steady = {"Study/Type": "steady", "Output/Snapshots": "false"}
    results = run({**steady, "Problem/Neumann value": "end: [0, 1e6*sin(a), -1e6*cos(a)]",
                   "Study/Cases": "a=linear(0, 15*pi/8, 16)"}, bracket)
    rows = results.columns("cases.csv")
    assert results["setups"] == 1
    assert rows["reaction_clamp_z"] == pytest.approx(600 * np.cos(rows["a"]), abs=1e-4)
    alone = run(steady, bracket).columns("probes.csv")["u_z_1"]
    assert rows["u_z_1"][[0, 8]] == pytest.approx([alone, -alone], 1e-8)


@pytest.mark.parametrize("equation", ["heat", "wave", "schroedinger"])
def test_shots_in_time_share_a_factorisation(run, equation):
    results = run({"Problem/Equation": equation, "Mesh/Upper corner": 1, "Mesh/Degree": 4,
                   "Problem/Dirichlet boundaries": "all", "Problem/Initial value": "a*sin(pi*x)",
                   "Time/End": 0.1, "Solver/Method": "resolvent", "Solver/Tolerance": 1e-7,
                   "Output/Probes": 0.5, "Study/Cases": "a=linear(1, 3, 3)"})
    factor = {"heat": np.exp(-0.1 * np.pi**2), "wave": np.cos(0.1 * np.pi),
              "schroedinger": np.cos(0.1 * np.pi**2)}[equation]
    rows = results.columns("cases.csv")
    assert rows["u_1"] == pytest.approx(factor * rows["a"], 1e-6)
    assert list(rows["setups"][1:]) == [0, 0]


def test_a_constant_may_shape_the_mesh(run):
    rows = run({"Mesh/Upper corner": "L", "Mesh/Degree": 3, "Problem/Dirichlet boundaries": "all",
                "Study/Type": "modes", "Study/Cases": "L=1; L=2; L=4"}).columns("cases.csv")
    assert rows["frequency_1"] == pytest.approx(0.5 / rows["L"], 1e-7)


@pytest.mark.parametrize("ranks", [1, 2])
def test_a_case_that_fails_costs_no_other_and_can_be_mended(run, ranks):
    cases = "none: f=1/0; soft: k=0.5; wrong: k=-1; hard: k=4"
    first = run({**ROD, "Study/Cases": cases}, status=1, ranks=ranks)
    assert "2 of 4 cases failed" in first.message() and first["status"] != "success"
    assert "positive" in first["failed_cases"]["wrong"]
    assert by_case(first, "status") == {"none": "invalid_argument", "soft": "success",
                                        "wrong": "invalid_argument", "hard": "success"}
    written = (first.folder / "case-soft/summary.json").stat().st_mtime_ns

    cases = "none: f=0; soft: k=0.5; wrong: k=1; hard: k=2"
    second = run({**ROD, "Study/Cases": cases}, folder=first.folder, flags=["--resume"])
    assert second.columns("cases.csv")["u_1"] == pytest.approx([0, 2, 1, 0.5])
    assert (first.folder / "case-soft/summary.json").stat().st_mtime_ns == written
    assert second["status"] == "success" and second["failed_cases"] == {}


def test_cases_of_a_study_have_the_readings_of_its_last_level(run):
    results = run({**ROD, "Study/Type": "refinement", "Study/Analysis": "steady",
                   "Study/Cases": "k=1; k=4"})
    assert results.columns("cases.csv")["u_1"] == pytest.approx([1, 0.25])
    for folder in results.folder, results.folder / "case-1":
        subprocess.run([BUILD / "resolvent-plot", folder], check=True)
        assert (folder / "readings.png").stat().st_size > 10000


def test_an_interrupted_case_goes_on(run, tmp_path):
    file, folder = tmp_path / "shots.prm", tmp_path / "shots"
    file.write_text(parameter_text({
        "Mesh/Cells": 40, "Mesh/Degree": 2, "Problem/Dirichlet boundaries": "all",
        "Problem/Initial value": "a*sin(pi*x)*sin(pi*y)", "Time/End": 2, "Solver/Step": 0.004,
        "Solver/Method": "resolvent", "Output/Probes": "0.5, 0.5", "Study/Cases": "a=1; a=2; a=3"}))
    with subprocess.Popen(command(file, "--output", folder)) as process:
        while not (folder / "case-2/probes.csv").exists() and process.poll() is None:
            time.sleep(0.005)
        process.terminate()
    assert Results(folder)["status"] == "interrupted"
    results = run({}, file, folder=folder, flags=["--resume"])
    assert "case 1:" not in results.process.stdout and not list(folder.rglob("earlier-*"))
    assert results.columns("cases.csv")["u_1"] == \
        pytest.approx(np.arange(1, 4) * np.cos(2 * np.sqrt(2) * np.pi), 1e-3)


def test_no_earlier_result_passes_for_that_of_a_failed_case(run):
    folder = run({**ROD, "Study/Cases": "a: k=1; b: k=2"}).folder
    run({**ROD, "Study/Cases": "a: k=1; b: k=-2"}, folder=folder, status=1)
    assert not (folder / "case-b/summary.json").exists()
    assert Results(folder / "case-b/earlier-1")["status"] == "success"


def test_a_mistake_that_all_cases_share_is_bad_input_and_moves_nothing(run):
    settings = {**ROD, "Study/Cases": "a: f=1; b: f=2"}
    folder = run(settings).folder
    results = run({**settings, "Output/Probes": 2}, folder=folder, status=2)
    assert "outside" in results.message() and not list(folder.rglob("earlier-*"))
