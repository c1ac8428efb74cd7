"""Elasticity against closed forms: patches, manufactured solutions, textbooks, free bodies."""

import numpy as np
import pytest
import sympy

from meshing import mesh_from
from program import ROOT, largest_difference, point_array, read_snapshot

STEEL = {"Problem/Equation": "elasticity", "Problem/Youngs modulus": 210e9,
         "Problem/Poisson ratio": 0.3, "Problem/Density": 7850, "Mesh/Degree": 2}
STATIC = {**STEEL, "Study/Type": "steady", "Output/Final state": "true"}
E, NU, RHO = 210e9, 0.3, 7850
X, Y, Z, T = sympy.symbols("x y z t")
GEOMETRIES = ["plane", "plane stress", "axisymmetric", "solid"]
BRACKET = ROOT / "prm/cookbook/bracket.prm"


def as_text(entries):
    return "[" + ", ".join(str(entry).replace("**", "^") for entry in entries) + "]"


def stress_of(u, geometry, modulus=E):
    """In three dimensions, of which the third is the hoop in a body of revolution."""
    gradient = sympy.Matrix([*u, 0][:3]).jacobian([X, Y, Z])
    strain = (gradient + gradient.T) / 2
    if geometry == "axisymmetric":
        strain[2, 2] = sympy.cancel(u[0] / X)
    if geometry == "plane stress":
        strain[2, 2] = -NU / (1 - NU) * strain.trace()
    return modulus / (1 + NU) * (strain + NU / (1 - 2 * NU) * strain.trace() * sympy.eye(3))


def divergence_of(stress, geometry):
    rows = [sum(stress[i, j].diff(axis) for j, axis in enumerate([X, Y, Z])) for i in range(3)]
    if geometry == "axisymmetric":
        rows[0] += (stress[0, 0] - stress[2, 2]) / X
        rows[1] += stress[0, 1] / X
    return sympy.Matrix(rows[:3 if geometry == "solid" else 2])


def with_geometry(geometry):
    return {"Problem/Geometry": "plane" if geometry == "solid" else geometry}


IRREGULAR = """SetFactory("OpenCASCADE"); Rectangle(1) = {0, 0, 0, 2, 1};
Disk(2) = {1.1, 0.45, 0, 0.3};
BooleanFragments{Surface{1}; Delete;}{Surface{2}; Delete;} Mesh.MeshSizeMin = 0.3;"""
EXTRUDED = "Extrude{0, 0, 0.7}{Surface{:}; Layers{2}; %s}"
PATCHES = {
    "triangles": IRREGULAR,
    "quadrilaterals": IRREGULAR + "Mesh.SubdivisionAlgorithm = 1;",
    "mixed": IRREGULAR + "Recombine Surface{2};",
    "curved triangles": IRREGULAR + "Mesh.ElementOrder = 2;",
    "curved quadrilaterals": IRREGULAR + "Mesh.SubdivisionAlgorithm = 1; Mesh.ElementOrder = 2;",
    "tetrahedra": IRREGULAR + EXTRUDED % "",
    "prisms": IRREGULAR + EXTRUDED % "Recombine;",
    "hexahedra": 'SetFactory("OpenCASCADE"); Box(1) = {0, 0, 0, 2, 1, 1}; Mesh.MeshSizeMin = 2;'
                 "Mesh.SubdivisionAlgorithm = 2;",
    "curved tetrahedra": IRREGULAR + EXTRUDED % "" + "Mesh.ElementOrder = 2;"}
SOLID_PATCHES = [name for name in PATCHES if name.endswith(("hedra", "prisms"))]


@pytest.mark.parametrize("cells, geometry", [
    *((name, "solid") for name in SOLID_PATCHES),
    *((name, geometry) for name in PATCHES if name not in SOLID_PATCHES
      for geometry in GEOMETRIES[:3])])
