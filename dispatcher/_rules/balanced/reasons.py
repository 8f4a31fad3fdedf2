"""A pick in words: the part of the cost in which the first job gains most on the second.

A part has several terms, so its words are used only if the snapshot bears them out.
"""

from collections.abc import Callable
from typing import Any

from dispatcher._model.job import Job
from dispatcher._model.rounding import excess
from dispatcher._model.snapshot import Downstream, is_full
from dispatcher._rules.base import Contest
from dispatcher._rules.frame import machine_time, time_until_due
from dispatcher._text import counted, number


def wording(contest: Contest) -> str:
    mine: Any = contest.first_scores
    theirs: Any = contest.second_scores
    gains = {part: theirs[part] - mine[part] for part in _WORDS if part in mine}
    for part in sorted(gains, key=lambda part: -round(gains[part], 9)):
        if gains[part] > 1e-9 and (words := _WORDS[part](contest, contest.first, contest.second)):
            return words
    return f"all in all it costs the shop least: {contest.against()}"


def _time(contest: Contest, first: Job, second: Job) -> str | None:
    times = _machine_times(first, second)
    if excess(times[1], times[0]):
        return f"it is quicker here{contest.setup_note()}: {contest.compare(*times)}"
    there = contest.snapshot._downstream_of(first)
    is_fed = there is not None and there.workload + there.down_for >= times[0]
    if is_fed and excess(first.processing_time, second.processing_time):
        return (
            f"{_next(first)} has enough work meanwhile, so now is the time for a long job: "
            + contest.compare(first.processing_time, second.processing_time)
        )
    return None


def _setup(contest: Contest, first: Job, second: Job) -> str | None:
    if second.setup_time and not first.setup_time:
        return f"it needs no setup, and job {second.id} needs {number(second.setup_time)}"
    waiting = [*contest.snapshot.queue, *contest.snapshot.blocked_upstream]
    mine, theirs = (
        max(sum(j.family == job.family and not j.on_hold for j in waiting) * bool(job.family), 1)
        for job in (first, second)
    )
    if mine > theirs:
        return (
            f"its setup serves {counted(mine, 'waiting job')}, against {theirs} for job {second.id}"
        )
    if excess(second.setup_time, first.setup_time):
        return f"its setup is shorter: {contest.compare(first.setup_time, second.setup_time)}"
    return None


def _starving(contest: Contest, first: Job, second: Job) -> str | None:
    times = _machine_times(first, second)
    if first.next_station != second.next_station:
        return None
    short = f"{_next(first)} could run out of work"
    if excess(times[1], times[0]):
        return f"{short}, and this job is done sooner: {contest.compare(*times)}"
    later = first.next_processing_time or 0.0, second.next_processing_time or 0.0
    if excess(*later):
        return f"{short}, and this job brings it more: {contest.compare(*later)}"
    return None


def _blocking(contest: Contest, first: Job, second: Job) -> str | None:
    mine, theirs = (contest.snapshot._downstream_of(job) for job in (first, second))
    if theirs is None:
        return None
    if is_full(theirs):
        if not is_full(mine):
            return f"job {second.id} could not move on, since the buffer at {_next(second)} is full"
        return f"the buffer at {_next(second)} is full, and job {second.id} would block longer"
    if mine is not theirs and _places(mine) > _places(theirs):
        return f"there is little room at {_next(second)}, where job {second.id} goes"
    return None


def _next_station(contest: Contest, first: Job, second: Job) -> str | None:
    mine, theirs = (contest.snapshot._downstream_of(job) for job in (first, second))
    if theirs is None:
        return None if mine is None else f"{_next(first)} can take it soon"
    if mine is None:
        return f"it is finished after this, and job {second.id} would wait at {_next(second)}"
    work = mine.workload + mine.down_for, theirs.workload + theirs.down_for
    if excess(work[1], work[0]):
        return (
            f"it goes on to {_next(first)}, whose workload is {number(work[0])}, and job "
            f"{second.id} to {_next(second)}, whose workload is {number(work[1])}"
        )
    times = first.next_processing_time or 0.0, second.next_processing_time or 0.0
    if first.next_processing_time is not None and excess(times[1], times[0]):
        return f"it is quicker at its next station: {contest.compare(*times)}"
    return f"it will be held up less at its next station than job {second.id}"


def _later_stations(contest: Contest, first: Job, second: Job) -> str:
    return f"it fits the queue two steps ahead better than job {second.id} does"


def _work_left(contest: Contest, first: Job, second: Job) -> str | None:
    mine, theirs = first.remaining_work, second.remaining_work
    if mine is None or theirs is None or not excess(theirs, mine):
        return None
    return f"it has less work left: {contest.compare(mine, theirs)}"


def _waited(contest: Contest, first: Job, second: Job) -> str | None:
    if first.waited is None or second.waited is None or first.waited <= second.waited:
        return None
    return f"it has waited longer: {contest.compare(first.waited, second.waited)}"


def _slack(contest: Contest, first: Job, second: Job) -> str | None:
    jobs: list[Any] = [first, second]
    dues = [time_until_due(job) for job in jobs]
    if dues[0] is None:
        return None
    if dues[1] is None:
        return f"it has a due date, and job {second.id} has none"
    mine, theirs = (
        due - job.setup_time - (job.remaining_work or job.processing_time)
        for job, due in zip(jobs, dues, strict=True)
    )
    if mine <= 0 < theirs:
        return f"it has no time to spare, and job {second.id} has {number(theirs)}"
    if mine < theirs:
        return f"it has less time to spare: {contest.compare(mine, theirs)}"
    if (first.remaining_work or 0) > (second.remaining_work or 0):
        return f"it has more work left than job {second.id}, and little time to spare for that"
    return None


def _machine_times(first: Any, second: Any) -> tuple[float, float]:
    return machine_time(first), machine_time(second)


def _next(job: Job) -> str:
    return job.next_station or "the next station"


def _places(there: Downstream | None) -> float:
    if there is None or there.buffer_limit is None:
        return float("inf")
    return there.buffer_limit - there.queue_length


_WORDS: dict[str, Callable[[Contest, Job, Job], str | None]] = {
    "time_cost": _time,
    "setup_cost": _setup,
    "starving_cost": _starving,
    "blocking_cost": _blocking,
    "next_station_cost": _next_station,
    "later_stations_cost": _later_stations,
    "work_left_cost": _work_left,
    "waited_cost": _waited,
    "slack_cost": _slack,
}
PARTS = tuple(_WORDS)
