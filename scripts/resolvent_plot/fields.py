"""The solution as a picture and an animation."""

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from .snapshots import Snapshot, read_index

MOST_FRAMES = 50
# Rows: right, up and towards the viewer, for a solid seen from above one of its corners.
VIEW = np.array([[0.82, 0.57, 0.0], [-0.29, 0.41, 0.87], [0.49, -0.71, 0.5]])


def colours(snapshot: Snapshot) -> dict[str, Any]:
    """Each time has its own scale, for a spreading wave would fade on a common one."""
    low, high = float(snapshot.values.min()), float(snapshot.values.max())
    size = max(-low, high) or 1.0
    if low < -0.02 * size or snapshot.grid.GetPointData().HasArray("v"):
        return {"cmap": "RdBu_r", "vmin": -size, "vmax": size}
    return {"cmap": "inferno", "vmin": low, "vmax": high if high > low else low + size}


def draw_solid(axes: Axes, snapshot: Snapshot) -> None:
    points, triangles, values = snapshot.surface()
    seen = points @ VIEW.T
    far_to_near = np.argsort(seen[triangles, 2].mean(axis=1))
    axes.tripcolor(seen[:, 0], seen[:, 1], triangles[far_to_near], values, shading="gouraud",
                   **colours(snapshot))
    axes.set_aspect("equal")
    axes.set_axis_off()


def draw(figure: Figure, column: list[Axes], snapshot: Snapshot) -> None:
    column[0].set_title(f"{snapshot.quantity} at t = {snapshot.time:.4g}")
    axes = column[-1]
    if snapshot.dimension == 1:
        axes.plot(*snapshot.line())
        axes.set_xlabel("x")
        return
    if snapshot.dimension == 3:
        draw_solid(column[0], snapshot)
        axes.set_title(f"cut at z = {sum(snapshot.bounds[4:]) / 2:.3g}", fontsize="medium")
    axes.set_facecolor("0.6")
    axes.locator_params(nbins=6)
    image = axes.imshow(snapshot.image(420), origin="lower", extent=snapshot.bounds[:4],
                        **colours(snapshot))
    figure.colorbar(image, ax=axes, shrink=0.8)


def compose(snapshots: list[Snapshot]) -> Figure:
    first = snapshots[0]
    x0, x1, y0, y1 = first.bounds[:4]
    ratio = 0.7 if first.dimension == 1 else min(max((y1 - y0) / (x1 - x0), 0.45), 1.2)
    rows = 2 if first.dimension == 3 else 1
    figure = Figure(figsize=(4.8 * len(snapshots), rows * (3.6 * ratio + 0.7)),
                    layout="constrained")
    grid = figure.subplots(rows, len(snapshots), squeeze=False, sharey=first.dimension == 1)
    for column, snapshot in zip(grid.T, snapshots):
        draw(figure, list(column), snapshot)
    return figure


def spread(entries: list[tuple[float, Path]], most: int) -> list[tuple[float, Path]]:
    picks = np.unique(np.linspace(0, len(entries) - 1, most).round().astype(int))
    return [entries[k] for k in picks]


def animate(entries: list[tuple[float, Path]], path: Path) -> None:
    frames = []
    places = None
    lines = [Snapshot(*entry).values for entry in entries] \
        if Snapshot(*entries[0]).dimension == 1 else []
    for entry in entries:
        figure = compose([Snapshot(*entry)])
        if lines:
            figure.axes[0].update_datalim([(0, f(map(f, lines))) for f in (min, max)],
                                          updatex=False)
            figure.axes[0].autoscale_view()
        # The first frame's layout is kept, or the picture would jump with the labels.
        if places:
            figure.set_layout_engine("none")
            for axes, place in zip(figure.axes, places):
                axes.set_position(place)
        canvas = FigureCanvasAgg(figure)
        canvas.draw()
        places = places or [axes.get_position() for axes in figure.axes]
        frames.append(Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB"))
    frames[0].save(path, save_all=True, append_images=frames[1:], duration=120, loop=0)


def plot_fields(folder: Path) -> list[Path]:
    index = folder / "solution.pvd"
    entries = read_index(index) if index.exists() else []
    if not entries:
        return []
    picture, animation = folder / "solution.png", folder / "solution.gif"
    # The start is often zero everywhere, and says least.
    shown = spread(entries, 4)[1:] if len(entries) > 3 else entries
    compose([Snapshot(*entry) for entry in shown]).savefig(picture, dpi=100)
    if len(entries) == 1:
        return [picture]
    animate(spread(entries, MOST_FRAMES), animation)
    return [picture, animation]