def test_a_patch_has_a_uniform_stress(run, tmp_path, cells, geometry):
    u = {"solid": [1 + 2 * X - Y + 3 * Z, X + 4 * Y - 2 * Z, 2 - X + 5 * Y + Z],
         "axisymmetric": [2 * X, 1 - 3 * Y]}.get(geometry, [1 + 2 * X - Y, 4 * X + 3 * Y])
    u = [entry / 1000 for entry in u]
    stress = stress_of(u, geometry)
    settings = {**STATIC, **with_geometry(geometry),
                "Mesh/File": mesh_from(tmp_path, PATCHES[cells]),
                "Problem/Dirichlet boundaries": "all", "Problem/Dirichlet value": as_text(u)}
    graded = {"Mesh/Grading": "x > 1.7"} if cells in ("quadrilaterals", "hexahedra") else {}
    for degree in [1, 2]:
        state = run({**settings, **graded, "Mesh/Degree": degree}).state()
        for name in [name for name in state.dtype.names if name.startswith("stress")]:
            expected = float(stress["xyz".index(name[-2]), "xyz".index(name[-1])])
            assert np.abs(state[name] - expected).max() < 1e-10 * E / 1000, (name, degree)


@pytest.mark.parametrize("geometry", GEOMETRIES)
@pytest.mark.parametrize("simplices, degree",
                         [(True, 1), (True, 2), (False, 1), (False, 2), (False, 3)])
def test_a_manufactured_motion_converges_at_the_order_of_the_element(run, geometry, simplices,
                                                                     degree):
    """It is damped, graded in stiffness, moved on most sides and pulled on the right."""
    shape = [X * sympy.exp(X * X / 8 + Y), sympy.exp(Y / 2) * sympy.cos(X)]
    if geometry == "solid":
        shape = [shape[0] * (1 + Z), shape[1], sympy.sin(X + Y - Z)]
    u = sympy.Matrix(shape) * (1 + T**2)
    stress = stress_of(u + 0.1 * u.diff(T), geometry, 2 + Y)
    force = 3 * (u.diff(T, 2) + 0.5 * u.diff(T)) - divergence_of(stress, geometry)
    sides = {"solid": "bottom, top, left, back, front",
             "axisymmetric": "bottom, top"}.get(geometry, "bottom, top, left")
    coarse = 2 if geometry == "solid" and degree > 1 else 4
    rows = run({
        **STEEL, **with_geometry(geometry), "Problem/Youngs modulus": "2 + y", "Problem/Density": 3,
        "Problem/Mass damping": 0.5, "Problem/Stiffness damping": 0.1,
        "Problem/Source": as_text(force), "Problem/Initial value": as_text(shape),
        "Problem/Dirichlet boundaries": sides, "Problem/Dirichlet value": as_text(u),
        "Problem/Neumann value": "right: " + as_text(stress[:len(u), 0]),
        "Problem/Exact solution": as_text(u), "Mesh/Upper corner": ", ".join(["1"] * len(u)),
        "Mesh/Cells": coarse, "Mesh/Simplices": simplices, "Mesh/Degree": degree, "Time/End": 0.5,
        "Study/Type": "refinement", "Study/Refinements": "0, 1" if geometry == "solid" else "1, 2"
    }).columns("refinement.csv")
    assert rows["l2_order"][-1] == pytest.approx(degree + 1, abs=0.3)
    assert rows["h1_order"][-1] == pytest.approx(degree, abs=0.2)


SECTOR = """a = 0.1; b = 0.2; p = %r;
Point(1) = {0, 0, 0}; Point(2) = {a*Cos(0.2), a*Sin(0.2), 0};
Point(3) = {b*Cos(0.2), b*Sin(0.2), 0};
Point(4) = {b*Cos(p), b*Sin(p), 0}; Point(5) = {a*Cos(p), a*Sin(p), 0};
Line(1) = {2, 3}; Circle(2) = {3, 1, 4}; Line(3) = {4, 5}; Circle(4) = {5, 1, 2};
Curve Loop(1) = {1:4}; Plane Surface(1) = {1}; Mesh.MeshSizeMax = 0.01; Mesh.ElementOrder = 2;
Physical Surface("wall") = {1}; Physical Curve("bore") = {4}; Physical Curve("first") = {1};
Physical Curve("second") = {3}; Physical Curve("outside") = {2};"""


