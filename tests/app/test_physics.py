"""Problems whose solutions are known, through every method and discretisation."""

import numpy as np
import pytest

from program import ROOT

METHODS = ["auto", "resolvent", "polynomial krylov", "chebyshev", "crank-nicolson", "leapfrog",
           "implicit euler", "explicit euler"]
SPACES = {
    "finite elements": {"Mesh/Cells": 4, "Mesh/Degree": 4, "Problem/Dirichlet boundaries": "all"},
    "finite differences": {"Mesh/Cells": 16, "Problem/Dirichlet boundaries": "all"},
    "fourier": {"Mesh/Cells": 8, "Mesh/Upper corner": "2, 2"}}


@pytest.mark.slow
@pytest.mark.parametrize("space", SPACES)
@pytest.mark.parametrize("equation", ["wave", "heat", "schroedinger"])
def test_all_methods_on_all_discretisations(run, equation, space):
    eigenvalue = 2048 * np.sin(np.pi / 32)**2 if space == "finite differences" else 2 * np.pi**2
    end = 0.1 if equation == "wave" else 0.002
    factor = {"wave": np.cos(np.sqrt(eigenvalue) * end), "heat": np.exp(-eigenvalue * end),
              "schroedinger": np.exp(-1j * eigenvalue * end)}[equation]
    for method in METHODS:
        settings = {"Problem/Equation": equation, "Problem/Discretization": space, **SPACES[space],
                    "Problem/Initial value": "sin(pi*x)*sin(pi*y)", "Time/End": end,
                    "Solver/Method": method, "Output/Final state": "true",
                    "Solver/Tolerance": 1e-3 if "euler" in method else 1e-5}
        if method == "leapfrog" and equation != "wave":
            assert "leapfrog needs a wave" in run(settings, status=2).message()
            continue
        results = run(settings)
        state = results.state()
        u = state["u"] + (1j * state["u_imag"] if equation == "schroedinger" else 0)
        exact = factor * np.sin(np.pi * state["x"]) * np.sin(np.pi * state["y"])
        assert np.abs(u - exact).max() < 2 * settings["Solver/Tolerance"] + 2e-5, method
        assert results["error_kind"] == ("bound" if method in METHODS[:4] else "estimate")


@pytest.mark.parametrize("method, order", [("implicit euler", 1), ("explicit euler", 1),
                                           ("crank-nicolson", 2), ("leapfrog", 2)])
def test_classical_methods_have_their_orders(run, method, order):
    results = run({"Problem/Source": "sin(3*t)*cos(pi*x)", "Problem/Initial value": "cos(pi*x)",
                   "Mesh/Upper corner": 1, "Mesh/Cells": 4, "Study/Type": "work",
                   "Study/Methods": method, "Study/Steps": "400, 800", "Study/Tolerances": 1e-7})
    errors = results.columns("errors.csv")["error"]
    assert np.log2(errors[0] / errors[1]) == pytest.approx(order, abs=0.1)


@pytest.mark.parametrize("ranks", [1, 2])
@pytest.mark.parametrize("settings, expected", [
    ({"Solver/Method": "resolvent"}, lambda t: 1 + t),
    ({"Solver/Method": "chebyshev"}, lambda t: 1 + t),
    ({"Problem/Initial velocity": 0}, lambda t: 1 + 0 * t),
    ({"Problem/Discretization": "fourier", "Solver/Method": "resolvent"}, lambda t: 1 + t),
    ({"Problem/Source": "6*t"}, lambda t: 1 + t + t**3),
    ({"Problem/Damping": 2}, lambda t: 1.5 - np.exp(-2 * t) / 2),
])
def test_a_free_membrane_keeps_its_mean(run, settings, expected, ranks):
    results = run({"Problem/Initial value": 1, "Problem/Initial velocity": 1, "Time/End": 2,
                   "Output/Final state": "true", "Output/Probes": "0.3, 0.4",
                   "Output/Probe interval": 0.25, "Solver/Tolerance": 1e-8, **settings},
                  ranks=ranks)
    assert results.state()["u"] == pytest.approx(expected(2), abs=1e-7)
    probes = results.columns("probes.csv")
    assert probes["u_1"] == pytest.approx(expected(probes["t"]), abs=1e-7)


