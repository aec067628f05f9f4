"""Games, a user's own sets and functions, progress and check."""

import threading
import unittest
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import scipy.optimize
import scipy.sparse as sp
from numpy.testing import assert_allclose, assert_array_equal

import varineq
from test_varineq import planted_lcp


class GameTest(unittest.TestCase):
    def test_value_matches_a_linear_program(self):
        payoff = np.random.default_rng(3).normal(size=(6, 9))
        want = scipy.optimize.linprog(
            np.r_[np.zeros(9), 1], A_ub=np.c_[payoff, -np.ones(6)], b_ub=np.zeros(6),
            A_eq=[np.r_[np.ones(9), 0]], b_eq=[1], bounds=[(0, None)] * 9 + [(None, None)])
        for matrix in [payoff, payoff.tolist(), np.asfortranarray(payoff), sp.coo_matrix(payoff)]:
            game = varineq.solve_game(matrix, tol=1e-10)
            self.assertTrue(game.result.converged)
            assert_allclose([game.value, game.gap], [want.fun, 0], atol=1e-7)
            assert_allclose(game.column, want.x[:9], atol=1e-6)
            assert_allclose(game.row, -want.ineqlin.marginals, atol=1e-6)

    def test_quadratic_term_and_own_choice_of_set(self):
        a, m, q = np.array([[1.0, 2]]), np.diag([2.0, 1]), np.array([1.0, -1, 3])
        want = np.linalg.solve(np.block([[m, a.T], [-a, np.zeros((1, 1))]]), -q)
        assert_allclose(varineq.Problem.from_payoff(a, "free", M=m, q=q).solve(tol=1e-10).x, want, atol=1e-7)

    def test_bad_payoffs(self):
        for cause, payoff in {"no matrix": [1, 2], "NaN": [[1, np.nan]], "complex": [[1j]]}.items():
            with self.assertRaisesRegex(ValueError, cause):
                varineq.solve_game(payoff)


def disc(x):
    x -= 1  # A callback may change its argument.
    return 1 + x / max(1, np.linalg.norm(x))


class CallbackTest(unittest.TestCase):
    def test_own_set_alone_and_in_blocks(self):
        assert_allclose(varineq.own_set(disc).project([4, 5]), [1.6, 1.8])
        result = varineq.solve(np.eye(4), [-4, -5, -1, -1.5], varineq.blocks(varineq.own_set(disc), 2), tol=1e-9)
        assert_allclose(result.x, [1.6, 1.8, 1, 1.5], atol=1e-7)

    def test_callbacks_run_on_the_calling_thread(self):
        m, q, z = planted_lcp(50000)
        threads = set()

        def project(x):
            threads.add(threading.get_ident())
            return np.maximum(x, 0)

        assert_allclose(varineq.solve(m, q, varineq.own_set(project), workers=3, tol=1e-8).x, z, atol=1e-4)
        self.assertEqual(threads, {threading.get_ident()})

    def test_failure_in_a_shared_set_reaches_its_own_thread(self):
        def project(x):
            if x[0] > 10:
                raise OverflowError
            return x

        shared = varineq.own_set(project)
        with ThreadPoolExecutor(4) as pool:
            solves = [pool.submit(varineq.solve, [[1]], [-1 - 100 * (k % 2)], shared) for k in range(40)]
        self.assertEqual([type(s.exception()) for s in solves], [type(None), OverflowError] * 20)

    def test_problem_solves_again_after_a_failed_callback(self):
        m, q, z = planted_lcp()
        calls = iter(range(10**9))
        convex = varineq.own_set(lambda x: 1 // 0 if next(calls) == 9 else np.maximum(x, 0))
        problem = varineq.Problem(m, q, convex)
        with self.assertRaises(ZeroDivisionError):
            problem.solve(tol=1e-10)
        assert_allclose(problem.solve(tol=1e-10).x, z, atol=1e-7)

    def test_function_with_constraints(self):
        # The point of most entropy with a given sum is uniform.
        result = varineq.solve_function(np.exp, [0, 1, 2], "free", A=np.ones((1, 3)), lower=3, upper=3, tol=1e-9)
        assert_allclose(result.x, [1, 1, 1], atol=1e-6)
        assert_allclose(result.multipliers, [-np.e], atol=1e-6)
        with self.assertRaisesRegex(ValueError, "has no q"):
            varineq.Problem.from_function(np.exp, 1).update_q([1])

    def test_progress_tells_the_best_point(self):
        m, q, _ = planted_lcp()
        seen = []
        result = varineq.solve(m, q, method="prg", progress=seen.append)
        iterations = [p.iterations for p in seen]
        self.assertEqual(iterations, sorted(iterations))
        self.assertTrue(iterations[0] == 0 < iterations[-1] <= result.iterations)
        for p in seen:
            self.assertIsNone(p.multipliers)
            assert_allclose(p.residual, 3 * np.linalg.norm(np.minimum(p.x, (m @ p.x + q) / 3)), rtol=1e-6)

    def test_progress_stops_or_fails(self):
        def stop(p):
            assert_array_equal(p.multipliers, [7])
            raise StopIteration

        problem = varineq.Problem(np.eye(2), [-3, -4], A=[[1, 1]], upper=1)
        self.assertEqual(problem.solve(y0=[7], progress=stop).status, "interrupted")
        with self.assertRaises(ZeroDivisionError):
            problem.solve(progress=lambda _: 1 // 0)
        with self.assertRaisesRegex(ValueError, "in use"):
            problem.solve(progress=lambda _: problem.solve())
        self.assertTrue(problem.solve().converged)

    def test_time_limit(self):
        m, q, _ = planted_lcp()
        self.assertEqual(varineq.solve(m, q, tol=0, max_iter=10**18, time_limit=0.01).status, "time_limit")


class CheckTest(unittest.TestCase):
    def test_solution_and_other_points(self):
        m, q, z = planted_lcp()
        self.assertTrue(varineq.check(m, q, z).converged)
        wrong = varineq.check(m, q, z + 1)
        self.assertEqual((wrong.feasible, wrong.converged, wrong.distance), (True, False, 0))
        assert_allclose(wrong.residual, 3 * np.linalg.norm(np.minimum(z + 1, (m @ (z + 1) + q) / 3)))
        outside = varineq.check(np.eye(2), [1, 1], [-3, -4])
        self.assertEqual((outside.feasible, outside.converged, outside.distance), (False, False, 5))

    def test_constraints_and_multipliers(self):
        problem = varineq.Problem(np.eye(2), [-3, -3], A=[[1, 1]], upper=2)
        self.assertTrue(problem.check([1, 1], [2]).converged)
        self.assertFalse(problem.check([1, 1]).converged)
        self.assertEqual(problem.check([3, 3]).violation, 4)
        self.assertTrue(problem.check([1, 1], [2.001], tol=0.01).converged)
