"""Steady states, runs that start from others, and the quantities that engineers ask for."""

import subprocess

import numpy as np
import pytest
from meshing import steady
from program import DATA, ROOT, command, point_array, read_snapshot
from scipy.special import erf
from vtkmodules.util.numpy_support import vtk_to_numpy

TWO = {"Mesh/File": DATA / "two_materials_41.msh", "Mesh/Refinements": 2}


def imbalance(row):
    fluxes = [float(value) for name, value in row.items() if name.startswith("flux_")]
    return abs(sum(fluxes) + float(row["source"]) - float(row["storage"])) / np.abs(fluxes).max()


@pytest.mark.parametrize("ranks", [1, 2])
def test_nafems_t4(run, ranks):
    results = steady(run, {
        "Problem/Diffusion": 52, "Problem/Dirichlet boundaries": "bottom",
        "Problem/Dirichlet value": 100, "Problem/Robin boundaries": "right, top",
        "Problem/Robin coefficient": 750, "Mesh/Upper corner": "0.6, 1", "Mesh/Cells": "30, 50",
        "Mesh/Degree": 2, "Output/Probes": "0.6, 0.2"}, ranks=ranks)
    [row] = results.table("probes.csv")
    assert float(row["u_1"]) == pytest.approx(18.25, abs=0.005)
    assert imbalance(results["quantities"]) < 1e-8
    assert "u = 18.25" in results.process.stdout.splitlines()[-1]


@pytest.mark.parametrize("mesh", [{"Mesh/Simplices": "true"},
                                  {"Mesh/Grading": "2 * (x + y < 0.4)"}])
def test_dirichlet_walls_that_meet_each_get_their_own_flux(run, mesh):
    found = steady(run, {"Problem/Diffusion": "[[2, 1], [1, 3]]", "Mesh/Cells": 3, **mesh,
                         "Problem/Dirichlet boundaries": "all",
                         "Problem/Dirichlet value": "x + 2*y"}, ranks=2)["quantities"]
    assert [found["flux_" + side] for side in ("left", "right", "bottom", "top")] \
        == pytest.approx([-4, 4, -7, 7])


@pytest.mark.slow
@pytest.mark.parametrize("equation, more, exact, left, storage", [
    ("heat", {"Problem/Source": "3*x - 2*2"}, "x^2 + 5*x + x*t", lambda t: -2 * (5 + t), 1.5),
    ("wave", {"Problem/Source": "6*x - 2*2 + 6"}, "x^2 + 5*x + (x + 1)*t^2",
     lambda t: -2 * (5 + t**2), 9)])
def test_fluxes_in_time_balance_the_storage(run, equation, more, exact, left, storage):
    results = run({"Problem/Equation": equation, "Problem/Density": 3, "Problem/Diffusion": 2,
                   "Problem/Dirichlet boundaries": "left, right", "Problem/Dirichlet value": exact,
                   "Problem/Initial value": exact, **more, "Mesh/Degree": 2, "Mesh/Cells": 4,
                   "Solver/Tolerance": 1e-8, "Time/Output interval": 0.25,
                   "Output/Fluxes": "true"}, ranks=2)
    for row in results.table("quantities.csv"):
        assert float(row["flux_left"]) == pytest.approx(left(float(row["t"])), rel=1e-5)
        assert float(row["storage"]) == pytest.approx(storage, rel=1e-4)
        assert imbalance(row) < 1e-9


def test_absorbing_walls_and_a_nonlinearity_are_in_the_balance(run):
    results = run({"Problem/Absorbing boundaries": "right", "Problem/Robin boundaries": "top",
                   "Problem/Robin coefficient": 2, "Problem/Neumann value": "left: sin(3*t)",
                   "Problem/Nonlinearity": "-u^3", "Problem/Initial velocity": "x",
                   "Mesh/Cells": 4, "Output/Fluxes": "true"})
    assert imbalance(results["quantities"]) < 1e-9 < abs(results["quantities"]["source"])


