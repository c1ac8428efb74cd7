"""exp(tA) B by the engine, in the Euclidean norm."""

import numpy as np
from scipy import sparse

from .arrays import Array
from .errors import ToleranceError
from .propagator import Method, Propagator
from .results import Result
from .structure import Structure

# If the user asks for all digits: the range of what the engine is asked for first, and the worst
# bound that will do.
FINEST, FINEST_OF_PHASES = 1e-13, 1e-10
ROUGHEST = 1e-5
# A stage ends where the solution has fallen to this part of what errors might have grown to. The
# next one is planned for the second number.
FADED = 1e-3
PLANNED_FADING = 3e-2


class Flow:
    def __init__(self, structure: Structure, method: Method = "auto") -> None:
        self.structure, self.method = structure, method
        self.propagator = Propagator(
            structure.equation, sparse.diags(structure.weights), structure.stiffness,
            structure.damping, allow_growth=structure.equation == "heat")

    def growth(self, duration: float) -> float:
        """The rate at which errors may grow, besides the structure's shift."""
        structure = self.structure
        return self.propagator.logarithmic_norm(duration) if structure.equation == "heat" else 0

    def has_energy(self, duration: float) -> bool:
        """Whether a wave's K and D are semidefinite, as the engine takes them to be."""
        mass = sparse.diags(self.structure.weights)
        return self.structure.equation != "wave" or (
            self.propagator.logarithmic_norm(duration**2) == 0
            and Propagator("heat", mass, self.structure.damping).logarithmic_norm(duration) == 0)

    def evolve(self, columns: Array, times: Array, tolerance: float) -> Result:
        return self.propagator.evolve(times=times, tolerance=tolerance, method=self.method,
                                      **self.structure.start_of(columns))

    def to_tolerance(self, columns: Array, times: Array, tolerance: float) -> Array:
        """Relative to each column's largest norm, at the start or at any of the times."""
        gain = self.structure.gain(times[-1])
        sizes = np.linalg.norm(columns, axis=0)
        norms = self.evolve(columns, np.zeros(1), tolerance).reference_norm
        for _ in range(3):
            inner = 0.9 * tolerance / max(np.max(gain * norms / sizes), 1)
            try:
                result = self.evolve(columns, times, inner)
            except ToleranceError as error:
                if (result := error.result) is None:
                    break
            solution = self.structure.solution_of(times, result.states, result.velocities)
            sizes = np.maximum(np.linalg.norm(columns, axis=0),
                               np.linalg.norm(solution, axis=1).max(axis=0))
            norms = result.reference_norm
            if (gain * result.error_bound * norms <= tolerance * sizes).all():
                return solution
            if result.error_bound > inner:
                break
        gain *= np.exp(self.growth(times[-1]) * times[-1])
        raise ToleranceError(
            f"no bound as low as {tolerance:.3g} can be given, since this matrix may amplify "
            f"rounding errors {gain:.3g} times. Loosen the tolerance, or leave it out for the "
            "accuracy that rounding allows, without a bound")

    def to_rounding(self, columns: Array, times: Array, work: float) -> Array:
        """In stages, so that a result which has decayed by decades still has all its digits.

        `work` is t‖A‖. An oscillation's phases are uncertain by as many roundings of A's entries.
        """
        of_phases = 0 if self.structure.equation == "heat" else work * float(np.finfo(float).eps)
        finest = min(max(of_phases, FINEST), FINEST_OF_PHASES)
        rate = self.growth(times[-1])
        longest = -np.log(PLANNED_FADING) / rate if rate > 0 else np.inf
        solution: list[Array] = []
        now, reach = 0.0, longest
        while len(solution) < len(times):
            sizes = np.abs(columns).max(axis=0)
            is_gone = sizes < np.finfo(float).tiny
            columns, sizes = np.where(is_gone, 0, columns), np.where(is_gone, 1, sizes)
            if is_gone.all() or not np.isfinite(sizes).all():
                return np.array(solution + [columns] * (len(times) - len(solution)))
            ahead = times[len(solution):]
            stops = np.union1d(ahead[ahead <= now + reach], min(now + reach, ahead[-1]))
            states, kept = self.stage(columns / sizes, stops - now, rate, finest)
            good = int(np.argmax(np.append(kept, 0) < FADED))
            last = min(good, len(stops) - 1)
            speed = np.log(np.clip(kept[last], FINEST, 0.9)) / (stops[last] - now)
            reach = min(np.log(PLANNED_FADING) / speed, longest)
            if good > 0:
                states = states[:good] * sizes
                solution += list(states[np.isin(stops[:good], ahead)])
                now, columns = stops[good - 1], states[-1]
        return np.array(solution)

    def stage(self, columns: Array, times: Array, rate: float,
              finest: float) -> tuple[Array, Array]:
        """The solution, and by time the least part of its possible size that a column has kept."""
        result = self.as_fine_as_can_be(columns, times, finest)
        solution = self.structure.solution_of(times, result.states, result.velocities)
        if self.structure.equation != "heat":
            return solution, np.ones(len(times))
        start = self.structure.start_of(columns)["u0"]
        before, after = (np.sqrt(self.structure.weights @ np.abs(y)**2)
                         for y in (start, result.states))
        kept = (after[:, before > 0] / before[before > 0]).min(axis=1)
        return solution, kept * np.exp(-rate * times)

    def as_fine_as_can_be(self, columns: Array, times: Array, tolerance: float) -> Result:
        while True:
            try:
                return self.evolve(columns, times, tolerance)
            except ToleranceError as error:
                reached: Result | None = error.result
                if reached is not None and reached.error_bound < ROUGHEST:
                    return reached
                if (tolerance := 100 * tolerance) > ROUGHEST:
                    raise
