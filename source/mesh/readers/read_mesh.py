"""Reads a mesh through VTK, meshio or Gmsh, and prints it for library_formats.cc.

Arguments: the format and the path. The output is a Gmsh file, or records. Each is a line, and the
first three are followed by their numbers as 8-byte words:

    points COUNT
    cells SHAPE NODES COUNT ID...
    nodes ID COUNT
    name DIMENSION ID TEXT
    note TEXT, error TEXT or missing TEXT
"""

import io
import os
import re
import shutil
import sys
import tempfile
from pathlib import Path
from typing import Any, Callable, Iterable

SHAPES = ["vertex", "line", "triangle", "quad", "tetra", "hexahedron", "wedge", "pyramid"]
OF_NODE_SET = -1
# By VTK's number: the shape, and the nodes that have the order of its cells of second order.
VTK_CELLS = {1: (0, [0]), 3: (1, range(2)), 21: (1, range(3)), 5: (2, range(3)), 22: (2, range(6)),
             34: (2, range(6)), 9: (3, range(4)), 8: (3, [0, 1, 3, 2]), 23: (3, range(8)),
             28: (3, range(9)), 10: (4, range(4)), 24: (4, range(10)), 12: (5, range(8)),
             11: (5, [0, 1, 3, 2, 4, 5, 7, 6]), 25: (5, range(20)), 29: (5, range(26)),
             13: (6, range(6)), 26: (6, range(15)), 32: (6, range(18)), 14: (7, range(5)),
             27: (7, range(13))}
# Lagrange cells of any order, by the cell of the first order that has their corners.
VTK_LAGRANGE = {68: 3, 69: 5, 70: 9, 71: 10, 72: 12, 73: 13}
# The card of the first order, the corners, and all nodes.
NASTRAN_CELLS = {"CTRIA3": ("CTRIA3", 3, 3), "CTRIAR": ("CTRIA3", 3, 3), "CTRIA6": ("CTRIA3", 3, 6),
                 "CQUAD4": ("CQUAD4", 4, 4), "CQUADR": ("CQUAD4", 4, 4), "CQUAD8": ("CQUAD4", 4, 8),
                 "CTETRA": ("CTETRA", 4, 10), "CHEXA": ("CHEXA", 8, 20),
                 "CPENTA": ("CPENTA", 6, 15), "CPYRAM": ("CPYRAM", 5, 13),
                 "CPYRA": ("CPYRA", 5, 13)}
# The arrays that programs keep their tags in, without case and punctuation.
TAG_ARRAYS = ["gmshphysical", "cellentityids", "materialid", "materialids", "material", "matid",
              "meditref", "nastranref", "celltags", "nametoread", "region", "regionid", "attribute",
              "subdomain", "subdomains", "subdomainid", "blockid", "objectid", "markers", "tags"]
PACKAGES = {"meshio": "python3-meshio", "vtkmodules": "python3-vtk9", "h5py": "python3-h5py",
            "gmsh": "python3-gmsh", "numpy": "python3-numpy"}


class Refusal(Exception):
    """The whole message for the user."""


class Records:
    def __init__(self) -> None:
        self.parts: list[bytes] = []

    def line(self, *words: object) -> None:
        self.parts.append(" ".join(" ".join(map(str, words)).split()).encode(errors="replace")
                          + b"\n")

    def points(self, points: Any) -> None:
        padded = np.zeros((len(points), 3))
        padded[:, :points.shape[1]] = points
        self.line("points", len(points))
        self.parts.append(padded.tobytes())

    def cells(self, shape: int, nodes: Any, tags: Any,
              ids_of: Callable[[int], Iterable[int]] = lambda tag: [tag]) -> None:
        for tag in np.unique(tags):
            chosen = nodes[tags == tag]
            self.line("cells", shape, nodes.shape[1], len(chosen), *ids_of(int(tag)))
            self.parts.append(chosen.astype(np.int64).tobytes())

    def node_set(self, number: int, nodes: Any) -> None:
        self.line("nodes", number, len(nodes))
        self.parts.append(np.asarray(nodes, np.int64).tobytes())

    def name(self, dimensions: Iterable[int], number: int, text: str) -> None:
        for dimension in dimensions:
            self.line("name", dimension, number, text)