def test_a_mean_drifts_under_a_standing_wave(run):
    results = run({"Problem/Initial value": "1 + cos(pi*x)", "Problem/Initial velocity": 1,
                   "Problem/Exact solution": "1 + t + cos(pi*x)*cos(pi*t)", "Mesh/Degree": 4,
                   "Mesh/Cells": 8, "Time/End": 2.3, "Solver/Method": "resolvent",
                   "Solver/Tolerance": 1e-7})
    assert results["l2_error"] < 1e-6


@pytest.mark.parametrize("refinements", [0, 2, 4, 5])
def test_rough_heat_takes_few_solves_on_every_mesh(run, refinements):
    results = run({"Problem/Equation": "heat", "Problem/Initial value": "x < 0.4 && y < 0.7",
                   "Mesh/Refinements": refinements, "Time/End": 0.1, "Solver/Tolerance": 1e-8,
                   "Solver/Method": "resolvent", "Output/Snapshots": "false"})
    print(results["dofs"], results["solves"])
    assert results["solves"] <= 30 and results["error_bound"] <= 1e-8
    total = results.columns("history.csv")["integral"]
    assert total[-1] == pytest.approx(total[0], abs=1e-11)


@pytest.mark.slow
@pytest.mark.parametrize("potential", ["0", "300*(x-0.5)", "-2000*exp(-50*((x-0.5)^2+(y-0.5)^2))"])
def test_schroedinger_keeps_its_norm_with_bounded_iterations(run, potential):
    iterations = []
    for refinements in (2, 3, 4):
        results = run({"Problem/Equation": "schroedinger", "Problem/Reaction": potential,
                       "Problem/Initial value": "exp(-60*((x-0.45)^2+(y-0.5)^2))",
                       "Problem/Normalize": "true", "Mesh/Refinements": refinements,
                       "Time/End": 0.001, "Solver/Linear solver": "amg", "Solver/Shift": 2,
                       "Solver/Method": "resolvent", "Solver/Tolerance": 1e-2,
                       "Solver/Linear tolerance": 1e-8})
        assert results["norm_final"] == pytest.approx(1, abs=1e-8)
        iterations.append(results["most_iterations"])
    print(iterations)
    assert max(iterations) <= min(45, 1.3 * iterations[1])


@pytest.mark.parametrize("space", [{"Problem/Discretization": "fourier"}, {"Mesh/Degree": 4}])
def test_ground_state_of_a_well(run, space):
    """sech x belongs to the eigenvalue -1 of -u'' - 2 sech² x u."""
    results = run({**space, "Problem/Equation": "schroedinger", "Problem/Reaction": "-2*sech(x)^2",
                   "Problem/Initial value": "sech(x)", "Problem/Exact solution": "cos(t)*sech(x)",
                   "Problem/Exact imaginary part": "sin(t)*sech(x)", "Mesh/Lower corner": -20,
                   "Mesh/Upper corner": 20, "Mesh/Cells": 256, "Solver/Tolerance": 1e-6,
                   "Output/Probes": "0.123"})
    assert results["l2_error"] < 3e-6
    probes = results.columns("probes.csv")
    assert probes["u_imag_1"] == pytest.approx(np.sin(probes["t"]) / np.cosh(0.123), abs=1e-5)


def test_a_switched_heater(run):
    results = run({"Problem/Equation": "heat", "Problem/Density": 2, "Time/Output interval": 0.1,
                   "Problem/Source": "if(t > 0.25 && t < 0.6 && x < 0.5, 8, 0)",
                   "Problem/Point sources": "0.9, 0.9: 1", "Solver/Tolerance": 1e-7})
    history = results.columns("history.csv")
    expected = 4 * (np.clip(history["t"], 0.25, 0.6) - 0.25) + history["t"]
    assert history["integral"] == pytest.approx(expected, abs=1e-6)
    assert results["error_kind"] == "estimate" and "not a bound" in results.process.stdout


def test_a_wall_temperature_that_jumps(run):
    results = run({"Problem/Equation": "heat", "Problem/Dirichlet boundaries": "left",
                   "Problem/Dirichlet value": "t > 0.3", "Mesh/Upper corner": 6, "Mesh/Cells": 3000,
                   "Problem/Exact solution": "erfc(x/(2*sqrt(t-0.3)))", "Time/End": 0.5,
                   "Solver/Tolerance": 1e-6})
    assert results["l2_error"] < 2e-6


