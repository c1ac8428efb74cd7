"""Tensors, convection and bodies of revolution, against problems with known answers."""

import numpy as np
import pytest

HEAT = {"Problem/Equation": "heat", "Mesh/Degree": 2, "Output/Snapshots": "false",
        "Solver/Tolerance": 1e-6}
on_each_mesh = pytest.mark.parametrize("simplices, ranks", [
    (False, 1), (False, 2), (True, 1), (True, 2)])


def mesh(simplices, graded_where):
    if simplices:
        return {"Mesh/Simplices": "true", "Mesh/Refinements": 1}
    return {"Mesh/Grading": graded_where}


def last_probe(results):
    return float(results.table("probes.csv")[-1]["u_1"])


@on_each_mesh
@pytest.mark.parametrize("diffusion", ["[7, 0.8]", "[[3.9, 3.1], [3.1, 3.9]]"])
def test_an_orthotropic_spot_along_the_axes_and_turned(run, diffusion, simplices, ranks):
    results = run({**HEAT, **mesh(simplices, "x^2 + y^2 < 0.02^2"), "Problem/Density": 1.6e6,
                   "Problem/Diffusion": diffusion, "Mesh/Cells": 32, "Time/End": 10,
                   "Problem/Initial value": "exp(-(x^2 + y^2) / 0.005^2)", "Output/Probes": "0, 0",
                   "Mesh/Lower corner": "-0.04, -0.04", "Mesh/Upper corner": "0.04, 0.04"},
                  ranks=ranks)
    assert last_probe(results) == pytest.approx(0.263523, rel=1e-3)


@on_each_mesh
def test_the_front_of_ogata_and_banks(run, simplices, ranks):
    results = run({**HEAT, **mesh(simplices, "2 * (x < 0.1)"), "Problem/Diffusion": 0.01,
                   "Problem/Velocity": "[1, 0]", "Problem/Dirichlet boundaries": "left",
                   "Problem/Dirichlet value": 1, "Mesh/Upper corner": "2.5, 0.02",
                   "Mesh/Cells": "150, 1", "Time/End": 1.4, "Output/Probes": "1.4, 0.01",
                   "Solver/Tolerance": 1e-5}, ranks=ranks)
    assert last_probe(results) == pytest.approx(0.523757, rel=1e-3)
    assert "too coarse" not in results.process.stderr


@on_each_mesh
def test_the_quenched_cylinder_of_nafems(run, simplices, ranks):
    results = run({**HEAT, **mesh(simplices, "2 * (x > 0.28 || abs(y - 0.2) > 0.18)"),
                   "Problem/Geometry": "axisymmetric", "Problem/Diffusion": 52,
                   "Problem/Density": "7850 * 460", "Problem/Dirichlet value": 1000,
                   "Problem/Dirichlet boundaries": "right, top, bottom", "Mesh/Cells": "24, 32",
                   "Mesh/Upper corner": "0.3, 0.4", "Time/End": 190, "Output/Probes": "0.1, 0.3"},
                  ranks=ranks)
    assert last_probe(results) == pytest.approx(186.485, rel=1e-3)


def test_a_body_of_revolution_takes_up_its_sources_and_fluxes(run):
    results = run({**HEAT, "Problem/Geometry": "axisymmetric", "Mesh/Upper corner": "2, 3",
                   "Problem/Source": 1, "Problem/Neumann value": "right: 5; top: 7",
                   "Problem/Point sources": "1, 1: 11", "Time/End": 1})
    expected = np.pi * 4 * 3 + 5 * 2 * np.pi * 2 * 3 + 7 * np.pi * 4 + 11
    assert float(results.table("history.csv")[-1]["integral"]) == pytest.approx(expected, rel=1e-5)
    assert "note" not in results.process.stderr


def test_a_coarse_mesh_is_stabilised_and_the_run_says_so(run):
    results = run({**HEAT, "Mesh/Degree": 1, "Mesh/Upper corner": 1, "Mesh/Cells": 20,
                   "Problem/Diffusion": 1e-4, "Problem/Velocity": "[1]", "Time/End": 20,
                   "Problem/Dirichlet boundaries": "all", "Problem/Dirichlet value": "left: 1",
                   "Output/Final state": "true"})
    assert np.abs(results.state()["u"][:-1] - 1).max() < 1e-5
    assert "raised by a factor of up to 2.5e+02" in results.process.stderr


def test_the_energy_with_convection_counts_the_prescribed_values(run):
    results = run({**HEAT, "Mesh/Upper corner": 1, "Problem/Velocity": 3, "Problem/Source": 3,
                   "Problem/Dirichlet boundaries": "all", "Problem/Dirichlet value": "x",
                   "Problem/Initial value": "x"})
    assert float(results.table("history.csv")[-1]["energy"]) == pytest.approx((1 + 3 / 2) / 2)


@pytest.mark.parametrize("settings, words", [
    ({"Problem/Diffusion": "[1, 2, 3]"}, "Diffusion: '[1, 2, 3]' has 3 entries"),
    ({"Problem/Diffusion": "[[1, 0.5], [0, 1]]"}, "must be symmetric"),
    ({"Problem/Diffusion": "[[1, 2], [2, 1]]"}, "must be positive definite"),
    ({"Problem/Diffusion": "[[1, 0], 1]"}, "square brackets"),
    ({"Problem/Diffusion": "[1, 2"}, "square brackets"),
    ({"Problem/Velocity": "1, 0"}, "square brackets"),
    ({"Problem/Velocity": "[1, 0]", "Problem/Equation": "wave"}, "only the heat equation"),
    ({"Problem/Velocity": "[1, 0]", "Problem/Diffusion": 0.01}, "where it enters"),
    ({"Problem/Geometry": "axisymmetric", "Mesh/Lower corner": "-1, 0"}, "x >= 0"),
    ({"Problem/Geometry": "axisymmetric", "Mesh/Upper corner": "1, 1, 1"}, "is 3D"),
    ({"Problem/Geometry": "axisymmetric", "Mesh/Mass matrix": "lumped"}, "no mass on the axis")])
def test_bad_input_is_named(run, settings, words):
    assert words in run({**HEAT, "Problem/Initial value": "x", **settings}, status=2).message()