@pytest.mark.parametrize("ranks", [1, 3])
def test_a_sector_between_inclined_planes_is_lames_cylinder(run, tmp_path, ranks):
    a, b, pressure = 0.1, 0.2, 5e7
    results = run({**STATIC, "Mesh/File": mesh_from(tmp_path, SECTOR % 0.9),
                   "Problem/Pressure": f"bore: {pressure}",
                   "Problem/Symmetry boundaries": "first, second"}, ranks=ranks)
    state, mean = results.state(), pressure * a**2 / (b**2 - a**2)
    r = np.hypot(state["x"], state["y"])
    radial = (1 + NU) / E * mean * ((1 - 2 * NU) * r + b**2 / r)
    assert np.abs(state["u_x"] - radial * state["x"] / r).max() < 1e-4 * radial.max()
    assert np.abs(state["u_y"] - radial * state["y"] / r).max() < 1e-4 * radial.max()
    assert state["stress_zz"] == pytest.approx(2 * NU * mean, rel=0.04)
    forces = results["quantities"]
    assert [forces["reaction_first_x"], forces["reaction_first_y"]] == pytest.approx(
        pressure * a * np.array([np.sin(0.2), -np.cos(0.2)]), rel=1e-9)


def test_a_sphere_under_pressure_has_lames_stress_on_its_axis_too(run, tmp_path):
    geometry = (SECTOR % (np.pi / 2)).replace("(0.2)", "(0)")
    results = run({**STATIC, "Problem/Geometry": "axisymmetric", "Problem/Pressure": "bore: 1e6",
                   "Mesh/File": mesh_from(tmp_path, geometry),
                   "Problem/Symmetry boundaries": "first", "Output/Probes": "0, 0.15; 0.15, 0"})
    radial, hoop = 1e6 / 7 * (1 + np.array([-1, 0.5]) * (0.2 / 0.15)**3)
    row = results.columns("probes.csv")
    assert [row[f"stress_{name}"] for name in ("yy_1", "xx_1", "zz_1", "xx_2", "yy_2", "zz_2")] == \
        pytest.approx([radial, hoop, hoop, radial, hoop, hoop], rel=0.01)
    assert row["von_mises_2"] == pytest.approx(hoop - radial, rel=0.01)
    assert results["quantities"]["reaction_first_y"] == pytest.approx(-1e6 * np.pi * 0.01, rel=1e-9)


def test_a_simply_supported_beam_sags_under_its_weight(run, tmp_path):
    mesh = mesh_from(tmp_path, """
        Point(1) = {0, -0.05, 0}; Point(2) = {0, 0, 0}; Point(3) = {0, 0.05, 0};
        Line(1) = {1, 2}; Line(2) = {2, 3}; Extrude{6, 0, 0}{Curve{1, 2}; Layers{60}; Recombine;}
        Physical Surface("beam") = Surface{:}; Physical Point("pin") = {2};
        Physical Point("roller") = Point In BoundingBox{5, -0.01, -1, 7, 0.01, 1};""")
    results = run({**STATIC, "Mesh/File": mesh, "Problem/Geometry": "plane stress",
                   "Problem/Dirichlet boundaries": "pin, roller", "Output/Probes": "3, -0.05",
                   "Problem/Dirichlet value": "roller: [free, 0]",
                   "Problem/Ground acceleration": "[0, 9.81]"})
    weight, inertia = RHO * 9.81 * 0.1, 0.1**3 / 12
    row, forces = results.columns("probes.csv"), results["quantities"]
    assert row["u_y_1"] == pytest.approx(-5 * weight * 6**4 / (384 * E * inertia), rel=2e-3)
    assert row["stress_xx_1"] == pytest.approx(weight * 6**2 / 8 * 0.05 / inertia, rel=2e-3)
    assert [forces[f"reaction_{name}_y"] for name in ("pin", "roller")] == \
        pytest.approx([3 * weight] * 2, rel=1e-7)
    assert forces["source_y"] == pytest.approx(-6 * weight, rel=1e-12)


BAR = {**STEEL, "Mesh/Upper corner": "2, 0.2, 0.1", "Mesh/Cells": "8, 2, 1"}


def test_reactions_are_shared_where_supports_meet(run):
    """A block between rollers is in uniaxial strain, and a spring bed takes its load."""
    results = run({**BAR, **STATIC, "Problem/Symmetry boundaries": "bottom, top, back, front",
                   "Problem/Dirichlet boundaries": "left", "Problem/Pressure": "right: 1e6"})
    forces, side = results["quantities"], 1e6 * NU / (1 - NU)
    assert [forces[name] for name in ("reaction_left_x", "reaction_bottom_y", "reaction_front_z")] \
        == pytest.approx([1e6 * 0.02, side * 0.2, -side * 0.4], rel=1e-9)
    assert abs(forces["reaction_left_y"]) < 1e-4
    bedded = run({**BAR, **STATIC, "Problem/Robin boundaries": "back", "Problem/Poisson ratio": 0,
                  "Problem/Robin coefficient": 1e7, "Problem/Pressure": "front: 1e3"})
    assert bedded.state()["u_z"].max() == pytest.approx(-1e-4, rel=1e-8)
    assert bedded["quantities"]["reaction_back_z"] == pytest.approx(400, rel=1e-8)


