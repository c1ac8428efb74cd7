"""Meshes as people have them."""

import subprocess

import numpy as np
import pytest

from program import DATA, QUADRILATERALS, ROOT, largest_difference, read_snapshot, shared

BUMP = {"Problem/Initial value": "exp(-(x-0.2)^2 - 2*y^2 - z^2)", "Time/End": 0.2,
        "Output/Final state": "true", "Solver/Tolerance": 1e-8}
PUBLIC = ["annulus", "box", "cylinder_stokes", "internal", "mixedtriquad", "oriented_squares",
          "quadratic_tri", "square", "tagged_gmsh4"]


@pytest.mark.parametrize("name", PUBLIC)
@pytest.mark.parametrize("equation, kept", [("wave", "energy"), ("heat", "integral")])
def test_public_meshes(run, name, equation, kept):
    settings = {**BUMP, "Mesh/File": shared(f"meshes/public/{name}.msh"),
                "Problem/Equation": equation}
    both = [run(settings, ranks=ranks) for ranks in (1, 2)]
    for results in both:
        history = results.columns("history.csv")[kept]
        assert history[-1] == pytest.approx(history[0], rel=1e-10)
    assert largest_difference(*both) < 1e-5
    assert "straightened" not in both[1].process.stderr


def assert_holds_exactly(run, exact, settings, ranks=1):
    """`exact` solves the heat equation and lies in the space of the elements."""
    results = run({"Problem/Equation": "heat", "Problem/Dirichlet boundaries": "all",
                   "Problem/Dirichlet value": exact, "Problem/Initial value": exact,
                   "Problem/Exact solution": exact, "Solver/Tolerance": 1e-9, **settings},
                  ranks=ranks)
    assert results["h1_error"] < 1e-7
    return results


@pytest.mark.parametrize("name", ["box", "mixedtriquad", "annulus"])
def test_public_meshes_hold_a_quadratic_when_refined(run, name):
    assert_holds_exactly(run, "x^2 + x*y - 2*y^2 + y*z + 3*x - 2*t", {
        "Mesh/File": shared(f"meshes/public/{name}.msh"), "Mesh/Refinements": 1, "Mesh/Degree": 2})


def gmsh(geometry, path, *flags):
    subprocess.run(["gmsh", "-3", geometry, "-o", path, *flags], check=True, capture_output=True)
    return path


@pytest.mark.slow
def test_all_of_gmshs_ways_to_save_give_one_result(run, tmp_path):
    settings = {**BUMP, "Problem/Density": "soft: 1; 6: 3", "Mesh/Refinements": 1,
                "Problem/Dirichlet boundaries": "right side"}
    clean = run({**settings, "Mesh/File": DATA / "two_materials_41.msh"})
    text = (DATA / "two_materials_22.msh").read_text()
    (tmp_path / "windows é.MSH").write_bytes(text.replace("\n", "\r\n").strip().encode("utf-16"))
    (tmp_path / "unused.msh").write_text(text.replace("$Nodes\n15\n", "$Nodes\n16\n99 7 7 7\n"))
    geometry = DATA / "two_materials.geo"
    for path in [DATA / "two_materials_22_binary.msh", DATA / "two_materials_41_binary.msh",
                 tmp_path / "windows é.MSH", tmp_path / "unused.msh",
                 gmsh(geometry, tmp_path / "second.msh", "-order", "2"),
                 gmsh(geometry, tmp_path / "all.msh", "-save_all", "-save_parametric")]:
        assert largest_difference(clean, run({**settings, "Mesh/File": path})) < 1e-7, path


def test_an_unstructured_mixed_mesh_can_be_refined(run, tmp_path):
    (tmp_path / "disk.geo").write_text(
        'SetFactory("OpenCASCADE"); Disk(1) = {0, 0, 0, 1}; Recombine Surface{1};'
        "Mesh.RecombinationAlgorithm = 0;\n")
    results = assert_holds_exactly(run, "x^2 + x*y - 2*y^2 - 2*t", {
        "Mesh/File": gmsh(tmp_path / "disk.geo", tmp_path / "disk.msh"), "Mesh/Degree": 2,
        "Mesh/Refinements": 2}, ranks=2)
    grid = read_snapshot(results.index()[0][1])
    assert len({grid.GetCellType(k) for k in range(grid.GetNumberOfCells())}) == 2


