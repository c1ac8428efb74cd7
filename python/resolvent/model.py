"""The program's matrices, loads and probes, for SciPy and for the Propagator."""

import json
import math
from bisect import bisect_right
from pathlib import Path
from typing import Any, Callable, Mapping

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from .arrays import Array, Sparse
from .cells import as_rows
from .errors import InputError, RunError
from .program import PathLike, invoked

FORMAT_VERSION = 1


def assemble(file: PathLike, set: Mapping[str, object] | None = None, *,
             program: PathLike | None = None) -> "Model":
    """Has the program assemble a linear problem. The arguments are those of run()."""
    with invoked(file, set, None, program, options=["--assemble"]) as (folder, notes):
        return Model(folder, notes)


class Model:
    """A problem on its unknowns, which leave out prescribed, hanging and periodic nodes.

    equation            "heat", "wave" or "schroedinger", as the Propagator takes it
    M, K, D             sparse matrices; D is None without damping
    loads, signals      f(t) is the sum of loads[:, k] * signals[k](t). A constant signal is 1.0
    load_keys           the key that each column comes from
    initial, velocity   the unknowns at t = 0; the velocity is None unless this is a wave
    observe             a row for each column u... of probes.csv
    observe_offset      what the Dirichlet values add to observe @ u
    points, cells       the nodes, and the cells between them as in Run, with their cell_types
    notes               what the program has remarked on
    """

    def __init__(self, folder: Path, notes: list[str]) -> None:
        self._manifest: dict[str, Any] = json.loads((folder / "model.json").read_text("utf-8"))
        if self._manifest["format_version"] > FORMAT_VERSION:
            raise RunError("the program is newer than this package; install the package beside it")

        def dense(name: str) -> Array:
            array: Array = np.load(folder / f"model-{name}.npy")
            if (folder / f"model-{name}-imag.npy").exists():
                array = array + 1j * dense(f"{name}-imag")
            return array

        def stored(name: str) -> Sparse:
            parts = tuple(dense(f"{name}-{part}").ravel() for part in ("data", "indices", "indptr"))
            return sparse.csr_matrix(parts, shape=self._manifest["sparse"][name])

        is_wave, is_complex = self._manifest["order"] == 2, self._manifest["is_complex"]
        self.equation = "wave" if is_wave else "schroedinger" if is_complex else "heat"
        self.notes = notes
        self.M, self.K = stored("M"), stored("K")
        self.D = stored("D") if "D" in self._manifest["sparse"] else None
        start = dense("initial")
        self.initial: Array = start @ [1, 1j] if is_complex else start[:, 0]
        self.velocity: Array | None = start[:, 1] if is_wave else None
        self.load_keys: list[str] = [load["key"] for load in self._manifest["loads"]]
        self.signals = [1.0 if load["pieces"] is None
                        else as_function(load["pieces"], self._manifest["end"])
                        for load in self._manifest["loads"]]
        self._loads, self._prescribed = dense("loads"), dense("prescribed").ravel()
        self._expansion, self._probes = stored("expansion"), stored("probes")
        self.observe: Sparse = self._probes @ self._expansion
        self.points = np.ascontiguousarray(dense("points"))
        self.cells = as_rows(dense("connectivity").ravel(), dense("offsets").ravel())
        self.cell_types = dense("types").ravel()

    def __repr__(self) -> str:
        return f"<resolvent.Model: {self.equation}, {self.M.shape[0]} unknowns>"

    @property
    def loads(self) -> Array:
        self._require("prescribed", "loads")
        return self._loads

    @property
    def observe_offset(self) -> Array:
        self._require("prescribed")
        return np.asarray(self._probes @ self._prescribed)

    def to_nodes(self, u: ArrayLike, prescribed: bool = True) -> Array:
        """Gives a value, or a vector, at each of the points. The unknowns are the last axis of u.

        prescribed: whether the Dirichlet values are put in. Modes and velocities have zeros there.
        """
        given = np.asarray(u)
        nodes, unknowns = self._expansion.shape
        if given.shape[-1:] != (unknowns,):
            raise InputError(f"u has the shape {given.shape}, and its last axis must have the "
                             f"{unknowns} unknowns")
        nodal: Array = (self._expansion @ given.reshape(-1, unknowns).T).T
        if prescribed:
            self._require("prescribed")
            nodal = nodal + self._prescribed
        directions = self._manifest["directions"]
        at_node = (directions,) if directions > 1 else ()
        return nodal.reshape(*given.shape[:-1], nodes // directions, *at_node)

    def _require(self, *parts: str) -> None:
        for part in parts:
            if reason := self._manifest.get(f"why_no_{part}"):
                raise InputError(reason)


def as_function(pieces: list[Any], end: float) -> Callable[[float], float]:
    """A piece is its beginning, its unit of time, and its derivatives in that unit."""
    beginnings = [piece[0] for piece in pieces]

    def signal(time: float) -> float:
        if not 0 <= time <= end * (1 + 1e-9):
            raise InputError(f"the signal is known from 0 to Time/End = {end:g}, and not at "
                             f"{time:g}; assemble with a later end")
        begin, unit, derivatives = pieces[max(bisect_right(beginnings, time) - 1, 0)]
        return math.fsum(value * ((time - begin) / unit) ** k / math.factorial(k)
                         for k, value in enumerate(derivatives))

    return signal
