"""A solid in its deformed shape, coloured by its stress."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from vtkmodules.util.numpy_support import vtk_to_numpy

from ..grids import read_grid
from .snapshots import Array, outer_triangles
from .solids import VIEW, draw_triangles

# The largest displacement is drawn as this part of the body, unless it is larger.
VISIBLE_PART = 0.1
# The stress at a corner has no limit, and would leave all else one colour.
SHOWN_PERCENTILE = 99.5
MOST_COLUMNS = 3


def is_solid(path: Path) -> bool:
    displacement = read_grid(path).GetPointData().GetArray("u")
    return displacement is not None and displacement.GetNumberOfComponents() == 3


class Body:
    def __init__(self, path: Path) -> None:
        grid = read_grid(path)
        self.is_flat = grid.GetCell(0).GetCellDimension() == 2
        mesh, self.points, self.triangles = outer_triangles(grid)
        arrays = mesh.GetPointData()
        self.displacement: Array = vtk_to_numpy(arrays.GetArray("u")).copy()
        if arrays.HasArray("u_imag"):
            # At the phase at which a harmonic motion is furthest out.
            amplitude = self.displacement + 1j * vtk_to_numpy(arrays.GetArray("u_imag"))
            self.displacement = (amplitude * np.exp(-0.5j * np.angle(np.sum(amplitude**2)))).real
        self.has_stress = bool(arrays.HasArray("von_mises"))
        self.values: Array = vtk_to_numpy(arrays.GetArray("von_mises")).copy() if self.has_stress \
            else np.linalg.norm(self.displacement, axis=1)

    def outline(self) -> Array:
        """Of a flat body at rest: the edges that only one triangle has."""
        edges = np.stack([self.triangles, np.roll(self.triangles, 1, axis=1)], 2).reshape(-1, 2)
        # The pieces of several ranks have the same points under different numbers.
        places, numbers = np.unique(self.points, axis=0, return_inverse=True)
        distinct, counts = np.unique(np.sort(numbers[edges], axis=1), axis=0, return_counts=True)
        lines: Array = places[distinct[counts == 1], :2]
        return lines


@dataclass
class Scales:
    magnification: float
    highest: float
    # The corners of what is seen, in the plane of the picture.
    frame: Array

    @staticmethod
    def of(bodies: list[Body], is_true_size: bool = True) -> "Scales":
        size = float(np.linalg.norm(np.ptp(bodies[0].points, axis=0)))
        largest = max(float(np.linalg.norm(body.displacement, axis=1).max()) for body in bodies)
        factor = float(f"{VISIBLE_PART * size / largest:.1g}") if largest > 0 else 1.0
        factor = max(factor, 1.0) if is_true_size else factor
        seen = np.concatenate([bodies[0].points,
                               *(body.points + factor * body.displacement for body in bodies)])
        seen = (seen if bodies[0].is_flat else seen @ VIEW.T)[:, :2]
        highest = max(float(np.percentile(body.values, SHOWN_PERCENTILE)) for body in bodies)
        return Scales(factor, highest or 1.0, np.array([seen.min(axis=0), seen.max(axis=0)]))

    def colours(self) -> ScalarMappable:
        return ScalarMappable(Normalize(0, self.highest), "turbo")


def draw(axes: Axes, body: Body, scales: Scales) -> None:
    points, colours = body.points + scales.magnification * body.displacement, scales.colours()
    if body.is_flat:
        axes.tripcolor(points[:, 0], points[:, 1], body.triangles, body.values, shading="gouraud",
                       norm=colours.norm, cmap=colours.cmap)
        axes.add_collection(LineCollection(body.outline(), colors="0.5", linewidths=0.6))
        axes.set(aspect="equal", xlabel="x", ylabel="y")
        axes.locator_params(nbins=4)
    else:
        draw_triangles(axes, points[body.triangles], body.values[body.triangles], colours.to_rgba)
    margin = 0.03 * np.ptp(scales.frame, axis=0).max()
    axes.set(xlim=scales.frame[:, 0] + [-margin, margin],
             ylim=scales.frame[:, 1] + [-margin, margin])


def compose_bodies(bodies: list[Body], titles: list[str], common: Scales | None) -> Figure:
    """Without common scales each body has its own, and they are not shown."""
    width, height = np.ptp((common or Scales.of(bodies[:1], False)).frame, axis=0)
    ratio = float(np.clip(height / width, 0.25, 1.3))
    columns = min(len(bodies), 1 if ratio < 0.3 else MOST_COLUMNS)
    rows, side = -(-len(bodies) // columns), 7.0 if columns == 1 else 4.0
    figure = Figure(figsize=(side * columns + 1.2, rows * (min(side * ratio, 5) + 0.7) + 0.3),
                    layout="constrained")
    for k, (body, title) in enumerate(zip(bodies, titles)):
        axes = figure.add_subplot(rows, columns, k + 1)
        draw(axes, body, common or Scales.of([body], False))
        axes.set_title(title)
    if common:
        figure.colorbar(common.colours(), ax=figure.axes, shrink=0.8, extend="max",
                        label="von Mises stress" if bodies[0].has_stress else "|u|")
        figure.supxlabel(f"displacements × {common.magnification:g}", fontsize="medium")
    return figure
