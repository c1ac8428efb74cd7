"""What VTK's readers find in the output, and what resolvent-plot makes of it."""

import os
import pty
import subprocess

import numpy as np
import pytest
from PIL import Image
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkFiltersVerdict import vtkCellSizeFilter

from program import (BUILD, DATA, ROOT, SLIT_WAVE, command, largest_difference, point_array,
                     read_snapshot)

CUBE = {"Mesh/Upper corner": "1, 1, 1", "Mesh/Cells": 2}
BLOCK = {"Problem/Equation": "elasticity", "Problem/Dirichlet boundaries": "left",
         "Problem/Source": "[0, -1]", "Mesh/Cells": 4, "Output/Probes": "1, 1"}


@pytest.mark.parametrize("ranks", [1, 2])
@pytest.mark.parametrize("mesh, size", [
    ({"Mesh/Upper corner": 1, "Mesh/Degree": 3}, "Length"),
    ({"Mesh/Simplices": "true", "Mesh/Degree": 2}, "Area"),
    ({"Mesh/Cells": 3, "Mesh/Degree": 4, "Mesh/Grading points": "0, 0"}, "Area"),
    ({**CUBE, "Mesh/Degree": 2}, "Volume"),
    ({**CUBE, "Mesh/Degree": 2, "Mesh/Simplices": "true"}, "Volume")])
def test_values_times_and_cells(run, mesh, size, ranks):
    exact = "x^2 + t^2 + y*z + x*t"
    results = run({**mesh, "Problem/Initial value": exact, "Problem/Initial velocity": "x",
                   "Problem/Dirichlet boundaries": "all", "Problem/Dirichlet value": exact,
                   "Time/Output interval": 0.3, "Solver/Tolerance": 1e-9}, ranks=ranks)
    assert [time for time, _ in results.index()] == [0, 0.3, 0.6, 0.9, 1]
    for time, path in results.index():
        assert path.suffix == (".vtu" if ranks == 1 else ".pvtu")
        grid = read_snapshot(path)
        x, y, z = vtk_to_numpy(grid.GetPoints().GetData()).T
        assert point_array(grid, "u") == pytest.approx(x**2 + time**2 + y * z + x * time, abs=1e-7)
        assert point_array(grid, "v") == pytest.approx(2 * time + x, abs=1e-6)
        assert grid.GetFieldData().GetArray("TimeValue").GetValue(0) == time
    measure = vtkCellSizeFilter()
    measure.SetInputData(grid)
    measure.Update()
    sizes = vtk_to_numpy(measure.GetOutput().GetCellData().GetArray(size))
    assert sizes.min() > 0 and sizes.sum() == pytest.approx(1)


def test_effective_parameters_repeat_the_run(run, tmp_path):
    odd = tmp_path / "a #1 <é> & \"b\""
    odd.mkdir()
    (odd / "mesh.msh").write_bytes((DATA / "two_materials_41.msh").read_bytes())
    first = run({"Mesh/File": odd / "mesh.msh", "Problem/Constants": "k=3, a=1"}, DATA / "rod.prm",
                flags=["--set", "Problem/Dirichlet boundaries=ends", "--set", "Output/Probes="],
                folder=odd / "out")
    assert largest_difference(first, run({}, first.folder / "parameters.prm")) == 0


def test_default_folder_and_quiet(tmp_path):
    process = subprocess.run(command(DATA / "rod.prm", "--quiet"), cwd=tmp_path, check=True,
                             capture_output=True)
    assert process.stdout + process.stderr == b""
    assert (tmp_path / "output/rod/summary.json").exists()


@pytest.mark.slow
def test_progress_is_redrawn_on_a_terminal_and_plain_in_a_log(run, tmp_path):
    log = run({}, SLIT_WAVE).process.stdout
    assert "ETA" in log and "solver set-up" in log and "\r" not in log and "\033" not in log
    reader, terminal = pty.openpty()
    subprocess.run(command(SLIT_WAVE, "--output", tmp_path / "tty"), stdout=terminal,
                   stderr=terminal, check=True)
    shown = os.read(reader, 1 << 16)
    assert b"\r[" in shown and b"ETA" in shown


@pytest.mark.slow
@pytest.mark.parametrize("ranks", [1, 2])
@pytest.mark.parametrize("mesh", [
    {"Mesh/File": DATA / "two_materials_41.msh", "Mesh/Refinements": 1, "Mesh/Degree": 2},
    {"Mesh/Cells": 2, "Mesh/Degree": 2, "Mesh/Grading points": "0, 0"},
    {**CUBE, "Mesh/Simplices": "true", "Mesh/Refinements": 1, "Mesh/Degree": 2},
    {"Mesh/Upper corner": 1, "Mesh/Refinements": 1}])
