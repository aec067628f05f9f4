import gzip
import os
import pickle
import tempfile
import unittest
from pathlib import Path

import numpy as np
from numpy.testing import assert_allclose, assert_array_equal

import varineq

# The most of 3x + 5y + 1 is 37, at (2, 6).
LINEAR = b"""NAME plant
OBJSENSE
    MAX
ROWS
 N profit
 L hours
COLUMNS
 doors profit 3 hours 3
 caf\xe9 profit 5 hours 2
RHS
 rhs hours 18 profit -1
BOUNDS
 UP bound doors 4
 UP bound caf\xe9 6
ENDATA
"""

# The least of x^2 + xy + y^2 - 4x - 5y is -7, at (1, 2).
QUADRATIC = b"""NAME bowl
ROWS
 N cost
COLUMNS
 x cost -4
 y cost -5
QUADOBJ
 x x 2
 x y 1
 y y 2
ENDATA
"""


def read(content, **limits):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "program.mps")
        path.write_bytes(content)
        return varineq.read_mps(path, **limits)


class MPSTest(unittest.TestCase):
    def test_linear_program(self):
        for content in [LINEAR, gzip.compress(LINEAR)]:
            p = read(content)
            self.assertEqual(
                (p.name, p.maximize, p.column_names, p.row_names), ("plant", True, ["doors", "caf\udce9"], ["hours"]))
            assert_array_equal([p.q, p.set_lower, p.set_upper, *p.A.toarray()], [[-3, -5], [0, 0], [4, 6], [3, 2]])
            assert_array_equal([*p.lower, *p.upper, p.M.nnz], [-np.inf, 18, 0])
            problem = pickle.loads(pickle.dumps(pickle.loads(pickle.dumps(p)).problem()))
            result = problem.solve(tol=1e-9)
            assert_allclose([*result.x, p.objective(result.x), result.objective], [2, 6, 37, 37], atol=1e-6)
            self.assertEqual(problem.check([1, 1]).objective, 9)

    def test_quadratic_program_without_constraints(self):
        p = read(QUADRATIC)
        x = p.problem().solve(tol=1e-9).x
        assert_allclose([*x, p.objective(x), p.A.shape[0]], [1, 2, -7, 0], atol=1e-6)

    def test_errors(self):
        with self.assertRaises(FileNotFoundError):
            varineq.read_mps("no such file.mps")
        with self.assertRaisesRegex(ValueError, "program.mps.*8.*minutes"):
            read(LINEAR.replace(b"3 hours", b"3 minutes"))
        with self.assertRaisesRegex(ValueError, "line"):
            read(LINEAR + b" " * 100, max_line=10)

    @unittest.skipUnless(os.environ.get("VARINEQ_TESTDATA"), "VARINEQ_TESTDATA is not set")
    def test_public_program_has_its_known_optimum(self):
        p = varineq.read_mps(next(Path(os.environ["VARINEQ_TESTDATA"], "lp").glob("adlittle*")))
        assert_allclose(p.objective(p.problem().solve(tol=1e-9).x), 225494.9632, rtol=1e-6)