@pytest.mark.slow
@pytest.mark.parametrize("ranks", [1, 2])
def test_a_hot_cylinder_goes_on_insulated_and_keeps_its_heat(run, ranks):
    body = {"Problem/Equation": "heat", "Problem/Geometry": "axisymmetric",
            "Problem/Density": "7850 * 460", "Problem/Diffusion": 52,
            "Mesh/Upper corner": "0.3, 0.4", "Mesh/Cells": "24, 32", "Mesh/Degree": 2,
            "Output/Probes": "0.1, 0.3"}
    first = run({**body, "Problem/Dirichlet boundaries": "right, top, bottom",
                 "Problem/Dirichlet value": 1000, "Time/End": 190})
    assert first.columns("probes.csv")["u_1"][-1] == pytest.approx(186.485, rel=1e-3)
    heat = first.columns("history.csv")["integral"][-1]
    second = run({**body, "Problem/Initial state": first.folder, "Time/End": 2e4}, ranks=ranks)
    assert second.columns("history.csv")["integral"] == pytest.approx(heat, rel=1e-11)
    assert second.columns("probes.csv")["u_1"][-1] \
        == pytest.approx(heat / (7850 * 460 * np.pi * 0.09 * 0.4), rel=1e-4)
    assert "another mesh" in run({**body, "Problem/Initial state": first.folder, "Mesh/Degree": 1},
                                 status=2).message()
    assert "--output" in run({**body, "Problem/Initial state": first.folder}, folder=first.folder,
                             status=2).message()


@pytest.mark.slow
def test_a_string_is_released_from_its_static_shape(run):
    string = {"Problem/Dirichlet boundaries": "all", "Mesh/Upper corner": 1, "Mesh/Degree": 2,
              "Output/Probes": 0.5}
    static = run({**string, "Study/Type": "steady", "Problem/Source": "pi^2 * sin(pi*x)"})
    for start in ({"Problem/Initial state": static.folder},
                  {"Problem/Initial state": "Steady",
                   "Problem/Source": "pi^2 * sin(pi*x) * (t < 0)"}):
        probes = run({**string, **start}).columns("probes.csv")
        assert probes["u_1"] == pytest.approx(np.cos(np.pi * probes["t"]), abs=1e-4)


def test_the_loop_on_the_ground(run):
    results = run({}, ROOT / "prm/cookbook/loop_on_ground.prm")
    rates = results.columns("probe_rates.csv")[1:]
    w = 50 * np.sqrt(4e-7 * np.pi * 0.01 / 4 / rates["t"])
    exact = -(3 * erf(w) - 2 * w * (3 + 2 * w**2) * np.exp(-w**2) / np.sqrt(np.pi)) / (0.01 * 50**3)
    assert len(rates) == 31 and np.abs(4 * rates["du_dt_1"] / exact - 1).max() < 2e-3
    assert results["solves"] <= 120 and results["setups"] <= 2


@pytest.mark.parametrize("equation, rate", [("wave", lambda t: -np.pi * np.sin(np.pi * t)),
                                            ("heat", lambda t: -np.pi**2 * np.exp(-np.pi**2 * t))])
def test_rates_along_a_line_of_probes_and_after_a_resume(run, equation, rate):
    settings = {"Problem/Equation": equation, "Problem/Initial value": "cos(pi*x)",
                "Mesh/Upper corner": 1, "Mesh/Degree": 4, "Solver/Tolerance": 1e-8,
                "Output/Probes": "line([0], [1], 4)", "Output/Probe rates": "true",
                "Output/Probe interval": 0.05, "Output/Integrals": "square: u^2"}
    first = run({**settings, "Time/End": 0.3})
    rates = run(settings, folder=first.folder, flags=["--resume"]).columns("probe_rates.csv")
    assert rates["t"] == pytest.approx(np.linspace(0, 1, 21))
    assert rates["du_dt_2"] == pytest.approx(0.5 * rate(rates["t"]), abs=2e-3)
    assert len(first.table("quantities.csv")) == len(first.table("history.csv"))


