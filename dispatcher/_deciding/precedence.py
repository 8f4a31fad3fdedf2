"""What comes before any rule: holds, then priority, then expedited jobs.

The engine compiles ``may_start`` and ``precedence``.
"""

from collections.abc import Iterable, Sequence
from math import inf, nan
from typing import Any

from dispatcher._model.compilable import compilable
from dispatcher._model.decision import Notice
from dispatcher._model.job import Job
from dispatcher._model.rounding import EXACT, ROUNDING
from dispatcher._model.snapshot import Snapshot
from dispatcher._rules.ranking import Keys, rank

LEVELS = ("priority", "expedited")
PRECEDENCE_SCALES = (EXACT, 0.0)
NOT_EXPEDITED = 1.0


@compilable
def may_start(job: Any) -> bool:
    return not job.on_hold


@compilable
def precedence(priority: int, waited: float, expedite_after: float) -> tuple[float, float]:
    """Two scores, lowest first, that come before the rule's. The longest wait is the most urgent.

    An unknown wait is NaN, and without expediting the limit is infinite.
    """
    is_expedited = waited >= expedite_after * (1 - ROUNDING)
    return 0.0 - priority, -waited if is_expedited else NOT_EXPEDITED


def rank_by_precedence(
    ahead: Iterable[Sequence[float]], rows: Iterable[Keys], scales: Keys
) -> tuple[list[int], int | None, str | None]:
    """As ``rank`` of the rule's scores, with each job's ``precedence`` ahead of them.

    If that parts the first two jobs, its name comes last and the level is ``None``.
    """
    keys = [(*first, *row) for first, row in zip(ahead, rows, strict=True)]
    order, level = rank(keys, (*PRECEDENCE_SCALES, *scales))
    if level is None:
        return order, None, None
    if level < len(LEVELS):
        return order, None, LEVELS[level]
    return order, level - len(LEVELS), None


def precedence_in(snapshot: Snapshot, jobs: list[Job]) -> list[tuple[float, float]]:
    limit = inf if snapshot.expedite_after is None else snapshot.expedite_after
    return [
        precedence(job.priority, nan if (wait := job.waited) is None else wait, limit)
        for job in jobs
    ]


def is_expedited(job: Job, snapshot: Snapshot) -> bool:
    return precedence_in(snapshot, [job])[0][1] != NOT_EXPEDITED


def is_plain(jobs: list[Job]) -> bool:
    """Whether no job is on hold, or has a priority, a setup or a wait below 0 to be mended."""
    for job in jobs:
        fields = job.__dict__  # a model's attributes are slower, and every decision comes this way
        if fields["on_hold"] or fields["priority"] or fields["setup_time"]:
            return False
        if (wait := fields["waited"]) and wait < 0.0:
            return False
    return True


def holds(jobs: list[Job]) -> list[Notice]:
    """A notice for each job that is on hold."""
    return [
        Notice(code="on_hold", message=f"Job {job.id} is on hold.", job_id=job.id)
        for job in jobs
        if not may_start(job)
    ]
