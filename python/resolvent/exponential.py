"""SciPy's expm_multiply, with the choice of the cheapest way to the result."""

from typing import Any

import numpy as np
import scipy.linalg
import scipy.sparse.linalg
from scipy import sparse
from scipy.sparse import csgraph

from .arrays import (Array, MatrixLike, as_columns, as_sparse, as_vectors, check_square,
                     double_type, refuse_masked)
from .errors import InputError, NotDissipativeError, ToleranceError, WorkLimitError
from .flow import Flow
from .structure import as_heat, find_structure, gershgorin_limit
from .threads import in_turn

# Seconds, from `benchmarks/run python`. They choose the way, and never change what it promises.
# For a product of SciPy's series: itself, each entry of a sparse and of a dense matrix, each row.
OF_PRODUCT, OF_ENTRY, OF_DENSE_ENTRY, OF_ROW = 1.5e-5, 1e-9, 2e-10, 4e-9
OF_OPERATION = 5e-11
# For the engine: finding the structure and starting, each entry of A, and each vector.
OF_START, OF_STRUCTURE, OF_VECTOR = 6e-3, 5e-7, 2e-3
# SciPy's products for each unit of t‖A‖, and the most that a call may take.
PRODUCTS, MOST_PRODUCTS = 5.6, 1e7
# Below this t‖A‖, the engine is no faster on a matrix without symmetry.
STIFF = 1e3
LARGEST_DENSE = 3000
# What SciPy's methods round by, for each unit of t‖A‖.
ROUNDING = 1e3 * np.finfo(float).eps
# The error of a dense exponential is taken for so many times its distance from a second one.
MARGIN = 10


def expm_multiply(A: MatrixLike, B: MatrixLike, start: float | None = None,
                  stop: float | None = None, num: int | None = None, endpoint: bool | None = None,
                  traceA: complex | None = None, *, tolerance: float | None = None) -> Any:
    """exp(A) @ B, or exp(t A) @ B for each t in linspace(start, stop, num, endpoint).

    The arguments and shapes are those of scipy.sparse.linalg.expm_multiply, and the result has
    double precision. A may be real or complex, and the times may be negative. The cost does not
    grow with the norm of a matrix that stands for heat, a wave or Schrödinger's equation.

    tolerance: bounds the Euclidean error of each column at every time, over the largest norm
        that it has in B or in the result. If no such bound can be given, an exception says why.
        Without it, the result is about as accurate as rounding allows.
    traceA: is used only if A is a LinearOperator, which is left to SciPy's series.
    """
    is_operator = isinstance(A, scipy.sparse.linalg.LinearOperator)
    refuse_masked(A, "A")
    if not is_operator:
        A = sparse.csr_matrix(A, copy=True) if sparse.issparse(A) else np.asarray(A)
        A = A.astype(double_type(A.dtype, "A"), copy=False)
    check_square(A.shape, "A")
    vectors = as_vectors(B, A.shape[0], "B")
    if tolerance is not None and (is_operator or not 0 < tolerance < 1):
        raise InputError("the tolerance must be between 0 and 1, and needs the entries of A")
    is_interval = any(argument is not None for argument in (start, stop, num, endpoint))
    times = times_of(start, stop, num, endpoint) if is_interval else np.ones(1)

    columns = as_columns(vectors)
    sizes = np.abs(columns).max(axis=0, initial=0)
    used = slice(None) if sizes.all() else sizes > 0
    result = np.zeros((len(times), *columns.shape), np.result_type(A.dtype, columns))
    result[times == 0] = columns
    with in_turn(), np.errstate(all="ignore"):
        for sign in (1, -1) if sizes.any() else ():
            wanted = np.flatnonzero(sign * times > 0)
            if len(wanted) > 0:
                ascending, order = np.unique(sign * times[wanted], return_inverse=True)
                job = Job(A if sign > 0 else -A, columns[:, used] / sizes[used], ascending,
                          sign * (traceA or 0) if is_operator else None)
                for k, state in zip(wanted, job.solve(tolerance)[order]):
                    result[k][:, used] = state * sizes[used]
    if not np.isfinite(result).all():
        raise OverflowError("the result is beyond the range of floating-point numbers")
    result = result.reshape(len(times), *vectors.shape)
    return result if is_interval else type(B)(result[0]) if sparse.issparse(B) else result[0]


def times_of(start: float | None, stop: float | None, num: int | None,
             endpoint: bool | None) -> Array:
    ends = np.array([start or 0, stop])
    if ends.shape != (2,) or ends.dtype.kind not in "biuf" or not np.isfinite(ends).all():
        raise InputError(f"start and stop must be real numbers, not {start!r} and {stop!r}")
    return np.linspace(float(ends[0]), float(ends[1]), 50 if num is None else num,
                       endpoint is None or endpoint)


