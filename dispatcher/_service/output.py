"""What the service prints. A request's text must neither forge a line nor steer the terminal."""

import logging
import sys
import warnings
from collections.abc import Iterator
from traceback import TracebackException
from typing import Any

from uvicorn.logging import AccessFormatter

from dispatcher._text import printable

_logger = logging.getLogger("dispatcher")

_CAUSED = "\nThe above exception was the direct cause of the following exception:\n"
_FOLLOWED = "\nDuring handling of the above exception, another exception occurred:\n"
_MEMBER = "\nThe above group holds the following exception:\n"


def show_messages(level: int) -> None:
    """Print our messages from ``level`` up, and those of uvicorn, asyncio and the rules."""
    messages = logging.StreamHandler()
    messages.setFormatter(_MessageFormatter())
    messages.addFilter(escape)
    requests = logging.StreamHandler(sys.stdout)
    requests.setFormatter(
        _RequestFormatter(
            '%(levelprefix)s %(client_addr)s - "%(request_line)s" %(status_code)s', use_colors=False
        )
    )
    _send("dispatcher", level, messages)
    _send("uvicorn.error", logging.INFO, messages)
    _send("uvicorn.access", logging.INFO, requests)
    # Not the root logger's handler, which would keep a rule's module from setting up its own.
    logging.lastResort = logging.StreamHandler()
    logging.lastResort.setLevel(logging.WARNING)
    logging.lastResort.setFormatter(_MessageFormatter())
    logging.lastResort.addFilter(escape)
    warnings.showwarning = _show_warning


def escape(record: logging.LogRecord) -> bool:
    """A logging filter, after which a message is one line, and so is each exception's text."""
    record.msg, record.args = printable(record.getMessage()), None
    if record.exc_info and (error := record.exc_info[1]):
        record.exc_text = "\n".join(_traceback_lines(TracebackException.from_exception(error)))
    return True


def _traceback_lines(last: TracebackException) -> Iterator[str]:
    """Much as Python prints it, but Python lets an exception's text and notes break the line."""
    chain: list[tuple[TracebackException, str]] = [(last, "")]
    for error, _ in chain:  # which grows meanwhile
        if error.__cause__:
            chain.append((error.__cause__, _CAUSED))
        elif error.__context__ and not error.__suppress_context__:
            chain.append((error.__context__, _FOLLOWED))
    for error, link in reversed(chain):
        if error.stack:
            yield "Traceback (most recent call last):"
            yield from map(printable, "".join(error.stack.format()).splitlines())
        yield printable("".join(error.format_exception_only()).removesuffix("\n"))
        for member in error.exceptions or ():
            yield _MEMBER
            yield from _traceback_lines(member)
        if link:
            yield link


def _send(name: str, level: int, handler: logging.Handler) -> None:
    logger = logging.getLogger(name)
    logger.addHandler(handler)
    logger.setLevel(level)
    logger.propagate = False


def _show_warning(
    message: Warning | str, category: type[Warning], filename: str, lineno: int, *_: Any, **__: Any
) -> None:
    _logger.warning("%s:%s: %s: %s", filename, lineno, category.__name__, message)


class _MessageFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        return f"{record.levelname + ':':<9} {super().format(record)}"


class _RequestFormatter(AccessFormatter):
    """The client's address may come from the header ``X-Forwarded-For``."""

    def format(self, record: logging.LogRecord) -> str:
        return printable(super().format(record))
