"""Congruent cells, which share their matrices, against cells that are integrated one by one."""

import pytest

from program import QUADRILATERALS, largest_difference

BOXES = [{"Mesh/Upper corner": corner, "Mesh/Simplices": simplices, "Mesh/Cells": 3,
          "Mesh/Degree": degree}
         for corner, simplices, degree in [
             ("2", "false", 3), ("2, 0.5", "false", 1), ("2, 0.5", "false", 3),
             ("2, 0.5", "true", 2), ("2, 0.5, 1", "false", 2), ("2, 0.5, 1", "true", 1),
             ("2, 0.5, 1", "true", 2)]]
SHEARED = """$MeshFormat\n2.2 0 8\n$EndMeshFormat
$Nodes\n6\n1 0 0 0\n2 2 0.5 0\n3 2.7 1.5 0\n4 0.7 1 0\n5 4 0 0\n6 4 2 0\n$EndNodes
$Elements\n2\n1 3 2 1 1 1 2 3 4\n2 3 2 1 1 2 5 6 3\n$EndElements\n"""


@pytest.mark.parametrize("mesh", BOXES + ["sheared", {"Mesh/File": QUADRILATERALS}])
def test_constants_give_what_quadrature_gives(run, tmp_path, mesh):
    if mesh == "sheared":
        (tmp_path / "sheared.msh").write_text(SHEARED)
        mesh = {"Mesh/File": tmp_path / "sheared.msh", "Mesh/Refinements": 2}
    settings = {**mesh, "Problem/Initial value": "cos(x + 2*y - z)", "Time/End": 0.3,
                "Solver/Method": "crank-nicolson", "Solver/Step": 0.1,
                "Output/Final state": "true", "Output/Snapshots": "false"}
    constants = {"Density": 2, "Diffusion": 1.5, "Reaction": 0.7, "Damping": 0.3}
    direct, integrated = (
        run({**settings, **{f"Problem/{key}": form.format(value)
                            for key, value in constants.items()}})
        for form in ("{}", "if(x < 1e9, {}, 1)"))
    assert direct["norm_final"] < 0.999 * direct["norm_initial"]
    assert largest_difference(direct, integrated) < 1e-11
