"""Runs clang-tidy on the C++ that has changed since a commit: tidy.py BUILD [COMMIT]

Nearly all of its time goes into the headers of Eigen and the standard library, so the files of a
folder are checked as one translation unit.
"""

import json
import os
import shlex
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path


def git_files(*arguments: str) -> set[Path]:
    listing = subprocess.run(["git", *arguments, "-z"], check=True, capture_output=True, text=True)
    return {Path(name) for name in listing.stdout.split("\0") if name.endswith((".cc", ".h"))}


def with_includers(changed: set[Path], sources: set[Path]) -> set[Path]:
    """A header is checked through the files that include it."""
    names = ["/".join(path.parts[-2:]) for path in changed if path.suffix == ".h"]
    more = {path for path in sources - changed if any(name in path.read_text() for name in names)}
    return with_includers(changed | more, sources) if more else changed


def include_flags(build: Path) -> list[str]:
    """Those of all targets together."""
    flags: dict[str, None] = {}
    for entry in json.loads((build / "compile_commands.json").read_text()):
        words = shlex.split(entry["command"].replace("-isystem ", "-isystem"))
        flags.update((word, None) for word in words if word.startswith(("-I", "-isystem", "-D")))
    return [flag for flag in flags if flag != "-DDEBUG"]


def check(unit: Path, files: list[Path], flags: list[str]) -> bool:
    unit.write_text("".join(f'#include "{path.resolve()}" // NOLINT\n' for path in sorted(files)))
    result = subprocess.run(
        ["clang-tidy", "--quiet", f"--header-filter={Path.cwd()}/", "--config-file=.clang-tidy",
         str(unit), "--", "-std=c++17", "-fopenmp-simd", "-Wall", "-Wextra", *flags],
        capture_output=True, text=True)
    print(f"clang-tidy {unit.stem}: {'ok' if result.returncode == 0 else 'FAILED'}", flush=True)
    if result.returncode != 0:
        print(result.stdout + result.stderr, flush=True)
    return result.returncode == 0


def main() -> int:
    build = Path(sys.argv[1])
    untracked = git_files("ls-files", "--others", "--exclude-standard")
    sources = {path for path in git_files("ls-files") | untracked if path.exists()}
    if len(sys.argv) > 2:
        changed = git_files("diff", "--name-only", sys.argv[2]) | untracked
        sources = with_includers(changed & sources, sources)
    units: dict[Path, list[Path]] = {}
    for path in sorted(sources):
        if path.suffix == ".cc":
            name = "-".join(path.parent.parts[:2]) + (".deal" if ".deal" in path.suffixes else "")
            units.setdefault(build / f"{name}.cc", []).append(path)
    flags = include_flags(build)
    with ThreadPoolExecutor(min(os.cpu_count() or 1, 4)) as pool:
        return int(not all(list(pool.map(lambda unit: check(unit, units[unit], flags), units))))


if __name__ == "__main__":
    sys.exit(main())
