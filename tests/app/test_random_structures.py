"""Seeded solids against dense solutions: error <= bound <= tolerance, in time and in sweeps.

RESOLVENT_SEEDS=first:last runs the seeds from first up to, but without, last. The program rounds
its matrices as it assembles them, so the reference is uncertain by some times what it moves when
each of its numbers is changed in the last place. Only a tolerance near that may be refused.
"""

import copy

import numpy as np
import pytest
from scipy.spatial import KDTree
from vtkmodules.util.numpy_support import vtk_to_numpy

from dense_solution import Solution, sensitivity
from program import point_array, read_snapshot, seeds
from random_structure import Structure

SEEDS = seeds(60)
UNCERTAINTY = 10
REFUSAL_MARGIN = 1000


def read_fields(results, structure, names):
    """The times, and each snapshot in the order and in the axes of the dense system."""
    times, paths = zip(*results.index())
    grids, d = [read_snapshot(path) for path in paths], structure.dimension
    points = vtk_to_numpy(grids[0].GetPoints().GetData())[:, :d] @ structure.turn
    order = KDTree(points).query(structure.points)[1]
    return np.array(times), [
        np.array([(point_array(grid, name)[order, :d] @ structure.turn).ravel() for grid in grids])
        for name in names]


def check_transient(results, structure):
    system, norm = structure.system, structure.norm
    solution = Solution(system)
    largest = solution.largest_norm(norm)
    times, fields = read_fields(results, structure, ["u", "v"])
    noise = sensitivity(solution, times, norm)
    if results["status"] != "success":
        assert structure.tolerance * largest < REFUSAL_MARGIN * noise.max(), results.message()
        return
    assert len(times) == 7
    exact = solution.states(times)
    errors = system.norm(np.hstack(fields) - exact, norm)
    uncertainty = UNCERTAINTY * noise + 4 * system.rounding_of(exact, norm)
    assert results["error_bound"] <= structure.tolerance
    assert np.all(errors <= results["error_bound"] * results["norm_largest"] + uncertainty)
    assert results["norm_largest"] <= 1.05 * Solution(system, float).largest_norm(norm, 32)


def check_sweep(results, structure):
    def norm(u, angular):
        matrix = structure.mass if structure.norm == "l2" \
            else structure.stiffness + angular**2 * structure.mass
        return np.sqrt(abs(u.conj() @ matrix @ u))

    def shaken(seed):
        other = copy.copy(structure)
        system = structure.system.disturbed(np.random.default_rng(seed))
        other.mass, other.stiffness, other.damping = system.mass, system.stiffness, system.damping
        return other

    neighbours = [shaken(seed) for seed in range(4)]
    _, (real, imaginary) = read_fields(results, structure, ["u", "u_imag"])
    rows = results.columns("frequency.csv")
    assert len(rows) == len(real) == len(structure.angular)
    assert (results["status"] == "success") == (rows["error_bound"].max() <= structure.tolerance)
    for row, angular, found in zip(rows, structure.angular, real + 1j * imaginary):
        exact = structure.response(angular)
        size = norm(exact, angular)
        noise = max(1e-15, *(norm(other.response(angular) - exact, angular) / size
                             for other in neighbours))
        assert norm(found - exact, angular) / size <= row["error_bound"] + UNCERTAINTY * noise
        assert row["error_bound"] <= max(structure.tolerance, REFUSAL_MARGIN**2 * noise), angular
        assert row["norm"] == pytest.approx(norm(found, angular), rel=1e-6 + REFUSAL_MARGIN * noise)
        at_probe = structure.turn @ exact[-structure.dimension:]
        for axis, value in zip("xyz", at_probe):
            seen = row[f"amplitude_u_{axis}_1"] * np.exp(1j * np.radians(row[f"phase_u_{axis}_1"]))
            slack = (UNCERTAINTY * noise + 1e-12) * np.abs(exact).max()
            assert abs(seen - value) <= row[f"bound_u_{axis}_1"] + slack


@pytest.mark.parametrize("seed", SEEDS)
def test_a_random_structure(seed, run, tmp_path):
    structure = Structure(seed)
    print(structure)
    results = run(base=structure.write(tmp_path), status=None)
    assert (results.folder / "summary.json").exists(), results.process.stderr
    (check_sweep if structure.is_sweep else check_transient)(results, structure)
