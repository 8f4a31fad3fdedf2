"""What every route of the API shares: the token, the request id, refusals and metrics."""

import logging
import os
from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from hmac import compare_digest
from time import perf_counter

from fastapi import FastAPI
from starlette.routing import Route
from starlette.types import ASGIApp, Receive, Scope, Send

from dispatcher._errors import DispatcherError, InputError
from dispatcher._service import problems
from dispatcher._service.metrics import Metrics
from dispatcher._service.problems import Refusal, refusal_for
from dispatcher._service.request import Request

_logger = logging.getLogger("dispatcher")

TOKEN_VARIABLE = "DISPATCHER_TOKEN"


@dataclass(frozen=True)
class Endpoint:
    """A plain ASGI app around ``handler``, which spares each request FastAPI's own machinery."""

    route: str
    handler: Callable[[Request], Awaitable[bytes]]
    metrics: Metrics
    token: bytes = b""
    media_type: str = "application/json"
    extra_headers: tuple[tuple[str, str], ...] = ()
    counts_refusals: bool = True
    refusal_page: Callable[[Refusal, Request], bytes] | None = None
    """In place of a problem document, for a route that people look at."""

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        began = perf_counter()
        request = Request(scope, receive)
        status, media_type, extra_headers = 200, self.media_type, self.extra_headers
        try:
            if self.token:
                require_token(request, self.token)
            body = await self.handler(request)
        except Exception as error:
            refusal = _refusal(error, request)
            if self.counts_refusals:
                self.metrics.count_refusal(refusal.code)
            status, extra_headers = refusal.kind.status, extra_headers + refusal.headers
            if self.refusal_page is None:
                body, media_type = refusal.to_json(request.id), problems.MEDIA_TYPE
            else:
                body = self.refusal_page(refusal, request)
        headers = [
            (b"content-type", media_type.encode()),
            (b"content-length", b"%d" % len(body)),
            (b"x-request-id", request.id.encode()),
        ]
        for name, value in extra_headers:
            headers.append((name.lower().encode(), value.encode()))
        self.metrics.count_request(self.route, status, perf_counter() - began)
        await send({"type": "http.response.start", "status": status, "headers": headers})
        await send({"type": "http.response.body", "body": body, "more_body": status != 200})
        if status != 200:
            await request.discard_rest()
            await send({"type": "http.response.body"})


def _refusal(error: Exception, request: Request) -> Refusal:
    if isinstance(error, DispatcherError):
        return refusal_for(error)
    _logger.error("Request %s met a bug.", request.id, exc_info=error)
    return Refusal("internal_error", "this is a bug in the dispatcher; its output has the details")


def bearer_token(given: str | None = None) -> bytes:
    """The token that is ``given``, or else the environment's. Empty if there is none."""
    token = (os.environ.get(TOKEN_VARIABLE, "") if given is None else given).strip()
    if not (token.isascii() and token.isprintable()):
        raise InputError("the token must be plain ASCII, or clients could not send it")
    return token.encode()


def require_token(request: Request, token: bytes) -> None:
    scheme, _, given = request.headers.get(b"authorization", b"").partition(b" ")
    if scheme.lower() != b"bearer" or not given.strip():
        raise Refusal("unauthorized", 'send the token as "Authorization: Bearer <token>"')
    if not compare_digest(given.strip(), token):
        # RFC 6750 names an error only to a client that did send a token.
        challenge = ("WWW-Authenticate", 'Bearer error="invalid_token"')
        raise Refusal("unauthorized", "the token is wrong", headers=(challenge,))


def with_shortcut(app: FastAPI) -> ASGIApp:
    """``app``, with each request for an ``Endpoint`` handed straight to it.

    An endpoint needs none of FastAPI's layers, which cost over a tenth of a small request.
    Middleware would be skipped too, so this is not for an app that someone else may add to.
    """
    endpoints: dict[tuple[str, str], ASGIApp] = {
        (method, route.path): route.endpoint
        for route in app.routes
        if isinstance(route, Route) and isinstance(route.endpoint, Endpoint)
        if not route.param_convertors
        for method in route.methods or ()
    }

    async def answer(scope: Scope, receive: Receive, send: Send) -> None:
        await endpoints.get((scope["method"], scope["path"]), app)(scope, receive, send)

    return answer