def choose_tags(arrays: dict[str, Any], count: int, out: Records) -> Any:
    """The array of whole numbers that tags the cells."""
    whole = {name: values.reshape(-1) for name, values in arrays.items()
             if values.size == count and values.dtype.kind in "iuf"
             and np.all((values == np.round(values)) & (np.abs(values) < 2**31))}
    plain = {re.sub("[^a-z]", "", name.lower()): name for name in whole}
    known = [plain[word] for word in TAG_ARRAYS if word in plain]
    others = [name for name, values in whole.items() if values.dtype.kind != "f"]
    if known or len(others) == 1:
        name = (known or others)[0]
        if not known or len(others) > 1:
            out.line("note", f"the cell array '{name}' gives the ids of materials and boundaries")
        return np.maximum(whole[name], 0).astype(int)
    if others:
        out.line("note", f"none of the cell arrays {', '.join(others[:9])} was taken for ids;"
                 " call the one that holds them 'material'")
    return np.zeros(count, int)


def updated(reader: Any, path: Path, prepare: Callable[[], None] = lambda: None) -> Any:
    """VTK's readers only warn of a damaged file, and give what they have."""
    from vtkmodules.vtkCommonCore import vtkOutputWindow, vtkStringOutputWindow
    window = vtkStringOutputWindow()
    vtkOutputWindow.SetInstance(window)
    reader.SetFileName(str(path))
    prepare()
    reader.Update()
    complaints = [line for line in window.GetOutput().splitlines()
                  if line.strip() and not re.match("(ERROR|(Generic )?Warning): In", line)]
    if complaints:
        raise ValueError(re.sub(r"^vtk\w+ \(0x\w+\): ", "", complaints[0]))
    return reader.GetOutputDataObject(0)


def add_grid(grid: Any, tags: Any, out: Records, triangles_are_edges: bool = False) -> None:
    from vtkmodules.util.numpy_support import vtk_to_numpy
    from vtkmodules.vtkCommonDataModel import vtkCellTypes
    if grid.GetNumberOfCells() == 0:
        return
    types = vtk_to_numpy(grid.GetCellTypesArray())
    offsets = vtk_to_numpy(grid.GetCells().GetOffsetsArray())
    nodes = vtk_to_numpy(grid.GetCells().GetConnectivityArray())
    types = np.where(types == 5, 21, types) if triangles_are_edges else types
    for kind, length in np.unique(np.stack([types, np.diff(offsets)], 1), axis=0):
        chosen = (types == kind) & (np.diff(offsets) == length)
        as_kind = {(7, 3): 5, (7, 4): 9, (4, 2): 3, (68, 3): 21, (69, 6): 22, (70, 9): 28,
                   (71, 10): 24}.get((kind, length), VTK_LAGRANGE.get(kind, kind))
        if as_kind not in VTK_CELLS:
            raise Refusal(f"cells of the type {vtkCellTypes.GetClassNameFromTypeId(int(kind))} are"
                          " not supported; mesh with simplices, quadrilaterals, prisms or"
                          " hexahedra")
        shape, places = VTK_CELLS[as_kind]
        if length < len(places) or (length > len(places) + 1 and kind not in VTK_LAGRANGE):
            raise ValueError("a cell has the wrong number of nodes")
        if kind in VTK_LAGRANGE and length > len(places):
            out.line("note", f"Lagrange cells of {length} nodes were straightened")
        out.cells(shape, nodes[offsets[:-1][chosen, None] + np.array(places)], tags[chosen])


def add_data_set(data: Any, out: Records, tags: Any = None) -> None:
    from vtkmodules.util.numpy_support import vtk_to_numpy
    from vtkmodules.vtkFiltersCore import vtkAppendFilter
    if data is None or not data.IsA("vtkDataSet") or data.GetNumberOfCells() == 0:
        raise ValueError("it has no cells")
    if not data.IsA("vtkUnstructuredGrid"):
        unstructured = vtkAppendFilter()
        unstructured.AddInputData(data)
        unstructured.Update()
        data = unstructured.GetOutput()
    out.points(vtk_to_numpy(data.GetPoints().GetData()))
    of_cells = data.GetCellData()
    arrays = {of_cells.GetArrayName(k): vtk_to_numpy(of_cells.GetArray(k))
              for k in range(of_cells.GetNumberOfArrays()) if of_cells.GetArray(k)}
    add_grid(data, choose_tags(arrays, data.GetNumberOfCells(), out) if tags is None else tags, out)


def read_vtk(path: Path, out: Records) -> None:
    from vtkmodules.vtkIOLegacy import vtkDataSetReader
    reader = vtkDataSetReader()
    reader.ReadAllScalarsOn()
    reader.ReadAllFieldsOn()
    add_data_set(updated(reader, path), out)


