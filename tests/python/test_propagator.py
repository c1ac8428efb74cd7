"""Propagator against dense solutions."""

import numpy as np
import pytest
import scipy.sparse.linalg
from scipy import sparse
from scipy.integrate import solve_ivp
from scipy.linalg import expm

import resolvent
from matrices import exponentials, generator, norms, rod, slope, square
from program import seeds
from resolvent import Propagator

SIZE = 30
X = np.arange(1, SIZE + 1) / (SIZE + 1)


def driven(matrix, start, load, signal, times, breaks=()):
    """By SciPy's integrator, from one break of the signal to the next."""
    states, y, now = {}, start.astype(complex), 0
    for end in np.union1d(times, [time for time in breaks if 0 < time < max(times)]):
        if end > now:
            y = solve_ivp(lambda t, y: matrix @ y + load * signal(t), (now, end), y, "DOP853",
                          rtol=1e-12, atol=1e-14).y[:, -1]
        states[end], now = y, end
    return np.array([states[time] for time in times])


@pytest.mark.parametrize("seed", seeds(48))
def test_a_random_propagator_is_within_its_bounds(seed):
    random = np.random.default_rng(seed)
    equation = ["heat", "wave", "schroedinger"][seed % 3]
    size = int(random.integers(2, 25))
    mass, stiffness = rod(size, random, held=seed % 5 > 0)
    stiffness, damping, grows = stiffness / 20, None, equation == "heat" and seed % 2 == 1
    if equation == "heat":
        stiffness = stiffness + random.uniform(0, 1) * slope(size) - 6 * grows * mass
    elif equation == "wave" and seed % 2:
        damping = sparse.diags(random.uniform(0, 0.1, size))
    elif equation == "schroedinger":
        stiffness = stiffness / 10 + (1j * slope(size) if seed % 2 else 0 * mass)

    def vector():
        return random.normal(size=size) + (1j * random.normal(size=size) if seed % 7 < 2 else 0)

    u, v, load, rows = vector(), vector(), vector(), np.array([vector(), vector()])
    times, knots, values = random.uniform(0, 0.5, 4), np.sort(random.uniform(0, 0.5, 5)), X[:5] * 9
    signal, function = [(0, lambda t: 0), (None, lambda t: 1), (np.sin, np.sin),
                        ((knots, values), lambda t: np.interp(t, knots, values))][seed // 3 % 4]
    tolerance, norm = 10**random.uniform(-8, -2), "l2" if seed % 4 == 0 else "auto"
    result = Propagator(equation, mass, stiffness, damping, allow_growth=grows).evolve(
        u, times, tolerance, velocity=v if equation == "wave" else None, load=load, signal=signal,
        observe=rows, keep_states=True, norm=norm, method=random.choice(["auto", "chebyshev"]))

    push = np.linalg.solve(mass.toarray(), load)
    start, push = (np.append(u, v), np.append(0 * push, push)) if equation == "wave" else (u, push)
    matrix = generator(equation, mass, stiffness, damping)
    exact = driven(matrix, start, push, function, times, knots)
    errors = norms(mass, result.states - exact[:, :size])
    if equation == "wave" and norm == "auto":
        errors = np.hypot(norms(stiffness, result.states - exact[:, :size]),
                          norms(mass, result.velocities - exact[:, size:]))
    noise = 3e-11 * result.reference_norm
    assert result.error_bound <= tolerance and result.is_bound == (signal is not np.sin)
    assert errors.max() <= result.error_bound * result.reference_norm + noise
    assert (np.abs(result.observed - exact[:, :size] @ rows.T)
            <= result.observed_bounds + 100 * noise).all()
    assert result.last_state == pytest.approx(result.states[np.argmax(times)], abs=noise)


def test_several_vectors_share_a_factorisation():
    vectors = np.random.default_rng(0).normal(size=(2500, 3)) * [1, 1e-9, 0]
    propagator = Propagator("heat", None, square(50))
    result = propagator.evolve(vectors, [0, 0.01, 0.1], 1e-8, method="resolvent")
    assert (result.states.shape, result.setups) == ((3, 2500, 3), 1)
    line = expm(-0.1 * 51 * rod(50)[1].toarray())
    errors = np.linalg.norm(result.states[2] - np.kron(line, line) @ vectors, axis=0)
    assert (errors <= 1e-8 * np.linalg.norm(vectors, axis=0)).all()
    assert propagator.evolve(vectors[:, 0], 0.1, method="resolvent").setups == 0


def test_observations_need_no_states():
    mass, stiffness = rod(SIZE)
    times = np.linspace(0, 2, 5000)
    result = Propagator("wave", mass, stiffness).evolve(
        np.sin(np.pi * X), times, 1e-8, observe=sparse.eye(2, SIZE, 9))
    frequency = np.sqrt((stiffness @ np.sin(np.pi * X))[0] / (mass @ np.sin(np.pi * X))[0])
    shape = np.sin(np.pi * X[9:11])
    assert result.states.size == 0 and (result.observed_bounds < 1e-6).all()
    assert result.observed == pytest.approx(np.outer(np.cos(frequency * times), shape), abs=1e-9)
    assert result.observed_velocities == \
        pytest.approx(-frequency * np.outer(np.sin(frequency * times), shape), abs=1e-8)


@pytest.mark.parametrize("signal, integral", [
    (lambda t: t > 0.3, 0.7), (lambda t: np.exp(-((t - 0.61) / 5e-4)**2), 5e-4 * np.sqrt(np.pi)),
    (lambda t: np.exp(3j * t), (np.exp(3j) - 1) / 3j), (2.5, 2.5), ([0, 2, 1], 1.25),
    (lambda t: np.sin(200 * np.pi * t) > 0, 0.5),
    (lambda t: abs(200 * t % 2 - 1), 0.5),
    (([0.2, 0.2, 0.6, 0.6], [0, 1, 1, 0]), 0.4),
    ((np.linspace(0, 1, 5001), np.arange(5001) % 2), 0.5)])
def test_each_kind_of_signal(signal, integral):
    result = Propagator("heat", [[2]], [[0]]).evolve(None, [0, 0.5, 1], 1e-7, load=[4],
                                                     signal=signal)
    assert result.last_state == pytest.approx([2 * integral], rel=1e-7)


def test_a_load_of_several_columns():
    result = Propagator("heat", None, np.zeros((2, 2))).evolve(
        [1, 1], 2, 1e-9, load=[[1, 0], [1, 3]], signal=[np.cos, ([0, 2], [0, 1])])
    assert result.states[0] == pytest.approx([1 + np.sin(2), 4 + np.sin(2)], rel=1e-8)


@pytest.mark.parametrize("equation, tau, growth", [
    ("heat", 0.3, 0), ("heat", 0.3, 25), ("wave", -0.7, 0), ("schroedinger", 0.01, 0)])
@pytest.mark.parametrize("j", [0, 1, 3])
def test_phi_functions(equation, tau, growth, j):
    mass, stiffness = rod(SIZE)
    stiffness = stiffness - growth * mass
    matrix = tau * generator(equation, mass, stiffness)
    start = np.append(X, 0 * X)[:len(matrix)]
    exact = expm(matrix) @ start
    for k in range(j):
        exact = np.linalg.solve(matrix, exact - start / scipy.special.factorial(k))
    result = Propagator(equation, mass, stiffness, allow_growth=growth > 0).phi(j, X, tau, 1e-9)
    assert result.last_state == pytest.approx(exact[:SIZE], abs=1e-7 * np.abs(exact).max())


def test_backwards_in_time_and_relative_to_each_output():
    mass, stiffness = rod(SIZE)
    back = Propagator("schroedinger", mass, stiffness).evolve(X, [-0.02, -0.01], 1e-8)
    assert back.states == pytest.approx(
        exponentials(generator("schroedinger", mass, stiffness), X, back.times), abs=1e-7)
    late = Propagator("heat", mass, stiffness).evolve(X, [0.1, 1.5], 1e-5, relative_to="current")
    assert late.states == pytest.approx(
        exponentials(generator("heat", mass, stiffness), X, late.times), rel=1e-4, abs=0)


@pytest.mark.parametrize("equation", ["wave", "heat"])
def test_a_frequency_response(equation):
    mass, stiffness = rod(SIZE, np.random.default_rng(0))
    damping = 0.1 * mass + 1e-3 * stiffness
    frequencies = np.linspace(3, 0, 40)
    response = Propagator(equation, mass, stiffness, damping if equation == "wave" else None) \
        .frequency_response(X, frequencies, 1e-6, observe=np.eye(SIZE)[5], keep_amplitudes=True)
    exact = np.array([scipy.sparse.linalg.spsolve(
        stiffness + (rate * damping + rate**2 * mass if equation == "wave" else rate * mass), X)
        for rate in 2j * np.pi * frequencies])
    errors = norms(mass, response.amplitudes - exact) / norms(mass, exact)
    assert (errors <= response.error_bounds + 1e-12).all() and response.error_bound <= 1e-6
    assert (np.abs(response.observed - exact[:, 5:6]) <= response.observed_bounds + 1e-12).all()
    assert response.solves < len(frequencies)


@pytest.mark.parametrize("equation, time", [("heat", 0.1), ("wave", 1), ("schroedinger", 0.01)])
@pytest.mark.parametrize("factorize", [
    scipy.sparse.linalg.factorized, lambda matrix: lambda b: b / matrix.diagonal()])
def test_a_solver_of_ones_own(equation, time, factorize):
    mass, stiffness = rod(SIZE)
    shifted = []
    result = Propagator(equation, mass, stiffness,
                        solver=lambda matrix: shifted.append(matrix) or factorize(matrix)) \
        .evolve(X * (1 - X), time, 1e-6, norm="l2", method="resolvent")
    matrix = generator(equation, mass, stiffness)
    exact = exponentials(matrix, np.append(X * (1 - X), 0 * X)[:len(matrix)], [time])[:, :SIZE]
    assert norms(mass, result.states - exact) <= result.error_bound * result.reference_norm
    assert len(shifted) == result.setups > 0


def test_a_large_factor_gives_way_to_iterations():
    line = 31 * rod(30)[1]
    cube = sparse.kronsum(sparse.kronsum(line, line), line)
    factor = expm(-0.01 * line.toarray()) @ X
    result = Propagator("heat", None, cube, memory_limit=2e7).evolve(
        np.kron(X, np.kron(X, X)), 0.01, method="resolvent")
    assert np.linalg.norm(result.states[0] - np.kron(factor, np.kron(factor, factor))) <= \
        result.error_bound * result.reference_norm


MASS, STIFFNESS = rod(SIZE)
HEAT = ("heat", MASS, STIFFNESS)


@pytest.mark.parametrize("call, kind, words", [
    (lambda: Propagator("diffusion", MASS, STIFFNESS), ValueError, "'heat', 'wave'"),
    (lambda: Propagator("heat", np.eye(3), STIFFNESS), ValueError, r"M has the shape \(3, 3\)"),
    (lambda: Propagator("heat", -MASS, STIFFNESS), ValueError, "mass matrix"),
    (lambda: Propagator("heat", MASS, np.nan * STIFFNESS), ValueError, "K holds NaN"),
    (lambda: Propagator("heat", MASS, 1j * STIFFNESS), TypeError, "complex"),
    (lambda: Propagator("wave", MASS, STIFFNESS + slope(SIZE)), ValueError, "symmetric"),
    (lambda: Propagator(*HEAT, MASS), ValueError, "damping"),
    (lambda: Propagator(*HEAT).evolve(X[1:], 1), ValueError, r"need \(30,\)"),
    (lambda: Propagator(*HEAT).evolve(X, -1), ValueError, "backwards"),
    (lambda: Propagator(*HEAT).evolve(X, []), ValueError, "times"),
    (lambda: Propagator(*HEAT).evolve(X, 1, velocity=X), ValueError, "velocity"),
    (lambda: Propagator(*HEAT).evolve(X, 1, signal=np.sin), ValueError, "needs a load"),
    (lambda: Propagator(*HEAT).evolve(X, 1, load=X, signal=[1, 2]), ValueError, "a value for each"),
    (lambda: Propagator(*HEAT).evolve(X, 1, load=X, signal=lambda t: np.nan), ValueError, "t = 0"),
    (lambda: Propagator(*HEAT).evolve(X, 1, load=X, signal=lambda t: 1 // (t < 0.5)),
     ZeroDivisionError, "zero"),
    (lambda: Propagator(*HEAT).evolve(X, 1, observe=[1, 2]), ValueError, "30 weights"),
    (lambda: Propagator(*HEAT).evolve(X, 1, 1e-18), resolvent.ToleranceError, "loosen"),
    (lambda: Propagator(*HEAT, max_solves=2).evolve(X, 1), resolvent.WorkLimitError, "limit"),
    (lambda: Propagator("heat", MASS, -STIFFNESS).evolve(X, 1), resolvent.NotDissipativeError,
     "allow_growth"),
    (lambda: Propagator("heat", MASS, -STIFFNESS, allow_growth=True).evolve(X, 1),
     resolvent.NotDissipativeError, "wrong sign"),
    (lambda: Propagator(*HEAT, solver=lambda matrix: lambda b: 0 * b).evolve(X, 1),
     resolvent.SolverError, "resemble"),
    (lambda: Propagator(*HEAT, solver=lambda matrix: lambda b: b[1:]).evolve(X, 1),
     resolvent.SolverError, "30 real")])
def test_a_mistake_is_an_exception_that_names_it(call, kind, words):
    with pytest.raises(kind, match=words):
        call()


def test_a_penalty_seldom_draws_the_shift_to_its_mode():
    """Rounding decides what a basis shows of that mode, so the starts differ only a little."""
    differences = np.diff(np.eye(40), axis=0)
    stiffness = differences.T @ differences
    stiffness[0, 0] += 1e30
    rates, modes = np.linalg.eigh(stiffness[1:, 1:])
    times = np.arange(1.0, 11)
    refused = 0
    for width in np.linspace(8, 8.099, 100):
        start = np.sin(np.arange(40) / width)
        try:
            result = Propagator("wave", None, stiffness).evolve(start, times, 1e-4, norm="energy")
        except resolvent.ToleranceError:
            refused += 1
            continue
        exact = (np.cos(np.outer(times, np.sqrt(rates))) * (start[1:] @ modes)) @ modes.T
        assert result.states[:, 1:] == pytest.approx(exact, abs=2e-3)
    assert refused <= 3


def test_very_fast_modes_that_hold_energy_are_still_followed():
    frequencies = np.r_[np.arange(1.0, 21), 1e8 * np.arange(1.0, 4)]
    start = np.r_[np.arange(1.0, 21)**-3, np.full(3, 1e-8)]
    wave = Propagator("wave", None, np.diag(frequencies**2), max_solves=5000)
    state = wave.evolve(start, [10], 1e-3, norm="energy").states[0]
    assert frequencies * state == pytest.approx(frequencies * start * np.cos(10 * frequencies),
                                                abs=4e-3)
