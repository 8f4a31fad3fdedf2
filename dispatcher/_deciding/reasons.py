"""The sentence that goes with a decision."""

from dispatcher._deciding.precedence import is_expedited
from dispatcher._model.job import Job
from dispatcher._model.snapshot import Snapshot
from dispatcher._rules.base import Contest, Scorer
from dispatcher._text import number, two_numbers


def no_job_reason(held: int, faulty: int = 0) -> str:
    if kinds := [words for count, words in ((held, "on hold"), (faulty, "faulty")) if count]:
        return f"Start nothing: every job that is waiting is {' or '.join(kinds)}."
    return "Start nothing: no job is waiting."


def only_job_reason(job: Job) -> str:
    return f"Start job {job.id}: it is the only job that can be started."


def contest_reason(scorer: Scorer, contest: Contest, by_rule: bool, among: str) -> str:
    """Why the first job goes before the second."""
    why = scorer.explain(contest) if by_rule else _outside_the_rule(scorer, contest)
    return f"Start job {contest.first.id}: {among}{why}."


def among_whom(first: Job, last: Job, snapshot: Snapshot) -> str:
    """A lead-in for the rule's reason, where a job that the rule likes more may be held back."""
    priority = "" if first.priority == last.priority else f" with priority {first.priority}"
    if is_expedited(first, snapshot):
        return f"of the expedited jobs{priority} that have waited longest, "
    return f"of the jobs{priority}, " if priority else ""


def _outside_the_rule(scorer: Scorer, contest: Contest) -> str:
    first, second = contest.first, contest.second
    if contest.decided_by == "priority":
        return f"its priority is {first.priority}, against {second.priority} for job {second.id}"
    if contest.decided_by == "expedited":
        return _expedited(first, second, contest.snapshot)
    tie = f", and the two tie under {scorer.name}" if contest.first_scores else ""
    return f"it {_earlier(contest)}{tie}"


def _earlier(contest: Contest) -> str:
    snapshot, second = contest.snapshot, contest.second
    if snapshot._source_of(second) == "queue":
        return f"is earlier in the queue than job {second.id}"
    if snapshot._source_of(contest.first) == "queue":
        return f"is in the queue while job {second.id} is still blocked upstream"
    return f"comes before job {second.id} among the jobs blocked upstream"


def _expedited(first: Job, second: Job, snapshot: Snapshot) -> str:
    waited, limit = first.waited or 0.0, snapshot.expedite_after or 0.0
    if is_expedited(second, snapshot):
        mine, theirs = two_numbers(waited, second.waited or 0.0)
        return f"it is expedited and has waited {mine}, against {theirs} for job {second.id}"
    return f"it has waited {number(waited)}, and a job is expedited after {number(limit)}"
