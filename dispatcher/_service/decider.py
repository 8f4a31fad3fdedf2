"""From a request to its answer: where the work runs, and logging before answering."""

import asyncio
import logging
from dataclasses import dataclass
from time import monotonic
from typing import Any

from pydantic_core import to_json

from dispatcher._catalogue import Catalogue
from dispatcher._decide import decide
from dispatcher._decision import Decision, Notice
from dispatcher._documents import read_snapshot, refuse_flood
from dispatcher._errors import DispatcherError, Fault, InputError, RuleError, UnknownRuleError
from dispatcher._json import parse_json
from dispatcher._line import LineSnapshot
from dispatcher._log.record import record_line
from dispatcher._rules.base import Scorer
from dispatcher._rules.builtin import BuiltIn
from dispatcher._service.batch import snapshots_in
from dispatcher._service.lane import Lane, Overdue
from dispatcher._service.log_writer import LogWriter
from dispatcher._service.metrics import Metrics
from dispatcher._service.preparing import Preparation
from dispatcher._service.problems import Refusal, refusal_for
from dispatcher._service.request import Request
from dispatcher._snapshot import Snapshot
from dispatcher._timeline import timeline_of

_logger = logging.getLogger("dispatcher")

# Up to here a built-in rule takes a millisecond or two, and a thread would only add to that.
_SMALL_BYTES = 16 * 2**10
_MEDIUM_BYTES = 256 * 2**10
_THREADS_PER_RULE = 4
_TURN_SECONDS = 0.02


@dataclass(slots=True)
class _Answer:
    decision: Decision
    json: bytes
    log_line: bytes


