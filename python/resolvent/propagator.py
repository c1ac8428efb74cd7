"""The library's Propagator on SciPy's matrices."""

import operator
import threading
from contextlib import contextmanager
from dataclasses import replace
from typing import Callable, Iterator, Literal, TypeVar

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from .arrays import (Array, MatrixLike, Sparse, as_columns, as_real, as_sparse, as_vectors,
                     check_square, choose, real_form)
from .errors import InputError, MemoryWorkLimitError, NotDissipativeError, ToleranceError
from .layout import Layout, Outcome, Tables
from .native import _engine
from .own_solver import Solver, for_engine
from .results import Response, Result
from .signals import Signal, SignalledLoad, signalled_loads
from .threads import in_turn

Norm = Literal["auto", "energy", "l2"]
Method = Literal["auto", "resolvent", "chebyshev"]
Progress = Callable[[float], object] | None
Checked = TypeVar("Checked", Result, Response)


class Propagator:
    """Advances an equation with constant matrices, to a tolerance and with a bound on the error.

        heat           M u' + K u = f            K + K* is positive semidefinite
        wave           M u'' + D u' + K u = f    K and D are symmetric and positive semidefinite
        schroedinger   M u' + i K u = f          K is symmetric or Hermitian

    The matrices are sparse in any format, or dense, and are copied. M is symmetric and positive
    definite, or None for the identity. A factorisation lasts from call to call while it suits.

    solver: "auto", "direct", "amg" (import mpi4py.MPI first), or a function that takes a real
        shifted matrix and returns a function that solves with it, such as
        scipy.sparse.linalg.factorized. A rough one serves as a preconditioner.
    allow_growth: lets heat have any K, which is then shifted by its logarithmic norm.
    memory_limit: bytes for a basis, and for a factor that "auto" chooses.
    max_solves: of one vector, beyond which WorkLimitError is raised.
    """

    def __init__(self, equation: Literal["heat", "wave", "schroedinger"], M: MatrixLike | None,
                 K: MatrixLike, damping: MatrixLike | None = None, *,
                 solver: Literal["auto", "direct", "amg"] | Solver = "auto",
                 allow_growth: bool = False, memory_limit: float = 3e9,
                 max_solves: int = 10**7) -> None:
        kind = choose(_engine.Equation, equation, "the equation")
        self.equation = equation
        if damping is not None and equation != "wave":
            raise InputError("only the wave equation takes damping")
        if allow_growth and equation != "heat":
            raise InputError("only the heat equation takes allow_growth")
        if solver == "amg" and not _engine.mpi_is_running():
            raise InputError("AMG needs MPI to be running; import mpi4py.MPI first")
        matrices = checked_matrices(M, K, damping)
        self.size: int = matrices[0].shape[0]
        is_complex = any(np.iscomplexobj(matrix) for matrix in matrices)
        self._layout = Layout(self.size, 2 if equation == "wave" else 1, 2 if is_complex else 1,
                              complex if equation == "schroedinger" else float)
        if is_complex:
            if equation != "schroedinger":
                raise TypeError("only the Schrödinger equation takes complex matrices")
            matrices = [real_form(matrix / 2) for matrix in matrices]
        self._allows_growth, self._limits = bool(allow_growth), (memory_limit, int(max_solves))
        self._lock, self._is_busy = threading.RLock(), False
        engine = _engine.ComplexEngine if equation == "schroedinger" else _engine.RealEngine
        chosen = choose(_engine.LinearSolver, "amg" if callable(solver) else solver, "the solver")
        with in_turn():
            self._engine = engine(kind, matrices[0], matrices[1], matrices[2], chosen,
                                  for_engine(solver) if callable(solver) else None, memory_limit)

    def __repr__(self) -> str:
        return f"<resolvent.Propagator: {self.equation}, {self.size} unknowns>"

    def evolve(self, u0: ArrayLike | None, times: ArrayLike, tolerance: float = 1e-6, *,
               velocity: ArrayLike | None = None, load: MatrixLike | None = None,
               signal: Signal = None, observe: MatrixLike | None = None,
               keep_states: bool | None = None, norm: Norm = "auto",
               relative_to: Literal["largest", "current"] = "largest", method: Method = "auto",
               progress: Progress = None) -> Result:
        """The solution at the times, from u0 and for waves `velocity` at t = 0.

        u0, velocity: vectors, or matrices with a column for each of several; None is zero.
        times: in any order. Undamped waves and Schrödinger's equation may have all of them <= 0.
        tolerance: for the error at every time, in `norm` and as `relative_to` says.
        load, signal: f is load * signal(t). A signal is a function, a number, an array of values
            at `times`, or a pair (times, values); straight lines join values. A load of several
            columns takes a list of signals.
        observe: a row, or a matrix of rows, whose products with u are returned with bounds of their
            own. The states are then not stored, unless `keep_states` is true.
        norm: "l2" is that of M. "energy" is that of K, with M for a wave's velocity, and the
            default for waves; "l2" is far cheaper for them on rough data.
        relative_to: the "largest" norm of the solution, or each time's "current" one.
        progress: is called now and then with the part of the work that is done.
        """
        given = as_sequence(times, "times")
        if given.min() < 0 and (given.max() > 0 or load is not None):
            raise InputError("negative times must be in a call of their own, without a load")
        if load is None and signal is not None:
            raise InputError("a signal needs a load")
        loads = [] if load is None else \
            signalled_loads(as_vectors(load, self.size, "the load"), signal, given)
        distances, order = np.unique(np.abs(given), return_inverse=True)
        outputs = distances * (-1 if given.min() < 0 else 1)
        rows = self._layout.rows(observe)
        starts, is_single = self._layout.starts(u0, velocity)
        options = self._options(tolerance, norm, relative_to)
        chosen = choose(_engine.Method, method, "the method")

        def advance(terms: list[SignalledLoad], tables: Tables) -> Outcome:
            return self._engine.evolve(tables.last, outputs, terms, rows.real, tables.states,
                                       tables.observed, options, chosen, progress)

        keeps = observe is None if keep_states is None else keep_states
        with self._alone():
            tables, outcomes = self._layout.run_each(advance, starts, loads, options, len(outputs),
                                                     keeps, rows.real.shape[0])
            gains = np.zeros((self._layout.components, rows.real.shape[0]))
            if gains.size and distances[-1] > 0:
                self._engine.fill_gains(rows.real, distances[-1], options.norm, gains, progress)
        if (np.diff(order) != 1).any():
            tables.observed = tables.observed[:, order]
            tables.states = tables.states[:, order] if keeps else tables.states
        tables.observed = rows.values(tables.observed)
        result = self._layout.result(given, tables, outcomes, rows.bounds(gains), is_single)
        return checked(replace(result, is_bound=all(term.function is None for term in loads)),
                       tolerance)

    def phi(self, j: int, u: ArrayLike | None, tau: float, tolerance: float = 1e-6, *,
            velocity: ArrayLike | None = None, norm: Norm = "auto", method: Method = "auto",
            progress: Progress = None) -> Result:
        """φ_j(τA) u as `last_state`, for j from 0 to 20 and the A of y' = A y.

        For heat, A is -M⁻¹K. For waves it acts on the pair of u and `velocity`.
        """
        starts, is_single = self._layout.starts(u, velocity)
        options = self._options(tolerance, norm, "largest")
        chosen, index = choose(_engine.Method, method, "the method"), operator.index(j)
        time, = as_sequence(tau, "tau")
        with self._alone():
            tables, outcomes = self._layout.run_each(
                lambda _, own: self._engine.phi(own.last, index, time, options, chosen, progress),
                starts, [], options, 1, False, 0)
        tables.states = tables.last[:, None]
        gains = np.zeros((self._layout.components, 0))
        return checked(self._layout.result(np.array([time]), tables, outcomes, gains, is_single),
                       tolerance)

    def frequency_response(self, load: ArrayLike, frequencies: ArrayLike, tolerance: float = 1e-6,
                           *, observe: MatrixLike | None = None,
                           keep_amplitudes: bool | None = None, norm: Norm = "auto",
                           progress: Progress = None) -> Response:
        """Solves (K + iωD - ω²M) u = load, or for heat (K + iωM) u = load, with one factorisation.

        load: may be complex, for parts that are out of phase.
        frequencies: in cycles per unit of time, so that ω = 2π f.
        tolerance: relative to the norm of each frequency's own u. The automatic norm is that of M.
        observe, keep_amplitudes: as in `evolve`.
        """
        if self.equation == "schroedinger":
            raise InputError("only heat and waves have a frequency response")
        vector = as_columns(as_vectors(load, self.size, "the load"))
        given = as_sequence(frequencies, "frequencies")
        if vector.shape[1] != 1 or given.min() < 0:
            raise InputError("a frequency response takes one load, and frequencies >= 0")
        ascending, order = np.unique(given, return_inverse=True)
        rows, count = self._layout.rows(observe), len(ascending)
        keeps = observe is None if keep_amplitudes is None else keep_amplitudes
        sizes = np.empty((count, 2 + rows.real.shape[0]))
        amplitudes = np.empty((count if keeps else 0, self.size), complex)
        observed = np.empty((count, rows.real.shape[0]), complex)
        options = self._options(tolerance, norm, "largest")
        with self._alone():
            outcome = self._engine.sweep(vector.ravel().astype(complex), 2 * np.pi * ascending,
                                         rows.real, sizes, amplitudes, observed, options, progress)
        return checked(Response(
            given, amplitudes[order] if keeps else amplitudes, sizes[order, 0], sizes[order, 1],
            outcome["is_bound"], rows.values(observed[order]), rows.bounds(sizes[order, 2:]),
            outcome["solves"]), tolerance)

    def logarithmic_norm(self, duration: float) -> float:
        """A μ >= 0 for which K + K* + 2μM is positive semidefinite, to about 0.5/duration."""
        if not 0 < duration < np.inf:
            raise InputError("the duration must be positive")
        with self._alone():
            return self._engine.logarithmic_norm(duration)

    @contextmanager
    def _alone(self) -> Iterator[None]:
        with in_turn(), self._lock:
            if self._is_busy:
                raise RuntimeError("a callback cannot use the Propagator that calls it")
            try:
                self._is_busy = True
                yield
            except NotDissipativeError as error:
                if self.equation == "heat" and not self._allows_growth:
                    error.args = (f"{error}, or else pass allow_growth=True",)
                raise
            except MemoryError as error:
                raise MemoryWorkLimitError(
                    "out of memory; lower memory_limit, or take an iterative solver in place of a "
                    "factorisation") from error
            finally:
                self._is_busy = False

    def _options(self, tolerance: float, norm: str, relative_to: str) -> _engine.Options:
        if not 0 < tolerance < 1:
            raise InputError(f"the tolerance must be between 0 and 1, not {tolerance}")
        options = _engine.Options()
        options.tolerance = tolerance
        options.allow_growth = self._allows_growth
        options.memory_limit, options.max_solves = self._limits
        options.norm = choose(_engine.Norm, norm, "the norm")
        options.relative_to = choose(_engine.RelativeTo, relative_to, "relative_to")
        return options


