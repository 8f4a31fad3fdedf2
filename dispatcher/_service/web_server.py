"""uvicorn's server, on a port that is already open and with a listener of our own."""

import asyncio
import socket
import sys

import uvicorn

from dispatcher._service.connection import Connection
from dispatcher._service.listener import Listener


class WebServer(uvicorn.Server):
    def __init__(self, config: uvicorn.Config, port: socket.socket) -> None:
        super().__init__(config)
        self._port = port

    def run(self, sockets: list[socket.socket] | None = None) -> None:
        if sys.platform == "win32":
            # The default loop cannot watch a port for the listener. Left to accept by itself, it
            # closes the port for good when one client resets (python/cpython#93821).
            with asyncio.Runner(loop_factory=asyncio.SelectorEventLoop) as runner:
                runner.run(self.serve())
        else:
            super().run()

    def stop(self) -> None:
        """Close the port, and finish the requests in hand. Any thread may call this."""
        self.should_exit = True

    async def startup(self, sockets: list[socket.socket] | None = None) -> None:
        await super().startup(sockets=[])
        self._listener = Listener(self._port, self.config.ssl, self._new_connection)

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        self._listener.close()
        await super().shutdown()

    def _new_connection(self) -> Connection:
        return Connection(config=self.config, server_state=self.server_state, app_state={})
