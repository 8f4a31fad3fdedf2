"""From a request to its answer: where the work runs, falling back, and logging before answering."""

import asyncio
import logging
from collections.abc import Awaitable, Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import islice, repeat
from time import monotonic
from typing import Any, NamedTuple, Protocol, TypeVar

from pydantic_core import to_json

from dispatcher._deciding.choose_station import station_for
from dispatcher._deciding.decide import attempt, both_failed, fall_back, unexpected
from dispatcher._deciding.faulty_jobs import INVALID_JOB, Screened
from dispatcher._errors import DispatcherError, InputError
from dispatcher._log.record import record_line, snapshot_fields
from dispatcher._model.decision import Decision, Notice, StationDecision
from dispatcher._rules.catalogue import Catalogue
from dispatcher._rules.frame import BuiltIn
from dispatcher._service.lane import Allowance, Lane, Overdue
from dispatcher._service.log_writer import LogWriter
from dispatcher._service.metrics import Metrics
from dispatcher._service.preparing import Preparation
from dispatcher._service.problems import Refusal, refusal_for
from dispatcher._service.question import Question, QuestionReader
from dispatcher._service.request import Request, snapshots_in
from dispatcher._service.timeline import timeline_of

_Result = TypeVar("_Result")

_logger = logging.getLogger("dispatcher")

# Up to here a built-in rule takes a millisecond or two, and a thread would only add to that.
_SMALL_BYTES = 16 * 2**10
_MEDIUM_BYTES = 256 * 2**10
_THREADS_PER_RULE = 4
_SLICE_SECONDS = 0.02


@dataclass(slots=True)
class Answer:
    decision: Decision | StationDecision
    json: bytes
    log_line: bytes = b""
    cause: str | None = None
    """If the fallback decided, the code of the refusal that this spared."""


class _NoDecision(DispatcherError):
    """The rule gave none, though the snapshot may be sound. So the fallback has its turn."""

    def __init__(self, cause: DispatcherError) -> None:
        self.cause = cause


_Cause = DispatcherError | None
"""``None`` for the turn of the rule itself. For the fallback's, why the rule gave no decision."""
_Reply = Answer | DispatcherError


class _Parts(NamedTuple):
    """What one request asks several decisions for."""

    read: Callable[[], Sequence[Any]]
    answer: Callable[[Any, int, _Cause], Answer]
    """For a part and its place."""


class _Runner(Protocol):
    def __call__(self, work: Callable[[], _Result], /) -> Awaitable[_Result]: ...


