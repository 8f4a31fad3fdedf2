"""Writing the decision log from a thread, so that a slow disk cannot stall the event loop."""

import asyncio
import errno
import logging
import threading
from contextlib import suppress
from pathlib import Path
from queue import SimpleQueue
from time import monotonic

from dispatcher._errors import InputError
from dispatcher._log.append import append_lines, open_to_append
from dispatcher._service.metrics import Metrics

_logger = logging.getLogger("dispatcher")

_PATIENCE_SECONDS = 2
_TOO_SLOW = f"a write has taken more than {_PATIENCE_SECONDS} seconds"
_SECONDS_FOR_A_HELD_FILE = 1
_DISK_FULL = {errno.ENOSPC, errno.EDQUOT}

_Receipt = asyncio.Future[str | None]


class LogWriter:
    """Lines that arrive during one write go out together in the next."""

    def __init__(self, path: Path, metrics: Metrics) -> None:
        self._path = path.absolute()
        self._metrics = metrics
        self._waiting: SimpleQueue[tuple[bytes, _Receipt]] = SimpleQueue()
        self._thread: threading.Thread | None = None
        self._writing_since: float | None = None
        self._failure: str | None = None
        try:
            open_to_append(self._path, _SECONDS_FOR_A_HELD_FILE).close()
        except OSError as error:
            # A wrong path is for the person at the keyboard. A full disk must not stop a restart,
            # and nothing must stop a worker that replaces another.
            if error.errno not in _DISK_FULL and not metrics.is_of_a_worker:
                raise InputError(f"cannot write the log {path}: {error.strerror}") from None
            self._note(error.strerror)

    async def write(self, lines: bytes) -> str | None:
        """Returns once the lines are in the file, or else with the reason why they are not."""
        since = self._writing_since
        if since is not None and monotonic() - since > _PATIENCE_SECONDS:
            return self._note(_TOO_SLOW)
        if self._thread is None:  # not before now, since a thread would not survive a fork
            self._thread = threading.Thread(target=self._keep_writing, daemon=True)
            self._thread.start()
        loop = asyncio.get_running_loop()
        receipt: _Receipt = loop.create_future()
        # Only once the other requests that are ready have had their turn: each write takes the GIL
        # from the event loop several times, so one for all of them is much cheaper.
        loop.call_soon(self._waiting.put, (lines, receipt))
        timer = loop.call_later(_PATIENCE_SECONDS, _settle, [receipt], _TOO_SLOW)
        failure = await receipt
        timer.cancel()
        return self._note(failure)

    def _note(self, failure: str | None) -> str | None:
        if failure and not self._failure:
            _logger.error("The decision log cannot be written (%s). Answers go on.", failure)
        elif self._failure and not failure:
            _logger.warning("The decision log is being written again.")
        self._failure = failure
        self._metrics.note_log(failure is not None)
        return failure

    def _keep_writing(self) -> None:
        while True:
            group = [self._waiting.get()]
            group += [self._waiting.get() for _ in range(self._waiting.qsize())]
            failure = None
            self._writing_since = monotonic()
            # A file that stays held must not make every answer wait.
            patience = 0 if self._failure else _SECONDS_FOR_A_HELD_FILE
            try:
                append_lines(self._path, b"".join(lines for lines, _ in group), patience)
            except OSError as error:
                failure = error.strerror or type(error).__name__
            self._writing_since = None
            for loop in {receipt.get_loop() for _, receipt in group}:
                receipts = [receipt for _, receipt in group if receipt.get_loop() is loop]
                with suppress(RuntimeError):  # the service has stopped meanwhile
                    loop.call_soon_threadsafe(_settle, receipts, failure)


def _settle(receipts: list[_Receipt], failure: str | None) -> None:
    for receipt in receipts:
        if not receipt.done():
            receipt.set_result(failure)
