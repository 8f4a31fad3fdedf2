"""Rules' slow start-up work, such as compiling, done before the port opens or beside it."""

import atexit
import gc
import hashlib
import logging
import os
import sys
import threading
from collections.abc import Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from time import sleep

from dispatcher._errors import DispatcherError, RuleError
from dispatcher._rules.base import Scorer
from dispatcher._rules.catalogue import Catalogue
from dispatcher._rules.frame import BuiltIn

_logger = logging.getLogger("dispatcher")

NOT_SERVED = 'Rule "%s" is not served: %s'

# A rule that fails sooner than this stops the start, while someone is still there to see it.
_PATIENCE_SECONDS = 2
_MARKS_VARIABLE = "_DISPATCHER_PREPARING"
_FOR_ROUTES = "\0"  # before a rule's name, in the mark for that part of its preparation


class Preparation:
    """Prepares the rules of a catalogue. One that fails is set aside, or else stops the start."""

    def __init__(self, catalogue: Catalogue) -> None:
        self._catalogue = catalogue
        self._rules = [rule for rule in catalogue.rules.values() if not isinstance(rule, BuiltIn)]
        self._endings: dict[str, Future[None]] = {}
        self._unsettled: set[str] = set()

    def run_now(self) -> None:
        for rule in self._rules:
            _logger.info('Preparing rule "%s" now, so that no request waits for it.', rule.name)
            try:
                rule.prepare()
            except DispatcherError as error:
                if rule.name in self._catalogue.asked_for:
                    raise
                self._set_aside(rule.name, error)

    def run_in_background(self) -> None:
        """Returns once the rules are ready, or after a moment. Each has a thread of its own."""
        for rule in self._rules:
            _logger.info('Preparing rule "%s".', rule.name)
            preparer = _Preparer(rule)
            self._endings[rule.name] = preparer.ending
            preparer.start()
        self._unsettled = set(self._endings)
        begun = [each for name, each in self._endings.items() if not _is_marked(name)]
        wait(begun, _PATIENCE_SECONDS)
        # A worker that gave up would only be started again, so that is for its parent to do.
        if _MARKS_VARIABLE not in os.environ:
            for name, ending in self._endings.items():
                if name in self._catalogue.asked_for and ending.done():
                    ending.result()
        for name, ending in self._endings.items():
            if is_late := not ending.done():
                _logger.info(
                    'Rule "%s" goes on preparing in the background, and the other rules answer '
                    "meanwhile. Compiling can take a minute, the first time only.",
                    name,
                )
            ending.add_done_callback(partial(self._settle, name, is_late))

    def is_ready(self, name: str) -> bool:
        """Whether the wait is over. The catalogue then tells whether the rule can be used."""
        return name not in self._unsettled

    def preparing_rules(self) -> list[str]:
        return [name for name in self._endings if not self.is_ready(name)]

    def preparing_for_routes(self) -> list[str]:
        """Those that are ready for a line, but not yet for a shop with routes."""
        names = (preparer.rule.name for preparer in _at_work() if preparer.ending.done())
        return [name for name in names if name in self._endings]

    def failed_rules(self) -> list[str]:
        """Those that were asked for by name, and failed too late to stop the start."""
        return [name for name in self._catalogue.unavailable if name in self._catalogue.asked_for]

    def _settle(self, name: str, is_late: bool, ending: Future[None]) -> None:
        if error := ending.exception():
            self._set_aside(name, error)
        elif is_late:
            _logger.info('Rule "%s" is ready.', name)
        self._unsettled.discard(name)

    def _set_aside(self, name: str, error: BaseException) -> None:
        self._catalogue.set_aside(name, error)
        _logger.warning(NOT_SERVED, name, error)


class SlowThread(threading.Thread):
    """One that may be compiling when the process ends."""


class _Preparer(SlowThread):
    def __init__(self, rule: Scorer) -> None:
        super().__init__(daemon=True)
        self.rule = rule
        self.ending: Future[None] = Future()
        self.routes_ending: Future[None] = Future()

    def run(self) -> None:
        self._prepare()
        if not self.ending.exception():
            _wait_for_parent(_FOR_ROUTES + self.rule.name)
            with suppress(DispatcherError):  # a decision that meets the same fault will tell it
                self.rule.prepare_for_routes()
        self.routes_ending.set_result(None)

    def _prepare(self) -> None:
        _wait_for_parent(self.rule.name)
        try:
            self.rule.prepare()
        except DispatcherError as error:
            self.ending.set_exception(error)
        except BaseException as error:
            problem = f'rule "{self.rule.name}" failed to prepare, with {type(error).__name__}'
            self.ending.set_exception(RuleError(problem))
        else:
            self.ending.set_result(None)


def _at_work() -> list[_Preparer]:
    threads = threading.enumerate()
    return [
        each for each in threads if isinstance(each, _Preparer) and not each.routes_ending.done()
    ]


@contextmanager
def ahead_of_workers() -> Iterator[Path]:
    """Workers that start in here prepare a rule only once this process has.

    So a rule is compiled once, and they find it in the cache. They wait for a file to go away, so
    a cleaned temporary folder cannot make them wait for ever. They may share other files there.
    """
    with TemporaryDirectory(prefix="dispatcher-preparing-", ignore_cleanup_errors=True) as folder:
        os.environ[_MARKS_VARIABLE] = f"{os.getpid()} {folder}"
        for preparer in _at_work():
            for part, ending in (("", preparer.ending), (_FOR_ROUTES, preparer.routes_ending)):
                mark = _mark(folder, part + preparer.rule.name)
                mark.touch()
                ending.add_done_callback(partial(_remove, mark))
        yield Path(folder)


def _wait_for_parent(name: str) -> None:
    while _is_marked(name):
        sleep(0.1)


def _is_marked(name: str) -> bool:
    """Whether this is a worker whose parent still prepares the rule."""
    parent, _, folder = os.environ.get(_MARKS_VARIABLE, "").partition(" ")
    return bool(folder) and parent != str(os.getpid()) and _mark(folder, name).exists()


def _mark(folder: str, name: str) -> Path:
    return Path(folder, hashlib.sha256(ascii(name).encode()).hexdigest()[:16])


def _remove(mark: Path, _: Future[None]) -> None:
    mark.unlink(missing_ok=True)


def freeze_once_prepared() -> None:
    """Spare the collector what a late rule brings with it, as it is spared all other imports."""
    for preparer in _at_work():
        for ending in (preparer.ending, preparer.routes_ending):
            ending.add_done_callback(lambda _: gc.freeze())


@contextmanager
def leaving_preparation_behind() -> Iterator[None]:
    """For a process that only serves: it may end while a rule still prepares.

    The usual end of a process takes a compiler's memory from under it, which can crash. So if a
    rule is still at work then, the process leaves at once, with the status that it would have had.
    """
    status = 0

    def leave() -> None:
        if any(isinstance(each, SlowThread) for each in threading.enumerate()):
            for stream in (sys.stdout, sys.stderr):
                with suppress(OSError, ValueError, AttributeError):  # it is closed or absent
                    stream.flush()
            os._exit(status)

    atexit.register(leave)  # before any rule is loaded, so that the rules' own handlers run first
    try:
        yield
    except SystemExit as stop:
        status = stop.code if isinstance(stop.code, int) else int(stop.code is not None)
        raise
    except Exception as error:
        status = 2 if isinstance(error, DispatcherError) else 1
        raise
