"""Seeded problems, each as the program's input and as a dense system that is built independently.

A seed fixes a problem without units, in which the run lasts for the time 1. So the same seed with
other units, or with a constant added, is the same problem but for rounding.
"""

from dataclasses import dataclass

import numpy as np
import scipy.linalg

from dense_solution import EXTENDED, STEPS, Drive, Signal, System
from program import parameter_text


@dataclass(frozen=True)
class Units:
    time: float = 1
    length: float = 1
    mass: float = 1
    solution: float = 1


def short(number):
    """With 24 bits, so that its multiples, and sums with its like, are exact."""
    mantissa, exponent = np.frexp(number)
    return np.ldexp(np.round(mantissa * 2**24), exponent - 24)


def text(number):
    return f"({float(number)!r})"


def market_text(array):
    matrix = np.array(array, float).reshape(len(array), -1)
    entries = [f"{i + 1} {j + 1} {float(matrix[i, j])!r}\n" for i, j in zip(*matrix.nonzero())]
    return ("%%MatrixMarket matrix coordinate real general\n"
            f"{matrix.shape[0]} {matrix.shape[1]} {len(entries)}\n" + "".join(entries))


def springs(size, pairs, strengths):
    matrix = np.zeros((size, size), strengths.dtype)
    for (i, j), strength in zip(pairs, strengths):
        matrix[np.ix_([i, j], [i, j])] += strength * np.array([[1, -1], [-1, 1]])
    return matrix


