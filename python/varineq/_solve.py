"""The options and the outcome of a solve. Stored results name this module, so Options and Result stay in it."""

import ctypes
import math
import operator
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ._arrays import Vector, address
from ._callbacks import call_with_callbacks, guarded, poll_signals, view
from ._header import PROGRESS, CFindings, COptions, CQuality, CResult
from ._library import Handle


@dataclass(frozen=True)
class Progress:
    """A solve that is under way.

    x and multipliers are copies of the best point so far, and residual is its residual. estimate is a cheap
    estimate of the current iterate's, and target is the residual that the solve must reach.
    """

    iterations: int
    nf: int
    np: int
    seconds: float
    estimate: float
    target: float
    residual: float
    x: Vector
    multipliers: Vector | None


@dataclass(frozen=True, kw_only=True)
class Options:
    """The keywords that every solve takes. None means the method's or machine's own choice.

    first_order keeps "auto" to its first-order engine, and memory is the bytes that its other engines may take.
    coulomb applies Coulomb's law to the set's cones, in place of its convex relaxation.
    progress is called at the start and after every iteration or short run of iterations. It may raise
    StopIteration to end the solve as "interrupted".
    """

    method: str = "auto"
    step: float | None = None
    tol: float = 1e-6
    abs_tol: float = 0.0
    max_iter: int = 1_000_000
    time_limit: float | None = None
    workers: int | None = None
    anderson: bool = True
    first_order: bool = False
    memory: int | None = None
    progress: Callable[[Progress], object] | None = None
    coulomb: bool = False


@dataclass(frozen=True)
class Result:
    """A finished solve. x is the best point that was found, whatever the status.

    failed_test is a test that x fails: "residual", "stationarity", "constraints" or "complementarity". failed_row
    is where it does so most, counting the unknowns and then the constraints from 0. violation is the most by which
    x misses a constraint. If M is symmetric, objective is x @ M @ x / 2 + q @ x, and gap its excess over the dual
    objective. With the status "infeasible", cause is "infeasible" or "unbounded". What does not apply is None.
    """

    x: Vector
    status: str
    converged: bool
    residual: float
    residual_scale: float
    iterations: int
    nf: int
    np: int
    setup_seconds: float
    solve_seconds: float
    detail: str
    warning: str
    multipliers: Vector | None
    certificate: Vector | None
    # These have defaults for the sake of results that were stored without them.
    failed_test: str | None = None
    failed_row: int | None = None
    violation: float | None = None
    objective: float | None = None
    gap: float | None = None
    cause: str | None = None


@dataclass(frozen=True)
class Quality:
    """How well a point solves a problem.

    distance is how far it lies from the set, and violation the most by which it misses a constraint. It is
    feasible if both are within the tolerance, and converged if it solves the problem too. The last four fields
    are those of a Result, at the nearest point of the set.
    """

    feasible: bool
    converged: bool
    distance: float
    violation: float
    residual: float
    residual_scale: float
    failed_test: str | None
    failed_row: int | None
    objective: float | None
    gap: float | None


def _findings(given: CFindings | CQuality) -> dict[str, Any]:
    """Return what a Result and a Quality share, with None for what does not apply."""
    return dict(
        failed_test=given.failed_test.decode() or None, failed_row=given.failed_row if given.failed_row >= 0 else None,
        violation=given.violation, objective=given.objective if given.has_objective else None,
        gap=None if math.isnan(given.gap) else given.gap)


def c_options(options: Options, multipliers: Vector | None = None) -> COptions:
    # In C, zero stands for the default.
    for positive in ("step", "max_iter", "time_limit", "memory"):
        if getattr(options, positive) == 0:
            raise ValueError(f"{positive} is 0; it must be positive")
    if options.tol < 0:
        raise ValueError(f"tol is {options.tol}; it must not be negative")
    return COptions(
        size=ctypes.sizeof(COptions), method=options.method.encode(), step=options.step or 0,
        tol=options.tol or -1, abs_tol=options.abs_tol, time_limit=options.time_limit or 0,
        max_iter=min(operator.index(options.max_iter), 2**62), workers=options.workers or 0,
        no_anderson=not options.anderson, multipliers=address(multipliers), should_stop=poll_signals,
        first_order=bool(options.first_order), memory=0 if options.memory is None else _bytes(options.memory),
        coulomb=bool(options.coulomb),
    )


def _bytes(memory: float) -> int:
    if isinstance(memory, str) or not memory >= 1:
        raise ValueError(f"memory is {memory!r}; it must be a positive number of bytes")
    return int(min(memory, 2**62))


def _c_progress(progress: Callable[[Progress], object], n: int, rows: int) -> Any:
    def report(pointer: Any, _: object) -> bool:
        p = pointer.contents
        y = view(p.multipliers, rows).copy() if p.multipliers else None
        state = Progress(p.iterations, p.nf, p.np, p.seconds, p.estimate, p.target, p.residual, view(p.x, n).copy(), y)
        try:
            progress(state)
        except StopIteration:
            return True
        return False
    return PROGRESS(guarded(report))


def run_solve(problem: Handle, x: Vector, multipliers: Vector | None, options: Options) -> Result:
    """Solve from x and the multipliers, which become those of the result."""
    rows = 0 if multipliers is None else multipliers.size
    certificate = np.empty(x.size + rows)
    given, r, more = c_options(options, multipliers), CResult(), CFindings(size=ctypes.sizeof(CFindings))
    given.certificate, given.findings = address(certificate), ctypes.pointer(more)
    if options.progress is not None:
        given.progress = _c_progress(options.progress, x.size, rows)
    call_with_callbacks("solve", problem, x, given, r)
    return Result(
        x, r.status.decode(), bool(r.converged), r.residual, r.residual_scale, r.iterations, r.nf, r.np,
        r.setup_seconds, r.solve_seconds, more.detail.decode(), more.warning.decode(), multipliers,
        certificate if r.status == b"infeasible" else None, cause=more.cause.decode() or None, **_findings(more),
    )


def run_prepare(problem: Handle, options: Options) -> bool:
    done = ctypes.c_int64()
    call_with_callbacks("prepare", problem, c_options(options), ctypes.byref(done))
    return bool(done.value)


def run_check(problem: Handle, x: Vector, multipliers: Vector | None, options: Options) -> Quality:
    q = CQuality(size=ctypes.sizeof(CQuality))
    call_with_callbacks("check", problem, x, c_options(options, multipliers), q)
    return Quality(bool(q.feasible), bool(q.converged), q.distance,
                   residual=q.residual, residual_scale=q.residual_scale, **_findings(q))
