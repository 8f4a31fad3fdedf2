"""Lists for every station: of a posted snapshot, or of the board's table."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, TypeVar

from pydantic_core import to_json

from dispatcher._listing.lists import DispatchLists, Stations, usual_rule
from dispatcher._listing.open_work import OpenWork
from dispatcher._log.record import record_line, snapshot_fields
from dispatcher._model.base import replaced
from dispatcher._model.decision import Decision
from dispatcher._service.decider import Decider
from dispatcher._service.question import Question
from dispatcher._service.request import Request

_Result = TypeVar("_Result")
_Choice = Callable[[Sequence[Decision]], Sequence[Decision]]


class Lister:
    def __init__(self, decider: Decider) -> None:
        self._decider, self._questions = decider, decider.questions

    async def posted(self, request: Request) -> bytes:
        question = await self._questions.for_lists(request)

        def read() -> tuple[OpenWork, Any]:
            data = question.data()
            return OpenWork._of(question.read(data)), data

        async with request.while_client_waits():
            work, data = await self.run(question, read)
            lists = await self._lists(work, question, lambda: data, lambda all_of: all_of)
            return await self.run(question, partial(to_json, lists))

    def question_of_a_screen(self, request: Request) -> Question:
        return self._questions.for_the_board(request)

    async def of_a_table(
        self, work: OpenWork, question: Question, changed: _Choice
    ) -> DispatchLists:
        """Only the decisions that have ``changed`` are logged and counted."""
        return await self._lists(work, question, work._snapshot_data, changed, True)

    async def run(self, question: Question, work: Callable[[], _Result]) -> _Result:
        return await self._decider.run(question, work)

    async def _lists(
        self,
        work: OpenWork,
        question: Question,
        data: Callable[[], Any],
        news: _Choice,
        is_clean: bool = False,
    ) -> DispatchLists:
        """``data`` gives the snapshot for the log, which ``is_clean`` if a model has made it."""
        stations, rule = await self.run(question, lambda: (Stations(work), usual_rule(work)))
        question = self._questions.with_usual_rule(question, rule)
        answers = await self._decider.at_each(question, stations.each)
        decisions: list[Any] = [answer.decision for answer in answers]

        def record() -> tuple[list[Any], bytes]:
            new = {id(each) for each in news(decisions)}
            own = [answer for answer in answers if id(answer.decision) in new]
            if not (own and self._decider.has_log):
                return own, b""
            first: Any = own[0].decision
            snapshot = replaced(data(), {("station",): first.machine})
            as_sent = snapshot_fields(snapshot, () if is_clean else work._stand_ins)
            optional = question.log_fields(any(answer.cause for answer in own))
            optional["more_decisions"] = [answer.decision for answer in own[1:]]
            return own, record_line(question.request.id, first.rule, as_sent, own[0].json, optional)

        own, line = await self.run(question, record)
        await self._decider.record(own, question, line)
        return await self.run(question, partial(stations.lists, decisions, question.rule))
