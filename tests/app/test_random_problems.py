"""Whole seeded problems against dense solutions: they finish, and their success is true.

RESOLVENT_SEEDS=first:last runs the seeds from first up to, but without, last.

Rounding enters through the *sensitivity*: how far the solution moves, at an output, when every
number of the problem is changed in its last place. It is measured for each problem.
- A refusal is right only if the tolerance is below REFUSAL_MARGIN sensitivities at some output.
  Relative to the current norm, the last place of the largest norm counts as one too: the solution
  may have decayed, but the bound does not know that an early rounding error decays with it.
- The reference of a rod is uncertain by some sensitivities, since the program rounds its matrices
  as it assembles them. That of matrices from files has only the rounding of extended precision.
"""

import resource
import shutil
import signal
import subprocess

import numpy as np
import pytest
import scipy.integrate
import scipy.io

from dense_solution import STEPS, Drive, Signal, Solution, System, sensitivity
from program import Results, command, point_array, read_snapshot, seeds
from random_problem import Rod, Units, random_problem

SEEDS = seeds(40)
# The slope of a fitted Dirichlet value decides the first three, and its first value the next two.
# The last needs tighter solves from CG.
TELLING_SEEDS = [1807, 1888, 2874, 721, 2638, 3229]
REFUSAL_MARGIN = 100
# In sensitivities. Extended precision is 2,048 times finer than double.
UNCERTAINTY_OF_RODS, UNCERTAINTY_OF_MATRICES = 10, 10 / 2048
# Of the processor, so that a busy machine makes no stall. Most runs take a small part of a second.
STALL_SECONDS = 20
# What the largest norm may exceed its samples by, at 32 in each of the grid's steps.
BETWEEN_SAMPLES = 1.05


def limit_time():
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    resource.setrlimit(resource.RLIMIT_CPU, (STALL_SECONDS, STALL_SECONDS + 1))


def costs_no_more(solves, other):
    """A few solves more, by the luck of rounding, are no change of cost."""
    return solves <= 1.2 * other + 10


def read_outputs(results, equation):
    """The times, and the state at each in the order of the dense system."""
    if (results.folder / "snapshots.csv").exists():
        rows = results.table("snapshots.csv")
        times = [float(row["t"]) for row in rows]
        fields = np.array([scipy.io.mmread(results.folder / row["file"]).T for row in rows])
    else:
        names = {"heat": ["u"], "wave": ["u", "v"], "schroedinger": ["u", "u_imag"]}[equation]
        times, paths = zip(*results.index())
        grids = [read_snapshot(path) for path in paths]
        order = np.argsort([grids[0].GetPoint(k)[0] for k in range(grids[0].GetNumberOfPoints())])
        fields = np.array([[point_array(grid, name)[order] for name in names] for grid in grids])
    if equation == "schroedinger":
        return np.array(times), fields[:, 0] + 1j * fields[:, 1]
    return np.array(times), fields.reshape(len(times), -1)


class Trial:
    """One run of the program, which is checked against its dense solution."""

    def __init__(self, seed, problem, folder):
        self.problem, self.system, self.norm = problem, problem.system, problem.norm
        self.label = f"seed {seed}: {problem}; input in {folder}"
        process = subprocess.run(
            command(problem.write(folder), "--quiet", "--output", folder / "results"),
            capture_output=True, text=True, stdin=subprocess.DEVNULL, preexec_fn=limit_time,
            timeout=30 * STALL_SECONDS)
        self.expect(process.returncode != -signal.SIGXCPU, f"stalled for {STALL_SECONDS} s")
        self.results = Results(folder / "results", process)
        self.solution = Solution(self.system)
        self.largest = self.solution.largest_norm(self.norm)
        self.succeeded = process.returncode == 0
        self.times = np.array(problem.outputs) * problem.step
        if self.succeeded:
            self.times, self.states = read_outputs(self.results, problem.equation)
        self.exact = self.solution.states(self.times)
        self.sensitivity = sensitivity(self.solution, self.times, self.norm)
        self.current = self.system.norm(self.exact, self.norm)
        scale = self.current if problem.relative_to == "current" else self.largest
        floor = np.finfo(float).eps * self.largest * (self.current > 0)
        self.near_rounding = np.any(
            problem.tolerance * scale < REFUSAL_MARGIN * np.maximum(self.sensitivity, floor))
        self.uncertainty = 4 * self.system.rounding_of(self.exact, self.norm) + self.sensitivity * (
            UNCERTAINTY_OF_RODS if isinstance(problem, Rod) else UNCERTAINTY_OF_MATRICES)
        if self.succeeded:
            self.check_success()
        else:
            self.check_refusal()

    def expect(self, condition, complaint):
        if not condition:
            pytest.fail(f"{complaint}\n{self.label}", pytrace=False)

    def expect_within(self, errors, allowed, what):
        allowed = np.broadcast_to(allowed, errors.shape)
        worst = np.argmax(errors - allowed)
        self.expect(np.all(errors <= allowed),
                    f"the error {errors[worst]:.3e} at t = {self.times[worst]:.6g} is above "
                    f"{what}, {allowed[worst]:.3e}; the largest norm is {self.largest:.3e}")

    def check_refusal(self):
        process = self.results.process
        complaint = (f"exit status {process.returncode}, with a sensitivity of "
                     f"{self.sensitivity.max() / self.largest:.1e}: {process.stderr.strip()}")
        self.expect(self.near_rounding and (self.results.folder / "summary.json").exists()
                    and self.results["status"] == "tolerance_not_reached", complaint)

    def check_success(self):
        bound, claimed = self.results["error_bound"], self.results["norm_largest"]
        self.expect(bound <= self.problem.tolerance, f"a success with the bound {bound:.3e}")
        found = set(np.round(self.times / self.problem.step))
        self.expect(found >= set(self.problem.outputs), "outputs are missing")
        errors = self.system.norm(self.states - self.exact, self.norm)
        self.expect_within(errors, bound * claimed + self.uncertainty, "its bound")
        if self.problem.relative_to == "current":
            self.expect_within(errors, bound * (self.current + errors) + self.uncertainty,
                               "its bound for that output")
        least = claimed * (1 - bound) - self.uncertainty.max()
        if least > self.largest:
            finer = Solution(self.system, float).largest_norm(self.norm, 32)
            self.expect(least <= BETWEEN_SAMPLES * finer,
                        f"norm_largest is {claimed:.6e}, but the solution's is {finer:.6e}")

    def check_same_as(self, plain, states):
        """`states` are this run's, with the change of the problem undone."""
        if not plain.succeeded or plain.near_rounding:
            return
        self.expect(self.succeeded, f"only the plain problem passes: {self.results.process.stderr}")
        mine, theirs = self.results["solves"], plain.results["solves"]
        self.expect(costs_no_more(mine, theirs)
                    and (self.problem.offset or costs_no_more(theirs, mine)),
                    f"{mine} solves, but {theirs} for the plain problem")
        scale = plain.current if plain.problem.relative_to == "current" else plain.largest
        changed = plain.system.norm(states(self.exact) - plain.exact, self.norm)
        noise = REFUSAL_MARGIN * self.sensitivity if self.problem.offset else 0
        self.expect_within(plain.system.norm(states(self.states) - plain.exact, self.norm),
                           plain.problem.tolerance * scale + changed + noise + plain.uncertainty,
                           "the plain problem's tolerance")


