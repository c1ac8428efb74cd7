"""Sources and boundary values that switch, flash or hide, against closed forms and dense ODEs."""

import numpy as np
import pytest
from scipy.linalg import expm

ROD = {"Problem/Equation": "heat", "Mesh/Upper corner": 1, "Mesh/Cells": 10, "Time/End": 1,
       "Output/Final state": "true", "Output/Snapshots": "false"}
ROOT_PI = np.sqrt(np.pi)


def integral(results):
    """An insulated body keeps all the heat that it gets."""
    return results.columns("history.csv")["integral"][-1]


def notes(results):
    """Without the one on the pace, which depends on the machine's load."""
    return [line for line in results.process.stderr.splitlines()
            if "note" in line and "at this pace" not in line]


def test_a_root_that_vanishes_at_the_boundary(run):
    results = run({**ROD, "Problem/Initial value": "sqrt((3-x)/5)", "Mesh/Upper corner": 3,
                   "Mesh/Cells": 3})
    assert integral(results) == pytest.approx(np.sqrt([0.15, 0.4, 0.2]).sum())


@pytest.mark.parametrize("source, expected", [
    ("(mod(t,0.001)<1e-4)*10", 1),
    ("(mod(t,0.02)<1e-9)*2e7", 1),
    ("1e6*(0.3 < t < 0.3 + 1e-6)", 1),
    ("2^40*(0.5 < t < 0.5 + 2^-40) + sin(9*t)", 1 + (1 - np.cos(9)) / 9),
    ("1e25*(t < 1e-25)", 1),
    ("1e6*(t < 1e-6)*(mod(t, 1e-8) < 5e-9)", 0.5),
    ("sin(200*pi*t) > 0.9999", np.arccos(0.9999) / np.pi),
    ("floor(100*t^2)", (1 - np.sqrt(np.arange(1, 100) / 100)).sum()),
    ("abs(sin(300*pi*t))", 2 / np.pi),
    ("1e10*max(0, 1e-5 - abs(t - 0.777))", 1),
    ("1000*t - floor(1000*t)", 0.5),
    ("1e6*exp(-((t - 0.4137)/1e-6)^2)", ROOT_PI),
    ("sin(9*t) + 1e6*sech((t - 0.4137)/1e-6)", np.pi + (1 - np.cos(9)) / 9),
    ("1e6*exp(-((mod(t, 0.1) - 0.03)/1e-6)^2)", 10 * ROOT_PI),
    ("sqrt(t)", 2 / 3),
    ("acos(cos(6*pi*t))", np.pi / 2),
    ("if(t > 0.5 && x < 0.5, sqrt(t - 0.5), 0)", 0.5**1.5 / 3),
    ("1e7*(abs(t - 0.2 - x/2) < 5e-8)", 1),
    ("1e6*exp(-((t - 0.2 - (x > 0.5)/2)/1e-6)^2)", ROOT_PI),
    ("x < 1e4*(t - 0.5)", 0.5 - 5e-5),
    ("1e6*(x + t - 0.3)^2*(0.3 < t < 0.3 + 1e-6)", 1 / 3 + 5e-7),
])
def test_a_signal_is_found_however_narrow_or_frequent(run, source, expected):
    results = run({**ROD, "Problem/Source": source, "Solver/Tolerance": 1e-6})
    assert integral(results) == pytest.approx(expected, rel=1e-6)
    assert not [note for note in notes(results) if "samples" in note]


@pytest.mark.parametrize("ranks", [1, 2])
@pytest.mark.parametrize("source, expected", [
    ("0.5 + 10000000.0*(x<0.001)*(t>0.1)*(t<0.102)", 20.5),
    ("if(x < 0.001 && 0.5 < t < 0.5 + 2^-30, 1000*2^30, 0.5)", 1.5),
    ("max(x + t, 1e11*(x < 0.001)*(0.1 < t < 0.1 + 1e-8))", 2),
])
def test_a_background_is_kept_beside_a_flash(run, source, expected, ranks):
    results = run({**ROD, "Problem/Source": source, "Mesh/Cells": 1000}, ranks=ranks)
    assert integral(results) == pytest.approx(expected, rel=1e-6)
    assert not notes(results)


@pytest.mark.parametrize("method", ["auto", "crank-nicolson"])
def test_pulses_at_points_and_on_boundaries(run, method):
    results = run({**ROD, "Problem/Point sources": "0.2: 1e5*(0.1 < t < 0.10001); 0.7: t > 0.3",
                   "Problem/Neumann value": "left: 1e4*(mod(t, 0.1) < 1e-5); right: t > 3*0.1",
                   "Solver/Method": method})
    assert integral(results) == pytest.approx(3.4, rel=1e-6)


def test_a_nonlinearity_that_is_switched_on_briefly(run):
    results = run({**ROD, "Problem/Initial value": 1,
                   "Problem/Nonlinearity": "-u*(t>0.3)*(t<0.3001)/1e-4"})
    assert integral(results) == pytest.approx(np.exp(-1), abs=1e-4)


