"""expm_multiply against SciPy's dense exponential."""

import numpy as np
import pytest
import scipy.sparse.linalg
from scipy import sparse

import resolvent
from matrices import exponentials, rod, slope, square
from program import seeds
from resolvent import exponential, expm_multiply
from resolvent.structure import find_structure


def lumped(random, size, held=True):
    mass, stiffness = rod(size, random, held)
    return sparse.diags(1 / np.asarray(mass.sum(axis=1)).ravel()) @ stiffness


def wave(random, size, damping=0.0):
    rates = lumped(random, size, held=random.random() < 0.5)
    return sparse.bmat([[None, sparse.identity(size)], [-rates, -damping * rates]])


def noise(random, size, is_complex=False):
    parts = random.normal(size=(2, size, size)) / np.sqrt(size)
    return parts[0] + 1j * parts[1] if is_complex else parts[0]


def hermitian(random, size):
    matrix = noise(random, size, True)
    return matrix + matrix.conj().T


# Each with its equation, and the longest time that is tried. A negative one may go both ways.
KINDS = {
    "heat": ("heat", 30, lambda random, n: -rod(n, random)[1]),
    "lumped heat": ("heat", 3, lambda random, n: -lumped(random, n)),
    "insulated heat": ("heat", 1, lambda random, n: -lumped(random, n, False)),
    "growing heat": ("heat", 2, lambda random, n: 15 * sparse.identity(n) - lumped(random, n)),
    "convection": ("heat", 0.02, lambda random, n: -n * (rod(n)[1] + 60 * slope(n))),
    "wave": ("wave", -3, wave),
    "damped wave": ("wave", 3, lambda random, n: wave(random, n, 0.01)),
    "schroedinger": ("schroedinger", -0.01, lambda random, n: -1j * lumped(random, n)),
    "deep level": ("schroedinger", -1, lambda random, n: 1j * (rod(n)[1] + 300 * sparse.eye(n))),
    "unitary": ("schroedinger", -20, lambda random, n: 1j * hermitian(random, n)),
    "hermitian": ("heat", -5, hermitian),
    "rotation": ("heat", -20, lambda random, n: 3 * slope(n)),
    "real": ("heat", -10, noise),
    "complex": ("heat", -5, lambda random, n: noise(random, n, True)),
    "stable": ("heat", 8, lambda random, n: np.triu(2 * noise(random, n), 1) - np.eye(n))}


@pytest.fixture(params=["cheapest", "engine", "series"])
def way(request, monkeypatch):
    """Matrices that are small enough for a dense reference would seldom reach the engine."""
    if request.param == "engine":
        monkeypatch.setattr(exponential, "OF_PRODUCT", 1e3)
        monkeypatch.setattr(exponential, "STIFF", 0)
    if request.param == "series":
        monkeypatch.setattr(exponential, "LARGEST_DENSE", 0)
    return request.param


def seeded_case(seed):
    random = np.random.default_rng(seed)
    _, longest, make = list(KINDS.values())[seed % len(KINDS)]
    matrix = make(random, int(random.integers(3, 50)))
    matrix = sparse.csr_matrix(matrix).asformat(random.choice(["csr", "csc", "coo", "lil"]))
    shape = matrix.shape[:1] + [(), (1,), (3,)][random.integers(3)]
    vectors = random.normal(size=shape) + (1j * random.normal(size=shape) if seed % 4 == 0 else 0)
    start, stop = random.uniform(min(longest, 0), abs(longest), 2)
    interval = dict(start=start * (random.random() < 0.7), stop=stop,
                    num=int(random.integers(1, 6)), endpoint=bool(random.integers(2)))
    return matrix.toarray() if seed % 7 < 2 else matrix, vectors, interval, random


@pytest.mark.parametrize("seed", seeds(45))
def test_a_random_exponential_is_as_accurate_as_rounding_allows(seed, way):
    matrix, vectors, interval, _ = seeded_case(seed)
    times = np.linspace(**interval)
    exact = exponentials(matrix, vectors, times)
    result = expm_multiply(matrix, vectors, **interval)
    assert result.shape == exact.shape and result.dtype == exact.dtype
    errors = np.linalg.norm(result - exact, axis=1) / np.linalg.norm(exact, axis=1)
    print("error", errors.max())
    assert errors.max() < 1e-10


@pytest.mark.parametrize("seed", seeds(45))
@pytest.mark.parametrize("way", ["cheapest", "engine"], indirect=True)
def test_a_random_exponential_meets_its_tolerance(seed, way):
    matrix, vectors, interval, random = seeded_case(seed)
    tolerance = 10**random.uniform(-6, -2)
    exact = exponentials(matrix, vectors, [0, *np.linspace(**interval)])
    result = expm_multiply(matrix, vectors, **interval, tolerance=tolerance)
    assert (np.linalg.norm(result - exact[1:], axis=1)
            <= tolerance * np.linalg.norm(exact, axis=1).max(axis=0)).all()


@pytest.mark.parametrize("kind", KINDS)
def test_the_structure_is_found(kind):
    equation, _, make = KINDS[kind]
    structure = find_structure(sparse.csr_matrix(make(np.random.default_rng(1), 40)), 1)
    assert structure.equation == equation
    assert structure.is_symmetric == \
        (kind not in ("convection", "rotation", "real", "complex", "stable"))


@pytest.mark.parametrize("arguments", [
    {}, dict(start=0, stop=1), dict(start=1, stop=2, num=3), dict(start=1, stop=-1, num=4),
    dict(start=0, stop=1, num=4, endpoint=False), dict(start=2, stop=2, num=2), dict(traceA=0.0)])
