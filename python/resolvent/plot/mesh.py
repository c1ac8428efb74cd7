"""The mesh with its materials, boundaries and probes, as `resolvent --draw` saves it."""

import json
from pathlib import Path

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from vtkmodules.util.numpy_support import vtk_to_numpy

from ..errors import BadResults
from ..grids import read_grid
from .fields import THINNEST
from .results import as_text
from .snapshots import Array, flat_axes
from .solids import FROM_BEHIND, VIEW, draw_triangles

MOST_LISTED = 24


def of_material(region: Array) -> Array:
    return np.array(colormaps["Pastel1"](np.round(region).astype(int) % 9))


def of_boundary(region: Array) -> Array:
    return np.array(colormaps["tab10"](np.round(region).astype(int) % 10))


class Mesh:
    def __init__(self, folder: Path) -> None:
        grid = read_grid(folder / "check.vtu")
        try:
            legend = json.loads((folder / "check.json").read_text(errors="replace"))
            self.material_names, self.boundary_names = legend["materials"], legend["boundaries"]
            probes = np.array(legend["probes"], float).reshape(-1, 3)
            self.materials, self.boundaries = (vtk_to_numpy(grid.GetCellData().GetArray(name))
                                               for name in ("material", "boundary"))
        except (ValueError, KeyError, AttributeError) as error:
            raise BadResults(f"{folder}: its check.json or check.vtu is damaged") from error
        self.dimension: int = grid.GetCell(0).GetCellDimension()
        points = vtk_to_numpy(grid.GetPoints().GetData())
        rows, self.axis_names = flat_axes(points, self.dimension)
        self.points, self.probes = (np.pad(each @ rows.T, ((0, 0), (0, 3 - self.dimension)))
                                    for each in (points, probes))
        self.offsets = vtk_to_numpy(grid.GetCells().GetOffsetsArray()).copy()
        self.nodes = vtk_to_numpy(grid.GetCells().GetConnectivityArray()).copy()
        self.materials, self.boundaries = self.materials.copy(), self.boundaries.copy()

    def pieces(self, corners: int, chosen: Array) -> tuple[Array, Array]:
        """The coordinates and the numbers of the chosen cells with so many corners."""
        cells = np.flatnonzero(chosen & (np.diff(self.offsets) == corners))
        return self.points[self.nodes[self.offsets[cells, None] + np.arange(corners)]], cells


def draw_marks(axes: Axes, mesh: Mesh, view: Array) -> None:
    """Tagged lines and points, and the probes. Nothing hides them."""
    lines, cells = mesh.pieces(2, mesh.boundaries >= 0)
    axes.add_collection(LineCollection((lines @ view.T)[:, :, :2], linewidths=3,
                                       colors=of_boundary(mesh.boundaries[cells])))
    points, cells = mesh.pieces(1, mesh.boundaries >= 0)
    axes.scatter(*(points[:, 0] @ view.T).T[:2], s=50, c=of_boundary(mesh.boundaries[cells]),
                 edgecolors="white", zorder=3)
    probes = (mesh.probes @ view.T)[:, :2]
    axes.plot(*probes.T, "kx", markersize=6 if len(probes) < 30 else 3, zorder=4)
    for k in range(0, len(probes), 1 + len(probes) // 12):
        axes.annotate(str(k + 1), probes[k], (4, 4), textcoords="offset points", zorder=4)


def draw_flat(axes: Axes, mesh: Mesh) -> None:
    for corners in (2, 3, 4):
        polygons, cells = mesh.pieces(corners, mesh.boundaries < 0)
        colours = of_material(mesh.materials[cells])
        axes.add_collection(PolyCollection(
            polygons[:, :, :2], facecolors=colours, edgecolors=colours if corners == 2 else "0.5",
            linewidths=12 if corners == 2 else min(0.5, 20 / np.sqrt(len(mesh.materials)))))
    draw_marks(axes, mesh, np.eye(3))
    axes.autoscale_view()
    width, height = np.ptp(mesh.points, axis=0)[:2]
    if THINNEST <= height / width <= 1 / THINNEST:
        axes.set_aspect("equal")
    axes.set_xlabel(mesh.axis_names[0])
    if mesh.dimension == 1:
        axes.set_yticks([])
    else:
        axes.set_ylabel(mesh.axis_names[1])


def draw_solid(grid: Array, mesh: Mesh) -> None:
    is_outer = (mesh.boundaries >= 0) & (mesh.materials >= 0)
    triangles, of_triangles = mesh.pieces(3, is_outer)
    quadrilaterals, of_quadrilaterals = mesh.pieces(4, is_outer)
    corners = np.concatenate([triangles, quadrilaterals[:, :3], quadrilaterals[:, [2, 3, 0]]])
    cells = np.concatenate([of_triangles, of_quadrilaterals, of_quadrilaterals])
    for row, title, regions, colour in zip(grid, ("boundaries", "materials"),
                                           (mesh.boundaries, mesh.materials),
                                           (of_boundary, of_material)):
        for axes, view, side in zip(row, (VIEW, FROM_BEHIND), ("above", "below and behind")):
            draw_triangles(axes, corners, np.repeat(regions[cells, None], 3, 1), colour, view)
            draw_marks(axes, mesh, view)
            axes.set_title(f"{title} from {side}", fontsize="medium")


def plot_mesh(folder: Path) -> list[Path]:
    if not (folder / "check.vtu").exists():
        return []
    mesh = Mesh(folder)
    figure = Figure(figsize=(11, 8) if mesh.dimension == 3 else (9, 5.5), layout="constrained")
    if mesh.dimension == 3:
        draw_solid(figure.subplots(2, 2), mesh)
    else:
        draw_flat(figure.subplots(), mesh)
    handles = [Patch(facecolor=of_material(np.array(k)), edgecolor="0.5",
                     label=as_text("material " + name)[:40])
               for k, name in enumerate(mesh.material_names[:MOST_LISTED // 2])]
    handles += [Line2D([], [], color=of_boundary(np.array(k)), linewidth=3,
                       label=as_text("boundary " + name)[:40])
                for k, name in enumerate(mesh.boundary_names[:MOST_LISTED - len(handles)])]
    figure.axes[1 if mesh.dimension == 3 else 0].legend(
        handles=handles, loc="upper left", bbox_to_anchor=(1.02, 1), fontsize="small")
    figure.savefig(folder / "check.png", dpi=100)
    return [folder / "check.png"]
