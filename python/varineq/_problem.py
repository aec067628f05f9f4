"""Problems, and the functions that solve or check one in a single call."""

import dataclasses
import operator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Vector, vector
from ._callbacks import Function
from ._definition import Definition
from ._library import Handle, call
from ._matrices import Matrix
from ._sets import Set, as_set
from ._solve import Options, Quality, Result, run_check, run_prepare, run_solve


class Problem:
    """F(x) = Mx + q over a set, and within lower <= Ax <= upper if A is given.

    Matrices are SciPy sparse matrices or NumPy arrays, and are copied. With symmetric, M holds one triangle of a
    symmetric matrix. gram adds gram.T @ diag(gram_weights) @ gram to M without forming it, and M may then be None.

    M may also be a SciPy LinearOperator. symmetric is then a promise. That or an rmatvec, and M's diagonal, make
    the solve faster.

    slow_modes or coordinates guide the multilevel engine. The first has up to 12 columns that M nearly annihilates,
    such as rigid motions. The second stands for those, with a column for each axis and a row for each unknown or node.

    A problem keeps its workspace between solves, and serves one thread at a time. It is pickled and copied by
    value, without the workspace.
    """

    # A copy gets its handle when it is first used, as a Set does.
    _built: Handle | None = None

    def __init__(
        self, M: Any, q: ArrayLike, set: Set | str = "orthant", *,
        A: Any = None, lower: ArrayLike | None = None, upper: ArrayLike | None = None,
        symmetric: bool = False, gram: Any = None, gram_weights: ArrayLike | None = None,
        diagonal: ArrayLike | None = None, slow_modes: ArrayLike | None = None, coordinates: ArrayLike | None = None,
    ) -> None:
        constant = vector("q", q)
        self._define(
            Definition(constant.size, as_set(set), constant)
            .with_gram(gram, gram_weights).with_matrix(M, bool(symmetric), diagonal).with_constraints(A, lower, upper)
            .with_guide(slow_modes=slow_modes, coordinates=coordinates))

    @classmethod
    def from_function(
        cls, f: Function, n: int, set: Set | str = "orthant", *,
        A: Any = None, lower: ArrayLike | None = None, upper: ArrayLike | None = None,
    ) -> "Problem":
        """Any monotone function f of n unknowns. An exception in f ends the solve and is raised again."""
        if not callable(f):
            raise TypeError(f"f must be a function, not {type(f).__name__}")
        problem = cls.__new__(cls)
        problem._define(Definition(operator.index(n), as_set(set), function=f).with_constraints(A, lower, upper))
        return problem

    @classmethod
    def from_payoff(
        cls, payoff: Any, set: Set | str | None = None, *, M: Any = None, q: ArrayLike | None = None,
        A: Any = None, lower: ArrayLike | None = None, upper: ArrayLike | None = None,
    ) -> "Problem":
        """The game min over x, max over y of y @ payoff @ x + x @ M @ x / 2 + q @ (x, -y).

        The unknowns are x, one for each column of the payoff, and then y. By default each lies on a simplex.
        """
        matrix = Matrix.of("the payoff", payoff)
        n = sum(matrix.shape)
        problem = cls.__new__(cls)
        problem._define(Definition(
            n, None if set is None else as_set(set), None if q is None else vector("q", q, n),
            None if M is None else Matrix.of("M", M), payoff=matrix).with_constraints(A, lower, upper))
        return problem

    def _define(self, definition: Definition) -> None:
        self._built = definition.build()
        self._definition = definition.detached()

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_built": None}

    def _handle(self) -> Handle:
        handle = self._built = self._built or self._definition.build()
        return handle

    def _multipliers(self, name: str, given: ArrayLike | None) -> Vector | None:
        a = self._definition.A
        rows = 0 if a is None else a.shape[0]
        y = np.zeros(rows) if given is None else vector(name, given, rows).copy()
        return None if a is None else y

    def update_q(self, q: ArrayLike) -> None:
        """Replace q."""
        constant = vector("q", q, self._definition.n).copy()
        call("update_q", self._handle(), constant)
        self._definition = dataclasses.replace(self._definition, q=constant)

    def update(
        self, *, q: ArrayLike | None = None, M: Any = None,
        set_lower: ArrayLike | None = None, set_upper: ArrayLike | None = None, mu: ArrayLike | None = None,
        A: Any = None, lower: ArrayLike | None = None, upper: ArrayLike | None = None,
        gram: Any = None, gram_weights: ArrayLike | None = None, payoff: Any = None, diagonal: ArrayLike | None = None,
    ) -> None:
        """Replace what is given, and keep the workspace and the analysis. An error leaves the problem as it was.

        set_lower and set_upper are the set's bounds, and infinite for unknowns in a block that is no box. mu is
        for the set's cones. One number stands for all. A sparse matrix must keep its pattern, in which stored
        zeros count. Pass a LinearOperator again when its products have changed.
        """
        self._definition, self._built = self._definition.updated(
            self._handle(), dict(M=M, A=A, gram=gram, payoff=payoff),
            dict(q=q, set_lower=set_lower, set_upper=set_upper, mu=mu, lower=lower, upper=upper,
                 gram_weights=gram_weights, diagonal=diagonal))

    def prepare(self, **options: Any) -> bool:
        """Do the set-up of a solve with these Options ahead of time.

        Return False if time_limit has cut it short. The next call or solve then resumes it.
        """
        return run_prepare(self._handle(), Options(**options))

    def solve(self, x0: ArrayLike | None = None, y0: ArrayLike | None = None, **options: Any) -> Result:
        """Solve from x0 and the multipliers y0, by default zero. The keywords are those of Options."""
        n = self._definition.n
        x = np.zeros(n) if x0 is None else vector("x0", x0, n).copy()
        return run_solve(self._handle(), x, self._multipliers("y0", y0), Options(**options))

    def check(self, x: ArrayLike, y: ArrayLike | None = None, **options: Any) -> Quality:
        """Measure x and the multipliers y as a solve would, whatever computed them.

        Of the Options, the tolerances and coulomb count.
        """
        point = vector("x", x, self._definition.n)
        return run_check(self._handle(), point, self._multipliers("y", y), Options(**options))