@pytest.mark.parametrize("unit", [1e-30, 1e-27, 1e30])
def test_the_unit_of_time_changes_nothing(run, unit):
    def solve(unit):
        return run({**ROD, "Problem/Constants": f"T={unit}", "Time/End": unit,
                    "Problem/Diffusion": "0.1/T", "Problem/Dirichlet boundaries": "left",
                    "Problem/Dirichlet value": "(t > 0.3*T)*cos(7*t/T)", "Solver/Tolerance": 1e-8,
                    "Problem/Source": "(t<0.55*T)*sin(10*t/T)/T"}).state()["u"]
    assert solve(unit) == pytest.approx(solve(1), abs=1e-7)


def test_a_tiny_time(run):
    results = run({**ROD, "Problem/Source": "(t<0.55*1e-27)*sin(10*t/1e-27)/1e-27",
                   "Time/End": 1e-27})
    assert integral(results) == pytest.approx((1 - np.cos(5.5)) / 10, rel=1e-8)


@pytest.mark.parametrize("key, value", [
    ("Source", "mod(t, 1e-12) < 5e-13"), ("Source", "mod(t, 1e-30)"), ("Source", "sin(1e12*t)"),
    ("Source", "(t > 0.5)*sign(sin(1e10*t))"), ("Source", "mod(t - x, 1e-12) < 5e-13"),
    ("Nonlinearity", "u*(mod(t, 1e-12) < 5e-13)")])
def test_absurdly_many_switches_are_refused(run, key, value):
    message = run({**ROD, f"Problem/{key}": value}, status=2).message()
    assert f"Problem/{key}" in message and "switches or oscillates" in message


def test_what_only_samples_see_gets_a_note(run):
    results = run({**ROD, "Problem/Source": "1 + (sin(t)^2 + cos(t)^2 > 1 + 1e-12)"}, ranks=2)
    assert len(notes(results)) == 1 and "only samples" in notes(results)[0]
    assert integral(results) == pytest.approx(1)


def test_a_pole_is_no_success(run):
    results = run({**ROD, "Problem/Source": "1/(t^2 - 0.5)^2"}, status=None)
    assert results.process.returncode != 0 and "Problem/Source" in results.process.stderr