class Problem:
    """What both kinds of problem share. `offset` is in units of the solution, or of 1/End."""

    def __init__(self, random, units, offset):
        self.random, self.units, self.offset = random, units, offset
        self.settings, self.files, self.drives, self.traits = {}, {}, [], []
        self.equation = self.choose(["heat", "wave", "schroedinger"], [2, 2, 1])
        self.wave, self.complex = self.equation == "wave", self.equation == "schroedinger"
        self.size = round(self.log_uniform(8, 60))
        self.step = short(self.log_uniform(0.01, 100) * units.time / STEPS)
        self.end = STEPS * self.step
        self.rate = self.end**(-2 if self.wave else -1)
        self.mass_unit = self.log_uniform(0.1, 10) * units.mass
        self.amplitude = self.log_uniform(0.1, 10) * units.solution
        self.constant = 0 if self.complex else offset * self.amplitude
        self.potential = offset / self.end if self.complex else 0

        self.method = self.choose(["auto", "resolvent", "chebyshev"], [6, 3, 1])
        self.series = self.method == "chebyshev"
        self.norm_key = self.choose(["auto", "l2", "energy"], [2, 1, 1])
        self.norm = self.norm_key if self.norm_key != "auto" else "energy" if self.wave else "l2"
        self.relative_to = self.choose(["largest", "current"], [4, 1])
        self.tolerance = 10.0**-random.integers(2, 10)
        self.stiffness = self.draw_stiffness()
        # That of the smoothest mode, roughly. It scales what is to act on the whole body.
        self.slowest = max(self.stiffness / self.size**2, 1)
        self.contrast = self.choose([1, 10, 1e3, 1e6])
        self.forced = not self.series and self.chance(0.6)
        self.driven = False
        self.damped = self.wave and not self.series and self.chance(0.4)
        self.at_rest = self.forced and self.chance(0.4)
        # Whether a constant can be added without changing anything else.
        self.takes_offset = self.relative_to == "largest" and not (
            self.complex and (self.forced or self.norm == "energy"))
        self.outputs = self.draw_outputs()
        self.system = self.build()
        self.settings.update({
            "Problem/Equation": self.equation, "Time/End": text(self.end),
            "Solver/Method": self.method, "Solver/Tolerance": self.tolerance,
            "Solver/Linear solver": self.choose(["auto", "direct", "amg"]), "Solver/Threads": 1,
            "Solver/Norm": self.norm_key, "Solver/Relative to": self.relative_to})

    def choose(self, options, weights=None):
        weights = np.array(weights or [1] * len(options))
        return options[self.random.choice(len(options), p=weights / weights.sum())]

    def chance(self, probability):
        return self.random.random() < probability

    def log_uniform(self, low, high, size=None):
        return np.exp(self.random.uniform(np.log(low), np.log(high), size))

    def draw_stiffness(self):
        """About the largest eigenvalue of M⁻¹K, from very short runs to very long ones."""
        if self.equation != "heat":
            radians = self.log_uniform(0.03, 2e3 if self.series else 1e5)
            return radians**2 if self.wave else radians
        # A solution that has decayed below rounding has no accuracy relative to itself.
        if self.relative_to == "current":
            return self.log_uniform(0.01, self.size**2)
        return self.log_uniform(0.01, 1e6 if self.series else 1e11)

    def draw_outputs(self):
        """Even points of the grid."""
        if self.chance(0.2):
            steps = sorted({2 * round(k) for k in self.log_uniform(1, STEPS / 2, 5)} | {STEPS})
            self.settings["Time/Output times"] = ", ".join(text(k * self.step) for k in steps)
            return steps
        interval = STEPS // self.choose([1, 2, 3, 4, 5, 6, 9, 12])
        self.settings["Time/Output interval"] = text(interval * self.step)
        return list(range(0, STEPS + 1, interval))

    def draw_signal(self, prescribed=False):
        """Prescribed values switch between the outputs, and for waves they do not jump."""
        jumps = [] if prescribed and self.wave else ["pulse", "square"]
        kind = self.choose(["constant", "sine", "ramp", *jumps])
        self.traits.append(f"{kind} {'value' if prescribed else 'load'}")
        self.driven = True
        start = self.choose([0, 30, 60, 120, int(self.random.integers(1, 200))])
        length = round(self.log_uniform(1, STEPS))
        period = self.choose([12, 30, 60, 74, 120, 180])
        if kind == "sine":
            return Signal(kind, self.choose([0, start]), round(self.log_uniform(12, 2 * STEPS)))
        if kind == "square":
            start, length = start % period, 1 + length % (period - 2)
        if prescribed:
            start, length = start | 1, length + length % 2
        return Signal(kind, start, length, period)

    def draw_strength(self):
        """Of a source for each unit of mass, so that it competes with the initial data."""
        return (self.choose([-1, 1]) * self.log_uniform(0.1, 10 * self.slowest)
                * self.amplitude * self.rate)

    def draw_reaction(self):
        """For each unit of mass. A weak one shows only over the whole run."""
        kind = self.choose(["no", "weak", "strong"], [3, 1, self.relative_to == "largest"])
        if kind == "no":
            return 0
        self.traits.append(f"{kind} reaction")
        self.takes_offset &= self.complex
        sign = self.choose([-1, 1]) if self.complex and self.norm == "l2" else 1
        return sign * self.rate * self.log_uniform(0.01, 1) * (
            3 if kind == "weak" else self.stiffness)

    def draw_friction(self):
        """For each unit of mass, from barely felt to overdamped."""
        self.traits.append("damped")
        most = 10 if self.relative_to == "current" else 10 + 10 * np.sqrt(self.stiffness)
        return self.log_uniform(0.01, most) / self.end

    def draw_shape(self, s):
        """A function on [0, 1], as text in the variable {s} and by its values at `s`."""
        kind = self.choose(["bump", "cosine", "hat", "step", "noise", "flat"], [3, 2, 2, 3, 2, 1])
        self.traits.append(kind)
        cell = self.random.integers(1, self.size - 2)
        centre, width = (cell + 0.5) / (self.size - 1), self.random.uniform(0.1, 0.4)
        waves = {"cosine": np.pi * self.random.integers(1, 4), "noise": 2.3 * self.size}.get(kind)
        if waves:
            return f"cos({text(waves)}*{{s}})", np.cos(waves * s)
        distance = f"(({{s}} - {text(centre)})/{text(width)})"
        return {"bump": (f"exp(-({distance}^2))", np.exp(-((s - centre) / width)**2)),
                "hat": (f"max(1 - abs{distance}, 0)", np.maximum(1 - abs(s - centre) / width, 0)),
                "step": (f"({{s}} < {text(centre)})", 1.0 * (s < centre)),
                "flat": ("1", np.ones_like(s))}[kind]

    def draw_initial_data(self, give):
        """`give(key, shape, factor, constant)` sets a key, and returns its values at the nodes."""
        s = np.arange(self.size, dtype=EXTENDED) / (self.size - 1)
        present = [not self.at_rest, not self.at_rest and self.chance(0.6)]
        if self.wave and present[1] and self.chance(0.3):
            present[0] = False
        first, second = (self.draw_shape(s) if there else ("0", 0 * s) for there in present)
        value = give("Initial value", first, self.amplitude, self.constant)
        if self.complex:
            return value + 1j * give("Initial imaginary part", second, self.amplitude, 0), 0 * s
        if not self.wave:
            return value, 0 * s
        speed = self.amplitude / self.end * self.log_uniform(0.1, 3 * np.sqrt(self.slowest))
        return value, give("Initial velocity", second, speed, 0)

    def add_load(self, signal, load):
        self.drives.append(Drive(signal, load, np.zeros(self.size)))

    def write(self, folder):
        folder.mkdir()
        for name, content in self.files.items():
            (folder / name).write_text(content)
        (folder / "problem.prm").write_text(parameter_text(self.settings))
        return folder / "problem.prm"

    def __str__(self):
        return (f"{self.equation}, {self.size} nodes, {', '.join(self.traits)}; stiffness "
                f"{self.stiffness:.1e}, contrast {self.contrast:g}; {self.method}, "
                f"{self.settings['Solver/Linear solver']}, {self.tolerance:g} of the "
                f"{self.relative_to} {self.norm} norm")


