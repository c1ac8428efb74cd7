"""The program and the library, away from the checkout, and the generated reference."""

import json
import re
import shutil
import subprocess
import sys

import pytest

from program import BUILD, ROOT, command


def call(*words, **options):
    process = subprocess.run([str(word) for word in words], capture_output=True, text=True,
                             **options)
    assert process.returncode == 0, process.stdout + process.stderr
    return process.stdout


def assert_runs_the_slit_wave(prefix, scratch):
    case = prefix / "share/resolvent/prm/slit_wave.prm"
    call(prefix / "bin/resolvent", case, "--set", "Time/Output interval=0", cwd=scratch)
    summary = json.loads((scratch / "output/slit_wave/summary.json").read_text())
    assert summary["dofs"] == 16032 and summary["error_bound"] <= 1e-4
    assert "solution.png" in call(prefix / "bin/resolvent-plot", "output/slit_wave", cwd=scratch)
    assert str(prefix) in call("ldd", prefix / "bin/resolvent")


def assert_example_works(source, build, *options):
    call("cmake", "-S", source, "-B", build, "-G", "Ninja", "-DCMAKE_BUILD_TYPE=Release", *options)
    call("cmake", "--build", build)
    printed = call(build / "heat")
    errors = [float(error) for error in re.findall(r"L2 error (\S+)", printed)]
    assert len(errors) == 3 and max(errors) < 1e-4, printed
    assert float(printed.split()[-1]) <= 1e-8


def test_installed_program_and_package(tmp_path):
    prefix = tmp_path / "prefix"
    call("cmake", "--install", BUILD, "--prefix", prefix)
    assert_runs_the_slit_wave(prefix, tmp_path)
    assert_example_works(prefix / "share/resolvent/examples/heat", tmp_path / "example",
                         f"-DCMAKE_PREFIX_PATH={prefix}")


def test_debian_package(tmp_path):
    if not shutil.which("dpkg-shlibdeps"):
        pytest.skip("this is not Debian")
    call("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", tmp_path)
    package, = tmp_path.glob("*.deb")
    assert "libdeal.ii" in call("dpkg-deb", "--field", package, "Depends")
    call("dpkg-deb", "--extract", package, tmp_path / "root")
    assert_runs_the_slit_wave(tmp_path / "root/usr", tmp_path)


def test_fetch_content_from_a_git_url(tmp_path):
    if not (ROOT / ".git").exists():
        pytest.skip("this is not a git checkout")
    source = shutil.copytree(ROOT / "examples/heat", tmp_path / "user")
    commit = call("git", "-C", ROOT, "rev-parse", "HEAD").strip()
    lists = source / "CMakeLists.txt"
    lists.write_text(lists.read_text().replace("find_package(resolvent REQUIRED)", f"""
        include(FetchContent)
        FetchContent_Declare(resolvent GIT_REPOSITORY {ROOT.as_uri()} GIT_TAG {commit})
        FetchContent_MakeAvailable(resolvent)"""))
    assert_example_works(source, tmp_path / "build", "-DRESOLVENT_BUILD_PROGRAM=OFF")


def test_parameter_reference_is_current(run, tmp_path):
    defaults = call(*command("--print-parameters"))
    generated = call(sys.executable, ROOT / "scripts/parameter_reference.py", input=defaults)
    assert generated == (ROOT / "docs/parameters.md").read_text(), \
        "regenerate it as scripts/parameter_reference.py says"
    (tmp_path / "defaults.prm").write_text(defaults)
    assert run({}, "defaults.prm")["dofs"] == 17 * 17


def test_links_in_the_manual_lead_somewhere():
    for page in [ROOT / "README.md", *(ROOT / "docs").rglob("*.md")]:
        for target in re.findall(r"\]\((?!http)([^)#]+)", page.read_text()):
            assert (page.parent / target).exists(), (page, target)
