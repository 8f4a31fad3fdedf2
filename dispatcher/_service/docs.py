"""``/docs``: Swagger UI, served from an installed package since plants often have no internet."""

from fastapi import FastAPI, Request
from fastapi.openapi.docs import get_swagger_ui_html
from fastapi.responses import HTMLResponse
from fastapi.staticfiles import StaticFiles

from dispatcher._service.openapi import TITLE


def add_docs(app: FastAPI) -> None:
    # Relative addresses hold under any prefix, whether a mount's or a proxy's.
    page = get_swagger_ui_html(
        title=TITLE,
        openapi_url="openapi.json",
        swagger_js_url="docs/assets/swagger-ui-bundle.js",
        swagger_css_url="docs/assets/swagger-ui.css",
        swagger_favicon_url="docs/assets/favicon.png",
        swagger_ui_parameters={"validatorUrl": None, "defaultModelsExpandDepth": 0},
    ).body

    async def docs(_: Request) -> HTMLResponse:
        return HTMLResponse(page)

    app.add_route("/docs", docs)
    app.mount("/docs/assets", StaticFiles(packages=[("fastapi_offline", "static")]))
