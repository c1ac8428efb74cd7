"""The equation that a matrix A stands for in y' = A y."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from .arrays import Array, Sparse, as_sparse, real_form

# Mirrored entries that differ by this part of their rows' largest count as equal.
ROUNDING = 1e-13
# An entry below this part of its row's largest may be what is left of a cancellation.
FAINT = 1e-6
# The largest weight over the least. Its root is what the Euclidean norm may lose in accuracy.
WIDEST_WEIGHTS = 1e8
HARMLESS_WEIGHTS = 1e2


@dataclass
class Structure:
    """exp(tA) is exp(t shift) times the flow of a Propagator's equation with the mass `weights`."""
    equation: Literal["heat", "wave", "schroedinger"]
    weights: Array
    stiffness: Sparse
    is_symmetric: bool = True
    damping: Sparse | None = None
    shift: complex = 0
    # The equation is that of the complex conjugate of y.
    is_conjugate: bool = False
    # Its unknowns are the real and then the imaginary parts of y.
    is_stacked: bool = False
    # For a wave, u' over the second half of y.
    rates: Array | None = None

    def start_of(self, columns: Array) -> dict[str, Any]:
        """The arguments of Propagator.evolve."""
        y = columns.conj() if self.is_conjugate else columns
        y = np.vstack([y.real, y.imag]) if self.is_stacked else y
        if self.rates is None:
            return {"u0": y}
        return {"u0": y[:len(self.rates)], "velocity": self.rates[:, None] * y[len(self.rates):]}

    def solution_of(self, times: Array, states: Array, velocities: Array | None) -> Array:
        y = states
        if self.rates is not None and velocities is not None:
            y = np.concatenate([states, velocities / self.rates[:, None]], axis=1)
        if self.is_stacked:
            y = y[:, :y.shape[1] // 2] + 1j * y[:, y.shape[1] // 2:]
        y = y * np.exp(times * self.shift)[:, None, None] if self.shift else y
        return y.conj() if self.is_conjugate else y

    def gain(self, duration: float) -> float:
        """The most that an error of 1 in the Propagator's norm amounts to in y's Euclidean one."""
        gain = np.exp(max(self.shift.real, 0) * duration) / np.sqrt(self.weights.min())
        # As for the bound at a probe, in docs/method.md.
        return float(gain if self.rates is None else
                     gain * np.hypot(np.sqrt(8) * duration, 1 / np.abs(self.rates).min()))


def gershgorin_limit(matrix: Sparse, weights: Array | float = 1.0) -> float:
    """Above the eigenvalues of the Hermitian part, over the diagonal matrix of the weights."""
    part = (matrix + matrix.conj().T) / 2
    diagonal, sizes = part.diagonal().real, np.asarray(abs(part).sum(axis=1)).ravel()
    return float(((sizes - np.abs(diagonal) + diagonal) / weights).max())


def largest_in_rows(matrix: Sparse) -> Array:
    return np.asarray(abs(matrix).max(axis=1).toarray()).ravel()


def symmetrized(matrix: Sparse, weights: Array) -> Sparse | None:
    """The rows times the weights, if that is Hermitian but for rounding. The row sums stay."""
    weighted = sparse.diags(weights) @ matrix
    change = sparse.coo_matrix((weighted.conj().T - weighted) / 2)
    if change.nnz == 0:
        return weighted
    sizes = largest_in_rows(weighted)
    if (np.abs(change.data) > ROUNDING * np.minimum(sizes[change.row], sizes[change.col])).any():
        return None
    return (weighted + weighted.conj().T) / 2 \
        - sparse.diags(np.asarray(change.sum(axis=1)).ravel().real)


def balancing_weights(matrix: Sparse) -> Array | None:
    """Those with w_i a_ij = w_j a_ji along a spanning forest, such as a lumped mass."""
    size = matrix.shape[0]
    scaled = sparse.diags(1 / np.maximum(largest_in_rows(matrix), np.finfo(float).tiny)) @ matrix
    links = scaled.multiply(scaled.T) > FAINT**2
    labels = csgraph.connected_components(links, directed=False)[1]
    roots = np.unique(labels, return_index=True)[1]
    # One more node joins the trees, so that one search finds them all.
    top = sparse.csr_matrix((np.ones(len(roots)), roots, [0, len(roots)]), (1, size))
    graph = sparse.hstack([sparse.vstack([links, top]), sparse.csr_matrix((size + 1, 1))])
    parents = csgraph.breadth_first_order(graph.tocsr(), size)[1][:size]
    parents[roots] = roots
    children = np.flatnonzero(parents != np.arange(size))
    if len(children) == 0:
        return None
    weights = np.ones(size, np.longdouble)
    weights[children] = np.asarray(matrix[parents[children], children]).ravel()
    weights[children] /= np.asarray(matrix[children, parents[children]]).ravel()
    while (parents != parents[parents]).any():
        weights, parents = weights * weights[parents], parents[parents]
    largest = np.zeros(len(roots), np.longdouble)
    np.maximum.at(largest, labels, weights)
    balanced: Array = (weights / largest[labels]).astype(float)
    return balanced if balanced.min() * WIDEST_WEIGHTS > 1 else None


def symmetric_form(matrix: Sparse) -> tuple[Array, Sparse] | None:
    """A diagonal M and a Hermitian K for which the matrix is M⁻¹K."""
    ones = np.ones(matrix.shape[0])
    if (stiffness := symmetrized(matrix, ones)) is not None:
        return ones, stiffness
    weights = None if np.iscomplexobj(matrix) else balancing_weights(matrix)
    if weights is None or (stiffness := symmetrized(matrix, weights)) is None:
        return None
    return weights, stiffness


def as_schroedinger(matrix: Sparse) -> Structure | None:
    energies = 1j * matrix
    # The method expects the energies that matter at the low end, and near 0.
    is_conjugate = bool(energies.diagonal().real.sum() < 0)
    energies = -energies.conj() if is_conjugate else energies
    form = symmetric_form(energies if energies.data.imag.any() else as_sparse(energies.real, "A"))
    if form is None:
        return None
    weights, stiffness = form
    floor = max(-gershgorin_limit(-stiffness, weights), 0)
    return Structure("schroedinger", weights, stiffness - sparse.diags(floor * weights),
                     shift=-1j * floor, is_conjugate=is_conjugate)


def as_wave(matrix: Sparse) -> Structure | None:
    """For [[0, P], [-Q, -R]] with a diagonal P. K and D may still be indefinite."""
    half, is_odd = divmod(matrix.shape[0], 2)
    rates = matrix.diagonal(half)
    if is_odd or matrix.indptr[half] != half or not rates.all():
        return None
    form = symmetric_form(as_sparse(sparse.diags(-rates) @ matrix[half:, :half], "A"))
    if form is None:
        return None
    damping = symmetrized(sparse.diags(-rates) @ matrix[half:, half:] @ sparse.diags(1 / rates),
                          form[0])
    return None if damping is None else Structure("wave", *form, damping=damping, rates=rates)


def as_heat(matrix: Sparse, duration: float) -> Structure:
    """It may grow. A shift that Gershgorin's discs show to be small or negative is taken out."""
    is_stacked = np.iscomplexobj(matrix)
    real = real_form(matrix) if is_stacked else matrix
    form = symmetric_form(-real)
    # Convection has weights too, but wide ones, and is dissipative without them.
    if form and form[0].min() * HARMLESS_WEIGHTS < 1 and gershgorin_limit(real) * duration < 1:
        form = None
    weights, stiffness = form or (np.ones(real.shape[0]), -real)
    limit = gershgorin_limit(-stiffness, weights)
    is_rounding = abs(limit) < ROUNDING * np.abs(real.diagonal()).max()
    shift = limit if limit * duration < 1 and not is_rounding else 0.0
    return Structure("heat", weights, stiffness + sparse.diags(shift * weights), form is not None,
                     shift=shift, is_stacked=is_stacked)


def find_structure(matrix: Sparse, duration: float) -> Structure:
    if np.iscomplexobj(matrix) and not matrix.data.imag.any():
        matrix = as_sparse(matrix.real, "A")
    special = as_schroedinger(matrix) if np.iscomplexobj(matrix) else as_wave(matrix)
    return special or as_heat(matrix, duration)
