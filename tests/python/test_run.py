"""The program through resolvent.run."""

import pickle

import numpy as np
import pytest

import resolvent
from program import ROOT, parameter_text


@pytest.fixture
def case(tmp_path):
    path = tmp_path / "-a rod's $(case).prm"
    path.write_text(parameter_text({
        "Problem/Equation": "heat", "Problem/Dirichlet boundaries": "all", "Mesh/Upper corner": 1,
        "Problem/Initial value": "sin(pi*x)", "Mesh/Degree": 4, "Time/Output interval": 0.5}))
    return path


@pytest.mark.parametrize("diffusion", np.array([0.1, 0.3]))
def test_a_sweep_returns_arrays(case, diffusion, monkeypatch):
    monkeypatch.chdir(case.parent)
    run = pickle.loads(pickle.dumps(resolvent.run(case.name, set={
        "Problem/Diffusion": diffusion, "Output/Probes": [[0.5], [0.25]],
        "Output/Final state": True, "Time/Output times": [0.1, 0.2]})))
    assert run.summary["status"] == "success" and list(run.times) == [0, 0.1, 0.2, 0.5, 1]
    assert run.probes["u_1"] == pytest.approx(np.exp(-diffusion * np.pi**2 * run.probes["t"]), 1e-3)
    assert run.fields["u"] == pytest.approx(
        np.outer(np.exp(-diffusion * np.pi**2 * run.times), np.sin(np.pi * run.points[:, 0])),
        abs=1e-4)
    assert "final_state" in run.tables and list(case.parent.iterdir()) == [case]


def test_matrices_and_a_folder_that_stays(tmp_path):
    run = resolvent.run(ROOT / "prm/chain.prm", output=tmp_path / "kept", ranks=2)
    assert run.fields["v"].shape == (len(run.times), run.summary["dofs"])
    assert run.summary["ranks"] == 2 and (tmp_path / "kept/summary.json").exists()


@pytest.mark.parametrize("arguments, kind, words", [
    (dict(set={"Problem/Difusion": 1}), resolvent.InputError, "Diffusion"),
    (dict(set={"Solver/Maximum solves": 1, "Problem/Initial value": "x"}), resolvent.RunError,
     "limit"),
    (dict(program="no-such-program"), resolvent.RunError, "RESOLVENT_PROGRAM")])
def test_a_failure_has_the_programs_message(case, arguments, kind, words):
    with pytest.raises(kind, match=words):
        resolvent.run(case, **arguments)


def test_each_case_has_its_results(case):
    run = resolvent.run(case, set={"Problem/Diffusion": "k", "Study/Cases": "k=0.1; k=0.2"})
    assert list(run.tables["cases"]["case"]) == list(run.cases) == ["1", "2"]
    assert run.cases["2"].fields["u"][-1].max() == pytest.approx(np.exp(-0.2 * np.pi**2), 1e-3)
