"""How ``dispatcher serve`` speaks HTTP. This is what ties it to the insides of uvicorn."""

import asyncio
import socket
from contextlib import suppress
from time import monotonic
from typing import Any

from uvicorn.protocols.http.h11_impl import H11Protocol

# How long a client may keep a service waiting that has been told to stop.
_GRACE_SECONDS = 2
_CLOSE = b"connection", b"close"


class Connection(H11Protocol):
    """h11, because httptools loses the body when Java's HttpClient offers ``Upgrade: h2c``.

    It also drops a client that never finishes its headers or never reads its answer. uvicorn
    would wait for ever, and enough such clients would use up the process's sockets.
    """

    def __init__(self, **arguments: Any) -> None:
        super().__init__(**arguments)
        self.closed = asyncio.Event()
        self.quiet_since = monotonic()
        self.must_close_after_answer = False
        self._is_stopping = False

    @property
    def is_established(self) -> bool:
        """Not until the TLS handshake is over, if there is one."""
        return self.transport is not None

    def waits_for(self) -> str | None:
        """What the client has yet to do, or ``None`` if it is the service's turn."""
        if self.cycle is None or self.cycle.response_complete:
            return "request"
        if self.flow.write_paused:
            return "reading"
        may_send = not (self.flow.read_paused or self.cycle.waiting_for_100_continue)
        return "body" if self.cycle.more_body and may_send else None

    def connection_made(self, transport: asyncio.Transport) -> None:  # type: ignore[override]
        super().connection_made(transport)
        # asyncio leaves this off for a socket that it did not make, at 40 ms an answer.
        with suppress(OSError):
            transport.get_extra_info("socket").setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._watch()

    def data_received(self, data: bytes) -> None:
        self.quiet_since = monotonic()
        super().data_received(data)
        if self.must_close_after_answer and self.cycle:
            # Not keep_alive = False, with which an older uvicorn does not tell the client.
            self.cycle.default_headers = [*self.server_state.default_headers, _CLOSE]

    def on_response_complete(self) -> None:
        self.quiet_since = monotonic()
        super().on_response_complete()

    def connection_lost(self, exc: Exception | None) -> None:
        self.closed.set()
        self._watchdog.cancel()
        super().connection_lost(exc)

    def shutdown(self) -> None:
        self._is_stopping = True
        self._watchdog.cancel()
        self._watch()
        if not self.transport.is_closing():  # closed twice, TLS could no longer be aborted
            super().shutdown()

    def _watch(self) -> None:
        seconds = _GRACE_SECONDS if self._is_stopping else self.timeout_keep_alive
        self._watchdog = self.loop.call_later(
            seconds, self._drop_if_stalled, self.waits_for(), self.cycle
        )

    def _drop_if_stalled(self, awaited: str | None, cycle: object) -> None:
        is_stalled = awaited and awaited == self.waits_for() and cycle is self.cycle
        # A late body is for the app to refuse, but a stop cannot wait that long.
        if is_stalled and (awaited != "body" or self._is_stopping):
            self.transport.abort()
        else:
            self._watch()

    def _unsupported_upgrade_warning(self) -> None:
        """Java makes the offer with every request, and declining it is no news."""
