"""Behaviour inside a Python process: forks, pickles, signals and limits."""

import copy
import gc
import multiprocessing
import os
import pickle
import signal
import subprocess
import sys
import textwrap
import threading
import time
import unittest
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import scipy.sparse as sp
from numpy.testing import assert_allclose, assert_array_equal

import varineq

PRELUDE = """
import multiprocessing, os, resource, sys
import numpy as np, scipy.sparse as sp, varineq
M = sp.diags([-1., 3., -1.], [-1, 0, 1], shape=(50000, 50000))
def work(k, set="free"):
    return round(varineq.solve(M, M @ np.full(50000, -k), set, workers=2).x.mean(), 3)
"""


def output_of(script):
    """Run a script in a new interpreter, which has not loaded the library."""
    done = subprocess.run(
        [sys.executable, "-c", PRELUDE + textwrap.dedent(script)], capture_output=True, text=True, timeout=120)
    return (done.stdout + done.stderr).strip()


class ProcessTest(unittest.TestCase):
    def test_fork_after_import(self):
        self.assertEqual(output_of("""
            with multiprocessing.get_context("fork").Pool(2) as pool:
                print(pool.map_async(work, [1, 2, 3]).get(60), work(4))
        """), "[1.0, 2.0, 3.0] 4.0")

    def test_fork_after_use_names_spawn(self):
        self.assertRegex(output_of("""
            work(1)
            with multiprocessing.get_context("fork").Pool(1) as pool:
                for arguments in [(1,), (1, varineq.ball())]:
                    try:
                        pool.apply_async(work, arguments).get(60)
                    except RuntimeError as error:
                        print(error)
        """), r'^(varineq cannot run .*"spawn"\)\n?){2}$')

    def test_forked_child_drops_a_problem_and_exits(self):
        self.assertEqual(output_of("""
            problem = varineq.Problem(M, -np.ones(50000))
            problem.solve(workers=4)
            if os.fork() == 0:
                del problem
                sys.exit(7)
            print(os.waitstatus_to_exitcode(os.wait()[1]), problem.solve().status)
        """), "7 converged")

    def test_limit_on_open_files_is_kept(self):
        self.assertEqual(output_of("""
            resource.setrlimit(resource.RLIMIT_NOFILE, (200, 400))
            work(1)
            print(resource.getrlimit(resource.RLIMIT_NOFILE))
        """), "(200, 400)")


def pickled(value):
    return pickle.loads(pickle.dumps(value))


def solve_beside_another_set(convex):
    other = varineq.orthant()
    return varineq.solve(np.eye(2), [-3, -4], convex).x, other


class CopyTest(unittest.TestCase):
    def test_sets_outlive_their_originals_and_arrays(self):
        x = np.array([-3.0, 4, 1, 2])
        for make in [
            lambda v: varineq.box(-v, v), lambda v: varineq.ball(2), lambda v: varineq.hyperplane(v, 1),
            lambda v: varineq.half_space(v, 1), lambda v: varineq.cones(v[:2], 2), lambda v: varineq.cones(0.5, 2),
            lambda v: varineq.product([varineq.box(0, v[:2]), "simplex"], [2, 2]),
            lambda v: varineq.blocks(varineq.own_set(np.zeros_like), 2),
        ]:
            for duplicate in [pickled, copy.copy, copy.deepcopy]:
                values = np.array([0.5, 1, 1.5, 2])
                original = make(values)
                want = original.project(x)
                values[:] = 9
                twin = duplicate(original)
                del original
                assert_array_equal(twin.project(x), want)

    def test_problems_are_independent_of_their_copies(self):
        for duplicate in [pickled, copy.copy, copy.deepcopy]:
            m, q = sp.eye(2, format="csr"), np.array([-9.0, -9])
            problem = varineq.Problem(m, np.zeros(2), varineq.box(0, 3), A=[[0, 1]], upper=2)
            problem.update_q(q)
            m.data[:], q[:] = 100, 0
            twin = duplicate(problem)
            problem.update_q([-1, -1])
            assert_allclose(twin.solve(tol=1e-9).x, [3, 2], atol=1e-6)
            twin.update_q([1, 1])
            assert_allclose(problem.solve(tol=1e-9).x, [1, 1], atol=1e-6)

    def test_spawned_worker(self):
        with ProcessPoolExecutor(1, mp_context=multiprocessing.get_context("spawn")) as pool:
            x, orthant = pool.submit(solve_beside_another_set, varineq.ball()).result()
            game = pool.submit(varineq.Problem.from_payoff([[1, 0], [0, 3]]).solve).result()
        assert_allclose(x, [0.6, 0.8], atol=1e-5)
        assert_array_equal(orthant.project([-1, 5]), [0, 5])
        assert_allclose(game.x, [0.75, 0.25, 0.75, 0.25], atol=1e-4)

    def test_pickle_of_a_bare_handle_is_refused(self):
        stored = b"ccopy_reg\n_reconstructor\n(cvarineq._library\nHandle\nc__builtin__\nobject\nNtR(dVnumber\nI1\nsb."
        with self.assertRaisesRegex(pickle.UnpicklingError, "without its data"):
            pickle.loads(stored)


ENDLESS = dict(method="prg-adaptive", tol=0, max_iter=10**18, time_limit=30)


class SignalTest(unittest.TestCase):
    def send_soon(self, number, handler):
        self.addCleanup(signal.signal, number, signal.signal(number, handler))
        timer = threading.Timer(0.05, os.kill, [os.getpid(), number])
        self.addCleanup(timer.join)
        timer.start()

    def test_exception_of_a_handler_ends_every_kind_of_solve(self):
        def leave(*_):
            sys.exit(143)

        n = 2000
        m, q = sp.diags([-1., 2., -1.], [-1, 0, 1], shape=(n, n), format="csr"), -np.ones(n)
        for attempt in [
            lambda: varineq.solve(m, q, **ENDLESS),
            lambda: varineq.solve(m, q, progress=id, **ENDLESS),
            lambda: varineq.solve(m, q, varineq.own_set(lambda x: x), **ENDLESS),
            lambda: varineq.solve_function(lambda x: m @ x + q, q, **ENDLESS),
            lambda: varineq.solve_function(lambda x: time.sleep(30), q),
            lambda: varineq.solve_function(lambda x: varineq.solve(m, q, **ENDLESS).x, q),
        ]:
            began = time.monotonic()
            with self.assertRaises(SystemExit) as raised:
                self.send_soon(signal.SIGTERM, leave)
                attempt()
            self.assertEqual(raised.exception.code, 143)
            self.assertLess(time.monotonic() - began, 20)
            self.assertIs(signal.getsignal(signal.SIGTERM), leave)

    def test_quiet_handler_runs_during_the_solve_and_may_replace_itself(self):
        calls = []

        def once(number, _):
            calls.append(signal.signal(number, signal.SIG_IGN))

        def progress(_):
            if calls:
                raise StopIteration

        self.send_soon(signal.SIGUSR1, once)
        result = varineq.solve([[1, 1], [-1, 1]], [-1, -1], progress=progress, **ENDLESS)
        self.assertEqual((result.status, signal.getsignal(signal.SIGUSR1)), ("interrupted", signal.SIG_IGN))


class LifetimeTest(unittest.TestCase):
    def test_problem_keeps_its_callbacks_alive(self):
        problem = varineq.Problem.from_function(
            lambda x: x - 5, 2, varineq.product([varineq.own_set(lambda x: x.clip(0, 1)), "free"], [1, 1]))
        gc.collect()
        assert_allclose(problem.solve().x, [1, 5], atol=1e-5)
