"""Dense matrices of rods and beams, and the exact motion of small systems."""

import numpy as np
from scipy.io import mmwrite
from scipy.linalg import eigh


def assemble(blocks):
    """The matrices of elements in a row, each of which shares half of its unknowns."""
    half = len(blocks[0]) // 2
    whole = np.zeros((half * (len(blocks) + 1),) * 2)
    for k, block in enumerate(blocks):
        whole[half * k:half * (k + 2), half * k:half * (k + 2)] += block
    return whole


def rod_mass(coefficients, length=1):
    return assemble([c * length / len(coefficients) / 6 * np.array([[2, 1], [1, 2]])
                     for c in coefficients])


def rod_stiffness(coefficients, length=1):
    return assemble([c * len(coefficients) / length * np.array([[1, -1], [-1, 1]])
                     for c in coefficients])


def cantilever(elements):
    """M and K of a steel beam of 1 m and 1 cm², in Hermite's cubic elements."""
    h = 1 / elements
    scale = np.outer([1, h, 1, h], [1, h, 1, h])
    mass = 0.785 * h / 420 * scale * [[156, 22, 54, -13], [22, 4, 13, -3], [54, 13, 156, -22],
                                      [-13, -3, -22, 4]]
    stiffness = 175 / h**3 * scale * [[12, 6, -12, 6], [6, 4, -6, 2], [-12, -6, 12, -6],
                                      [6, 2, -6, 4]]
    return assemble([mass] * elements)[2:, 2:], assemble([stiffness] * elements)[2:, 2:]


def modes_of(mass, stiffness):
    """Frequencies and shapes. The inverse problem keeps the digits of the lowest."""
    inverses, shapes = eigh(mass, stiffness)
    return inverses[::-1]**-0.5, (shapes / np.sqrt(inverses))[:, ::-1]


def matrix_settings(folder, **matrices):
    settings = {"Problem/Discretization": "matrices"}
    for name, matrix in matrices.items():
        mmwrite(folder / f"{name}.mtx", matrix.reshape(len(matrix), -1), precision=17)
        settings["Matrices/" + name.replace("_", " ")] = folder / f"{name}.mtx"
    return settings


def weighted_norm(weight, vector):
    return np.sqrt(np.abs(np.vdot(vector, weight @ vector)))
