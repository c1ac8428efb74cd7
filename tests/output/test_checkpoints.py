"""Runs that are killed, stopped, extended or short of disk."""

import os
import random
import resource
import shutil
import signal
import subprocess
import time

import numpy as np
import pytest

from background import ranks_of, start, wait_until
from program import (DATA, QUADRILATERALS, ROOT, SLIT_WAVE, Results, command, largest_difference,
                     options, point_array, read_snapshot)

LONG = {"Mesh/File": QUADRILATERALS, "Mesh/Refinements": 2, "Mesh/Grading points": "2, 3",
        "Time/End": 12, "Time/Output interval": 0.2, "Solver/Tolerance": 1e-6,
        "Solver/Step": 0.25, "Output/Probes": "0, 2", "Output/Final state": "true"}
ROD = DATA / "rod.prm"


def assert_same_run(resumed, whole):
    assert resumed["status"] == "success" and resumed["error_bound"] <= whole["tolerance"]
    assert resumed["norm_initial"] == pytest.approx(whole["norm_initial"])
    assert [time for time, _ in resumed.index()] == [time for time, _ in whole.index()]
    for name in ("probes.csv", "history.csv"):
        assert list(resumed.columns(name)["t"]) == list(whole.columns(name)["t"])
    assert resumed.columns("probes.csv")["u_1"] == pytest.approx(
        whole.columns("probes.csv")["u_1"], abs=2e-6)
    assert np.abs(resumed.state()["u"] - whole.state()["u"]).max() < 2e-6


@pytest.mark.slow
def test_killed_at_twenty_seeded_moments(run, tmp_path):
    whole, folder = run(LONG, SLIT_WAVE), tmp_path / "killed"
    moments = random.Random(7)
    for number in sorted(moments.sample(range(48), 20)):
        process = start(folder, {**LONG, "Output/Checkpoint interval": 0.01},
                        ranks=moments.choice([1, 2]))
        assert any("method" in line for line in process.stdout), process.stderr.read()
        launched = time.time()
        wait_until(lambda: any(path.stat().st_mtime > launched for path in folder.glob("*.pvd"))
                   and len(Results(folder).index()) > number, process)
        time.sleep(moments.uniform(0, 0.01))
        for pid in ranks_of(process):
            os.kill(pid, signal.SIGKILL)
        process.communicate()
        assert process.returncode != 0
        for _, path in Results(folder).index():
            assert np.isfinite(point_array(read_snapshot(path), "u")).all()
    resumed = run(LONG, SLIT_WAVE, folder=folder, flags=["--resume"])
    assert "resuming at" in resumed.process.stdout
    assert {path.suffix for _, path in resumed.index()} == {".vtu", ".pvtu"}
    assert_same_run(resumed, whole)
    assert not list(folder.glob("*.partial"))


@pytest.mark.slow
@pytest.mark.parametrize("number, ranks", [(signal.SIGTERM, 1), (signal.SIGINT, 1),
                                           (signal.SIGTERM, 2)])
def test_a_signal_saves_and_stops(run, tmp_path, number, ranks):
    folder = tmp_path / "stopped"
    process = start(folder, LONG, ranks)
    wait_until(lambda: list(folder.glob("solution-0003.*")), process)
    os.kill(ranks_of(process)[-1], number)
    assert process.communicate()[1].count("go on with --resume") == 1 and process.returncode == 1
    assert Results(folder)["status"] == "interrupted" and 0 < Results(folder)["time"] < 12
    assert_same_run(run(LONG, SLIT_WAVE, folder=folder, flags=["--resume"]), run(LONG, SLIT_WAVE))


@pytest.mark.slow
def test_sigusr1_cuts_a_long_step_short_and_goes_on(tmp_path):
    process = start(tmp_path, {"Mesh/Refinements": 5, "Solver/Tolerance": 1e-3,
                               "Time/Output interval": 0})
    assert any("solves" in line for line in process.stdout)
    process.send_signal(signal.SIGUSR1)
    process.communicate()
    assert process.returncode == 0 and Results(tmp_path)["steps"] > 1
    assert (tmp_path / "checkpoint.previous.bin").exists()


