"""A way past FastAPI's layers, for ``dispatcher serve``."""

from fastapi import FastAPI
from starlette.routing import Route
from starlette.types import ASGIApp, Receive, Scope, Send

from dispatcher._service.endpoint import Endpoint


def with_shortcut(app: FastAPI) -> ASGIApp:
    """``app``, with each request for an ``Endpoint`` handed straight to it.

    An endpoint needs none of FastAPI's layers, which cost over a tenth of a small request.
    Middleware would be skipped too, so this is not for an app that someone else may add to.
    """
    endpoints: dict[tuple[str, str], ASGIApp] = {
        (method, route.path): route.endpoint
        for route in app.routes
        if isinstance(route, Route) and isinstance(route.endpoint, Endpoint)
        for method in route.methods or ()
    }

    async def answer(scope: Scope, receive: Receive, send: Send) -> None:
        await endpoints.get((scope["method"], scope["path"]), app)(scope, receive, send)

    return answer
