"""Terms that depend on the time or on the solution, against closed forms."""

import numpy as np
import pytest
import sympy
from scipy.optimize import brentq

from program import DATA, largest_difference

CASES = DATA / "cases"
HEAT = {"Problem/Equation": "heat", "Output/Final state": "true"}
X, Y, T, U = sympy.symbols("x y t u")


def text(expression):
    return str(expression).replace("**", "^")


def test_a_short_window_is_not_stepped_over(run):
    assert run({}, CASES / "window.prm").state()["u"] == pytest.approx(np.exp(-1), abs=1e-5)


@pytest.mark.parametrize("settings", [
    {"Problem/Reaction": "(0.3 < t < 0.30001)*1e5"},
    {"Problem/Reaction": "exp(-((t - 0.7)/1e-5)^2)/1e-5/sqrt(pi)"},
    {"Problem/Nonlinearity": "-u*(mod(t, 0.1) < 1e-4)*1e3"}])
def test_pulses_in_changing_terms_are_found(run, settings):
    results = run({**HEAT, "Mesh/Upper corner": 1, "Problem/Initial value": 1, **settings})
    assert results.state()["u"] == pytest.approx(np.exp(-1), abs=1e-4)


def test_nothing_grows_far_ahead_of_a_fisher_front(run):
    results = run({}, CASES / "fisher_front.prm")
    state = results.state()
    assert np.abs(state["u"][state["x"] > 0.8]).max() < 1e-4
    assert state["u"][state["x"] < 0.2] == pytest.approx(1, abs=1e-3)
    assert "starts again" in results.process.stderr
    assert [row["t"] for row in results.table("history.csv")] == ["0", "20"]


def test_a_driven_oscillator_follows_the_classical_one(run):
    results = run({"Output/Integrals": "position: x*(u^2 + u_imag^2)"},
                  CASES / "driven_oscillator.prm")
    rows = results.columns("quantities.csv")
    t, gain = rows["t"], 0.5 / (1 - 0.8**2)
    place = gain * (np.sin(0.8 * t) - 0.8 * np.sin(t))
    speed = gain * 0.8 * (np.cos(0.8 * t) - np.cos(t))
    assert rows["integral_position"] == pytest.approx(place, abs=2e-4)
    assert rows["integral_position"][-1] == pytest.approx(-1.414249, abs=1e-4)
    energy = (1 + place**2 + speed**2) / 2 - 0.5 * place * np.sin(0.8 * t)
    assert 2 * results.columns("history.csv")["energy"] == pytest.approx(energy, abs=1e-3)
    assert results["solves"] <= 5000


@pytest.mark.parametrize("settings, ranks", [
    ({}, 1), ({}, 2), ({"Study/Type": "steady"}, 1), ({"Solver/Method": "implicit euler"}, 1)])
def test_radiation_of_nafems_t2(run, settings, ranks):
    results = run({"Output/Fluxes": "true", **settings}, CASES / "radiation.prm", ranks=ranks)
    assert np.atleast_1d(results.columns("probes.csv")["u_1"])[-1] == \
        pytest.approx(927.0076, abs=2e-3)
    assert results["quantities"]["flux_right"] == pytest.approx(-556 * (1000 - 927.0076), rel=1e-4)


@pytest.mark.slow
def test_a_condensate_keeps_its_norm_with_a_fixed_step(run):
    results = run({"Solver/Step": 1 / 128, "Mesh/Cells": 16, "Time/End": 0.25},
                  CASES / "condensate.prm")
    norms = results.columns("history.csv")["norm"]
    assert norms == pytest.approx(norms[0], rel=1e-3)
    assert (results["steps"], results["error_kind"]) == (32, "none")


SOLITON = {"Problem/Equation": "schroedinger", "Problem/Diffusion": 0.5,
           "Problem/Nonlinearity": "-(u^2 + u_imag^2)*u_imag", "Problem/Initial value": "3*sech(x)",
           "Problem/Nonlinearity imaginary part": "(u^2 + u_imag^2)*u"}
ELEMENTS = {"Mesh/Cells": 250, "Mesh/Degree": 4, "Mesh/Lower corner": -14, "Mesh/Upper corner": 14}


@pytest.mark.parametrize("mesh", [ELEMENTS, {
    "Problem/Discretization": "fourier", "Mesh/Cells": 1024, "Mesh/Lower corner": -20,
    "Mesh/Upper corner": 20}])