def test_deal_iis_debug_library_agrees(run, mesh, ranks):
    if not (BUILD / "resolvent_debug").exists():
        pytest.skip("this deal.II has no debug library")
    settings = {**mesh, "Problem/Initial value": "x*x", "Problem/Dirichlet boundaries": "left",
                "Problem/Neumann value": "sin(t)", "Output/Final state": "true", "Time/End": 0.2}
    checked = run(settings, ranks=ranks, program="resolvent_debug")
    assert largest_difference(checked, run(settings, ranks=ranks)) < 1e-3


def plot(folder, status=0):
    environment = {name: value for name, value in os.environ.items() if name != "DISPLAY"}
    process = subprocess.run([BUILD / "resolvent-plot", folder], env=environment, text=True,
                             capture_output=True)
    assert process.returncode == status and "Traceback" not in process.stderr, process.stderr
    return process


@pytest.mark.slow
def test_picture_shows_the_sign_of_the_field(run):
    results = run({"Problem/Initial value": "cos(pi*x)", "Time/Output interval": 0.25}, ranks=2)
    plot(results.folder)
    animation = Image.open(results.folder / "solution.gif")
    assert animation.n_frames == 5
    for frame, left_is_red in ((0, True), (4, False)):
        animation.seek(frame)
        pixels = np.asarray(animation.convert("RGB"), dtype=int)
        red, _, blue = pixels[pixels.shape[0] // 2, pixels.shape[1] // 4]
        assert abs(red - blue) > 40 and (red > blue) == left_is_red


@pytest.mark.slow
@pytest.mark.parametrize("settings, base, names", [
    ({}, DATA / "rod.prm", ["solution.png", "probes.svg", "history.png"]),
    ({**CUBE, "Problem/Equation": "schroedinger", "Problem/Initial value": "x"}, None,
     ["solution.png"]),
    ({"Study/Refinements": 0}, ROOT / "prm/paper/figure2.prm", ["errors.svg", "errors.png"]),
    ({"Study/Refinements": 0}, ROOT / "prm/paper/figure3.prm", ["work.svg", "work.png"]),
    ({"Study/Refinements": "0, 1"}, ROOT / "prm/slit_refinement.prm", ["refinement.svg"]),
    ({**BLOCK, "Output/Fluxes": "true"}, None, ["solution.png", "probes.png", "quantities.png"]),
    ({**BLOCK, **CUBE, "Problem/Source": "[0, 0, 1]", "Output/Probes": "1, 1, 1",
      "Study/Type": "modes"}, None, ["solution.png"]),
    ({**BLOCK, "Study/Type": "frequency", "Study/Frequencies": "linear(0, 1, 50)"}, None,
     ["frequency.png", "frequency.svg"]),
    ({"Study/Type": "modes"}, None, ["solution.png"])])
def test_every_kind_of_result_is_drawn(run, settings, base, names):
    folder = run(settings, base).folder
    plot(folder)
    for name in names:
        if name.endswith(".png"):
            assert np.asarray(Image.open(folder / name).convert("L")).std() > 10
        else:
            assert ("<!-- paper -->" in (folder / name).read_text()) == ("paper" in str(base))


@pytest.mark.slow
def test_a_body_is_drawn_bent_the_way_of_its_load(run):
    def drop_of_the_free_end(load):
        folder = run({**BLOCK, "Mesh/Upper corner": "8, 1", "Mesh/Cells": "16, 2",
                      "Study/Type": "steady", "Problem/Source": f"[0, {load}]"}).folder
        plot(folder)
        pixels = np.asarray(Image.open(folder / "solution.png").convert("RGB"), dtype=int)
        rows, columns = np.nonzero(np.ptp(pixels[:, :pixels.shape[1] * 2 // 3], axis=2) > 40)
        return rows[columns > columns.max() - 10].mean() - rows[columns < columns.min() + 10].mean()

    assert drop_of_the_free_end(-1e-9) > 3 > -3 > drop_of_the_free_end(1e-9)


def test_plotting_a_damaged_folder_is_an_error(run, tmp_path):
    assert "no such folder" in plot(tmp_path / "absent", 2).stderr
    results = run({}, DATA / "rod.prm")
    results.index()[0][1].write_text("<VTKFile")
    assert "solution-0000.vtu" in plot(results.folder, 2).stderr
