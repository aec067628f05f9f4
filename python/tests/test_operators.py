"""Triangles, Gram factors, matrix-free operators and separable sets."""

import pickle
import unittest
from types import SimpleNamespace

import numpy as np
import scipy.optimize
import scipy.sparse as sp
from numpy.testing import assert_allclose
from scipy.sparse.linalg import LinearOperator, aslinearoperator

import varineq
from test_varineq import planted_lcp


def planted_symmetric(n=100):
    rng = np.random.default_rng(4)
    m = sp.diags([-1, 2.01, -1], [-1, 0, 1], shape=(n, n), format="csr")
    z = np.maximum(rng.normal(size=n) + 1, 0)
    return m, (z == 0) * rng.random(n) - m @ z, z


class TriangleTest(unittest.TestCase):
    def test_either_triangle(self):
        m, q, z = planted_symmetric()
        for triangle in [sp.triu(m), sp.tril(m), np.triu(m.toarray())]:
            assert_allclose(varineq.solve(triangle, q, symmetric=True, tol=1e-11).x, z, atol=1e-6)
        assert_allclose(varineq.solve([[2, 1], [0, 2]], [-4, -5], symmetric=True, tol=1e-10).x, [1, 2])
        with self.assertRaisesRegex(ValueError, "triangle"):
            varineq.solve(m, q, symmetric=True)


class GramTest(unittest.TestCase):
    def test_weighted_least_squares_matches_scipy(self):
        rng = np.random.default_rng(5)
        b, target, w = rng.normal(size=(40, 10)), rng.normal(size=40), 0.1 + rng.random(40)
        want, _ = scipy.optimize.nnls(np.sqrt(w)[:, None] * b, np.sqrt(w) * target)
        for factor in [b, sp.csc_matrix(b)]:
            result = varineq.solve(None, -b.T @ (w * target), gram=factor, gram_weights=w, tol=1e-10)
            assert_allclose(result.x, want, atol=1e-7)

    def test_sum_with_a_matrix(self):
        m, q, _ = planted_lcp(20)
        b = np.random.default_rng(6).normal(size=(3, 20))
        for weights, w in [(None, 1), (2.5, 2.5)]:
            result = varineq.solve(m, q, "free", gram=b, gram_weights=weights, tol=1e-11)
            assert_allclose(result.x, np.linalg.solve(m + w * b.T @ b, -q), atol=1e-7)

    def test_bad_input(self):
        eye = np.eye(2)
        for cause, keywords in {
            "gram has the shape": dict(gram=np.ones((2, 3))),
            "gram_weights has 3": dict(gram=eye, gram_weights=[1, 1, 1]),
            "goes with gram": dict(gram_weights=[1, 1]),
            "weight": dict(gram=eye, gram_weights=[1, -1]),
            "entries are needed": dict(gram=aslinearoperator(eye)),
            "gram_weights is sparse": dict(gram=eye, gram_weights=sp.csr_matrix([[1, 1]])),
            "memory is '1G'": dict(memory="1G"),
            "goes with an M that": dict(diagonal=[1, 1]),
        }.items():
            with self.assertRaisesRegex(ValueError, cause):
                varineq.solve(eye, [1, 1], **keywords)


class LinearOperatorTest(unittest.TestCase):
    def test_with_and_without_a_transpose(self):
        m, q, z = planted_lcp()
        for operator in [aslinearoperator(m), LinearOperator(m.shape, m.dot), 0.5 * LinearOperator(m.shape, m.dot) * 2]:
            result = varineq.solve(operator, q, tol=1e-10)
            self.assertTrue(result.converged)
            assert_allclose(result.x, z, atol=1e-7)

    def test_costs_what_the_stored_matrix_does_in_any_units(self):
        m, q, z = planted_symmetric()
        stored = varineq.solve(m, q, tol=1e-9, first_order=True)
        for unit in [1e-9, 1, 1e9]:
            operator = LinearOperator(m.shape, (unit * m).dot)
            result = varineq.solve(operator, unit * q, symmetric=True, diagonal=2.01 * unit, tol=1e-9)
            assert_allclose(result.x, z, atol=1e-5)
            self.assertLess(result.nf, 1.5 * stored.nf + 30)

    def test_constraints_check_and_pickle(self):
        problem = varineq.Problem(aslinearoperator(np.eye(2)), [-3, -3], A=[[1, 1]], upper=2)
        assert_allclose(pickle.loads(pickle.dumps(problem)).solve(tol=1e-9).x, [1, 1], atol=1e-6)
        self.assertTrue(problem.check([1, 1], [2]).converged)

    def test_operator_of_another_library(self):
        def multiple(factor):
            return SimpleNamespace(shape=(2, 2), matvec=lambda x: factor * x)

        problem = varineq.Problem(multiple(2), [-2, -4])
        assert_allclose(problem.solve(tol=1e-9).x, [1, 2])
        problem.update(M=multiple(4))
        assert_allclose(problem.solve(tol=1e-9).x, [0.5, 1])

    def test_failures(self):
        with self.assertRaisesRegex(ValueError, "M is a function"):
            varineq.solve(np.abs, [1, 1])
        with self.assertRaises(ZeroDivisionError):
            varineq.solve(LinearOperator((1, 1), lambda x: 1 // 0, dtype=float), [-1])
        with self.assertRaisesRegex(ValueError, "M is complex"):
            varineq.solve(aslinearoperator(1j * np.eye(2)), [1, 1])


class SeparableTest(unittest.TestCase):
    def test_keeps_the_scaling(self):
        m, q, z = planted_symmetric(30)
        units = np.logspace(-2, 2, 30)
        m, q = sp.diags(units) @ m @ sp.diags(units), units * q
        built_in = varineq.solve(m, q, tol=1e-9, first_order=True)
        for separable in [True, 1]:
            result = varineq.solve(m, q, varineq.own_set(lambda x: np.maximum(x, 0), separable=separable), tol=1e-9)
            assert_allclose(result.x * units, z, atol=1e-3)
            self.assertLess(result.nf, 2 * built_in.nf)
