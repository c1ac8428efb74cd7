"""Snapshots through VTK's readers."""

import xml.etree.ElementTree as ElementTree
from pathlib import Path
from typing import Any

from numpy.typing import NDArray
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonCore import vtkObject
from vtkmodules.vtkIOXML import vtkXMLPUnstructuredGridReader, vtkXMLUnstructuredGridReader

from .cells import as_rows
from .errors import BadResults


def read_index(path: Path) -> list[tuple[float, Path]]:
    try:
        return [(float(entry.attrib["timestep"]), path.parent / entry.attrib["file"])
                for entry in ElementTree.parse(path).iter("DataSet")]
    except (ElementTree.ParseError, KeyError, ValueError) as error:
        raise BadResults(f"{path}: not an index of snapshots ({error})") from error


def read_grid(path: Path) -> Any:
    vtkObject.GlobalWarningDisplayOff()
    parallel = path.suffix == ".pvtu"
    reader = vtkXMLPUnstructuredGridReader() if parallel else vtkXMLUnstructuredGridReader()
    reader.SetFileName(str(path))
    reader.Update()
    if reader.GetOutput().GetNumberOfCells() == 0:
        raise BadResults(f"{path}: VTK cannot read this snapshot; it is missing or damaged")
    return reader.GetOutput()


def point_arrays(path: Path) -> tuple[NDArray[Any], dict[str, NDArray[Any]]]:
    """The points, and each array on them by its name."""
    grid = read_grid(path)
    arrays = map(grid.GetPointData().GetArray, range(grid.GetPointData().GetNumberOfArrays()))
    return (vtk_to_numpy(grid.GetPoints().GetData()).copy(),
            {array.GetName(): vtk_to_numpy(array).copy() for array in arrays})


def cell_arrays(path: Path) -> tuple[NDArray[Any], NDArray[Any]]:
    """The points of each cell, and VTK's number for its kind."""
    grid = read_grid(path)
    cells = grid.GetCells()
    return (as_rows(vtk_to_numpy(cells.GetConnectivityArray()),
                    vtk_to_numpy(cells.GetOffsetsArray())[1:]),
            vtk_to_numpy(grid.GetCellTypesArray()).astype(int))
