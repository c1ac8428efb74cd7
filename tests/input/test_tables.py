"""Measured data, and Matrix Market files of every kind."""

import numpy as np
import pytest
from meshing import steady
from program import DATA
from scipy.integrate import trapezoid
from scipy.io import mmread, mmwrite
from scipy.linalg import expm
from scipy.sparse import coo_matrix

BAR = {"Problem/Equation": "heat", "Problem/Density": "7200 * 440.5", "Problem/Diffusion": 35,
       "Problem/Dirichlet boundaries": "all", "Mesh/Upper corner": 0.1, "Mesh/Cells": 50,
       "Mesh/Degree": 2, "Time/End": 32, "Output/Probes": 0.08}
STRING = {"Problem/Dirichlet boundaries": "left", "Mesh/Upper corner": 1, "Mesh/Cells": 100,
          "Mesh/Degree": 2, "Time/End": 2, "Output/Probes": 0.8}


def save(path, times, values, digits=12):
    np.savetxt(path, np.c_[times, values], ["%.12g", f"%.{digits}g"], ",", header="t,value",
               comments="")


def last_probe(results):
    return results.columns("probes.csv")["u_1"][-1]


def test_nafems_t3_from_a_table(run, tmp_path):
    times = np.linspace(0, 32, 321)
    save(tmp_path / "wall.csv", times, 100 * np.sin(np.pi * times / 40))
    results = run({**BAR, "Problem/Tables": "wall: wall.csv",
                   "Problem/Dirichlet value": "right: wall(t)"}, ranks=2)
    assert last_probe(results) == pytest.approx(36.6031, rel=1e-4)
    assert results["steps"] == 1


@pytest.mark.slow
@pytest.mark.parametrize("problem, key, text, signal", [
    (BAR, "Dirichlet value", "right: 100 * {}", "sin(pi*t/40)"),
    (STRING, "Neumann value", "right: {}", "sin(pi*t)**4"),
    (STRING, "Dirichlet value", "{}", "sin(pi*t)**4")])
def test_a_long_table_costs_what_its_formula_does(run, tmp_path, problem, key, text, signal):
    times = np.linspace(0, problem["Time/End"], 100000)
    save(tmp_path / "log.csv", times, eval(signal, {"sin": np.sin, "pi": np.pi, "t": times}), 8)
    problem = {**problem, "Solver/Method": "resolvent"}
    formula = run({**problem, "Problem/" + key: text.format(signal.replace("**", "^"))})
    table = run({**problem, "Problem/Tables": "f: log.csv", "Problem/" + key: text.format("f(t)")})
    assert table["solves"] <= 1.5 * formula["solves"] and table["steps"] <= 2
    assert last_probe(table) == pytest.approx(last_probe(formula), rel=1e-3, abs=1e-4)


def test_noise_a_spike_and_a_jump_all_arrive(run, tmp_path):
    times = np.sort(np.r_[np.linspace(0, 1, 5001), 0.5])
    values = np.random.default_rng(1).normal(size=len(times)) + 3 * (np.arange(len(times)) > 2500)
    values[4000] = 1e4
    save(tmp_path / "power.csv", times, values)
    results = run({"Problem/Equation": "heat", "Problem/Tables": "power: power.csv",
                   "Problem/Source": "2 * x * power(t)"})
    assert results.columns("history.csv")["integral"][-1] \
        == pytest.approx(trapezoid(values, times), rel=1e-4)


def test_a_shaken_end_is_a_sum_of_ramps(run, tmp_path):
    times = np.linspace(0, 2, 81)
    values = np.r_[0, np.random.default_rng(2).normal(size=80)]
    save(tmp_path / "shake.csv", times, values)
    slopes = np.diff(np.diff(values) / np.diff(times), prepend=0)
    ramps = " + ".join(f"{slope} * max(t - {time}, 0)" for slope, time in zip(slopes, times))
    string = {**STRING, "Mesh/Cells": 20, "Time/End": 1.91, "Solver/Method": "resolvent"}
    table = run({**string, "Problem/Tables": "f: shake.csv", "Problem/Dirichlet value": "f(t)"})
    formula = run({**string, "Problem/Dirichlet value": ramps})
    assert last_probe(table) == pytest.approx(last_probe(formula), abs=2e-3)


@pytest.mark.parametrize("problem", [BAR, STRING])
def test_a_short_table_is_straight_lines(run, tmp_path, problem):
    (tmp_path / "ramp.csv").write_text("0,0\n0.5,10\n1.5,10\n")
    table = run({**problem, "Problem/Tables": "f: ramp.csv", "Problem/Dirichlet value": "f(t)"})
    formula = run({**problem, "Problem/Dirichlet value": "min(20*t, 10)"})
    assert last_probe(table) == pytest.approx(last_probe(formula), rel=1e-3)
    assert "keeps their values" in table.process.stderr


