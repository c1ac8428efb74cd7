"""Seeded small solids, each as the program's input and as dense matrices that are built here.

The elements are linear triangles or tetrahedra on a jittered grid, in real units.
"""

import itertools
import math

import numpy as np
import scipy.linalg
from scipy.spatial.transform import Rotation

from dense_solution import STEPS, Drive, Signal, System
from program import parameter_text
from random_problem import text

BOUNDARIES = ["foot", "tip", "side"]


def vector(values, factor="1"):
    return "[" + ", ".join(f"{text(value)}*{factor}" for value in values) + "]"


def simplex_grid(counts):
    """The vertices of a unit grid, and Kuhn's simplices between them."""
    number = np.arange(np.prod(counts + 1)).reshape(counts + 1)
    cells = []
    for corner in np.ndindex(*counts):
        for order in itertools.permutations(np.eye(len(counts), dtype=int)):
            cells.append([number[tuple(at)] for at in np.cumsum([corner, *order], axis=0)])
    return np.array(list(np.ndindex(*counts + 1)), float), np.array(cells)


def measure(corners):
    edges = corners[1:] - corners[0]
    return np.sqrt(np.linalg.det(edges @ edges.T)) / math.factorial(len(edges))


def element_matrices(corners, density, lame, shear):
    size, dimension = corners.shape
    slopes = np.linalg.inv(np.hstack([np.ones((size, 1)), corners]))[1:].T
    stiffness = (lame * np.einsum("ia,jb->iajb", slopes, slopes)
                 + shear * np.einsum("ib,ja->iajb", slopes, slopes)
                 + shear * np.einsum("ic,jc,ab->iajb", slopes, slopes, np.eye(dimension)))
    mass = np.kron(1 + np.eye(size), np.eye(dimension)) * density / (size * (size + 1))
    return measure(corners) * mass, measure(corners) * stiffness.reshape(mass.shape)