def ramped_rod(equation, corners, cells, damping=0):
    """u and v of linear elements whose left end follows straight lines between (t, g) corners.

    With w = M u over all columns, the equations need no derivative of g, so a ramp of any
    steepness is an ordinary forcing.
    """
    def assemble(diagonal, beside):
        matrix = 2 * diagonal * np.eye(cells + 1) + beside * sum(
            np.eye(cells + 1, k=k) for k in (-1, 1))
        matrix[-1, -1] = diagonal
        return matrix[1:, 1:], matrix[1:, :1]

    mass, mass_edge = assemble(1 / (3 * cells), 1 / (6 * cells))
    stiffness, stiffness_edge = assemble(cells, -cells)
    recoil = np.linalg.solve(mass, mass_edge)
    force = np.hstack([-stiffness @ np.linalg.inv(mass), stiffness @ recoil - stiffness_edge])
    size = 2 * cells if equation == "wave" else cells
    system = np.zeros((size + 2, size + 2), complex)
    system[size - cells:size, [*range(cells), size]] = force * (
        1j if equation == "schroedinger" else 1)
    if equation == "wave":
        system[:cells, cells:size] = np.eye(cells)
        system[cells:size, cells:size] = -damping * np.eye(cells)
    system[size, size + 1] = 1
    y = np.zeros(size + 2, complex)
    for (begin, old), (end, new) in zip(corners, corners[1:]):
        y[size:] = old, (new - old) / (end - begin)
        y = expm((end - begin) * system) @ y
    return [np.append(y[size + k], np.linalg.solve(mass, y[k * cells:(k + 1) * cells])
                      - recoil[:, 0] * y[size + k]) for k in range(size // cells)]


STEEP = 1e-11
WALLS = {
    "t>0.005": [(0, 0), (0.005, 0), (0.005 + STEEP, 1), (0.01, 1)],
    "t>=0.005": [(0, 0), (0.005, 0), (0.005 + STEEP, 1), (0.01, 1)],
    "t>0": [(0, 0), (STEEP, 1), (0.01, 1)],
    "max(t-0.2,0)": [(0, 0), (0.2, 0), (0.5, 0.3)],
    "(t>0.1)*(0.4-t)*(t<0.3)": [(0, 0), (0.1, 0), (0.1 + STEEP, 0.3), (0.3, 0.1),
                                (0.3 + STEEP, 0), (0.32, 0)],
    "(sqrt((t-0.2)^2)+t-0.2)/2": [(0, 0), (0.2, 0), (0.5, 0.3)]}


def wall_settings(equation, value, cells, damping=0):
    return {**ROD, "Problem/Equation": equation, "Problem/Dirichlet boundaries": "left",
            "Problem/Dirichlet value": value, "Mesh/Cells": cells, "Solver/Tolerance": 1e-7,
            "Mesh/Mass matrix": "consistent", "Time/End": WALLS[value][-1][0],
            **({"Problem/Damping": damping} if damping else {})}


def check_wall(results, equation, value, cells, damping=0):
    state = results.state()
    found = [state["u"] + 1j * state["u_imag"]] if equation == "schroedinger" else [
        state[name] for name in ("u", "v") if name in state.dtype.names]
    for mine, exact in zip(found, ramped_rod(equation, WALLS[value], cells, damping)):
        assert np.abs(mine - exact).max() < 1e-5 * np.abs(exact).max()


@pytest.mark.parametrize("equation, value, cells, damping", [
    ("heat", "t>0.005", 50, 0), ("wave", "max(t-0.2,0)", 50, 0), ("heat", "t>0", 10, 0),
    ("schroedinger", "t>0.005", 10, 0), ("wave", "t>0.005", 10, 0),
    ("wave", "(sqrt((t-0.2)^2)+t-0.2)/2", 10, 0), ("wave", "(t>0.1)*(0.4-t)*(t<0.3)", 10, 3)])
def test_dirichlet_data_is_the_limit_of_steep_ramps(run, equation, value, cells, damping):
    check_wall(run(wall_settings(equation, value, cells, damping)), equation, value, cells, damping)


@pytest.mark.parametrize("equation, value, stop, ranks", [
    ("heat", "t>0.005", 0.005, 1), ("heat", "t>=0.005", 0.005, 2), ("heat", "t>0.005", 0.006, 1),
    ("wave", "max(t-0.2,0)", 0.2, 1), ("wave", "(t>0.1)*(0.4-t)*(t<0.3)", 0.3, 1),
    ("schroedinger", "t>=0.005", 0.005, 1)])
def test_a_dirichlet_jump_counts_once_across_a_resume(run, equation, value, stop, ranks):
    settings = wall_settings(equation, value, 10)
    folder = run({**settings, "Time/End": stop}).folder
    check_wall(run(settings, folder=folder, flags=["--resume"], ranks=ranks), equation, value, 10)


def test_initial_data_that_disagrees_with_the_wall_feels_no_impulse(run):
    results = run({**wall_settings("heat", "t>0", 10), "Problem/Dirichlet value": "1 + t",
                   "Time/End": 1e-9})
    assert results.state()["u"] == pytest.approx(np.eye(11)[0], abs=1e-6)


SQUARE = {"Problem/Equation": "heat", "Time/End": 0.1, "Output/Snapshots": "false"}
LEFT_WALL = {"Problem/Dirichlet boundaries": "left"}


@pytest.mark.parametrize("settings, ranks", [
    ({"Problem/Source": "1e5*exp(-1e5*x)"}, 1),
    ({"Problem/Source": "1e5*exp(-1e5*x)"}, 2),
    ({"Problem/Source": "1 + 1e4*exp(-1e5*x)"}, 1),
    ({"Problem/Source": "sin(t)*exp(-((x-0.33)^2 + (y-0.71)^2)/1e-8)"}, 1),
    ({"Problem/Source": "0.3 < x < 0.3001", "Mesh/Degree": 2}, 1),
    ({"Problem/Source": "exp(-1e6*z)", "Mesh/Upper corner": "1, 1, 1", "Mesh/Cells": 4}, 1),
    ({"Problem/Source": "abs(x - 0.33) < 1e-3", "Problem/Discretization": "fourier"}, 1),
    ({"Problem/Neumann value": "left: abs(y - 0.33) < 1e-3"}, 1),
    ({**LEFT_WALL, "Problem/Dirichlet value": "abs(y - 0.33) < 1e-2"}, 1),
])
def test_data_that_the_mesh_does_not_resolve_gets_a_note(run, settings, ranks):
    found = notes(run({**SQUARE, **settings}, ranks=ranks))
    assert len(found) == 1 and "does not resolve" in found[0] and "refine" in found[0]


@pytest.mark.parametrize("settings", [
    {"Problem/Source": "x < 0.3"},
    {"Problem/Source": "(x-0.4)^2 + (y-0.5)^2 < 0.01"},
    {"Problem/Source": "exp(-200*((x-0.4)^2 + (y-0.5)^2))*sin(t) + sin(4*pi*x)"},
    {"Problem/Source": "exp(-100*(x + 0.5 - 20*t)^2)"},
    {"Problem/Source": "x < 0.1", "Problem/Discretization": "fourier"},
    {"Problem/Neumann value": "y > 0.42"},
    {**LEFT_WALL, "Problem/Dirichlet value": "0.2 < y < 0.6"},
])
def test_ordinary_data_gets_no_note(run, settings):
    assert not notes(run({**SQUARE, **settings}))
