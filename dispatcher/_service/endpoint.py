"""What every route of the API shares: the token, the request id, refusals and metrics."""

import logging
from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from time import perf_counter

from starlette.types import Receive, Scope, Send

from dispatcher._errors import DispatcherError
from dispatcher._service import problems
from dispatcher._service.bearer import require_token
from dispatcher._service.metrics import Metrics
from dispatcher._service.problems import Refusal, refusal_for
from dispatcher._service.request import Request

_logger = logging.getLogger("dispatcher")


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
            body = refusal.to_json(request.id)
            status, media_type = refusal.kind.status, problems.MEDIA_TYPE
            extra_headers += refusal.headers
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
