"""Between a user's vectors and the engine's states."""

from dataclasses import dataclass, replace
from typing import Any, Callable

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from .arrays import Array, MatrixLike, Sparse, as_columns, as_sparse, as_vectors, refuse_masked
from .errors import InputError
from .native import _engine
from .results import Result
from .signals import SignalledLoad

# What the engine reports of one vector.
Outcome = dict[str, Any]


@dataclass
class Tables:
    """What the engine fills, by vector, time, component and entry."""
    states: Array
    observed: Array
    last: Array


class Rows:
    """Observation rows for the engine, which takes the two parts of a complex one in turn."""

    def __init__(self, rows: Sparse, copies: int) -> None:
        self.count, self.is_complex = rows.shape[0], np.iscomplexobj(rows)
        self.real = as_sparse(sparse.vstack([rows.real, rows.imag]), "observe") \
            if self.is_complex else rows
        self.real.resize(self.real.shape[0], copies * rows.shape[1])

    def values(self, of_parts: Array, unit: complex = 1j) -> Array:
        if not self.is_complex:
            return of_parts
        return np.asarray(of_parts[..., :self.count] + unit * of_parts[..., self.count:])

    def bounds(self, of_parts: Array) -> Array:
        return self.values(of_parts, 1)


@dataclass
class Layout:
    size: int
    # Two for a wave, whose state is u and then u'.
    components: int
    # Two if complex matrices stand in their real form, which acts on u and then -iu.
    copies: int
    dtype: type

    def rows(self, observe: MatrixLike | None) -> Rows:
        if observe is None:
            observe = np.zeros((0, self.size))
        refuse_masked(observe, "observe")
        rows = as_sparse(np.reshape(observe, (1, -1)) if np.ndim(observe) == 1 else observe,
                         "observe")
        if rows.shape[1] != self.size:
            raise InputError(f"observe has the shape {rows.shape}, but each of its rows needs "
                             f"{self.size} weights")
        return Rows(rows, self.copies)

    def starts(self, u: ArrayLike | None, velocity: ArrayLike | None) -> tuple[Array, bool]:
        """The engine's states as rows, and whether the user has given just a vector."""
        if velocity is not None and self.components == 1:
            raise InputError("only the wave equation takes a velocity")
        parts = [np.zeros(self.size) if part is None else as_vectors(part, self.size, name)
                 for part, name in [(u, "the state"), (velocity, "the velocity")]]
        if parts[0].ndim == parts[1].ndim == 2 and parts[0].shape != parts[1].shape:
            raise InputError("the state and the velocity must have the same number of columns")
        first, second = np.broadcast_arrays(*map(as_columns, parts))
        blocks = [first, second] if self.components == 2 else \
            [first, -1j * first] if self.copies == 2 else [first]
        return np.vstack(blocks).T, all(part.ndim == 1 for part in parts)

    def for_engine(self, term: SignalledLoad, part: Callable[[Array], Array]) -> SignalledLoad:
        load = part(term.load)
        blocks = [0 * load, load] if self.components == 2 else \
            [load / 2, -0.5j * load] if self.copies == 2 else [load]
        return replace(term, load=np.concatenate(blocks).astype(self.dtype))

    def run_each(self, advance: Callable[[list[SignalledLoad], Tables], Outcome], starts: Array,
                 loads: list[SignalledLoad], options: _engine.Options, times: int,
                 keeps_states: bool, rows: int) -> tuple[Tables, list[Outcome]]:
        """Runs each start. A real equation takes complex data as two."""
        def run_all(part: Callable[[Array], Array]) -> tuple[Tables, list[Outcome]]:
            last: Array = np.array(part(starts), self.dtype, order="C")
            states = np.empty((len(last), times if keeps_states else 0, last.shape[1]), last.dtype)
            observed = np.empty((len(last), times, self.components * rows), last.dtype)
            terms = [self.for_engine(term, part) for term in loads]
            outcomes = [advance(terms, Tables(states[k], observed[k], last[k]))
                        for k in range(len(last))]
            return Tables(*(table.reshape(*table.shape[:-1], self.components,
                                          table.shape[-1] // self.components)
                            for table in (states, observed, last))), outcomes

        if self.dtype is complex or not any(
                map(np.iscomplexobj, [starts, *(term.load for term in loads)])):
            return run_all(np.asarray)
        # The two parts need not be largest at the same time.
        options.tolerance /= np.sqrt(2)
        (real, of_real), (imaginary, of_imaginary) = run_all(np.real), run_all(np.imag)
        return (Tables(real.states + 1j * imaginary.states, real.observed + 1j * imaginary.observed,
                       real.last + 1j * imaginary.last), list(map(joined, of_real, of_imaginary)))

    def result(self, times: Array, tables: Tables, outcomes: list[Outcome], gains: Array,
               is_single: bool) -> Result:
        def by_vector(table: Array) -> Any:
            return table[0] if is_single else np.moveaxis(table, 0, -1)

        def of_all(key: str) -> Array:
            return np.array([outcome[key] for outcome in outcomes])

        errors = of_all("error").reshape(-1, 1, 1)
        bounds = np.where(errors > 0, gains, 0) * errors
        states, last = tables.states[..., :self.size], tables.last[..., :self.size]
        u, *v = ([by_vector(table[..., k, :]) for table in (states, last, tables.observed, bounds)]
                 for k in range(self.components))
        return Result(times, u[0], u[1], float(of_all("bound").max(initial=0)),
                      by_vector(of_all("norm")), True, u[2], u[3], int(of_all("solves").sum()),
                      int(of_all("setups").sum()),
                      "chebyshev" if of_all("by_series").any() else "resolvent",
                      *(v[0] if v else ()))


def joined(real: Outcome, imaginary: Outcome) -> Outcome:
    return {**{key: real[key] + imaginary[key] for key in ("solves", "setups", "by_series")},
            "error": np.hypot(real["error"], imaginary["error"]),
            "norm": max(real["norm"], imaginary["norm"]),
            "bound": np.hypot(real["bound"], imaginary["bound"])}
