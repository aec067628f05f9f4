"""Updates in place, and set-up ahead of time."""

import copy
import unittest

import numpy as np
import scipy.optimize
import scipy.sparse as sp
from numpy.testing import assert_allclose
from scipy.sparse.linalg import LinearOperator, aslinearoperator

import varineq
from test_operators import planted_symmetric
from test_varineq import planted_lcp


class UpdateTest(unittest.TestCase):
    def assert_solution(self, problem, want):
        """An update must also reach a solver that is made for other options, a check and a copy."""
        result = problem.solve(tol=1e-10)
        assert_allclose(result.x, want, atol=1e-6)
        for tol in [1e-10, 1e-8]:
            self.assertTrue(problem.check(result.x, result.multipliers, tol=tol).converged)
        assert_allclose(copy.deepcopy(problem).solve(tol=1e-10).x, want, atol=1e-6)
        assert_allclose(problem.solve(tol=2e-10).x, want, atol=1e-6)
        problem.prepare(tol=1e-10)

    def test_bounds_of_the_set_match_scipy(self):
        rng = np.random.default_rng(7)
        b, target = rng.normal(size=(20, 8)), 5 * rng.normal(size=20)
        problem = varineq.Problem(b.T @ b, -b.T @ target, "free")
        problem.update(set_lower=-0.3)
        for _ in range(3):
            upper = rng.random(8)
            problem.update(set_upper=upper)
            self.assert_solution(problem, scipy.optimize.lsq_linear(b, target, (-0.3, upper), "bvls").x)

    def test_friction_coefficients(self):
        problem = varineq.Problem(np.eye(4), [0, -1, 0, -1], varineq.cones(0.1, 2))
        for mu in [1, [0.5, 2]]:
            problem.update(mu=mu)
            each = np.broadcast_to(mu, 2)
            self.assert_solution(problem, (np.array([each, each**2]) / (1 + each**2)).T.ravel())

    def test_constraints(self):
        problem = varineq.Problem(np.eye(2), [-3, -3], "free", A=sp.csr_matrix([[1, 1]]), upper=2)
        self.assert_solution(problem, [1, 1])
        problem.update(lower=8, upper=np.inf)
        self.assert_solution(problem, [4, 4])
        problem.update(A=sp.csr_matrix([[1, -1]]), q=[-1, -1])
        self.assert_solution(problem, [5, -3])

    def test_values_of_every_kind_of_matrix(self):
        m, q, z = planted_symmetric(20)
        for form, keywords in [
            (sp.coo_matrix, {}), (lambda m: m.toarray(), {}), (sp.triu, dict(symmetric=True)), (aslinearoperator, {}),
        ]:
            problem = varineq.Problem(form(m + 5 * sp.eye(20)), q, **keywords)
            problem.solve(tol=1e-10)
            problem.update(M=form(m))
            self.assert_solution(problem, z)

    def test_array_may_gain_and_lose_zeros(self):
        for first in [np.eye(2), [[2, 1], [1, 2]]]:
            problem = varineq.Problem(first, [-4, -5], "free", A=[[1, 0]], upper=100)
            for m in [[[2, 1], [1, 2]], [[4, 0], [0, 1]], [[1, 0], [1, 1]]]:
                problem.update(M=m, A=[m[1]])
                self.assert_solution(problem, np.linalg.solve(m, [4, 5]))

    def test_gram_factor_and_weights(self):
        b, w = np.array([[1.0, 2], [3, 1], [1, 1]]), np.array([1.0, 2, 3])
        problem = varineq.Problem(None, [-1, -1], "free", gram=b**2)
        problem.update(gram=b)
        problem.update(gram_weights=w)
        self.assert_solution(problem, np.linalg.solve(b.T @ (w[:, None] * b), [1, 1]))

    def test_payoff(self):
        problem = varineq.Problem.from_payoff(sp.eye(2))
        problem.update(payoff=sp.diags([1, 3]))
        self.assert_solution(problem, [0.75, 0.25, 0.75, 0.25])

    def test_operator_whose_products_have_changed(self):
        d = np.ones(3)
        operator = LinearOperator((3, 3), lambda x: d * x)
        problem = varineq.Problem(operator, -np.ones(3), diagonal=d, symmetric=True)
        problem.solve(tol=1e-10)
        d = np.array([1e3, 1, 0.1])
        problem.update(M=operator, diagonal=d)
        self.assert_solution(problem, 1 / d)

    def test_operator_that_fails_at_any_moment(self):
        m, q, z = planted_symmetric(20)
        products_left = np.inf

        def product(x):
            nonlocal products_left
            if (products_left := products_left - 1) < 0:
                raise OverflowError
            return m @ x

        operator = LinearOperator(m.shape, product, dtype=float)
        problem = varineq.Problem(operator, q, symmetric=True)
        for count in range(4):
            for attempt in [lambda: problem.update(M=operator, q=2 * q, set_upper=0.1), problem.prepare, problem.solve]:
                problem.update(M=operator)
                products_left = count
                with self.assertRaises(OverflowError):
                    attempt()
                products_left = np.inf
                assert_allclose(problem.solve(tol=1e-10).x, z, atol=1e-6)

    def test_arrays_of_any_layout_are_copied(self):
        m, q = np.array([[4, 0, -2], [0, 0, 0], [2, 0, 4]], ">f4")[::2, ::2].T, np.array([-10, 0, -8])[::-2]
        problem = varineq.Problem(np.ones((2, 2)), [0, 0], "free")
        problem.update(M=m, q=q, set_upper=np.array([9.0, 0, 9])[::2])
        want = np.linalg.solve(m.astype(float), -q)
        m[:], q[:] = 0, 0
        self.assert_solution(problem, want)

    def test_bad_update_changes_nothing(self):
        m, q, z = planted_lcp(20)
        problem = varineq.Problem(m, q, A=np.ones((1, 20)), upper=1e3)
        for cause, changes in [
            ("pattern", dict(M=sp.eye(20))), ("pattern", dict(M=np.ones((20, 20)))), ("shape", dict(M=sp.eye(3))),
            ("NaN", dict(M=m * np.nan)), ("NaN", dict(set_upper=np.nan)), ("NaN", dict(A=np.full((1, 20), np.nan))),
            ("bound|empty", dict(set_upper=-1)), ("bound|empty", dict(lower=2e3)), ("cone", dict(mu=0.5)),
            ("3 entries", dict(upper=[1, 2, 3])), ("no payoff", dict(payoff=m)), ("diagonal", dict(diagonal=1)),
        ]:
            with self.assertRaisesRegex(ValueError, cause):
                problem.update(q=2 * q, **changes)
        with self.assertRaisesRegex(ValueError, "NaN"):
            problem.update(q=q * np.nan, set_upper=0.1)
        self.assert_solution(problem, z)


class PrepareTest(unittest.TestCase):
    def test_set_up_is_done_ahead_and_resumes(self):
        m, q, z = planted_lcp()
        fresh = varineq.solve(m, q, method="prg", tol=1e-9)
        problem = varineq.Problem(m, q)
        self.assertFalse(problem.prepare(method="prg", tol=1e-9, time_limit=1e-9))
        self.assertTrue(problem.prepare(method="prg", tol=1e-9))
        problem.check(z)
        result = problem.solve(method="prg", tol=1e-9, time_limit=100)
        assert_allclose(result.x, z, atol=1e-6)
        self.assertLess(result.nf, fresh.nf)