class Decider:
    """The handlers of the routes that decide: ``one``, ``station``, ``batch`` and ``trial``."""

    def __init__(
        self,
        catalogue: Catalogue,
        preparation: Preparation,
        log: LogWriter | None,
        metrics: Metrics,
        timeout: float,
        fallback: str | None,
    ) -> None:
        self._catalogue, self._log, self._metrics = catalogue, log, metrics
        self.has_log = log is not None
        self._timeout, self.questions = timeout, QuestionReader(catalogue, timeout, fallback)
        # Built-in rules hold the GIL, so more threads would gain nothing.
        self._medium = Lane("the service", 1, timeout)
        self._large = Lane("the service", 1, timeout)
        self._of_the_board = Lane("the board", 1, timeout)
        self._rule_lanes = {
            name: Lane(
                f'rule "{name}"', _THREADS_PER_RULE, timeout, partial(preparation.is_ready, name)
            )
            for name, rule in catalogue.rules.items()
            if not isinstance(rule, BuiltIn)
        }

    def stuck_rules(self) -> list[str]:
        return [name for name, lane in self._rule_lanes.items() if lane.is_stuck]

    async def one(self, request: Request) -> bytes:
        return await self._single(await self.questions.for_a_job(request))

    async def station(self, request: Request) -> bytes:
        return await self._single(await self.questions.for_a_station(request))

    async def _single(self, question: Question) -> bytes:
        request, is_small = question.request, len(question.body) <= _SMALL_BYTES

        def work(cause: _Cause) -> Answer:
            data = question.data()
            return self._logged_answer(data, question.read(data, is_small), question, cause)

        if is_small and self._are_built_in(question):
            answer = await self._by_either_rule(question, work, is_quick=True)
        else:
            async with request.while_client_waits():
                answer = await self._by_either_rule(question, work, is_quick=is_small)
        await self.record([answer], question, answer.log_line)
        return answer.json

    async def batch(self, request: Request) -> bytes:
        question = await self.questions.for_a_job(request)

        def answer(data: Any, index: int, cause: _Cause) -> Answer:
            return self._logged_answer(data, question.read(data), question, cause, index)

        parts = _Parts(lambda: snapshots_in(question.data()), answer)
        async with request.while_client_waits():
            replies = await self._each_by_either_rule(question, parts)
        answers = [each for each in replies if isinstance(each, Answer)]
        await self.record(answers, question, b"".join(each.log_line for each in answers))
        return b'{"results":[%b]}' % b",".join(self._entry(each, request) for each in replies)

    async def at_each(
        self, question: Question, stations: Callable[[], Sequence[Screened]]
    ) -> list[Answer]:
        """As a batch, but a station with no decision gets them all refused. None is recorded."""
        parts = _Parts(stations, lambda screened, _, cause: self._answer(screened, question, cause))
        replies = await self._each_by_either_rule(question, parts)
        for reply in replies:
            if not isinstance(reply, Answer):
                raise refusal_for(reply)
        return [each for each in replies if isinstance(each, Answer)]

    async def run(self, question: Question, work: Callable[[], _Result]) -> _Result:
        """The service's own work on a request, which is no part of a rule's time."""
        start_by = asyncio.get_running_loop().time() + self._timeout
        return await self._own_lane(question).run(work, len(question.body), Allowance(start_by))

    def _own_lane(self, question: Question) -> Lane:
        if not question.body:
            return self._of_the_board
        return self._medium if len(question.body) <= _MEDIUM_BYTES else self._large

    async def trial(self, request: Request) -> bytes:
        """For the page, with a timeline. No machine acts on it, so it is not logged or counted."""
        question = await self.questions.for_a_job(request)

        def work(cause: _Cause) -> bytes:
            screened = question.read(question.data())
            answer = self._answer(screened, question, cause)
            assert isinstance(answer.decision, Decision)
            timeline = to_json(timeline_of(screened.snapshot, answer.decision))
            return b'{"decision":%b,"timeline":%b}' % (answer.json, timeline)

        async with request.while_client_waits():
            return await self._by_either_rule(question, work)

    def _are_built_in(self, question: Question) -> bool:
        return question.rule not in self._rule_lanes and question.fallback not in self._rule_lanes

    async def _by_either_rule(
        self, question: Question, work: Callable[[_Cause], _Result], is_quick: bool = False
    ) -> _Result:
        """The work in the rule's turn, or else in the fallback's. ``is_quick`` needs no thread."""
        try:
            if is_quick and question.rule not in self._rule_lanes:
                return work(None)
            return await self._runner(question, is_fallback=False)(partial(work, None))
        except (_NoDecision, Refusal) as failure:
            if question.fallback is None:
                raise
            cause = failure.cause if isinstance(failure, _NoDecision) else failure
        if is_quick and question.fallback not in self._rule_lanes:
            return work(cause)
        try:
            return await self._runner(question, is_fallback=True)(partial(work, cause))
        except Refusal as refusal:
            raise _both_refused(cause, refusal) from None

    async def _each_by_either_rule(self, question: Question, parts: _Parts) -> list[_Reply]:
        try:
            replies = await self._each(question, parts, None)
        except Refusal as refusal:  # not even the list of snapshots was read
            if question.fallback is None:
                raise
            try:
                return await self._each(question, parts, repeat(_NoDecision(refusal)))
            except Refusal as second:
                raise _both_refused(refusal, second) from None
        if not any(isinstance(each, _NoDecision) for each in replies):
            return replies
        try:
            return await self._each(question, parts, replies)
        except Refusal as refusal:
            return [_not_reached(each, question, refusal) for each in replies]

    async def _each(
        self, question: Question, parts: _Parts, so_far: Iterable[_Reply] | None
    ) -> list[_Reply]:
        """One rule's turn at a batch. The fallback's turn completes the replies ``so_far``."""
        run = self._runner(question, is_fallback=so_far is not None)
        snapshots = await run(parts.read)
        earlier = list(islice(repeat(None) if so_far is None else so_far, len(snapshots)))
        done: list[_Reply] = []

        def work_a_while() -> None:
            until = monotonic() + _SLICE_SECONDS
            while (index := len(done)) < len(snapshots) and monotonic() < until:
                done.append(_reply(partial(parts.answer, snapshots[index], index), earlier[index]))

        try:
            while len(done) < len(snapshots):  # in slices, so that other requests get a place too
                await run(work_a_while)
        except Refusal as refusal:
            kept = done.copy()  # the overdue slice may still add to it
            return kept + [_not_reached(each, question, refusal) for each in earlier[len(kept) :]]
        return done

    def _runner(self, question: Question, is_fallback: bool) -> _Runner:
        """Runs one rule's work in its lane. That rule's time for the request begins now."""
        lane = self._rule_lanes.get(question.rule_for(is_fallback)) or self._own_lane(question)
        # The fallback is the last hope of an answer, so only the service's own timeout binds it.
        seconds = None if is_fallback else question.timeout
        if question.fallback and not (is_fallback or seconds or lane.is_ready()):
            raise lane.not_ready()  # a line should not stand still for the service's whole timeout
        start_by = asyncio.get_running_loop().time() + (seconds or self._timeout)
        return partial(lane.run, size=len(question.body), allowance=Allowance(start_by, seconds))

    def _logged_answer(
        self,
        data: Any,
        screened: Screened,
        question: Question,
        cause: _Cause,
        batch_index: int | None = None,
    ) -> Answer:
        if self._log is None:
            return self._answer(screened, question, cause)
        as_sent = snapshot_fields(data, screened.faulty)  # before a rule can change its attributes
        answer = self._answer(screened, question, cause)
        optional = {} if batch_index is None else {"batch_index": batch_index}
        optional |= question.log_fields(fell_back=cause is not None)
        rule = answer.decision.rule
        answer.log_line = record_line(question.request.id, rule, as_sent, answer.json, optional)
        return answer

    def _answer(self, screened: Screened, question: Question, cause: _Cause) -> Answer:
        if question.is_for_a_station:
            chosen = station_for(screened)
            return Answer(chosen, to_json(chosen))
        if cause is not None:
            decision = fall_back(cause, lambda: self._attempt(screened, question, True)[0])
            return Answer(decision, to_json(decision), cause=refusal_for(cause).code)
        try:
            return Answer(*self._attempt(screened, question, False))
        except DispatcherError as error:
            if question.fallback is None:
                raise
            raise _NoDecision(error) from None

    def _attempt(
        self, screened: Screened, question: Question, is_fallback: bool
    ) -> tuple[Decision, bytes]:
        rule = self._catalogue.get(question.rule_for(is_fallback))
        has_fallback = question.fallback is not None and not is_fallback
        try:
            decision = attempt(screened, rule, question.faulty_jobs, has_fallback)
            return decision, to_json(decision)
        except (InputError, Overdue):
            raise
        except BaseException as error:
            if isinstance(rule, BuiltIn) and not has_fallback:
                raise
            request_id = question.request.id
            _logger.error('Rule "%s" failed on request %s.', rule.name, request_id, exc_info=error)
            if isinstance(error, DispatcherError):
                raise
            raise unexpected(error, rule) from error

    def _entry(self, reply: _Reply, request: Request) -> bytes:
        if isinstance(reply, Answer):
            return b'{"decision":%b,"problem":null}' % reply.json
        refusal = refusal_for(reply)
        self._metrics.count_refusal(refusal.code)
        return b'{"decision":null,"problem":%b}' % refusal.to_json(request.id)

    async def record(self, answers: list[Answer], question: Question, lines: bytes) -> None:
        """Count the answers, and write their ``lines`` to the log."""
        self._count(answers, question)
        if self._log is None or not answers:
            return
        failure = await self._log.write(lines)
        if failure is not None:
            self._metrics.unlogged.inc(len(answers))
            message = f"This decision could not be written to the decision log: {failure}."
            for answer in answers:
                answer.decision.warnings.append(Notice(code="not_logged", message=message))
                answer.json = to_json(answer.decision)

    def _count(self, answers: list[Answer], question: Question) -> None:
        for answer in answers:
            self._metrics.count_decisions(answer.decision.rule, 1)
            if answer.cause is not None:
                self._metrics.count_fallback(question.rule, answer.cause)
            if question.faulty_jobs == "exclude":
                notices = getattr(answer.decision, "excluded", answer.decision.warnings)
                codes = [notice.code for notice in notices]
                self._metrics.count_faulty_jobs(codes.count(INVALID_JOB))


def _reply(answer: Callable[[_Cause], Answer], earlier: _Reply | None) -> _Reply:
    if earlier is not None and not isinstance(earlier, _NoDecision):
        return earlier
    try:
        return answer(None if earlier is None else earlier.cause)
    except _NoDecision as failure:
        return failure
    except DispatcherError as error:
        return refusal_for(error)


def _not_reached(earlier: _Reply | None, question: Question, refusal: Refusal) -> _Reply:
    """What becomes of a snapshot that a rule did not get to."""
    if earlier is None:
        return refusal if question.fallback is None else _NoDecision(refusal)
    return _both_refused(earlier.cause, refusal) if isinstance(earlier, _NoDecision) else earlier


def _both_refused(cause: DispatcherError, refusal: Refusal) -> Refusal:
    return Refusal(refusal.code, str(both_failed(cause, refusal)))
