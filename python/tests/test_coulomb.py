"""Coulomb's law of friction."""

import unittest

import numpy as np
from numpy.testing import assert_allclose

import varineq


class CoulombTest(unittest.TestCase):
    def test_a_sliding_mass_stays_down(self):
        problem = varineq.Problem(None, [-1, 2, 0], varineq.cones(0.5), gram=np.eye(3))
        sliding, lifted = problem.solve(coulomb=True, tol=1e-10), problem.solve(tol=1e-10)
        assert_allclose(sliding.x, [1, -0.5, 0], atol=1e-8)
        assert_allclose(lifted.x, [1.6, -0.8, 0], atol=1e-8)
        self.assertTrue(problem.check(sliding.x, coulomb=True).converged)
        self.assertFalse(problem.check(lifted.x, coulomb=True, tol=1e-10).converged)
        self.assertFalse(problem.check(sliding.x).converged)

    def test_it_needs_cones(self):
        with self.assertRaisesRegex(ValueError, "friction cones"):
            varineq.solve(np.eye(3), [-1, 2, 0], coulomb=True)
