"""The exponential of sparse matrices, to a tolerance and with a bound on its error.

    Propagator      heat, wave and Schrödinger equations from a mass and a stiffness matrix
    expm_multiply   SciPy's function of that name, for stiff matrices too
    run             the program on a parameter file, with its results as arrays
    assemble        the matrices, loads and probes of a parameter file
"""

from importlib import import_module
from typing import TYPE_CHECKING

from ._version import __version__ as __version__  # noqa: F401
from .errors import (Error, InputError, NotDissipativeError, RunError, SolverError, ToleranceError,
                     WorkLimitError)

if TYPE_CHECKING:
    from .exponential import expm_multiply
    from .model import Model, assemble
    from .program import Run, run
    from .propagator import Propagator
    from .results import Response, Result

__all__ = ["Error", "InputError", "Model", "NotDissipativeError", "Propagator", "Response",
           "Result", "Run", "RunError", "SolverError", "ToleranceError", "WorkLimitError",
           "assemble", "expm_multiply", "run"]

# These load on first use, so that resolvent-plot needs neither SciPy nor the compiled module.
_MODULES = {"expm_multiply": "exponential", "Run": "program", "run": "program",
            "Propagator": "propagator", "Response": "results", "Result": "results",
            "Model": "model", "assemble": "model"}

if not TYPE_CHECKING:
    def __getattr__(name: str) -> object:
        if name not in _MODULES:
            raise AttributeError(f"module 'resolvent' has no attribute '{name}'")
        return getattr(import_module(f".{_MODULES[name]}", __name__), name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