class Structure:
    """`system` is in the body's own axes, which `turn` takes to those of the mesh."""

    def __init__(self, seed):
        self.random = np.random.default_rng([seed, 14])
        self.is_sweep = seed % 3 == 0
        self.settings, self.files, self.drives, self.traits = {}, {}, [], []
        self.dimension = self.choose([2, 2, 3])
        self.support = self.choose(["clamp", "clamp", "free", "roller", "plane", "shaken"])
        self.draw_mesh()
        self.draw_matrices()
        self.draw_support()
        self.norm = self.choose(["l2", "l2", "l2", "energy"])
        self.tolerance = 10.0**-self.random.integers(2, 8)
        self.step = self.log_uniform(0.3, 300) * 2 * np.pi / self.spectrum[0] / STEPS
        for kind in self.random.choice(["traction", "pressure", "point", "body", "ground"],
                                       self.choose([1, 1, 2]), replace=False):
            self.draw_load(kind)
        if self.support == "shaken":
            self.draw_shaking()
        size = len(self.mass)
        self.system = System("wave", self.step, self.mass, self.stiffness, self.damping,
                             np.zeros(size), self.draw_velocity(), self.free, self.drives)
        self.settings.update({
            "Problem/Equation": "elasticity", "Mesh/File": "mesh.msh", "Mesh/Degree": 1,
            "Solver/Tolerance": self.tolerance, "Solver/Threads": 1,
            "Solver/Norm": "auto" if self.norm == "l2" else self.norm,
            "Solver/Linear solver": self.choose(["auto", "auto", "amg"]),
            "Time/End": text(STEPS * self.step), "Time/Output interval": text(60 * self.step)})
        if self.is_sweep:
            self.draw_frequencies()

    def choose(self, options):
        return options[self.random.integers(len(options))]

    def log_uniform(self, low, high, size=None):
        return np.exp(self.random.uniform(np.log(low), np.log(high), size))

    def draw_mesh(self):
        counts = np.array([self.random.integers(3, 9), 2] if self.dimension == 2
                          else [self.random.integers(2, 5), 1, 1])
        grid, self.cells = simplex_grid(counts)
        self.is_second = grid[self.cells][:, :, 0].min(axis=1) >= counts[0] // 2
        faces = np.array([face for cell in self.cells
                          for face in itertools.combinations(cell, self.dimension)])
        self.faces = {name: faces[(grid[faces][:, :, axis] == place).all(axis=1)]
                      for name, axis, place
                      in zip(BOUNDARIES, [0, 0, 1], [0, counts[0], counts[1]])}
        inside = (grid > 0) & (grid < counts)
        self.spacing = self.log_uniform(1e-3, 10) * self.log_uniform(0.3, 3, self.dimension)
        self.points = (grid + inside * self.random.uniform(-0.2, 0.2, grid.shape)) * self.spacing
        self.turn = np.eye(self.dimension)
        if self.support != "roller":
            axis = self.random.normal(size=3) * [self.dimension == 3, self.dimension == 3, 1]
            self.turn = Rotation.from_rotvec(axis).as_matrix()[:self.dimension, :self.dimension]
        self.files["mesh.msh"] = self.mesh_text()

    def mesh_text(self):
        d = self.dimension
        names = [f'{d - 1} {k + 1} "{name}"' for k, name in enumerate(BOUNDARIES)]
        names += [f'{d} 11 "first"', f'{d} 12 "second"']
        nodes = [" ".join(map(str, [*point, 0.0][:3])) for point in self.points @ self.turn.T]
        tagged = [(d - 1, k + 1, face) for k, name in enumerate(BOUNDARIES)
                  for face in self.faces[name]]
        tagged += [(2 * d - 2, 11 + second, cell)
                   for second, cell in zip(self.is_second, self.cells)]
        elements = [f"{kind} 2 {tag} {tag} " + " ".join(map(str, corners + 1))
                    for kind, tag, corners in tagged]

        def section(name, lines, numbered=True):
            lines = [f"{k + 1} {line}" for k, line in enumerate(lines)] if numbered else lines
            return "\n".join([f"${name}", str(len(lines)), *lines, f"$End{name}\n"])

        return ("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n" + section("PhysicalNames", names, False)
                + section("Nodes", nodes) + section("Elements", elements))

    def entries(self, nodes):
        return (self.dimension * np.asarray(nodes)[:, None] + np.arange(self.dimension)).ravel()

    def by_material(self, key, values):
        self.settings[f"Problem/{key}"] = f"first: {text(values[0])}; second: {text(values[1])}"
        return values

    def draw_matrices(self):
        self.density = self.by_material("Density", self.log_uniform(900, 8000, 2))
        self.modulus = self.by_material("Youngs modulus",
                                        2e11 / self.log_uniform(1, self.choose([3, 1e4]), 2))
        nu = self.by_material("Poisson ratio", self.random.uniform(0, 0.48, 2))
        is_thin = self.dimension == 2 and self.choose([False, True])
        self.settings["Problem/Geometry"] = "plane stress" if is_thin else "plane"
        lame = self.modulus * nu / (1 - nu**2 if is_thin else (1 + nu) * (1 - 2 * nu))
        self.masses, self.stiffnesses = np.zeros((2, 2, self.points.size, self.points.size))
        for cell, k in zip(self.cells, self.is_second.astype(int)):
            mass, stiffness = element_matrices(self.points[cell], self.density[k], lame[k],
                                               self.modulus[k] / (2 + 2 * nu[k]))
            place = np.ix_(self.entries(cell), self.entries(cell))
            self.masses[k][place] += mass
            self.stiffnesses[k][place] += stiffness
        self.mass, self.stiffness = self.masses.sum(axis=0), self.stiffnesses.sum(axis=0)

    def draw_support(self):
        foot = self.entries(np.unique(self.faces["foot"]))
        self.free = np.ones(len(self.mass), bool)
        self.free[{"free": [], "roller": foot[1::self.dimension],
                   "plane": foot[::self.dimension]}.get(self.support, foot)] = False
        if self.support == "plane":
            self.settings["Problem/Symmetry boundaries"] = "foot"
        elif self.support != "free":
            self.settings["Problem/Dirichlet boundaries"] = "foot"
        if self.support == "roller":
            self.settings["Problem/Dirichlet value"] = \
                "[free, 0]" if self.dimension == 2 else "[free, 0, free]"
        place = np.ix_(self.free, self.free)
        squares = scipy.linalg.eigvalsh(self.stiffness[place], self.mass[place])
        self.rigid_count = (squares < 1e-13 * squares[-1]).sum()
        self.spectrum = np.sqrt(squares[self.rigid_count:])

        kind = self.choose(["undamped", "undamped", "damped", "damped by material"])
        self.traits += [self.support, kind]
        ratios = np.zeros((2, 2))
        if kind != "undamped":
            ratios[:] = self.log_uniform(1e-3, 0.3, (2, 1) if kind == "damped" else (2, 2))
            ratios *= self.choose([[[1], [1]], [[1], [0]], [[0], [1]]])
            ratios[:, 0] *= kind == "damped" or self.choose([0, 1])
        alpha = self.by_material("Mass damping", ratios[0] * self.spectrum[0])
        beta = self.by_material("Stiffness damping", ratios[1] / self.spectrum[0])
        self.damping = np.tensordot(alpha, self.masses, 1) + np.tensordot(beta, self.stiffnesses, 1)

    def draw_signal(self, continuous=False):
        """Its text, and the signals that it is a combination of."""
        kind = "step" if self.is_sweep else self.choose(
            ["sine", "table"] if continuous else ["step", "step", "pulse", "sine", "table"])
        self.traits.append(kind)
        if kind != "table":
            start = 0 if kind == "sine" else int(self.random.integers(1, 100))
            signal = Signal(kind if kind != "step" else "constant", start,
                            round(self.log_uniform(12, 240)))
            return signal.text(self.step), [(1, signal)]
        # A prescribed velocity must not jump at an output.
        steps = np.sort(self.random.choice(np.arange(1, STEPS, 2), 4, replace=False))
        values = np.append(0, self.random.normal(size=3))
        name = f"record{len(self.files)}"
        self.files[name + ".csv"] = "t,value\n" + "".join(
            f"{k * self.step},{value}\n" for k, value in zip(steps, values))
        self.settings["Problem/Tables"] = "; ".join(
            f"{file[:-4]}: {file}" for file in self.files if file.endswith(".csv"))
        return f"{name}(t)", [(rise, Signal("ramp", start, length))
                              for rise, start, length
                              in zip(np.diff(values), steps, np.diff(steps))]

    def draw_load(self, kind):
        """Each is about as strong as a stress of 1 MPa on the tip."""
        self.traits.append(kind)
        signal, parts = self.draw_signal()
        d, direction = self.dimension, 1e6 * self.random.normal(size=self.dimension)
        load = np.zeros_like(self.points)
        length = self.points[:, 0].max()
        if kind in ("traction", "pressure"):
            name = "tip" if kind == "traction" else "side"
            direction = direction if kind == "traction" else -direction[0] * np.eye(d)[1]
            for face in self.faces[name]:
                load[face] += measure(self.points[face]) / d * direction
            key, value = ("Neumann value", vector(self.turn @ direction, signal)) \
                if kind == "traction" else ("Pressure", f"{text(-direction[1])}*{signal}")
            self.settings[f"Problem/{key}"] = f"{name}: {value}"
        elif kind == "point":
            cell = self.choose(self.cells[self.is_second])
            weights = self.random.dirichlet([2] * (d + 1))
            direction *= np.prod(self.spacing[1:])
            load[cell] = np.outer(weights, direction)
            place = ", ".join(map(str, self.turn @ (weights @ self.points[cell])))
            self.settings["Problem/Point sources"] = \
                f"{place}: {vector(self.turn @ direction, signal)}"
        elif kind == "body":
            direction /= length
            load = self.masses[1] @ np.tile(direction, len(load)) / self.density[1]
            self.settings["Problem/Source"] = f"second: {vector(self.turn @ direction, signal)}"
        else:
            direction /= length * self.density.mean()
            load = -self.mass @ np.tile(direction, len(load))
            self.settings["Problem/Ground acceleration"] = vector(self.turn @ direction, signal)
        self.drives += [Drive(part, factor * load.ravel(), 0 * load.ravel())
                        for factor, part in parts]

    def draw_shaking(self):
        signal, parts = self.draw_signal(continuous=True)
        shift = self.random.normal(size=self.dimension) * 1e7 / self.modulus.min() * self.spacing[0]
        values = np.tile(shift, len(self.points)) * ~self.free
        self.settings["Problem/Dirichlet value"] = vector(self.turn @ shift, signal)
        self.drives += [Drive(part, 0 * values, factor * values) for factor, part in parts]

    def draw_velocity(self):
        speed = self.random.normal(size=self.dimension) * self.choose([0, 0, 0.1])
        speed *= not self.is_sweep
        speed[0] *= self.support != "plane"
        self.settings["Problem/Initial velocity"] = vector(self.turn @ speed)
        return np.tile(speed, len(self.points)) * self.free

    def draw_frequencies(self):
        """Some are very near a resonance."""
        band = self.spectrum[:self.random.integers(1, 10)]
        near = self.random.choice(band, 4) * (1 + self.log_uniform(1e-4, 1e-2, 4))
        self.angular = np.sort([*near, *self.log_uniform(0.03 * band[0], 1.5 * band[-1], 15),
                                *([0.0] if self.rigid_count == 0 else [])])
        self.settings.update({
            "Study/Type": "frequency",
            "Output/Probes": ", ".join(map(str, self.turn @ self.points[-1])),
            "Study/Frequencies": ", ".join(map(str, self.angular / (2 * np.pi)))})

    def response(self, angular):
        """With iterative refinement in extended precision."""
        matrix = self.stiffness.astype(np.clongdouble) + 1j * angular * self.damping \
            - np.longdouble(angular)**2 * self.mass
        load = sum(drive.load for drive in self.drives)
        u = sum(drive.values for drive in self.drives).astype(np.clongdouble)
        factors = scipy.linalg.lu_factor(matrix[np.ix_(self.free, self.free)].astype(complex))
        for _ in range(3):
            residual = (load - matrix @ u)[self.free]
            u[self.free] += scipy.linalg.lu_solve(factors, residual.astype(complex))
        return u.astype(complex)

    def write(self, folder):
        for name, content in self.files.items():
            (folder / name).write_text(content)
        (folder / "problem.prm").write_text(parameter_text(self.settings))
        return folder / "problem.prm"

    def __str__(self):
        return (f"{self.dimension}D, {', '.join(self.traits)}; {self.tolerance:g} in {self.norm}, "
                f"{self.settings['Solver/Linear solver']}")
