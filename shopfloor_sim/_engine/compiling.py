"""How the engine is compiled and cached."""

import hashlib
import logging
import pickle
import threading
from collections.abc import Callable
from functools import cache, wraps
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.extending import register_jitable

import dispatcher
from dispatcher._times import COMPILABLE

_Function = TypeVar("_Function", bound=Callable[..., Any])

# Nothing here allocates, so reference counts on arrays (_nrt) would only cost time.
_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_INNER_OPTIONS = {**_OPTIONS, "no_cpython_wrapper": True}

_CACHED = "It is cached, so only this first run waits."
_NOT_CACHED = "Every run waits for this, until NUMBA_CACHE_DIR names a folder that can be written."

_log = logging.getLogger("shopfloor_sim")
_first_call = threading.Lock()


def compiled(function: _Function) -> _Function:
    """Let compiled code call this function, inlined. From Python it stays plain Python."""
    register_jitable(forceinline=True, **_INNER_OPTIONS)(function)
    return function


def compiled_apart(function: _Function) -> _Function:
    """As ``compiled``, but not inlined: for a long function that is called from several places."""
    register_jitable(**_INNER_OPTIONS)(function)
    return function


def entry_point(function: _Function) -> _Function:
    """The compiled form of a function of one tuple of arrays. It lets other threads run.

    The arrays must be writable and in C order, with the same types at every call.
    """
    sources = _hash_of_sources()

    def run(arrays: Any) -> Any:
        # numba's cache watches this file alone, but its key includes what a function closes over.
        sources  # noqa: B018
        return function(arrays)

    run.__qualname__ = run.__name__ = function.__name__
    try:
        jitted, why = numba.njit(run, cache=True, nogil=True, **_OPTIONS), _CACHED
    except RuntimeError:  # no folder for the cache can be written
        jitted, why = numba.njit(run, nogil=True, **_OPTIONS), _NOT_CACHED

    if numba.config.DISABLE_JIT:
        return function
    machine_code = None

    @wraps(function)
    def call(arrays: Any) -> Any:
        # Every call has the same types, and to look them up each time would cost more than a
        # short call takes.
        nonlocal machine_code
        if machine_code is None:
            with _first_call, event.install_listener("numba:compile", _SayWhy(why)):
                machine_code = _machine_code(jitted, (numba.typeof(arrays),))
        return machine_code(arrays)

    return cast(_Function, call)


def _machine_code(jitted: Any, types: tuple[Any, ...]) -> Any:
    """From the cache or compiled afresh. No trouble with the cache stops a run."""
    try:
        return jitted.compile(types)
    except (pickle.UnpicklingError, EOFError):  # a torn file, as after a power cut
        jitted.recompile()  # empties the cache
    except OSError:  # a full disk; the code is in memory by now
        pass
    return jitted.compile(types)


class _SayWhy(event.Listener):  # type: ignore[misc]
    def __init__(self, why: str) -> None:
        self.why, self.said = why, False

    def on_start(self, _: object) -> None:
        if not self.said:
            _log.warning("Compiling to machine code. %s", self.why)
        self.said = True

    def on_end(self, _: object) -> None:
        pass


@cache
def _hash_of_sources() -> str:
    own, theirs = Path(__file__).parent, Path(dispatcher.__file__).parent
    files = [*own.rglob("*.py"), *(theirs / "_rules").glob("*.py"), theirs / "_times.py"]
    digest = hashlib.sha256(f"bounds checked: {numba.config.BOUNDSCHECK}".encode())
    for file in sorted(files):
        digest.update(file.read_bytes())
    return digest.hexdigest()


for _shared in COMPILABLE:
    compiled(_shared)
