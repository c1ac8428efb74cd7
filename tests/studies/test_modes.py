"""Modes of every equation and discretisation, against closed forms and dense eigenvalues."""

import numpy as np
import pytest
import scipy.io
import scipy.linalg
import scipy.sparse

from meshing import mesh_from
from program import point_array, read_snapshot

MODES = {"Study/Type": "modes"}
HELD = {**MODES, "Problem/Dirichlet boundaries": "all"}


def lowest_sums(values, dimension, count):
    return np.sort(sum(np.meshgrid(*[values] * dimension)), axis=None)[:count]


@pytest.mark.parametrize("ranks, solver", [(1, "auto"), (2, "auto")])
def test_a_cube_has_all_its_repeated_rates(run, ranks, solver):
    angles = np.pi * np.arange(1, 14) / 14
    rates = 6 * 14**2 * (1 - np.cos(angles)) / (2 + np.cos(angles))
    rows = run({**HELD, "Problem/Equation": "heat", "Mesh/Upper corner": "1, 1, 1",
                "Mesh/Cells": 14, "Study/Modes": 26, "Solver/Linear solver": solver},
               ranks=ranks).columns("modes.csv")
    assert rows["rate"] == pytest.approx(lowest_sums(rates, 3, 26), rel=1e-9)
    assert rows["residual"].max() < 1e-7


def test_finite_differences_have_the_frequencies_of_their_stencil(run):
    squares = 4 * 64**2 * np.sin(np.pi * np.arange(1, 64) / 128)**2
    rows = run({**HELD, "Problem/Discretization": "finite differences", "Mesh/Cells": 64}
               ).columns("modes.csv")
    assert rows["frequency"] == pytest.approx(np.sqrt(lowest_sums(squares, 2, 10)) / (2 * np.pi))


@pytest.mark.parametrize("level", [0, -300, 1e7])
def test_an_oscillator_has_its_energies_on_any_level(run, level):
    rows = run({**MODES, "Problem/Equation": "schroedinger", "Problem/Discretization": "fourier",
                "Problem/Reaction": f"x^2 + y^2 + {level}", "Mesh/Lower corner": "-7, -7",
                "Mesh/Upper corner": "7, 7", "Mesh/Cells": 40, "Study/Modes": 6}
               ).columns("modes.csv")
    assert rows["energy"] - level == \
        pytest.approx([2, 4, 4, 6, 6, 6], abs=1e-5 + 1e-10 * abs(level))


def test_a_ring_with_a_uniform_well_begins_at_its_bottom(run):
    rows = run({**MODES, "Problem/Equation": "schroedinger", "Problem/Discretization": "fourier",
                "Problem/Reaction": -50, "Mesh/Upper corner": "2*pi", "Mesh/Cells": 256,
                "Study/Modes": 5}).columns("modes.csv")
    assert rows["energy"] == pytest.approx([-50, -49, -49, -46, -46])


def test_hydrogen_in_its_deep_well(run):
    rows = run({**MODES, "Problem/Equation": "schroedinger", "Problem/Diffusion": 0.5,
                "Problem/Reaction": "-1/x", "Mesh/Upper corner": 80, "Mesh/Cells": 2000,
                "Mesh/Degree": 2, "Problem/Dirichlet boundaries": "all", "Study/Modes": 3}
               ).columns("modes.csv")
    assert rows["energy"] == pytest.approx(-0.5 / np.arange(1, 4)**2, rel=1e-5)


def test_a_flow_round_a_ring_has_complex_rates(run):
    rows = run({**MODES, "Problem/Equation": "heat", "Problem/Velocity": 3, "Mesh/Degree": 3,
                "Problem/Periodic boundaries": "left = right", "Mesh/Upper corner": "2*pi",
                "Mesh/Cells": 100, "Study/Modes": 5}).columns("modes.csv")
    assert rows["rate"] == pytest.approx([0, 1, 1, 4, 4], abs=1e-7)
    assert np.abs(rows["frequency"]) * 2 * np.pi == pytest.approx([0, 3, 3, 6, 6], abs=1e-7)


def test_a_string_has_its_shapes_and_effective_masses(run):
    results = run({**HELD, "Mesh/Upper corner": 2, "Mesh/Cells": 100, "Mesh/Degree": 3,
                   "Problem/Density": 3, "Problem/Damping": 0.6, "Study/Modes": 4,
                   "Output/Probes": 0.5})
    rows, n = results.columns("modes.csv"), np.arange(1, 5)
    assert rows["effective_mass"] == pytest.approx(6 * 8 / (np.pi * n)**2 * (n % 2), abs=1e-8)
    assert rows["damping_ratio"] == pytest.approx(0.1 / (2 * np.pi * rows["frequency"]))
    assert results["whole_mass"] == {"u": pytest.approx(6)}
    assert np.abs(results.columns("probes.csv")["u_1"]) == \
        pytest.approx(np.abs(np.sin(n * np.pi / 4)) / np.sqrt(3), abs=1e-7)
    assert [number for number, _ in results.index()] == [1, 2, 3, 4]
    assert point_array(read_snapshot(results.index()[0][1]), "u").max() == pytest.approx(3**-0.5)


