"""The rules of docs/developing.md on what a folder may know, and on the quick run."""

import re
import subprocess
import sys

from program import ROOT

# Each file of the source, with the top folder that it is in.
SOURCES = {path: path.relative_to(ROOT).parts[1] for path in sorted(ROOT.glob("source/*/**/*.*"))}
FOLDERS = re.findall(r"^\| `(\w+)/` \|", (ROOT / "docs/developing.md").read_text(), re.MULTILINE)


def test_a_folder_includes_only_those_before_it():
    assert set(FOLDERS) == set(SOURCES.values())
    for path, home in SOURCES.items():
        for folder in re.findall(r'#include "(\w+)/', path.read_text()):
            assert FOLDERS.index(folder) <= FOLDERS.index(home), (path, folder)


def test_only_equations_asks_which_equation_runs():
    asking = {home for path, home in SOURCES.items()
              if re.search(r"([!=]=|case) Equation::", path.read_text())}
    assert asking == {"equations"}


def test_only_physics_knows_a_form_by_its_keys():
    for path, home in SOURCES.items():
        if home != "physics":
            assert not re.search(r'keys\.at\("|"physics/\w+/', path.read_text()), path


def test_the_quick_run_leaves_out_no_folder():
    listed = subprocess.check_output([sys.executable, "-m", "pytest", "--quick", "--collect-only"],
                                     cwd=ROOT, text=True)
    assert set(re.findall(r"^tests/(\w+)/", listed, re.MULTILINE)) == \
        {path.parent.name for path in ROOT.glob("tests/*/test_*.py")}