@pytest.mark.slow
def test_extending_the_end_keeps_the_accumulated_bound(run):
    settings = {**LONG, "Solver/Step": "auto", "Problem/Source": "sin(t)*exp(-x^2)",
                "Problem/Dirichlet boundaries": "slit", "Problem/Dirichlet value": "0.1*sin(t)^3",
                "Output/Probe interval": 0.01}
    first = run({**settings, "Time/End": 0.6}, SLIT_WAVE)
    earlier = first["error_bound"] * first["norm_largest"], first["solves"]
    extended = run({**settings, "Time/End": 1}, SLIT_WAVE, folder=first.folder, flags=["--resume"],
                   ranks=2)
    assert_same_run(extended, run({**settings, "Time/End": 1}, SLIT_WAVE))
    assert extended["error_bound"] * extended["norm_largest"] >= earlier[0]
    assert extended["solves"] > earlier[1]


@pytest.mark.slow
def test_a_changed_problem_is_refused_by_name(run, tmp_path):
    shutil.copy(QUADRILATERALS, tmp_path / "mesh.msh")
    settings = {"Mesh/File": tmp_path / "mesh.msh", "Mesh/Refinements": 0}
    folder = run(settings, SLIT_WAVE).folder

    def message(changes):
        return run({**settings, **changes}, SLIT_WAVE, folder=folder, flags=["--resume"],
                   status=2).message()

    assert "Problem/Reaction was '1' and is now '2'" in message({"Problem/Reaction": 2})
    assert "already at t = 3" in message({"Time/End": 2})
    assert "error bound of" in message({"Time/End": 4, "Solver/Tolerance": 1e-16})
    (tmp_path / "mesh.msh").write_text(QUADRILATERALS.read_text().replace(" 3.4 ", " 3.5 "))
    assert "Mesh/File" in message({})
    assert Results(folder)["status"] == "success"


@pytest.mark.slow
@pytest.mark.parametrize("damage", [lambda data: data[:-9], lambda data: b"",
                                    lambda data: data[:-20] + bytes([data[-20] ^ 1]) + data[-19:]])
def test_a_damaged_checkpoint_gives_way_to_the_one_before(run, damage):
    exact = {"Solver/Tolerance": 1e-8}
    folder = run(exact, ROD).folder
    again = {"base": ROD, "folder": folder, "flags": ["--resume"]}
    run({**exact, "Time/End": 0.02}, **again)
    (folder / "checkpoint.bin").write_bytes(damage((folder / "checkpoint.bin").read_bytes()))
    resumed = run({**exact, "Time/End": 0.03}, **again)
    assert "is damaged" in resumed.process.stderr and "at t = 0.01" in resumed.process.stdout
    assert largest_difference(resumed, run({**exact, "Time/End": 0.03}, ROD)) < 1e-7
    for path in folder.glob("checkpoint*.bin"):
        path.write_bytes(damage(path.read_bytes()))
    assert "no sound one" in run({"Time/End": 0.04}, **again, status=2).message()


@pytest.mark.parametrize("ranks", [1, 2])
@pytest.mark.parametrize("case", ["graded", "mixed"])
def test_checkpoints_of_version_1_still_resume(run, tmp_path, case, ranks):
    stored = DATA / "checkpoint_v1"
    shutil.copytree(stored / case, tmp_path / case)
    later = {"Time/End": 1}
    resumed = run(later, stored / f"{case}.prm", folder=tmp_path / case, flags=["--resume"],
                  ranks=ranks)
    assert "resuming at t = 0.5" in resumed.process.stdout
    assert_same_run(resumed, run(later, stored / f"{case}.prm"))


@pytest.mark.parametrize("case, ranks", [
    ("abaqus", 1), ("abaqus_bricks", 1), ("turned_bricks", 1), ("turned_bricks", 2),
    ("twisted_ring", 1), ("twisted_ring", 2), ("turned_quadrilaterals", 1), ("triangles", 1),
    ("triangles", 2), ("solid", 1), ("solid", 2), ("nonlinear", 1)])