BLOCK = {**MODES, "Problem/Equation": "elasticity", "Problem/Youngs modulus": 70e9,
         "Problem/Density": 2700, "Mesh/Degree": 2, "Mesh/Upper corner": "1, 0.02, 0.02",
         "Mesh/Cells": "20, 1, 1"}


@pytest.mark.parametrize("ranks, solver", [(1, "auto"), (2, "amg")])
def test_a_free_block_has_six_rigid_modes(run, ranks, solver):
    rows = run({**BLOCK, "Solver/Linear solver": solver}, ranks=ranks).columns("modes.csv")
    beam = 4.730041**2 / (2 * np.pi) * 0.02 * np.sqrt(70e9 / 2700 / 12)
    assert np.all(rows["frequency"][:6] == 0)
    assert rows["frequency"][6:8] == pytest.approx([beam, beam], rel=3e-3)
    assert rows["effective_mass_y"][:6].sum() == pytest.approx(2700 * 4e-4)
    assert rows["effective_mass_y"][6:].max() < 1e-12


@pytest.mark.parametrize("settings, count", [
    ({"Problem/Symmetry boundaries": "left"}, 3),
    ({"Problem/Symmetry boundaries": "left, back"}, 1),
    ({"Problem/Periodic boundaries": "left = right"}, 4),
    ({"Problem/Robin boundaries": "left", "Problem/Robin coefficient": 1e6}, 0),
    ({"Mesh/Upper corner": "1, 1", "Mesh/Cells": 6}, 3),
    ({"Mesh/Upper corner": "1, 1", "Mesh/Cells": 6, "Problem/Geometry": "axisymmetric"}, 1),
    ({"Mesh/Lower corner": "5e5, 6e6", "Mesh/Upper corner": "5e5 + 30, 6e6 + 10",
      "Mesh/Cells": 7}, 3)])
def test_supports_take_some_of_the_rigid_modes(run, settings, count):
    frequencies = run({**BLOCK, **settings}).columns("modes.csv")["frequency"]
    assert np.count_nonzero(frequencies == 0) == count


def test_twelve_equal_posts_have_each_mode_twelve_times(run, tmp_path):
    mesh = mesh_from(tmp_path, """
        For k In {1:12}
          Point(1000*k) = {k, 0, 0};
          foot[] = Extrude{0.1, 0, 0}{Point{1000*k}; Layers{1};}; feet[k - 1] = foot[1];
          Extrude{0, 2, 0}{Curve{foot[1]}; Layers{10}; Recombine;}
        EndFor
        Physical Surface("posts") = Surface{:}; Physical Curve("ground") = feet[];""")
    settings = {key: value for key, value in BLOCK.items() if key != "Mesh/Cells"}
    frequencies = run({**settings, "Mesh/File": mesh, "Problem/Dirichlet boundaries": "ground",
                       "Study/Modes": 25}).columns("modes.csv")["frequency"]
    assert frequencies[:24] == pytest.approx(np.repeat(frequencies[[0, 12]], 12), rel=1e-7)
    assert frequencies[12] / frequencies[0] == pytest.approx(6.27, rel=0.02)
    assert frequencies[24] > 2 * frequencies[23]


@pytest.mark.parametrize("size, ranks", [(1, 2), (7, 1), (200, 3)])
@pytest.mark.parametrize("is_complex", [False, True])
def test_matrices_have_their_dense_eigenvalues(run, tmp_path, size, ranks, is_complex):
    """Two equal blocks make each eigenvalue double."""
    random = np.random.default_rng(size)
    factor = random.normal(size=(size, size)) + is_complex * 1j * random.normal(size=(size, size))
    stiffness = np.kron(np.eye(2), factor @ factor.conj().T + 0.1 * np.eye(size))
    mass = np.diag(np.tile(random.uniform(1, 3, size), 2))
    for name, matrix in [("K", stiffness if is_complex else stiffness.real), ("M", mass)]:
        scipy.io.mmwrite(tmp_path / name, scipy.sparse.coo_matrix(matrix), precision=17)
    results = run({**MODES, "Problem/Equation": "schroedinger",
                   "Problem/Discretization": "matrices",
                   "Matrices/Stiffness": tmp_path / "K.mtx", "Matrices/Mass": tmp_path / "M.mtx"},
                  ranks=ranks)
    energies = results.columns("modes.csv")["energy"]
    assert energies == pytest.approx(scipy.linalg.eigvalsh(stiffness, mass)[:10], rel=1e-8)
    shapes = np.array([scipy.io.mmread(results.folder / row["file"])
                       for row in results.table("snapshots.csv")])
    shapes = (shapes @ [1, 1j][:shapes.shape[2]]).T
    assert np.abs(shapes.conj().T @ mass @ shapes - np.eye(len(energies))).max() < 1e-9
    assert np.abs(stiffness @ shapes - mass @ shapes * energies).max() < 1e-5