def read_vtu(path: Path, out: Records) -> None:
    from vtkmodules.vtkIOXML import vtkXMLGenericDataObjectReader
    add_data_set(updated(vtkXMLGenericDataObjectReader(), path), out)


def read_exodus(path: Path, out: Records) -> None:
    from vtkmodules.util.numpy_support import vtk_to_numpy
    from vtkmodules.vtkIOExodus import vtkExodusIIReader
    reader = vtkExodusIIReader()
    kinds = {"Element Blocks": reader.ELEM_BLOCK, "Side Sets": reader.SIDE_SET,
             "Node Sets": reader.NODE_SET}

    def prepare() -> None:
        reader.UpdateInformation()
        reader.SetApplyDisplacements(0)
        # All blocks and sets then share the file's nodes.
        reader.SetSqueezePoints(False)
        for kind in kinds.values():
            for k in range(reader.GetNumberOfObjects(kind)):
                reader.SetObjectStatus(kind, k, 1)

    data = updated(reader, path, prepare)
    groups = {data.GetMetaData(k).Get(data.NAME()): data.GetBlock(k)
              for k in range(data.GetNumberOfBlocks())}
    has_points = has_curved_sides = False
    for title, kind in kinds.items():
        for k in range(reader.GetNumberOfObjects(kind)):
            grid, number = groups[title].GetBlock(k), reader.GetObjectId(kind, k)
            if grid is None or grid.GetNumberOfCells() == 0:
                continue
            if not has_points:
                out.points(vtk_to_numpy(grid.GetPoints().GetData()))
                has_points = True
            if kind == reader.NODE_SET:
                out.node_set(number, vtk_to_numpy(grid.GetCells().GetConnectivityArray()))
            else:
                # VTK takes any side of three nodes for a triangle.
                add_grid(grid, np.full(grid.GetNumberOfCells(), number), out,
                         has_curved_sides and kind == reader.SIDE_SET)
            first = grid.GetCell(0)
            dimension = first.GetCellDimension()
            if kind == reader.ELEM_BLOCK:
                has_curved_sides = dimension == 2 and not first.IsLinear()
            elif has_curved_sides and first.GetNumberOfPoints() == 3:
                dimension = 1
            name = reader.GetObjectName(kind, k)
            if not name.startswith("Unnamed"):
                out.name([OF_NODE_SET if kind == reader.NODE_SET else dimension], number, name)


def read_fluent(path: Path, out: Records) -> None:
    """meshio reads the files that list cells, and VTK those that list only faces."""
    text = path.read_bytes()
    if not re.search(rb"\((?:20|30)?13\s*\(\s*[1-9a-f]", text) or text.startswith(b'(1 "meshio'):
        import meshio
        add_meshio(meshio.ansys.read(str(path)), out)
        return
    from vtkmodules.util.numpy_support import vtk_to_numpy
    from vtkmodules.vtkIOGeometry import vtkFLUENTReader
    with tempfile.TemporaryDirectory() as folder:
        (Path(folder) / "mesh.dat").write_bytes(b"")
        data = updated(vtkFLUENTReader(), Path(shutil.copyfile(path, Path(folder) / "mesh.cas")))
    out.points(vtk_to_numpy(data.GetBlock(0).GetPoints().GetData()))
    for k in range(data.GetNumberOfBlocks()):
        add_grid(data.GetBlock(k), np.full(data.GetBlock(k).GetNumberOfCells(), k + 1), out)
    out.line("note", "the cell zones are the materials 1, 2 and so on; VTK reads no face zones")


def add_meshio(mesh: Any, out: Records, tags: Any = None,
               ids_of: Callable[[int], Iterable[int]] = lambda tag: [tag]) -> None:
    out.points(np.asarray(mesh.points))
    if tags is None:
        arrays = {name: np.concatenate(blocks) for name, blocks in mesh.cell_data.items()
                  if blocks and all(np.ndim(block) == 1 or np.shape(block)[1:] == (1,)
                                    for block in blocks)}
        tags = choose_tags(arrays, sum(len(block.data) for block in mesh.cells), out)
    for block in mesh.cells:
        kind = block.type.rstrip("0123456789")
        if kind not in SHAPES:
            raise Refusal(f"cells of the type {block.type} are not supported; mesh with simplices,"
                          " quadrilaterals, prisms or hexahedra")
        shape, nodes = SHAPES.index(kind), np.asarray(block.data)
        if len(nodes) > 0:
            usable = [len(places) for known, places in VTK_CELLS.values()
                      if known == shape and len(places) <= nodes.shape[1] <= len(places) + 1]
            out.cells(shape, nodes[:, :max(usable)], tags[:len(nodes)], ids_of)
        tags = tags[len(nodes):]