@pytest.mark.slow
def test_a_changed_table_is_another_problem(run, tmp_path):
    settings = {**BAR, "Problem/Tables": "f: ramp.csv", "Problem/Dirichlet value": "f(t)"}
    (tmp_path / "ramp.csv").write_text("0,0\n99,10\n")
    first = run(settings)
    assert last_probe(run({}, first.folder / "parameters.prm")) == last_probe(first)
    run({**settings, "Time/End": 40}, folder=first.folder, flags=["--resume"])
    (tmp_path / "ramp.csv").write_text("0,0\n99,11\n")
    assert "Problem/Tables" in run({**settings, "Time/End": 50}, folder=first.folder,
                                   flags=["--resume"], status=2).message()


@pytest.mark.parametrize("kind, order, extent", [("<f8", "C", ""), (">f4", "F", "[[0, 2], [0, 1]]"),
                                                 ("<i2", "F", "")])
def test_a_grid_has_x_as_its_first_index(run, tmp_path, kind, order, extent):
    x, y = np.meshgrid(np.linspace(0, 2, 3), np.linspace(0, 1, 5), indexing="ij")
    np.save(tmp_path / "grid.npy", np.array(-7 + x + 8 * x * y, kind, order=order))
    results = steady(run, {"Problem/Tables": f"g: grid.npy {extent}", "Mesh/Upper corner": "2, 1",
                           "Problem/Dirichlet boundaries": "all",
                           "Problem/Dirichlet value": "g(x, y)",
                           "Problem/Exact solution": "-7 + x + 8*x*y"})
    assert results["l2_error"] < 1e-12


def matrices(**files):
    return {"Problem/Discretization": "matrices", "Solver/Tolerance": 1e-9,
            **{"Matrices/" + key.replace("_", " "): path for key, path in files.items()}}


@pytest.mark.parametrize("ranks", [1, 2])
def test_hermitian_matrices_and_complex_vectors(run, tmp_path, ranks):
    generator = np.random.default_rng(2)
    a, b, vectors = (generator.normal(size=(9, n, 2)) @ [1, 1j] for n in (9, 9, 2))
    stiffness, mass, start, load = a + a.conj().T, b @ b.conj().T + 9 * np.eye(9), *vectors.T
    mmwrite(tmp_path / "k.mtx", coo_matrix(stiffness), symmetry="hermitian")
    mmwrite(tmp_path / "m.mtx", mass, symmetry="hermitian")
    mmwrite(tmp_path / "u.mtx", start[:, None])
    mmwrite(tmp_path / "f.mtx", load[:, None])
    results = run({"Problem/Equation": "schroedinger", "Time/End": 5, **matrices(
        Stiffness="k.mtx", Mass="m.mtx", Initial_value="u.mtx", Load="f.mtx")}, ranks=ranks)
    rest = np.linalg.solve(1j * stiffness, load)
    exact = rest + expm(-5j * np.linalg.solve(mass, stiffness)) @ (start - rest)
    assert mmread(results.folder / "final_state.mtx") @ [1, 1j] == pytest.approx(exact, abs=1e-7)
    assert results["norm_final"]**2 == pytest.approx((exact.conj() @ mass @ exact).real)
    assert results.columns("history.csv")["integral"][-1] \
        == pytest.approx((mass @ exact).sum().real)


@pytest.mark.parametrize("name, stiffness", [("hermitian", [[0, -1j], [1j, 0]]),
                                             ("pattern", [[0, 1], [1, 0]]),
                                             ("fortran_exponent", np.diag([1, 1, 2])),
                                             ("underflow", np.diag([1, 1, 2]))])
def test_small_matrix_files(run, name, stiffness):
    results = run({"Problem/Equation": "schroedinger", "Problem/Initial value": "x",
                   **matrices(Stiffness=DATA / f"files/{name}.mtx")})
    exact = expm(-1j * np.array(stiffness)) @ np.arange(1, len(stiffness) + 1)
    assert mmread(results.folder / "final_state.mtx") @ [1, 1j] == pytest.approx(exact, abs=1e-7)


def test_each_column_of_a_load_has_its_signal(run):
    both = DATA / "files/two_inputs.mtx"
    settings = {"Problem/Equation": "heat", **matrices(Stiffness=both, Load=both)}
    results = run({**settings, "Problem/Source": "[1, t]"})
    assert mmread(results.folder / "final_state.mtx").ravel() \
        == pytest.approx([1 - np.exp(-1), np.exp(-1)])
    assert "2 columns" in run({**settings, "Problem/Source": "[1, t, 3]"}, status=2).message()
