"""One slab of two materials in each format that a library reads, and damaged copies of it."""

import random

import meshio
import numpy as np
import pytest
from meshing import integral, mesh_from, steady
from program import DATA

SLAB = """SetFactory("OpenCASCADE"); Box(1) = {0, 0, 0, 1, 1, 1}; Box(2) = {1, 0, 0, 2, 1, 1};
Coherence; Mesh.MeshSizeMin = 1; Physical Volume("soft", 1) = {1}; Physical Volume("hard", 2) = {2};
Physical Surface("hot", 3) = Surface In BoundingBox{-1, -1, -1, 0.1, 2, 2};
Physical Surface("cold", 4) = Surface In BoundingBox{2.9, -1, -1, 4, 2, 2};"""
NUMBERS = ("1", "2", "3", "4")
NAMES = ("soft", "hard", "hot", "cold")


def write_exodus(source, path):
    """With node sets, which is how most codes mark a boundary."""
    from netCDF4 import Dataset
    tags = source.cell_data_dict["gmsh:physical"]
    with Dataset(path, "w", format="NETCDF3_64BIT_OFFSET") as file:
        file.setncatts({"api_version": np.float32(5.1), "version": np.float32(5.1), "title": "slab",
                        "floating_point_word_size": np.int32(8), "file_size": np.int32(1)})

        def add(name, values, **dimensions):
            for dimension, length in dimensions.items():
                if dimension not in file.dimensions:
                    file.createDimension(dimension, length)
            variable = file.createVariable(name, values.dtype, tuple(dimensions))
            variable[:] = values
            return variable

        for name, length in {"num_dim": 3, "num_elem": len(tags["tetra"]), "time_step": None,
                             "len_string": 33, "len_line": 81, "four": 4}.items():
            file.createDimension(name, length)
        file.createVariable("time_whole", "f8", ("time_step",))
        for axis, values in zip("xyz", source.points.T):
            add("coord" + axis, values, num_nodes=len(values))
        for prefix, dimension, ids in (("eb", "num_el_blk", [1, 2]),
                                       ("ns", "num_node_sets", [3, 4])):
            add(prefix + "_status", np.int32([1, 1]), **{dimension: 2})
            add(prefix + "_prop1", np.int32(ids), **{dimension: 2}).setncattr("name", "ID")
        for k in (1, 2):
            cells = np.int32(source.cells_dict["tetra"][tags["tetra"] == k] + 1)
            add(f"connect{k}", cells, **{f"num_el_in_blk{k}": len(cells),
                                         f"num_nod_per_el{k}": 4}).elem_type = "TETRA"
            faces = source.cells_dict["triangle"][tags["triangle"] == k + 2]
            nodes = np.int32(np.unique(faces) + 1)
            add(f"node_ns{k}", nodes, **{f"num_nod_ns{k}": len(nodes)})


def slab_as(folder, name):
    if name.endswith((".unv", ".bdf", ".mesh", ".inp", ".vtk")):
        options = "Mesh.SaveElementTagType = 2; Mesh.BdfFieldFormat = 2;"
        return mesh_from(folder, SLAB + options, name=name)
    source = meshio.read(mesh_from(folder, SLAB), "gmsh")
    tags = source.cell_data_dict["gmsh:physical"]
    mesh = meshio.Mesh(source.points, source.cells_dict,
                       cell_data={"material": [tags[kind] for kind in source.cells_dict]})
    if name.endswith(".med"):
        mesh.cell_data = {"cell_tags": [-each for each in mesh.cell_data["material"]]}
        mesh.cell_tags = {-1 - k: [group] for k, group in enumerate(NAMES)}
    if name.endswith(".e"):
        write_exodus(source, folder / name)
    else:
        meshio.write(folder / name, mesh)
    return folder / name


FORMATS = [("a.vtk", NUMBERS), ("a.vtu", NUMBERS), ("a.xdmf", NUMBERS), ("a.e", NUMBERS),
           ("a.med", NAMES), ("a.unv", NAMES), ("a.mesh", NUMBERS), ("a.bdf", NUMBERS),
           ("a.inp", NAMES)]


