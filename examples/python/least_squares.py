"""Nonnegative least squares, min |Bx - c| over x >= 0, without forming B.T @ B.

B is tall and sparse, and the sizes of its columns range from 1e-2 to 1e2.
"""

import numpy as np
import scipy.optimize
import scipy.sparse

import varineq

ROWS, COLUMNS = 3000, 100


def main() -> None:
    rng = np.random.default_rng(1)
    units = np.logspace(-2, 2, COLUMNS)
    B = scipy.sparse.random(ROWS, COLUMNS, 0.03, random_state=rng, data_rvs=rng.standard_normal)
    B = B @ scipy.sparse.diags(units)
    c = rng.standard_normal(ROWS)

    result = varineq.solve(None, -B.T @ c, gram=B, tol=1e-9)

    reference, _ = scipy.optimize.nnls(B.toarray(), c)
    error = np.abs(units * (result.x - reference)).max()
    print(f"{result.status} after {result.nf} values of F, within {error:.0e} of SciPy's answer")
    if not result.converged or error > 1e-6:
        raise SystemExit("the answers differ")


if __name__ == "__main__":
    main()
