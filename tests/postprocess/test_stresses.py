"""Stresses where materials meet."""

import numpy as np
import pytest
from vtkmodules.util.numpy_support import vtk_to_numpy

from meshing import mesh_from
from program import point_array, read_snapshot

STRIPS = """
SetFactory("OpenCASCADE");
Rectangle(1) = {0, 0, 0, 10, 1}; Rectangle(2) = {0, 1, 0, 10, 1}; Coherence;
Physical Surface("steel") = {1}; Physical Surface("resin") = {2};
Physical Curve("held") = Curve In BoundingBox{-0.1, -0.1, -1, 0.1, 2.1, 1};
Physical Curve("floor") = Curve In BoundingBox{-0.1, -0.1, -1, 10.1, 0.1, 1};
Physical Curve("pulled") = Curve In BoundingBox{9.9, -0.1, -1, 10.1, 2.1, 1};
Mesh.MeshSizeMax = 0.6;
"""


@pytest.mark.parametrize("ranks", [1, 3])
def test_bonded_strips_keep_their_own_stresses(run, tmp_path, ranks):
    results = run({
        "Mesh/File": mesh_from(tmp_path, STRIPS), "Mesh/Degree": 2, "Study/Type": "steady",
        "Problem/Equation": "elasticity", "Problem/Geometry": "plane stress",
        "Problem/Youngs modulus": "steel: 210e3; resin: 3e3",
        "Problem/Symmetry boundaries": "held, floor", "Problem/Dirichlet boundaries": "pulled",
        "Problem/Dirichlet value": "[0.01, free]", "Output/Final state": "true",
        "Output/Probes": "5.1, 0.999; 5.1, 1; 5.1, 1.001"}, ranks=ranks)
    probes = results.columns("probes.csv")
    assert [probes["stress_xx_1"], probes["stress_xx_3"]] == pytest.approx([210, 3])
    for stresses in results.state()["stress_xx"], probes["stress_xx_2"]:
        assert np.minimum(abs(stresses - 210), abs(stresses - 3)).max() < 1e-6

    grid = read_snapshot(results.index()[0][1])
    cells = vtk_to_numpy(grid.GetCells().GetConnectivityArray()).reshape(-1, 6)
    points = vtk_to_numpy(grid.GetPoints().GetData())
    is_steel = points[cells, 1].mean(axis=1) < 1
    assert point_array(grid, "von_mises")[cells] == \
        pytest.approx(np.where(is_steel, 210, 3)[:, None] * np.ones(6))
    assert point_array(grid, "u")[:, 0] == pytest.approx(1e-3 * points[:, 0], abs=1e-12)
