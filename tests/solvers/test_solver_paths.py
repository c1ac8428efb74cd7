"""Threads, and AMG on awkward matrices, through the program."""

import pytest

from program import SLIT_WAVE, largest_difference

FINAL = {"Output/Final state": "true", "Output/Snapshots": "false"}
HEAT = {**FINAL, "Problem/Equation": "heat", "Problem/Initial value": "x < 0.41 && y < 0.71",
        "Time/End": 0.1, "Solver/Method": "resolvent", "Solver/Tolerance": 1e-8}


@pytest.mark.parametrize("settings", [
    {"Solver/Linear solver": "direct"}, {"Solver/Linear solver": "amg"},
    {"Problem/Initial velocity": "exp(-4*x^2 - 4*(y-1)^2)"},
    {"Solver/Method": "chebyshev", "Mesh/Mass matrix": "lumped"}])
def test_threads_change_no_digit(run, settings):
    settings = {**FINAL, **settings, "Mesh/Refinements": 5, "Time/End": 0.1,
                "Solver/Tolerance": 1e-2}
    one, two = (run({**settings, "Solver/Threads": count}, SLIT_WAVE) for count in (1, 2))
    assert (one["threads"], two["threads"]) == (1, 2)
    assert one["error_bound"] == two["error_bound"]
    assert largest_difference(one, two) == 0


def test_several_ranks_take_one_thread_each(run):
    assert run({**HEAT, "Mesh/Cells": 4}, ranks=2)["threads"] == 1


@pytest.mark.parametrize("ranks", [1, 3])
@pytest.mark.parametrize("settings", [
    {"Mesh/Cells": 1},
    {"Mesh/Upper corner": 1, "Mesh/Cells": 6000},
    {"Problem/Diffusion": "if(abs(x - 0.5) < 0.25 && abs(y - 0.5) < 0.25, 1e6, 1)",
     "Solver/Tolerance": 1e-6},
    {"Problem/Density": 1e-60, "Problem/Diffusion": 1e-60},
    {"Problem/Density": 1e60, "Problem/Diffusion": 1e60},
    {"Time/End": 1e-9, "Mesh/Mass matrix": "lumped"},
    {"Mesh/Upper corner": "1, 0.2"},
    {"Mesh/Upper corner": "1, 1, 1", "Mesh/Cells": 14, "Mesh/Simplices": "true"}],
    ids=["one cell", "line", "contrast", "tiny", "huge", "diagonal", "thin", "tetrahedra"])
def test_amg_agrees_with_the_factorisation(run, settings, ranks):
    settings = {**HEAT, "Mesh/Cells": 64, **settings}
    amg = run({**settings, "Solver/Linear solver": "amg"}, ranks=ranks)
    direct = run({**settings, "Solver/Linear solver": "direct"})
    assert (amg["linear_solver"], direct["linear_solver"]) == ("amg", "direct")
    assert amg["most_iterations"] <= 100
    assert largest_difference(amg, direct) < 100 * amg["tolerance"]