class Rod(Problem):
    """Linear elements on an interval of up to four materials."""

    def build(self):
        cells = self.size - 1
        self.spacing = short(self.log_uniform(0.1, 10) * self.units.length / cells)
        self.length = cells * self.spacing
        self.joints = np.sort(self.random.choice(np.arange(1, cells), self.random.integers(4),
                                                 replace=False))
        lumped = self.chance(0.4)
        self.traits.append("lumped rod" if lumped else "rod")
        self.settings.update({"Mesh/Upper corner": text(self.length), "Mesh/Cells": cells,
                              "Mesh/Mass matrix": "lumped" if lumped else "consistent"})
        materials = len(self.joints) + 1
        density = self.mass_unit / self.length * self.log_uniform(1, self.contrast**0.5, materials)
        speed = self.log_uniform(1 / self.contrast, 1, materials)
        diffusion = density * speed / speed.max() * self.stiffness * self.rate * self.spacing**2 / 8
        reaction = self.draw_reaction() * density * self.draw_patches(materials)
        self.density = self.set_by_material("Density", density)
        self.diffusion = self.set_by_material("Diffusion", diffusion)
        mass = self.integrate_products(self.density)
        stiffness = springs(self.size, zip(range(cells), range(1, self.size)),
                            self.diffusion / self.spacing)
        stiffness += self.integrate_products(
            self.set_by_material("Reaction", reaction + self.potential * density))
        damping = 0 * mass
        if self.damped:
            damping = self.integrate_products(self.set_by_material(
                "Damping", self.draw_friction() * density * self.draw_patches(materials)))
        # A constant potential is only a phase if it has the same matrix as the mass.
        self.takes_offset &= not (self.complex and lumped)
        self.system = System(self.equation, self.step, np.diag(mass.sum(1)) if lumped else mass,
                             stiffness, damping, *self.draw_initial_data(self.set_initial),
                             np.ones(self.size, bool), self.drives)
        for name, node in (("left", 0), ("right", cells)):
            self.add_boundary(name, node)
        if self.forced:
            self.add_sources(density)
        return self.system

    def draw_patches(self, materials):
        """1 on some of the materials, and 0 on the others."""
        return np.maximum(self.random.random(materials) < 0.6,
                          np.arange(materials) == self.random.integers(materials))

    def set_by_material(self, key, values, factor=""):
        """Returns the value on each cell."""
        expression = text(values[-1])
        for joint, value in zip(self.joints[::-1], values[-2::-1]):
            expression = f"if(x < {text(joint * self.spacing)}, {text(value)}, {expression})"
        self.settings[f"Problem/{key}"] = expression + factor
        return np.array(values, EXTENDED)[np.searchsorted(self.joints, range(self.size - 1),
                                                          "right")]

    def integrate_products(self, coefficient):
        weights = coefficient * self.spacing / 6
        return (np.diag(weights, 1) + np.diag(weights, -1)
                + 2 * np.diag(np.append(weights, 0) + np.append(0, weights)))

    def set_initial(self, key, shape, factor, constant):
        expression = shape[0].format(s=f"(x/{text(self.length)})")
        self.settings[f"Problem/{key}"] = f"{text(constant)} + {text(factor)}*{expression}"
        return constant + factor * shape[1]

    def append(self, key, entry, separator):
        earlier = self.settings.get(f"Problem/{key}")
        self.settings[f"Problem/{key}"] = earlier + separator + entry if earlier else entry

    def add_boundary(self, name, node):
        kind = self.choose(["Dirichlet", "Neumann", "Robin", "Absorbing"],
                           [3, 4, 2, 2 * (self.wave and not self.series)])
        self.traits.append(kind)
        if kind != "Neumann":
            self.append(f"{kind} boundaries", name, ", ")
        density, diffusion = (values[min(node, self.size - 2)]
                              for values in (self.density, self.diffusion))
        unit = np.eye(self.size, dtype=EXTENDED)[node]
        at_rest, size = 0, float(self.draw_strength() * density * self.length)
        if kind == "Dirichlet":
            self.system.free[node] = False
            at_rest, size = self.constant, self.amplitude * self.random.uniform(-2, 2)
        elif kind == "Robin":
            weak = density * self.length * self.rate * self.log_uniform(0.01, 1)
            strong = diffusion / self.spacing * self.log_uniform(0.01, 100)
            coefficient = float(self.choose([weak, strong]))
            self.append("Robin coefficient", f"{name}: {text(coefficient)}", "; ")
            self.system.stiffness[node, node] += coefficient
            at_rest, size = coefficient * self.constant, coefficient * self.amplitude
        elif kind == "Absorbing":
            self.system.damping[node, node] += np.sqrt(density * diffusion)
        # The series takes no boundary data, not even a constant.
        self.takes_offset &= not (self.series and kind != "Neumann" and not self.complex)
        terms = [(at_rest, Signal())] if at_rest else []
        if self.forced and self.chance(0.5):
            terms.append((size, self.draw_signal(kind == "Dirichlet")))
        for factor, signal in terms:
            self.drives.append(Drive(signal, 0 * unit, factor * unit) if kind == "Dirichlet" else
                               Drive(signal, factor * unit * (1j if self.complex else 1), 0 * unit))
        if terms:
            self.append(f"{kind} value", f"{name}: " + " + ".join(
                f"{text(factor)}*{signal.text(self.step)}" for factor, signal in terms), "; ")

    def add_sources(self, density):
        parts = {"Source": 1, "Source imaginary part": 1j} if self.complex else {"Source": 1}
        for key, phase in parts.items():
            if self.chance(0.5):
                signal = self.draw_signal()
                strengths = self.draw_strength() * density * self.draw_patches(len(density))
                on_cells = self.set_by_material(key, strengths, "*" + signal.text(self.step))
                self.add_load(signal, phase * self.integrate_products(on_cells).sum(1))
        for _ in range(self.choose([0, 1, 2], [3 * self.driven, 1, 1])):
            signal, place = self.draw_signal(), self.random.uniform(0.05, 0.95) * self.length
            strength = self.draw_strength() * density.min() * self.length
            self.append("Point sources",
                        f"{text(place)}: {text(strength)}*{signal.text(self.step)}", "; ")
            distances = np.abs(np.arange(self.size) - EXTENDED(place) / self.spacing)
            self.add_load(signal, strength * np.maximum(1 - distances, 0))


