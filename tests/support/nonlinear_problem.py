"""Seeded nonlinear problems on a line, and their solutions by NumPy's own elements and SciPy."""

from dataclasses import dataclass, field
from typing import Callable

import numpy as np
from scipy import sparse
from scipy.integrate import solve_ivp
from scipy.linalg import solveh_banded

OUTPUTS = 4


def constant(value):
    return lambda x, t, u: value + 0 * u


@dataclass
class Problem:
    """Linear elements with free ends, unless the left one is held."""
    equation: str
    length: float
    end: float
    settings: dict
    start: Callable
    density: Callable = constant(1)
    diffusion: Callable = constant(1)
    reaction: Callable = constant(0)
    nonlinearity: Callable = constant(0)
    right_inflow: Callable = lambda t, u: 0
    velocity: Callable = lambda x: 0 * x
    is_held: bool = False
    cells: int = 40
    nodes: np.ndarray = field(init=False)

    def __post_init__(self):
        self.nodes = np.linspace(0, self.length, self.cells + 1)
        self.settings = {
            "Problem/Equation": self.equation, "Mesh/Upper corner": self.length,
            "Mesh/Cells": self.cells, "Time/End": self.end, "Output/Snapshots": "false",
            "Time/Output interval": self.end / OUTPUTS, "Output/Probe interval": self.end / OUTPUTS,
            "Output/Probes": f"line([0], [{self.length}], {self.cells + 1})", **self.settings}

    def rule(self):
        """Gauss's two points in all cells, their weights, and the basis and its slopes there."""
        places, weights = np.polynomial.legendre.leggauss(2)
        width = self.length / self.cells
        x = (self.nodes[:-1, None] + width * (places + 1) / 2).ravel()
        left, right = (sparse.eye(self.cells + 1, self.cells, -k) for k in (0, 1))
        return (x, np.tile(weights * width / 2, self.cells),
                (sparse.kron(left, [1 - places]) + sparse.kron(right, [1 + places])).tocsr() / 2,
                sparse.kron(right - left, [[1, 1]]).tocsr() / width)

    def solve(self):
        """A row for each output: u, or for waves u and v."""
        x, weights, basis, slopes = self.rule()
        free, n = slice(int(self.is_held), None), len(self.nodes)
        factor = 1j if self.equation == "schroedinger" else 1

        values, gradients = basis.T.tocsr(), slopes.T.tocsr()
        squares, neighbours = basis.multiply(basis), basis[:-1].multiply(basis[1:])

        def highest_rate(t, u):
            at = values @ u
            force = -(slopes @ (weights * self.diffusion(x, t, at) * (gradients @ u))) \
                - basis @ (weights * self.reaction(x, t, at) * at)
            force[-1] += self.right_inflow(t, u[-1])
            force = factor * force + basis @ (weights * self.nonlinearity(x, t, at))
            masses = weights * self.density(x, t, at.real)
            bands = np.array([np.append(0, neighbours @ masses), squares @ masses])
            rate = 0 * force
            rate[free] = solveh_banded(bands[:, free], force[free], check_finite=False)
            return rate

        start = self.start(self.nodes) + 0 * factor
        if self.equation == "wave":
            start = np.concatenate([start, self.velocity(self.nodes)])
        solution = solve_ivp(
            (lambda t, y: np.concatenate([y[n:], highest_rate(t, y[:n])]))
            if self.equation == "wave" else highest_rate, (0, self.end), start,
            "LSODA" if self.equation == "heat" else "DOP853",
            np.linspace(0, self.end, OUTPUTS + 1), rtol=1e-11, atol=1e-25 + 1e-14 * abs(start).min()
            if self.equation == "heat" else 1e-13)
        assert solution.success
        return solution.y.T

    def norms(self, states):
        """With the coefficients at t = 0 and the largest initial value."""
        x, weights, basis, slopes = self.rule()
        weights = weights * self.density(x, 0, np.abs(self.start(self.nodes)).max() + 0 * x)
        if self.equation != "wave":
            return np.sqrt(np.abs(states @ basis)**2 @ weights)
        u, v = np.hsplit(states, 2)
        return np.sqrt((self.diffusion(x, 0, 0 * x) * (u @ slopes)**2 + (v @ basis)**2) @ weights)

    def states_of(self, results):
        rows = results.columns("probes.csv")

        def of(name):
            return np.array([rows[f"{name}_{k + 1}"] for k in range(len(self.nodes))]).T

        if self.equation == "wave":
            return np.hstack([of("u"), of("v")])
        return of("u") + 1j * of("u_imag") if self.equation == "schroedinger" else of("u")


def front(draw):
    a, rate, edge = draw(2e-4, 2e-3), draw(0.5, 2), draw(0.05, 0.2)
    return Problem("heat", 1, draw(3, 14) / rate, {
        "Problem/Diffusion": a * rate, "Problem/Nonlinearity": f"{rate}*u*(1 - u)",
        "Problem/Initial value": f"1/(1 + exp((x - {edge})/0.025))"},
        lambda x: 1 / (1 + np.exp((x - edge) / 0.025)), diffusion=constant(a * rate),
        nonlinearity=lambda x, t, u: rate * u * (1 - u), cells=60)


