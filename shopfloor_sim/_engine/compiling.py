"""How the engine is compiled and cached."""

import hashlib
import logging
import pickle
import threading
from collections.abc import Callable
from functools import cache, partial, wraps
from inspect import getfile
from pathlib import Path
from types import FunctionType
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.core.targetconfig import ConfigStack
from numba.extending import overload

from dispatcher._for_simulator import BUILT_IN, COMPILABLE

_Function = TypeVar("_Function", bound=Callable[..., Any])

# Nothing here allocates, so reference counts on arrays (_nrt) would only cost time.
_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_INNER_OPTIONS = {**_OPTIONS, "no_cpython_wrapper": True, "forceinline": True}

_CACHED = "It is cached, so only this first run waits."
_NOT_CACHED = "Every run waits for this, until NUMBA_CACHE_DIR names a folder that can be written."

_log = logging.getLogger("shopfloor_sim")
_first_call = threading.Lock()


def compiled(function: _Function) -> _Function:
    """Let compiled code call this function, inlined. From Python it stays plain Python.

    It checks its array bounds if its caller does. numba does not pass that option on by itself.
    """
    for is_checked in (False, True):
        options = {**_INNER_OPTIONS, "boundscheck": is_checked}
        overload(function, jit_options=options, strict=False)(_offer(function, is_checked))
    return function


def _offer(function: _Function, is_checked: bool) -> Callable[..., _Function | None]:
    return lambda *_: function if bool(ConfigStack().top().boundscheck) == is_checked else None


def called_from_python(function: _Function, is_checked: bool = True) -> _Function:
    """The compiled form of a function of one tuple of arrays. It lets other threads run.

    The arrays must be writable and in C order, with the same types at every call. An index out of
    bounds raises ``IndexError``. Only code that never sees a snapshot may go without that check.
    """
    if numba.config.DISABLE_JIT:
        return function
    # numba's cache watches only the function's own file, but it names its files by this.
    named = FunctionType(function.__code__, function.__globals__)
    named.__qualname__ += f"_{is_checked:d}_{_hash_of_sources(Path(getfile(function)).parent)}"
    jit = partial(numba.njit, named, nogil=True, boundscheck=is_checked, **_OPTIONS)
    try:
        jitted, why = jit(cache=True), _CACHED
    except RuntimeError:  # no folder for the cache can be written
        jitted, why = jit(), _NOT_CACHED

    machine_code = None

    @wraps(named)
    def call(arrays: Any) -> Any:
        # Every call has the same types, and to look them up each time would cost more than a
        # short call takes.
        nonlocal machine_code
        if machine_code is None:
            with _first_call, event.install_listener("numba:compile", _SayWhy(why)):
                machine_code = _machine_code(jitted, (numba.typeof(arrays),))
        return machine_code(arrays)

    # Compiled callers link to the cached machine code, and need not compile it again.
    vars(call)["_numba_type_"] = numba.typeof(jitted)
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
    said = False  # once is enough for a process

    def __init__(self, why: str) -> None:
        self.why = why

    def on_start(self, _: object) -> None:
        if not _SayWhy.said:
            _log.warning("Compiling to machine code. %s", self.why)
        _SayWhy.said = True

    def on_end(self, _: object) -> None:
        pass


@cache
def _hash_of_sources(folder: Path) -> str:
    """Of all that can go into the machine code of a function in this folder."""
    files = {*Path(__file__).parent.glob("*.py"), *folder.glob("*.py")}
    files |= {Path(getfile(function)) for function in COMPILABLE}
    rules = [rule.arithmetic.__name__ for rule in BUILT_IN.values()]  # their order numbers them
    digest = hashlib.sha256(f"{rules}, bounds checked: {numba.config.BOUNDSCHECK}".encode())
    for file in sorted(files):
        digest.update(file.read_bytes())
    return digest.hexdigest()[:16]


for _shared in COMPILABLE:
    compiled(_shared)
