"""Accepting connections, and never more than the process can hold.

asyncio would accept until no file is left for the decision log or for the next client. On Windows
it would go on until its event loop fails.
"""

import asyncio
import errno
import heapq
import logging
import socket
import ssl
import sys
from collections.abc import Callable
from contextlib import suppress
from itertools import islice
from time import monotonic

from dispatcher._service.accept_turns import turns_at
from dispatcher._service.connection import Connection

_logger = logging.getLogger("dispatcher")

_FILES_FOR_OTHER_USES = 128
_RAISED_FILE_LIMIT = 10_240  # the most that every macOS allows
# A client that has been quiet for less time than this may be about to send.
_QUIET_SECONDS = 1
_PAUSE_SECONDS = 0.05
_SHARE_CLOSED_AT_ONCE = 0.05
_SECONDS_BETWEEN_WARNINGS = 600
# Besides ConnectionError, these are how accept() tells of a client that has already gone.
_CLIENT_IS_GONE = {errno.ENOTCONN, errno.EPROTO, errno.EHOSTUNREACH, errno.ENETUNREACH}


class Listener:
    """When it is full, it makes room by closing the connections that have been quiet longest."""

    def __init__(
        self, port: socket.socket, tls: ssl.SSLContext | None, connection: Callable[[], Connection]
    ) -> None:
        self._port, self._tls, self._new_connection = port, tls, connection
        self._loop = asyncio.get_running_loop()
        self._turn = turns_at(port)
        self._open: dict[Connection, asyncio.Task[None]] = {}
        self._room = _room_for_connections()
        self._pause: asyncio.TimerHandle | None = None
        self._silent_until = monotonic()
        port.setblocking(False)
        self._listen()

    def close(self) -> None:
        """Accept no more. The established connections stay."""
        if self._pause:
            self._pause.cancel()
        self._loop.remove_reader(self._port)
        self._port.close()
        for connection, task in self._open.items():
            if not connection.is_established:
                task.cancel()

    def _listen(self) -> None:
        self._loop.add_reader(self._port, self._accept)

    def _accept(self) -> None:
        if len(self._open) >= self._room and not self._make_more_room():
            self._close_the_quietest(f"{len(self._open):,} are open, and no more fit")
        while len(self._open) < self._room:
            try:
                with self._turn:
                    client, _ = self._port.accept()
            except (BlockingIOError, ConnectionError):  # no client is left, or this one has gone
                return
            except OSError as error:
                if error.errno not in _CLIENT_IS_GONE:
                    self._recover_from(error)
                return
            connection = self._new_connection()
            self._open[connection] = self._loop.create_task(self._hold(connection, client))

    async def _hold(self, connection: Connection, client: socket.socket) -> None:
        """Lasts as long as the connection does. To cancel it closes the connection."""
        try:
            with suppress(OSError):  # the TLS handshake failed
                await self._loop.connect_accepted_socket(lambda: connection, client, ssl=self._tls)
                await connection.closed.wait()
        finally:
            del self._open[connection]
            if connection.is_established and not connection.closed.is_set():
                connection.transport.abort()

    def _recover_from(self, error: OSError) -> None:
        if error.errno == errno.EINVAL:  # the parent has closed the port for all its workers
            self._loop.remove_reader(self._port)
        elif not (error.errno == errno.EMFILE and self._make_more_room()):
            self._close_the_quietest(f"no more can be accepted ({error.strerror})")

    def _make_more_room(self) -> bool:
        if not _raise_file_limit():
            return False
        self._room = _room_for_connections()
        _logger.warning(
            "%s connections are open, so the limit on open files was raised to make room for %s. "
            "Check that the clients close or reuse their connections.",
            f"{len(self._open):,}",
            f"{self._room:,}",
        )
        return True

    def _close_the_quietest(self, why: str) -> None:
        now = monotonic()
        if now >= self._silent_until:
            self._silent_until = now + _SECONDS_BETWEEN_WARNINGS
            _logger.warning(
                "Too many connections: %s. Those idle for longest are closed, and answers go on. "
                "Check that the clients close or reuse their connections.",
                why,
            )
        idle = [c for c in self._open if c.quiet_since < now - _QUIET_SECONDS and c.waits_for()]
        count = 1 + int(len(self._open) * _SHARE_CLOSED_AT_ONCE)
        for connection in heapq.nsmallest(count, idle, key=lambda each: each.quiet_since):
            self._open[connection].cancel()
        # Clients that are never quiet take turns with those that wait, and lose no answer by it.
        for connection in islice(self._open, max(0, count - len(idle))):
            connection.must_close_after_answer = True
        # Meanwhile, new clients wait in the operating system's queue.
        self._loop.remove_reader(self._port)
        self._pause = self._loop.call_later(_PAUSE_SECONDS, self._listen)


if sys.platform == "win32":

    def _room_for_connections() -> int:
        return 500  # select() takes 512 sockets in python.org's builds

    def _raise_file_limit() -> bool:
        return False

else:
    import resource

    def _room_for_connections() -> int:
        files = _file_limits()[0]
        return files - min(_FILES_FOR_OTHER_USES, files // 2)

    def _raise_file_limit() -> bool:
        """Only at need, since a rule's library may use select(), which fails above 1,024 files."""
        soft, hard = _file_limits()
        wanted = min(hard, _RAISED_FILE_LIMIT)
        if wanted > soft:
            with suppress(OSError, ValueError):
                _, unchanged = resource.getrlimit(resource.RLIMIT_NOFILE)
                resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, unchanged))
                return True
        return False

    def _file_limits() -> list[int]:
        limits = resource.getrlimit(resource.RLIMIT_NOFILE)
        return [sys.maxsize if each == resource.RLIM_INFINITY else each for each in limits]
