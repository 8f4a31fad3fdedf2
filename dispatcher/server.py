"""The HTTP service as an ASGI app. It needs the ``server`` extra.

To put the routes in a FastAPI app of your own::

    app.mount("/dispatch", create_app())
"""

try:
    from dispatcher._service.app import create_app
except ModuleNotFoundError as error:
    error.add_note('dispatcher.server needs the "server" extra of flowshop-dispatcher.')
    raise

__all__ = ["create_app"]