def test_released_checkpoints_resume_on_every_kind_of_cell(run, tmp_path, case, ranks):
    """They were written on Debian 12. The cells of the files are turned and mirrored at random."""
    stored = DATA / "checkpoint_v1"
    folder = shutil.copytree(stored / case, tmp_path / "stored")
    later = {"Time/End": 0.2, "Output/Final state": "true"}
    resumed = run(later, stored / f"{case}.prm", folder=folder, flags=["--resume"], ranks=ranks)
    assert "resuming at t = 0.1" in resumed.process.stdout
    assert largest_difference(resumed, run(later, stored / f"{case}.prm")) < 1e-6


@pytest.mark.slow
def test_a_study_keeps_its_rows_and_resumes(run, tmp_path):
    base, settings = ROOT / "prm/paper/figure2.prm", {"Study/Refinements": "0, 3"}
    folder = tmp_path / "study"
    process = start(folder, settings, base=base)
    wait_until(lambda: (folder / "errors.csv").exists()
               and len(Results(folder).table("errors.csv")) > 125, process)
    process.kill()
    process.communicate()
    kept = Results(folder).table("errors.csv")
    resumed = run(settings, base, folder=folder, flags=["--resume"])
    assert len(resumed.table("errors.csv")) == 4 * 59
    assert resumed.table("errors.csv")[:118] == kept[:118]
    assert " 225 dofs" not in resumed.process.stdout


def test_a_full_disk_leaves_what_was_written(run):
    """A limit on the size of a file stands in for the disk; the table of probes reaches it."""
    settings = {"Time/End": 1, "Solver/Step": 0.1, "Time/Output interval": 0.1,
                "Output/Probe interval": 1e-4, "Output/Checkpoint interval": 1e-9}
    results = run(settings, ROD, status=1,
                  preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (300000, 300000)))
    assert "probes.csv: cannot write" in results.message()
    assert (results.folder / "probes.csv").read_text().endswith("\n")
    assert all(read_snapshot(path) for _, path in results.index())
    resumed = run(settings, ROD, folder=results.folder, flags=["--resume"])
    assert "resuming" in resumed.process.stdout and len(resumed.table("probes.csv")) == 10001


def test_a_new_run_sets_earlier_results_aside_and_leaves_other_files(run):
    first = run({"Time/Output interval": 0.001}, ROD)
    (first.folder / "notes.txt").write_text("mine")
    run({"Problem/Density": -1}, ROD, folder=first.folder, status=2)
    assert len(first.index()) == 11
    second = run({}, ROD, folder=first.folder, flags=["--quiet"])
    assert "earlier-1" in second.process.stderr
    assert len(list(first.folder.glob("*.vtu"))) == len(second.index()) == 2
    assert all(read_snapshot(path) for _, path in Results(first.folder / "earlier-1").index())
    assert (first.folder / "notes.txt").read_text() == "mine"


def test_two_runs_cannot_share_a_folder(run, tmp_path):
    process = start(tmp_path / "busy", {**LONG, "Time/End": 1000})
    wait_until((tmp_path / "busy/solution.pvd").exists, process)
    second = run({}, ROD, folder=tmp_path / "busy", status=None)
    process.kill()
    process.communicate()
    assert "another run" in second.message()


@pytest.mark.slow
def test_a_failure_on_one_rank_ends_all(tmp_path):
    """The second rank has too little memory for the basis that it is told it may use."""
    arguments = command(SLIT_WAVE, "--output", tmp_path, *options(
        {"Mesh/Refinements": 5, "Solver/Dimension": 2000, "Solver/Memory limit": 100,
         "Solver/Linear tolerance": 0.1}), ranks=2)

    # Under any limit the ranks reserve no heap in advance, which would outlast the one below.
    def limit_loosely():
        resource.setrlimit(resource.RLIMIT_AS, (1 << 40, 1 << 40))

    process = subprocess.Popen(arguments, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                               stderr=subprocess.PIPE, text=True, preexec_fn=limit_loosely)
    wait_until((tmp_path / "solution.pvd").exists, process)
    victim = ranks_of(process)[-1]
    with open(f"/proc/{victim}/statm") as sizes:
        limit = int(sizes.read().split()[0]) * resource.getpagesize() + (40 << 20)
    resource.prlimit(victim, resource.RLIMIT_AS, (limit, limit))
    try:
        errors = process.communicate(timeout=60)[1]
    finally:
        process.terminate()
    assert process.returncode == 1 and errors.count("resolvent: error") == 1, errors
    assert "memory" in errors
