"""From a snapshot to a decision: holds, priority, expediting, the rule, then queue order."""

from collections.abc import Callable
from typing import Any

from dispatcher._deciding.precedence import (
    holds,
    is_plain,
    may_start,
    precedence_in,
    rank_by_precedence,
)
from dispatcher._deciding.reasons import among_whom, contest_reason, no_job_reason, only_job_reason
from dispatcher._deciding.warnings import (
    Survey,
    as_rules_see_it,
    expediting_warnings,
    no_free_machine,
    not_below_0,
    setup_warnings,
)
from dispatcher._errors import InputError
from dispatcher._model.decision import Decision, Notice
from dispatcher._model.line import LineSnapshot
from dispatcher._model.snapshot import Snapshot
from dispatcher._rules.base import Contest, Scorer, WholeShop
from dispatcher._rules.lookahead import LOOKAHEAD
from dispatcher._rules.ranking import rank

# What Decision(...) calls in the end. Going straight there saves a twentieth of a small decision.
_decision: Callable[[dict[str, Any]], Decision] = Decision.__pydantic_validator__.validate_python


def decide_by(scorer: Scorer, snapshot: Any, survey: Survey | None = None) -> Decision:
    """The decision on a snapshot of either kind. Several stations may share one ``survey``."""
    shop = None
    warnings: list[Notice] = []
    if type(snapshot) is not Snapshot:
        snapshot, shop, warnings = _as_local(snapshot, survey)
    if scorer.needs_line and shop is None:
        raise InputError(
            f'rule "{scorer.name}" needs a snapshot of the whole shop, with "stations", '
            "and this one holds a single machine's queue"
        )
    snapshot = as_rules_see_it(snapshot, warnings)

    blocked = snapshot.blocked_upstream
    jobs = waiting = snapshot.queue + blocked
    excluded: list[Notice] = []
    plain = snapshot.expedite_after is None and is_plain(jobs)
    coming = snapshot.in_process_upstream
    # A line's view has its waits mended already.
    if shop is None and (not plain or (coming and not is_plain(coming))):
        mended = not_below_0("waited", jobs + coming, snapshot, warnings)
        if mended is not snapshot:
            snapshot = mended
            jobs = waiting = snapshot.queue + snapshot.blocked_upstream
    if not plain:
        jobs = list(filter(may_start, waiting))
        if len(jobs) < len(waiting):
            excluded = holds(waiting)
        if snapshot.expedite_after is not None:
            warnings += expediting_warnings(jobs)
        if scorer is LOOKAHEAD:
            warnings += setup_warnings(jobs)

    if not jobs:
        job_id = source = None
        ranking = []
        decided_by, reason = "no_job", no_job_reason(len(excluded))
    else:
        scores = scorer.score(jobs, snapshot, shop, warnings)
        if plain:
            order, level = rank(scores.rows, scores.scales)
            ahead_by = None
        else:
            ahead = precedence_in(snapshot, jobs)
            order, level, ahead_by = rank_by_precedence(ahead, scores.rows, scores.scales)
        ranking = scores.ranking(jobs, order)
        first = jobs[order[0]]
        job_id, source = first.id, snapshot._source_of(first) if blocked else "queue"
        if len(jobs) == 1:
            decided_by, reason = "only_job", only_job_reason(first)
        else:
            decided_by = ahead_by or ("queue_order" if level is None else scores.names[level])
            if snapshot.next_stations is not None:
                snapshot = snapshot._seen_by(first)
            contest = Contest(
                snapshot, decided_by, first, jobs[order[1]], ranking[0].scores, ranking[1].scores
            )
            among = "" if plain or level is None else among_whom(first, jobs[order[-1]], snapshot)
            reason = contest_reason(scorer, contest, level is not None, among)

    return _decision(
        {
            "machine": snapshot.machine,
            "job_id": job_id,
            "source": source,
            "rule": scorer.name,
            "decided_by": decided_by,
            "reason": reason,
            "ranking": ranking,
            "excluded": excluded,
            "warnings": warnings,
        }
    )


def _as_local(
    snapshot: object, survey: Survey | None
) -> tuple[Snapshot, WholeShop | None, list[Notice]]:
    if isinstance(snapshot, LineSnapshot):
        at, (floor, warnings) = snapshot._index_of(), survey or Survey.of(snapshot)
        view = floor.local_view(at, snapshot.expedite_after)
        return view, WholeShop(snapshot, floor), warnings + no_free_machine(snapshot.stations[at])
    if isinstance(snapshot, Snapshot):
        return snapshot, None, []
    raise not_a_snapshot(snapshot)


def not_a_snapshot(value: object) -> TypeError:
    return TypeError(
        f"decide takes a Snapshot or a LineSnapshot, not a {type(value).__name__}. "
        "Use Snapshot.model_validate(data)."
    )