def test_hexahedra_from_gmsh(run, tmp_path):
    (tmp_path / "cube.geo").write_text(
        'SetFactory("OpenCASCADE"); Box(1) = {0, 0, 0, 1, 1, 1};'
        "Mesh.MeshSizeMin = 2; Mesh.SubdivisionAlgorithm = 2;\n")
    assert_holds_exactly(run, "x^2 + x*y - 2*y^2 + y*z - 2*t", {
        "Mesh/File": gmsh(tmp_path / "cube.geo", tmp_path / "cube.msh"), "Mesh/Degree": 3,
        "Problem/Dirichlet boundaries": 0}, ranks=2)


UCD = """6 3 0 0 0
1 0 0 0\n2 1 0 0\n3 2 0 0\n4 0 1 0\n5 1 1 0\n6 2 1 0
1 1 quad 1 2 5 4\n2 2 quad 2 3 6 5\n3 7 line 1 4
"""
ABAQUS = """*HEADING\ntwo squares\n*NODE
1, 0, 0, 0\n2, 1, 0, 0\n3, 2, 0, 0\n4, 0, 1, 0\n5, 1, 1, 0\n6, 2, 1, 0
*ELEMENT, TYPE=S4R, ELSET=EB1\n1, 1, 2, 5, 4\n*ELEMENT, TYPE=S4R, ELSET=EB2\n2, 2, 3, 6, 5
*SURFACE, NAME=SS7\n1, S4
"""


@pytest.mark.slow
@pytest.mark.parametrize("text", [UCD, ABAQUS])
def test_ucd_and_abaqus(run, tmp_path, text):
    (tmp_path / "mesh.inp").write_text(text)
    settings = {**BUMP, "Mesh/Refinements": 2}
    read = run({**settings, "Mesh/File": "mesh.inp", "Problem/Density": "1: 1; 2: 3",
                "Problem/Dirichlet boundaries": 7}, ranks=2)
    built = run({**settings, "Mesh/Upper corner": "2, 1", "Mesh/Cells": "2, 1",
                 "Problem/Density": "x < 1 ? 1 : 3", "Problem/Dirichlet boundaries": "left"})
    assert largest_difference(read, built) < 1e-6
    for damaged in [text[:length] for length in range(5, len(text), 25)] \
            + [text.replace(" 5", " 500000000"), text.replace("6 3 0", "6000000000 3 0")]:
        (tmp_path / "mesh.inp").write_text(damaged)
        results = run({"Mesh/File": "mesh.inp"}, flags=["--check"], status=None, timeout=30)
        assert results.process.returncode == 0 or "mesh.inp" in results.message()


def test_separate_pieces_drift_separately(run, tmp_path):
    (tmp_path / "two.geo").write_text(
        'SetFactory("OpenCASCADE"); Disk(1) = {0, 0, 0, 1}; Disk(2) = {3, 0, 0, 1};\n')
    state = run({"Mesh/File": gmsh(tmp_path / "two.geo", tmp_path / "two.msh"),
                 "Problem/Initial value": "x > 1.5", "Problem/Initial velocity": "x > 1.5 ? 2 : -1",
                 "Solver/Method": "resolvent", "Output/Final state": "true"}, ranks=3).state()
    assert state["u"] == pytest.approx(np.where(state["x"] > 1.5, 3, -1), abs=1e-9)


def test_opening_a_mesh_runs_no_script(run, tmp_path):
    script = f'Printf("ran") > "{tmp_path}/ran";\n'
    (tmp_path / "script.msh").write_text(script)
    assert "never run" in run({"Mesh/File": "script.msh"}, status=2).message()
    (tmp_path / "mesh.msh").write_bytes(QUADRILATERALS.read_bytes())
    (tmp_path / "mesh.msh.opt").write_text(script)
    run({"Mesh/File": "mesh.msh"})
    assert not (tmp_path / "ran").exists()


@pytest.mark.parametrize("name", ["slit_trapezoid", "slit_quadrilaterals"])
def test_shipped_geometries_have_the_area_of_the_slit_trapezoid(run, tmp_path, name):
    shipped = ROOT / f"meshes/{name}.msh"
    for path in (shipped, gmsh(shipped.with_suffix(".geo"), tmp_path / "new.msh")):
        results = run({"Mesh/File": path, "Problem/Equation": "heat", "Problem/Initial value": 1})
        assert results["norm_final"]**2 == pytest.approx(48 - 1.6)
