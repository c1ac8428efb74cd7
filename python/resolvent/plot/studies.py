"""The curves of the studies, with published values beside them."""

import math
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .results import Row, grouped, numbers, read_table, save

CURVE = ("method", "dofs", "shift")


def panels(rows: int, columns: int) -> tuple[Figure, list[Axes]]:
    figure = Figure(figsize=(4.6 * columns + 0.4, 3.7 * rows), layout="constrained")
    grid = list(figure.subplots(rows, columns, squeeze=False).flat)
    for axes in grid:
        axes.set(xscale="log", yscale="log")
        axes.grid(alpha=0.3)
    return figure, grid


def curve_label(key: tuple[str, ...], table: list[Row]) -> str:
    method, dofs, shift = key
    parts = [method]
    if len(grouped(table, "dofs")) > 1:
        parts = parts if len(grouped(table, "method")) > 1 else []
        parts.append(f"{int(dofs):,} dofs")
    if shift:
        parts.append(f"γ = {shift}")
    return ", ".join(parts)


def overlay_paper(axes: Axes, paper: list[Row], q: str, x: str, y: str, factor: float = 1) -> None:
    rows = [row for row in paper if row.get("q", q) == q and x in row and y in row]
    if rows:
        axes.plot([factor * value for value in numbers(rows, x)], numbers(rows, y), "k+",
                  markersize=4, markeredgewidth=0.7, label="paper", zorder=3)


def finish(axes: Axes, rows: list[Row], y: str) -> None:
    """An unstable method would otherwise flatten all the other curves."""
    errors = sorted(error for error in numbers(rows, y) if error > 0)
    if errors:
        axes.set_ylim(top=min(axes.get_ylim()[1], 1e2 * max(errors[len(errors) // 2], 1)))
    axes.set_ylabel(y.replace("_", " "))
    axes.legend(fontsize="x-small")


def draw_krylov_panel(axes: Axes, rows: list[Row], table: list[Row], y: str) -> None:
    curves = grouped(rows, *CURVE)
    for key, curve in curves.items():
        n = numbers(curve, "n")
        line, = axes.plot(n, numbers(curve, y), label=curve_label(key, table))
        if y == "error" and any(row["bound"] for row in curve):
            axes.plot(n, numbers(curve, "bound"), ":", color=line.get_color(), linewidth=1)
    if y == "error" and any(row["bound"] for row in rows):
        axes.plot([], [], ":", color="0.4", label="error bound")
    q, j = rows[0]["q"], rows[0]["j"]
    resolvent = [curve for key, curve in curves.items() if key[0] == "resolvent"]
    if q and resolvent:
        rate, errors = (int(j) + float(q)) / 2, numbers(resolvent[-1], y)
        first, last = len(errors) // 4 + 1, len(errors)
        start = 4 * errors[first - 1]
        axes.plot([first, last], [start, start * (last / first)**-rate], "--", color="0.4",
                  linewidth=1, label=f"slope of the theorem, {rate:g}")
    axes.set_title((f"q = {q}, " if q else "") + f"j = {j}")
    axes.set_xlabel("dimension or steps n")


def plot_krylov(folder: Path, table: list[Row], paper: list[Row]) -> list[Path]:
    y = "euclidean_error" if paper and "error" not in paper[0] else "error"
    groups = dict(sorted(grouped(table, "j", "q").items(), key=lambda item: int(item[0][0])))
    columns = len(grouped(table, "q"))
    if columns == len(groups) == 4:
        columns = 2
    figure, grid = panels(math.ceil(len(groups) / columns), columns)
    for axes, ((j, q), rows) in zip(grid, groups.items()):
        draw_krylov_panel(axes, rows, table, y)
        if j == "0":
            overlay_paper(axes, paper, q, "n", y)
        finish(axes, rows, y)
    return save(figure, folder / "errors")


def plot_work(folder: Path, table: list[Row], paper: list[Row]) -> list[Path]:
    groups = grouped(table, "q")
    figure, grid = panels(2, len(groups))
    for axes, (x, ((q,), rows)) in zip(grid, ((x, group) for x in ("seconds", "solves")
                                              for group in groups.items())):
        for key, curve in grouped(rows, *CURVE).items():
            if any(numbers(curve, x)):
                axes.plot(numbers(curve, x), numbers(curve, "error"), ".-",
                          label=curve_label(key, table))
        if x == "seconds":
            overlay_paper(axes, paper, q, "minutes", "error", 60)
        axes.set(xlabel=x, title=f"q = {q}" if q else "")
        finish(axes, rows, "error")
    return save(figure, folder / "work")


def plot_method_study(folder: Path, is_work: bool) -> list[Path]:
    table = read_table(folder / "errors.csv", [*CURVE, "q", "j", "n", "error", "bound", "solves"])
    if not table:
        return []
    paper = read_table(folder / "paper.csv")
    return (plot_work if is_work else plot_krylov)(folder, table, paper)


def plot_refinement(folder: Path) -> list[Path]:
    norms = {"l2": "L2", "h1": "H1", "energy": "energy"}
    table = read_table(folder / "refinement.csv", ["mesh", "degree", "dofs", "l2_error"])
    table = [row for row in table if row["l2_error"]]
    if not table:
        return []
    # With one mesh, the curves go through the degrees.
    by_degree = len(grouped(table, "refinements")) > 1
    figure, grid = panels(1, len(norms))
    for axes, (norm, title) in zip(grid, norms.items()):
        for key, curve in grouped(table, "mesh", "degree" if by_degree else "").items():
            order = curve[-1][f"{norm}_order"]
            axes.plot(numbers(curve, "dofs"), numbers(curve, f"{norm}_error"), "o-",
                      label=key[0] + (f", degree {key[1]}" if key[1] else "")
                      + (f": order {float(order):.2f}" if order else ""))
        axes.set(xlabel="dofs", title=f"{title} error")
        axes.legend(fontsize="small")
    return save(figure, folder / "refinement")