@pytest.mark.parametrize("ranks", [1, 2])
def test_means_integrals_materials_and_gradients(run, ranks):
    results = steady(run, {
        **TWO, "Mesh/Degree": 2, "Problem/Dirichlet boundaries": "all",
        "Problem/Dirichlet value": "x + 2*y", "Output/Material means": "true",
        "Output/Integrals": '"a, b" in hard: u*x; edge on left: u^2', "Output/Materials": "true",
        "Output/Gradients": "true"}, ranks=ranks)
    [row] = results.table("quantities.csv")
    assert [float(row[name]) for name in ("mean_soft", "mean_hard", 'integral_"a, b"',
                                          "integral_edge")] \
        == pytest.approx([1.5, 2.5, 23 / 6, 4 / 3])
    grid = read_snapshot(results.index()[0][1])
    gradients, ids = (vtk_to_numpy(grid.GetCellData().GetArray(name))
                      for name in ("grad_u", "material"))
    assert np.abs(gradients - [1, 2, 0]).max() < 1e-9 and len(point_array(grid, "u")) > 0
    for k, number in enumerate(ids):
        is_hard = grid.GetCell(k).GetBounds()[1] > 1.01
        assert ("hard" in results["materials"][str(int(number))]) == is_hard


@pytest.mark.parametrize("settings, words", [
    ({"Study/Type": "steady"}, "holds its level"),
    ({"Study/Type": "steady", "Problem/Reaction": -30, "Problem/Dirichlet boundaries": "all",
      "Problem/Source": 1}, "no stable steady state"),
    ({"Problem/Initial state": "nowhere"}, "no checkpoint.bin"),
    ({"Problem/Conductivity": 1}, "use Problem/Diffusion"),
    ({"Problem/Source": "-u^3"}, "Problem/Nonlinearity"),
    ({"Problem/Source": "load(t)"}, "Problem/Tables"),
    ({**TWO, "Problem/Dirichlet boundaries": "hard"}, "is a material"),
    ({**TWO, "Problem/Source": "left: 1"}, "is a boundary"),
    ({**TWO, "Problem/Absorbing boundaries": "joint"}, "not on the outer faces"),
    ({"Output/Probes": "line([0, 0], [1, 1])"}, "line([0, 0], [1, 0], 51)"),
    ({"Output/Integrals": "u^2"}, "name: expression")])
def test_refusals_offer_the_way_forward(run, settings, words):
    assert words in run(settings, status=2, timeout=30).message()


@pytest.mark.slow
@pytest.mark.parametrize("settings, flags, pictures", [
    ({**TWO, "Output/Probes": "1, 0.5"}, ["--draw"], ["check"]),
    ({"Mesh/Upper corner": "1, 1, 1", "Mesh/Cells": 2}, ["--draw"], ["check"]),
    ({"Mesh/File": DATA / "files/tilted.inp", "Study/Type": "steady", "Problem/Reaction": 1,
      "Problem/Source": "x", "Output/Probes": "line([0, 0, 0], [1, 0, 0], 12)"}, [],
     ["solution", "probes"]),
    ({"Mesh/Upper corner": "1, 0.01", "Problem/Initial value": "cos(pi*x)",
      "Time/Output times": "log(1e-3, 1, 3)", "Output/Probes": "line([0, 0], [1, 0], 12)",
      "Output/Integrals": "$^$: u"}, [], ["solution", "probes", "quantities"])])
def test_pictures(run, settings, flags, pictures):
    folder = run(settings, flags=flags).folder
    subprocess.run(command(folder, program="resolvent-plot"), check=True, capture_output=True)
    assert all((folder / f"{name}.png").stat().st_size > 5000 for name in pictures)
