"""A loaded string that sags onto a floor, with a stencil in place of a stored matrix.

The string solves u'' = LOAD where it is above the floor u = 0, and hangs from a height of 1 at both ends of [0, 1].
"""

import numpy as np
from numpy.typing import NDArray
from scipy.sparse.linalg import LinearOperator

import varineq

NODES, LOAD = 399, 32.0
H = 1 / (NODES + 1)


def stiffness(u: NDArray[np.float64]) -> NDArray[np.float64]:
    return np.convolve(u.ravel(), np.array([-1, 2, -1]) / H**2, "same")


def main() -> None:
    q = np.full(NODES, LOAD)
    q[[0, -1]] -= 1 / H**2  # The ends pull their neighbours up.
    M = LinearOperator((NODES, NODES), stiffness, dtype=float)

    result = varineq.solve(M, q, symmetric=True, diagonal=2 / H**2, tol=1e-10)

    # From each end it falls along a parabola that touches the floor.
    place = H * np.arange(1, NODES + 1)
    exact = LOAD / 2 * np.maximum(np.sqrt(2 / LOAD) - np.minimum(place, 1 - place), 0)**2
    error = np.abs(result.x - exact).max()
    print(f"{result.status} after {result.nf} products, within {error:.0e} of the exact shape")
    if not result.converged or error > 1e-5:
        raise SystemExit("the shapes differ")


if __name__ == "__main__":
    main()
