"""Meshes and factors that ranks share give what one rank gives."""

import pytest

from meshing import mesh_from
from program import largest_difference

HEAT = {"Problem/Equation": "heat", "Problem/Initial value": "exp(-9*(x-0.4)^2 - 9*(y-0.3)^2) + z",
        "Time/End": 0.02, "Solver/Method": "resolvent", "Solver/Tolerance": 1e-9,
        "Output/Final state": "true", "Output/Snapshots": "false"}
TRIANGLES = {"Mesh/Simplices": "true"}
CUBE = {"Mesh/Upper corner": "1, 1, 1"}


def assert_ranks_agree(run, settings, ranks):
    one, several = run({**HEAT, **settings}), run({**HEAT, **settings}, ranks=ranks)
    assert (several["dofs"], several["cells"]) == (one["dofs"], one["cells"])
    assert largest_difference(one, several) < 100 * one["tolerance"]
    return several


@pytest.mark.parametrize("settings, ranks", [
    ({**TRIANGLES, "Mesh/Cells": 1, "Mesh/Refinements": 0}, 3),
    ({**TRIANGLES, "Mesh/Cells": 1, "Mesh/Refinements": 4, "Mesh/Degree": 2}, 3),
    ({**TRIANGLES, **CUBE, "Mesh/Cells": 1, "Mesh/Refinements": 3, "Mesh/Degree": 2,
      "Problem/Dirichlet boundaries": "left"}, 3),
    ({**TRIANGLES, "Mesh/Cells": 3, "Mesh/Refinements": 2,
      "Problem/Periodic boundaries": "left = right"}, 2),
    ({**CUBE, "Mesh/Cells": 1, "Mesh/Refinements": 3, "Mesh/Degree": 2}, 3)],
    ids=["idle rank", "triangles", "tetrahedra", "periodic", "hexahedra"])
def test_a_mesh_that_each_rank_refines_in_part(run, settings, ranks):
    assert_ranks_agree(run, settings, ranks)


def test_curved_triangles_and_quadrilaterals_in_parts(run, tmp_path):
    mesh = mesh_from(tmp_path, """SetFactory("OpenCASCADE"); Disk(1) = {0, 0, 0, 1};
        Mesh.MeshSizeMax = 0.4; Mesh.RecombineAll = 1; Mesh.RecombinationAlgorithm = 0;""",
                     "-order", 2)
    assert_ranks_agree(run, {"Mesh/File": mesh, "Mesh/Refinements": 2, "Mesh/Degree": 2,
                             "Problem/Robin boundaries": "all", "Problem/Robin coefficient": 3}, 3)


@pytest.mark.parametrize("settings, ranks", [
    ({"Mesh/Cells": 80}, 2), ({**TRIANGLES, "Mesh/Cells": 5, "Mesh/Refinements": 4}, 3),
    ({"Mesh/Upper corner": 1, "Mesh/Cells": 3000, "Solver/Tolerance": 1e-7}, 3),
    ({"Mesh/Cells": 50, "Problem/Equation": "wave", "Time/End": 0.3, "Solver/Tolerance": 1e-6}, 2)],
    ids=["quadrilaterals", "triangles", "line", "wave"])
def test_auto_factorises_on_a_few_ranks(run, settings, ranks):
    assert assert_ranks_agree(run, settings, ranks)["linear_solver"] == "direct"


@pytest.mark.parametrize("cells", [TRIANGLES, {**TRIANGLES, **CUBE}, {}, CUBE],
                         ids=["triangles", "tetrahedra", "quadrilaterals", "hexahedra"])
def test_a_checkpoint_moves_between_one_rank_and_several(run, cells):
    settings = {**HEAT, **cells, "Mesh/Cells": 3, "Mesh/Refinements": 1}
    folder = run({**settings, "Time/End": 0.005}).folder
    run({**settings, "Time/End": 0.01}, ranks=2, folder=folder, flags=["--resume"])
    resumed = run(settings, folder=folder, flags=["--resume"])
    assert largest_difference(resumed, run(settings)) < 1e-7
