"""The rules of docs/developing.md on what a folder may know, and on the quick run."""

import re
import subprocess
import sys

from program import ROOT

SOURCES = sorted((ROOT / "source").glob("*/*"))
FOLDERS = re.findall(r"^\| `(\w+)/` \|", (ROOT / "docs/developing.md").read_text(), re.MULTILINE)


def test_a_folder_includes_only_those_before_it():
    assert set(FOLDERS) == {path.parent.name for path in SOURCES}
    for path in SOURCES:
        for folder in re.findall(r'#include "(\w+)/', path.read_text()):
            assert FOLDERS.index(folder) <= FOLDERS.index(path.parent.name), (path, folder)


def test_only_equations_asks_which_equation_runs():
    asking = {path.parent.name for path in SOURCES
              if re.search(r"([!=]=|case) Equation::", path.read_text())}
    assert asking == {"equations"}


def test_the_quick_run_leaves_out_no_folder():
    listed = subprocess.check_output([sys.executable, "-m", "pytest", "--quick", "--collect-only"],
                                     cwd=ROOT, text=True)
    assert set(re.findall(r"^tests/(\w+)/", listed, re.MULTILINE)) == \
        {path.parent.name for path in ROOT.glob("tests/*/test_*.py")}
