"""Running the program, and reading what it writes."""

import csv
import json
import os
import shutil
import subprocess
import tempfile
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Iterator, Mapping, Sequence

import numpy as np
from scipy.io import mmread

from .arrays import Array
from .errors import InputError, RunError

PathLike = str | os.PathLike[str]
Table = dict[str, Array]
EXIT_BAD_INPUT = 2


@dataclass
class Run:
    """The results of the program, as docs/files.md describes them."""

    summary: dict[str, Any]
    #: Each CSV file by its name without the suffix, and in it each column by its name.
    tables: dict[str, Table]
    #: What the program has remarked on.
    notes: list[str]
    #: Of the snapshots: their times, their points' coordinates, and by name arrays [time, point].
    times: Array = field(default_factory=lambda: np.zeros(0))
    points: Array = field(default_factory=lambda: np.zeros((0, 3)))
    fields: dict[str, Array] = field(default_factory=dict)
    #: A row of indices into `points` for each cell, and VTK's number for its kind. Where kinds are
    #: mixed, the shorter rows end in -1.
    cells: Array = field(default_factory=lambda: np.zeros((0, 0), int))
    cell_types: Array = field(default_factory=lambda: np.zeros(0, int))
    #: The results of each of Study/Cases, by its name.
    cases: dict[str, "Run"] = field(default_factory=dict)

    @property
    def probes(self) -> Table:
        """The columns t, u_1, u_2 and so on; none without Output/Probes."""
        return self.tables.get("probes", {})


def run(file: PathLike, set: Mapping[str, object] | None = None, *, output: PathLike | None = None,
        fields: bool = True, ranks: int = 1, program: PathLike | None = None) -> Run:
    """Runs the program on a parameter file, and waits for its results.

    set: overrides parameters, as in {"Solver/Tolerance": 1e-6}. A list is joined by commas.
    output: a folder in which the files stay. By default they are removed.
    fields: whether the snapshots are read, which for a mesh needs VTK's Python modules.
    program: by default $RESOLVENT_PROGRAM, the one built or installed with this package, or the
        `resolvent` on the path.
    """
    with invoked(file, set, output, program, ranks) as (folder, notes):
        return read_run(folder, notes, fields)


@contextmanager
def invoked(file: PathLike, settings: Mapping[str, object] | None, output: PathLike | None,
            program: PathLike | None, ranks: int = 1,
            options: Sequence[str] = ()) -> Iterator[tuple[Path, list[str]]]:
    """Runs the program, and lends the folder of its results with its notes."""
    command = [find_program(program), os.path.abspath(file), "--quiet", *options]
    for key, value in (settings or {}).items():
        command += ["--set", f"{key}={as_setting(value)}"]
    if ranks != 1:
        command = ["mpirun", "-np", str(ranks), *["--allow-run-as-root"] * (os.geteuid() == 0),
                   *command]
    with tempfile.TemporaryDirectory(prefix="resolvent-") as scratch:
        folder = Path(scratch, "results") if output is None else Path(output).absolute()
        process = subprocess.run([*command, "--output", str(folder)], env=outside_mpi(),
                                 stdin=subprocess.DEVNULL, capture_output=True, encoding="utf-8",
                                 errors="replace")
        if process.returncode != 0:
            kind = InputError if process.returncode == EXIT_BAD_INPUT else RunError
            raise kind(process.stderr.strip() or f"{command[0]} ended with {process.returncode}")
        yield folder, process.stderr.splitlines()


def read_run(folder: Path, notes: list[str], fields: bool) -> Run:
    results = Run(json.loads((folder / "summary.json").read_text("utf-8")),
                  {path.stem: read_table(path) for path in folder.glob("*.csv")
                   if path.stem in TABLES}, notes)
    if fields and (folder / "solution.pvd").exists():
        read_mesh_snapshots(folder, results)
    elif fields and "snapshots" in results.tables:
        read_matrix_snapshots(folder, results)
    if "cases" in results.tables:
        results.cases = {str(name): read_run(folder / f"case-{name}", [], fields)
                         for name in results.tables["cases"]["case"]}
    return results


# The folder may hold the user's own files too.
TABLES = ("history probes probe_rates quantities final_state snapshots modes frequency errors "
          "rates refinement paper cases").split()


def find_program(given: PathLike | None) -> str:
    wanted = given or os.environ.get("RESOLVENT_PROGRAM")
    package = Path(__file__).parent
    beside = [package / "../../resolvent", package / "../../../../bin/resolvent"]
    for candidate in [wanted] if wanted else [*beside, "resolvent"]:
        if found := shutil.which(os.fspath(candidate)):
            return os.path.abspath(found)
    raise RunError(f"there is no program {os.fspath(wanted or 'resolvent')}; pip installs only the "
                   "library. Build or install the program, and put it on the path or name it in "
                   "RESOLVENT_PROGRAM")


def as_setting(value: object) -> str:
    if isinstance(value, (bool, np.bool_)):
        return str(value).lower()
    if isinstance(value, (list, tuple, np.ndarray)):
        return ("; " if np.ndim(value) > 1 else ", ").join(map(as_setting, value))
    return str(value)


def outside_mpi() -> dict[str, str]:
    """With what a launcher has told this process, the program would try to join its job."""
    is_launched = any(name.startswith(("PMIX_", "PMI_")) for name in os.environ)
    return {name: value for name, value in os.environ.items()
            if not (is_launched and name.startswith(("OMPI_", "PMIX_", "PMI_")))}


def read_table(path: Path) -> Table:
    def as_column(cells: list[str]) -> Array:
        try:
            return np.array([cell or "nan" for cell in cells], float)
        except ValueError:
            return np.array(cells)

    with path.open(newline="", encoding="utf-8") as lines:
        names, *rows = csv.reader(lines)
    columns = {name: [row[k] for row in rows] for k, name in enumerate(names)}
    # A case may have a number for its name.
    return {name: np.array(cells) if name == "case" else as_column(cells)
            for name, cells in columns.items()}


def read_mesh_snapshots(folder: Path, results: Run) -> None:
    try:
        from .grids import cell_arrays, point_arrays, read_index
    except ImportError as error:
        raise ImportError("reading fields needs VTK; install python3-vtk9, or pass fields=False") \
            from error
    index = read_index(folder / "solution.pvd")
    snapshots = [point_arrays(path) for _, path in index]
    results.times, results.points = np.array([time for time, _ in index]), snapshots[0][0]
    results.cells, results.cell_types = cell_arrays(index[0][1])
    results.fields = {name: np.array([arrays[name] for _, arrays in snapshots])
                      for name in snapshots[0][1]}


def read_matrix_snapshots(folder: Path, results: Run) -> None:
    index = results.tables.pop("snapshots")
    states = np.array([mmread(folder / name) for name in index["file"]])
    second = "u_imag" if results.summary["equation"] == "schroedinger" else "v"
    results.times = index["t"]
    results.points = np.outer(1.0 + np.arange(states.shape[1]), [1, 0, 0])
    results.fields = dict(zip(["u", second], np.moveaxis(states, -1, 0)))
