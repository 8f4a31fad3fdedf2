"""The sentence that goes with a decision."""

from dispatcher._rules.base import Contest, Scorer
from dispatcher._snapshot import Job, Snapshot
from dispatcher._text import number, two_numbers


def no_job_reason(held: int) -> str:
    if held:
        return "Start nothing: every job that is waiting is on hold."
    return "Start nothing: no job is waiting."


def only_job_reason(job: Job) -> str:
    return f"Start job {job.id}: it is the only job that can be started."


def contest_reason(scorer: Scorer, contest: Contest, by_rule: bool) -> str:
    """Why the first job goes before the second."""
    why = scorer.explain(contest) if by_rule else _outside_the_rule(scorer, contest)
    return f"Start job {contest.first.id}: {why}."


def _outside_the_rule(scorer: Scorer, contest: Contest) -> str:
    first, second = contest.first, contest.second
    if contest.decided_by == "priority":
        return f"its priority is {first.priority}, against {second.priority} for job {second.id}"
    if contest.decided_by == "expedited":
        return _expedited(first, second, contest.snapshot)
    if contest.first_scores:
        return f"it ties with job {second.id} under {scorer.name}, and is earlier in the queue"
    return f"it is earlier in the queue than job {second.id}"


def _expedited(first: Job, second: Job, snapshot: Snapshot) -> str:
    waited, limit = first.waited or 0.0, snapshot.expedite_after or 0.0
    if second.waited is not None and second.waited >= limit:
        mine, theirs = two_numbers(waited, second.waited)
        return f"it is expedited and has waited {mine}, against {theirs} for job {second.id}"
    return f"it has waited {number(waited)}, and a job is expedited after {number(limit)}"
