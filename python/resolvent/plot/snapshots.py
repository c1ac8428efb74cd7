"""Snapshots through VTK's filters, as arrays to draw."""

from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonCore import vtkIdList
from vtkmodules.vtkCommonDataModel import vtkPlane
from vtkmodules.vtkFiltersCore import vtkCutter, vtkResampleToImage, vtkTriangleFilter
from vtkmodules.vtkFiltersGeometry import vtkDataSetSurfaceFilter

from ..errors import BadResults
from ..grids import read_grid

Array = NDArray[Any]


def shown_values(data: Any) -> Array:
    """u, or the probability density of a complex solution."""
    arrays = data.GetPointData()
    values: Array = vtk_to_numpy(arrays.GetArray("u")).copy()
    if arrays.HasArray("u_imag"):
        values = values**2 + vtk_to_numpy(arrays.GetArray("u_imag"))**2
    return values


def outer_triangles(grid: Any) -> tuple[Any, Array, Array]:
    """The outside of a solid, or all of a flat grid: VTK's mesh, its points and its triangles."""
    outside = vtkDataSetSurfaceFilter()
    outside.SetInputData(grid)
    triangles = vtkTriangleFilter()
    triangles.SetInputConnection(outside.GetOutputPort())
    triangles.Update()
    mesh = triangles.GetOutput()
    corners = vtk_to_numpy(mesh.GetPolys().GetData()).reshape(-1, 4)[:, 1:]
    return mesh, vtk_to_numpy(mesh.GetPoints().GetData()).copy(), corners.copy()


def flat_axes(points: Array, dimension: int) -> tuple[Array, list[str]]:
    """Rows that span a mesh in any plane or on any line, and their names."""
    sides = np.ptp(points, axis=0)
    used = np.flatnonzero(sides > 1e-6 * sides.max())
    if len(used) == dimension:
        return np.eye(3)[used], ["xyz"[k] for k in used]
    sample = points[::1 + len(points) // 1000]
    rows = np.linalg.svd(sample - sample.mean(axis=0), full_matrices=False)[2][:dimension]
    return rows, ["along ({:.2f}, {:.2f}, {:.2f})".format(*row) for row in rows]


class Snapshot:
    def __init__(self, time: float, path: Path) -> None:
        self.time = time
        self.grid = read_grid(path)
        if not self.grid.GetPointData().HasArray("u"):
            raise BadResults(f"{path}: VTK cannot read this snapshot; it is missing or damaged")
        self.dimension: int = self.grid.GetCell(0).GetCellDimension()
        self.points: Array = vtk_to_numpy(self.grid.GetPoints().GetData())
        rows, self.axis_names = flat_axes(self.points, self.dimension)
        flat = self.points @ rows.T
        self.points[:] = np.pad(flat, ((0, 0), (0, 3 - self.dimension)))
        self.grid.GetPoints().Modified()
        self.low, self.high = self.points.min(axis=0), self.points.max(axis=0)
        self.quantity = "|u|²" if self.grid.GetPointData().HasArray("u_imag") else "u"
        self.values = shown_values(self.grid)
        sides = self.high - self.low
        # A solid is cut across its thinnest side, and across z if none is much thinner.
        self.normal = int(np.argmin(sides * [1.5, 1.4, 1]))
        self.in_cut = [axis for axis in range(3) if axis != self.normal]

    def line(self) -> tuple[Array, Array]:
        order = np.argsort(self.points[:, 0])
        return self.points[order, 0], self.values[order]

    def extreme(self) -> Array:
        """The point whose value is furthest from the typical one."""
        distances = np.abs(self.values - np.median(self.values))
        candidates = self.points[distances >= (1 - 1e-9) * distances.max()]
        from_middle = np.abs(candidates - candidates.mean(axis=0))[:, self.normal]
        point: Array = candidates[np.argmin(from_middle)]
        return point

    def cut(self, point: Array) -> Any:
        """A solid's section, moved to the origin. VTK is slow to find pixels in the solid."""
        # A plane that lies in a face would get holes, so it goes a little way into a cell.
        cells = vtkIdList()
        self.grid.GetPointCells(int(np.abs(self.points - point).sum(axis=1).argmin()), cells)
        middle = np.reshape(self.grid.GetCell(cells.GetId(0)).GetBounds(), (3, 2)).mean(axis=1)
        plane = vtkPlane()
        plane.SetOrigin(*(point + 0.01 * (middle - point)))
        plane.SetNormal(*np.eye(3)[self.normal])
        cutter = vtkCutter()
        cutter.SetCutFunction(plane)
        cutter.SetInputData(self.grid)
        cutter.Update()
        section = cutter.GetOutput()
        vtk_to_numpy(section.GetPoints().GetData())[:, self.normal] = 0
        section.GetPoints().Modified()
        return section

    def image(self, shape: tuple[int, int]) -> Array:
        """The field on a raster, for a solid through extreme(), and NaN outside the domain."""
        counts = np.ones(3, int)
        counts[self.in_cut] = shape
        # Pixel centres, so that none lies on the boundary.
        margin = (self.high - self.low) / np.where(counts > 1, 2 * counts, 1e4)
        low, high = self.low + margin, self.high - margin
        flat = self.cut(self.extreme()) if self.dimension == 3 else self.grid
        low[self.normal] = high[self.normal] = 0
        sampler = vtkResampleToImage()
        sampler.SetInputDataObject(flat)
        sampler.UseInputBoundsOff()
        sampler.SetSamplingBounds(*np.stack([low, high], 1).ravel())
        sampler.SetSamplingDimensions(*counts)
        sampler.Update()
        raster = sampler.GetOutput()
        values = shown_values(raster)
        values[vtk_to_numpy(raster.GetPointData().GetArray("vtkValidPointMask")) == 0] = np.nan
        return values.reshape(shape[1], shape[0])

    def surface(self) -> tuple[Array, Array, Array]:
        """The points, triangles and values of the outside of a solid."""
        mesh, points, triangles = outer_triangles(self.grid)
        return points, triangles, shown_values(mesh)
