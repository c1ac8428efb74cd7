"""Every run says which error its figure covers, and that the mesh's error is not in it."""

import math

import pytest

from program import ROOT

DRUM = {"Problem/Equation": "wave", "Problem/Initial value": "sin(pi*x)*sin(pi*y)",
        "Problem/Dirichlet boundaries": "left, right, bottom, top", "Output/Probes": "0.5, 0.5",
        "Time/End": 20}
HEATED = {"Problem/Equation": "heat", "Problem/Source": 1, "Problem/Dirichlet boundaries": "left",
          "Mesh/Cells": 4}


def test_a_tiny_bound_is_not_offered_as_the_accuracy_of_a_probe(run):
    coarse, finer = run(DRUM), run({**DRUM, "Mesh/Refinements": 1})
    exact = math.cos(math.sqrt(2) * math.pi * 20)
    values = [results.columns("probes.csv")["u_1"][-1] for results in (coarse, finer)]
    assert abs(values[0] - exact) > 0.05 > 100 * coarse["probe_error_bounds"]["u_1"]
    printed = coarse.process.stdout
    assert "the bound is on the error in time; the mesh's error is not in it" in printed
    assert "(in time only)" in printed
    # The comparison that the run advises shows most of the true error.
    assert "compare with a run at Mesh/Refinements = 1" in printed
    assert values[0] - values[1] == pytest.approx(values[0] - exact, rel=0.3)


@pytest.mark.parametrize("settings, start", [
    ({"Problem/Nonlinearity": "-u^3"}, "the estimate is on the error in time"),
    ({"Problem/Source": 0, "Problem/Initial value": "x", "Solver/Method": "crank-nicolson",
      "Solver/Step": 0.1}, "the step decides the error in time"),
    ({"Study/Type": "steady"}, "the estimate is on the error of the solves"),
    ({"Study/Type": "modes"}, "the residual measures the eigensolver's error"),
    ({"Study/Type": "frequency", "Study/Frequencies": 1}, "the bound is on the error of the sweep"),
    ({"Study/Type": "refinement"}, "the tolerance is on the error in time")])
def test_each_analysis_names_its_own_error(run, settings, start):
    assert f"{start}; the mesh's error is not in it" in run({**HEATED, **settings}).process.stdout


def test_matrices_get_no_advice_to_refine(run):
    printed = run({}, ROOT / "prm/chain.prm").process.stdout
    assert "mesh or model behind the matrices is not in it" in printed
    assert "Refinements" not in printed
