"""Running the service as a process of its own, with one worker or several."""

import gc
import ipaddress
import logging
import os
import signal
import socket
import ssl
import sys
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import uvicorn
from pydantic import BaseModel, Field
from starlette.types import ASGIApp

from dispatcher._errors import DispatcherError, InputError
from dispatcher._listing.source import OperationsTable
from dispatcher._model.limits import DEFAULT_REFRESH
from dispatcher._rules.registry import load_rule
from dispatcher._service.app import create_app
from dispatcher._service.board.watch import Watch
from dispatcher._service.connection import Connection
from dispatcher._service.endpoint import TOKEN_VARIABLE, bearer_token, with_shortcut
from dispatcher._service.metrics import SHARED_FOLDER_VARIABLE, share_metrics
from dispatcher._service.output import show_messages
from dispatcher._service.preparing import (
    ahead_of_workers,
    freeze_once_prepared,
    leaving_preparation_behind,
)
from dispatcher._service.shared_metrics import Ledger
from dispatcher._service.web_server import WebServer
from dispatcher._service.workers import Crew, Link, places_for, report_for_duty

_logger = logging.getLogger("dispatcher")

# Longer than the minute for which proxies keep a connection, so that they close it first.
_IDLE_SECONDS = 75
_SECONDS_TO_LOG_AND_ANSWER = 5
_MOST_CLIENTS_IN_QUEUE = 2048


class Settings(BaseModel):
    """The flags of ``dispatcher serve``."""

    host: str
    port: int
    workers: int
    load: list[str]
    only: list[str] | None
    fallback: str | None = None
    log: Path | None
    timeout: float
    tls_cert: Path | None
    tls_key: Path | None
    access_log: bool
    table: dict[str, Any] | None = Field(default=None, repr=False)
    """The arguments of the board's ``OperationsTable``, which may hold a password."""
    refresh: float = DEFAULT_REFRESH
    forecast: bool = False


def serve(settings: Settings) -> None:
    """Serve until told to stop. What can be wrong with the settings is an error before that."""
    show_messages(logging.INFO)
    _set_up_signals()
    with suppress(KeyboardInterrupt), leaving_preparation_behind():
        _serve(settings)


def _serve(settings: Settings) -> None:
    _check_tls(settings.tls_cert, settings.tls_key)
    # A port that is taken is known at once, but clients are refused until the rules are loaded.
    with open_port(settings.host, settings.port) as trial:
        address, number = trial.getsockname()[:2]
    # With several workers this app is only a trial, which also fills a compiler's cache for them.
    watch = settings.table and Watch.of(OperationsTable(**settings.table), settings.refresh)
    app = _app(settings, watch or None)
    warn_if_open(address, bearer_token())
    with open_port(address, number) as port:
        _announce(address, number, settings)
        if settings.workers == 1:
            _web_server(app, settings, port).run()
            return
        os.environ.pop(SHARED_FOLDER_VARIABLE, None)  # the workers have the ledger instead
        with ahead_of_workers() as folder:
            if watch:
                watch.share_in(folder)
            work = partial(_work, settings, Ledger(places_for(settings.workers)), folder)
            Crew(settings.workers, work, port).run()


def _work(
    settings: Settings, ledger: Ledger, folder: Path, port: socket.socket, place: int, parent: Link
) -> None:
    """The life of one worker among several."""
    show_messages(logging.WARNING)
    _set_up_signals()
    share_metrics(ledger, place)
    with suppress(KeyboardInterrupt), leaving_preparation_behind():
        try:
            watch = Watch.of_a_worker(folder, settings.refresh) if settings.table else None
            server = _web_server(_app(settings, watch), settings, port)
        except DispatcherError as error:
            _logger.error("%s", error)
            sys.exit(2)
        report_for_duty(parent, stop=server.stop)
        server.run()


