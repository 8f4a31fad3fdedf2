"""The frame that each built-in rule fills in, in a file of its own.

Its arithmetic is one ``@compilable`` function, which ``decide`` calls and the simulator compiles.
"""

from collections.abc import Callable, MutableSequence, Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import Any, Literal, NamedTuple, Protocol

from dispatcher._model.compilable import compilable
from dispatcher._model.decision import Notice
from dispatcher._model.job import Job
from dispatcher._model.rounding import excess
from dispatcher._model.routing import room_in
from dispatcher._model.snapshot import Snapshot, is_full
from dispatcher._model.view import NextStation
from dispatcher._rules.base import Contest, Scorer, Scores, WholeShop
from dispatcher._text import two_numbers

Triple = tuple[float, float, float]
"""Three scores, compared in order. A rule with fewer fills the rest with 0."""

Triples = MutableSequence[Triple]
"""One for each job."""

NO_SCALES: Triple = (0.0, 0.0, 0.0)


class Candidate(Protocol):
    """A job, once the fields that the rule needs are known to be there."""

    processing_time: float
    setup_time: float
    next_processing_time: float
    remaining_work: float
    due_in: float
    working_due_in: float | None


class Onward(NamedTuple):
    """What lies ahead of one job at its own next station. All are 0 for a job that leaves."""

    next_processing_time: float
    next_workload: float
    """With any repair."""
    room_in: float
    """How long the buffer there stays full."""


class Choice(NamedTuple):
    """All that a built-in rule may look at."""

    jobs: Sequence[Candidate]
    coming_in: Sequence[float]
    """When each job on its way gets here, soonest first."""
    shortest_by_then: Sequence[float]
    """For each of those moments, the least machine time among the jobs that have come by then."""
    is_last: bool
    downstream: NextStation
    """Not to be read on the last machine."""
    is_full: bool
    """Whether the buffer downstream is full."""
    parameter: float
    """The rule's own constant, if it has one."""
    is_mixed: bool | None
    """Whether the jobs go different ways. If so, ``onward`` stands in for ``downstream``.

    The engine gives ``None`` on a line, so that what is behind ``if choice.is_mixed`` is dropped.
    """
    onward: Sequence[Onward]
    """For each job."""
    outlooks: Sequence[Any] = ()
    """Only for a rule that has weights: each job's ``Outlook``."""
    weights: Sequence[Any] = ()
    """And its ``Weights``: for jobs that all go one way, and for jobs that go different ways."""


Arithmetic = Callable[[Choice, Triples], Triple]
"""Fills in each job's scores, and returns the scale of each score as ``ties`` takes it."""


@compilable
def machine_time(job: Candidate) -> float:
    """How long the job takes up this machine (p)."""
    return job.setup_time + job.processing_time


@compilable
def work_left(job: Candidate) -> float:
    """The job's work here and further on, with the one setup that is known."""
    return job.setup_time + job.remaining_work


@compilable
def time_until_due(job: Candidate) -> float:
    """To set against work, so it leaves out the time in which no work can be done."""
    working = job.working_due_in
    return job.due_in if working is None or job.due_in is None else working


@compilable
def onward_to(there: NextStation, is_full: bool, next_time: float) -> Onward:
    return Onward(next_time, there.workload + there.down_for, room_in(there, is_full))


@dataclass(frozen=True)
class BuiltIn(Scorer):
    name: str
    description: str
    arithmetic: Arithmetic
    score_names: tuple[str, ...]
    wording: Callable[[Contest], str]
    needs: tuple[str, ...] = ()
    looks_ahead: bool = False
    """Whether it reads the jobs upstream and the station downstream."""
    last_score_names: tuple[str, ...] | None = None
    """The names of its scores on the last machine, if they differ."""
    mixed_score_names: tuple[str, ...] | None = None
    """The same where the jobs go different ways."""
    parameter: float = 0.0
    weights: Sequence[Any] = ()
    """Of the terms that it adds up, if it is of the kind of ``balanced``."""
    sorts_by: Literal["queue_order", "processing_time", "remaining_work", "due_in"] | None = None
    """The field that is its one score, lowest first, with the setup added to a time of work.

    The simulator can then keep a long queue sorted, and need not score every job at every choice.
    """

    def score(
        self, jobs: list[Job], snapshot: Snapshot, shop: WholeShop | None, warnings: list[Notice]
    ) -> Scores:
        rows: list[Any] = [NO_SCALES] * len(jobs)
        choice = choice_of(jobs, snapshot, self.parameter)
        try:
            scales = self.arithmetic(choice, rows)
        except TypeError:
            # Arithmetic on None. Looking for that beforehand would slow every decision.
            self._check_needs(jobs, snapshot, shop)
            raise
        if "remaining_work" in self.needs:
            warnings += short_remaining_work(jobs)
        names = self.last_score_names if choice.is_last else None
        if choice.is_mixed:
            names = self.mixed_score_names
        return Scores(names or self.score_names, rows, scales)

    def explain(self, contest: Contest) -> str:
        return self.wording(contest)


def choice_of(jobs: Sequence[Any], snapshot: Snapshot, parameter: float = 0.0) -> Choice:
    """The snapshot as the arithmetic takes it, with ``jobs`` as the eligible jobs."""
    coming_in: Sequence[float] = ()
    shortest: Sequence[float] = ()
    upstream: Sequence[Any] = snapshot.in_process_upstream
    if upstream:
        coming = sorted((job.arrives_in, machine_time(job)) for job in upstream if not job.on_hold)
        coming_in = [time for time, _ in coming]
        shortest = list(accumulate((time for _, time in coming), min))
    downstream: Any = snapshot.downstream
    if snapshot.next_stations is not None:
        if len({job.next_station for job in jobs}) > 1:
            onward = [onward_of(job, snapshot) for job in jobs]
            return Choice(jobs, (), (), False, downstream, False, parameter, True, onward)
        downstream = snapshot._downstream_of(jobs[0]) if jobs else None
    is_last, full = downstream is None, is_full(downstream)
    return Choice(jobs, coming_in, shortest, is_last, downstream, full, parameter, False, ())


def onward_of(job: Any, snapshot: Snapshot) -> Onward:
    there: Any = snapshot._downstream_of(job)
    if there is None:
        return Onward(0.0, 0.0, 0.0)
    return onward_to(there, is_full(there), job.next_processing_time)


def short_remaining_work(jobs: list[Job]) -> list[Notice]:
    message = "Job {}: remaining_work ({}) is below processing_time ({}), which it should include."
    return [
        Notice(
            code="remaining_work_too_small",
            message=message.format(job.id, *two_numbers(job.remaining_work, job.processing_time)),
            job_id=job.id,
        )
        for job in jobs
        if job.remaining_work is not None and excess(job.processing_time, job.remaining_work)
    ]
