"""What comes before any rule: holds, then priority, then expedited jobs."""

from dispatcher._model.compilable import compilable
from dispatcher._model.decision import Notice
from dispatcher._model.job import Job
from dispatcher._model.rounding import EXACT, ROUNDING
from dispatcher._model.snapshot import Snapshot
from dispatcher._rules.base import Scores
from dispatcher._rules.ranking import rank

_LEVELS = ("priority", "expedited")
_NOT_EXPEDITED = 1.0


def is_plain(jobs: list[Job]) -> bool:
    """Whether no job is on hold, has a priority or has a wait below 0 that must be mended."""
    for job in jobs:
        fields = job.__dict__  # a model's attributes are slower, and every decision comes this way
        if fields["on_hold"] or fields["priority"] or ((wait := fields["waited"]) and wait < 0.0):
            return False
    return True


def holds(jobs: list[Job]) -> list[Notice]:
    """A notice for each job that is on hold."""
    return [
        Notice(code="on_hold", message=f"Job {job.id} is on hold.", job_id=job.id)
        for job in jobs
        if job.on_hold
    ]


def is_expedited(job: Job, snapshot: Snapshot) -> bool:
    return _urgency(job, snapshot.expedite_after) != _NOT_EXPEDITED


def rank_by_precedence(
    jobs: list[Job], scores: Scores, snapshot: Snapshot
) -> tuple[list[int], int | None, str | None]:
    """As ``rank`` of the rule's scores, but priority and expediting come first.

    If one of those two parts the first two jobs, its name comes last and the level is ``None``.
    """
    limit = snapshot.expedite_after
    rows = [
        (-job.priority, _urgency(job, limit), *row)
        for job, row in zip(jobs, scores.rows, strict=True)
    ]
    order, level = rank(rows, (EXACT, 0.0, *scores.scales))
    if level is None:
        return order, None, None
    if level < len(_LEVELS):
        return order, None, _LEVELS[level]
    return order, level - len(_LEVELS), None


def _urgency(job: Job, expedite_after: float | None) -> float:
    if expedite_after is None or (waited := job.waited) is None:
        return _NOT_EXPEDITED
    return urgency(waited, expedite_after)


@compilable
def urgency(waited: float, expedite_after: float) -> float:
    """A score, lowest first, that puts expedited jobs ahead and the longest wait before all."""
    return -waited if waited >= expedite_after * (1 - ROUNDING) else 1.0
