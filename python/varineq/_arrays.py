"""A user's arrays, checked and in the forms that the library takes. It trusts the lengths that are checked here."""

import copy
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.sparse
from numpy.typing import ArrayLike, NDArray

from ._header import CMatrix

Vector = NDArray[np.float64]


def real(name: str, values: ArrayLike) -> Vector:
    """Return values as contiguous float64."""
    if np.iscomplexobj(values):
        raise ValueError(f"{name} is complex, and only real values are supported")
    return np.ascontiguousarray(values, dtype=np.float64)


def vector(name: str, values: ArrayLike, length: int | None = None) -> Vector:
    """Return a row or column as a vector, which may share its memory."""
    array = real(name, values)
    if array.size != max(array.shape) and array.shape != (0, 1):
        raise ValueError(f"{name} has the shape {array.shape}, and is no vector")
    if length is not None and array.size != length:
        raise ValueError(f"{name} has {array.size} entries, not {length}")
    return array.reshape(-1)


def filled(name: str, values: ArrayLike, length: int) -> Vector:
    """Return a new vector from one number for all entries, or one for each."""
    return vector(name, np.full(length, values) if np.ndim(values) == 0 else np.array(values), length)


def address(array: NDArray[Any] | None) -> int | None:
    return None if array is None else int(array.ctypes.data)


def shape_of(name: str, matrix: Any) -> tuple[int, int]:
    shape = np.shape(matrix)
    if len(shape) != 2:
        raise ValueError(f"{name} has the shape {shape}, and is no matrix")
    return int(shape[0]), int(shape[1])


@dataclass(frozen=True)
class Matrix:
    """CSR arrays, or every value row by row."""

    shape: tuple[int, int]
    value: Vector
    row_start: NDArray[np.int64] | None = None
    column: NDArray[np.int32] | None = None

    @classmethod
    def of(cls, name: str, given: Any) -> "Matrix":
        """Take a SciPy sparse matrix or an array. An array that is at least half zeros becomes sparse."""
        shape = shape_of(name, given)
        if not scipy.sparse.issparse(given):
            given = real(name, given)
            if 2 * np.count_nonzero(given) > given.size:
                return cls(shape, given)
        return cls.sparse(name, given)

    @classmethod
    def sparse(cls, name: str, given: Any) -> "Matrix":
        csr = scipy.sparse.csr_matrix(given)
        csr.check_format(full_check=True)
        return cls(
            csr.shape, real(name, csr.data),
            np.ascontiguousarray(csr.indptr, np.int64), np.ascontiguousarray(csr.indices, np.int32))

    def copy(self) -> "Matrix":
        return copy.deepcopy(self)

    def to_c(self) -> CMatrix:
        """Return the varineq_matrix, which is valid for as long as self."""
        return CMatrix(*self.shape, address(self.row_start), address(self.column), address(self.value))