@pytest.mark.parametrize("shape", [(6,), (6, 1), (6, 2)])
def test_shapes_and_values_are_scipys(arguments, shape):
    matrix, vectors = noise(np.random.default_rng(0), 6) / 20, np.ones(shape)
    theirs = scipy.sparse.linalg.expm_multiply(matrix, vectors, **arguments)
    ours = expm_multiply(matrix, vectors, **arguments)
    assert ours.shape == theirs.shape
    times = np.linspace(**arguments) if "stop" in arguments else [1]
    assert ours == pytest.approx(exponentials(matrix, vectors, times).reshape(ours.shape), 1e-13)


@pytest.mark.parametrize("tolerance", [None, 1e-6])
def test_trivial_matrices_and_vectors(way, tolerance):
    def apply(*arguments):
        return expm_multiply(*arguments, tolerance=tolerance)

    close = dict(rel=tolerance or 1e-12)
    assert apply(sparse.csr_matrix((3, 3)), [1, 2, 3], -5, 5, 3) == \
        pytest.approx(np.array([[1, 2, 3]] * 3), **close)
    for entry in -3.0, 2, 5j, 1 - 2j:
        assert apply([[entry]], [2]) == pytest.approx([2 * np.exp(entry)], **close)
    assert not apply(-square(5), np.zeros(25)).any()
    assert apply(np.zeros((0, 0)), np.zeros(0)).shape == (0,)
    assert apply(np.eye(2), np.zeros((2, 0)), 0, 1, 3).shape == (3, 2, 0)
    assert apply(np.eye(2), [[1e-200, 0, 1e200], [0, 0, 0]])[0] / np.e == \
        pytest.approx([1e-200, 0, 1e200], abs=0, **close)


def test_a_stiff_matrix_keeps_its_digits_at_late_times():
    cells = 60
    sine = np.sin(np.pi * np.arange(1, cells + 1) / (cells + 1))
    mode, rate = np.kron(sine, sine), 8 * ((cells + 1) * np.sin(np.pi / 2 / (cells + 1)))**2
    result = expm_multiply(-square(cells), np.ones(cells**2), 2, 20, 4)
    exact = np.outer(np.exp(-rate * np.linspace(2, 20, 4)), mode * mode.sum() / (mode @ mode))
    assert result == pytest.approx(exact, rel=1e-9, abs=0)
    assert not expm_multiply(-1e6 * square(cells), mode).any()


def test_a_stiff_chain_of_decays():
    fast, slow = 1e12, 0.5
    assert expm_multiply([[-fast, 0], [fast, -slow]], [1, 0]) == \
        pytest.approx([0, np.exp(-slow) * fast / (fast - slow)], rel=1e-4)


def test_operators_and_sparse_vectors():
    matrix = noise(np.random.default_rng(3), 8)
    assert expm_multiply(scipy.sparse.linalg.aslinearoperator(matrix), np.ones(8), -2, 1, 4) == \
        pytest.approx(exponentials(matrix, np.ones(8), [-2, -1, 0, 1]), rel=1e-11)
    result = expm_multiply(matrix, sparse.identity(8, format="csc"))
    assert result.format == "csc"
    assert result.toarray() == pytest.approx(exponentials(matrix, np.eye(8), [1])[0], rel=1e-11)


def decays(size):
    return sparse.diags([-np.logspace(9, 0, size), np.logspace(9, 0, size)[:-1]], [0, -1]) \
        + 1e9 * sparse.eye(size, k=size // 2) @ sparse.diags(1.0 * (np.arange(size) == size - 1))


SHEARED = [[-1, 1e4], [0, -2]]


def test_a_small_matrix_whose_growth_has_no_bound_meets_the_tolerance():
    exact = np.array([np.exp(-1) + 1e4 * (np.exp(-1) - np.exp(-2)), np.exp(-2)])
    result = resolvent.expm_multiply(SHEARED, [[1, 0], [1, 0]], tolerance=1e-6)
    assert np.linalg.norm(result[:, 0] - exact) < 1e-6 * np.linalg.norm(exact)
    assert not result[:, 1].any()


@pytest.mark.parametrize("arguments, options, kind, words", [
    ((np.ones((2, 3)), np.ones(3)), {}, ValueError, "square"),
    ((np.eye(3), np.ones(2)), {}, ValueError, "shape"),
    (([[np.nan]], [1]), {}, ValueError, "A holds NaN"),
    (([[1]], [np.inf]), {}, ValueError, "B holds NaN"),
    (([["a"]], [1]), {}, TypeError, "numbers"),
    (([[1]], [1]), dict(start=0), ValueError, "stop"),
    (([[1]], [1]), dict(tolerance=2), ValueError, "between 0 and 1"),
    (([[1e3]], [1]), {}, OverflowError, "range"),
    ((square(60), np.ones(3600)), {}, OverflowError, "range"),
    ((-square(5), np.ones(25)), dict(tolerance=1e-18), resolvent.ToleranceError, "Loosen"),
    ((sparse.kron(sparse.eye(2000), SHEARED), np.ones(4000)), dict(tolerance=1e-6),
     resolvent.NotDissipativeError, "logarithmic norm"),
    ((SHEARED, [[1, 0], [1, 0]]), dict(tolerance=1e-18), resolvent.ToleranceError, "rounding"),
    ((decays(4000), np.ones(4000)), {}, resolvent.WorkLimitError, "dissipative")])
def test_what_cannot_be_done_says_why(arguments, options, kind, words):
    with pytest.raises(kind, match=words):
        expm_multiply(*arguments, **options)
