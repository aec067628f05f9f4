"""Model predictive control of a cart whose limit on force keeps changing.

One Problem serves all the steps. Each gets a new q and new bounds, and starts from the last plan.
"""

import numpy as np
import scipy.optimize

import varineq

HORIZON, STEPS, DT, EFFORT = 30, 100, 0.1, 0.3


def main() -> None:
    # The positions ahead are those of coasting, plus response @ forces. The cost is |cost @ forces - wanted|^2 / 2.
    ahead = np.arange(1, HORIZON + 1)
    response = np.tril(ahead[:, None] - ahead + 0.5) * DT**2
    cost = np.vstack([response, EFFORT * np.eye(HORIZON)])
    problem = varineq.Problem(cost.T @ cost, np.zeros(HORIZON), varineq.box(-1, 1))
    problem.prepare(tol=1e-9)

    position, speed, plan, error = 5.0, 0.0, np.zeros(HORIZON), 0.0
    for step in range(STEPS):
        wanted = np.r_[-position - speed * DT * ahead, np.zeros(HORIZON)]
        limit = 1 + 0.5 * np.sin(0.1 * (step + ahead))
        problem.update(q=-cost.T @ wanted, set_lower=-limit, set_upper=limit)
        result = problem.solve(np.r_[plan[1:], 0], tol=1e-9)
        if not result.converged:
            raise SystemExit(f"step {step} ended as {result.status}")
        plan = result.x
        position, speed = position + DT * speed + DT**2 / 2 * plan[0], speed + DT * plan[0]

        reference = scipy.optimize.lsq_linear(cost, wanted, (-limit, limit), method="bvls", tol=1e-14, max_iter=1000)
        error = max(error, np.abs(plan - reference.x).max())

    print(f"after {STEPS} steps the cart is at {position:.3f}; the plans are within {error:.0e} of SciPy's")
    if error > 1e-5:
        raise SystemExit("the plans differ")


if __name__ == "__main__":
    main()
