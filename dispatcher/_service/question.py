"""What a request asks, once its rules are known and the service's defaults are filled in."""

from dataclasses import dataclass, replace
from typing import Any

from dispatcher._deciding.decide import FaultyJobs, read_screened
from dispatcher._deciding.faulty_jobs import Screened
from dispatcher._errors import Fault, RuleError, UnknownRuleError
from dispatcher._reading.json import parse_json
from dispatcher._reading.snapshots import refuse_flood
from dispatcher._rules.catalogue import Catalogue
from dispatcher._service.problems import Refusal
from dispatcher._service.request import Query, Request

STATION_OPTIONS = ("timeout", "faulty_jobs")
BOARD_OPTIONS = ("rule",)
_NO_RULE = ""
_USUAL_RULE = "\0"  # of lists, where it depends on the snapshot


@dataclass(slots=True)
class Question:
    request: Request
    rule: str
    fallback: str | None
    timeout: float | None
    faulty_jobs: FaultyJobs
    body: bytes

    @property
    def is_for_a_station(self) -> bool:
        return self.rule == _NO_RULE

    def data(self) -> Any:
        """Parsed afresh each time, since a rule that failed may have changed what it got."""
        return parse_json(self.body, self.request.code_page())

    def read(self, data: Any, is_small: bool = False) -> Screened:
        if not is_small and self.faulty_jobs == "refuse":
            refuse_flood(data)
        return read_screened(data, self.faulty_jobs)

    def log_fields(self, fell_back: bool) -> dict[str, Any]:
        """Those of a record that differ from their defaults."""
        fields: dict[str, Any] = {"asked_rule": self.rule} if fell_back else {}
        return (
            fields if self.faulty_jobs == "refuse" else fields | {"faulty_jobs": self.faulty_jobs}
        )

    def rule_for(self, is_fallback: bool) -> str:
        return self.fallback if is_fallback and self.fallback is not None else self.rule


@dataclass(frozen=True)
class QuestionReader:
    catalogue: Catalogue
    timeout: float
    fallback: str | None

    async def for_a_job(self, request: Request) -> Question:
        query = request.options()
        return await self._with_body(request, query, *self._rules(query, self.catalogue.default))

    async def for_lists(self, request: Request) -> Question:
        query = request.options()
        return await self._with_body(request, query, *self._rules(query, _USUAL_RULE))

    def for_the_board(self, request: Request) -> Question:
        rules = self._rules(request.options(BOARD_OPTIONS), _USUAL_RULE)
        return Question(request, *rules, None, "exclude", b"")

    def with_usual_rule(self, question: Question, usual: str) -> Question:
        """If it names no rule: ``usual``, or else the nearest to it that is served."""
        if question.rule != _USUAL_RULE:
            return question
        served = (name for name in (usual, "balanced") if name in self.catalogue.rules)
        rule = next(served, self.catalogue.default)
        fallback = None if question.fallback == rule else question.fallback
        return replace(question, rule=rule, fallback=fallback)

    def _rules(self, query: Query, default: str) -> tuple[str, str | None]:
        """The rule and its fallback."""
        rule = default if query.rule is None else self._known("rule", query.rule)
        asked = query.fallback
        fallback = self.fallback if asked is None else self._known("fallback", asked)
        if rule != _USUAL_RULE and fallback in (None, rule):
            self.catalogue.get(rule)  # if it is not available, there is no need to read on
        return rule, None if fallback == rule else fallback

    async def for_a_station(self, request: Request) -> Question:
        return await self._with_body(request, request.options(STATION_OPTIONS), _NO_RULE, None)

    async def _with_body(
        self, request: Request, query: Query, rule: str, fallback: str | None
    ) -> Question:
        timeout = query.timeout and min(query.timeout, self.timeout)
        body = await request.body(self.timeout)
        return Question(request, rule, fallback, timeout, query.faulty_jobs, body)

    def _known(self, parameter: str, name: str) -> str:
        try:
            self.catalogue.get(name)
        except UnknownRuleError as error:
            detail = str(error) if parameter == "rule" else f"{parameter}: {error}"
            raise Refusal("unknown_rule", detail, [Fault((parameter,), str(error))]) from None
        except RuleError:
            pass  # known, though not available
        return name