def allen_cahn(draw):
    width, size, k, bias = draw(0.02, 0.06), draw(0.01, 0.9), draw(5, 20), draw(0.01, 0.3)
    return Problem("heat", 1, draw(2, 30) * width**2, {
        "Problem/Nonlinearity": f"(u - u^3)/{width}^2",
        "Problem/Initial value": f"{size}*(sin({k}*x^2 + 0.3) + {bias})"},
        lambda x: size * (np.sin(k * x**2 + 0.3) + bias),
        nonlinearity=lambda x, t, u: (u - u**3) / width**2)


def radiation(draw):
    hot, k, film, end = draw(600, 2500), draw(1, 100), draw(2, 200), draw(30, 30000)
    return Problem("heat", draw(0.01, 0.3), end, {
        "Problem/Density": 3.6e6, "Problem/Diffusion": k, "Problem/Initial value": hot,
        "Problem/Robin boundaries": "right",
        "Problem/Robin coefficient": f"{film}*(1 + sin(9*t/{end}))",
        "Problem/Robin value": f"300*{film}*(1 + sin(9*t/{end})) + 5e-8*(300^4 - u^4)"},
        lambda x: hot + 0 * x, density=constant(3.6e6), diffusion=constant(k),
        right_inflow=lambda t, u: film * (1 + np.sin(9 * t / end)) * (300 - u)
        + 5e-8 * (300**4 - u**4))


def conductivity(draw):
    hot, scale, peak = draw(400, 1200), draw(250, 2000), draw(0.05, 4)
    return Problem("heat", 0.05, draw(5, 500), {
        "Problem/Density": f"3e6*(1 + {peak}*exp(-((u - 380)/40)^2))",
        "Problem/Diffusion": f"20*exp(u/{scale})", "Problem/Dirichlet boundaries": "left",
        "Problem/Dirichlet value": hot, "Problem/Initial value": f"x > 0 ? 300 : {hot}"},
        lambda x: np.where(x > 0, 300, hot), is_held=True,
        density=lambda x, t, u: 3e6 * (1 + peak * np.exp(-((u - 380) / 40)**2)),
        diffusion=lambda x, t, u: 20 * np.exp(u / scale))


def soliton(draw):
    height, speed, field = draw(0.7, 1.8), draw(0.1, 1.5), draw(0.01, 0.5)
    shape = f"{height}*sech(x - 8)"
    return Problem("schroedinger", 20, draw(0.5, 5), {
        "Problem/Reaction": f"{field}*(x - 10)*sin(2*t)",
        "Problem/Nonlinearity": "-2*(u^2 + u_imag^2)*u_imag",
        "Problem/Nonlinearity imaginary part": "2*(u^2 + u_imag^2)*u",
        "Problem/Initial value": f"{shape}*cos({speed}*x)",
        "Problem/Initial imaginary part": f"{shape}*sin({speed}*x)"},
        lambda x: height / np.cosh(x - 8) * np.exp(1j * speed * x), cells=60,
        reaction=lambda x, t, u: field * (x - 10) * np.sin(2 * t),
        nonlinearity=lambda x, t, u: 2j * np.abs(u)**2 * u)


def sine_gordon(draw):
    kick, width = draw(0.3, 4.5), draw(0.7, 3)
    return Problem("wave", 24, draw(3, 40), {
        "Problem/Nonlinearity": "-sin(u)",
        "Problem/Initial velocity": f"{kick}*sech((x - 10)/{width})"},
        lambda x: 0 * x, velocity=lambda x: kick / np.cosh((x - 10) / width), cells=60,
        nonlinearity=lambda x, t, u: -np.sin(u))


def wave_train(draw):
    """This and the next have too many modes for a basis to last."""
    height, k, swing = draw(0.3, 2), draw(0.5, 3), draw(0.05, 0.6)
    return Problem("wave", 140, draw(20, 80), {
        "Problem/Nonlinearity": "-u^3", "Problem/Diffusion": f"1 + {swing}*sin(t - x/9)",
        "Problem/Initial value": f"{height}*sin({k}*x^2/60)*sech((x - 60)/9)"},
        lambda x: height * np.sin(k * x**2 / 60) / np.cosh((x - 60) / 9), cells=660,
        diffusion=lambda x, t, u: 1 + swing * np.sin(t - x / 9),
        nonlinearity=lambda x, t, u: -u**3)


def dispersive_shock(draw):
    height, width = draw(0.7, 2), draw(3, 15)
    return Problem("schroedinger", 260, draw(2, 8), {
        "Problem/Nonlinearity": "(u^2 + u_imag^2)*u_imag",
        "Problem/Nonlinearity imaginary part": "-(u^2 + u_imag^2)*u",
        "Problem/Initial value": f"0.5 + {height}*exp(-((x - 100)/{width})^8)"},
        lambda x: 0.5 + height * np.exp(-((x - 100) / width)**8), cells=660,
        nonlinearity=lambda x, t, u: -1j * np.abs(u)**2 * u)


KINDS = [front, allen_cahn, radiation, conductivity, soliton, sine_gordon, wave_train,
         dispersive_shock]


def seeded_problem(seed):
    """With its tolerance."""
    random = np.random.default_rng(seed)

    def draw(low, high):
        return float(f"{np.exp(random.uniform(np.log(low), np.log(high))):.3g}")

    return KINDS[seed % len(KINDS)](draw), draw(1e-7, 1e-2)
