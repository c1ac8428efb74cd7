"""Mistakes get one clear message; files as people save them get the clean file's result."""

import os
import resource
import subprocess

import pytest

from program import DATA, ROOT, SLIT_WAVE, command, largest_difference

ROD = DATA / "rod.prm"
MIXED = {"Mesh/File": DATA / "two_materials_41.msh"}


@pytest.mark.parametrize("ranks", [1, 2])
@pytest.mark.parametrize("settings, words", [
    ({"Mesh/File": "absent.msh"}, ["Mesh/File", "absent.msh", "No such file"]),
    ({"Solver/Tolerence": 1}, [".prm:2:", "did you mean 'Tolerance'"]),
    ({"Problem/Initial value": "sin(x"}, [".prm:2:", "Problem/Initial value", "parenthesis"]),
    ({"Problem/Initial value": "sqrt(0.9 - y)"}, ["Problem/Initial value", "not finite at"]),
    ({"Problem/Density": "0.9 - y"}, ["Problem/Density", "must be positive"]),
    ({"Output/Probes": "0.5, 0.5; 2, 0"}, ["Output/Probes", "'2, 0' is outside"]),
])
def test_mistakes_on_any_number_of_ranks(run, settings, words, ranks):
    message = run(settings, ranks=ranks, status=2, timeout=30).message()
    assert all(word in message for word in words), message


@pytest.mark.parametrize("settings, words", [
    ({"Time/Tolerance": 1}, "belongs in subsection Solver"),
    ({"Mesch/File": 1}, "did you mean 'Mesh'"),
    ({"Problem/Equation": "waves"}, "did you mean 'wave'"),
    ({"Time/End": "0,5"}, "decimal comma"),
    ({"Problem/Reaction": "0,5*x"}, "decimal comma"),
    ({"Problem/Constants": "a=0,5"}, "decimal comma"),
    ({"Output/Probes": "0,5, 0,5"}, "decimal points"),
    ({"Time/End": -1}, "Time/End"),
    ({"Mesh/Refinements": 1.5}, "whole number"),
    ({"Problem/Density": "1 + t"}, "only in the heat equation"),
    ({"Problem/Damping": "1 + t"}, "unknown name 't'"),
    ({"Problem/Source": "sqr(x)"}, "did you mean 'sqrt'"),
    ({"Problem/Reaction": -1, "Problem/Initial value": 1}, "energy negative"),
    ({"Problem/Equation": "heat", "Problem/Initial velocity": 1}, "only the wave equation"),
    ({"Problem/Normalize": "true"}, "norm 0"),
    ({"Problem/Dirichlet value": 1}, "no effect"),
    ({**MIXED, "Problem/Dirichlet boundaries": "lft"}, "'left' (1), 'right side' (2), 'ends' (3)"),
    ({**MIXED, "Problem/Dirichlet boundaries": "left", "Problem/Robin boundaries": "ends"},
     "another condition"),
    ({**MIXED, "Problem/Density": "soft: 1"}, "no value for material 'hard'"),
    ({**MIXED, "Mesh/Degree": 3}, "degree 1 or 2"),
    ({**MIXED, "Mesh/Grading": 1}, "cannot be graded"),
    ({"Time/Output interval": 1e-9}, "the limit is 10000"),
    ({"Problem/Discretization": "fourier", **MIXED}, "needs Problem/Discretization"),
    ({"Problem/Discretization": "finite differences"}, "Dirichlet boundaries"),
])
@pytest.mark.parametrize("flags", [[], ["--check"]])
def test_mistakes_are_named(run, settings, words, flags):
    assert words in run(settings, flags=flags, status=2, timeout=30).message()


@pytest.mark.parametrize("arguments, words", [
    ([], "name a parameter file"), (["absent.prm"], "absent.prm: cannot read"),
    ([ROD, "--outpt", "x"], "did you mean '--output'"), ([ROD, "--set", "End=1"], "Section/Key"),
    ([ROD, "--set"], "needs a value"), (["/dev/zero"], "device"), (["."], "folder")])
def test_bad_command_lines(arguments, words):
    process = subprocess.run(command(*arguments), capture_output=True, text=True, timeout=30)
    assert process.returncode == 2 and words in process.stderr


