"""Runs the benchmark and prints its tables in Markdown; each run goes to standard error."""

import argparse
import sys
import tempfile
from pathlib import Path

from calculix import SIZES, calculix_table
from contest import Contest, json_output
from everyday import print_everyday_table, problem_names
from parts import VARIANTS, parts_table
from scaling import scaling_table
from starts import print_starts
from workloads import ROOT, workloads


def run_contests(arguments: argparse.Namespace) -> None:
    full = arguments.benchmark != "quick"

    def wanted(part: str) -> bool:
        return not arguments.parts or part in arguments.parts

    with tempfile.TemporaryDirectory() as folder:
        for workload in workloads(Path(folder), full):
            if arguments.benchmark == "parts":
                if wanted(workload.name) and workload.name in VARIANTS:
                    print(parts_table(workload, arguments.repeats) + "\n", flush=True)
            elif wanted(workload.name):
                contest = Contest(workload, Path(folder), arguments.limit or 1800)
                print(contest.table(arguments.repeats) + "\n", flush=True)
        if arguments.benchmark != "parts" and wanted("scaling"):
            print(scaling_table(Path(folder), full, arguments.repeats) + "\n", flush=True)
    if arguments.benchmark != "parts" and wanted("bandwidth"):
        rates = json_output([ROOT / "build/contender", "bandwidth"])
        print(f"One sweep of the smoother moves {rates['smoother'] / 1e9:.1f} GB/s, and x += a b "
              f"{rates['triad'] / 1e9:.1f} GB/s.")


def main() -> None:
    parser = argparse.ArgumentParser(prog="benchmarks/run", description=__doc__)
    parser.add_argument("benchmark",
                        choices=["quick", "full", "parts", "everyday", "starts", "calculix",
                                 "python"])
    parser.add_argument("parts", nargs="*",
                        help="of A, A2, B, B2, C2, C3, D, E, F, G, H, scaling, bandwidth, or for "
                             "everyday of the problems in benchmarks/everyday, or for calculix "
                             "of bracket and fine, or for python of stiff, mild and import; all "
                             "by default")
    parser.add_argument("--limit", type=float, help="seconds for one run: 1800, for everyday 30")
    parser.add_argument("--repeats", type=int, default=3, help="for all but everyday and starts")
    parser.add_argument("--patience", type=float, default=1,
                        help="for everyday: the multiple of auto's time that a rival may take")
    parser.add_argument("--count", type=int, default=2000, help="of the starts")
    arguments = parser.parse_intermixed_args()
    if arguments.benchmark == "everyday":
        known = problem_names()
        if unknown := [name for name in arguments.parts if name not in known]:
            parser.error(f"there is no problem {unknown[0]}; choose from {', '.join(known)}")
        met = print_everyday_table(arguments.parts or known, arguments.limit or 30,
                                   arguments.patience)
        sys.exit(0 if met else 1)
    if arguments.benchmark == "starts":
        sys.exit(0 if print_starts(arguments.count) else 1)
    if arguments.benchmark == "calculix":
        for name in SIZES:
            if name in (arguments.parts or SIZES):
                print(calculix_table(name, arguments.repeats) + "\n", flush=True)
        return
    if arguments.benchmark == "python":
        # Only this part needs the compiled module.
        from python_package import TABLES
        for name, table in TABLES.items():
            if name in (arguments.parts or TABLES):
                print(*table(arguments.repeats), "", sep="\n", flush=True)
        return
    run_contests(arguments)


if __name__ == "__main__":
    main()
