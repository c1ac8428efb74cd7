"""The slit wave by NumPy alone: its own linear elements, and a Chebyshev series in SciPy."""

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.linalg import eigsh, splu
from scipy.special import jv
from vtkmodules.util.numpy_support import vtk_to_numpy

from program import point_array


class SlitReference:
    def __init__(self, grid):
        points = vtk_to_numpy(grid.GetPoints().GetData())[:, :2]
        cells = vtk_to_numpy(grid.GetCells().GetData()).reshape(-1, 4)[:, 1:]
        edges = points[np.roll(cells, 1, axis=1)] - points[np.roll(cells, -1, axis=1)]
        areas = np.abs(np.linalg.det(edges[:, :2]))[:, None, None] / 2
        places = (np.repeat(cells, 3, axis=1).ravel(), np.tile(cells, 3).ravel())
        self.mass = coo_matrix(((areas * (1 + np.eye(3)) / 12).ravel(), places)).tocsc()
        slopes = edges @ edges.transpose(0, 2, 1) / (4 * areas)
        self.stiffness = coo_matrix((slopes.ravel(), places)).tocsc() + self.mass
        self.solve_mass = splu(self.mass).solve
        self.radius = 1.05 * np.sqrt(eigsh(self.stiffness, 1, self.mass, tol=1e-3)[0][0])

    @staticmethod
    def state(grid):
        return np.array([point_array(grid, "u"), point_array(grid, "v")])

    def norm(self, y):
        return np.sqrt(y[0] @ self.stiffness @ y[0] + y[1] @ self.mass @ y[1])

    def advance(self, y, time):
        def scaled(x):
            return np.array([x[1], -self.solve_mass(self.stiffness @ x[0])]) / self.radius

        x = self.radius * time
        previous, current = y, scaled(y)
        total = jv(0, x) * y
        for k in range(1, int(x + 12 * x**(1 / 3) + 20)):
            total = total + 2 * jv(k, x) * current
            previous, current = current, 2 * scaled(current) + previous
        return total
