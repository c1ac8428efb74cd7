"""Abaqus and CalculiX input, and the small files of tests/data/files."""

import math

import pytest
from meshing import VOLUME, integral, steady
from program import DATA

FILES = DATA / "files"
CUBE = """*Part, name=Block\n*Node
1,0,0,0\n2,1,0,0\n3,1,1,0\n4,0,1,0\n5,0,0,1\n6,1,0,1\n7,1,1,1\n8,0,1,1
*Element, type=DC3D8\n10, 1,2,3,4,5,6,7,8\n*Elset, elset=Body, generate\n10, 10, 1
*Nset, nset=Foot\n1,2,3,4,\n*Solid Section, elset=Body, material="Mild steel"\n,\n*End Part
"""


@pytest.mark.parametrize("name, measure", [
    ("comment.inp", 2), ("include.inp", 2), ("two_parts.inp", 3), ("two_instances.inp", 2),
    ("f3d8.inp", 30), ("tilted.inp", 1), ("axisymmetric.inp", 3 * math.pi),
    ("ends_after_elements.inp", 2), ("node_print.inp", 2), ("gmsh_export.inp", 2),
    ("dc3d4.inp", 1 / 6), ("c3d10.inp", 1 / 6), ("cps3.inp", 0.5), ("cps6.inp", 0.5),
    ("c3d20.inp", 30), ("old_names.msh", 0.5), ("comment.ucd", 1), ("triangle.vtk", 0.5),
    ("version1.msh", 0.5), ("meshio_default.msh", 0.5), ("xz_plane.msh", 0.5), ("prism.msh", 0.5),
    ("hex_pyramid.msh", 4 / 3), ("version40.msh", 2), ("partitioned.msh", 2)])
def test_each_file_has_its_measure(run, name, measure):
    assert integral(run, FILES / name) == pytest.approx(measure, rel=1e-12)


def test_a_curve_in_space_is_refused_by_name(run):
    assert "curve in space" in run({"Mesh/File": FILES / "bent_wire.inp"}, status=2).message()


@pytest.mark.parametrize("name, of, expected", [
    ("moved_instance.inp", "x", 10.5), ("old_names.msh", "plate: 2", 1),
    ("tilted.inp", "z", 0.4), ("xz_plane.msh", "z + y", 1 / 6)])
def test_places_and_names_keep_their_meaning(run, name, of, expected):
    assert integral(run, FILES / name, of) == pytest.approx(expected)


def test_sets_and_surfaces_are_names(run):
    found = steady(run, {"Mesh/File": FILES / "named_sets.inp", "Mesh/Refinements": 1,
                         "Problem/Diffusion": "steel: 1; copper: 3",
                         "Problem/Dirichlet boundaries": "hot, cold",
                         "Problem/Dirichlet value": "hot: 4; cold: 0"})["quantities"]
    assert (found["flux_hot"], found["flux_cold"]) == pytest.approx((3, -3))


@pytest.mark.parametrize("label", ["SS7", "7"])
def test_a_surface_follows_the_numbers_of_its_elements(run, label):
    found = steady(run, {"Mesh/File": FILES / "reordered.inp",
                         "Problem/Dirichlet boundaries": label,
                         "Output/Integrals": f"place on {label}: x"})["quantities"]
    assert found["integral_place"] == pytest.approx(0.5)


def test_instances_are_moved_then_turned_and_keep_their_sets(run, tmp_path):
    (tmp_path / "two.inp").write_text(CUBE + """*Assembly, name=A
*Instance, name=Block-1, part=Block\n*End Instance
*Instance, name=Block-2, part=block\n 3., 0., 0.\n 0.,0.,0., 0.,0.,2., 90.\n*End Instance
*Elset, elset=_Lid_S2, internal, instance=Block-2\n10,\n*Surface, type=ELEMENT,\n name=Lid
_Lid_S2, S2\n*End Assembly\n*Material, name="Mild steel"\n*Conductivity\n50.,\n""")
    results = steady(run, {
        "Mesh/File": "two.inp", "Problem/Diffusion": "mild steel: 2",
        "Problem/Dirichlet boundaries": "foot", "Problem/Neumann value": "lid: 6",
        "Output/Probes": "-0.5, 3.5, 1; 0.5, 0.5, 1", "Output/Material means": "true"})
    probes, found = results.table("probes.csv")[0], results["quantities"]
    assert (float(probes["u_1"]), float(probes["u_2"])) == pytest.approx((3, 0))
    assert (found["flux_Block-2.Foot"], found["mean_Block-2"]) == pytest.approx((-6, 1.5))
    assert results.process.stderr.count("passed over") == 1


@pytest.mark.parametrize("text, words", [
    ("*Include, input=bad.inp\n", "include itself"), ("*Include, input=gone.inp\n", "bad.inp:1"),
    ("*Node\n1,0,0\n*Element, type=CPS3\n1,1,2,3\n", "uses node 2"),
    ("*Node\n1,0,0\n*Ngen\n1,5\n", "*NGEN"), ("*Node\n1,0;5,0\n", "bad.inp:2"),
    (CUBE[:-10], "cut off"), ("*Node\n1,0,0\n*Element, type=MASS\n1,1\n", "MASS")])
def test_bad_decks_are_refused(run, tmp_path, text, words):
    (tmp_path / "bad.inp").write_text(text)
    assert words in run({"Mesh/File": "bad.inp"}, ranks=2, status=2, timeout=30).message()


@pytest.mark.parametrize("name, words", [("unwelded.msh", "without sharing nodes"),
                                         ("periodic.msh", "declares periodic")])
def test_what_may_not_be_meant_gets_a_note(run, name, words):
    assert words in run({"Mesh/File": FILES / name}, VOLUME).process.stderr
    assert words not in run({"Mesh/File": FILES / "partitioned.msh"}, VOLUME).process.stderr
