"""The page at ``/``: its files, which are in ``static/``, and the examples that it offers."""

from importlib.resources import files

from fastapi import FastAPI
from pydantic_core import to_json

from dispatcher._line import LINE_EXAMPLE
from dispatcher._service.files import add_file
from dispatcher._snapshot import PAPER_EXAMPLE

# Not from ``mimetypes``: Windows' registry may call a script plain text, which no browser runs.
_MEDIA_TYPES = {"js": "text/javascript", "css": "text/css", "svg": "image/svg+xml"}
_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self'; "
    "img-src 'self'; connect-src 'self'; base-uri 'none'; form-action 'none'; "
    "frame-ancestors 'self'; require-trusted-types-for 'script'",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-cache",  # or an upgrade could mix old modules with new ones
}


def add_page(app: FastAPI) -> None:
    folder = files("dispatcher._service") / "static"
    add_file(app, "/", (folder / "index.html").read_bytes(), "text/html", _HEADERS)
    for file in folder.iterdir():
        if media_type := _MEDIA_TYPES.get(file.name.rpartition(".")[2]):
            add_file(app, f"/page/{file.name}", file.read_bytes(), media_type, _HEADERS)
    for name, example in (("paper", PAPER_EXAMPLE), ("line", LINE_EXAMPLE)):
        add_file(app, f"/page/{name}.json", to_json(example), "application/json", _HEADERS)
