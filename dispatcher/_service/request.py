"""What the routes need of a request, read straight from ASGI since this is the hot path."""

import asyncio
import os
import re
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress

from starlette.types import Receive, Scope

from dispatcher._code_pages import code_page_named
from dispatcher._json import TOO_LARGE
from dispatcher._limits import MAX_JSON_BYTES
from dispatcher._service.options import Options, options_in
from dispatcher._service.problems import Refusal

_REQUEST_ID = re.compile(rb"[!-~]{1,128}")
_CHARSET = re.compile(rb"""charset\s*=\s*["']?([-\w]{1,40})""", re.IGNORECASE)
_LINGER_SECONDS = 2


class Request:
    __slots__ = ("_is_read", "_query", "_receive", "headers", "id")

    def __init__(self, scope: Scope, receive: Receive) -> None:
        self.headers: dict[bytes, bytes] = dict(scope["headers"])
        given = self.headers.get(b"x-request-id")
        self.id = given.decode() if given and _REQUEST_ID.fullmatch(given) else os.urandom(16).hex()
        self._query: bytes = scope["query_string"]
        self._receive = receive
        self._is_read = False

    def options(self) -> Options:
        return options_in(self._query)

    def code_page(self) -> str | None:
        """The legacy code page that the content type names, if it names one."""
        match = _CHARSET.search(self.headers.get(b"content-type", b""))
        return code_page_named(match[1].decode()) if match else None

    async def body(self, timeout: float) -> bytes:
        """The body, which is refused as soon as it is known to be too large."""
        declared = self.headers.get(b"content-length", b"")
        if declared.isdigit() and float(declared) > MAX_JSON_BYTES:  # int() limits the digits
            raise Refusal("too_large", TOO_LARGE)
        body = bytearray()
        with suppress(TimeoutError, ConnectionError):
            async with asyncio.timeout(timeout):
                while not self._is_read:
                    body += await self._chunk()
                    if len(body) > MAX_JSON_BYTES:
                        raise Refusal("too_large", TOO_LARGE)
            return bytes(body)
        raise Refusal("slow_request", f"the whole body did not arrive within {timeout:g} seconds")

    @asynccontextmanager
    async def while_client_waits(self) -> AsyncIterator[None]:
        """Once the body is read: cancel what runs in here if the client hangs up."""

        async def watch() -> None:
            if (await self._receive())["type"] == "http.disconnect":
                scope.reschedule(0)

        try:
            async with asyncio.timeout(None) as scope:
                watcher = asyncio.create_task(watch())
                try:
                    yield
                finally:
                    watcher.cancel()
        except TimeoutError:
            if not scope.expired():
                raise
            raise Refusal("client_gone", "the client hung up before its answer") from None

    async def discard_rest(self) -> None:
        """Closing on a client that is still sending would lose it our answer, so wait a little."""
        with suppress(TimeoutError, ConnectionError):
            async with asyncio.timeout(_LINGER_SECONDS):
                while not self._is_read:
                    await self._chunk()

    async def _chunk(self) -> bytes:
        message = await self._receive()
        self._is_read = not message.get("more_body")
        if message["type"] == "http.disconnect":
            raise ConnectionError
        chunk: bytes = message.get("body", b"")
        return chunk
