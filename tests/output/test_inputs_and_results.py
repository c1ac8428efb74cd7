"""A run loses neither its input nor earlier results, and does not hold all its rows."""

import json

import pytest

HEAT = {"Problem/Equation": "heat", "Problem/Source": "sin(9*t)*x", "Mesh/Cells": 8,
        "Problem/Dirichlet boundaries": "left"}


def test_an_input_with_the_name_of_a_result_is_refused(run, tmp_path):
    table = tmp_path / "history.csv"
    table.write_text("t,h\n0,1\n1,2\n")
    settings = {**HEAT, "Problem/Source": "h(t)", "Problem/Tables": "h: history.csv"}
    assert "its own input" in run(settings, folder=tmp_path, status=2).message()
    assert table.read_text() == "t,h\n0,1\n1,2\n"
    run(settings)


def test_a_tighter_tolerance_leaves_the_finished_results(run):
    folder = run(HEAT).folder
    summary = (folder / "summary.json").read_text()
    again = run({**HEAT, "Solver/Tolerance": 1e-12}, folder=folder, flags=["--resume"], status=2)
    assert "the checkpoint has an error" in again.message()
    assert (folder / "summary.json").read_text() == summary


def test_a_start_from_an_unfinished_run_gets_a_note(run):
    first = run(HEAT)
    settings = {**HEAT, "Problem/Initial state": first.folder}
    assert "note" not in run(settings).process.stderr
    (first.folder / "summary.json").write_text(json.dumps({"status": "interrupted"}))
    assert "has not reached its end" in run(settings).process.stderr


@pytest.mark.slow
def test_the_rows_of_many_probes_are_streamed(run):
    settings = {**HEAT, "Problem/Source": 1, "Output/Probes": "line([0, 0], [1, 1], 1000)"}
    few = run({**settings, "Output/Probe interval": 0.1})
    many = run({**settings, "Output/Probe interval": 2e-4})
    assert many["peak_memory"] < few["peak_memory"] + 150e6