@pytest.mark.parametrize("ranks, solver", [(1, "auto"), (1, "amg"), (2, "auto"), (2, "amg")])
def test_a_free_block_keeps_its_momenta(run, ranks, solver):
    results = run({**BAR, "Problem/Initial velocity": "[1 - 2*y + x^2, 2*x, 3 + 0.5*y*x]",
                   "Time/End": 2, "Output/History interval": 0.25, "Output/Snapshots": "false",
                   "Solver/Linear solver": solver}, ranks=ranks)
    history, mass = results.columns("history.csv"), RHO * 0.04
    assert [history[f"momentum_{axis}"][0] for axis in "xyz"] == \
        pytest.approx(mass * np.array([0.8 + 4 / 3, 2, 3.05]), rel=1e-12)
    for name in ["x", "y", "z", "rx", "ry", "rz"]:
        assert np.ptp(history[f"momentum_{name}"]) < 1e-9 * mass, name


def test_a_loose_part_falls_while_a_held_one_stands(run, tmp_path):
    mesh = mesh_from(tmp_path, """SetFactory("OpenCASCADE");
        Rectangle(1) = {0, 0, 0, 1, 0.2}; Rectangle(2) = {0, 1, 0, 0.3, 0.2};
        Physical Surface("steel") = {1, 2}; Physical Curve("wall") = {4};""")
    row = run({**STEEL, "Mesh/File": mesh, "Problem/Dirichlet boundaries": "wall", "Time/End": 3,
               "Problem/Ground acceleration": "[0, 9.81]", "Output/Probes": "1, 0; 0.1, 1.1"}
              ).columns("probes.csv")[-1]
    assert row["u_y_2"] == pytest.approx(-9.81 * 9 / 2, rel=1e-6)
    assert abs(row["u_y_1"]) < 1e-4


def test_forces_balance_the_change_of_momentum(run):
    forces = run({**BAR, "Problem/Dirichlet boundaries": "left", "Output/Fluxes": "true",
                  "Problem/Dirichlet value": "[0, 1e-4*sin(900*t)^2, 0]", "Time/End": 0.004,
                  "Problem/Stiffness damping": 1e-5,
                  "Problem/Point sources": "1, 0, 0: [0, 500, 0]",
                  "Problem/Absorbing boundaries": "right"})["quantities"]
    assert forces["reaction_left_y"] + forces["reaction_right_y"] + forces["source_y"] == \
        pytest.approx(forces["storage_y"], rel=1e-8)
    assert forces["source_y"] == pytest.approx(500)


@pytest.mark.parametrize("axis, modulus", [(0, E * (1 - NU) / (1 + NU) / (1 - 2 * NU)),
                                           (1, E / 2 / (1 + NU))])
def test_plane_waves_leave_through_an_absorbing_end(run, axis, modulus):
    speed, pulse = np.sqrt(modulus / RHO), ["0", "0"]
    pulse[axis] = f"1e6*exp(-(({speed}*t - 0.3)/0.07)^2)"
    results = run({**STEEL, "Mesh/Upper corner": "1, 0.03", "Mesh/Cells": "60, 2",
                   "Problem/Periodic boundaries": "bottom = top", "Solver/Norm": "energy",
                   "Problem/Absorbing boundaries": "right", "Time/End": 2 / speed,
                   "Problem/Neumann value": "left: " + as_text(pulse),
                   "Output/History interval": 0.25 / speed})
    energies = results.columns("history.csv")["energy"]
    assert energies[3] == pytest.approx(1e12 * 0.03 * 0.07 * np.sqrt(np.pi / 2) / modulus, rel=2e-3)
    assert energies[-1] < 1e-5 * energies[3]


