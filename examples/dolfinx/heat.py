"""A hot spot spreads in a plate, with matrices from DOLFINx: heat.py [CELLS [STEPS]]

It compares Resolvent with a Crank-Nicolson loop on DOLFINx's own vectors and solvers.
"""

import sys
import time
from typing import Any

import numpy as np
import ufl
from dolfinx import fem, mesh
from dolfinx.fem.petsc import assemble_matrix
from mpi4py import MPI
from petsc4py import PETSc
from scipy.sparse import csr_matrix

import resolvent

CELLS = int(sys.argv[1]) if len(sys.argv) > 1 else 200
STEPS = int(sys.argv[2]) if len(sys.argv) > 2 else 2000
END = 0.02

plate = mesh.create_unit_square(MPI.COMM_SELF, CELLS, CELLS)
# DOLFINx has the first name from version 0.7 on.
space = getattr(fem, "functionspace", fem.FunctionSpace)(plate, ("Lagrange", 1))
u, v = ufl.TrialFunction(space), ufl.TestFunction(space)
start = fem.Function(space)
start.interpolate(lambda x: np.exp(-200 * ((x[0] - 0.3)**2 + (x[1] - 0.4)**2)))


def assemble(form: Any) -> Any:
    matrix = assemble_matrix(fem.form(form))
    matrix.assemble()
    return matrix


mass, stiffness = assemble(u * v * ufl.dx), assemble(ufl.dot(ufl.grad(u), ufl.grad(v)) * ufl.dx)

began = time.perf_counter()
M, K = (csr_matrix(matrix.getValuesCSR()[::-1]) for matrix in (mass, stiffness))
result = resolvent.Propagator("heat", M, K).evolve(start.x.array, [END], tolerance=1e-8)
print(f"Resolvent: {time.perf_counter() - began:.2f} s, {result.solves} solves, "
      f"error bound {result.error_bound:.1e}")

began = time.perf_counter()
explicit = mass - END / STEPS / 2 * stiffness
solver = PETSc.KSP().create(plate.comm)
solver.setOperators(mass + END / STEPS / 2 * stiffness)
solver.setType("preonly")
solver.getPC().setType("cholesky")
solver.getPC().setFactorOrdering("nd")
state, load = mass.createVecs()
state.array = start.x.array
for _ in range(STEPS):
    explicit.mult(state, load)
    solver.solve(load, state)
print(f"Crank-Nicolson: {time.perf_counter() - began:.2f} s, {STEPS} steps")

difference = state.array - result.states[0]
print(f"relative difference {np.sqrt(difference @ M @ difference) / result.reference_norm:.1e}")
