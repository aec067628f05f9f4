"""Loading and calling the C library."""

import ctypes
import os
import pickle
import sys
import threading
import weakref
from collections.abc import Iterator
from contextlib import contextmanager
from ctypes import c_double, c_int64, c_uint64, c_void_p
from pathlib import Path
from typing import Any, NoReturn

import numpy as np

_BAD_INPUT = 1

_library: ctypes.CDLL | None = None
_loading = threading.Lock()
# The process that began to load the library. Go's threads exist in that one alone.
_owner: int | None = None


@contextmanager
def _file_limit_kept() -> Iterator[None]:
    """Undo the rise in the limit on open files that Go makes when it starts."""
    if sys.platform == "win32":
        yield
        return
    import resource
    limit = resource.getrlimit(resource.RLIMIT_NOFILE)
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_NOFILE, limit)


def load() -> ctypes.CDLL:
    """Return the library. It is loaded on first use, so that a process may fork after the import."""
    global _library, _owner
    if _owner is None:
        _owner = os.getpid()
    if _owner != os.getpid():
        raise RuntimeError(
            "varineq cannot run in a process that was forked after its parent had used varineq; "
            'start workers with multiprocessing.get_context("spawn")')
    with _loading:
        if _library is None:
            with _file_limit_kept():
                library = ctypes.CDLL(str(Path(__file__).with_name("libvarineq.so")))
                library.varineq_free.restype = library.varineq_free_program.restype = None
                library.varineq_free(c_uint64())  # Go starts on another thread, and any call waits for that.
            _library = library
        return _library


def _argument(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return c_void_p(value.ctypes.data)
    if isinstance(value, Handle):
        return value.number
    if isinstance(value, ctypes.Structure):
        return ctypes.byref(value)
    if isinstance(value, float):
        return c_double(value)
    return c_int64(value) if isinstance(value, int) else value


def call(name: str, *arguments: Any) -> None:
    """Call varineq_<name>. An int is an int64_t and a float a double. Arrays and structures go by address."""
    message = ctypes.create_string_buffer(512)
    code = getattr(load(), "varineq_" + name)(*map(_argument, arguments), message)
    if code != 0:
        raise (ValueError if code == _BAD_INPUT else RuntimeError)(message.value.decode())


def _free(number: c_uint64) -> None:
    # A forked child would wait for ever for workers that it does not have.
    if _library is not None and _owner == os.getpid():
        _library.varineq_free(number)


class Handle:
    """An object of the library, which is freed with its handle. It keeps alive the callbacks in `needs`."""

    def __init__(self, constructor: str, *arguments: Any, needs: object = None) -> None:
        self.number = c_uint64()
        self.needs = needs
        call(constructor, *arguments, ctypes.byref(self.number))
        weakref.finalize(self, _free, self.number)

    def __setstate__(self, state: object) -> NoReturn:
        raise pickle.UnpicklingError("this set or problem was pickled without its data; make it again")
