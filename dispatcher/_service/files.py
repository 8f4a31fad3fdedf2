"""Serving a fixed file, for the page and for ``/docs``."""

from fastapi import FastAPI, Request, Response


def add_file(
    app: FastAPI, path: str, content: bytes, media_type: str, headers: dict[str, str] | None = None
) -> None:
    """Serve fixed content, with no token. No request's path ever reaches the disk this way."""

    async def send_file(_: Request) -> Response:
        return Response(content, media_type=media_type, headers=headers)

    app.add_route(path, send_file)
