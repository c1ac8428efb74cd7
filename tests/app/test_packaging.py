"""The program and the library, away from the checkout, and the generated reference."""

import json
import os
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
    packages = str(prefix / "lib/python3/dist-packages")
    library = assert_runs_the_python_manual(sys.executable, scratch, PYTHONPATH=packages)
    assert str(prefix) in library
    call(sys.executable, "-c", f"import resolvent; resolvent.run('{case.parent}/chain.prm')",
         cwd=scratch, env={**os.environ, "PYTHONPATH": packages})


def assert_runs_the_python_manual(python, scratch, **environment):
    """Returns where the library has come from."""
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / "docs/python.md").read_text(), re.DOTALL)
    printed = call(python, "-c", "".join(blocks) + "print(open('/proc/self/maps').read())",
                   cwd=scratch, env={**os.environ, **environment}).splitlines()
    peak, bound, _ = map(float, printed[0].split())
    assert peak == pytest.approx(0.14668, abs=1e-4) and bound <= 1e-8
    assert float(printed[2].split()[0]) == pytest.approx(0.5, abs=0.01)
    assert float(printed[3]) == pytest.approx(1, abs=1e-6)
    return next(line.split()[-1] for line in printed if "libresolvent" in line)


def configure(source, build, *options):
    options += ("-DCMAKE_CXX_COMPILER_LAUNCHER=ccache",) * bool(shutil.which("ccache"))
    options += ("-DCMAKE_EXE_LINKER_FLAGS=-fuse-ld=mold",) * bool(shutil.which("mold"))
    call("cmake", "-S", source, "-B", build, "-G", "Ninja", "-DCMAKE_BUILD_TYPE=Release", *options)


def assert_example_works(source, build, *options):
    configure(source, build, *options)
    # With relative paths, the compiler's cache serves the next run of the tests.
    call("cmake", "--build", build, "--parallel", 2,
         env={**os.environ, "CCACHE_BASEDIR": str(build.parent), "CCACHE_NOHASHDIR": "1"})
    printed = call(build / "heat")
    errors = [float(error) for error in re.findall(r"L2 error (\S+)", printed)]
    assert len(errors) == 3 and max(errors) < 1e-4, printed
    assert float(printed.split()[-1]) <= 1e-8


@pytest.mark.slow
def test_installed_program_and_package(tmp_path):
    prefix = tmp_path / "prefix"
    call("cmake", "--install", BUILD, "--prefix", prefix)
    assert_runs_the_slit_wave(prefix, tmp_path)
    assert_example_works(prefix / "share/resolvent/examples/heat", tmp_path / "example",
                         f"-DCMAKE_PREFIX_PATH={prefix}")


@pytest.mark.slow
def test_debian_package(tmp_path):
    if not shutil.which("dpkg-shlibdeps"):
        pytest.skip("this is not Debian")
    call("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", tmp_path)
    package, = tmp_path.glob("*.deb")
    assert "libdeal.ii" in call("dpkg-deb", "--field", package, "Depends")
    call("dpkg-deb", "--extract", package, tmp_path / "root")
    assert_runs_the_slit_wave(tmp_path / "root/usr", tmp_path)


@pytest.mark.slow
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
    configure(source, tmp_path / "build", "-DRESOLVENT_BUILD_PROGRAM=OFF")
    commands = call("ninja", "-C", tmp_path / "build", "-t", "commands", "resolvent_library")
    assert " -O2 " in commands.splitlines()[0]
    # This level compiles soonest.
    assert_example_works(source, tmp_path / "build", "-DCMAKE_CXX_FLAGS_RELEASE=-Og -DNDEBUG")


@pytest.mark.slow
@pytest.mark.parametrize("source", [ROOT, f"git+{ROOT.as_uri()}"])
def test_pip_installs_without_a_network(tmp_path, source):
    if source != ROOT and not (ROOT / ".git").exists():
        pytest.skip("this is not a git checkout")
    call(sys.executable, "-m", "venv", "--system-site-packages", tmp_path / "venv")
    python = tmp_path / "venv/bin/python"
    call(python, "-m", "pip", "install", "--no-index", "--no-cache-dir", source, cwd=tmp_path)
    assert str(tmp_path) in assert_runs_the_python_manual(python, tmp_path)
    versions = call(python, "-c", "import importlib.metadata as m, resolvent\n"
                    "print(m.version('resolvent'), resolvent.__version__)", cwd=tmp_path).split()
    assert set(versions) == {call(*command("--version")).split()[-1]}


def test_parameter_reference_is_current(run, tmp_path):
    defaults = call(*command("--print-parameters"))
    generated = call(sys.executable, ROOT / "scripts/parameter_reference.py", input=defaults)
    assert generated == (ROOT / "docs/parameters.md").read_text(), \
        "regenerate it as scripts/parameter_reference.py says"
    (tmp_path / "defaults.prm").write_text(defaults)
    assert run({}, "defaults.prm")["dofs"] == 17 * 17


def test_links_in_the_manual_lead_somewhere():
    for page in [ROOT / "README.md", *(ROOT / "docs").rglob("*.md")]:
        prose = re.sub(r"```.*?```", "", page.read_text(), flags=re.DOTALL)
        for target in re.findall(r"\]\((?!http)([^)#]+)", prose):
            assert (page.parent / target).exists(), (page, target)
