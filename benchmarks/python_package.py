"""The Python package beside SciPy's expm_multiply."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median
from typing import Any, Callable, Generator, Iterator

import meshio
import numpy as np
import scipy.sparse.linalg
from scipy import sparse

from workloads import PROGRAM, ROOT

PACKAGE = PROGRAM.parent / "python"
sys.path.insert(0, str(PACKAGE))
import resolvent  # noqa: E402

# SciPy has one core, so the package gets no more.
os.sched_setaffinity(0, [max(os.sched_getaffinity(0))])

# SciPy takes minutes for the first, and longer in proportion. The others are those of the
# workloads C2 and A.
SHORT_TIME, HEAT_TIME, WAVE_TIME = 1e-4, 0.1, 0.5
Call = Callable[[], Any]


def seconds_of(calls: list[Call], repeats: int) -> tuple[list[float], list[Any]]:
    """Medians of alternating runs, and the results. A slow call is made once, a quick one often."""
    times: list[list[float]] = [[] for _ in calls]
    results: list[Any] = [None] * len(calls)
    for turn in range(10 * repeats):
        for k, call in enumerate(calls):
            if sum(times[k]) < (20 if turn < repeats else 0.2):
                began = time.perf_counter()
                results[k] = call()
                times[k].append(time.perf_counter() - began)
    return [median(own) for own in times], results


def slit_matrices() -> tuple[Any, Any, Any]:
    """The points, the lumped masses and K of linear elements on the graded mesh."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "graded.vtk")
        subprocess.run(["gmsh", "-2", str(ROOT / "meshes/slit_graded.geo"), "-o", str(path)],
                       check=True, capture_output=True)
        mesh = meshio.read(path)
    cells = mesh.cells_dict["triangle"]
    edges = mesh.points[np.roll(cells, 1, axis=1)] - mesh.points[np.roll(cells, -1, axis=1)]
    areas = np.linalg.norm(np.cross(edges[:, 0], edges[:, 1]), axis=1) / 2
    entries = np.einsum("cix,cjx,c->cij", edges, edges, 0.25 / areas)
    stiffness = sparse.csr_matrix(
        (entries.ravel(), (np.repeat(cells, 3, axis=1).ravel(), np.tile(cells, 3).ravel())))
    return mesh.points.T, np.bincount(cells.ravel(), np.repeat(areas / 3, 3)), stiffness


def stiff_rows(name: str, matrix: Any, start: Any, tolerance: float, by_propagator: Call,
               repeats: int, extrapolated: float = 0) -> Generator[str, None, float]:
    """Returns SciPy's seconds. If they are extrapolated, distances are from our best result."""
    calls: dict[str, Call] = {
        "SciPy": lambda: scipy.sparse.linalg.expm_multiply(matrix, start),
        "`expm_multiply`": lambda: resolvent.expm_multiply(matrix, start),
        f"`expm_multiply`, tolerance {tolerance:g}":
            lambda: resolvent.expm_multiply(matrix, start, tolerance=tolerance),
        f"`Propagator`, tolerance {tolerance:g}": by_propagator}
    if extrapolated:
        del calls["SciPy"]
        yield f"| {name} | SciPy, extrapolated | | {extrapolated:,.0f} | 1 |"
    seconds, results = seconds_of(list(calls.values()), repeats)
    of_scipy = extrapolated or seconds[0]
    for label, own, result in zip(calls, seconds, results):
        distance = np.linalg.norm(result - results[0]) / np.linalg.norm(results[0])
        yield f"| {name} | {label} | {f'{distance:.0e}' if distance else ''} | {own:.2f} " \
              f"| {of_scipy / own:,.0f} |"
    return of_scipy


