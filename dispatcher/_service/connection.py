"""How ``dispatcher serve`` speaks HTTP."""

import asyncio
import socket
from contextlib import suppress

from uvicorn.protocols.http.h11_impl import H11Protocol


class Connection(H11Protocol):
    """h11, because httptools loses the body when Java's HttpClient offers ``Upgrade: h2c``.

    It also drops a client that never finishes its headers or never reads its answer. uvicorn
    would wait for ever, and enough such clients would use up the process's sockets.
    """

    def connection_made(self, transport: asyncio.Transport) -> None:  # type: ignore[override]
        super().connection_made(transport)
        # Some versions of uvicorn leave this off with several workers, at 40 ms an answer.
        with suppress(OSError):
            transport.get_extra_info("socket").setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._watch()

    def connection_lost(self, exc: Exception | None) -> None:
        self._watchdog.cancel()
        super().connection_lost(exc)

    def _watch(self) -> None:
        is_idle = self.cycle is None or self.cycle.response_complete or self.flow.write_paused
        self._watchdog = self.loop.call_later(
            self.timeout_keep_alive, self._drop_if_still_idle, is_idle, self.cycle
        )

    def _drop_if_still_idle(self, was_idle: bool, cycle: object) -> None:
        if was_idle and cycle is self.cycle:
            self.transport.abort()
        else:
            self._watch()

    def _unsupported_upgrade_warning(self) -> None:
        """Java makes the offer with every request, and declining it is no news."""
