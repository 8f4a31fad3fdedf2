"""Slow work, kept off the event loop and apart from other kinds of slow work."""

import asyncio
import ctypes
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple, TypeVar

from dispatcher._service.problems import Refusal

_Result = TypeVar("_Result")

_MOST_BYTES_WAITING = 128 * 2**20
_LEAST_BYTES_EACH = 128 * 2**10
_POLL_SECONDS = 0.05


class Allowance(NamedTuple):
    """The time that a request has in a lane, however many pieces its work comes in."""

    start_by: float
    """On the event loop's clock."""
    seconds: float | None = None
    """The request's own timeout, if it has one. Then its work must also end by ``start_by``."""


class Lane:
    """Runs up to ``width`` pieces of work at once, each for up to ``timeout`` seconds.

    Each piece gets a daemon thread of its own: a pool's thread that hangs could be neither
    interrupted safely nor left behind at exit. No piece starts until ``is_ready()``.
    """

    def __init__(
        self, name: str, width: int, timeout: float, is_ready: Callable[[], bool] = lambda: True
    ) -> None:
        self.name = name
        self.is_ready = is_ready
        self._width = width
        self._timeout = timeout
        self._places = asyncio.Semaphore(width)
        self._bytes_waiting = 0
        self._overdue: set[_Piece] = set()

    @property
    def is_stuck(self) -> bool:
        """Whether every place is held by work that ran out of time and would not stop."""
        return len(self._overdue) >= self._width

    def not_ready(self) -> Refusal:
        return Refusal("rule_not_ready", f"{self.name} is still preparing; try again soon")

    async def run(self, work: Callable[[], _Result], size: int, allowance: Allowance) -> _Result:
        """The result of ``work`` on ``size`` bytes. If this is cancelled, the work is dropped."""
        loop = asyncio.get_running_loop()
        if self.is_stuck:
            raise Refusal("rule_timeout", f"{self.name} is stuck on earlier requests")
        if allowance.seconds and loop.time() >= allowance.start_by:
            raise self._out_of_time(allowance.seconds)
        await self._take_place(max(size, _LEAST_BYTES_EACH), allowance.start_by)
        piece = self._started(work)
        # By default time spent waiting does not count, or under overload nothing would finish.
        left = allowance.start_by - loop.time() if allowance.seconds else self._timeout
        try:
            await asyncio.wait([piece.ended], timeout=left)
        finally:
            piece.interrupt()
        if not piece.ended.done():
            raise self._out_of_time(allowance.seconds or self._timeout)
        result: _Result = piece.take_result()
        return result

    def _out_of_time(self, seconds: float) -> Refusal:
        return Refusal("rule_timeout", f"{self.name} gave no answer in {seconds:g} seconds")

    async def _take_place(self, size: int, start_by: float) -> None:
        has_time = asyncio.get_running_loop().time() < start_by
        if has_time and self._bytes_waiting + size <= _MOST_BYTES_WAITING:
            self._bytes_waiting += size
            try:
                with suppress(TimeoutError):
                    async with asyncio.timeout_at(start_by):
                        while not self.is_ready():
                            await asyncio.sleep(_POLL_SECONDS)
                        await self._places.acquire()
                    return
            finally:
                self._bytes_waiting -= size
        if not self.is_ready():
            raise self.not_ready()
        raise Refusal("busy", f"{self.name} has more work than it can do in time; try again")

    def _started(self, work: Callable[[], Any]) -> "_Piece":
        piece = _Piece(work)
        # By the lane's own timeout: one impatient client must not make it look stuck to the rest.
        overdue = piece.ended.get_loop().call_later(self._timeout, self._overdue.add, piece)

        def give_up_place(_: object) -> None:
            overdue.cancel()
            self._overdue.discard(piece)
            self._places.release()

        piece.ended.add_done_callback(give_up_place)
        piece.start()
        return piece


class Overdue(BaseException):
    """Raised inside work that nobody waits for now. ``except Exception`` in a rule lets it pass."""


class _Piece(threading.Thread):
    def __init__(self, work: Callable[[], Any]) -> None:
        super().__init__(daemon=True)
        self.ended: asyncio.Future[None] = asyncio.get_running_loop().create_future()
        self._work = work
        self._result: Any = None
        self._error: BaseException | None = None
        self._is_wanted = True
        self._is_working = False
        self._guard = threading.Lock()

    def run(self) -> None:
        try:
            try:
                with self._guard:  # not sooner, or an interruption could land outside this try
                    self._is_working = self._is_wanted
                if self._is_working:
                    self._result = self._work()
            finally:
                with self._guard:
                    self._is_working = False
        except BaseException as error:
            self._error = error
        with suppress(RuntimeError):  # the service has stopped meanwhile
            self.ended.get_loop().call_soon_threadsafe(self.ended.set_result, None)

    def take_result(self) -> Any:
        try:
            if self._error is not None:
                raise self._error
            return self._result
        finally:
            self._error = None  # its traceback leads back here, and would keep the body alive

    def interrupt(self) -> None:
        """End an endless loop, which would slow every request by competing for the GIL.

        Work that waits in a system call or runs compiled code ends only when that returns.
        """
        with self._guard:
            self._is_wanted = False
            if self._is_working:
                thread = ctypes.c_ulong(self.ident or 0)
                ctypes.pythonapi.PyThreadState_SetAsyncExc(thread, ctypes.py_object(Overdue))
