"""How a run starts among others, and what signals do to it."""

import os
import signal
import subprocess
import time

import pytest

from background import ranks_of, start, wait_until
from program import DATA, Results

ROD = DATA / "rod.prm"
ENDLESS = {"Problem/Equation": "wave", "Mesh/Cells": 400, "Time/End": 1000, "Solver/Step": 0.01,
           "Time/Output interval": 0.1, "Output/Probe interval": 1}


@pytest.fixture
def launch(tmp_path):
    """Starts a run of the rod that outlasts the test, and kills it afterwards."""
    processes = []

    def launch(settings=ENDLESS, **process_options):
        processes.append(start(tmp_path / "results", settings, base=ROD, **process_options))
        return processes[-1]

    yield launch
    for process in processes:
        if process.poll() is None:
            for pid in ranks_of(process):
                os.kill(pid, signal.SIGKILL)
            process.communicate()


def wait_for_snapshots(more, folder, process):
    def written():
        return len(list(folder.glob("solution-????.*vtu")))

    wanted = written() + more
    wait_until(lambda: written() >= wanted, process)


def assert_stopped_and_saved(process, folder):
    errors = process.communicate(timeout=60)[1]
    assert process.returncode == 1 and errors.count("stopped by a signal") == 1, errors
    assert Results(folder)["status"] == "interrupted" and (folder / "checkpoint.bin").exists()


@pytest.mark.parametrize("batch", [{}, {"SLURM_PROCID": "0"}])
def test_a_serial_run_keeps_nothing_in_the_temporary_folder(launch, tmp_path, batch):
    """What is not there cannot be removed under another start, nor be left by a killed run."""
    temporary = tmp_path / "temporary"
    temporary.mkdir()
    os.utime(temporary, (0, 0))
    environment = {name: value for name, value in os.environ.items() if "OMPI_MCA" not in name}
    process = launch(env={**environment, **batch, "TMPDIR": str(temporary)})
    wait_for_snapshots(1, tmp_path / "results", process)
    assert not any(temporary.iterdir())
    # Open MPI 5 has a folder of its own there while it starts.
    if " 4." in subprocess.check_output(["mpirun", "--version"], text=True):
        assert temporary.stat().st_mtime == 0


@pytest.mark.parametrize("number", [signal.SIGHUP, signal.SIGQUIT, signal.SIGPIPE])
def test_a_signal_that_was_ignored_stays_so_from_the_first_moment(launch, tmp_path, number):
    """nohup does that with SIGHUP, and a script with SIGQUIT for what it runs in the background."""
    process = launch(preexec_fn=lambda: signal.signal(number, signal.SIG_IGN))

    def has_come_far():
        process.send_signal(number)
        return (tmp_path / "results/solution-0003.vtu").exists()

    wait_until(has_come_far, process)
    process.terminate()
    assert_stopped_and_saved(process, tmp_path / "results")


def test_a_hangup_saves_and_stops(launch, tmp_path):
    process = launch(preexec_fn=lambda: signal.signal(signal.SIGHUP, signal.SIG_DFL))
    wait_for_snapshots(3, tmp_path / "results", process)
    process.send_signal(signal.SIGHUP)
    assert_stopped_and_saved(process, tmp_path / "results")


def test_more_signals_do_not_cut_the_saving_short(launch, tmp_path):
    process = launch()
    wait_for_snapshots(3, tmp_path / "results", process)
    while process.poll() is None:
        process.terminate()
        time.sleep(1e-4)
    assert_stopped_and_saved(process, tmp_path / "results")


CUBIC = {"Problem/Equation": "schroedinger", "Problem/Initial value": "3 * (abs(x - 0.5) < 0.2)",
         "Problem/Nonlinearity": "(u^2 + u_imag^2) * u_imag",
         "Problem/Nonlinearity imaginary part": "-(u^2 + u_imag^2) * u",
         "Solver/Step": 1e-4, "Time/End": 1, "Time/Output interval": 1e-4}
ROUGH = {"Problem/Initial value": "abs(x - 0.5) < 0.2"}


@pytest.mark.parametrize("settings, ranks", [
    (CUBIC, 1), (CUBIC, 2),
    ({**CUBIC, "Solver/Step": "auto", "Problem/Initial value": "3 * sin(pi*x)"}, 1),
    ({"Problem/Nonlinearity": "-sin(u)", "Solver/Step": 0.1}, 1),
    ({**ROUGH, "Problem/Source": "sin(t)", "Problem/Damping": 0.01}, 1),
    ({"Solver/Dimension": 30}, 1),
    ({**ROUGH, "Solver/Method": "chebyshev", "Solver/Step": "auto"}, 1),
    ({"Solver/Method": "polynomial krylov"}, 1),
    ({"Solver/Method": "crank-nicolson", "Solver/Step": 1e-3}, 1)])
def test_a_signal_is_no_numerical_failure(launch, tmp_path, settings, ranks):
    process = launch({**ENDLESS, **settings}, ranks=ranks)
    wait_for_snapshots(2, tmp_path / "results", process)
    # Into the middle of a step, where the snapshot has shown the end of one.
    time.sleep(0.013)
    os.kill(ranks_of(process)[-1], signal.SIGTERM)
    assert_stopped_and_saved(process, tmp_path / "results")
