"""What a request holds: its query, its body and a batch's snapshots.

It is read straight from ASGI, since this is the hot path.
"""

import asyncio
import os
import re
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from functools import lru_cache
from itertools import islice
from math import inf, nan
from typing import Any, NamedTuple
from urllib.parse import parse_qsl

from pydantic import Field
from starlette.types import Receive, Scope

from dispatcher._deciding.decide import FAULTY_JOBS, FaultyJobs, not_a_choice
from dispatcher._errors import MAX_FAULTS, Fault, InputError
from dispatcher._model.base import Document
from dispatcher._model.faults import quoted
from dispatcher._model.limits import MAX_BATCH, MAX_JSON_BYTES
from dispatcher._reading.encodings import code_page_named
from dispatcher._reading.json import TOO_LARGE, json_faults
from dispatcher._service.problems import Refusal
from dispatcher._text import shortened, suggest

_REQUEST_ID = re.compile(rb"[!-~]{1,128}")
_CHARSET = re.compile(rb"""charset\s*=\s*["']?([-\w]{1,40})""", re.IGNORECASE)
_LINGER_SECONDS = 2


class Query(NamedTuple):
    rule: str | None
    fallback: str | None
    timeout: float | None
    faulty_jobs: FaultyJobs


@lru_cache(maxsize=64)  # a client sends the same query again and again
def query_in(query: bytes, known: tuple[str, ...] = Query._fields) -> Query:
    """Any other parameter is refused, since a typo would change the decision."""
    given: dict[str, str] = {}
    for name, value in parse_qsl(query.decode(errors="replace"), keep_blank_values=True):
        if name not in known:
            raise _fault(name, f"is not a known query parameter. {suggest(name, known)}")
        if name in given:
            raise _fault(name, "is given twice")
        given[name] = value
    faulty_jobs = given.get("faulty_jobs", "refuse")
    if faulty_jobs not in FAULTY_JOBS:
        raise _fault("faulty_jobs", not_a_choice(faulty_jobs))
    timeout = _seconds(given["timeout"]) if "timeout" in given else None
    return Query(given.get("rule"), given.get("fallback"), timeout, faulty_jobs)


def _seconds(text: str) -> float:
    try:
        seconds = float(text)
    except ValueError:
        seconds = nan
    if not 0 < seconds < inf:
        problem = f"must be a number of seconds above 0, such as 0.5, not {quoted(text)}"
        raise _fault("timeout", problem)
    return seconds


def _fault(name: str, problem: str) -> InputError:
    return InputError([Fault((shortened(name),), problem)])


class Request:
    __slots__ = ("_is_read", "_receive", "headers", "id", "scope")

    def __init__(self, scope: Scope, receive: Receive) -> None:
        self.headers: dict[bytes, bytes] = dict(scope["headers"])
        given = self.headers.get(b"x-request-id")
        self.id = given.decode() if given and _REQUEST_ID.fullmatch(given) else os.urandom(16).hex()
        self.scope, self._receive = scope, receive
        self._is_read = False

    def options(self, known: tuple[str, ...] = Query._fields) -> Query:
        return query_in(self.scope["query_string"], known)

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


class Batch(Document):
    """Snapshots of either kind, each decided on its own."""

    snapshots: list[Any] = Field(max_length=MAX_BATCH)


def snapshots_in(data: Any) -> list[Any]:
    """The snapshots, still unchecked, of ``{"snapshots": [...]}`` or of a bare list."""
    if isinstance(data, list):
        data = {"snapshots": data}
    elif isinstance(data, dict) and len(data) > MAX_FAULTS:
        data = dict(islice(data.items(), MAX_FAULTS))  # it is refused either way, but sooner
    snapshots = Batch._read(data).snapshots
    data["snapshots"] = []  # a fault inside one of them must not fail the rest
    if faults := json_faults(data):
        raise InputError(faults)
    return snapshots