def stiff_table(repeats: int) -> Iterator[str]:
    (x, y, _), masses, stiffness = slit_matrices()
    mass, inverse = sparse.diags(masses), sparse.diags(1 / masses)
    inside = (abs(x) < 1) & (1 < y) & (y < 2)
    yield f"| {len(masses):,} nodes | call | distance | seconds | times as fast |"
    yield "|---|---|--:|--:|--:|"
    heat = sparse.csr_matrix(-inverse @ stiffness)

    def heat_rows(end: float, extrapolated: float = 0) -> Generator[str, None, float]:
        return stiff_rows(
            f"heat to {end:g}", end * heat, 1.0 * inside, 1e-6,
            lambda: resolvent.Propagator("heat", mass, stiffness).evolve(inside, end).last_state,
            repeats, extrapolated)

    of_short = yield from heat_rows(SHORT_TIME)
    yield from heat_rows(HEAT_TIME, of_short * HEAT_TIME / SHORT_TIME)

    pulse, rates = inside * ((x**2 - 1) * (y - 1) * (y - 2))**6, inverse @ (stiffness + mass)
    # SciPy is fastest if the two blocks are balanced, as they are for (scale u, u').
    scale = np.sqrt(scipy.sparse.linalg.norm(rates, np.inf))
    wave = sparse.bmat([[None, scale * sparse.identity(len(x))], [-rates / scale, None]], "csr")

    def wave_by_propagator() -> Any:
        result = resolvent.Propagator("wave", mass, stiffness + mass).evolve(
            pulse, WAVE_TIME, 1e-4, velocity=pulse)
        return np.append(scale * result.last_state, np.asarray(result.last_velocity))

    yield from stiff_rows(f"wave to {WAVE_TIME:g}", WAVE_TIME * wave,
                          np.append(scale * pulse, pulse), 1e-4, wave_by_propagator, repeats)


def mild_matrices() -> Iterator[tuple[str, Any]]:
    """Each has a norm of about 1."""
    random = np.random.default_rng(0)
    for side in (10, 32, 100, 316):
        size = side**2
        line = sparse.diags([1, -2, 1], [-1, 0, 1], (side, side)) / 8
        grid = sparse.kronsum(line, line, format="csr")
        ends = tuple(random.integers(size, size=(2, 5 * size)))
        graph = sparse.csr_matrix((np.full(5 * size, 0.1), ends), (size, size))
        yield "heat", grid
        yield "Schrödinger", 1j * grid
        yield "wave", sparse.bmat([[None, sparse.identity(size)], [grid, None]], format="csr")
        yield "convection", grid + sparse.diags([0.1, -0.1], [-1, 1], (size, size))
        yield "random graph", sparse.csgraph.laplacian(-graph - graph.T).tocsr() / 2
        yield "random, sparse", graph - graph.T / 2
        if side < 100:
            yield "random, dense", random.normal(size=(size, size)) / side


def mild_table(repeats: int) -> Iterator[str]:
    ratios: dict[str, list[tuple[float, str]]] = {}
    for name, matrix in mild_matrices():
        size = matrix.shape[0]
        cases: list[tuple[float, int, Any]] = [
            (0.1, 1, ()), (3, 1, ()), (3, 8, ()), (3, 1, (0, 1, 50)), (30, 1, ()), (150, 1, ())]
        for scale, count, interval in cases:
            A, B = scale * matrix, np.random.default_rng(1).normal(size=(size, count))
            (theirs, ours), _ = seconds_of(
                [lambda: scipy.sparse.linalg.expm_multiply(A, B, *interval),
                 lambda: resolvent.expm_multiply(A, B, *interval)], repeats)
            case = f"{size:,} rows, norm {scale:g}" + f", {count} columns" * (count > 1) \
                + ", 50 times" * bool(interval)
            print(f"  {name}, {case}: {ours:.4f} s, SciPy {theirs:.4f} s", file=sys.stderr)
            ratios.setdefault(name, []).append((ours / theirs, case))
    yield "| matrix | cases | least time over SciPy's | median | most | at |"
    yield "|---|--:|--:|--:|--:|---|"
    for name, own in ratios.items():
        middle = median(ratio for ratio, _ in own)
        yield (f"| {name} | {len(own)} | {min(own)[0]:.2f} | {middle:.2f} | {max(own)[0]:.2f} "
               f"| {max(own)[1]} |")


def import_table(repeats: int) -> Iterator[str]:
    statements = ["import scipy.sparse.linalg", "import resolvent",
                  "from resolvent import Propagator, expm_multiply"]
    times: dict[str, list[float]] = {statement: [] for statement in statements}
    for statement in statements * 3 * repeats:
        times[statement].append(float(subprocess.check_output(
            [sys.executable, "-c", f"import time; began = time.perf_counter(); {statement}; "
                                   "print(time.perf_counter() - began)"], cwd=PACKAGE)))
    yield "| statement | seconds |\n|---|--:|"
    yield from (f"| `{statement}` | {median(own):.3f} |" for statement, own in times.items())


TABLES = {"stiff": stiff_table, "mild": mild_table, "import": import_table}
