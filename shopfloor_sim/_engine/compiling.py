"""How the engine is compiled and cached."""

import gc
import hashlib
import logging
import pickle
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, partial
from inspect import getfile
from pathlib import Path
from types import FunctionType
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.core.targetconfig import ConfigStack
from numba.extending import overload

from dispatcher._for_simulator import BUILT_IN, COMPILABLE
from shopfloor_sim._engine.switches import for_types, source_of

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


def _offer(function: Any, is_checked: bool) -> Callable[..., Any]:
    def offer(*types: Any) -> Any:
        is_wanted = bool(ConfigStack().top().boundscheck) == is_checked
        return for_types(function, types) if is_wanted else None

    return offer


def called_from_python(function: _Function, is_checked: bool = True) -> _Function:
    """The compiled form of a function of a state, or of a tuple that begins with one.

    It lets other threads run. The arrays must be writable and in C order, with the same types at
    every call. An index out of bounds raises ``IndexError``. Only code that never sees a snapshot
    may go without that check.
    """
    if numba.config.DISABLE_JIT:
        return function
    return cast(_Function, _Entry(function, is_checked))


class _Entry:
    """Each kind of shop, with or without routes and shifts, has its own machine code and cache."""

    def __init__(self, function: Any, is_checked: bool) -> None:
        self._function, self._is_checked = function, is_checked
        self._sources = _hash_of_sources(Path(getfile(function)).parent)
        if numba.config.BOUNDSCHECK not in (None, is_checked):
            self._sources += "_overruled"  # by NUMBA_BOUNDSCHECK
        self._machine_code: dict[tuple[bool, bool], Any] = {}

    def __call__(self, arrays: Any) -> Any:
        # Every call has the same types, and to look them up each time would cost more than a
        # short call takes.
        state = arrays if hasattr(arrays, "routes") else arrays[0]
        kind = bool(state.routes), bool(state.shifts)
        if kind not in self._machine_code:
            jitted, why = self._jitted(kind)
            with (
                _first_call,
                _seldom_collecting(),
                event.install_listener("numba:compile", _SayWhy(why)),
            ):
                self._machine_code[kind] = _machine_code(jitted, (numba.typeof(arrays),))
        return self._machine_code[kind](arrays)

    @cache  # noqa: B019 - an entry lives as long as its module
    def _jitted(self, kind: tuple[bool, bool]) -> tuple[Any, str]:
        code, names = self._function.__code__, dict(self._function.__globals__)
        # It links to the cached machine code of other entries, and need not compile them again.
        for name in code.co_names:
            if isinstance(names.get(name), _Entry):
                names[name] = names[name]._jitted(kind)[0]
        # numba's cache watches only the function's own file, but it names its files by this.
        named = FunctionType(code, names)
        named.__qualname__ += f"_{self._is_checked:d}{kind[0]:d}{kind[1]:d}_{self._sources}"
        jit = partial(numba.njit, named, nogil=True, boundscheck=self._is_checked, **_OPTIONS)
        try:
            return jit(cache=True), _CACHED
        except RuntimeError:  # no folder for the cache can be written
            return jit(), _NOT_CACHED


@contextmanager
def _seldom_collecting() -> Iterator[None]:
    """The compiler makes so many objects that collecting them would take a tenth of its time."""
    usual = gc.get_threshold()
    raised = (usual[0] and max(usual[0], 100_000), *usual[1:])
    gc.set_threshold(*raised)
    try:
        yield
    finally:
        if gc.get_threshold() == raised:  # or else another thread has set its own
            gc.set_threshold(*usual)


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
    files = {*Path(__file__).parent.glob("*.py")}
    files |= {file for file in folder.glob("*.py") if __name__.encode() in source_of(file)}
    files |= {Path(getfile(function)) for function in COMPILABLE}
    rules = [rule.arithmetic.__name__ for rule in BUILT_IN.values()]  # their order numbers them
    digest = hashlib.sha256(str(rules).encode())
    for file in sorted(files):
        digest.update(source_of(file))
    return digest.hexdigest()[:16]


for _shared in COMPILABLE:
    compiled(_shared)
