"""Meshes from Gmsh, and their measure as the program sees it."""

import subprocess

from program import DATA

VOLUME = DATA / "files/volume.prm"


def mesh_from(folder, geometry, *flags, name="mesh.msh"):
    script = folder / "geometry.geo"
    script.write_text(geometry + "\n")
    subprocess.run(["gmsh", "-3", script, "-o", folder / name, *map(str, flags)], check=True,
                   capture_output=True)
    return folder / name


def integral(run, mesh, of=1, settings=(), ranks=1):
    results = run({"Mesh/File": mesh, "Problem/Initial value": of, "Time/End": 0, **dict(settings)},
                  VOLUME, ranks=ranks)
    return float(results.table("history.csv")[0]["integral"])


def steady(run, settings, **options):
    return run({"Problem/Equation": "heat", "Study/Type": "steady", **settings}, **options)
