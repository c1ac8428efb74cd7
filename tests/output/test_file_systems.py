"""What reaches the disk when, and who may write. file_system_spy.cc watches and pretends."""

import os
from pathlib import Path

import pytest

from background import start, wait_until
from program import BUILD, DATA, ROOT

ROD = DATA / "rod.prm"
OFTEN = {"Time/Output interval": 0.002, "Solver/Step": 0.004, "Output/Checkpoint interval": 1e-9}


def spied(**variables):
    return {**os.environ, "LD_PRELOAD": str(BUILD / "tests/libfile_system_spy.so"),
            **{f"SPY_{name.upper()}": str(value) for name, value in variables.items()}}


class Disk:
    """Replays a log, and knows what a crash would lose. Each process has a cache of its own."""

    def __init__(self, top):
        self.top, self.checkpoints = top, 0
        self.unsynced_bytes, self.unsynced_names = set(), set()

    def replay(self, log):
        for line in log.read_text().splitlines():
            process, event, *names = line.split("\t")
            paths = [Path(name) for name in names]
            if paths[0].is_relative_to(self.top):
                getattr(self, event)(process, *paths)

    def write(self, process, path):
        self.unsynced_bytes.add((process, path))

    def mkdir(self, process, path):
        self.unsynced_names.add(path)

    def sync(self, process, path):
        self.unsynced_bytes.discard((process, path))
        self.unsynced_names = {name for name in self.unsynced_names if name.parent != path}

    def rename(self, process, old, new):
        if (process, old) in self.unsynced_bytes:
            assert not (self.checkpoints and new.name in ("history.csv", "probes.csv")), \
                "rows that a checkpoint counts on were replaced by some that a crash would lose"
            self.unsynced_bytes.remove((process, old))
            self.unsynced_bytes.add((process, new))
        if new.name == "checkpoint.bin":
            assert not self.unsynced_bytes
            assert {name.name for name in self.unsynced_names} <= {"checkpoint.previous.bin"}
            self.checkpoints += 1
        self.unsynced_names.add(new)


@pytest.mark.parametrize("base, settings, ranks", [
    (ROD, OFTEN, 1), (ROD, OFTEN, 2), (ROOT / "prm/chain.prm", OFTEN, 1),
    (ROD, {"Study/Type": "krylov", "Study/Refinements": "0, 1", "Study/Dimension": 3}, 1)])
def test_all_that_a_checkpoint_counts_on_is_on_the_disk_before_it(run, tmp_path, base, settings,
                                                                  ranks):
    top = tmp_path.resolve() / "disk"
    top.mkdir()
    disk, is_study = Disk(top), "Study/Type" in settings
    for number, end in enumerate([0.01] if is_study else [0.01, 0.02]):
        log, before = tmp_path / f"log-{number}", disk.checkpoints
        run({**settings, "Time/End": end}, base, folder=top / "new/results", ranks=ranks,
            flags=["--resume"], env=spied(log=log))
        disk.replay(log)
        assert disk.checkpoints >= before + 2
        assert all(name.stem in ("summary", "final_state") for name in disk.unsynced_names)
        disk.unsynced_bytes = {entry for entry in disk.unsynced_bytes
                               if entry[1].stem not in ("summary", "final_state")}


def test_a_disk_that_fails_gets_no_checkpoint(run):
    results = run({}, ROD, status=1, env=spied(file_system="failing"))
    assert "cannot write: Input/output error" in results.message()
    assert not (results.folder / "checkpoint.bin").exists()


def test_a_file_system_that_cannot_be_waited_for_still_serves(run):
    assert (run({}, ROD, env=spied(file_system="unsynced")).folder / "checkpoint.bin").exists()


@pytest.mark.slow
@pytest.mark.parametrize("file_system", ["client", "lockless"])
def test_either_lock_keeps_a_second_run_out_until_the_first_is_dead(run, tmp_path, file_system):
    folder, environment = tmp_path / "busy", spied(file_system=file_system)
    first = start(folder, {"Problem/Equation": "wave", "Time/End": 1e4, "Solver/Step": 0.01},
                  base=ROD, env=environment)
    try:
        wait_until((folder / "solution.pvd").exists, first)
        assert "another run" in run({}, ROD, folder=folder, status=1, env=environment).message()
    finally:
        first.kill()
        first.communicate()
    notes = run({}, ROD, folder=folder, env=environment).process.stderr
    assert ("cannot be locked" in notes) == (file_system == "lockless")
