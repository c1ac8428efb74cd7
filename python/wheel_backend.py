"""Builds the wheel for pip with CMake. It needs no package of its own, and so no network."""

import base64
import hashlib
import os
import re
import runpy
import shutil
import subprocess
import sys
import sysconfig
import tempfile
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
# The bytes that one compiler takes.
MEMORY_OF_JOB = 2e9


def project() -> dict[str, str]:
    """The keys of pyproject.toml that hold one string, and the version."""
    keys = dict(re.findall(r'^([\w-]+) = "(.*)"$', (ROOT / "pyproject.toml").read_text(), re.M))
    version = runpy.run_path(str(ROOT / "python/resolvent/_version.py"))["__version__"]
    return {**keys, "version": version}


def compile_into(staged: Path, build: Path) -> None:
    if not shutil.which("cmake"):
        raise SystemExit("CMake is missing; on Debian, scripts/install-packages run adds it")
    options = ["-DRESOLVENT_BUILD_PROGRAM=OFF", "-DRESOLVENT_REQUIRE_PYTHON=ON",
               f"-DPython_EXECUTABLE={sys.executable}"]
    options += ["-G", "Ninja"] if shutil.which("ninja") else []
    options += ["-DCMAKE_CXX_COMPILER_LAUNCHER=ccache"] if shutil.which("ccache") else []
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    jobs = max(min(os.cpu_count() or 1, int(memory / MEMORY_OF_JOB)), 1)
    for arguments in (["-S", str(ROOT), "-B", str(build), *options],
                      ["--build", str(build), "--parallel", str(jobs)],
                      ["--install", str(build), "--component", "wheel", "--prefix", str(staged)]):
        if subprocess.call(["cmake", *arguments], env={**os.environ, "CCACHE_BASEDIR": str(ROOT)}):
            raise SystemExit("CMake has failed; on Debian, scripts/install-packages run installs "
                             "all that it needs")


def build_wheel(wheel_directory: str, config_settings: object = None,
                metadata_directory: object = None) -> str:
    facts = project()
    python = f"cp{sys.version_info.major}{sys.version_info.minor}"
    tag = f"{python}-{python}-{re.sub('[-.]', '_', sysconfig.get_platform())}"
    stem = f"{facts['name']}-{facts['version']}"
    # Beside build/, the compiler's cache of that folder serves this one too.
    place = ROOT if os.access(ROOT, os.W_OK) else None
    with tempfile.TemporaryDirectory(prefix="build-wheel-", dir=place) as build:
        staged = Path(build, "staged")
        compile_into(staged, Path(build))
        files = {path.relative_to(staged).as_posix(): path.read_bytes()
                 for path in sorted(staged.rglob("*")) if path.is_file()}
    files[f"{stem}.dist-info/METADATA"] = (
        f"Metadata-Version: 2.1\nName: {facts['name']}\nVersion: {facts['version']}\n"
        f"Summary: {facts['description']}\nRequires-Python: {facts['requires-python']}\n"
        "Requires-Dist: numpy\nRequires-Dist: scipy>=1.9\n").encode()
    files[f"{stem}.dist-info/WHEEL"] = \
        f"Wheel-Version: 1.0\nGenerator: resolvent\nRoot-Is-Purelib: false\nTag: {tag}\n".encode()
    record = "".join(f"{name},sha256={digest(content)},{len(content)}\n"
                     for name, content in files.items())
    files[f"{stem}.dist-info/RECORD"] = f"{record}{stem}.dist-info/RECORD,,\n".encode()
    wheel = f"{stem}-{tag}.whl"
    with zipfile.ZipFile(Path(wheel_directory, wheel), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return wheel


def digest(content: bytes) -> str:
    return base64.urlsafe_b64encode(hashlib.sha256(content).digest()).rstrip(b"=").decode()
