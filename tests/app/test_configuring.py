"""What CMake says of dependencies, and where the version stands."""

import os
import re
import subprocess

import pytest

from program import BUILD, ROOT, command


def refusal(tmp_path, *options, **environment):
    process = subprocess.run(["cmake", "-S", ROOT, "-B", tmp_path / "build", *options],
                             capture_output=True, text=True, env={**os.environ, **environment})
    assert process.returncode != 0 and process.stderr.count("CMake Error") == 1, process.stderr
    return process.stderr


def cached(name):
    return re.search(f"^{name}:.*?=(.*)$", (BUILD / "CMakeCache.txt").read_text(), re.M)[1]


def test_all_missing_dependencies_are_named_with_their_packages(tmp_path):
    packages = {"deal.II": "libdeal.ii-dev", "MPI": "libopenmpi-dev", "Eigen3": "libeigen3-dev",
                "LAPACK": "liblapack-dev", "TBB": "libtbb-dev", "ZLIB": "zlib1g-dev",
                "nlohmann_json": "nlohmann-json3-dev", "GTest": "libgtest-dev"}
    libraries = {"LAPACKE": "liblapacke-dev", "hypre": "libhypre-dev", "MUMPS": "libmumps-dev",
                 "SuiteSparse": "libsuitesparse-dev", "Trilinos": "trilinos-all-dev",
                 "Boost": "libboost-math-dev", "FFTW": "libfftw3-dev",
                 "muParser": "libmuparser-dev"}
    message = refusal(tmp_path, "-DRESOLVENT_BUILD_TESTS=ON",
                      *(f"-DCMAKE_DISABLE_FIND_PACKAGE_{name}=ON" for name in packages),
                      *(f"-DRESOLVENT_{name.lower()}_INCLUDE={tmp_path}" for name in libraries))
    advised = re.search("apt-get install (.*)", message)[1].split()
    for name, package in {**packages, **libraries}.items():
        assert re.search(rf"{name}.* is missing.*\({package}\)", message) and package in advised


@pytest.mark.slow
def test_old_dependencies_are_named_with_both_versions(tmp_path):
    for name, text in {"muParser.h": "",
                       "muParserDef.h": 'ParserVersion = string_type(_T("2.3.2"));',
                       "HYPRE_parcsr_ls.h": "",
                       "HYPRE_config.h": '#define HYPRE_RELEASE_VERSION "2.18.2"',
                       "deal.IIConfig.cmake": "",
                       "deal.IIConfigVersion.cmake": "set(PACKAGE_VERSION 9.3.2)"}.items():
        (tmp_path / name).write_text(text + "\n")
    message = refusal(tmp_path, f"-DRESOLVENT_muparser_INCLUDE={tmp_path}",
                      f"-DRESOLVENT_hypre_INCLUDE={tmp_path}", f"-DDEAL_II_DIR={tmp_path}",
                      f"-DCMAKE_IGNORE_PATH={cached('deal.II_DIR')}")
    assert "muParser 2.3.3 is needed, and this is 2.3.2 (libmuparser-dev)" in message
    assert "hypre 2.20 is needed, and this is 2.18.2 (libhypre-dev)" in message
    assert "deal.II 9.4 is needed, and this is 9.3.2 (libdeal.ii-dev)" in message


def test_a_missing_compiler_is_named(tmp_path):
    assert "A C++ compiler is missing (g++)" in refusal(tmp_path, CXX=str(tmp_path / "none"))


def test_the_version_stands_in_one_file():
    import resolvent
    version = subprocess.check_output(command("--version"), text=True).split()[-1]
    assert version == resolvent.__version__ == cached("CMAKE_PROJECT_VERSION")
    if not (ROOT / ".git").exists():
        pytest.skip("this is not a git checkout")
    holders = subprocess.check_output(
        ["git", "grep", "-lE", f"(^|[^0-9.]){re.escape(version)}([^0-9.]|$)"], cwd=ROOT, text=True)
    assert holders.split() == ["python/resolvent/_version.py"]
