"""Every term of the equation has its column in the balance."""

import numpy as np
import pytest


def imbalance(row, axis=""):
    def total(*stems):
        return sum(float(value) for name, value in row.items()
                   if name.startswith(stems) and name.endswith(axis))
    gains = total("flux", "reaction", "load", "source")
    return gains - total("storage", "absorption", "convection")


def test_what_a_flow_carries_out(run):
    """For 10 u' = u'' + 1, the flux at the inlet is (exp(-10) - 1)/10."""
    quantities = run({"Problem/Equation": "heat", "Problem/Velocity": "[10]", "Problem/Source": 1,
                      "Problem/Dirichlet boundaries": "left", "Mesh/Upper corner": 1,
                      "Mesh/Cells": 50, "Mesh/Degree": 2, "Study/Type": "steady"})["quantities"]
    assert quantities["convection"] == pytest.approx(0.9 + np.exp(-10) / 10, 1e-7)
    assert imbalance(quantities) == pytest.approx(0, abs=1e-11)


def test_what_a_reaction_takes(run):
    quantities = run({"Problem/Equation": "heat", "Problem/Reaction": 4, "Mesh/Upper corner": 1,
                      "Problem/Dirichlet boundaries": "left", "Problem/Dirichlet value": 1,
                      "Mesh/Degree": 3, "Study/Type": "steady"})["quantities"]
    assert quantities["absorption"] == pytest.approx(2 * np.tanh(2), 1e-8)


@pytest.mark.parametrize("ranks", [1, 2])
@pytest.mark.parametrize("terms, axis", [
    ({"Problem/Equation": "heat", "Problem/Velocity": "[3 + y, 0]", "Problem/Reaction": "1 + u^2",
      "Problem/Source": 20}, ""),
    ({"Problem/Damping": "1 + x", "Problem/Reaction": "y", "Problem/Source": 5,
      "Problem/Absorbing boundaries": "right"}, ""),
    ({"Problem/Equation": "elasticity", "Problem/Mass damping": 2, "Problem/Source": "[1, 5]",
      "Problem/Stiffness damping": 0.1, "Problem/Absorbing boundaries": "right"}, "_y")])
def test_the_balance_closes_in_time_with_hanging_nodes(run, terms, axis, ranks):
    last = run({**terms, "Problem/Dirichlet boundaries": "left", "Problem/Robin boundaries": "top",
                "Problem/Robin coefficient": 2, "Mesh/Cells": 4, "Mesh/Grading": "x + y > 1.6",
                "Time/End": 0.5, "Output/Fluxes": "true"}, ranks=ranks).table("quantities.csv")[-1]
    assert float(last["absorption" + axis]) > 0.1
    assert imbalance(last, axis) == pytest.approx(0, abs=1e-9)
