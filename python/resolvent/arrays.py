"""Checked copies of what users pass, in the one form that the engine reads."""

from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from .errors import InputError

Array: TypeAlias = NDArray[Any]
# SciPy's csr_matrix, and a sparse matrix of any format or anything that NumPy takes for an array.
Sparse: TypeAlias = Any
MatrixLike: TypeAlias = Any
Choice = TypeVar("Choice")


def double_type(dtype: Any, name: str) -> type:
    if dtype.kind not in "biufc":
        raise TypeError(f"{name} must hold numbers, and its dtype is {dtype}")
    return np.complex128 if dtype.kind == "c" else np.float64


def refuse_masked(values: object, name: str) -> None:
    """NumPy's conversions drop a mask, and leave the values that it was meant to hide."""
    parts = values if isinstance(values, (list, tuple)) else [values]
    if any(isinstance(part, np.ma.MaskedArray) and part.mask.any() for part in parts):
        raise InputError(f"{name} has masked entries; give them values with its filled()")


def as_dense(values: MatrixLike, name: str) -> Array:
    """It may be the caller's own array."""
    refuse_masked(values, name)
    array = np.asarray(values.toarray() if sparse.issparse(values) else values)
    array = array.astype(double_type(array.dtype, name), copy=False)
    if not np.isfinite(array).all():
        raise InputError(f"{name} holds NaN or infinity")
    return array


def as_real(values: MatrixLike, name: str) -> Array:
    array = as_dense(values, name)
    if np.iscomplexobj(array):
        raise TypeError(f"{name} must be real")
    return array


def as_vectors(values: MatrixLike, size: int, name: str) -> Array:
    vectors = as_dense(values, name)
    if vectors.ndim not in (1, 2) or len(vectors) != size:
        raise InputError(f"{name} has the shape {vectors.shape}, but the matrices need ({size},), "
                         f"or ({size}, m) for m vectors")
    return vectors


def as_columns(vectors: Array) -> Array:
    return vectors if vectors.ndim == 2 else vectors[:, None]


def as_sparse(values: MatrixLike, name: str) -> Sparse:
    """A copy in doubles, with sorted indices of 32 bits, and no zeros or duplicates."""
    if not sparse.issparse(values):
        values = as_dense(values, name)
    if values.ndim != 2:
        raise InputError(f"{name} must be a matrix, and its shape is {values.shape}")
    matrix = sparse.csr_matrix(values, copy=True)
    if max(matrix.nnz, *matrix.shape) >= 2**31:
        raise InputError(f"{name} has more rows or entries than 32 bits can count")
    matrix.check_format()
    matrix.sum_duplicates()
    matrix.data = np.ascontiguousarray(as_dense(matrix.data, name))
    matrix.eliminate_zeros()
    matrix.indices, matrix.indptr = matrix.indices.astype(np.intc), matrix.indptr.astype(np.intc)
    return matrix


def check_square(shape: tuple[int, ...], name: str) -> None:
    if len(shape) != 2 or shape[0] != shape[1]:
        raise InputError(f"{name} must be a square matrix, and its shape is {shape}")


def real_form(matrix: Sparse) -> Sparse:
    """It acts on (Re u, Im u), and on (u, -iu), as the complex matrix does on u."""
    return as_sparse(sparse.bmat([[matrix.real, -matrix.imag], [matrix.imag, matrix.real]]), "")


def choose(kind: type[Choice], value: object, name: str) -> Choice:
    """The member of one of the engine's enumerations."""
    members: dict[object, Choice] = getattr(kind, "__members__")
    if not isinstance(value, str) or value not in members:
        raise InputError(f"{name} must be one of {', '.join(map(repr, members))}, not {value!r}")
    return members[value]
