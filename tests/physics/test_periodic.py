"""Periodic boundaries, named in pairs or declared by Gmsh."""

import subprocess

import numpy as np
import pytest

from program import largest_difference

PHASE = "2*pi*(x + y - sqrt(2)*t)"
WAVE = {"Problem/Initial value": f"sin({PHASE})", "Problem/Exact solution": f"sin({PHASE})",
        "Problem/Initial velocity": f"-2*pi*sqrt(2)*cos({PHASE})", "Time/End": 1,
        "Mesh/Degree": 2, "Output/Final state": "true", "Output/Snapshots": "false"}
BOTH_WAYS = {"Problem/Periodic boundaries": "left = right; bottom = top"}
SQUARE = """Point(1) = {0, 0, 0, 0.02}; Point(2) = {1, 0, 0, 0.03}; Point(3) = {1, 1, 0, 0.03};
Point(4) = {0, 1, 0, 0.03}; Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {4, 3}; Line(4) = {1, 4};
Curve Loop(1) = {1, 2, -3, -4}; Plane Surface(1) = {1};
"""
PERIODIC = """Periodic Curve{2} = {4} Translate{1, 0, 0};
Periodic Curve{3} = {1} Translate{0, 1, 0};
"""
NAMES = """Physical Curve("left") = {4}; Physical Curve("right") = {2};
Physical Curve("bottom") = {1}; Physical Curve("top") = {3}; Physical Surface("body") = {1};
"""


def meshed(folder, script, *options):
    (folder / "mesh.geo").write_text(script)
    subprocess.run(["gmsh", "-2", *options, folder / "mesh.geo", "-o", folder / "mesh.msh"],
                   check=True, capture_output=True)
    return {"Mesh/File": folder / "mesh.msh"}


def wave_error(results):
    state = results.state()
    return np.abs(state["u"] - np.sin(2 * np.pi * (state["x"] + state["y"] - np.sqrt(2)))).max()


@pytest.mark.parametrize("ranks", [1, 2])
@pytest.mark.parametrize("mesh", [
    {"Mesh/Simplices": "true", "Mesh/Cells": 12, "Mesh/Refinements": 2},
    {"Mesh/Cells": 24, "Mesh/Grading": "2 * (x < 0.1 && y > 0.9)"}], ids=["triangles", "graded"])
def test_a_wave_goes_round_a_box(run, mesh, ranks):
    assert wave_error(run({**WAVE, **BOTH_WAYS, **mesh}, ranks=ranks)) < 1e-3


@pytest.mark.slow
@pytest.mark.parametrize("pairs, script, options", [
    ("mesh", "", []), ("mesh", NAMES, ["-bin"]), ("mesh", "", ["-format", "msh22"]),
    ("right = left; bottom = top", NAMES, ["-format", "msh22", "-bin"])],
    ids=["4.1", "4.1 binary", "2.2", "2.2 binary, by name"])
def test_gmsh_declares_the_pairs(run, tmp_path, pairs, script, options):
    mesh = meshed(tmp_path, SQUARE + PERIODIC + script, *options)
    assert wave_error(run({**WAVE, **mesh, "Problem/Periodic boundaries": pairs})) < 1e-3


def test_a_declaration_alone_changes_nothing_but_gives_a_note(run, tmp_path):
    results = run({**WAVE, **meshed(tmp_path, SQUARE + PERIODIC), "Mesh/Degree": 1})
    assert wave_error(results) > 0.1
    assert "Periodic boundaries = mesh" in results.process.stderr


def test_a_sector_stands_for_the_whole_by_rotation(run, tmp_path):
    mesh = meshed(tmp_path, SQUARE + NAMES
                  + "Periodic Curve{4} = {1} Rotate{{0, 0, 1}, {0, 0, 0}, Pi/2};\n")
    # A quarter turn keeps this field, and neither axis is a mirror of it.
    field = "(sin(pi*x)*sin(2*pi*y) - sin(2*pi*x)*sin(pi*y)) * exp(-5*pi^2*t)"
    state = run({**mesh, "Problem/Equation": "heat", "Problem/Initial value": field,
                 "Problem/Periodic boundaries": "bottom = left", "Mesh/Degree": 2,
                 "Problem/Dirichlet boundaries": "all", "Time/End": 0.02,
                 "Output/Final state": "true"}).state()
    x, y = np.pi * state["x"], np.pi * state["y"]
    expected = (np.sin(x) * np.sin(2 * y) - np.sin(2 * x) * np.sin(y)) * np.exp(-0.1 * np.pi**2)
    assert np.abs(state["u"] - expected).max() < 1e-3


@pytest.mark.slow
@pytest.mark.parametrize("mesh", [
    {"Mesh/Simplices": "true"}, {"Mesh/Grading": "2 * (x + y + z < 0.4)"}])
def test_a_periodic_duct_is_the_same_on_three_ranks(run, mesh):
    settings = {**mesh, "Problem/Equation": "heat", "Mesh/Upper corner": "1, 1, 1",
                "Mesh/Cells": 4, "Mesh/Degree": 2, "Problem/Velocity": "[1, 0, 0.5]",
                "Problem/Periodic boundaries": "left = right; back = front", "Time/End": 0.05,
                "Problem/Dirichlet boundaries": "all", "Problem/Dirichlet value": "y",
                "Problem/Initial value": "y + sin(pi*y) * sin(2*pi*(x + z))",
                "Solver/Tolerance": 1e-8, "Output/Final state": "true"}
    serial = run(settings)
    assert largest_difference(serial, run(settings, ranks=3)) < 1e-6
    state = serial.state()
    assert np.array_equal(state["u"][state["x"] == 0].round(12),
                          state["u"][state["x"] == 1].round(12))


@pytest.mark.parametrize("settings, words", [
    ({"Problem/Periodic boundaries": "left, right"}, "expected pairs"),
    ({"Problem/Periodic boundaries": "left = left"}, "on both sides"),
    ({"Problem/Periodic boundaries": "left = top"}, "do not match"),
    ({"Problem/Periodic boundaries": "mesh"}, "declares no boundary periodic"),
    ({**BOTH_WAYS, "Problem/Dirichlet boundaries": "left"}, "already has another condition")])
def test_bad_pairs_are_named(run, settings, words):
    assert words in run({**WAVE, **settings}, status=2).message()


def test_sides_that_are_meshed_differently_are_refused(run, tmp_path):
    settings = {**WAVE, **BOTH_WAYS, **meshed(tmp_path, SQUARE + NAMES)}
    assert "mesh them alike" in run(settings, status=2).message()


def test_an_odd_declaration_does_not_refuse_the_mesh(run, tmp_path):
    mesh = meshed(tmp_path, SQUARE)
    with open(mesh["Mesh/File"], "a") as file:
        file.write("$Periodic\n1\n1 2 4\nanother dialect\n$EndPeriodic\n")
    assert "periodic" not in run({**WAVE, **mesh, "Mesh/Degree": 1}).process.stderr
