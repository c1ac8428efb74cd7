"""A user's linear solver, as the engine calls it."""

from typing import TYPE_CHECKING, Any, Callable, TypeAlias

import numpy as np
from scipy import sparse

from .arrays import Array, Sparse
from .errors import SolverError

if TYPE_CHECKING:
    from ._engine import MakeSolver

# Takes a shifted matrix, and returns a function that solves with it, exactly or roughly.
Solver: TypeAlias = Callable[[Sparse], Callable[[Array], Any]]
# A solver with a larger relative residual than this only preconditions.
EXACT = 1e-9


def for_engine(solver: Solver) -> "MakeSolver":
    def make(*arrays: bytes) -> tuple[Callable[[bytes], Array], bool]:
        values, columns, offsets = map(np.frombuffer, arrays, (float, np.intc, np.intc))
        size = len(offsets) - 1
        matrix = sparse.csr_matrix((values, columns, offsets), (size, size))
        inverse = solver(matrix.tocsc())
        if not callable(inverse):
            raise TypeError("the solver must return a function that solves, such as splu(S).solve")

        def solve(right_side: bytes) -> Array:
            solution = np.asarray(inverse(np.frombuffer(right_side).copy()))
            if solution.size != size or solution.dtype.kind != "f" \
                    or not np.isfinite(solution).all():
                raise SolverError(f"the solver must return {size} real and finite numbers")
            return np.ascontiguousarray(solution.ravel(), float)

        load = matrix @ np.cos(np.arange(size) ** 2.0)
        solution = solve(load.tobytes())
        if not solution @ load > 0:
            raise SolverError("the solver's result does not resemble the solution, or the shifted "
                              "matrix is not positive definite")
        return solve, bool(np.abs(matrix @ solution - load).max() < EXACT * np.abs(load).max())
    return make
