"""Input that NumPy would change in silence, complex loads, and failures under their true names."""

import subprocess
import sys

import numpy as np
import pytest
from scipy import sparse

import resolvent
from program import BUILD

CHAIN = sparse.diags([-1., 2, -1], [-1, 0, 1], shape=(20, 20))


def test_masked_entries_are_refused_and_an_empty_mask_is_not():
    heat = resolvent.Propagator("heat", None, np.eye(3))
    masked = np.ma.masked_equal([1.0, -9999, 1], -9999)
    for call in (lambda: heat.evolve(masked, 0.1), lambda: heat.evolve(None, 1, observe=masked),
                 lambda: resolvent.expm_multiply(np.ma.masked_equal(np.eye(3), 0), np.ones(3)),
                 lambda: resolvent.Propagator("heat", None, [masked] * 3)):
        with pytest.raises(resolvent.InputError, match="masked"):
            call()
    assert heat.evolve(np.ma.array(np.ones(3)), 1).last_state == pytest.approx(np.exp(-1))


def test_a_sweep_takes_a_complex_load():
    load, omega = np.exp(1j * np.arange(20)), 2 * np.pi * 0.1
    response = resolvent.Propagator("wave", None, CHAIN, 0.1 * CHAIN).frequency_response(load, 0.1)
    exact = np.linalg.solve((1 + 0.1j * omega) * CHAIN.toarray() - omega**2 * np.eye(20), load)
    assert np.linalg.norm(response.amplitudes[0] - exact) <= 1e-6 * np.linalg.norm(exact)


def test_a_lindblad_operator_with_a_tolerance():
    """Pure loss empties the level 5 binomially."""
    n = 12
    a, one = sparse.diags(np.sqrt(np.arange(1, n)), 1), sparse.eye(n)
    loss = sparse.kron(a, a) - (sparse.kron(one, a.T @ a) + sparse.kron(a.T @ a, one)) / 2
    start = np.outer(np.eye(n)[5], np.eye(n)[5]).ravel()
    states = resolvent.expm_multiply(loss.tocsr(), start, 0, 2000, 2001, tolerance=1e-9)
    kept = np.exp(-np.arange(2001.0))
    assert states[:, 0] == pytest.approx((1 - kept)**5, abs=1e-9)


@pytest.mark.slow
def test_a_factor_that_does_not_fit_is_called_so():
    script = f"""
import resource, sys
sys.path.insert(0, {str(BUILD / "python")!r})
import numpy as np, resolvent
from scipy import sparse
line = sparse.diags([-1., 2, -1], [-1, 0, 1], shape=(36, 36))
resolvent.Propagator("heat", None, line, solver="direct").evolve(np.ones(36), 1e4)
cube = sparse.kronsum(sparse.kronsum(line, line), line)
heat = resolvent.Propagator("heat", None, cube, solver="direct")
used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + 60_000_000,) * 2)
try:
    heat.evolve(np.ones(36**3), 1e4)
except MemoryError as error:
    print("caught as both:", isinstance(error, resolvent.WorkLimitError), file=sys.stderr)
    raise
"""
    errors = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stderr
    assert "WorkLimitError: out of memory" in errors
    assert "caught as both: True" in errors
