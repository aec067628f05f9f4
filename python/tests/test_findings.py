"""What a result tells beyond its status."""

import pickle
import unittest

import numpy as np
from numpy.testing import assert_allclose

import varineq

BOWL = np.array([[2.0, 1], [1, 2]])


class FindingsTest(unittest.TestCase):
    def test_objective_of_a_symmetric_matrix_only(self):
        result = varineq.solve(BOWL, [-4, -5], tol=1e-10)
        assert_allclose([result.objective, result.gap, result.violation], [-7, 0, 0], atol=1e-7)
        self.assertEqual((result.failed_test, result.failed_row, result.cause), (None, None, None))
        skew = varineq.solve([[2, 1], [-1, 2]], [-4, -5])
        self.assertEqual((skew.converged, skew.objective, skew.gap), (True, None, None))

    def test_own_set_has_no_gap(self):
        result = varineq.solve(BOWL, [-4, -5], varineq.own_set(lambda x: x), tol=1e-10)
        assert_allclose(result.objective, -7)
        self.assertIsNone(result.gap)

    def test_cause(self):
        for cause, result in {
            "unbounded": varineq.solve(np.zeros((2, 2)), [-1, 0], A=[[1, -1]], upper=1),
            "infeasible": varineq.solve(np.eye(2), [0, 0], A=[[1, 1]], upper=-1),
        }.items():
            self.assertEqual((result.status, result.cause), ("infeasible", cause))

    def test_row_that_a_large_one_hides(self):
        quality = varineq.check(np.diag([1e12, 1, 1]), [-1e12, -1, -1], [1, 1, 0.5])
        self.assertEqual((quality.converged, quality.failed_test, quality.failed_row), (False, "stationarity", 2))
        assert_allclose(quality.objective, -0.5e12 - 0.875, rtol=1e-14)

    def test_unfinished_solve(self):
        result = varineq.solve(BOWL, [0, 0], A=[[1, 1]], lower=5, method="prg", max_iter=1)
        self.assertIsNotNone(result.failed_test)
        self.assertGreater(result.violation, 1)
        assert_allclose(result.violation, 5 - result.x.sum())

    def test_triangle_is_warned_of(self):
        self.assertIn("triangular", varineq.solve(np.triu(BOWL), [-4, -5]).warning)
        self.assertEqual(varineq.solve(np.triu(BOWL), [-4, -5], symmetric=True).warning, "")

    def test_result_that_was_stored_without_the_findings(self):
        result = varineq.solve(BOWL, [-4, -5])
        for name in ["failed_test", "failed_row", "violation", "objective", "gap", "cause"]:
            del vars(result)[name]
        self.assertIn("objective=None", repr(pickle.loads(pickle.dumps(result))))
