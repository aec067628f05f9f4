"""Calls from the library back into Python.

An exception cannot pass through C. So one that a callback or a signal handler raises is held, the library is
told to give up, and the exception is raised again when the library has returned.
"""

import signal
import threading
from collections.abc import Callable
from ctypes import c_double
from types import FrameType
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Vector, vector
from ._header import FUNCTION, SHOULD_STOP
from ._library import call

Function = Callable[[Vector], ArrayLike]
_Handler = Callable[[int, FrameType | None], Any]

_SIGNALS = sorted(map(int, signal.valid_signals()))


class _Call:
    """A call into the library that is under way."""

    def __init__(self) -> None:
        self.failure: BaseException | None = None
        # Whether an exception would now be caught before it reaches C.
        self.may_raise = False
        self.finished = False

    def hold(self, failure: BaseException) -> None:
        if self.failure is None:
            self.failure = failure

    def shield(self, handler: _Handler) -> _Handler:
        """Wrap a signal handler. Python may run it on entering a callback, before any `try` has begun."""
        def shielded(number: int, frame: FrameType | None) -> None:
            could_raise, self.may_raise = self.may_raise, False
            try:
                handler(number, frame)
            except BaseException as failure:
                if could_raise or self.finished:
                    raise
                self.hold(failure)
            self.may_raise = could_raise
        return shielded


class _Thread(threading.local):
    call: _Call = _Call()


_thread = _Thread()


def call_with_callbacks(name: str, *arguments: Any) -> None:
    """Call a function of the library that may call back."""
    outer, this = _thread.call, _Call()
    replaced: list[tuple[int, _Handler, _Handler]] = []
    try:
        _thread.call = this
        if threading.current_thread() is threading.main_thread():
            for number in _SIGNALS:
                if callable(handler := signal.getsignal(number)):
                    replaced.append((number, handler, shielded := this.shield(handler)))
                    signal.signal(number, shielded)
        call(name, *arguments)
    except Exception as error:
        this.hold(error)
    finally:
        _thread.call = outer
        try:
            for number, handler, shielded in replaced:
                if signal.getsignal(number) is shielded:
                    signal.signal(number, handler)
        finally:
            this.finished = True
    if this.failure is not None:
        raise this.failure


def guarded(body: Callable[..., bool | None]) -> Callable[..., bool]:
    """Make a callback, which tells the library to give up if body returns True or anything has been raised."""
    def callback(*arguments: Any) -> bool:
        this = _thread.call
        try:
            try:
                this.may_raise = True
                return this.failure is not None or bool(body(*arguments))
            finally:
                this.may_raise = False
        except BaseException as failure:
            this.hold(failure)
            return True
    return callback


def view(address: int, length: int) -> Vector:
    """Return the library's own memory, which is valid only during the callback."""
    return np.frombuffer(memoryview((c_double * length).from_address(address)), np.float64)


def c_function(name: str, f: Function) -> Any:
    """Return f as a varineq_function. f gets a copy of x, which it may change or keep."""
    def evaluate(n: int, x: int, value: int, _: object) -> None:
        view(value, n)[:] = vector(name, f(view(x, n).copy()), n)
    return FUNCTION(guarded(evaluate))


# Entering Python is what lets it run the handlers of pending signals.
poll_signals = SHOULD_STOP(guarded(lambda _: False))