def checked_matrices(mass: MatrixLike | None, stiffness: MatrixLike,
                     damping: MatrixLike | None) -> list[Sparse]:
    stiffness = as_sparse(stiffness, "K")
    shape = stiffness.shape
    check_square(shape, "K")
    if shape[0] == 0:
        raise InputError("K is empty")
    mass = as_sparse(sparse.identity(shape[0], format="csr") if mass is None else mass, "M")
    damping = as_sparse(sparse.csr_matrix(shape) if damping is None else damping, "the damping")
    for matrix, name in (mass, "M"), (damping, "the damping"):
        if matrix.shape != shape:
            raise InputError(f"{name} has the shape {matrix.shape}, but K has {shape}")
    matrices = [mass, stiffness, damping]
    if any(matrix.data.imag.any() for matrix in matrices if np.iscomplexobj(matrix)):
        return matrices
    return [as_sparse(matrix.real, "") if np.iscomplexobj(matrix) else matrix
            for matrix in matrices]


def as_sequence(values: ArrayLike, name: str) -> Array:
    sequence = np.array(as_real(values, name), ndmin=1)
    if sequence.ndim != 1 or len(sequence) == 0:
        raise InputError(f"{name} must be a number or a list, not of the shape {sequence.shape}")
    return sequence


def checked(result: Checked, tolerance: float) -> Checked:
    if not result.error_bound <= tolerance:
        raise ToleranceError(
            f"the error bound {result.error_bound:.3g} is above the tolerance {tolerance:.3g}, and "
            "rounding allows no less, as may be at a resonance or where errors can grow; loosen "
            "the tolerance, or take this exception's `result`", result)
    return result
