"""Small matrices for the Python package, and their dense solutions."""

import numpy as np
from scipy import sparse
from scipy.linalg import expm


def rod(size, random=None, held=True):
    """M and K of linear elements on the unit interval, uneven if there is a generator."""
    widths = np.ones(size + 1) if random is None else np.exp(random.uniform(-2, 0, size + 1))
    widths /= widths.sum()
    if not held:
        widths[[0, -1]] = 0
    springs = np.divide(1, widths, out=0 * widths, where=widths > 0)
    return (sparse.diags([widths[1:-1] / 6, (widths[:-1] + widths[1:]) / 3, widths[1:-1] / 6],
                         [-1, 0, 1], format="csr"),
            sparse.diags([-springs[1:-1], springs[:-1] + springs[1:], -springs[1:-1]],
                         [-1, 0, 1], format="csr"))


def square(cells):
    _, line = rod(cells)
    return sparse.kronsum(line, line, format="csr") * (cells + 1)


def slope(size):
    return sparse.diags([-0.5, 0.5], [-1, 1], (size, size), format="csr")


def generator(equation, mass, stiffness, damping=None):
    inverse = np.linalg.inv(mass.toarray())
    rates = inverse @ stiffness.toarray()
    if equation != "wave":
        return -rates * (1j if equation == "schroedinger" else 1)
    friction = 0 * rates if damping is None else inverse @ damping.toarray()
    return np.block([[0 * rates, np.eye(len(rates))], [-rates, -friction]])


def exponentials(matrix, vectors, times):
    dense = matrix.toarray() if sparse.issparse(matrix) else np.asarray(matrix)
    return np.array([expm(time * dense) @ vectors for time in times])


def norms(weight, states):
    """Along the second axis."""
    squares = np.einsum("ti...,ij,tj...->t...", states.conj(), weight.toarray(), states)
    return np.sqrt(np.abs(squares))