def test_a_ricker_pulse_leaves_through_absorbing_ends(run):
    """In one dimension the velocity is half the source's strength, delayed by the distance."""
    results = run({"Problem/Point sources": "1: ricker(t - 0.5, 3)", "Mesh/Upper corner": 2,
                   "Problem/Absorbing boundaries": "all", "Mesh/Cells": 100, "Mesh/Degree": 4,
                   "Time/End": 2.5, "Output/Probes": 1.7, "Output/History interval": 0.1,
                   "Solver/Tolerance": 1e-6})
    probes = results.columns("probes.csv")
    square = (3 * np.pi * (probes["t"] - 1.2))**2
    assert probes["v_1"] == pytest.approx((0.5 - square) * np.exp(-square), abs=2e-5)
    energy = results.columns("history.csv")["energy"]
    assert energy[-1] < 1e-8 * energy.max()


def test_a_moving_source(run):
    bump = "exp(-100*(x-0.6-t)^2)"
    results = run({"Problem/Equation": "heat", "Problem/Diffusion": 0.01, "Mesh/Upper corner": 2.2,
                   "Problem/Source": f"(200*(x-0.6-t) + 2 - 400*(x-0.6-t)^2)*{bump}",
                   "Problem/Initial value": bump, "Problem/Exact solution": bump,
                   "Mesh/Cells": 100, "Mesh/Degree": 4, "Solver/Tolerance": 1e-5})
    assert results["l2_error"] < 1e-5 * results["norm_largest"]


def test_semilinear_method_has_stiff_order_five_on_a_fine_mesh(run):
    """Hochbruck and Ostermann's example, whose solution the elements hold exactly."""
    exact = "x*(1-x)*exp(t)"
    settings = {"Problem/Equation": "heat", "Problem/Dirichlet boundaries": "all",
                "Problem/Nonlinearity": f"1/(1+u^2) + {exact} + 2*exp(t) - 1/(1+({exact})^2)",
                "Problem/Initial value": exact, "Problem/Exact solution": exact,
                "Mesh/Upper corner": 1, "Mesh/Cells": 1000, "Mesh/Degree": 2,
                "Solver/Tolerance": 1e-10}
    errors = [run({**settings, "Solver/Step": 1 / steps})["l2_error"] for steps in (2, 4)]
    assert np.log2(errors[0] / errors[1]) > 4.5


@pytest.mark.slow
def test_breather_meets_its_tolerance(run):
    for tolerance in (1e-2, 1e-4):
        results = run({"Solver/Tolerance": tolerance, "Time/End": 6},
                      ROOT / "prm/cookbook/breather.prm")
        assert results["energy_error"] < tolerance * results["norm_largest"]
        assert results["error_kind"] == "estimate"


def test_a_soliton(run):
    results = run({"Problem/Equation": "schroedinger", "Problem/Discretization": "fourier",
                   "Problem/Nonlinearity": "-2*(u^2+u_imag^2)*u_imag", "Mesh/Cells": 256,
                   "Problem/Nonlinearity imaginary part": "2*(u^2+u_imag^2)*u",
                   "Problem/Initial value": "sech(x)", "Problem/Exact solution": "cos(t)*sech(x)",
                   "Problem/Exact imaginary part": "sin(t)*sech(x)", "Mesh/Lower corner": -20,
                   "Mesh/Upper corner": 20})
    assert results["l2_error"] < 1e-4


@pytest.mark.slow
def test_blow_up_is_a_failure(run):
    results = run({"Problem/Equation": "heat", "Problem/Nonlinearity": "u^2", "Time/End": 2,
                   "Problem/Initial value": 1, "Mesh/Cells": 2, "Solver/Tolerance": 1e-2}, status=1)
    assert "blow up" in results.message()
    assert results["status"] == "tolerance_not_reached"
    assert results["time"] == pytest.approx(1, abs=0.02)


@pytest.mark.slow
def test_auto_takes_the_cheaper_method(run):
    smooth = {"Problem/Initial value": "cos(pi*x)", "Mesh/Refinements": 3}
    rough = {**smooth, "Problem/Initial value": "x < 0.5", "Mesh/Mass matrix": "lumped"}
    assert run(smooth)["method"] == "resolvent"
    results = run(rough)
    assert results["method"] == "chebyshev" and "terms" in results["method_reason"]
    assert results["error_bound"] <= 1e-4
    assert results["norm_final"] == pytest.approx(results["norm_initial"], rel=1e-12)
