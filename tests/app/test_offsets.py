"""A constant changes neither the accuracy of what varies nor the cost."""

import numpy as np
import pytest

from program import DATA

CASES = DATA / "cases"
ROD = {"Mesh/Upper corner": 1, "Mesh/Cells": 200, "Output/Final state": "true",
       "Output/Probes": 0.45, "Output/Snapshots": "false"}
BUMP = "T0 + 1e-3*exp(-((x-0.4)/0.05)^2)"
HEAT = {"Problem/Equation": "heat", "Time/End": 0.01}


def test_a_tenth_of_a_kelvin(run):
    probes = run(base=CASES / "kelvin.prm").columns("probes.csv")
    assert probes["u_1"][-1] - 293.15 == pytest.approx(0.0742, abs=5e-5)


def test_a_millikelvin(run):
    peak = run(base=CASES / "millikelvin.prm").state()["u"].max() - 293
    assert peak == pytest.approx(1e-3 * 0.05 / np.sqrt(0.05**2 + 0.04), rel=2e-3)


def test_a_whisper_at_atmospheric_pressure(run):
    results = run(base=CASES / "pressure_offset.prm")
    assert results["norm_final"] == pytest.approx(1e-4 * (np.pi / 2)**0.25 / 0.05**0.5, rel=1e-3)
    quiet = run({"Problem/Initial value": "0.0001*exp(-((x-.4)/.05)^2)"},
                CASES / "pressure_offset.prm")
    assert results.state()["u"] - 101325 == pytest.approx(quiet.state()["u"], abs=1e-8)


@pytest.mark.parametrize("ranks", [1, 2])
@pytest.mark.parametrize("settings", [
    {**HEAT, "Problem/Initial value": BUMP, "Problem/Dirichlet boundaries": "all",
     "Problem/Dirichlet value": "left: T0; right: T0 + 1e-3*sin(500*t)"},
    {**HEAT, "Problem/Initial value": "T0", "Problem/Robin boundaries": "all",
     "Problem/Robin coefficient": "left: 3; right: 70", "Problem/Neumann value": 0,
     "Problem/Robin value": "left: 3*T0; right: 70*(T0 + 1e-3*min(200*t, 1))"},
    {**HEAT, "Problem/Initial value": BUMP, "Problem/Reaction": "40*(1 + x)",
     "Problem/Source": "40*(1 + x)*T0 + 0.1*(x < 0.5)"},
    {**HEAT, "Problem/Initial value": BUMP, "Solver/Method": "chebyshev"},
    {"Problem/Initial value": BUMP, "Problem/Dirichlet boundaries": "left", "Time/End": 0.7,
     "Problem/Dirichlet value": "T0", "Problem/Absorbing boundaries": "right"},
    {"Problem/Initial value": BUMP, "Solver/Norm": "l2", "Time/End": 0.7}])
def test_an_offset_changes_nothing(run, settings, ranks):
    plain = run({**ROD, **settings, "Problem/Constants": "T0=0", "Solver/Tolerance": 1e-8})
    cheap, raised = (run({**ROD, **settings, "Problem/Constants": f"T0={level}"}, ranks=ranks)
                     for level in (0, 293.15))
    size = np.abs(plain.state()["u"]).max()
    assert raised.state()["u"] - 293.15 == pytest.approx(plain.state()["u"], abs=5e-4 * size)
    assert raised.columns("probes.csv")["u_1"][-1] - 293.15 == pytest.approx(
        plain.columns("probes.csv")["u_1"][-1], abs=5e-4 * size)
    assert raised["solves"] <= 1.2 * cheap["solves"] + 4


def test_an_offset_survives_a_resume(run):
    settings = {**ROD, **HEAT, "Problem/Initial value": BUMP, "Problem/Constants": "T0=293.15",
                "Problem/Dirichlet boundaries": "left", "Problem/Dirichlet value": "T0"}
    first = run({**settings, "Time/End": 0.004})
    resumed = run(settings, folder=first.folder, flags=["--resume"])
    assert resumed.state()["u"] == pytest.approx(run(settings).state()["u"], abs=1e-7)


def test_a_change_below_rounding_does_not_fail_the_run(run):
    results = run({**ROD, **HEAT, "Problem/Initial value": 293, "Problem/Reaction": 1e-12,
                   "Solver/Tolerance": 1e-10})
    assert results.state()["u"] == pytest.approx(293, rel=1e-10)


@pytest.mark.parametrize("settings", [
    {}, {"Solver/Linear solver": "amg"}, {"Solver/Method": "chebyshev", "Time/End": 1e-3},
    {"Problem/Discretization": "fourier", "Problem/Dirichlet boundaries": ""}])
@pytest.mark.parametrize("potential", ["0", "3000*(x-0.5)^2"])
def test_a_constant_potential_is_only_a_phase(run, settings, potential):
    plain, raised = (run({**settings, "Problem/Reaction": f"{level} + {potential}",
                          "Output/Probes": 0.4}, CASES / "constant_potential.prm")
                     for level in (0, 1e6))
    phase = np.exp(-1e6j * plain["time"])
    a, b = plain.state(), raised.state()
    assert b["u"] + 1j * b["u_imag"] == pytest.approx(phase * (a["u"] + 1j * a["u_imag"]), abs=2e-4)
    a, b = plain.columns("probes.csv")[-1], raised.columns("probes.csv")[-1]
    assert b["u_1"] + 1j * b["u_imag_1"] == pytest.approx(phase * (a["u_1"] + 1j * a["u_imag_1"]),
                                                          abs=2e-4)
    assert raised["solves"] <= 1.2 * plain["solves"]
