"""All that defines a problem, from which any process can make the library's object."""

import dataclasses
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Matrix, Vector, filled, shape_of
from ._callbacks import Function, c_function
from ._library import Handle, call
from ._sets import Set, handle_of


@dataclass(frozen=True)
class Definition:
    """F comes from function, from payoff and M, or from M alone. The fields are named as Problem's keywords are."""

    n: int
    set: Set | None
    q: Vector | None = None
    M: Matrix | None = None
    payoff: Matrix | None = None
    function: Function | None = None
    A: Matrix | None = None
    lower: Vector | None = None
    upper: Vector | None = None

    def constrained(self, A: Any, lower: ArrayLike | None, upper: ArrayLike | None) -> "Definition":
        if (A is None) != (lower is None and upper is None):
            raise ValueError("A and its bounds, lower or upper, need each other")
        if A is None:
            return self
        rows, cols = shape_of("A", A)
        if cols != self.n:
            raise ValueError(f"A has the shape {np.shape(A)}, but there are {self.n} unknowns")
        return dataclasses.replace(
            self, A=Matrix.sparse("A", A),
            lower=None if lower is None else filled("lower", lower, rows),
            upper=None if upper is None else filled("upper", upper, rows))

    def detached(self) -> "Definition":
        """Return a definition that shares no array with the user."""
        arrays = {name: value.copy() for name, value in vars(self).items() if isinstance(value, (np.ndarray, Matrix))}
        return dataclasses.replace(self, **arrays)

    def build(self) -> Handle:
        problem = self._unconstrained(0 if self.set is None else handle_of(self.set))
        if (a := self.A) is not None:
            call("constrain", problem, a.shape[0], a.row_start, a.column, a.value, self.lower, self.upper)
        return problem

    def _unconstrained(self, set: Handle | int) -> Handle:
        m = self.M and self.M.to_c()
        if self.function is not None:
            f = c_function("f(x)", self.function)
            return Handle("problem_function", self.n, f, None, set, needs=(set, f))
        if self.payoff is not None:
            return Handle("problem_game", self.payoff.to_c(), m, self.q, set, needs=set)
        assert self.M is not None
        if self.M.row_start is None:
            return Handle("problem_dense", self.n, self.M.value, self.q, set, needs=set)
        return Handle("problem_csr", self.n, self.M.row_start, self.M.column, self.M.value, self.q, set, needs=set)
