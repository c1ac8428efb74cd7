"""Threads, and AMG on awkward matrices, through the program."""

import pytest

from program import SLIT_WAVE, largest_difference

FINAL = {"Output/Final state": "true", "Output/Snapshots": "false"}
HEAT = {**FINAL, "Problem/Equation": "heat", "Problem/Initial value": "x < 0.41 && y < 0.71",
        "Time/End": 0.1, "Solver/Method": "resolvent", "Solver/Tolerance": 1e-8}


@pytest.mark.slow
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


@pytest.mark.parametrize("ranks", [1, 2])
@pytest.mark.parametrize("solver", ["ml", "boomeramg", "direct"])
@pytest.mark.parametrize("problem", [
    {}, {"Problem/Equation": "schroedinger", "Time/End": 1e-3,
         "Problem/Initial value": "cos(pi*x) + cos(2*pi*y)"},
    {"Problem/Velocity": "[5, 0]", "Problem/Dirichlet boundaries": "left"}],
    ids=["symmetric", "complex", "unsymmetric"])
def test_each_library_solves_each_kind_of_system(run, problem, solver, ranks):
    settings = {**HEAT, "Mesh/Cells": 50, **problem}
    results = run({**settings, "Solver/Linear solver": solver}, ranks=ranks)
    assert results["linear_solver"] == solver
    assert largest_difference(results, run(settings)) < 100 * results["tolerance"]


@pytest.mark.parametrize("ranks", [1, 2])
def test_amg_copes_with_long_thin_cells(run, ranks):
    results = run({**HEAT, "Mesh/Upper corner": "1, 0.02", "Mesh/Cells": 256,
                   "Solver/Linear solver": "amg", "Solver/Tolerance": 1e-6}, ranks=ranks)
    assert 0 < results["most_iterations"] <= 40


@pytest.mark.slow
@pytest.mark.parametrize("corner, cells, solver", [("1, 1, 0.02", "150, 150, 3", "direct"),
                                                   ("1, 1, 1", 48, "amg")], ids=["plate", "cube"])
def test_a_thin_body_is_factorised_and_a_thick_one_of_its_size_is_not(run, corner, cells, solver):
    results = run({**HEAT, "Mesh/Upper corner": corner, "Mesh/Cells": cells,
                   "Solver/Tolerance": 1e-2, "Output/Final state": "false"})
    assert results["linear_solver"] == solver