def read_medit(path: Path, out: Records) -> None:
    import meshio
    if path.suffix.lower() != ".meshb" and not re.search(rb"End\s*$", path.read_bytes()[-200:]):
        out.line("note", "the file lacks its 'End', so it may have been cut off")
    add_meshio(meshio.medit.read(str(path)), out)


def read_xdmf(path: Path, out: Records) -> None:
    import meshio
    try:
        mesh = meshio.xdmf.read(str(path))
    except meshio.ReadError:
        with meshio.xdmf.TimeSeriesReader(str(path)) as series:
            mesh = meshio.Mesh(*series.read_points_cells())
    add_meshio(mesh, out)


def read_med(path: Path, out: Records) -> None:
    """A cell or node has a family, which lists its groups."""
    import meshio
    mesh = meshio.med.read(str(path))
    groups = sorted({name for families in (mesh.cell_tags, mesh.point_tags)
                     for names in families.values() for name in names})
    ids = {name: -1 - k for k, name in enumerate(groups)}
    families = mesh.cell_data.get("cell_tags", [])
    if len(families) != len(mesh.cells):
        if families:
            out.line("note", "only some kinds of cell have families, so the groups were left out")
        families = [np.zeros(len(block.data), int) for block in mesh.cells]
    add_meshio(mesh, out, np.concatenate(families), lambda family: [
        ids[name] for name in mesh.cell_tags.get(family, [])] or [abs(family)])
    for name, number in ids.items():
        out.name(range(OF_NODE_SET, 4), number, name.strip("\0 "))
        of_nodes = [family for family, names in mesh.point_tags.items() if name in names]
        if of_nodes:
            out.node_set(number, np.flatnonzero(np.isin(mesh.point_data["point_tags"], of_nodes)))


def with_includes(path: Path, root: Path, depth: int = 0) -> str:
    if depth > 16:
        raise Refusal("includes may nest 16 deep; does a file include itself?")

    def included(match: "re.Match[str]") -> str:
        name = re.sub(r"\s*\n\s*", "", match[1] or match[2]).replace("\\", "/")
        found = root / name if (root / name).exists() else path.parent / name
        if not found.is_file():
            raise Refusal(f"the included file {found} is missing")
        return with_includes(found, root, depth + 1)

    return re.sub(r"(?im)^include\s+(?:'([^']*)'|(\S+)).*$", included,
                  path.read_text(encoding="latin-1"))


