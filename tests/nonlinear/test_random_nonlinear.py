"""Seeded nonlinear problems against SciPy. RESOLVENT_SEEDS=first:last chooses them."""

import pytest

from nonlinear_problem import seeded_problem
from program import seeds

SEEDS = seeds(16)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_random_nonlinear_problem(seed, run):
    problem, tolerance = seeded_problem(seed)
    results = run({**problem.settings, "Solver/Tolerance": tolerance})
    reference = problem.solve()
    errors = problem.norms(problem.states_of(results) - reference) / results["norm_largest"]
    print(f"seed {seed} tolerance {tolerance} error {errors.max():.2e} estimate",
          f"{results['error_bound']:.2e} steps {results['steps']} solves {results['solves']}",
          "starts", results.process.stderr.count("starts again"))
    assert results["norm_largest"] < 2 * problem.norms(reference).max()
    assert max(errors.max(), results["error_bound"]) <= tolerance