class Fleeting(Problem):
    """A problem that ends with the call that made it, and so needs no copy of the arrays for pickling."""

    def _define(self, definition: Definition) -> None:
        self._built, self._definition = definition.build(), definition


def _take_options(keywords: dict[str, Any]) -> dict[str, Any]:
    return {field.name: keywords.pop(field.name) for field in dataclasses.fields(Options) if field.name in keywords}


def solve(
    M: Any, q: ArrayLike, set: Set | str = "orthant", *,
    x0: ArrayLike | None = None, y0: ArrayLike | None = None, **keywords: Any,
) -> Result:
    """Solve one problem. The other keywords are those of Problem, such as A, lower and upper, and of Options."""
    options = _take_options(keywords)
    return Fleeting(M, q, set, **keywords).solve(x0, y0, **options)


def solve_function(
    f: Function, x0: ArrayLike, set: Set | str = "orthant", *, y0: ArrayLike | None = None, **keywords: Any,
) -> Result:
    """Solve for any monotone function f. The other keywords are those of Problem.from_function and of Options."""
    options = _take_options(keywords)
    return Fleeting.from_function(f, vector("x0", x0).size, set, **keywords).solve(x0, y0, **options)


def check(
    M: Any, q: ArrayLike, x: ArrayLike, set: Set | str = "orthant", *, y: ArrayLike | None = None, **keywords: Any,
) -> Quality:
    """Measure x and the multipliers y. The other keywords are those of solve."""
    options = _take_options(keywords)
    return Fleeting(M, q, set, **keywords).check(x, y, **options)
