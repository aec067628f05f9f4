"""Solvers for monotone variational inequalities.

Find x in a convex set C with <F(x), y - x> >= 0 for every y in C::

    result = varineq.solve(M, q)  # an LCP: F(x) = Mx + q over x >= 0
    result = varineq.solve(M, q, set=varineq.simplex(1.0), tol=1e-9)

Bad input raises ValueError. A solve that does not converge raises nothing: look
at ``result.status``.
"""

from ._games import Equilibrium, solve_game
from ._mps import Program, read_mps
from ._problem import Problem, check, solve, solve_function
from ._sets import (
    Set, ball, blocks, box, cone, cones, free, half_space, hyperplane, l1_ball, orthant, own_set, product, simplex,
)
from ._solve import Options, Progress, Quality, Result

__all__ = [
    "Equilibrium", "Options", "Problem", "Program", "Progress", "Quality", "Result", "Set",
    "check", "read_mps", "solve", "solve_function", "solve_game",
    "ball", "blocks", "box", "cone", "cones", "free", "half_space", "hyperplane", "l1_ball", "orthant", "own_set",
    "product", "simplex",
]