def test_a_soliton_of_third_order_returns(run, mesh):
    results = run({**SOLITON, **mesh, "Problem/Exact solution": "3*sech(x)*cos(t/2)",
                   "Problem/Exact imaginary part": "3*sech(x)*sin(t/2)", "Time/End": np.pi / 2})
    assert "Radau" in results.process.stdout
    assert results["l2_error"] < 1e-4 * results["norm_largest"]


@pytest.mark.slow
def test_radaus_method_on_two_ranks(run):
    one, two = (run({"Mesh/Upper corner": 100, "Mesh/Cells": 700, "Problem/Nonlinearity": "-u^3",
                     "Problem/Initial value": "sin(x^2/20)", "Output/Final state": "true",
                     "Time/End": 6, "Solver/Tolerance": 1e-2}, ranks=ranks) for ranks in (1, 2))
    assert "Radau" in two.process.stdout and largest_difference(one, two) < 0.05


def test_a_kink_just_beside_the_end_of_a_step(run):
    results = run({**HEAT, "Mesh/Upper corner": 1, "Problem/Density": 1e4, "Time/End": 7200,
                   "Problem/Source": "min(300 + t/12, 400)", "Problem/Nonlinearity": "1e-30*u"})
    assert results.state()["u"] == pytest.approx(35 * 1.2 + 40 * 6, rel=1e-6)


def test_a_jump_in_the_solution_gets_a_note(run):
    results = run({**HEAT, "Mesh/Upper corner": 1, "Problem/Nonlinearity": "u < 0.3 ? 1 : 2"})
    assert results.state()["u"] == pytest.approx(1.7, rel=1e-4)
    assert "Nonlinearity switches with the solution" in results.process.stderr


def test_a_flow_carries_a_reaction_into_an_empty_channel(run):
    """Far from normal. Once the front has left, b u' = -5 u² gives u = 1/(1 + 5x)."""
    state = run({**HEAT, "Mesh/Upper corner": 1, "Mesh/Cells": 300, "Problem/Velocity": "[1]",
                 "Problem/Diffusion": 0.002, "Problem/Nonlinearity": "-5*u^2", "Time/End": 2,
                 "Problem/Dirichlet boundaries": "left", "Problem/Dirichlet value": 1}).state()
    assert state["u"] == pytest.approx(1 / (1 + 5 * state["x"]), rel=0.015)


def test_a_critically_damped_wave_starts_from_rest(run):
    results = run({"Mesh/Upper corner": 1, "Problem/Reaction": 1, "Problem/Damping": 2,
                   "Problem/Source": 1, "Problem/Nonlinearity": "1e-30*u^2", "Time/End": 3,
                   "Output/Final state": "true", "Solver/Tolerance": 1e-9})
    assert results.state()["u"] == pytest.approx(1 - 4 * np.exp(-3), rel=1e-8)
    assert "illegal" not in results.process.stdout + results.process.stderr


TERMS = {
    "Diffusion": 2 + U**2 / 20 + sympy.sin(3 * T) / 4,
    "Density": 2 + U * sympy.cos(2 * T) / 8,
    "Reaction": 3 * U * sympy.cos(4 * T) * X,
    "Robin coefficient": 5 + sympy.sin(3 * T) + U / 4,
    "Neumann value": -U**4 / 30}


def manufactured(key, equation="heat"):
    """The elements hold the solution exactly, so all of the error is that in time."""
    u = X * sympy.exp(sympy.sin(3 * T)) + X**2 * sympy.sin(T)**2 / 2
    terms = {"Diffusion": 1, "Density": 1, "Reaction": 0, "Robin coefficient": 0,
             "Neumann value": 0, key: TERMS[key].subs(U, u)}
    flux = terms["Diffusion"] * u.diff(X)
    source = terms["Density"] * u.diff(T, 2 if equation == "wave" else 1) - flux.diff(X) \
        + terms["Reaction"] * u
    given = flux + terms["Robin coefficient"] * u - terms["Neumann value"]
    is_robin = key == "Robin coefficient"
    return {"Problem/Equation": equation, "Mesh/Upper corner": 1, "Mesh/Degree": 2, "Time/End": 2,
            "Problem/Dirichlet boundaries": "left", "Problem/Source": text(source),
            "Problem/Initial value": "x", "Problem/Exact solution": text(u),
            **({"Problem/Initial velocity": "3*x"} if equation == "wave" else {}),
            **({"Problem/Robin boundaries": "right"} if is_robin else {}),
            f"Problem/{key}": text(TERMS[key]),
            "Problem/Robin value" if is_robin else "Problem/Neumann value":
            text(given + (TERMS[key] if key == "Neumann value" else 0))}