def draw_units(seed):
    return Units(*10**np.random.default_rng([seed, 1]).uniform(-12, 12, 4))


def draw_offset(seed):
    return 10**np.random.default_rng([seed, 2]).uniform(1, 6)


def undoing(changed, plain, times):
    """The function that takes states of the changed problem to those of the plain one."""
    def undo(states):
        states = states * np.exp(1j * changed.potential * times[:, None]) if changed.complex \
            else states.astype(np.longdouble)
        states[:, :plain.size] -= changed.constant
        states[:, plain.size:] *= changed.end / plain.end
        return states * (plain.amplitude / changed.amplitude)
    return undo


def variant_of(seed, problem):
    """A fifth of the seeds get other units, and the others an offset if they can take one."""
    if seed % 5 == 0:
        return "units", random_problem(seed, units=draw_units(seed))
    if problem.takes_offset:
        return "offset", random_problem(seed, offset=draw_offset(seed))
    return None, None


@pytest.mark.parametrize("seed", sorted({*SEEDS, *TELLING_SEEDS}))
def test_a_random_problem(seed, tmp_path):
    problem = random_problem(seed)
    plain = Trial(seed, problem, tmp_path / "plain")
    name, changed = variant_of(seed, problem)
    if changed:
        trial = Trial(seed, changed, tmp_path / name)
        trial.check_same_as(plain, undoing(changed, problem, trial.times))
    shutil.rmtree(tmp_path)


@pytest.mark.parametrize("seed", range(0, 30))
def test_units_and_offsets_leave_the_dense_solution_as_it_is(seed):
    problem = random_problem(seed)
    name, changed = variant_of(seed, problem)
    if not changed:
        return
    solutions = [Solution(each.system) for each in (problem, changed)]
    steps = np.array(problem.outputs)
    states = undoing(changed, problem, steps * changed.step)(
        solutions[1].states(steps * changed.step))
    difference = problem.system.norm(states - solutions[0].states(steps * problem.step), "l2")
    assert difference.max() < 1e-5 * solutions[0].largest_norm("l2"), (name, str(problem))


@pytest.mark.parametrize("equation", ["heat", "wave", "schroedinger"])
def test_the_dense_solution_agrees_with_a_runge_kutta_method(equation):
    random, step, frequency = np.random.default_rng(1), 0.01, 2 * np.pi / 1.5
    mass, stiffness, damping = (np.eye(4) + 0.2 * a @ a.T for a in random.normal(size=(3, 4, 4)))
    value, velocity, load = random.normal(size=(3, 4))
    free, first = np.arange(4) > 0, np.eye(4)[0]
    system = System(equation, step, mass, stiffness, damping, value, velocity, free,
                    [Drive(Signal("sine", 20, 150), 0 * first, first),
                     Drive(Signal("ramp", 100, 50), load, 0 * first)])

    def slope(t, y):
        g = [frequency**k * np.sin(frequency * (t + 0.2) + k * np.pi / 2) for k in range(3)]
        force = load * np.clip((t - 1) / 0.5, 0, 1) - stiffness @ np.append(g[0], y[:3]) * (
            1j if equation == "schroedinger" else 1)
        if equation == "wave":
            force -= damping @ np.append(g[1], y[3:])
        force -= mass[0] * g[2 if equation == "wave" else 1]
        return np.append(y[3:], np.linalg.solve(mass[1:, 1:], force[1:]))

    start = np.append(value[1:], velocity[1:]) if equation == "wave" else value[1:]
    expected = scipy.integrate.solve_ivp(slope, (0, STEPS * step), start + 0j, "DOP853",
                                         rtol=1e-12, atol=1e-12).y[:, -1]
    found = Solution(system).states([STEPS * step])[0]
    assert np.abs(found[np.resize(free, len(found))] - expected).max() < 1e-9
