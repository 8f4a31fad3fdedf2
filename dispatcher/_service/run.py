"""Running the service as a process of its own, with one worker or several."""

import gc
import ipaddress
import logging
import multiprocessing
import os
import signal
import socket
import ssl
import sys
import threading
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import uvicorn
from pydantic import BaseModel
from starlette.types import ASGIApp
from uvicorn.logging import DefaultFormatter

from dispatcher._errors import InputError
from dispatcher._rules.registry import load_rule
from dispatcher._service.app import create_app
from dispatcher._service.bearer import TOKEN_VARIABLE, bearer_token
from dispatcher._service.connection import Connection
from dispatcher._service.metrics import SHARED_FOLDER_VARIABLE
from dispatcher._service.preparing import (
    ahead_of_workers,
    freeze_once_prepared,
    leaving_preparation_behind,
)
from dispatcher._service.shortcut import with_shortcut
from dispatcher._text import printable

_logger = logging.getLogger("dispatcher")

_SETTINGS_VARIABLE = "_DISPATCHER_WORKER_SETTINGS"
# Longer than the minute for which proxies keep a connection, so that they close it first.
_IDLE_SECONDS = 75
_SECONDS_TO_LOG_AND_ANSWER = 5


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


def serve(settings: Settings) -> None:
    """Serve until told to stop. What can be wrong with the settings is an error before that."""
    _show_messages(logging.INFO)
    _stop_as_on_ctrl_c()
    with suppress(KeyboardInterrupt), leaving_preparation_behind():
        _serve(settings)


def _serve(settings: Settings) -> None:
    _check_tls(settings.tls_cert, settings.tls_key)
    address, port = _claim(settings.host, settings.port)
    # With several workers this app is only a trial, which also fills a compiler's cache for them.
    app = _app(settings)
    warn_if_open(address, bearer_token())
    options: dict[str, Any] = server_options(address, port) | {
        "ssl_certfile": settings.tls_cert,
        "ssl_keyfile": settings.tls_key,
        "access_log": settings.access_log,
        "timeout_graceful_shutdown": 3 * settings.timeout + _SECONDS_TO_LOG_AND_ANSWER,
    }
    if settings.workers == 1:
        uvicorn.run(app, workers=1, **options)
        return
    with (
        TemporaryDirectory(prefix="dispatcher-metrics-", ignore_cleanup_errors=True) as folder,
        ahead_of_workers(),
    ):
        os.environ[SHARED_FOLDER_VARIABLE] = folder
        os.environ[_SETTINGS_VARIABLE] = settings.model_dump_json()
        uvicorn.run(f"{__name__}:worker_app", factory=True, workers=settings.workers, **options)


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
        "use_colors": False,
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


def worker_app() -> ASGIApp:
    """The app of one worker among several."""
    _show_messages(logging.WARNING)
    threading.Thread(target=_stop_with_parent, daemon=True).start()
    with leaving_preparation_behind():
        return _app(Settings.model_validate_json(os.environ[_SETTINGS_VARIABLE]))


def _app(settings: Settings) -> ASGIApp:
    rules = [load_rule(spec) for spec in dict.fromkeys(settings.load)]
    app = create_app(
        rules=rules,
        only=settings.only,
        fallback=settings.fallback,
        log=settings.log,
        timeout=settings.timeout,
        prepare_in_background=True,
    )
    tune_interpreter()
    return with_shortcut(app)


def _stop_with_parent() -> None:
    """Workers of a killed parent would keep the port, and so block a restart."""
    if parent := multiprocessing.parent_process():
        parent.join()
        signal.raise_signal(signal.SIGTERM)


def _stop_as_on_ctrl_c() -> None:
    """A stop is no failure: not during the start, nor when uvicorn raises its signal again.

    ``SystemExit`` would not do, since it counts as the failure of a rule that is being loaded.
    """
    for name in ("SIGTERM", "SIGBREAK"):
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), signal.default_int_handler)


class _SafeFormatter(DefaultFormatter):
    """A rule's traceback may quote a request, which must not steer the terminal."""

    def format(self, record: logging.LogRecord) -> str:
        return "\n".join(map(printable, super().format(record).split("\n")))


def _show_messages(level: int) -> None:
    handler = logging.StreamHandler()
    handler.setFormatter(_SafeFormatter("%(levelprefix)s %(message)s", use_colors=False))
    _logger.addHandler(handler)
    _logger.setLevel(level)
    _logger.propagate = False


def _claim(host: str, port: int) -> tuple[str, int]:
    """The address and the port to use, once they are known to be free."""
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        with socket.create_server((host.strip("[]"), port), family=family) as trial:
            address, port = trial.getsockname()[:2]
    except (OSError, TypeError) as error:
        cause = str(getattr(error, "strerror", error)).partition(" (while")[0]
        raise InputError(f"cannot listen on {host}, port {port}: {cause}") from None
    return address, port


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
