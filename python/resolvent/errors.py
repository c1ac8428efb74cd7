"""What the package raises."""

from typing import Any


class Error(Exception):
    """The base of all that follow."""


class InputError(Error, ValueError):
    """An argument or a parameter file makes no sense."""


class NotDissipativeError(Error, ValueError):
    """The matrices let the norm grow, or by more than a bound can cover."""


class ToleranceError(Error, ArithmeticError):
    """The bound is above the tolerance. `result` has what was reached, if the run has ended."""

    def __init__(self, message: str, result: Any = None) -> None:
        super().__init__(message)
        self.result = result


class SolverError(Error, RuntimeError):
    """A linear solve has failed."""


class WorkLimitError(Error, RuntimeError):
    """The call needs more solves or memory than its limits allow."""


class MemoryWorkLimitError(WorkLimitError, MemoryError):
    """The system has refused memory. Scripts catch this under either name."""


class RunError(Error, RuntimeError):
    """The program is missing, or its computation has failed."""


class BadResults(Error):
    """A file in a folder of results is not as the program writes it."""


# By the library's Status.
BY_STATUS = {"invalid_argument": InputError, "not_finite": InputError, "cancelled": Error,
             "not_dissipative": NotDissipativeError, "tolerance_not_reached": ToleranceError,
             "solver_failed": SolverError, "work_limit": WorkLimitError}