@pytest.mark.parametrize("key", TERMS)
def test_each_term_keeps_the_order_on_a_fine_mesh(run, key):
    runs = [run({**manufactured(key), "Mesh/Cells": 1000, "Solver/Tolerance": 1e-11,
                 "Solver/Step": 2 / steps}) for steps in (8, 16)]
    errors = [results["l2_error"] for results in runs]
    assert [results["steps"] for results in runs] == [8, 16]
    print(key, errors, "order", np.log2(errors[0] / errors[1]))
    assert np.log2(errors[0] / errors[1]) > 3.8


@pytest.mark.slow
@pytest.mark.parametrize("key, equation", [*((key, "heat") for key in TERMS), ("Reaction", "wave")])
def test_steps_do_not_grow_with_the_mesh(run, key, equation):
    coarse, fine = (run({**manufactured(key, equation), "Mesh/Cells": cells})
                    for cells in (30, 3000))
    print(key, "steps", coarse["steps"], fine["steps"], "solves", coarse["solves"], fine["solves"])
    assert fine["steps"] <= 1.2 * coarse["steps"] + 1
    assert fine["l2_error"] < 1e-4 * fine["norm_largest"]


@pytest.mark.parametrize("method, order", [("implicit euler", 1), ("crank-nicolson", 2)])
@pytest.mark.parametrize("key, equation", [("Density", "heat"), ("Diffusion", "wave")])
def test_the_implicit_steppers_have_their_order(run, method, order, key, equation):
    errors = [run({**manufactured(key, equation), "Solver/Method": method, "Mesh/Cells": 8,
                   "Solver/Tolerance": 1e-7, "Solver/Step": 2 / steps})["l2_error"]
              for steps in (400, 800)]
    assert np.log2(errors[0] / errors[1]) == pytest.approx(order, abs=0.15)


def test_a_work_study_compares_the_methods(run):
    rows = run({"Study/Type": "work", "Study/Methods": "resolvent, crank-nicolson",
                "Study/Steps": "200, 400", "Study/Tolerances": 1e-4, "Time/End": 2},
               CASES / "driven_oscillator.prm").table("errors.csv")
    ours, coarse, fine = (float(row["error"]) for row in rows)
    assert ours < 1e-4 and coarse / fine == pytest.approx(4, rel=0.05)


WALL = {**HEAT, "Mesh/Cells": 12, "Mesh/Degree": 2, "Problem/Dirichlet boundaries": "left, right",
        "Problem/Dirichlet value": "left: 900; right: 300", "Problem/Diffusion": "2*exp(u/200)"}


@pytest.mark.parametrize("ranks, solver", [(1, "auto"), (2, "amg")])
def test_newton_finds_kirchhoffs_solution(run, ranks, solver):
    results = run({**WALL, "Study/Type": "steady", "Solver/Linear solver": solver,
                   "Mesh/Cells": "100, 2", "Mesh/Grading points": "1, 0"}, ranks=ranks)
    state, hot, cold = results.state(), np.exp(4.5), np.exp(1.5)
    assert state["u"] == pytest.approx(200 * np.log(hot + (cold - hot) * state["x"]), rel=1e-4)
    assert results["quantities"]["flux_left"] == pytest.approx(400 * (hot - cold), rel=1e-5)


def test_a_body_that_only_radiates_has_a_steady_state_to_start_from(run):
    body = {**HEAT, "Problem/Diffusion": 1e6, "Problem/Density": 1e6, "Mesh/Cells": 4,
            "Problem/Neumann value": "-5e-8*u^4", "Problem/Source": "2e5*(t < 0)",
            "Problem/Initial state": "steady", "Time/End": 1e4}
    rows = run(body).columns("history.csv")
    assert rows["norm"] / 1e3 == pytest.approx((1e-9 + 3 * 2e-13 * rows["t"])**(-1 / 3), rel=1e-4)


