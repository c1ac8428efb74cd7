"""Snapshots through VTK's readers and filters, as arrays to draw."""

import xml.etree.ElementTree as ElementTree
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonCore import vtkObject
from vtkmodules.vtkFiltersCore import vtkResampleToImage, vtkTriangleFilter
from vtkmodules.vtkFiltersGeometry import vtkDataSetSurfaceFilter
from vtkmodules.vtkIOXML import vtkXMLPUnstructuredGridReader, vtkXMLUnstructuredGridReader

from .results import BadResults

Array = NDArray[Any]


def read_index(path: Path) -> list[tuple[float, Path]]:
    try:
        return [(float(entry.attrib["timestep"]), path.parent / entry.attrib["file"])
                for entry in ElementTree.parse(path).iter("DataSet")]
    except (ElementTree.ParseError, KeyError, ValueError) as error:
        raise BadResults(f"{path}: not an index of snapshots ({error})") from error


def shown_values(data: Any) -> Array:
    """u, or the probability density of a complex solution."""
    arrays = data.GetPointData()
    values: Array = vtk_to_numpy(arrays.GetArray("u")).copy()
    if arrays.HasArray("u_imag"):
        values = values**2 + vtk_to_numpy(arrays.GetArray("u_imag"))**2
    return values


class Snapshot:
    def __init__(self, time: float, path: Path) -> None:
        vtkObject.GlobalWarningDisplayOff()
        parallel = path.suffix == ".pvtu"
        reader = vtkXMLPUnstructuredGridReader() if parallel else vtkXMLUnstructuredGridReader()
        reader.SetFileName(str(path))
        reader.Update()
        self.time = time
        self.grid = reader.GetOutput()
        if self.grid.GetNumberOfCells() == 0 or not self.grid.GetPointData().HasArray("u"):
            raise BadResults(f"{path}: VTK cannot read this snapshot; it is missing or damaged")
        self.dimension: int = self.grid.GetCell(0).GetCellDimension()
        self.bounds: list[float] = list(self.grid.GetBounds())
        self.quantity = "|u|²" if self.grid.GetPointData().HasArray("u_imag") else "u"
        self.values = shown_values(self.grid)

    def line(self) -> tuple[Array, Array]:
        x = vtk_to_numpy(self.grid.GetPoints().GetData())[:, 0]
        order = np.argsort(x)
        return x[order], self.values[order]

    def image(self, pixels: int) -> Array:
        """The field on a raster in x and y, half way up in z, and NaN outside the domain."""
        x0, x1, y0, y1, z0, z1 = self.bounds
        longest = max(x1 - x0, y1 - y0)
        shape = [max(round(pixels * side / longest), 8) for side in (x1 - x0, y1 - y0)]
        # Pixel centres, so that none lies on the boundary.
        dx, dy = (x1 - x0) / shape[0] / 2, (y1 - y0) / shape[1] / 2
        sampler = vtkResampleToImage()
        sampler.SetInputDataObject(self.grid)
        sampler.UseInputBoundsOff()
        sampler.SetSamplingBounds(x0 + dx, x1 - dx, y0 + dy, y1 - dy, (z0 + z1) / 2, (z0 + z1) / 2)
        sampler.SetSamplingDimensions(*shape, 1)
        sampler.Update()
        raster = sampler.GetOutput()
        values = shown_values(raster)
        values[vtk_to_numpy(raster.GetPointData().GetArray("vtkValidPointMask")) == 0] = np.nan
        return values.reshape(shape[1], shape[0])

    def surface(self) -> tuple[Array, Array, Array]:
        """The points, triangles and values of the outside of a solid."""
        outside = vtkDataSetSurfaceFilter()
        outside.SetInputData(self.grid)
        triangles = vtkTriangleFilter()
        triangles.SetInputConnection(outside.GetOutputPort())
        triangles.Update()
        mesh = triangles.GetOutput()
        corners = vtk_to_numpy(mesh.GetPolys().GetData()).reshape(-1, 4)[:, 1:]
        return vtk_to_numpy(mesh.GetPoints().GetData()).copy(), corners.copy(), shown_values(mesh)