@pytest.mark.parametrize("name, labels", FORMATS)
def test_each_format_keeps_its_tags(run, tmp_path, name, labels):
    soft, hard, hot, cold = labels
    found = steady(run, {"Mesh/File": slab_as(tmp_path, name),
                         "Problem/Diffusion": f"{soft}: 1; {hard}: 4",
                         "Problem/Dirichlet boundaries": f"{hot}, {cold}",
                         "Problem/Dirichlet value": f"{hot}: 3"}, ranks=2)["quantities"]
    assert found["flux_" + hot] == pytest.approx(2, rel=1e-6)


@pytest.mark.parametrize("name", [name for name, _ in FORMATS])
def test_damaged_files_end_in_a_result_or_an_error(run, tmp_path, name):
    path = slab_as(tmp_path, name)
    whole = path.read_bytes()
    generator = random.Random(1)
    mutated = bytearray(whole)
    for _ in range(3):
        mutated[generator.randrange(len(whole))] = generator.randrange(256)
    for damaged in (whole[:len(whole) // 3], bytes(mutated)):
        path.write_bytes(damaged)
        results = run({"Mesh/File": path}, flags=["--check"], status=None, timeout=40)
        if results.process.returncode != 0:
            assert name in results.message()
        elif len(damaged) < len(whole):
            assert "cut off" in results.process.stderr


@pytest.mark.parametrize("flags", [["-format", "msh1"], ["-format", "msh40"], ["-part", 3],
                                   ["-part", 3, "-part_ghosts", "-bin"],
                                   ["-part", 3, "-format", "msh22"],
                                   ["-format", "msh22", "-save_parametric"]])
def test_older_and_partitioned_gmsh_files(run, tmp_path, flags):
    found = steady(run, {"Mesh/File": mesh_from(tmp_path, SLAB, *flags),
                         "Problem/Diffusion": "1: 1; 2: 4", "Problem/Dirichlet boundaries": "3, 4",
                         "Problem/Dirichlet value": "3: 3"})["quantities"]
    assert found.get("flux_hot", found.get("flux_3")) == pytest.approx(2)


@pytest.mark.parametrize("name, text, words", [
    ("part.stl", "solid a\n", "surface in STL"), ("part.xyz", "1 2 3\n", "format of this file"),
    ("part.mesh", "MFEM mesh v1.0\n", "MFEM")])
def test_other_formats_are_named(run, tmp_path, name, text, words):
    (tmp_path / name).write_text(text)
    assert words in run({"Mesh/File": name}, status=2).message()


def test_a_file_name_stays_text_and_no_module_beside_it_is_run(run, tmp_path):
    path = tmp_path / "a'; touch ran; $(touch ran).vtk"
    path.write_bytes((DATA / "files/triangle.vtk").read_bytes())
    (tmp_path / "numpy.py").write_text(f"open('{tmp_path}/ran', 'w')")
    assert integral(run, path) == pytest.approx(0.5)
    assert not (tmp_path / "ran").exists()


def test_nastran_nodes_in_a_cylindrical_system_that_stands_in_another(run, tmp_path):
    (tmp_path / "a.bdf").write_text("""CORD2R,1,,5.,0.,0.,6.,0.,0.
,5.,1.,0.
CORD2C  2       1       0.      0.      1.      0.      0.      2.      +A
+A      1.      0.      1.
GRDSET,,2
GRID,1,,0.,0.,0.
GRID,2,,2.,0.,0.
GRID*   3               2               3.D0            9.+1
*       0.
GRID,4,0,10.,0.,0.
CTETRA,1,,1,2,3,4
""")
    # The corners are (6, 0, 0), (6, 2, 0), (6, 0, 3) and (10, 0, 0).
    assert integral(run, tmp_path / "a.bdf", "x + 10*y + 100*z") == pytest.approx(4 * 87)
