"""Slow work, kept off the event loop and apart from other kinds of slow work."""

import asyncio
import ctypes
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar

from dispatcher._service.problems import Refusal

_Result = TypeVar("_Result")

_MOST_BYTES_WAITING = 128 * 2**20
_LEAST_BYTES_EACH = 128 * 2**10


class Lane:
    """Runs up to ``width`` pieces of work at once, each for up to ``timeout`` seconds.

    Each piece gets a daemon thread of its own: a pool's thread that hangs could be neither
    interrupted safely nor left behind at exit.
    """

    def __init__(self, name: str, width: int, timeout: float) -> None:
        self.name = name
        self._width = width
        self._timeout = timeout
        self._places = asyncio.Semaphore(width)
        self._bytes_waiting = 0
        self._overdue: set[_Piece] = set()

    @property
    def is_stuck(self) -> bool:
        """Whether every place is held by work that ran out of time and would not stop."""
        return len(self._overdue) >= self._width

    async def run(self, work: Callable[[], _Result], size: int, start_by: float) -> _Result:
        """The result of ``work`` on ``size`` bytes. ``start_by`` is on the event loop's clock."""
        if self.is_stuck:
            raise Refusal("rule_timeout", f"{self.name} is stuck on earlier requests")
        await self._take_place(max(size, _LEAST_BYTES_EACH), start_by)
        piece = _Piece(work)
        piece.ended.add_done_callback(lambda _: self._give_up_place(piece))
        piece.start()
        try:
            # Time spent waiting does not count, or under overload nothing would ever finish.
            await asyncio.wait([piece.ended], timeout=self._timeout)
        finally:
            if not piece.ended.done():
                self._overdue.add(piece)
                piece.interrupt()
        if not piece.ended.done():
            raise Refusal(
                "rule_timeout", f"{self.name} gave no answer in {self._timeout:g} seconds"
            )
        result: _Result = piece.take_result()
        return result

    async def _take_place(self, size: int, start_by: float) -> None:
        has_time = asyncio.get_running_loop().time() < start_by
        if has_time and self._bytes_waiting + size <= _MOST_BYTES_WAITING:
            self._bytes_waiting += size
            try:
                with suppress(TimeoutError):
                    async with asyncio.timeout_at(start_by):
                        await self._places.acquire()
                    return
            finally:
                self._bytes_waiting -= size
        raise Refusal("busy", f"{self.name} has more work than it can do in time; try again")

    def _give_up_place(self, piece: "_Piece") -> None:
        self._overdue.discard(piece)
        self._places.release()


class Overdue(BaseException):
    """Raised inside work that ran out of time. ``except Exception`` in a rule lets it pass."""


class _Piece(threading.Thread):
    def __init__(self, work: Callable[[], Any]) -> None:
        super().__init__(daemon=True)
        self.ended: asyncio.Future[None] = asyncio.get_running_loop().create_future()
        self._work = work
        self._result: Any = None
        self._error: BaseException | None = None
        self._is_working = True
        self._guard = threading.Lock()

    def run(self) -> None:
        try:
            try:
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
            if self._is_working:
                thread = ctypes.c_ulong(self.ident or 0)
                ctypes.pythonapi.PyThreadState_SetAsyncExc(thread, ctypes.py_object(Overdue))
