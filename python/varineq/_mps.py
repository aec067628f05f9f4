"""Linear and quadratic programs from MPS files."""

import ctypes
import operator
import os
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np
import scipy.sparse
from numpy.typing import ArrayLike, NDArray

from ._arrays import Vector, vector
from ._header import CLimits, CMatrix, CProgram
from ._library import call, load
from ._problem import Problem
from ._sets import box
from ._solve import Quality, Result

_Outcome = TypeVar("_Outcome", Result, Quality)


@dataclass(frozen=True)
class Program:
    """Minimize x @ M @ x / 2 + q @ x + constant over set_lower <= x <= set_upper, within lower <= Ax <= upper.

    M and A are SciPy CSR matrices, and A may have no rows. If the file asks for a maximum, M, q and constant are
    the negatives of its own. warning tells what other programs might read differently.
    """

    name: str
    maximize: bool
    M: Any
    q: Vector
    constant: float
    set_lower: Vector
    set_upper: Vector
    A: Any
    lower: Vector
    upper: Vector
    column_names: list[str]
    row_names: list[str]
    warning: str

    def problem(self) -> Problem:
        """Return the problem whose solutions are the optima. It reports the objective as the file states it."""
        return _ProgramProblem(self)

    def objective(self, x: ArrayLike) -> float:
        """Return the value at x of the objective as the file states it."""
        point = vector("x", x, self.q.size)
        return _stated(float(point @ (self.M @ point / 2 + self.q)), self.constant, self.maximize)


def _stated(objective: float, constant: float, maximize: bool) -> float:
    return 0 - (objective + constant) if maximize else objective + constant


class _ProgramProblem(Problem):
    def __init__(self, p: Program) -> None:
        super().__init__(p.M, p.q, box(p.set_lower, p.set_upper), A=p.A, lower=p.lower, upper=p.upper)
        self._constant, self._maximize = p.constant, p.maximize

    def _restated(self, outcome: _Outcome) -> _Outcome:
        if outcome.objective is None:
            return outcome
        return replace(outcome, objective=_stated(outcome.objective, self._constant, self._maximize))

    def solve(self, x0: ArrayLike | None = None, y0: ArrayLike | None = None, **options: Any) -> Result:
        return self._restated(super().solve(x0, y0, **options))

    def check(self, x: ArrayLike, y: ArrayLike | None = None, **options: Any) -> Quality:
        return self._restated(super().check(x, y, **options))


def _array(address: int | None, length: int, dtype: Any = np.float64) -> NDArray[Any]:
    array = np.empty(length, dtype)
    if address is not None:
        ctypes.memmove(array.ctypes.data, address, array.nbytes)
    return array


def _csr(m: CMatrix, n: int) -> Any:
    if m.rows == 0:
        return scipy.sparse.csr_matrix((0, n))
    start = _array(m.row_start, m.rows + 1, np.int64)
    return scipy.sparse.csr_matrix(
        (_array(m.value, start[-1]), _array(m.column, start[-1], np.int32), start), (m.rows, n))


def _text(raw: bytes) -> str:
    return raw.decode(errors="surrogateescape")  # A name may be any bytes.


def read_mps(
    path: str | os.PathLike[str], *, max_memory: int = 0, max_line: int = 0, max_expanded: int = 0,
) -> Program:
    """Read an MPS file, in fixed or free format, plain or inside gzip or bzip2.

    The limits are in bytes: on the memory taken, on a line, and on a compressed file's content. Zero is the default.
    """
    os.stat(path)  # A missing file is an OSError, as elsewhere in Python.
    limits = CLimits(*(min(operator.index(limit), 2**62) for limit in (max_memory, max_line, max_expanded)))
    pointer = ctypes.POINTER(CProgram)()
    try:
        call("read_mps", os.fsencode(os.path.join(os.curdir, path) if os.fspath(path) == "-" else path), limits,
             ctypes.byref(pointer))
        p = pointer.contents
        n, rows = p.m.rows, p.a.rows
        return Program(
            _text(p.name), bool(p.maximize), _csr(p.m, n), _array(p.q, n), p.constant,
            _array(p.set_lower, n), _array(p.set_upper, n), _csr(p.a, n), _array(p.lower, rows), _array(p.upper, rows),
            list(map(_text, p.column_names[:n])), list(map(_text, p.row_names[:rows])), _text(p.warning))
    finally:
        if pointer:
            load().varineq_free_program(pointer)
