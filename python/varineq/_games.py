"""Zero-sum matrix games."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.sparse

from ._arrays import Vector, real
from ._problem import Fleeting
from ._solve import Result


@dataclass(frozen=True)
class Equilibrium:
    """The mixed strategies of a game, and the solve that found them.

    value is what the row player then gets, and gap what the two could gain together by each changing alone.
    """

    row: Vector
    column: Vector
    value: float
    gap: float
    result: Result


def solve_game(payoff: Any, **options: Any) -> Equilibrium:
    """Solve the game in which the row player gets payoff[i, j] from the column player. The keywords are Options."""
    result = Fleeting.from_payoff(payoff).solve(**options)
    a = payoff if scipy.sparse.issparse(payoff) else real("the payoff", payoff)
    column, row = np.split(result.x, [a.shape[1]])
    gains, losses = a @ column, a.T @ row
    return Equilibrium(row, column, float(row @ gains), float(gains.max() - losses.min()), result)