def fields_of(card: str) -> list[str]:
    fields = [re.split(r"[\s,*]", card)[0]]
    for line in filter(str.strip, card.expandtabs(8).splitlines()):
        width = 16 if "*" in line.split(",")[0][:8] else 8
        row = line.split(",")[1:] if "," in line else re.findall(f".{{{width}}}",
                                                                 line.ljust(72)[8:72])
        is_long = len(row) > 9
        fields += [field.strip() for field in (row if is_long else (row + [""] * 8)[:64 // width])]
    return fields + [""] * 22


def for_meshio(card: list[str], default_system: str, notes: set[str]) -> str:
    """On one line, and without the fields behind the nodes, which meshio would take for more."""
    keyword, number, reference, *rest = card
    if keyword == "GRID":
        place = [field.replace("D", "E") or "0" for field in rest[:3]]
        return ",".join([keyword, number, reference or default_system, *place])
    linear, corners, most = NASTRAN_CELLS[keyword]
    nodes = [field for field in rest[:most] if field not in ("", "0")]
    if corners < len(nodes) < most:
        notes.add("elements with only some of their middle nodes were straightened")
    return ",".join([keyword, number, reference or number, *nodes] if len(nodes) == most
                    else [linear, number, reference or number, *rest[:corners]])


def in_basic_system(points: Any, system: int, cards: dict[int, list[str]]) -> Any:
    """A card gives the origin, a point on the z axis and one in the x-z plane."""
    from meshio.nastran._nastran import _nastran_string_to_float
    if system == 0:
        return points
    if system not in cards:
        raise Refusal(f"the system of coordinates {system} has no CORD2R, CORD2C or CORD2S card;"
                      " export the mesh in the basic system")
    keyword, _, parent, *rest = cards[system]
    given = np.reshape([_nastran_string_to_float(field or "0") for field in rest[:9]], (3, 3))
    origin, on_z, in_plane = in_basic_system(given, int(parent or 0), cards)
    y = np.cross(on_z - origin, in_plane - origin)
    axes = np.array([np.cross(y, on_z - origin), y, on_z - origin])
    r, (first, second) = points[:, 0], np.radians(points[:, 1:]).T
    if keyword == "CORD2C":
        points = np.c_[r * np.cos(first), r * np.sin(first), points[:, 2]]
    elif keyword == "CORD2S":
        across = r * np.sin(first)
        points = np.c_[across * np.cos(second), across * np.sin(second), r * np.cos(first)]
    return origin + points @ (axes / np.linalg.norm(axes, axis=1, keepdims=True))


def read_nastran(path: Path, out: Records) -> None:
    """meshio knows neither includes nor systems of coordinates, and passes over what it lacks."""
    import meshio
    text = with_includes(path, path.parent).upper()
    bulk = re.split(r"(?m)^\s*ENDDATA", re.split(r"(?m)^\s*BEGIN\s+BULK.*$", text)[-1])[0]
    cards = [fields_of(card) for card in re.findall(
        r"(?m)^[A-Z].*(?:\n+[ \t+*,].*)*", re.sub(r"(?m)\$.*$", "", bulk))]
    of_mesh = [card for card in cards if card[0] == "GRID" or card[0] in NASTRAN_CELLS]
    if not of_mesh:
        raise Refusal("it has no GRID, plate or solid cards")
    default_system = next((card[2] for card in cards if card[0] == "GRDSET"), "") or "0"
    notes = set() if re.search(r"(?m)^\s*ENDDATA", text) else {
        "the file lacks its 'ENDDATA', so it may have been cut off"}
    lines = [for_meshio(card, default_system, notes) for card in of_mesh]
    meshio._mesh.topological_dimension.update(wedge15=3, pyramid13=3)
    mesh = meshio.nastran.read(io.StringIO("\n".join(["BEGIN BULK", *lines, "ENDDATA\n"])))
    systems = {int(card[1]): card for card in cards if card[0] in ("CORD2R", "CORD2C", "CORD2S")}
    for system in np.unique(mesh.point_data["nastran:ref"]):
        chosen = mesh.point_data["nastran:ref"] == system
        mesh.points[chosen] = in_basic_system(mesh.points[chosen], system, systems)
    for note in notes:
        out.line("note", note)
    if re.search(r"(?m)^(CBAR|CBEAM|CROD|CONROD|CTUBE|RBE[23]|CELAS\d|CBUSH|CSHEAR|MPC)\b", bulk):
        out.line("note", "bars, springs and rigid elements were left out")
    add_meshio(mesh, out)


def read_unv(path: Path, out: Records) -> None:
    """In a folder of its own, because Gmsh runs the scripts that it finds beside a mesh."""
    import gmsh
    if not re.search(rb"\n\s*-1\s*$", path.read_bytes()[-200:]):
        raise ValueError("it does not end with -1")
    with tempfile.TemporaryDirectory() as folder:
        gmsh.initialize([], readConfigFiles=False)
        gmsh.merge(str(shutil.copyfile(path, Path(folder) / "mesh.unv")))
        for option in ("Mesh.SaveAll", "Mesh.Binary"):
            gmsh.option.setNumber(option, 1)
        gmsh.write(folder + "/mesh.msh")
        out.parts.append(Path(folder, "mesh.msh").read_bytes())


READERS = {"VTK": read_vtk, "VTU": read_vtu, "Exodus": read_exodus, "MED": read_med,
           "XDMF": read_xdmf, "UNV": read_unv, "Medit": read_medit, "Nastran": read_nastran,
           "ANSYS": read_fluent}

if __name__ == "__main__":
    # The libraries print what they like.
    channel = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    records, failure = Records(), Records()
    try:
        import numpy as np
        READERS[sys.argv[1]](Path(sys.argv[2]), records)
    except ImportError as error:
        module = (error.name or "").partition(".")[0]
        failure.line("missing", f"it lacks {module}; install {PACKAGES.get(module, module)}")
    except Refusal as error:
        failure.line("error", error)
    except Exception as error:
        reason = "".join(filter(str.isprintable, str(error)))[:200] or type(error).__name__
        failure.line("error", f"this {sys.argv[1]} file cannot be read ({reason}); it is damaged or"
                     " of a kind that the library lacks, so export it again, or as Gmsh or Abaqus")
    channel.write(b"".join(failure.parts or records.parts))
    channel.close()