class Job:
    """For times that are positive, ascending and equally spaced. Only an operator has a `trace`."""

    def __init__(self, matrix: MatrixLike, columns: Array, times: Array,
                 trace: complex | None = None) -> None:
        self.matrix, self.columns, self.times, self.trace = matrix, columns, times, trace
        size, count = columns.shape
        self.middle = (matrix.diagonal().sum() if trace is None else trace) / size
        self.work = times[-1] * self.guess_radius()
        self.entries = matrix.nnz if sparse.issparse(matrix) else size**2
        of_entry = OF_ENTRY if sparse.issparse(matrix) else OF_DENSE_ENTRY
        self.of_product = OF_PRODUCT + count * (size * OF_ROW + self.entries * of_entry)
        self.of_series = self.of_product * (PRODUCTS * self.work + 20 + len(times))
        squarings = min(len(times), 2) * (8 + np.log2(1 + self.work))
        self.of_dense = np.inf if size > LARGEST_DENSE or trace is not None else \
            (20 * OF_PRODUCT + size**2 * len(times) * count * OF_DENSE_ENTRY
             + 2 * size**3 * squarings * OF_OPERATION * (4 if np.iscomplexobj(matrix) else 1))

    def guess_radius(self) -> float:
        """Of the spectrum about its middle, by a few steps of the power method."""
        x, gains = np.cos(np.arange(self.matrix.shape[0]) ** 2.0), []
        for _ in range(4):
            x = self.matrix @ x - self.middle * x
            gains.append(np.abs(x).max())
            x = x / (gains[-1] or 1)
        if not np.isfinite(gains).all():
            raise InputError("A holds NaN or infinity")
        return float(np.sqrt(gains[-1]) * np.sqrt(gains[-2]))

    def solve(self, tolerance: float | None) -> Array:
        of_scipy = min(self.of_series, self.of_dense)
        of_engine = OF_START + OF_STRUCTURE * self.entries + OF_VECTOR * self.columns.shape[1]
        is_small = of_scipy < 2 * of_engine or self.trace is not None
        scipy_suffices = tolerance is None or tolerance > ROUNDING * (1 + self.work) * np.exp(
            max(gershgorin_limit(self.matrix), 0) * self.times[-1])
        try:
            flow = None if scipy_suffices and is_small else \
                self.flow(of_scipy if scipy_suffices else np.inf)
            if flow is None:
                return self.by_scipy()
            if tolerance is None:
                return flow.to_rounding(self.columns, self.times, self.work)
            return flow.to_tolerance(self.columns, self.times, tolerance)
        except NotDissipativeError as error:
            if self.of_dense == np.inf:
                raise
            return self.checked_dense_exponentials(tolerance, error)

    def checked_dense_exponentials(self, tolerance: float | None, reason: Exception) -> Array:
        """For a matrix whose norm may grow beyond any bound, though its solution need not.

        The same result in three steps is rounded differently, which shows the error of both.
        """
        states = self.by_dense_exponentials()
        distances = np.linalg.norm(states - self.by_dense_exponentials(3), axis=1).max(axis=0)
        sizes = np.maximum(np.linalg.norm(states, axis=1).max(axis=0),
                           np.linalg.norm(self.columns, axis=0))
        estimate = MARGIN * (distances / np.where(sizes > 0, sizes, 1)).max()
        if tolerance is not None and estimate > tolerance:
            raise ToleranceError(f"the dense exponential errs by about {estimate:.3g} through "
                                 "rounding; loosen the tolerance") from reason
        return states

    def flow(self, affordable: float) -> Flow | None:
        """None if it would take longer than so many seconds."""
        matrix, duration = as_sparse(self.matrix, "A"), self.times[-1]
        structure = find_structure(matrix, duration)
        if not structure.is_symmetric and self.work < STIFF and affordable < np.inf:
            return None
        of_factor = factor_seconds(structure.stiffness)
        may_grow = structure.equation != "schroedinger" and \
            gershgorin_limit(-structure.stiffness, structure.weights) * duration > 1
        if may_grow and 10 * of_factor > affordable:
            return None
        decays = structure.equation == "heat" and structure.is_symmetric
        of_terms = self.of_product * (8 * np.sqrt(self.work) if decays else self.work)
        flow = Flow(structure, "chebyshev" if of_terms < of_factor else "auto")
        if not flow.has_energy(duration):
            flow = Flow(as_heat(matrix, duration))
        stages = flow.growth(duration) * duration / 3
        return None if stages * (OF_START + min(of_factor, of_terms)) > affordable else flow

    def by_scipy(self) -> Array:
        if self.of_dense < self.of_series:
            return self.by_dense_exponentials()
        if PRODUCTS * self.work > MOST_PRODUCTS:
            raise WorkLimitError(
                f"t‖A‖ is about {self.work:.3g}, too much for a series, and A is not known to be "
                "dissipative in any diagonal weights. If it is M⁻¹K, give Propagator the matrices")
        # SciPy's own intervals go wrong if they start late.
        times, series = self.times, scipy.sparse.linalg.expm_multiply
        trace = self.middle * len(self.columns)
        first: Array = series(self.matrix if times[0] == 1 else times[0] * self.matrix,
                              self.columns, traceA=times[0] * trace)
        if len(times) == 1:
            return first[None]
        return np.asarray(series(self.matrix, first, 0, np.ptp(times), len(times), traceA=trace))

    def by_dense_exponentials(self, steps: int = 1) -> Array:
        size, times = len(self.columns), self.times
        dense = self.matrix.toarray() if sparse.issparse(self.matrix) else self.matrix
        # SciPy's formula for two rows overflows if they are stiff.
        padded = np.pad(dense, (0, 1)) if size == 2 else dense

        def exponential(time: float) -> Array:
            part = scipy.linalg.expm(time / steps * padded)[:size, :size]
            return np.linalg.matrix_power(part, steps)

        states = [exponential(times[0]) @ self.columns]
        if len(times) > 1:
            step = exponential((times[-1] - times[0]) / (len(times) - 1))
            for _ in times[1:]:
                states.append(step @ states[-1])
        return np.array(states)


def factor_seconds(matrix: MatrixLike) -> float:
    """From the mean bandwidth, which is about the size of the mesh's largest separator."""
    pattern = sparse.csr_matrix(abs(matrix) + abs(matrix).T)
    places = np.argsort(csgraph.reverse_cuthill_mckee(pattern, symmetric_mode=True))
    entries = pattern.tocoo()
    width = 2 * np.abs(places[entries.row] - places[entries.col]).sum() / max(entries.nnz, 1)
    return float(3 * width**3 * OF_OPERATION + 200 * entries.nnz * OF_ENTRY)