@pytest.mark.slow
def test_the_bracket_bends_as_in_calculix_also_from_an_abaqus_file(run, tmp_path):
    # The figures are those of the stored mesh, and each version of Gmsh would make another.
    deck = mesh_from(tmp_path, f'Merge "{ROOT / "meshes/bracket.msh"}";', "-order", 2,
                     "-string", "Mesh.SecondOrderLinear = 1; Mesh.SaveGroupsOfNodes = 1;",
                     name="bracket.inp")
    for mesh in [{}, {"Mesh/File": deck}]:
        static = run({**mesh, "Study/Type": "steady"}, BRACKET)
        assert static.columns("probes.csv")["u_z_1"] == pytest.approx(-3.017941e-3, rel=1e-6)
        assert static["quantities"]["reaction_clamp_z"] == pytest.approx(600, rel=1e-9)
        assert run({**mesh, "Study/Type": "modes"}, BRACKET).columns("modes.csv")["frequency"] == \
            pytest.approx([142.0845, 246.9447, 593.8773, 1243.940, 1261.178], rel=2e-6)


@pytest.mark.parametrize("end, most", [(0.1, 25), (10, 40)])
def test_the_step_on_the_bracket_takes_few_solves(run, end, most):
    results = run({"Time/End": end, "Time/Output interval": end / 8, "Output/Snapshots": "false"},
                  BRACKET)
    assert results["solves"] <= most and results["error_kind"] == "bound"


@pytest.mark.slow
@pytest.mark.parametrize("solver, most", [("amg", 80), ("boomeramg", 400)])
def test_multigrid_solves_a_solid_with_single_components_held(run, solver, most):
    settings = {**STATIC, "Mesh/Degree": 1, "Mesh/Upper corner": "4, 1, 1",
                "Mesh/Cells": "32, 8, 8",
                "Problem/Dirichlet boundaries": "left", "Problem/Symmetry boundaries": "back",
                "Problem/Neumann value": "right: [0, 1e6, 0]"}
    direct, iterative = run(settings), run({**settings, "Solver/Linear solver": solver}, ranks=2)
    assert np.abs(direct.state()["u_y"] - iterative.state()["u_y"]).max() < 1e-11
    assert 0 < iterative["most_iterations"] <= most


@pytest.mark.slow
def test_a_thin_strip_rings_down_in_spite_of_rounding(run):
    """Its stiffness matrix cancels eleven digits in bending."""
    strip = {**STEEL, "Mesh/Upper corner": "0.5, 0.02, 0.002", "Mesh/Cells": "50, 2, 1",
             "Problem/Dirichlet boundaries": "left", "Problem/Mass damping": 0.5,
             "Output/Probes": "0.5, 0, 0", "Output/Snapshots": "false"}
    modes = run({**strip, "Study/Type": "modes", "Study/Modes": 1, "Solver/Tolerance": 1e-8})
    results = run({**strip, "Problem/Initial state": "steady", "Time/End": 5,
                   "Problem/Neumann value": "right: [0, 0, -1e4*(t < 0)]"})
    rows = results.columns("probes.csv")
    frequency = np.sqrt(modes.columns("modes.csv")["eigenvalue"] - 0.25**2)
    # The first mode of a cantilever has 97% of the deflection under a load at its end.
    first = 0.9707 * np.exp(-0.25 * rows["t"]) * np.cos(frequency * rows["t"])
    assert np.abs(rows["u_z_1"] / rows["u_z_1"][0] - first).max() < 0.04
    assert results["solves"] < 200


@pytest.mark.slow
def test_a_shaken_base_follows_a_long_chirp_as_the_ground_would(run):
    post = {**STEEL, "Problem/Youngs modulus": 3e9, "Problem/Density": 1200, "Time/End": 1,
            "Mesh/Upper corner": "0.01, 0.15", "Mesh/Cells": "1, 12", "Output/Probes": "0, 0.15",
            "Problem/Dirichlet boundaries": "bottom", "Problem/Stiffness damping": 2e-5}
    base = 1e-3 * sympy.sin(2 * sympy.pi * (10 + 100 * T) * T)
    moved = run({**post, "Problem/Dirichlet value": as_text([base, 0])}).columns("probes.csv")
    relative = run({**post, "Problem/Ground acceleration": as_text([base.diff(T, 2), 0]),
                    "Problem/Initial velocity": as_text([-base.diff(T).subs(T, 0), 0])})
    whole = relative.columns("probes.csv")["u_x_1"] + sympy.lambdify(T, base)(moved["t"])
    assert np.abs(moved["u_x_1"] - whole).max() < 1e-3 * np.abs(whole).max()


