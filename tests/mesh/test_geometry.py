"""Curved and mixed cells, meshes in any plane, and tags inside the domain."""

import math

import numpy as np
import pytest
from meshing import integral, mesh_from, steady
from program import DATA, read_snapshot

DISK = """SetFactory("OpenCASCADE"); Disk(1) = {{0, 0, 0, 0.3}}; Physical Surface(1) = {{1}};
Physical Curve("rim") = {{1}}; Mesh.MeshSizeMin = {0}; Mesh.MeshSizeMax = {0};"""
ZERO = 2.404825557695773
CYLINDER = """SetFactory("OpenCASCADE"); Disk(1) = {0, 0, 0, 1}; Mesh.MeshSizeMax = 0.5;
Mesh.MeshSizeMin = 0.5; %s Extrude {0, 0, 1} { Surface{1}; %s }"""
LAYERS = "Layers{2}; Recombine;"
MIXED = "Recombine Surface{1}; Mesh.RecombinationAlgorithm = 0;"


def drum_frequency(run, mesh, refinements):
    """From the phase of the lowest mode after ten and a quarter periods."""
    exact = ZERO / 0.3 * math.sqrt(3000 / 0.26) / (2 * math.pi)
    end = 10.25 / exact
    results = run({"Problem/Density": 0.26, "Problem/Diffusion": 3000,
                   "Problem/Dirichlet boundaries": "rim",
                   "Problem/Initial value": f"j0({ZERO}/0.3 * sqrt(x^2 + y^2))",
                   "Mesh/File": mesh, "Mesh/Degree": 2, "Mesh/Refinements": refinements,
                   "Time/End": end, "Solver/Norm": "l2", "Solver/Tolerance": 1e-6,
                   "Output/Integrals": f"mode: u * j0({ZERO}/0.3 * sqrt(x^2 + y^2))"})
    first, last = results.columns("quantities.csv")["integral_mode"]
    return exact - math.asin(last / first) / (2 * math.pi * end)


@pytest.mark.slow
def test_the_drum_converges_at_fourth_order_and_keeps_its_shape_when_refined(run, tmp_path):
    errors = [drum_frequency(run, mesh_from(tmp_path, DISK.format(size), "-order", 2), 0)
              / 137.04286 - 1 for size in (0.12, 0.06, 0.03)]
    assert min(np.log2(np.divide(errors[:-1], errors[1:]))) > 3.5
    coarse = mesh_from(tmp_path, DISK.format(0.06), "-order", 2)
    assert drum_frequency(run, coarse, 2) == pytest.approx(137.04286, rel=1e-5)


@pytest.mark.parametrize("geometry, flags", [
    (CYLINDER % ("", ""), ["-order", 2]), (CYLINDER % ("", ""), ["-order", 3]),
    (CYLINDER % ("", LAYERS), ["-order", 2]), (CYLINDER % (MIXED, LAYERS), ["-order", 2]),
    (CYLINDER % ("Mesh.SubdivisionAlgorithm = 2;", ""), ["-order", 2]),
    (CYLINDER % (MIXED + "Mesh.SecondOrderIncomplete = 1;", LAYERS), ["-order", 2])])
def test_curved_solids_have_one_volume_at_every_level(run, tmp_path, geometry, flags):
    mesh = mesh_from(tmp_path, geometry, *flags)
    coarse = integral(run, mesh)
    assert coarse == pytest.approx(math.pi, rel=1e-3)
    assert integral(run, mesh, settings={"Mesh/Refinements": 1}, ranks=2) \
        == pytest.approx(coarse, rel=1e-10)


@pytest.mark.parametrize("shapes, more", [("", {}), (MIXED, {}),
                                          ("Mesh.SubdivisionAlgorithm = 1;",
                                           {"Mesh/Grading": "x > 0"})])
def test_a_curved_robin_wall_and_a_probe_on_it(run, tmp_path, shapes, more):
    results = steady(run, {
        "Mesh/File": mesh_from(tmp_path, DISK.format(0.08) + shapes, "-order", 2), "Mesh/Degree": 2,
        "Mesh/Refinements": 1, "Problem/Source": 4, "Problem/Robin boundaries": "rim",
        "Problem/Robin coefficient": 2, "Output/Probes": "0.3*cos(1), 0.3*sin(1)",
        "Problem/Exact solution": "0.39 - x^2 - y^2", **more}, ranks=2)
    assert results["l2_error"] < 1e-5
    assert float(results.table("probes.csv")[0]["u_1"]) == pytest.approx(0.3, rel=1e-4)
    assert results["quantities"]["flux_rim"] == pytest.approx(-0.36 * math.pi, rel=1e-4)


