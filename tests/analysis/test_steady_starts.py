"""Nonlinear steady states, by themselves and as the start of a run, against closed forms."""

import pytest

PLATE = {"Problem/Equation": "heat", "Mesh/Upper corner": 1, "Mesh/Cells": 8, "Output/Probes": 0.5}
RADIATING = {**PLATE, "Problem/Source": 1000, "Problem/Diffusion": 1e4, "Time/End": 1e-6,
             "Problem/Neumann value": "5.67e-8*(300^4 - u^4)", "Problem/Initial state": "steady"}
HOTTEST = (300**4 + 500 / 5.67e-8)**0.25 + 1000 / 8e4


@pytest.mark.parametrize("value, start, words", [(300, HOTTEST, "first guess"),
                                                 ("5*sin(pi*x)", HOTTEST + 5, "is added")])
def test_a_guess_is_not_added_and_a_disturbance_is(run, value, start, words):
    results = run({**RADIATING, "Problem/Initial value": value})
    assert results.columns("probes.csv")["u_1"][0] == pytest.approx(start, 1e-7)
    assert words in results.process.stderr


@pytest.mark.parametrize("more, ranks", [
    ({}, 1), ({}, 2), ({"Problem/Neumann value": 0, "Problem/Diffusion": "1 + u^2"}, 1),
    ({"Problem/Discretization": "fourier", "Problem/Diffusion": 1, "Problem/Neumann value": 0,
      "Problem/Nonlinearity": "sin(2*pi*x)"}, 1)])
def test_a_level_that_nothing_holds_is_refused(run, more, ranks):
    results = run({**PLATE, "Study/Type": "steady", "Problem/Diffusion": "1 + 0.01*u",
                   "Problem/Neumann value": "left: 1; right: -1", "Problem/Initial value": 20,
                   **more}, status=2, ranks=ranks)
    assert "holds its level" in results.message()
