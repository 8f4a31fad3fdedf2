"""The fixed files: the page at ``/``, which is in ``static/``, and Swagger UI at ``/docs``.

Swagger UI comes from an installed package, since plants often have no internet.
"""

from importlib.resources import files

from fastapi import FastAPI, Request, Response
from fastapi.openapi.docs import get_swagger_ui_html
from pydantic_core import to_json

from dispatcher._model.line import LINE_EXAMPLE
from dispatcher._model.snapshot import PAPER_EXAMPLE
from dispatcher._service.openapi import TITLE

# Not from ``mimetypes``: Windows' registry may call a script plain text, which no browser runs.
_MEDIA_TYPES = {
    "js": "text/javascript",
    "css": "text/css",
    "svg": "image/svg+xml",
    "json": "application/json",
}
_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self'; "
    "img-src 'self'; connect-src 'self'; base-uri 'none'; form-action 'none'; "
    "frame-ancestors 'self'; require-trusted-types-for 'script'",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-cache",  # or an upgrade could mix old modules with new ones
}

_ASSETS = {
    "swagger-ui-bundle.js": "text/javascript",
    "swagger-ui.css": "text/css",
    "favicon.png": "image/png",
}


def add_page(app: FastAPI) -> None:
    folder = files("dispatcher._service") / "static"
    add_file(app, "/", (folder / "index.html").read_bytes(), "text/html", _HEADERS)
    for file in folder.iterdir():
        if media_type := _MEDIA_TYPES.get(file.name.rpartition(".")[2]):
            add_file(app, f"/page/{file.name}", file.read_bytes(), media_type, _HEADERS)
    for name, example in (("paper", PAPER_EXAMPLE), ("line", LINE_EXAMPLE)):
        add_file(app, f"/page/{name}.json", to_json(example), "application/json", _HEADERS)


def add_docs(app: FastAPI) -> None:
    # Relative addresses hold under any prefix, whether a mount's or a proxy's.
    script, style, icon = (f"docs/assets/{name}" for name in _ASSETS)
    page = get_swagger_ui_html(
        title=TITLE,
        openapi_url="openapi.json",
        swagger_js_url=script,
        swagger_css_url=style,
        swagger_favicon_url=icon,
        swagger_ui_parameters={"validatorUrl": None, "defaultModelsExpandDepth": 0},
    )
    add_file(app, "/docs", bytes(page.body), "text/html")
    for name, media_type in _ASSETS.items():
        content = (files("fastapi_offline") / "static" / name).read_bytes()
        add_file(app, f"/docs/assets/{name}", content, media_type)


def add_file(
    app: FastAPI, path: str, content: bytes, media_type: str, headers: dict[str, str] | None = None
) -> None:
    """Serve fixed content, with no token. No request's path ever reaches the disk this way."""

    async def send_file(_: Request) -> Response:
        return Response(content, media_type=media_type, headers=headers)

    app.add_route(path, send_file)