@pytest.mark.parametrize("ranks", [1, 2])
def test_missing_parameter_file_and_unwritable_folder(run, tmp_path, ranks):
    assert "absent.prm" in run({}, "absent.prm", ranks=ranks, status=2).message()
    (tmp_path / "file").touch()
    message = run({}, ROD, folder=tmp_path / "file/out", ranks=ranks, status=1).message()
    assert "file/out: cannot write" in message and "--output" in message


@pytest.mark.parametrize("settings, status", [
    ({"Solver/Tolerance": 1e-20}, "tolerance_not_reached"),
    ({"Solver/Dimension": 3}, "tolerance_not_reached"),
    ({"Problem/Reaction": -1}, "not_dissipative"),
    ({"Time/End": 1e9, "Time/Output interval": 0}, "work_limit"),
    ({"Solver/Method": "leapfrog", "Solver/Step": 0.1}, "not_finite")])
def test_a_failed_computation_is_no_success(run, settings, status):
    results = run({"Mesh/Refinements": 2, **settings}, SLIT_WAVE, status=1, timeout=60)
    assert "slit_wave.prm" in results.message()
    assert not (results.folder / "summary.json").exists() or results["status"] == status


def cap_memory():
    resource.setrlimit(resource.RLIMIT_AS, (4 << 30, 4 << 30))


@pytest.mark.parametrize("settings, files, words", [
    ({"Mesh/Refinements": 30}, {}, "Mesh/Refinements"),
    ({"Mesh/Refinements": 9}, {}, "GB"),
    ({"Mesh/Cells": 100000000, "Mesh/Upper corner": "1, 1, 1"}, {}, "the limit is"),
    ({"Study/Type": "refinement", "Study/Refinements": "0, 20"}, {}, "Study/Refinements"),
    ({"Mesh/File": "m"}, {"m": "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n1000000000000\n"},
     "m:5: the header claims 1000000000000 nodes"),
    ({"Mesh/File": "m"},
     {"m": "$MeshFormat\n4.1 0 8\n$EndMeshFormat\n$Nodes\n0 1000000000000 1 1\n"},
     "claims 1000000000000 nodes"),
    ({"Problem/Discretization": "matrices", "Matrices/Stiffness": "m"},
     {"m": "%%MatrixMarket matrix coordinate real general\n1000000000 1000000000 1\n1 1 1\n"},
     "GB"),
])
def test_sizes_are_refused_before_they_are_allocated(run, tmp_path, settings, files, words):
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    assert words in run(settings, status=2, timeout=30, preexec_fn=cap_memory).message()


def test_includes_cannot_loop(run, tmp_path):
    (tmp_path / "loop.prm").write_text("include loop.prm\n")
    assert "include itself" in run({}, "loop.prm", status=2).message()


@pytest.mark.slow
def test_files_as_people_save_them(run, tmp_path):
    clean, text = run({}, ROD), ROD.read_text()
    shouted = text.replace("set Equation ", "SET EQUATION ").replace("heat", "Heat")
    for number, content in enumerate([
            text.encode("utf-8-sig"), text.encode("utf-16"), text.encode("utf-16-be"),
            text.encode("latin-1"), text.replace("\n", "\r\n").strip().encode(),
            text.replace(" ", "\t").encode(), text.replace(" ", "\xa0").encode(),
            shouted.replace("subsection Time", "Subsection TIME").encode()]):
        path = tmp_path / f"étude {number}.prm"
        path.write_bytes(content)
        results = run({}, path, env={**os.environ, "LC_ALL": "de_DE.UTF-8"})
        assert largest_difference(clean, results) == 0, content


def test_a_key_set_twice_is_pointed_out(run, tmp_path):
    (tmp_path / "twice.prm").write_text("subsection Time\nset End = 1\nset end = 2\nend\n")
    results = run({}, "twice.prm")
    assert "twice.prm:3: Time/End is set twice" in results.process.stderr
    assert results["time"] == 2


@pytest.mark.parametrize("path", sorted((ROOT / "prm").rglob("*.prm")), ids=lambda path: path.name)
def test_check_accepts_every_shipped_case_and_writes_nothing(run, path):
    results = run({}, path, flags=["--check"])
    assert " dofs" in results.process.stdout and " GB" in results.process.stdout
    assert not results.folder.exists()