class Matrices(Problem):
    """Chains, networks and beams, held or free, and dense matrices with a given spectrum."""

    def build(self):
        kind = self.choose(["chain", "network", "beam", "dense"], [3, 2, 2, 2])
        self.traits.append(kind)
        masses = self.log_uniform(1, self.contrast**0.5, self.size)
        mass = np.diag(masses)
        if self.chance(0.5):
            coupling = np.minimum(masses[1:], masses[:-1]) / 4
            mass += np.diag(coupling, 1) + np.diag(coupling, -1)
        mass *= self.mass_unit
        scale = self.mass_unit * masses.min() * self.stiffness * self.rate
        elastic = getattr(self, kind)(scale)
        stiffness = elastic + self.draw_reaction() * mass + self.potential * mass
        if self.equation == "heat" and self.norm == "l2" and not self.series and self.chance(0.15):
            self.traits.append("convection")
            around = np.roll(np.eye(self.size), 1, 1)
            drift = self.mass_unit * self.rate * self.log_uniform(0.1, 10 * self.size)
            stiffness = stiffness + drift * (around - around.T)
            self.takes_offset = False
        damping = self.draw_damping(mass, elastic) if self.damped else 0 * mass
        self.settings["Problem/Discretization"] = "matrices"
        for key, matrix in (("Mass", mass), ("Stiffness", stiffness), ("Damping", damping)):
            if matrix.any():
                self.set_file(key, matrix)
        data = self.draw_initial_data(
            lambda key, shape, factor, constant: self.set_file(key, constant + factor * shape[1]))
        if self.forced:
            signal = self.draw_signal()
            shape = self.draw_shape(np.linspace(0, 1, self.size))[1]
            self.add_load(signal, self.set_file("Load", self.draw_strength() * mass @ shape))
            self.settings["Problem/Source"] = signal.text(self.step)
        return System(self.equation, self.step,
                      *(matrix.astype(EXTENDED) for matrix in (mass, stiffness, damping)), *data,
                      np.ones(self.size, bool), self.drives)

    def set_file(self, key, array):
        """Returns what the file holds."""
        name = key.lower().replace(" ", "_") + ".mtx"
        if array.any():
            self.settings[f"Matrices/{key}"] = name
            self.files[name] = market_text(array)
        return array.astype(float).astype(EXTENDED)

    def draw_strengths(self, scale, count):
        """In half of the problems their sums are exact, and so is the null space."""
        strengths = scale * self.log_uniform(1 / self.contrast, 1, count)
        exact = self.chance(0.5)
        self.takes_offset &= self.complex or exact
        return short(strengths) if exact else strengths

    def held_or_free(self, matrix, nodes):
        if self.chance(0.5):
            self.traits.append("free")
            return matrix
        self.takes_offset &= self.complex
        matrix[nodes, nodes] *= 2
        return matrix

    def chain(self, scale):
        pairs = [(i, i + 1) for i in range(self.size - 1)]
        return self.held_or_free(
            springs(self.size, pairs, self.draw_strengths(scale / 4, len(pairs))), [0])

    def network(self, scale):
        """Of up to three bodies, whose nodes are mixed."""
        bodies = np.array_split(self.random.permutation(self.size), self.random.integers(1, 4))
        pairs = [(body[k], body[self.random.integers(k)]) for body in bodies
                 for k in range(1, len(body)) for _ in range(2)]
        return self.held_or_free(
            springs(self.size, pairs, self.draw_strengths(scale / 16, len(pairs))), bodies[0][:1])

    def beam(self, scale):
        """If it is free, it can turn as well as move."""
        curvature = np.diff(np.eye(self.size), 2, axis=0)
        matrix = curvature.T * self.draw_strengths(scale / 16, self.size - 2) @ curvature
        return self.held_or_free((matrix + matrix.T) / 2, [0, 1])

    def dense(self, scale):
        self.takes_offset &= self.complex
        modes = scipy.linalg.qr(self.random.standard_normal((self.size, self.size)))[0]
        spectrum = scale * self.log_uniform(1 / (self.contrast * self.size**2), 1, self.size)
        matrix = modes * spectrum @ modes.T
        return (matrix + matrix.T) / 2

    def draw_damping(self, mass, stiffness):
        """Rayleigh's, or dashpots on a few nodes."""
        friction = self.draw_friction()
        if self.chance(0.5):
            share = self.log_uniform(1e-3, 1) / (self.stiffness * self.rate)
            return friction * (mass + share * stiffness)
        return friction * np.diag(mass.diagonal() * (self.random.random(self.size) < 0.3))


def random_problem(seed, units=Units(), offset=0):
    random = np.random.default_rng(seed)
    return (Rod if random.random() < 0.6 else Matrices)(random, units, offset)