SHAKEN = {**BAR, "Problem/Dirichlet boundaries": "left", "Problem/Symmetry boundaries": "back",
          "Problem/Ground acceleration": "[0, 5*sin(200*t), 0]", "Solver/Tolerance": 1e-7,
          "Output/Final state": "true", "Time/End": 0.04, "Output/Probes": "1, 0.2, 0.1"}


@pytest.mark.slow
def test_a_run_resumes_on_other_ranks(run):
    whole, half = run(SHAKEN), run({**SHAKEN, "Time/End": 0.02, "Solver/Tolerance": 1e-8}, ranks=2)
    resumed = run(SHAKEN, folder=half.folder, flags=["--resume"], ranks=3)
    for name, tolerance in [("u_y", 1e-6), ("von_mises", 1e-3)]:
        expected = whole.state()[name]
        assert np.abs(resumed.state()[name] - expected).max() < tolerance * np.abs(expected).max()
    assert resumed.columns("probes.csv")["von_mises_1"][-1] == \
        pytest.approx(whole.columns("probes.csv")["von_mises_1"][-1], rel=1e-3)


@pytest.mark.slow
def test_a_body_in_its_steady_state_stays_there(run):
    loaded = {**SHAKEN, "Problem/Ground acceleration": "[0, 9.81, 0]"}
    static = run({**loaded, "Study/Type": "steady"})
    for start in ["steady", static.folder]:
        moved = run({**loaded, "Problem/Initial state": start})
        assert np.abs(moved.state()["u_y"] - static.state()["u_y"]).max() < 1e-10
    assert largest_difference(static, run({**loaded, "Study/Type": "steady"},
                                          program="resolvent_debug")) < 1e-2


def test_snapshots_have_vectors_and_a_tensor(run):
    results = run({**STATIC, "Problem/Dirichlet boundaries": "all", "Mesh/Cells": 2,
                   "Problem/Dirichlet value": "[1e-3*y, 0]"}, ranks=2)
    grid, shear = read_snapshot(results.index()[0][1]), 1e-3 * E / 2 / (1 + NU)
    assert grid.GetPointData().GetVectors().GetName() == "u"
    assert point_array(grid, "v").shape == (grid.GetNumberOfPoints(), 3)
    assert np.abs(point_array(grid, "stress") - [0, 0, 0, shear, 0, 0]).max() < 1e-9 * shear
    assert point_array(grid, "von_mises") == pytest.approx(np.sqrt(3) * shear)


@pytest.mark.parametrize("settings, words", [
    ({"Problem/Poisson ratio": 0.5}, "Poisson ratio: must be above -1 and below 0.5"),
    ({"Problem/Neumann value": "right: 1e6"}, "as in '[0, 0, 1]'"),
    ({"Problem/Source": "[0, 1]"}, "has 2 entries, and the mesh is in 3D"),
    ({"Problem/Neumann value": "left: [1, 0, 0]"}, "would have no effect"),
    ({"Problem/Pressure": "left: 1"}, "would have no effect"),
    ({"Problem/Dirichlet value": "[0, 0, free]"}, "leave 1 rigid motion free"),
    ({"Problem/Geometry": "plane stress"}, "needs a mesh in 2D"),
    ({"Problem/Diffusion": 2}, "has no effect on this Problem/Equation"),
    ({"Problem/Equation": "wave"}, "has no effect on this Problem/Equation"),
    ({"Problem/Discretization": "fourier"}, "elasticity needs finite elements"),
    ({"Mesh/Upper corner": 1, "Mesh/Cells": 4}, "a rod is the wave equation")])
def test_a_mistake_is_named(run, settings, words):
    results = run({**BAR, **STATIC, "Problem/Dirichlet boundaries": "left", **settings}, status=2)
    assert words in results.message()


def test_a_curved_face_is_no_plane_of_symmetry(run, tmp_path):
    results = run({**STATIC, "Mesh/File": mesh_from(tmp_path, SECTOR % 0.9),
                   "Problem/Symmetry boundaries": "outside"}, status=2, ranks=2)
    assert "outside" in results.message() and "is curved" in results.message()
