"""From a snapshot to a decision: holds, priority, expediting, the rule, then queue order."""

from math import inf

from dispatcher._decision import Decision, Notice, Source
from dispatcher._errors import InputError
from dispatcher._line import LineSnapshot
from dispatcher._ranking import Row, rank
from dispatcher._reasons import contest_reason, no_job_reason, only_job_reason
from dispatcher._rules.base import Contest
from dispatcher._rules.registry import DEFAULT_RULE, RuleLike, find_rule
from dispatcher._snapshot import Job, Snapshot
from dispatcher._times import urgency
from dispatcher._warnings import line_warnings, without_overruns

_PRECEDENCE = ("priority", "expedited")


def decide(snapshot: Snapshot | LineSnapshot, rule: RuleLike = DEFAULT_RULE) -> Decision:
    """Which job should the machine start?

    ``rule`` is the name of a built-in or installed rule, or a rule of your own. The answer depends
    on the arguments alone, so any number of threads may call this at once.

    Raises ``InputError`` if the rule is unknown or the snapshot lacks something that the rule
    needs, and ``RuleError`` if a rule of your own fails.
    """
    scorer = find_rule(rule)
    line = None
    warnings: list[Notice] = []
    if type(snapshot) is not Snapshot:
        snapshot, line, warnings = _as_local(snapshot)
    if scorer.needs_line and line is None:
        raise InputError(
            f'rule "{scorer.name}" needs a snapshot of the whole line, with "stations", '
            "and this one holds a single machine's queue"
        )
    snapshot = without_overruns(snapshot, warnings)

    candidates = snapshot.queue + snapshot.blocked_upstream
    jobs = [job for job in candidates if not job.on_hold]
    excluded = [] if len(jobs) == len(candidates) else _holds(candidates)

    if not jobs:
        job_id = source = None
        ranking = []
        decided_by, reason = "no_job", no_job_reason(len(excluded))
    else:
        scores = scorer.score(jobs, snapshot, line, warnings)
        rows, scales, levels = scores.rows, scores.scales, scores.names
        if snapshot.expedite_after is not None or any([job.priority for job in jobs]):  # noqa: C419
            rows = _with_precedence(rows, jobs, snapshot.expedite_after)
            scales, levels = (0.0, 0.0, *scales), (*_PRECEDENCE, *levels)
        order, level = rank(rows, scales)
        ranking = scores.ranking(jobs, order)
        first = jobs[order[0]]
        job_id, source = first.id, _source(first, snapshot)
        if len(jobs) == 1:
            decided_by, reason = "only_job", only_job_reason(first)
        else:
            decided_by = "queue_order" if level is None else levels[level]
            by_rule = level is not None and level >= len(levels) - len(scores.names)
            contest = Contest(
                snapshot, decided_by, first, jobs[order[1]], ranking[0].scores, ranking[1].scores
            )
            reason = contest_reason(scorer, contest, by_rule)

    return Decision(
        machine=snapshot.machine,
        job_id=job_id,
        source=source,
        rule=scorer.name,
        decided_by=decided_by,
        reason=reason,
        ranking=ranking,
        excluded=excluded,
        warnings=warnings,
    )


def _as_local(snapshot: object) -> tuple[Snapshot, LineSnapshot | None, list[Notice]]:
    if isinstance(snapshot, LineSnapshot):
        return snapshot.local_snapshot(), snapshot, line_warnings(snapshot)
    if isinstance(snapshot, Snapshot):
        return snapshot, None, []
    raise TypeError(
        f"decide takes a Snapshot or a LineSnapshot, not a {type(snapshot).__name__}. "
        "Use Snapshot.model_validate(data)."
    )


def _holds(candidates: list[Job]) -> list[Notice]:
    return [
        Notice(code="on_hold", message=f"Job {job.id} is on hold.", job_id=job.id)
        for job in candidates
        if job.on_hold
    ]


def _with_precedence(rows: list[Row], jobs: list[Job], expedite_after: float | None) -> list[Row]:
    # Priorities become 0, 1, 2..., since two large ones must not tie as two times would.
    priorities = sorted({job.priority for job in jobs}, reverse=True)
    standing = {priority: place for place, priority in enumerate(priorities)}
    limit = inf if expedite_after is None else expedite_after
    return [
        (standing[job.priority], urgency(-inf if job.waited is None else job.waited, limit), *row)
        for job, row in zip(jobs, rows, strict=True)
    ]


def _source(job: Job, snapshot: Snapshot) -> Source:
    for blocked in snapshot.blocked_upstream:
        if blocked is job:
            return "blocked_upstream"
    return "queue"