def test_hexahedra_pyramids_and_tetrahedra_together_hold_a_quadratic(run, tmp_path):
    mesh = mesh_from(tmp_path, """SetFactory("OpenCASCADE"); Box(1) = {0, 0, 0, 1, 1, 1};
        Box(2) = {1, 0, 0, 1, 1, 1}; Coherence; Transfinite Curve{:} = 3;
        Transfinite Surface{1:6}; Recombine Surface{1:6}; Transfinite Volume{1};""")
    exact = "x^2 + x*y - 2*y^2 + z^2 + y*z"
    results = steady(run, {"Mesh/File": mesh, "Mesh/Degree": 2, "Mesh/Refinements": 1,
                           "Problem/Dirichlet boundaries": "all", "Problem/Dirichlet value": exact,
                           "Problem/Exact solution": exact}, ranks=2)
    assert results["h1_error"] < 1e-8 and "cut into tetrahedra" in results.process.stderr


def test_a_tilted_plate_keeps_the_coordinates_of_its_file(run):
    results = steady(run, {
        "Mesh/File": DATA / "files/tilted.inp", "Mesh/Refinements": 2, "Mesh/Degree": 2,
        "Problem/Diffusion": "[1, 2, 2]", "Problem/Source": "-2 - 4*0.64",
        "Problem/Dirichlet boundaries": "all", "Problem/Dirichlet value": "x^2 + z^2",
        "Output/Probes": "0.5, 0.3, 0.4", "Output/Final state": "true"})
    state = results.state()
    assert state["u"] == pytest.approx(state["x"]**2 + state["z"]**2)
    assert float(results.table("probes.csv")[0]["u_1"]) == pytest.approx(0.41)
    assert read_snapshot(results.index()[0][1]).GetBounds() == pytest.approx((0, 1, 0, 0.6, 0, 0.8))


@pytest.mark.parametrize("ranks, mesh", [(1, {}), (2, {"Mesh/Refinements": 2, "Mesh/Degree": 3}),
                                         (3, {"Mesh/Grading": "3 * (x > 1.01) * (y < 0.3)"})])
@pytest.mark.parametrize("condition, value, inflow", [
    ({"Problem/Neumann value": "wire: 5"}, 5, 5),
    ({"Problem/Dirichlet boundaries": "left, wire", "Problem/Dirichlet value": "wire: 2"}, 2, 2),
    ({"Problem/Robin boundaries": "wire", "Problem/Robin coefficient": 3,
      "Problem/Robin value": 12}, 3, 3)])
def test_conditions_on_an_inner_face(run, ranks, mesh, condition, value, inflow):
    results = steady(run, {"Mesh/File": DATA / "files/inner_line.msh", **mesh,
                           "Problem/Dirichlet boundaries": "left", **condition,
                           "Problem/Exact solution": f"{value} * min(x, 1)"}, ranks=ranks)
    assert results["l2_error"] < 1e-9
    assert results["quantities"]["flux_wire"] == pytest.approx(inflow)


def test_all_and_a_default_leave_inner_faces_alone_and_a_name_does_not(run):
    def heat(value):
        return run({"Problem/Equation": "heat", "Mesh/File": DATA / "files/inner_line.msh",
                    "Problem/Neumann value": value}).columns("history.csv")["integral"][-1]
    assert [heat("1"), heat("all: 1"), heat("heaters: 1")] == pytest.approx([6, 6, 2])


@pytest.mark.parametrize("cells", ["", "Transfinite Curve{:} = 3; Transfinite Surface{:};"
                                   "Recombine Surface{:}; Transfinite Volume{1};"])
def test_sources_and_springs_on_lines_and_points_of_a_solid(run, tmp_path, cells):
    mesh = mesh_from(tmp_path, """SetFactory("OpenCASCADE"); Box(1) = {0, 0, 0, 1, 1, 2};
        Physical Volume(1) = {1}; Physical Curve("edge", 1) = {1}; Physical Point("tip", 1) = {8};
        Physical Curve("pipe", 2) = {5}; Mesh.MeshSizeMin = 0.7;""" + cells)
    found = steady(run, {"Mesh/File": mesh, "Mesh/Refinements": 1,
                         "Problem/Neumann value": "edge: 3*z^2; tip: 7",
                         "Problem/Robin boundaries": "pipe", "Problem/Robin coefficient": 5,
                         "Output/Integrals": "level on pipe: u"}, ranks=2)["quantities"]
    assert [found[name] for name in ("flux_edge", "flux_tip", "flux_pipe", "integral_level")] \
        == pytest.approx([8, 7, -15, 3])
