"""Reading the table again and again in a thread, once for all screens and all workers."""

import logging
import pickle
import threading
import weakref
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from time import monotonic, sleep, time

from dispatcher._errors import DispatcherError, InputError, summary
from dispatcher._files import replacing
from dispatcher._listing.half_written import WholeFiles
from dispatcher._listing.open_work import OpenWork
from dispatcher._listing.source import OperationsTable
from dispatcher._reading.tables.refusals import Unread

_logger = logging.getLogger("dispatcher")

_SECONDS_FOR_THE_FIRST = 5
_SECONDS_TO_RETRY = 3
_SECONDS_BETWEEN_LOOKS = 0.2
_LONGEST_REFRESH = 86_400
_SHARED = "reading.pickle"


@dataclass(frozen=True)
class Reading:
    """Its times are in seconds from 1970."""

    work: OpenWork
    read_at: float
    saved_at: float | None
    """Of a file."""
    stale_at: float
    """By then a newer reading is overdue."""


@dataclass(frozen=True)
class State:
    reading: Reading | None = None
    """The last good one."""
    problem: str | None = "The table has not been read yet."
    """If the latest try failed."""


class Watch:
    """``step`` gives the next state, and the seconds until the step after it."""

    def __init__(self, step: Callable[[State], tuple[State, float]], refresh: float) -> None:
        self.refresh, self._step, self._state = refresh, step, State()
        self.folder: Path | None = None
        """What the workers of one service share."""
        self._is_leader = False
        self._has_stepped, self._publishing = threading.Event(), threading.Lock()
        self._thread = self._started()
        self._has_stepped.wait(_SECONDS_FOR_THE_FIRST)

    @classmethod
    def of(cls, table: OperationsTable, refresh: float) -> "Watch":
        """Raises the first error if it is a matter of the arguments, and no mere outage."""
        if not 0 < refresh <= _LONGEST_REFRESH:
            raise InputError(
                f"the refresh must be above 0 seconds and at most a day, not {refresh:g}"
            )
        reader = _Reader(table, refresh)
        watch = cls(reader.step, refresh)
        if mistake := reader.mistake:
            raise mistake
        reader.is_starting = False
        if watch._state.problem and watch._has_stepped.is_set():
            _tell(watch._state.problem)
        return watch

    @classmethod
    def of_a_worker(cls, folder: Path, refresh: float) -> "Watch":
        watch = cls(_Follower(folder / _SHARED).step, refresh)
        watch.folder = folder
        return watch

    def share_in(self, folder: Path) -> None:
        """For ``of_a_worker``. Only this user may be able to write to the folder."""
        self.folder, self._is_leader = folder, True
        self._publish()

    def state(self) -> State:
        if not self._thread.is_alive():  # as after a fork
            self._thread = self._started()
        return self._state

    def is_failing(self) -> bool:
        state = self.state()
        return state.reading is None or bool(state.problem) or time() > state.reading.stale_at

    def age(self) -> float:
        reading = self.state().reading
        return float("inf") if reading is None else max(time() - reading.read_at, 0.0)

    def _started(self) -> threading.Thread:
        thread = threading.Thread(target=_keep_stepping, args=[weakref.ref(self)], daemon=True)
        thread.start()
        return thread

    def _take_a_step(self) -> float:
        self._state, pause = self._step(self._state)
        self._publish()
        self._has_stepped.set()
        return pause

    def _publish(self) -> None:
        if self._is_leader and self.folder is not None:
            # If it fails, the workers' lists go stale and say so.
            with (
                self._publishing,
                suppress(DispatcherError),
                replacing(self.folder / _SHARED) as draft,
            ):
                draft.write_bytes(pickle.dumps(self._state))


def _keep_stepping(of: "weakref.ref[Watch]") -> None:
    """Until the app is gone."""
    while (watch := of()) is not None:
        pause = watch._take_a_step()
        del watch
        sleep(pause)


class _Reader:
    def __init__(self, table: OperationsTable, refresh: float) -> None:
        self._table, self._refresh, self._files = table, refresh, WholeFiles(table._files())
        self.is_starting = True
        self.mistake: DispatcherError | None = None

    def step(self, state: State) -> tuple[State, float]:
        """It rests for at least as long as it worked, so that other routes keep their share."""
        began, read_at = monotonic(), time()
        try:
            work = self._files.read(self._table.read)
        except Exception as error:
            problem = self._problem(error, state)
            return replace(state, problem=problem), max(
                min(self._refresh, _SECONDS_TO_RETRY), monotonic() - began
            )
        if state.problem and not self.is_starting:
            _logger.warning("The table of operations is being read again.")
        took = monotonic() - began
        pause = max(self._refresh, took)
        stale_at = read_at + 2 * (pause + took) + _SECONDS_FOR_THE_FIRST
        return State(Reading(work, read_at, self._files.saved_at(), stale_at), None), pause

    def _problem(self, error: Exception, state: State) -> str:
        if not isinstance(error, DispatcherError):
            problem = f"Reading the table met a bug in the dispatcher ({type(error).__name__})."
            if problem != state.problem:
                _logger.error("%s", problem, exc_info=error)
            return problem
        problem = " ".join(summary(error).splitlines())
        is_missing = not all(path.exists() for path in self._table._files())
        if self.is_starting and (is_missing or (isinstance(error, Unread) and error.flags)):
            self.mistake = error
        if problem != state.problem and not self.is_starting:
            _tell(problem)
        return problem


def _tell(problem: str) -> None:
    _logger.error("The board has no fresh data, and keeps trying. %s", problem)


class _Follower:
    def __init__(self, file: Path) -> None:
        self._file = file
        self._version: object = None

    def step(self, state: State) -> tuple[State, float]:
        with suppress(OSError, EOFError, pickle.UnpicklingError):
            facts = self._file.stat()
            if (version := (facts.st_mtime_ns, facts.st_ino)) != self._version:
                state, self._version = pickle.loads(self._file.read_bytes()), version
        return state, _SECONDS_BETWEEN_LOOKS
