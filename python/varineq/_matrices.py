"""A user's matrices, in the forms that the library takes."""

import copy
import dataclasses
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.sparse
from numpy.typing import NDArray
from scipy.sparse.linalg import LinearOperator

from ._arrays import Vector, address, real
from ._header import CMatrix


def is_operator(matrix: Any) -> bool:
    """Report whether SciPy would take a matrix by its products, as it does those of other libraries too."""
    return hasattr(matrix, "matvec") and hasattr(matrix, "shape") and not scipy.sparse.issparse(matrix)


def shape_of(name: str, matrix: Any) -> tuple[int, int]:
    if is_operator(matrix):
        raise ValueError(f"{name} is a LinearOperator, but its entries are needed")
    shape = np.shape(matrix)
    if len(shape) != 2:
        raise ValueError(f"{name} has the shape {shape}, and is no matrix")
    return int(shape[0]), int(shape[1])


@dataclass(frozen=True)
class Matrix:
    """CSR arrays, or every value row by row. The arrays may be the user's."""

    shape: tuple[int, int]
    value: Vector
    row_start: NDArray[np.int64] | None = None
    column: NDArray[np.int32] | None = None
    # The user gave an array, and so knows of no pattern that an update must keep.
    was_array: bool = False

    @classmethod
    def of(cls, name: str, given: Any) -> "Matrix":
        """Take a SciPy sparse matrix or an array. An array that is at least half zeros becomes sparse."""
        shape = shape_of(name, given)
        if not scipy.sparse.issparse(given):
            given = real(name, given)
            if 2 * np.count_nonzero(given) > given.size:
                return cls(shape, given, was_array=True)
        return cls.sparse(name, given)

    @classmethod
    def sparse(cls, name: str, given: Any) -> "Matrix":
        shape, is_array = shape_of(name, given), not scipy.sparse.issparse(given)
        csr = scipy.sparse.csr_matrix(real(name, given) if is_array else given)
        csr.check_format(full_check=True)
        row_start, column = np.ascontiguousarray(csr.indptr, np.int64), np.ascontiguousarray(csr.indices, np.int32)
        return cls(shape, real(name, csr.data), row_start, column, is_array)

    @classmethod
    def columns(cls, name: str, given: Any) -> "Matrix":
        """Take a few dense columns, or a vector as one."""
        array = real(name, given.toarray() if scipy.sparse.issparse(given) else given)
        return cls(shape_of(name, array[:, None] if array.ndim == 1 else array), array)

    def successor(self, name: str, given: Any) -> "Matrix":
        """Take new values for this matrix: in the same form, and from an array on the same pattern if they fit."""
        if shape_of(name, given) != self.shape:
            raise ValueError(f"{name} has the shape {np.shape(given)}, not {self.shape}")
        if scipy.sparse.issparse(given):
            if not self.was_array:
                return Matrix.sparse(name, given)
            given = given.toarray()
        array = real(name, given)
        if self.row_start is None:
            return dataclasses.replace(self, value=array)
        old = scipy.sparse.csr_matrix((self.value, self.column, self.row_start), self.shape, copy=True)
        old.sum_duplicates()
        old.data = array[np.repeat(np.arange(self.shape[0]), np.diff(old.indptr)), old.indices]
        fits = np.count_nonzero(old.data) == np.count_nonzero(array)
        return dataclasses.replace(Matrix.sparse(name, old if fits else array), was_array=self.was_array)

    def outgrows(self, old: "Matrix") -> bool:
        """Report whether this array, which is stored as sparse, has left the pattern of the old one."""
        if not self.was_array or self.row_start is None:
            return False
        pairs: list[tuple[Any, Any]] = [(self.row_start, old.row_start), (self.column, old.column)]
        return not all(np.array_equal(*pair) for pair in pairs)

    def copy(self) -> "Matrix":
        return copy.deepcopy(self)

    def to_c(self, triangle: bool = False) -> CMatrix:
        """Return the varineq_matrix, which is valid for as long as self."""
        return CMatrix(*self.shape, address(self.row_start), address(self.column), address(self.value), triangle)


def has_transpose(operator: LinearOperator) -> bool:
    try:
        operator.rmatvec(np.zeros(operator.shape[0]))
    except NotImplementedError:
        return False
    return True
