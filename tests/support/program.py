"""Running the program as a user would, and reading what it writes."""

import csv
import json
import os
import subprocess
import xml.etree.ElementTree as ElementTree
from pathlib import Path

import numpy as np
import pytest
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOXML import vtkXMLPUnstructuredGridReader, vtkXMLUnstructuredGridReader

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("RESOLVENT_BUILD", ROOT / "build"))
DATA = ROOT / "tests/data"
SLIT_WAVE = ROOT / "prm/slit_wave.prm"
QUADRILATERALS = ROOT / "meshes/slit_quadrilaterals.msh"


def shared(name):
    """Other people's files, which are not part of the project."""
    path = ROOT.parent / "shared" / name
    if not path.exists():
        pytest.skip(f"{name} is not in ../shared")
    return path


def seeds(count):
    """RESOLVENT_SEEDS=first:last chooses others."""
    return range(*map(int, os.environ.get("RESOLVENT_SEEDS", f"0:{count}").split(":")))


def command(*arguments, ranks=1, program="resolvent"):
    launcher = []
    if ranks > 1:
        launcher = ["mpirun", "--oversubscribe", "--bind-to", "none", "--mca", "pml", "ob1",
                    "--mca", "btl", "self,vader", "--mca", "mpi_yield_when_idle", "1",
                    "--mca", "odls_base_sigkill_timeout", "0", "-np", str(ranks)]
        launcher += ["--allow-run-as-root"] if os.geteuid() == 0 else []
    return [*launcher, str(BUILD / program), *map(str, arguments)]


def options(settings):
    return [word for key, value in settings.items() for word in ("--set", f"{key}={value}")]


def parameter_text(settings):
    return "".join("subsection {}\n  set {} = {}\nend\n".format(*key.split("/"), value)
                   for key, value in settings.items())


def read_csv(path):
    with open(path, newline="") as file:
        return list(csv.DictReader(file))


def read_snapshot(path):
    parallel = path.suffix == ".pvtu"
    reader = vtkXMLPUnstructuredGridReader() if parallel else vtkXMLUnstructuredGridReader()
    reader.SetFileName(str(path))
    reader.Update()
    assert reader.GetOutput().GetNumberOfCells() > 0, path
    return reader.GetOutput()


def point_array(grid, name):
    return vtk_to_numpy(grid.GetPointData().GetArray(name))


class Results:
    def __init__(self, folder, process=None):
        self.folder = folder
        self.process = process

    def __getitem__(self, key):
        return json.loads((self.folder / "summary.json").read_text())[key]

    def table(self, name):
        return read_csv(self.folder / name)

    def columns(self, name):
        return np.genfromtxt(self.folder / name, delimiter=",", names=True)

    def state(self):
        """final_state.csv, in an order that no partition changes."""
        rows = self.columns("final_state.csv")
        axes = [rows[name].round(10) for name in "xyz" if name in rows.dtype.names]
        return rows[np.lexsort(axes)]

    def index(self):
        return [(float(entry.get("timestep")), self.folder / entry.get("file"))
                for entry in ElementTree.parse(self.folder / "solution.pvd").iter("DataSet")]

    def message(self):
        """The one error that a failed run must have printed."""
        errors = self.process.stderr
        lines = [line for line in errors.splitlines() if line.startswith("resolvent: error: ")]
        assert len(lines) == 1, errors
        assert "internal error" not in errors and "Stacktrace" not in errors
        return lines[0]


class Runner:
    """Runs settings, on top of a parameter file if one is given, each time into a new folder."""

    def __init__(self, scratch):
        self.scratch = scratch
        self.count = 0

    def __call__(self, settings=(), base=None, *, ranks=1, status=0, folder=None, flags=(),
                 program="resolvent", **process_options):
        self.count += 1
        settings = dict(settings)
        folder = folder or self.scratch / f"run-{self.count}"
        if base is None:
            base = self.scratch / f"case-{self.count}.prm"
            base.write_text(parameter_text(settings))
            settings = {}
        # Ranks that wait for each other crawl while another test compiles on the same cores.
        patience = 120 if ranks == 1 else 400
        process = subprocess.run(
            command(base, "--output", folder, *options(settings), *flags, ranks=ranks,
                    program=program),
            **{"capture_output": True, "text": True, "timeout": patience, "cwd": self.scratch,
               "stdin": subprocess.DEVNULL, **process_options})
        assert status is None or process.returncode == status, process.stdout + process.stderr
        return Results(folder, process)


def largest_difference(first, second):
    a, b = first.state(), second.state()
    assert a.shape == b.shape
    return max(np.abs(a[name] - b[name]).max() for name in a.dtype.names)
