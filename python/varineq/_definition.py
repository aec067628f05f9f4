"""All that defines a problem, from which any process can make the library's object."""

import ctypes
import dataclasses
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse.linalg import LinearOperator, aslinearoperator

from ._arrays import Vector, address, filled, vector
from ._callbacks import Function, c_function, call_with_callbacks
from ._header import CChanges, COperator
from ._library import Handle, call
from ._matrices import Matrix, has_transpose, is_operator
from ._sets import Set, handle_of

# The members of varineq_changes whose names differ from the fields here.
_IN_C = {"M": "m", "A": "a", "gram": "b", "gram_weights": "weights"}


def _detached(values: dict[str, Any]) -> dict[str, Any]:
    return {name: value.copy() if isinstance(value, (np.ndarray, Matrix)) else value for name, value in values.items()}


@dataclass(frozen=True)
class Definition:
    """F comes from function, from operator, from payoff and M, or from gram and M. Problem describes the rest."""

    n: int
    set: Set | None
    q: Vector | None = None
    M: Matrix | None = None
    symmetric: bool = False
    gram: Matrix | None = None
    gram_weights: Vector | None = None
    operator: LinearOperator | None = None
    diagonal: Vector | None = None
    payoff: Matrix | None = None
    function: Function | None = None
    A: Matrix | None = None
    lower: Vector | None = None
    upper: Vector | None = None
    slow_modes: Matrix | None = None
    coordinates: Matrix | None = None
    # What updates have made of the set.
    set_lower: Vector | None = None
    set_upper: Vector | None = None
    mu: Vector | None = None

    def with_matrix(self, M: Any, symmetric: bool, diagonal: ArrayLike | None) -> "Definition":
        if M is None and self.gram is None:
            raise ValueError("M is None, which it may be only if gram is given")
        if callable(M) and not is_operator(M):
            raise ValueError("M is a function; make it a LinearOperator, or use solve_function if it is not linear")
        if np.shape(M) != (self.n, self.n) and M is not None:
            raise ValueError(f"M has the shape {np.shape(M)}, but q has {self.n} entries")
        if is_operator(M) and self.gram is None:
            if np.iscomplexobj(M := aslinearoperator(M)):
                raise ValueError("M is complex, and only real values are supported")
            return dataclasses.replace(self, operator=M, symmetric=symmetric, **self._vectors(diagonal=diagonal))
        if diagonal is not None:
            raise ValueError("diagonal goes with an M that is a LinearOperator")
        return self if M is None else dataclasses.replace(self, M=Matrix.of("M", M), symmetric=symmetric)

    def with_gram(self, gram: Any, weights: ArrayLike | None) -> "Definition":
        result = self if gram is None else dataclasses.replace(self, gram=self._wide(Matrix.of("gram", gram), "gram"))
        return dataclasses.replace(result, **result._vectors(gram_weights=weights))

    def with_constraints(self, A: Any, lower: ArrayLike | None, upper: ArrayLike | None) -> "Definition":
        if (A is None) != (lower is None and upper is None):
            raise ValueError("A and its bounds, lower or upper, need each other")
        if A is None:
            return self
        result = dataclasses.replace(self, A=self._wide(Matrix.sparse("A", A), "A"))
        return dataclasses.replace(result, **result._vectors(lower=lower, upper=upper))

    def with_guide(self, **given: ArrayLike | None) -> "Definition":
        columns: dict[str, Any] = {name: Matrix.columns(name, m) for name, m in given.items() if m is not None}
        return dataclasses.replace(self, **columns)

    def _wide(self, matrix: Matrix, name: str) -> Matrix:
        """Return a matrix that must have a column for each unknown."""
        if matrix.shape[1] != self.n:
            raise ValueError(f"{name} has the shape {matrix.shape}, but there are {self.n} unknowns")
        return matrix

    def _vectors(self, **given: ArrayLike | None) -> dict[str, Any]:
        return {name: self._vector(name, values) for name, values in given.items() if values is not None}

    def _vector(self, name: str, values: ArrayLike) -> Vector:
        if name in ("q", "mu"):
            return vector(name, values, self.n if name == "q" else None)
        owner = {"lower": "A", "upper": "A", "gram_weights": "gram"}.get(name)
        if owner is None:
            return filled(name, values, self.n)
        if getattr(self, owner) is None:
            raise ValueError(f"{name} goes with {owner}, and the problem has none")
        return filled(name, values, getattr(self, owner).shape[0])

    def detached(self) -> "Definition":
        """Return a definition that shares no array with the user."""
        return Definition(**_detached(vars(self)))

    def build(self) -> Handle:
        problem = self._unconstrained(0 if self.set is None else handle_of(self.set))
        if (a := self.A) is not None:
            call("constrain", problem, a.shape[0], a.row_start, a.column, a.value, self.lower, self.upper)
        if self.slow_modes or self.coordinates:
            call("guide", problem, *(m and m.to_c() for m in (self.slow_modes, self.coordinates)))
        if changes := self._vectors(set_lower=self.set_lower, set_upper=self.set_upper, mu=self.mu):
            self._send(problem, changes)
        return problem

    def _unconstrained(self, set: Handle | int) -> Handle:
        if self.function is not None:
            f = c_function("f(x)", self.function)
            return Handle("problem_function", self.n, f, None, set, needs=(set, f))
        if self.operator is not None:
            product = c_function("M @ x", self.operator.matvec)
            given = COperator(self.n, product, diagonal=address(self.diagonal), symmetric=self.symmetric)
            if not self.symmetric and has_transpose(self.operator):
                given.transpose = c_function("M.T @ x", self.operator.rmatvec)
            return Handle("problem_operator", given, self.q, set, needs=(set, given))
        m = self.M and self.M.to_c(self.symmetric)
        if self.payoff is not None:
            return Handle("problem_game", self.payoff.to_c(), m, self.q, set, needs=set)
        return Handle("problem_affine", m, self.gram and self.gram.to_c(), self.gram_weights, self.q, set, needs=set)

    def updated(
        self, problem: Handle, matrices: dict[str, Any], vectors: dict[str, ArrayLike | None],
    ) -> tuple["Definition", Handle]:
        """Change the library's problem, and return it with its new definition. An error leaves both as they were."""
        changes = self._vectors(**vectors)
        for name, given in matrices.items():
            if given is not None:
                changes.update(self._successor(name, given))
        changes = _detached(changes)
        new = dataclasses.replace(self, **changes)
        outgrown = (isinstance(m, Matrix) and m.outgrows(getattr(self, name)) for name, m in changes.items())
        if new.operator is not self.operator or any(outgrown):
            problem = new.build()
            self._send(problem, {})  # The library checks the constraints when it first needs them.
        else:
            self._send(problem, changes)
        return new, problem

    def _successor(self, name: str, given: Any) -> dict[str, Any]:
        if name == "M" and self.operator is not None:
            if not is_operator(given):
                raise ValueError("M was a LinearOperator, and must stay one")
            return {"operator": self.with_matrix(given, self.symmetric, None).operator}
        if getattr(self, name) is None:
            raise ValueError(f"the problem has no {name} to update")
        return {name: getattr(self, name).successor(name, given)}

    def _send(self, problem: Handle, changes: dict[str, Any]) -> None:
        given = CChanges(size=ctypes.sizeof(CChanges), cones=len(changes.get("mu", ())), product="operator" in changes)
        for name, value in changes.items():
            if isinstance(value, Matrix):
                setattr(given, _IN_C.get(name, name), ctypes.pointer(value.to_c(self.symmetric and name == "M")))
            elif isinstance(value, np.ndarray):
                setattr(given, _IN_C.get(name, name), address(value))
        (call_with_callbacks if self._may_call_back() else call)("update", problem, given)

    def _may_call_back(self) -> bool:
        """Report whether an update may enter Python. Getting ready for that takes longer than a small update."""
        return self.function is not None or self.operator is not None or bool(self.set and handle_of(self.set).needs)
