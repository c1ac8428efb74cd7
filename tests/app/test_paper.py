"""The paper's experiments against its numbers, on the sizes that are quick."""

import pytest

from program import ROOT, read_csv

PAPER = ROOT / "prm/paper"


def ratios(results, published, key, column="error"):
    """Ours over theirs for each of our rows that they have, with the row."""
    theirs = {key(row): float(row[column]) for row in read_csv(PAPER / "data" / published)}
    return [(float(row[column]) / theirs[key(row)], row)
            for row in results.table("errors.csv") if key(row) in theirs]


@pytest.mark.slow
def test_figure_1(run):
    found = ratios(run({}, PAPER / "figure1.prm"), "figure1.csv",
                   lambda row: (row["method"], row["q"], row["n"]))
    assert len(found) == 160
    for ratio, row in found:
        if row["method"] == "implicit euler" or int(row["n"]) <= 12:
            assert ratio == pytest.approx(1, abs=1e-3), row
        assert 1 / 4 < ratio < 4, row


def test_figure_2_on_the_small_grids(run):
    found = ratios(run({"Study/Refinements": "0, 1, 2, 3"}, PAPER / "figure2.prm"), "figure2.csv",
                   lambda row: (int(row.get("dofs") or int(row["d"])**2), row["q"], row["n"]))
    assert len(found) == 4 * 2 * 59
    for ratio, row in found:
        assert abs(ratio - 1) < 1e-3 if int(row["n"]) <= 15 else ratio < 4, row
        assert float(row["error"]) <= float(row["bound"]), row


def test_figure_3_on_a_small_grid(run):
    rows = run({"Study/Refinements": 3, "Study/Q values": 4, "Study/Tolerances": "1e-2, 1e-3"},
               PAPER / "figure3.prm").table("errors.csv")
    fixed = [row for row in rows if row["shift"] == "1"]
    automatic = [row for row in rows if row["tolerance"]]
    euler = [row for row in rows if row["method"] == "implicit euler"]
    assert (len(fixed), len(euler)) == (59, 5)
    assert float(euler[0]["error"]) == pytest.approx(1.056976, rel=2e-3)
    for row in automatic:
        assert float(row["error"]) <= float(row["bound"])
        assert float(row["error"]) < float(fixed[int(row["solves"]) - 1]["error"])


def test_figure_4(run):
    results = run({"Mesh/Refinements": 2}, PAPER / "figure4.prm")
    assert [time for time, _ in results.index()] == [0.5, 3.5]


@pytest.mark.slow
@pytest.mark.parametrize("column", ["error", "euclidean_error"])
def test_figure_5_on_the_coarse_mesh(run, column):
    ranks = 1 if column == "error" else 2
    results = run({"Study/Refinements": 4}, PAPER / "figure5.prm", ranks=ranks)
    found = ratios(results, "slit_reference.csv",
                   lambda row: (row.get("dofs") or row["nodes"], row["q"], row["n"]), column)
    significant = [ratio for ratio, row in found if float(row["error"]) > 1e-7]
    assert significant == pytest.approx([1] * 16, rel=0.01)


@pytest.mark.slow
def test_rates_of_the_theorem_and_stalling_of_polynomials(run):
    results = run({"Study/Refinements": "1, 3"}, PAPER / "rates.prm")
    rates = [row for row in results.table("rates.csv")
             if row["method"] == "resolvent" and row["dofs"] == "16129"]
    assert len(rates) == 12
    for row in rates:
        assert float(row["fitted_rate"]) >= float(row["theorem_rate"]), row
    last = {(row["method"], row["dofs"]): float(row["error"]) for row in results.table("errors.csv")
            if (row["q"], row["j"], row["n"]) == ("2", "0", "40")}
    assert last["polynomial krylov", "16129"] > 100 * last["polynomial krylov", "961"]
    assert last["polynomial krylov", "16129"] > 10 * last["resolvent", "16129"]


@pytest.mark.parametrize("problem", [
    {"Problem/Equation": "heat"}, {"Problem/Equation": "schroedinger"},
    {"Problem/Initial velocity": "x"}, {"Problem/Damping": 1}])
def test_krylov_study_of_a_users_problem(run, problem):
    """Two methods that share nothing must both converge to the reference."""
    methods = "resolvent" if "Problem/Damping" in problem else "resolvent, chebyshev"
    rows = run({**problem, "Problem/Initial value": "exp(x*y)", "Mesh/Cells": 4, "Time/End": 0.02,
                "Study/Type": "krylov", "Study/Phi indices": "0, 1, 3", "Study/Dimension": 40,
                "Study/Methods": methods, "Study/Shifts": 8}).table("errors.csv")
    last = {(row["method"], row["j"]): float(row["error"]) for row in rows}
    assert len(last) == 3 * len(methods.split(",")) and max(last.values()) < 1e-8


@pytest.mark.slow
def test_grading_restores_the_order_at_the_slit(run):
    rows = run({"Study/Refinements": "0, 1, 2, 3"},
               ROOT / "prm/slit_refinement.prm").table("refinement.csv")
    orders = {row["mesh"]: float(row["h1_order"]) for row in rows if row["refinements"] == "2"}
    assert orders["uniform"] < 1 and orders["graded"] > 1.7
