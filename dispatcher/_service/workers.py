"""Several worker processes on one port: starting, replacing and stopping them.

uvicorn's own parent process keeps the port open while its workers finish, and takes a worker that
is slow to start for one that hangs.
"""

import logging
import multiprocessing
import signal
import socket
import threading
from collections.abc import Callable
from contextlib import suppress
from time import monotonic, sleep
from typing import Any, Protocol

_logger = logging.getLogger("dispatcher")

_STOP_SIGNALS = [s for s in signal.Signals if s.name in ("SIGINT", "SIGTERM", "SIGBREAK")]

_TURN_SECONDS = 0.1
_SECONDS_BETWEEN_SIGNS_OF_LIFE = 1
# A sound worker can be silent for many seconds: loading a large library holds the GIL.
_SECONDS_UNTIL_HUNG = 30
_SECONDS_BETWEEN_TRIES = 1


class Link(Protocol):
    """One end of the pipe between a worker and its parent."""

    def send_bytes(self, message: bytes, /) -> None: ...
    def recv_bytes(self) -> bytes: ...
    def poll(self, timeout: float, /) -> bool: ...
    def close(self) -> None: ...


# What a worker runs. No two workers that are alive at once have the same place.
Work = Callable[[socket.socket, int, Link], None]


def places_for(workers: int) -> int:
    """One more than the workers, since a new one starts before the one that it relieves ends."""
    return workers + 1


def report_for_duty(parent: Link, stop: Callable[[], None]) -> None:
    """For a worker that is ready. ``stop`` is called when its parent says so, or is killed."""

    def keep_in_touch() -> None:
        with suppress(OSError, EOFError):
            while True:
                parent.send_bytes(b"alive")
                if parent.poll(_SECONDS_BETWEEN_SIGNS_OF_LIFE):
                    parent.recv_bytes()
                    stop()
        stop()  # or it would keep the port, and so block a restart

    threading.Thread(target=keep_in_touch, daemon=True).start()


class Crew:
    """Keeps ``size`` workers at their ``work``, which must be fit to pickle."""

    def __init__(self, size: int, work: Work, port: socket.socket) -> None:
        self._size, self._work, self._port = size, work, port
        self._workers: list[_Worker] = []  # the oldest first
        self._is_stopping = False
        self._next_try = monotonic()

    def run(self) -> None:
        """Returns once a signal has said to stop, and every worker has finished."""
        for number in _STOP_SIGNALS:
            signal.signal(number, self._stop)
        if hasattr(signal, "SIGHUP"):
            signal.signal(signal.SIGHUP, self._renew)
        try:
            while not self._is_stopping:
                self._check()
                self._staff()
                sleep(_TURN_SECONDS)
        finally:
            self._finish()

    def _stop(self, *_: Any) -> None:
        self._is_stopping = True

    def _renew(self, *_: Any) -> None:
        for worker in self._workers:
            worker.is_outdated = True

    def _check(self) -> None:
        for worker in self._workers.copy():
            worker.listen()
            if worker.process.is_alive():
                continue
            self._workers.remove(worker)
            if not (worker.is_leaving or self._is_stopping):
                self._note_the_loss_of(worker)
            worker.release()

    def _note_the_loss_of(self, worker: "_Worker") -> None:
        pid, status = worker.process.pid, worker.process.exitcode
        if worker.is_ready:
            _logger.warning("Worker %s ended with status %s. Another takes its place.", pid, status)
        else:
            self._note_a_failed_start(f"it ended with status {status}")

    def _note_a_failed_start(self, why: str) -> None:
        self._next_try = monotonic() + _SECONDS_BETWEEN_TRIES
        for worker in self._workers:
            worker.is_outdated = False  # an old worker is better than none
        _logger.error("A worker could not start: %s.", why)

    def _staff(self) -> None:
        serving = [each for each in self._workers if each.is_ready and not each.is_leaving]
        if len(serving) > self._size:
            serving[0].stop()
        wanted = self._size - sum(not each.is_outdated for each in self._workers)
        free = set(range(places_for(self._size))) - {each.place for each in self._workers}
        if wanted > 0 and free and monotonic() >= self._next_try:
            try:
                self._workers.append(_Worker(self._work, self._port, min(free)))
            except OSError as error:
                self._note_a_failed_start(str(error))

    def _finish(self) -> None:
        # On Linux this closes the port in the workers too, even in one that hangs.
        with suppress(OSError):
            self._port.shutdown(socket.SHUT_RDWR)
        self._port.close()
        for worker in self._workers:
            worker.stop()
        while self._workers:
            sleep(_TURN_SECONDS)
            self._check()


class _Worker:
    def __init__(self, work: Work, port: socket.socket, place: int) -> None:
        self.place = place
        self.is_ready = self.is_outdated = self.is_leaving = False
        self._silent_seconds = 0.0
        context = multiprocessing.get_context("spawn")
        self._link, its_end = context.Pipe()
        with its_end:
            self.process = context.Process(target=work, args=(port, place, its_end))
            self.process.start()

    def listen(self) -> None:
        """Call this once a turn. It ends a worker that hangs, but a start may take any time."""
        self._read()
        # Turns, and not the clock, which also runs while the whole computer is suspended.
        self._silent_seconds += _TURN_SECONDS
        if self.is_ready and self._silent_seconds > _SECONDS_UNTIL_HUNG:
            _logger.error("Worker %s hangs, so it is killed.", self.process.pid)
            self._silent_seconds = 0
            self.process.kill()

    def stop(self) -> None:
        self.is_leaving = True
        self._read()
        if self.is_ready:
            with suppress(OSError):
                self._link.send_bytes(b"stop")
        else:
            self.process.kill()  # it has no request in hand

    def release(self) -> None:
        self._link.close()
        self.process.close()

    def _read(self) -> None:
        with suppress(OSError, EOFError):
            while self._link.poll():
                self._link.recv_bytes()
                self.is_ready, self._silent_seconds = True, 0