def test_bratus_problem_has_a_steady_state_only_below_its_limit(run):
    bratu = {**HEAT, "Study/Type": "steady", "Mesh/Upper corner": 1, "Mesh/Degree": 3,
             "Problem/Dirichlet boundaries": "all"}
    angle = brentq(lambda a: a - np.sqrt(6) * np.cosh(a / 4), 0, 4.7)
    assert run({**bratu, "Problem/Nonlinearity": "3*exp(u)"}).state()["u"].max() == \
        pytest.approx(2 * np.log(np.cosh(angle / 4)), rel=1e-6)
    beyond = run({**bratu, "Problem/Nonlinearity": "4*exp(u)"}, status=1)
    assert "no steady state" in beyond.message()


@pytest.mark.parametrize("ranks", [1, 2])
def test_the_balance_closes_with_all_terms(run, ranks):
    row = run({**WALL, "Problem/Density": "100 + u", "Problem/Initial value": 500, "Mesh/Cells": 4,
               "Problem/Diffusion": "[[2 + u/100, t], [t, 3]]", "Problem/Robin boundaries": "top",
               "Problem/Dirichlet value": "left: 500 + 300*t^2; right: 500",
               "Problem/Robin coefficient": "5*t + u/100", "Output/Fluxes": "true",
               "Problem/Neumann value": "bottom: -1e-8*u^4"}, ranks=ranks)["quantities"]
    inflows = [value for name, value in row.items() if name.startswith("flux")]
    assert sum(inflows) == pytest.approx(row["storage"], rel=1e-8)
    assert min(map(abs, inflows)) > 1


@pytest.mark.slow
def test_a_run_resumes_on_other_ranks(run):
    settings = {**WALL, "Problem/Initial value": 300, "Problem/Density": 1e3, "Time/End": 4}
    half = run({**settings, "Time/End": 1}, ranks=2)
    assert largest_difference(run(settings, folder=half.folder, flags=["--resume"]),
                              run(settings)) < 0.1


def test_a_decay_is_followed_relative_to_itself(run):
    results = run({**HEAT, "Mesh/Upper corner": 1, "Problem/Initial value": 1, "Time/End": 5,
                   "Problem/Reaction": "2*t", "Solver/Relative to": "current"})
    assert results.state()["u"] == pytest.approx(np.exp(-25), rel=1e-4, abs=0)


def test_a_source_that_rises_slowly_from_nothing(run):
    results = run({**HEAT, "Mesh/Upper corner": 1, "Problem/Nonlinearity": "9*t^8 + t^18 - u^2"})
    assert results.state()["u"] == pytest.approx(1, abs=1e-4)


@pytest.mark.slow
def test_chaos_is_no_success(run):
    results = run({"Mesh/Upper corner": 1, "Mesh/Cells": 1, "Problem/Reaction": 1e-3,
                   "Problem/Damping": 0.5, "Problem/Nonlinearity": "1.2*cos(2*t/3) - sin(u)",
                   "Time/End": 2000, "Solver/Tolerance": 1e-2, "Solver/Norm": "l2"}, status=1)
    assert "chaos" in results.message() and results["status"] == "tolerance_not_reached"
    assert 50 < results["time"] < 2000 and results["error_bound"] < 1e-2


@pytest.mark.parametrize("settings, status, words", [
    ({"Problem/Diffusion": "1 - u", "Problem/Source": 3}, 1, "Problem/Diffusion is -"),
    ({"Problem/Nonlinearity": "sqrt(u - 1)"}, 1, "Problem/Nonlinearity is"),
    ({"Problem/Equation": "wave", "Problem/Density": "1 + t"}, 2, "only in the heat equation"),
    ({"Problem/Reaction": "t", "Study/Type": "modes"}, 2, "put numbers for its t and u"),
    ({"Problem/Reaction": "t", "Solver/Method": "chebyshev"}, 2, "crank-nicolson"),
    ({"Problem/Diffusion": "1 + u", "Problem/Discretization": "fourier"}, 2, "finite elements"),
    ({"Problem/Dirichlet boundaries": "all", "Problem/Dirichlet value": "u"}, 2, "Robin data")])
def test_a_mistake_is_named(run, settings, status, words):
    assert words in run({**HEAT, "Mesh/Cells": 4, **settings}, status=status).message()
