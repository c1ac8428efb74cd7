"""What a Propagator returns."""

from dataclasses import dataclass

from .arrays import Array


@dataclass(frozen=True)
class Result:
    """A solution in time. For several vectors, all arrays but `times` have one more last axis."""

    times: Array
    #: states[k] is u at times[k]. It has no rows if only observations were asked for.
    states: Array
    #: u at the time that is furthest from 0.
    last_state: Array
    #: Bounds the error at every time, over `reference_norm` or else that time's own norm. For
    #: several vectors it is the largest of theirs.
    error_bound: float
    #: The largest norm of the solution.
    reference_norm: float | Array
    #: Otherwise the fit of a signal's function makes the bound an estimate.
    is_bound: bool
    #: observed[k] is observe @ u at times[k].
    observed: Array
    #: For each row of `observe`: the most that its value is off at any time, in its own unit.
    observed_bounds: Array
    #: Linear systems solved, and factorisations or preconditioners made.
    solves: int
    setups: int
    #: "resolvent" or "chebyshev".
    method: str
    #: The same of u' for waves, and None for the other equations.
    velocities: Array | None = None
    last_velocity: Array | None = None
    observed_velocities: Array | None = None
    observed_velocity_bounds: Array | None = None


@dataclass(frozen=True)
class Response:
    """The solutions Re(u exp(2πi f t)) under a load cos(2π f t)."""

    frequencies: Array
    #: amplitudes[k] is u at frequencies[k]. It has no rows if only observations were asked for.
    amplitudes: Array
    #: By frequency, the norm of u and the bound on its error over that.
    norms: Array
    error_bounds: Array
    #: Otherwise damping that is not Rayleigh's makes them estimates.
    is_bound: bool
    #: observe @ u by frequency, and the most that each value is off, in its own unit.
    observed: Array
    observed_bounds: Array
    solves: int

    @property
    def error_bound(self) -> float:
        """The largest of all frequencies."""
        return float(self.error_bounds.max())
