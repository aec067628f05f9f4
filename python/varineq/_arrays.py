"""A user's arrays, checked and in the forms that the library takes. It trusts the lengths that are checked here."""

from typing import Any

import numpy as np
import scipy.sparse
from numpy.typing import ArrayLike, NDArray

Vector = NDArray[np.float64]


def real(name: str, values: ArrayLike) -> Vector:
    """Return values as contiguous float64."""
    if scipy.sparse.issparse(values):
        raise ValueError(f"{name} is sparse, and must be an array")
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
    """Return a vector from one number for all entries, or one for each."""
    return vector(name, np.full(length, values) if np.ndim(values) == 0 else values, length)


def address(array: NDArray[Any] | None) -> int | None:
    return None if array is None else int(array.ctypes.data)
