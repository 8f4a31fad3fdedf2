"""The latest lists under each rule. They are made once for each reading, when first asked for."""

import asyncio
import hashlib
import json
import logging
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from time import monotonic

from pydantic_core import to_json

from dispatcher._errors import DispatcherError, summary
from dispatcher._files import write_text
from dispatcher._listing.forecasting import Finish, finishes_of, with_finishes
from dispatcher._listing.lists import DispatchLists
from dispatcher._model.decision import Decision, Notice
from dispatcher._service.board.watch import Reading, Watch
from dispatcher._service.lister import Lister
from dispatcher._service.preparing import SlowThread
from dispatcher._service.problems import Refusal
from dispatcher._service.question import Question

_logger = logging.getLogger("dispatcher")

_SECONDS_FOR_NEWER = 2
_FORECAST_REST = 3  # times as long as it took


@dataclass
class Edition:
    reading: Reading
    lists: DispatchLists
    json: bytes
    pages: dict[object, str] = field(default_factory=dict)
    """The HTML that has been made of it."""


@dataclass
class _OfARule:
    latest: Edition | None = None
    making: "tuple[float, asyncio.Task[Edition | DispatcherError]] | None" = None
    """With the ``read_at`` of its reading."""
    problem: str | None = None
    finishes: dict[str | int, Finish] = field(default_factory=dict)
    forecast_problem: str | None = "The first forecast is being made. That can take minutes."
    next_forecast: float = 0.0
    is_forecasting: bool = False


class Editions:
    def __init__(self, watch: Watch, lister: Lister, has_forecast: bool) -> None:
        self._watch, self._lister, self._has_forecast = watch, lister, has_forecast
        self._by_rule: dict[str, _OfARule] = {}
        self._logged: dict[str, dict[str, str]] = {}

    async def latest(self, question: Question) -> tuple[Edition, str | None]:
        """The newest that can be had soon, and why there is no newer."""
        state = self._watch.state()
        if (reading := state.reading) is None:
            raise Refusal("no_table", state.problem or "")
        own = self._by_rule.setdefault(question.rule, _OfARule())
        if own.making is None or self._is_due(reading, *own.making):
            own.making = reading.read_at, asyncio.create_task(self._made(own, reading, question))
        task = own.making[1]
        if not task.done():
            await asyncio.wait([task], timeout=None if own.latest is None else _SECONDS_FOR_NEWER)
        outcome = task.result() if task.done() else None
        if own.latest is None:
            assert isinstance(outcome, DispatcherError)
            raise outcome
        return own.latest, state.problem or own.problem

    def _is_due(self, reading: Reading, read_at: float, task: "asyncio.Task[object]") -> bool:
        if task.cancelled() or (task.get_loop().is_closed() and not task.done()):
            return True
        return task.done() and read_at != reading.read_at

    async def _made(
        self, own: _OfARule, reading: Reading, question: Question
    ) -> Edition | DispatcherError:
        try:
            changed = partial(self._changed, question.rule)
            lists = await self._lister.of_a_table(reading.work, question, changed)
            own.latest = await self._lister.run(
                question, partial(self._edition, own, reading, lists)
            )
        except DispatcherError as error:
            own.problem = summary(error)
            return error
        own.problem = None
        if self._has_forecast and not own.is_forecasting and monotonic() >= own.next_forecast:
            own.is_forecasting = True
            SlowThread(target=self._forecast, args=[own, reading, lists], daemon=True).start()
        return own.latest

    def _edition(self, own: _OfARule, reading: Reading, lists: DispatchLists) -> Edition:
        if self._has_forecast:
            lists = with_finishes(lists, own.finishes)
            if own.forecast_problem:
                lists.warnings = [
                    *lists.warnings,
                    Notice(code="no_forecast", message=own.forecast_problem),
                ]
        return Edition(reading, lists, to_json(lists))

    def _forecast(self, own: _OfARule, reading: Reading, lists: DispatchLists) -> None:
        """No list waits for this. The next edition has its result."""
        began = monotonic()
        try:
            own.finishes, own.forecast_problem = finishes_of(reading.work, lists.rule), None
        except Exception as error:
            if not isinstance(error, DispatcherError):
                _logger.error("The forecast met a bug.", exc_info=error)
            why = summary(error) if isinstance(error, DispatcherError) else "it met a bug"
            own.finishes, own.forecast_problem = {}, f"There is no forecast: {why}"
        # The first one may have had to compile.
        rest = _FORECAST_REST * (monotonic() - began) if own.next_forecast else 0
        own.next_forecast, own.is_forecasting = monotonic() + rest, False

    def _changed(self, rule: str, decisions: Sequence[Decision]) -> list[Decision]:
        """Those that differ from the last ones under this rule, in any worker."""
        marks = {str(each.machine): _mark(each) for each in decisions}
        before, self._logged[rule] = self._logged.get(rule, {}), marks
        if self._watch.folder is not None:
            file = self._watch.folder / hashlib.sha256(ascii(rule).encode()).hexdigest()[:16]
            with suppress(OSError, ValueError):
                before = json.loads(file.read_bytes())
            with suppress(DispatcherError):
                write_text(file, json.dumps(marks))
        return [
            each for each in decisions if before.get(str(each.machine)) != marks[str(each.machine)]
        ]


def _mark(decision: Decision) -> str:
    """Scores move with the clock, so only the jobs and their order count."""
    order = [job.job_id for job in decision.ranking], [job.job_id for job in decision.excluded]
    return hashlib.sha256(ascii((decision.rule, order)).encode()).hexdigest()[:16]
