"""Runs the benchmark and prints its tables in Markdown; each run goes to standard error."""

import argparse
import subprocess
import tempfile
from pathlib import Path

from contest import Contest, json_output
from scaling import scaling_table
from workloads import ROOT, workloads


def main() -> None:
    parser = argparse.ArgumentParser(prog="benchmarks/run", description=__doc__)
    parser.add_argument("size", choices=["quick", "full"])
    parser.add_argument("parts", nargs="*",
                        help="of A, A2, B, B2, C2, C3, D, scaling, bandwidth; all by default")
    parser.add_argument("--limit", type=float, default=600, help="seconds for one run")
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_intermixed_args()
    full = arguments.size == "full"

    def wanted(part: str) -> bool:
        return not arguments.parts or part in arguments.parts

    with tempfile.TemporaryDirectory() as folder:
        mesh = Path(folder) / "graded.msh"
        coarser = [] if full else ["-setnumber", "h", "0.08", "-setnumber", "hmin", "1e-3"]
        subprocess.run(["gmsh", "-2", str(ROOT / "meshes/slit_graded.geo"), "-o", str(mesh),
                        *coarser], check=True, capture_output=True)
        for workload in workloads(mesh, full):
            if wanted(workload.name):
                contest = Contest(workload, Path(folder), arguments.limit)
                print(contest.table(arguments.repeats) + "\n", flush=True)
    if wanted("scaling"):
        print(scaling_table(full, arguments.repeats) + "\n", flush=True)
    if wanted("bandwidth"):
        rates = json_output([ROOT / "build/contender", "bandwidth"])
        print(f"One sweep of the smoother moves {rates['smoother'] / 1e9:.1f} GB/s, and x += a b "
              f"{rates['triad'] / 1e9:.1f} GB/s.")


if __name__ == "__main__":
    main()
