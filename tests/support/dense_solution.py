"""Solutions of small linear systems with sources, by a matrix exponential in extended precision.

Time is a grid of STEPS equal steps. Between two of its points every signal solves a linear system
of two unknowns, which is appended to the problem's own. One exponential then advances everything,
exactly but for rounding, which is 2,048 times finer than the program's. That holds alike for stiff,
damped, singular and unsymmetric systems, which no decomposition in double precision can offer.
"""

from dataclasses import dataclass, field, replace

import numpy as np

STEPS = 360
EPSILON = np.finfo(float).eps
EXTENDED = np.longdouble


@dataclass(frozen=True)
class Signal:
    """A function of time. Its numbers count steps of the grid.

    constant: 1.  sine: sin(2π (t + start) / length).  ramp: from 0 at `start` to 1 after `length`.
    pulse: 1 from `start` on for `length`.  square: the same in every `period`.
    """

    kind: str = "constant"
    start: float = 0
    length: float = 0
    period: int = 0

    def text(self, step):
        start, length, period = (repr(float(steps * step))
                                 for steps in (self.start, self.length, self.period))
        end = repr(float((self.start + self.length) * step))
        delay = repr(float((self.period - self.start) * step))
        return {"constant": "1", "sine": f"sin(2*pi*(t + {start})/{length})",
                "ramp": f"min(max((t - {start})/{length}, 0), 1)",
                "pulse": f"(t >= {start} && t < {end})",
                "square": f"(mod(t + {delay}, {period}) < {length})"}[self.kind]

    def generator(self):
        """G of s' = G s, where s is the value and the slope."""
        frequency = 8 * np.arctan(EXTENDED(1)) / self.length if self.kind == "sine" else 0
        return np.array([[0, 1], [-frequency**2, 0]], EXTENDED)

    def states(self):
        """s just after each point of the grid."""
        t, zero = np.arange(STEPS + 1, dtype=EXTENDED), np.zeros(STEPS + 1, EXTENDED)
        inside = (self.start <= t) & (t < self.start + self.length)
        if self.kind == "sine":
            frequency = np.sqrt(-self.generator()[1, 0])
            phase = frequency * (t + self.start)
            return np.stack([np.sin(phase), frequency * np.cos(phase)], 1)
        if self.kind == "ramp":
            return np.stack([np.clip((t - self.start) / self.length, 0, 1),
                             (zero + inside) / self.length], 1)
        if self.kind == "square":
            inside = (t - self.start) % self.period < self.length
        return np.stack([zero + (self.kind == "constant" or inside), zero], 1)


@dataclass
class Drive:
    """A signal times a load, and times values on the prescribed nodes."""

    signal: Signal
    load: np.ndarray
    values: np.ndarray


@dataclass
class System:
    """M u'' + D u' + K u = f, M u' + K u = f or M u' + i K u = f, on the nodes that are free."""

    equation: str
    step: float
    mass: np.ndarray
    stiffness: np.ndarray
    damping: np.ndarray
    value: np.ndarray
    velocity: np.ndarray
    free: np.ndarray
    drives: list = field(default_factory=list)

    def norm(self, states, kind):
        """Of each state, which is u and for waves u' after it. `kind` is l2 or energy."""
        size = len(self.mass)
        parts = [(self.mass if kind == "l2" else self.stiffness, states[..., :size])]
        if kind == "energy" and self.equation == "wave":
            parts.append((self.mass, states[..., size:]))
        squares = sum(np.sum(x.conj() * (x @ matrix), -1).real for matrix, x in parts)
        return np.sqrt(np.abs(squares)).astype(float)

    def rounding_of(self, states, kind):
        """The most that an error of one unit in the last place of each entry amounts to."""
        blunt = replace(self, mass=np.abs(self.mass), stiffness=np.abs(self.stiffness))
        return EPSILON * blunt.norm(np.abs(states), kind)

    def disturbed(self, random):
        """With every number changed by about a unit in the last place of a double."""
        def shake(array):
            noise = random.standard_normal(np.shape(array))
            noise = (noise + noise.T) / np.sqrt(2) if noise.ndim == 2 else noise
            return array + array * (EPSILON * noise)

        return replace(self, step=shake(EXTENDED(self.step)), mass=shake(self.mass),
                       stiffness=shake(self.stiffness), damping=shake(self.damping),
                       value=shake(self.value), velocity=shake(self.velocity),
                       drives=[Drive(drive.signal, shake(drive.load), shake(drive.values))
                               for drive in self.drives])


def solve_definite(matrix, right):
    """Gauss-Jordan elimination, since LAPACK has no extended precision."""
    rows = np.hstack([matrix, right])
    for k in range(len(matrix)):
        pivot_row = rows[k] / rows[k, k]
        rows -= np.outer(rows[:, k], pivot_row)
        rows[k] = pivot_row
    return rows[:, len(matrix):]


