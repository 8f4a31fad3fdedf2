"""What the routes need of a request, read straight from ASGI since this is the hot path."""

import asyncio
import os
import re
from contextlib import suppress
from urllib.parse import parse_qsl

from starlette.types import Receive, Scope

from dispatcher._errors import Fault, InputError, suggest
from dispatcher._json import TOO_LARGE
from dispatcher._limits import MAX_JSON_BYTES
from dispatcher._service.problems import Refusal
from dispatcher._text import shortened

_REQUEST_ID = re.compile(rb"[!-~]{1,128}")
_CODE_PAGE = re.compile(rb'charset="?(iso-8859-(?:1[3-6]|[1-9])|windows-125[0-8])\b', re.IGNORECASE)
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

    def rule_name(self) -> str | None:
        """The one parameter. Any other is refused, since a typo would change the decision."""
        if not self._query:
            return None
        pairs = parse_qsl(self._query.decode(errors="replace"), keep_blank_values=True)
        for name, _ in pairs:
            if name != "rule":
                problem = f"is not a known query parameter. {suggest(name, ['rule'])}"
                raise InputError([Fault((shortened(name),), problem)])
        if len(pairs) > 1:
            raise InputError([Fault(("rule",), "is given twice")])
        return pairs[0][1] if pairs else None

    def code_page(self) -> str | None:
        """The legacy code page that the content type names, if it names one."""
        match = _CODE_PAGE.search(self.headers.get(b"content-type", b""))
        return match[1].decode() if match else None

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
