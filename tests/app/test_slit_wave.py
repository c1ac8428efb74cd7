"""The main case: its error bound against an independent solution, and its cost."""

import numpy as np
import pytest

from program import QUADRILATERALS, SLIT_WAVE, largest_difference, read_snapshot
from slit_reference import SlitReference

ENDS_ONLY = {"Time/Output interval": 0}
SHORT = {"Time/End": 0.5, "Solver/Tolerance": 1e-3, **ENDS_ONLY}


@pytest.mark.slow
@pytest.mark.parametrize("settings", [
    {},
    {"Solver/Linear solver": "amg", "Problem/Constants": "q=1", "Solver/Tolerance": 1e-2},
    {"Mesh/Refinements": 3, "Solver/Tolerance": 1e-9},
    {"Mesh/Refinements": 3, "Solver/Memory limit": 0.002},
    {"Mesh/Refinements": 3, "Solver/Method": "chebyshev"},
    {"Mesh/Refinements": 2, "Solver/Method": "polynomial krylov"},
])
def test_every_snapshot_is_within_the_bound(run, settings):
    results = run({"Time/Output interval": 0.5, **settings}, SLIT_WAVE)
    grids = [read_snapshot(path) for _, path in results.index()]
    reference = SlitReference(grids[0])
    exact = reference.state(grids[0])
    assert reference.norm(exact) == pytest.approx(1, abs=1e-12)
    errors = []
    for grid in grids[1:]:
        exact = reference.advance(exact, 0.5)
        errors.append(reference.norm(reference.state(grid) - exact))
    print(f"error {max(errors):.3g}, bound {results['error_bound']:.3g}")
    assert max(errors) <= results["error_bound"] <= results["tolerance"]
    if results["method"] == "resolvent":
        assert np.abs(results.columns("history.csv")["norm"] - 1).max() < 1e-8
    if not settings:
        assert (results["dofs"], results["cells"]) == (16032, 31232)
        assert results["error_bound"] <= 10 * max(errors)


@pytest.mark.slow
def test_solves_fall_with_looser_tolerance_and_smoother_data(run):
    def solves(q, tolerance):
        return run({"Problem/Constants": f"q={q}", "Solver/Tolerance": tolerance, **ENDS_ONLY},
                   SLIT_WAVE)["solves"]

    assert solves(3, 1e-2) < solves(3, 1e-3) < solves(3, 1e-4) < solves(1, 1e-4)


@pytest.mark.slow
def test_solves_do_not_grow_with_the_mesh(run):
    fine = run({**SHORT, "Mesh/Refinements": 6, "Output/Snapshots": "false"}, SLIT_WAVE)
    assert fine["dofs"] == 251520
    assert fine["solves"] <= 1.5 * run(SHORT, SLIT_WAVE)["solves"]


@pytest.mark.slow
def test_automatic_shift_is_near_the_best(run):
    best = min(run({**SHORT, "Solver/Shift": shift}, SLIT_WAVE)["solves"]
               for shift in (5, 10, 20, 30, 45, 70))
    assert run(SHORT, SLIT_WAVE)["solves"] <= 1.5 * best


@pytest.mark.slow
def test_snapshots_and_probes_are_nearly_free(run):
    few = run(ENDS_ONLY, SLIT_WAVE)["solves"]
    many = {"Time/Output interval": 3 / 199, "Output/Snapshots": "false"}
    assert run(many, SLIT_WAVE)["solves"] <= 1.2 * few
    probed = run({**ENDS_ONLY, "Output/Probes": "0, 2", "Output/Probe interval": 1e-4}, SLIT_WAVE)
    assert probed["solves"] == few
    assert len(probed.table("probes.csv")) == 30001


@pytest.mark.slow
@pytest.mark.parametrize("mesh", [
    {"Mesh/Refinements": 3},
    {"Mesh/Refinements": 2, "Mesh/Degree": 2},
    {"Mesh/File": QUADRILATERALS, "Mesh/Refinements": 1, "Mesh/Degree": 3,
     "Mesh/Grading points": "-2, 3; 2, 3", "Problem/Dirichlet boundaries": "slit"},
    {"Mesh/File": QUADRILATERALS, "Mesh/Refinements": 2, "Mesh/Grading": "2*(abs(y-2.5) < 0.6)"},
])
def test_one_and_two_ranks_agree(run, mesh):
    settings = {**mesh, **ENDS_ONLY, "Time/End": 0.3, "Solver/Tolerance": 1e-9,
                "Solver/Linear solver": "amg", "Output/Final state": "true"}
    serial, parallel = run(settings, SLIT_WAVE), run(settings, SLIT_WAVE, ranks=2)
    assert len(parallel.state()) == serial["dofs"]
    assert largest_difference(serial, parallel) < 1e-7
    assert parallel["norm_final"] == pytest.approx(1, abs=1e-8)


@pytest.mark.slow
@pytest.mark.parametrize("solver", ["auto", "amg"])
@pytest.mark.parametrize("mesh", [{"Mesh/Simplices": "true"}, {}, {"Mesh/Upper corner": 1}])
def test_ranks_may_own_nothing(run, mesh, solver):
    settings = {**mesh, "Mesh/Cells": 1, "Mesh/Degree": 2, "Problem/Initial value": "x*x + y",
                "Problem/Dirichlet boundaries": "left", "Problem/Dirichlet value": "y",
                "Problem/Source": "sin(t)", "Output/Final state": "true",
                "Solver/Linear solver": solver, "Solver/Tolerance": 1e-9}
    parallel = run(settings, ranks=3)
    assert largest_difference(run(settings), parallel) < 1e-8
    assert read_snapshot(parallel.index()[-1][1]).GetNumberOfPoints() >= parallel["dofs"]


@pytest.mark.slow
@pytest.mark.parametrize("mesh, coarsest", [
    ({}, 3), ({"Mesh/Degree": 2}, 2), ({"Mesh/File": QUADRILATERALS}, 3),
    ({"Mesh/File": QUADRILATERALS, "Mesh/Degree": 4}, 0)])
def test_amg_iterations_stay_bounded(run, mesh, coarsest):
    settings = {**mesh, **ENDS_ONLY, "Solver/Linear solver": "amg", "Solver/Tolerance": 0.9,
                "Solver/Linear tolerance": 1e-10, "Solver/Shift": 1, "Solver/Dimension": 3,
                "Time/End": 0.1, "Output/Snapshots": "false"}
    for refinements in range(coarsest, coarsest + 4):
        results = run({**settings, "Mesh/Refinements": refinements}, SLIT_WAVE)
        print(results["dofs"], results["most_iterations"])
        assert 0 < results["most_iterations"] <= 25
        assert results["setups"] == 1
