"""Closed convex sets. Those that are made from numbers alone exist in every dimension."""

import operator
from collections.abc import Sequence
from ctypes import c_int
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Vector, vector
from ._callbacks import Function, c_function, call_with_callbacks
from ._library import Handle, call


class Set:
    """A set, as the functions of this package make it. Threads may share it. It is pickled and copied by value."""

    # A copy gets its handle when it is first used: a worker that fails while it unpickles its task hangs its pool.
    _handle: Handle | None = None

    def __init__(self, constructor: str, *arguments: Any) -> None:
        self._constructor = constructor
        self._arguments = [value.copy() if isinstance(value, np.ndarray) else value for value in arguments]
        handle_of(self)

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_handle": None}

    def _build(self) -> Handle:
        needs: list[object] = []

        def convert(value: Any) -> Any:
            if isinstance(value, list):
                return np.array([convert(factor).number.value for factor in value], np.uint64)
            if isinstance(value, Set):
                needs.append(handle_of(value))
            elif callable(value):
                needs.append(c_function("project(x)", value))
            else:
                return value
            return needs[-1]

        return Handle(self._constructor, *map(convert, self._arguments), needs=needs)

    def project(self, x: ArrayLike) -> Vector:
        """Return the point of the set nearest to x."""
        point = vector("x", x).copy()
        handle = handle_of(self)
        (call_with_callbacks if handle.needs else call)("project", handle, point.size, point, point)
        return point


def as_set(given: Set | str) -> Set:
    """Return a set, or the one with that name and a radius of 1."""
    if isinstance(given, str):
        return _named(given, 1.0)
    if not isinstance(given, Set):
        raise TypeError(f"a set must be a varineq.Set or a name, not {type(given).__name__}")
    return given


def handle_of(given: Set) -> Handle:
    handle = given._handle = given._handle or given._build()
    return handle


def _named(name: str, parameter: float) -> Set:
    return Set("set_named", name.encode(), float(parameter))


def free() -> Set:
    """The whole space."""
    return _named("free", 0)


def orthant() -> Set:
    """{x >= 0}."""
    return _named("orthant", 0)


def box(lower: ArrayLike = -np.inf, upper: ArrayLike = np.inf) -> Set:
    """{lower <= x <= upper}. Each bound is a number or a vector, and may be infinite."""
    low, high = np.broadcast_arrays(vector("lower", lower), vector("upper", upper))
    return Set("set_box", low.size, vector("lower", low), vector("upper", high))


def simplex(radius: float = 1.0) -> Set:
    """{x >= 0, sum(x) = radius}."""
    return _named("simplex", radius)


def ball(radius: float = 1.0) -> Set:
    """{norm(x) <= radius}."""
    return _named("ball", radius)


def l1_ball(radius: float = 1.0) -> Set:
    """{sum(abs(x)) <= radius}."""
    return _named("l1-ball", radius)


def _plane(normal: ArrayLike, offset: float, equality: bool) -> Set:
    values = vector("normal", normal)
    return Set("set_plane", values.size, values, float(offset), c_int(equality))


def half_space(normal: ArrayLike, offset: float) -> Set:
    """{normal @ x <= offset}."""
    return _plane(normal, offset, False)


def hyperplane(normal: ArrayLike, offset: float) -> Set:
    """{normal @ x = offset}."""
    return _plane(normal, offset, True)


def cone(mu: float) -> Set:
    """{norm(x[1:]) <= mu * x[0]}."""
    return _named("cone", mu)


def cones(mu: ArrayLike, size: int = 3) -> Set:
    """The product of cones of one size. mu is one number for all, or one for each."""
    values = vector("mu", mu)
    if np.ndim(mu) == 0:
        return blocks(cone(values[0]), size)
    return Set("set_cones", values.size, values, operator.index(size))


def blocks(block: Set | str, size: int) -> Set:
    """The set in which every run of size entries lies in block."""
    return Set("set_blocks", as_set(block), operator.index(size))


def product(sets: Sequence[Set | str], sizes: Sequence[int]) -> Set:
    """The product of sets in the given dimensions."""
    if len(sets) != len(sizes):
        raise ValueError(f"there are {len(sets)} sets but {len(sizes)} sizes")
    lengths = np.array([operator.index(size) for size in sizes], np.int64)
    return Set("set_product", len(sets), [as_set(factor) for factor in sets], lengths)


def own_set(project: Function, *, separable: int | None = None) -> Set:
    """The closed convex set whose point nearest to x is project(x). An exception in project is raised again.

    separable declares that the set is a product of blocks of that many entries, which may differ; True means 1.
    project still gets all of x, but each block gets a step of its own, which helps if their units differ.
    """
    if not callable(project):
        raise TypeError(f"project must be a function, not {type(project).__name__}")
    own = Set("set_function", project, None)
    return own if separable is None or separable is False else Set("set_separable", own, int(operator.index(separable)))
