"""``/docs``: Swagger UI, served from an installed package since plants often have no internet."""

from importlib.resources import files

from fastapi import FastAPI
from fastapi.openapi.docs import get_swagger_ui_html

from dispatcher._service.files import add_file
from dispatcher._service.openapi import TITLE

_ASSETS = {
    "swagger-ui-bundle.js": "text/javascript",
    "swagger-ui.css": "text/css",
    "favicon.png": "image/png",
}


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