class Decider:
    """The handlers of the routes that decide: ``one``, ``batch`` and the page's ``trial``."""

    def __init__(
        self,
        catalogue: Catalogue,
        preparation: Preparation,
        log: LogWriter | None,
        metrics: Metrics,
        timeout: float,
    ) -> None:
        self._preparation = preparation
        self._catalogue, self._log, self._metrics, self._timeout = catalogue, log, metrics, timeout
        # Built-in rules hold the GIL, so more threads would gain nothing.
        self._medium = Lane("the service", 1, timeout)
        self._large = Lane("the service", 1, timeout)
        self._rule_lanes = {
            name: Lane(f'rule "{name}"', _THREADS_PER_RULE, timeout)
            for name, rule in catalogue.rules.items()
            if not isinstance(rule, BuiltIn)
        }

    def stuck_rules(self) -> list[str]:
        return [name for name, lane in self._rule_lanes.items() if lane.is_stuck]

    async def one(self, request: Request) -> bytes:
        rule = await self._ready_rule(request)
        body = await request.body(self._timeout)
        is_large = len(body) > _SMALL_BYTES

        def work() -> _Answer:
            data = parse_json(body, request.code_page())
            if is_large:
                refuse_flood(data)
            return self._answer(data, rule, request)

        if is_large or rule.name in self._rule_lanes:
            answer = await self._lane(rule, body).run(work, len(body), self._start_by())
        else:
            answer = work()
        await self._record([answer], rule)
        return answer.json

    async def batch(self, request: Request) -> bytes:
        rule = await self._ready_rule(request)
        body = await request.body(self._timeout)
        lane, start_by = self._lane(rule, body), self._start_by()
        snapshots = await lane.run(
            lambda: snapshots_in(parse_json(body, request.code_page())), len(body), start_by
        )
        done: list[_Answer | bytes] = []  # for each snapshot, an answer or a problem document

        def take_turn() -> None:
            until = monotonic() + _TURN_SECONDS
            while (index := len(done)) < len(snapshots) and monotonic() < until:
                try:
                    refuse_flood(snapshots[index])
                    done.append(self._answer(snapshots[index], rule, request, index))
                except DispatcherError as error:
                    done.append(self._problem(refusal_for(error), request))

        try:
            while len(done) < len(snapshots):  # in turns, so that other requests get theirs
                await lane.run(take_turn, len(body), start_by)
            results = done
        except Refusal as refusal:
            results = done.copy()  # the overdue turn may still add to it
            results += [self._problem(refusal, request) for _ in snapshots[len(results) :]]
        await self._record([result for result in results if isinstance(result, _Answer)], rule)
        return b'{"results":[%b]}' % b",".join(map(_batch_entry, results))

    async def trial(self, request: Request) -> bytes:
        """A decision and its timeline. No machine acts on it, so it is not logged or counted."""
        rule = await self._ready_rule(request)
        body = await request.body(self._timeout)

        def work() -> bytes:
            data = parse_json(body, request.code_page())
            refuse_flood(data)
            snapshot = read_snapshot(data)
            decision, json = _decided(snapshot, rule, request)
            timeline = to_json(timeline_of(snapshot, decision))
            return b'{"decision":%b,"timeline":%b}' % (json, timeline)

        return await self._lane(rule, body).run(work, len(body), self._start_by())

    async def _ready_rule(self, request: Request) -> Scorer:
        name, start_by = self._rule(request).name, self._start_by()
        while not self._preparation.is_ready(name):
            if asyncio.get_running_loop().time() > start_by:
                raise Refusal("rule_not_ready", f'rule "{name}" is still preparing')
            await asyncio.sleep(0.05)
        return self._rule(request)

    def _rule(self, request: Request) -> Scorer:
        name = request.rule_name()
        try:
            return self._catalogue.get(self._catalogue.default if name is None else name)
        except UnknownRuleError as error:
            raise Refusal("unknown_rule", str(error), [Fault(("rule",), str(error))]) from None

    def _lane(self, rule: Scorer, body: bytes) -> Lane:
        shared = self._medium if len(body) <= _MEDIUM_BYTES else self._large
        return self._rule_lanes.get(rule.name, shared)

    def _start_by(self) -> float:
        return asyncio.get_running_loop().time() + self._timeout

    def _answer(
        self, data: Any, rule: Scorer, request: Request, batch_index: int | None = None
    ) -> _Answer:
        snapshot = read_snapshot(data)
        as_sent = to_json(data) if self._log else b""  # before a rule can change its attributes
        decision, json = _decided(snapshot, rule, request)
        line = record_line(request.id, batch_index, rule.name, as_sent, json) if self._log else b""
        return _Answer(decision, json, line)

    def _problem(self, refusal: Refusal, request: Request) -> bytes:
        self._metrics.count_refusal(refusal.code)
        return refusal.to_json(request.id)

    async def _record(self, answers: list[_Answer], rule: Scorer) -> None:
        self._metrics.count_decisions(rule.name, len(answers))
        if self._log is None or not answers:
            return
        failure = await self._log.write(b"".join(answer.log_line for answer in answers))
        if failure is not None:
            self._metrics.unlogged.inc(len(answers))
            message = f"This decision could not be written to the decision log: {failure}."
            for answer in answers:
                answer.decision.warnings.append(Notice(code="not_logged", message=message))
                answer.json = to_json(answer.decision)


def _decided(
    snapshot: Snapshot | LineSnapshot, rule: Scorer, request: Request
) -> tuple[Decision, bytes]:
    try:
        decision = decide(snapshot, rule)
        return decision, to_json(decision)
    except (InputError, Overdue):
        raise
    except BaseException as error:
        if isinstance(rule, BuiltIn):
            raise
        _logger.error('Rule "%s" failed on request %s.', rule.name, request.id, exc_info=error)
        if isinstance(error, DispatcherError):
            raise
        raise RuleError(f'rule "{rule.name}" failed with {type(error).__name__}') from error


def _batch_entry(result: _Answer | bytes) -> bytes:
    if isinstance(result, _Answer):
        return b'{"decision":%b,"problem":null}' % result.json
    return b'{"decision":null,"problem":%b}' % result