def _web_server(app: ASGIApp, settings: Settings, port: socket.socket) -> WebServer:
    options: dict[str, Any] = server_options(*port.getsockname()[:2]) | {
        "ssl_certfile": settings.tls_cert,
        "ssl_keyfile": settings.tls_key,
        "access_log": settings.access_log,
        "timeout_graceful_shutdown": 3 * settings.timeout + _SECONDS_TO_LOG_AND_ANSWER,
    }
    return WebServer(uvicorn.Config(app, **options), port)


def _announce(address: str, port: int, settings: Settings) -> None:
    scheme, host = (
        "https" if settings.tls_cert else "http",
        f"[{address}]" if ":" in address else address,
    )
    # In uvicorn's own words, which a script may be waiting for.
    _logger.info("Uvicorn running on %s://%s:%d (Press CTRL+C to quit)", scheme, host, port)
    if settings.table:
        _logger.info("The board is at %s://%s:%d/board", scheme, host, port)


def warn_if_open(address: str, token: bytes) -> None:
    if not ipaddress.ip_address(address).is_loopback and not token:
        _logger.warning(
            "Listening beyond this computer with no token: anyone who can reach it can use it. "
            "Set %s.",
            TOKEN_VARIABLE,
        )


def server_options(host: str, port: int) -> dict[str, Any]:
    """How uvicorn is set up, whatever the flags."""
    return {
        "host": host,
        "port": port,
        "http": Connection,
        "ws": "none",
        "lifespan": "off",
        "server_header": False,
        "timeout_keep_alive": _IDLE_SECONDS,
        "workers": 1,  # whatever WEB_CONCURRENCY says
        "log_config": None,
    }


def tune_interpreter() -> None:
    """Settings for a process that does nothing but serve. Call it once the app is made."""
    # The event loop gives up the GIL at each system call, and waits this long to get it back
    # from slow work. The default is 5 ms.
    sys.setswitchinterval(0.0005)
    # A collection stops every thread. Spare it all that was imported, and do not let one large
    # body set off hundreds.
    gc.freeze()
    freeze_once_prepared()
    gc.set_threshold(5_000)


def _app(settings: Settings, watch: Any) -> ASGIApp:
    rules = [load_rule(spec) for spec in dict.fromkeys(settings.load)]
    app = create_app(
        rules=rules,
        only=settings.only,
        fallback=settings.fallback,
        log=settings.log,
        timeout=settings.timeout,
        prepare_in_background=True,
        operations=watch,
        refresh=settings.refresh,
        forecast=settings.forecast,
    )
    tune_interpreter()
    return with_shortcut(app)


def _set_up_signals() -> None:
    for number in signal.Signals:
        if number.name in ("SIGTERM", "SIGBREAK"):
            # A stop is no failure: not during the start, nor when uvicorn raises its signal again.
            # SystemExit would not do, since it counts as the failure of a rule being loaded.
            signal.signal(number, signal.default_int_handler)
        elif number.name in ("SIGHUP", "SIGUSR1", "SIGUSR2"):
            # A terminal that closes sends the first, and tools that rotate logs send any of them.
            signal.signal(number, signal.SIG_IGN)


def open_port(host: str, port: int) -> socket.socket:
    address = host.strip("[]"), port
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server(address, family=family, backlog=_MOST_CLIENTS_IN_QUEUE)
    except (OSError, TypeError) as error:
        cause = str(getattr(error, "strerror", error)).partition(" (while")[0]
        raise InputError(f"cannot listen on {host}, port {port}: {cause}") from None


def _check_tls(certificate: Path | None, key: Path | None) -> None:
    def no_password() -> str:
        raise InputError("the TLS key is encrypted. Give one without a password.")

    if certificate is None:
        if key is not None:
            raise InputError("--tls-key needs --tls-cert")
        return
    try:
        ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER).load_cert_chain(certificate, key, no_password)
    except OSError as error:
        raise InputError(
            f"cannot use the TLS certificate {certificate} with the key in {key or certificate}. "
            f"They must be a matching pair in PEM format: {error.strerror}"
        ) from None
