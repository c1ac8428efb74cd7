"""The solution as a picture and an animation."""

from dataclasses import dataclass
from pathlib import Path
from typing import Iterable, Optional

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from PIL import Image

from ..grids import read_index
from .deformed import Body, Scales, compose_bodies, is_solid
from .results import read_table
from .snapshots import Snapshot
from .solids import draw_triangles

MOST_FRAMES = 50
MOST_SHAPES = 6
PIXELS = 420
# A time whose values span less than this part of all would be blank on a common scale.
READABLE_PART = 0.15
# A domain that is thinner than this is stretched across.
THINNEST = 0.2


@dataclass
class Scale:
    low: float
    high: float
    is_wave: bool

    @staticmethod
    def of(snapshot: Snapshot) -> "Scale":
        return Scale(float(snapshot.values.min()), float(snapshot.values.max()),
                     bool(snapshot.grid.GetPointData().HasArray("v")))

    def colours(self) -> ScalarMappable:
        size = max(-self.low, self.high) or 1.0
        oscillates = self.is_wave and self.high - self.low > 0.3 * size
        if oscillates or min(-self.low, self.high) > 0.02 * size:
            return ScalarMappable(Normalize(-size, size), "RdBu_r")
        return ScalarMappable(Normalize(self.low, self.high if self.high > self.low
                                        else self.low + size), "inferno")


def common_scale(scales: list[Scale]) -> Optional[Scale]:
    """None unless it is readable at four times of five, without those at which all is uniform."""
    whole = Scale(min(scale.low for scale in scales), max(scale.high for scale in scales),
                  scales[0].is_wave)
    spans = [scale.high - scale.low for scale in scales if scale.high > scale.low]
    faint = sum(span < READABLE_PART * (whole.high - whole.low) for span in spans)
    return whole if 5 * faint <= len(spans) else None


def side_ratio(snapshot: Snapshot) -> float:
    width, height = (snapshot.high - snapshot.low)[snapshot.in_cut]
    return float(height / width)


def draw(column: list[Axes], snapshot: Snapshot, colours: ScalarMappable) -> None:
    axes = column[-1]
    if snapshot.dimension == 1:
        axes.plot(*snapshot.line())
        axes.set_xlabel(snapshot.axis_names[0])
        return
    if snapshot.dimension == 3:
        points, triangles, values = snapshot.surface()
        draw_triangles(column[0], points[triangles], values[triangles], colours.to_rgba)
        axes.set_title(f"cut through the extreme, at {'xyz'[snapshot.normal]} ="
                       f" {snapshot.extreme()[snapshot.normal]:.3g}", fontsize="medium")
    ratio = side_ratio(snapshot)
    is_stretched = not THINNEST <= ratio <= 1 / THINNEST
    shown = 0.5 if is_stretched else ratio
    image = snapshot.image((round(PIXELS / max(shown, 1)), round(PIXELS * min(shown, 1))))
    axes.set_facecolor("0.6")
    axes.imshow(image, origin="lower", aspect="auto" if is_stretched else "equal",
                extent=np.stack([snapshot.low, snapshot.high], 1)[snapshot.in_cut].ravel(),
                norm=colours.norm, cmap=colours.cmap)
    axes.locator_params(nbins=5)
    axes.ticklabel_format(scilimits=(-3, 5))
    names = [snapshot.axis_names[axis] for axis in snapshot.in_cut]
    if is_stretched:
        names[0 if ratio > 1 else 1] += " (stretched)"
    axes.set(xlabel=names[0], ylabel=names[1])


def compose(snapshots: list[Snapshot], titles: list[str], common: Optional[Scale]) -> Figure:
    first = snapshots[0]
    ratio = 0.7 if first.dimension == 1 else min(max(side_ratio(first), 0.55), 1.2)
    rows = 2 if first.dimension == 3 else 1
    figure = Figure(figsize=(4.8 * len(snapshots), rows * (3.6 * ratio + 0.9)),
                    layout="constrained")
    grid = figure.subplots(rows, len(snapshots), squeeze=False,
                           sharey=first.dimension == 1 and common is not None)
    for column, snapshot, title in zip(grid.T, snapshots, titles):
        colours = (common or Scale.of(snapshot)).colours()
        draw(list(column), snapshot, colours)
        column[0].set_title(f"{snapshot.quantity}, {title}")
        if first.dimension == 1 and common is not None:
            column[0].update_datalim([(0, common.low), (0, common.high)], updatex=False)
            column[0].autoscale_view()
        elif first.dimension > 1 and (common is None or snapshot is snapshots[-1]):
            figure.colorbar(colours, ax=list(column), shrink=0.8)
    return figure


def spread(entries: list[tuple[float, Path]], most: int) -> list[tuple[float, Path]]:
    picks = np.unique(np.linspace(0, len(entries) - 1, most).round().astype(int))
    return [entries[k] for k in picks]


def animate(figures: Iterable[Figure], path: Path) -> None:
    frames = []
    places = None
    for figure in figures:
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


def titles_of(folder: Path, study: str, entries: list[tuple[float, Path]]) -> list[str]:
    """A snapshot's time is the number of a mode, or a frequency, in those studies."""
    if study == "modes":
        named = [list(row.items())[1] for row in read_table(folder / "modes.csv", ["mode"])]
        return [f"mode {k + 1}: {name} {float(value):.5g}" for k, (name, value) in enumerate(named)]
    return ["steady" if study == "steady" else
            f"{'frequency' if study == 'frequency' else 't ='} {time:.4g}" for time, _ in entries]


def plot_fields(folder: Path, study: str) -> list[Path]:
    index = folder / "solution.pvd"
    entries = read_index(index) if index.exists() else []
    if not entries:
        return []
    picture, animation = folder / "solution.png", folder / "solution.gif"
    is_in_time, is_body = study not in ("modes", "frequency"), is_solid(entries[0][1])
    if not is_in_time:
        shown = entries[:MOST_SHAPES if is_body else MOST_SHAPES // 2]
    else:
        # The start is often zero everywhere, and says least.
        shown = spread(entries, 4)[1:] if len(entries) > 3 else entries
    titles = titles_of(folder, study, shown)
    frames = spread(entries, MOST_FRAMES) if is_in_time and len(entries) > 1 else []
    if is_body:
        bodies, moving = ([Body(path) for _, path in part] for part in (shown, frames))
        scales = Scales.of(bodies + moving) if is_in_time else None
        still = compose_bodies(bodies, titles, scales)
        figures = (compose_bodies([body], [title], scales)
                   for body, title in zip(moving, titles_of(folder, study, frames)))
    else:
        snapshots = [Snapshot(*entry) for entry in shown]
        still = compose(snapshots, titles,
                        common_scale(list(map(Scale.of, snapshots))) if is_in_time else None)
        common = common_scale([Scale.of(Snapshot(*entry)) for entry in frames]) if frames else None
        figures = (compose([Snapshot(*entry)], [title], common)
                   for entry, title in zip(frames, titles_of(folder, study, frames)))
    still.savefig(picture, dpi=100)
    if not frames:
        return [picture]
    animate(figures, animation)
    return [picture, animation]
