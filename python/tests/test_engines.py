"""The options that limit and guide the engines of "auto"."""

import copy
import unittest

import numpy as np
import scipy.sparse as sp
from numpy.testing import assert_allclose
from scipy.sparse.linalg import spsolve

import varineq


def cantilever(length, height):
    """Return the stiffness of a braced truss that is clamped at one end, and the places of its free nodes."""
    node = np.arange(length * height).reshape(length, height)
    places = np.column_stack(np.divmod(node.ravel(), height))
    first = np.concatenate([node[:-1], node[:, :-1], node[:-1, :-1], node[:-1, 1:]], axis=None)
    second = np.concatenate([node[1:], node[:, 1:], node[1:, 1:], node[1:, :-1]], axis=None)
    along = places[second] - places[first]
    rows, columns = np.repeat(np.arange(len(first)), 4), np.c_[2 * first, 2 * first + 1, 2 * second, 2 * second + 1]
    stretch = sp.csr_matrix((np.c_[-along, along].ravel(), (rows, columns.ravel())), dtype=float)[:, 2 * height:]
    return stretch.T @ stretch, places[height:]


class EngineTest(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.m, cls.places = cantilever(300, 20)
        cls.q = np.tile([0, 1e-6], len(cls.places))
        cls.sag = spsolve(cls.m.tocsc(), -cls.q)
        x, y = cls.places.T
        cls.motions = np.column_stack([np.tile(np.eye(2), (len(x), 1)), np.c_[-y, x].ravel()])

    def solve(self, **keywords):
        return varineq.solve(self.m, self.q, "free", max_iter=1000, **keywords)

    def test_guides_reach_the_multilevel_engine(self):
        for guide in [dict(coordinates=self.places), dict(slow_modes=np.asfortranarray(self.motions))]:
            result = self.solve(**guide)
            self.assertTrue(result.converged)
            self.assertRegex(result.detail, "^multilevel")
            assert_allclose(result.x, self.sag, atol=1e-4 * np.abs(self.sag).max())

    def test_guide_survives_an_update_and_a_copy(self):
        problem = varineq.Problem(self.m, self.q, "free", coordinates=self.places)
        problem.solve(max_iter=1000)
        problem.update(M=2 * self.m)
        for each in [problem, copy.deepcopy(problem)]:
            assert_allclose(each.solve(max_iter=1000).x, self.sag / 2, atol=1e-4 * np.abs(self.sag).max())

    def test_limits_keep_to_the_first_engine(self):
        for limit in [dict(first_order=True), dict(memory=1000)]:
            result = self.solve(coordinates=self.places, **limit)
            self.assertEqual(result.status, "iteration_limit")
            self.assertEqual("memory" in result.detail, "memory" in limit)

    def test_bad_guides(self):
        for cause, guide in {
            "each mode is a column": dict(slow_modes=self.motions.T),
            "one or the other": dict(slow_modes=self.motions, coordinates=self.places),
            "coordinates is NaN": dict(coordinates=self.places * np.nan),
            "is no matrix": dict(coordinates=self.places[None]),
        }.items():
            with self.assertRaisesRegex(ValueError, cause):
                self.solve(**guide)