def exponential_less_identity(matrix, radius):
    """Squaring exp(A) - I keeps the slow modes, which the identity would round away."""
    # Eight terms at a radius of 2^-7 leave 2^-56 / 9!, which is below extended precision.
    squarings = max(int(np.ceil(np.log2(radius))) + 7, 0)
    small = matrix * 2.0**-squarings
    result = small / 8
    for k in range(7, 0, -1):
        result = (small + np.dot(small, result)) / k
    for _ in range(squarings):
        result = 2 * result + np.dot(result, result)
    return result


class Solution:
    """z' = A z in units of a step, and the state on all nodes is C z.

    Prescribed values g act on the free nodes through M too. The unknown w = u + M⁻¹ M_g g has no
    derivative of g in its equation, and stays continuous where g jumps. For waves the second
    unknown is w' + M⁻¹ (D_g - D M⁻¹ M_g) g, for the same reason. The signals' states come last.
    """

    def __init__(self, system, real=EXTENDED):
        self.system = system
        number = np.result_type(real, 1j) if system.equation == "schroedinger" else real
        self.signals = np.hstack([np.zeros((STEPS + 1, 0)),
                                  *(drive.signal.states() for drive in system.drives)]).astype(real)
        self.generator, self.view, self.start, radius = self.first_order_form(number)
        self.radius = radius + 2 * np.pi
        self.grid = self.march(1)

    def first_order_form(self, number):
        system, free = self.system, self.system.free
        wave, size, step = system.equation == "wave", free.sum(), EXTENDED(system.step)
        own = size * (1 + wave)
        z = np.eye(own + self.signals.shape[1], dtype=number)
        motion = np.zeros_like(z[own:])
        load, given = np.zeros((2, len(free), len(z)), number)
        for k, drive in enumerate(system.drives):
            motion[2 * k:2 * k + 2, own + 2 * k:own + 2 * k + 2] = drive.signal.generator()
            load[:, own + 2 * k], given[:, own + 2 * k] = drive.load, drive.values
        slope = np.dot(given[:, own:], motion)

        def by_mass(right):
            return solve_definite(system.mass[free][:, free].astype(number), right.astype(number))

        lift = by_mass(system.mass[free] @ given)
        u = given.copy()
        u[free] = z[:size] - lift
        stiffness = system.stiffness[free] * (1j if system.equation == "schroedinger" else 1)
        force = by_mass(step**(1 + wave) * (load[free] - np.dot(stiffness.astype(number), u)))
        start = np.concatenate([np.zeros(own, number), self.signals[0]])
        start[:size] = system.value[free] + lift @ start
        radius = np.abs(force[:, :size]).sum(1).max()
        if not wave:
            return np.vstack([force, motion]), u, start, radius

        damping = (step * system.damping[free]).astype(number)
        drag = by_mass(damping @ given - damping[:, free] @ lift)
        friction = by_mass(damping[:, free])
        rate = z[size:own] - drag
        v = slope.copy()
        v[free] = rate - lift[:, own:] @ motion
        start[size:own] = step * system.velocity[free] - v[free] @ start
        return (np.vstack([rate, force - np.dot(friction, rate), motion]),
                np.vstack([u, v / step]).astype(number), start,
                np.sqrt(radius) + np.abs(friction).sum(1).max())

    def march(self, parts):
        """z at the points of the grid, with each step cut into `parts`."""
        change = exponential_less_identity(self.generator / parts, self.radius / parts)
        own, z = len(self.start) - self.signals.shape[1], self.start
        history = [z]
        for k in range(1, STEPS * parts + 1):
            z = z + np.dot(change, z)
            if k % parts == 0:
                z[own:] = self.signals[k // parts]
            history.append(z)
        return np.array(history)

    def states(self, times):
        """At times that are on the grid but for rounding."""
        steps = np.array(times, EXTENDED) / self.system.step
        nearest = np.round(steps).astype(int)
        assert np.abs(steps - nearest).max() < 1e-11, "an output is not at a time that was asked"
        z = self.grid[nearest]
        return (z + (steps - nearest)[:, None] * (z @ self.generator.T)) @ self.view.T

    def largest_norm(self, kind, parts=1):
        """As far as so many samples in each step show it."""
        states = (self.grid if parts == 1 else self.march(parts)) @ self.view.T
        return self.system.norm(states, kind).max()


def sensitivity(solution, times, kind):
    """How far rounding to double precision moves the solution at these times.

    It is measured, as the worst of three solutions in double precision from disturbed numbers.
    """
    system, random = solution.system, np.random.default_rng(0)
    exact = solution.states(times)
    moved = []
    for _ in range(3):
        other = Solution(system.disturbed(random), float)
        steps = np.round(np.array(times) / system.step).astype(int)
        moved.append(system.norm(other.grid[steps] @ other.view.T - exact, kind))
    return np.max(moved, 0) + system.rounding_of(exact, kind)
