"""A user's own rule: what it looks like, and how it is run and checked."""

import inspect
from collections.abc import Callable, Iterable, Mapping, Sequence
from decimal import Decimal
from functools import partial
from math import isnan
from numbers import Integral, Real
from typing import Any, Protocol

from dispatcher._errors import DispatcherError, RuleError
from dispatcher._model.decision import Notice, RankedJob
from dispatcher._model.job import Job
from dispatcher._model.line import LineSnapshot
from dispatcher._model.rounding import EXACT
from dispatcher._model.snapshot import Snapshot
from dispatcher._rules.base import Contest, Scorer, Scores, WholeShop
from dispatcher._text import counted, printable, shortened

Score = float | Sequence[float] | Mapping[str, float]
"""Lowest goes first. Several numbers are compared in order, and a mapping gives them names."""

_ON_THE_LAST_MACHINE = (
    "This is the last machine, where snapshot.downstream is None and a job needs no "
    "next_processing_time."
)


class Rule(Protocol):
    """A function, or an object that can be called, which scores one job.

    It may have the attributes ``name``, and ``needs``: the optional job fields that it reads.
    """

    def __call__(self, job: Job, snapshot: Snapshot, /) -> Score: ...


class LineRule(Protocol):
    """An object that scores all the eligible jobs at once, from the whole shop."""

    def score_line(self, jobs: Sequence[Job], line: LineSnapshot, /) -> Sequence[Score]: ...


class Custom(Scorer):
    """Runs a ``Rule`` or a ``LineRule``, and turns whatever goes wrong into a ``RuleError``."""

    def __init__(self, rule: Any, name: str | None = None) -> None:
        self.rule = rule
        inner = rule.func if isinstance(rule, partial) else rule
        own_name = getattr(rule, "name", None) or getattr(inner, "__name__", type(inner).__name__)
        self.name = name or str(own_name)
        self.description = (inspect.getdoc(inner) or "").partition("\n")[0]
        self.needs_line = hasattr(rule, "score_line")
        needs = getattr(rule, "needs", None) or getattr(inner, "needs", None) or ()
        is_several = isinstance(needs, Iterable) and not isinstance(needs, str)
        self.needs = tuple(map(str, needs if is_several else [needs]))
        if inspect.isclass(rule):
            raise self._error("is a class. Give an instance of it.")
        if not self.needs_line and not callable(rule):
            raise self._error("is not a function of (job, snapshot)")
        if unknown := [field for field in self.needs if field not in Job.model_fields]:
            raise self._error(f'needs "{shortened(unknown[0])}", which is no field of a job')

    def score(
        self, jobs: list[Job], snapshot: Snapshot, shop: WholeShop | None, warnings: list[Notice]
    ) -> Scores:
        self._check_needs(jobs, snapshot, shop)
        warnings += self.due_warnings(jobs)
        if self.needs_line:
            given = self._score_line(jobs, shop.line if shop else None)
        else:
            given = self._score_each(jobs, snapshot)
        named = [self._named(score, job) for score, job in zip(given, jobs, strict=True)]
        names = named[0][0]
        for (own_names, _), job in zip(named, jobs, strict=True):
            if own_names != names:
                raise self._error(f"gave the scores {own_names} and not {names}", job)
        rows = [values for _, values in named]
        scales = tuple(map(_scale, zip(*rows, strict=True)))
        return Scores(names, [tuple(map(_without_loss, row)) for row in rows], scales)

    def explain(self, contest: Contest) -> str:
        if hasattr(self.rule, "explain"):
            first = RankedJob(contest.first.id, contest.first_scores)
            second = RankedJob(contest.second.id, contest.second_scores)
            why = self._run(self.rule.explain, first, second)
            if not isinstance(why, str):
                raise self._error(f"gave no text from explain, but {_shown(why)},", contest.first)
            return printable(why.strip().removesuffix("."))
        return f"its {contest.decided_by} under {self.name} is {contest.against()}"

    @property
    def minds_due_dates(self) -> bool:
        return super().minds_due_dates or getattr(self.rule, "_minds_due_dates", None) is True

    def prepare(self) -> None:
        if hasattr(self.rule, "prepare"):
            self._run(self.rule.prepare)

    def prepare_for_routes(self) -> None:
        if hasattr(type(self.rule), "_prepare_for_routes"):
            self._run(self.rule._prepare_for_routes)

    def _score_each(self, jobs: list[Job], snapshot: Snapshot) -> list[Any]:
        """Each job comes with its own next station as ``downstream``."""
        views = {job.next_station: job for job in jobs}
        seen = {name: snapshot._seen_by(job) for name, job in views.items()}
        scores = []
        for job in jobs:
            try:
                scores.append(self._run(self.rule, job, seen[job.next_station], job=job))
            except RuleError as error:
                if snapshot._downstream_of(job) is None and "NoneType" in str(error):
                    raise RuleError(f"{error}. {_ON_THE_LAST_MACHINE}") from error.__cause__
                raise
        return scores

    def _score_line(self, jobs: list[Job], line: LineSnapshot | None) -> list[Any]:
        given = self._run(self.rule.score_line, tuple(jobs), line)
        if not isinstance(given, Iterable) or isinstance(given, Mapping):
            raise self._error(f"returned {_shown(given)} in place of a list of scores")
        scores: list[Any] = self._run(list, given)  # a generator runs the rule's code only now
        if len(scores) != len(jobs):
            raise self._error(
                f"gave {counted(len(scores), 'score')} for {counted(len(jobs), 'job')}"
            )
        return scores

    def _run(self, function: Callable[..., Any], *arguments: Any, job: Job | None = None) -> Any:
        try:
            return function(*arguments)
        except (Exception, SystemExit) as error:
            if isinstance(error, DispatcherError) and job is None:
                raise
            problem = f"raised {type(error).__name__} ({printable(str(error))})"
            raise self._error(problem, job) from error

    def _named(self, score: Any, job: Job) -> tuple[tuple[str, ...], list[Any]]:
        if isinstance(score, Mapping):
            names, values = tuple(map(str, score)), list(score.values())
        elif isinstance(score, Sequence) and not isinstance(score, str | bytes):
            names, values = tuple(f"score_{n}" for n in range(1, len(score) + 1)), list(score)
        else:
            names, values = ("score",), [score]
        if not values or not all(map(_is_number, values)):
            raise self._error(f"returned {_shown(score)} in place of a number", job)
        return names, values

    def _error(self, problem: str, job: Job | None = None) -> RuleError:
        where = "" if job is None else f' for job "{shortened(str(job.id))}"'
        return RuleError(f'rule "{self.name}" {problem}{where}')


def _is_number(value: Any) -> bool:
    try:
        return isinstance(value, float | int | Real | Decimal) and not isnan(value)
    except (OverflowError, ValueError):
        return False


def _without_loss(value: Any) -> float:
    """As a float, but for an integer too long for one, such as a time in nanoseconds."""
    rounded = float(value)
    return int(value) if abs(rounded) >= 2**53 and isinstance(value, Integral) else rounded


def _scale(column: Sequence[Any]) -> float:
    """Integers, such as timestamps and serial numbers, carry no rounding however large they are."""
    return EXACT if all(isinstance(value, Integral) for value in column) else 0.0


def _shown(value: Any) -> str:
    return shortened(repr(value))
