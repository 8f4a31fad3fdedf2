"""What starting each candidate would do to this machine and the next, for the page to draw.

These are the true gaps, whichever rule decided. The look-ahead's ``second_idle`` is not always one:
with the buffer full it counts the first gap again, and it never minds a blocked second job.
"""

from dataclasses import dataclass, field
from heapq import nsmallest
from typing import Any, Literal

from dispatcher._deciding.warnings import without_overruns
from dispatcher._model.decision import Decision, RankedJob
from dispatcher._model.job import Job
from dispatcher._model.line import LineSnapshot
from dispatcher._model.rounding import excess, ties
from dispatcher._model.snapshot import Downstream, Snapshot
from dispatcher._rules.frame import choice_of, machine_time
from dispatcher._rules.lookahead import LOOKAHEAD, shortest_arriving_within

MOST_CANDIDATES = 100

BarKind = Literal[
    "first", "second", "setup", "in_hand", "down", "starved", "blocked", "maybe_blocked"
]


@dataclass
class Bar:
    kind: BarKind
    start: float
    end: float


@dataclass
class Prospect:
    """One candidate, followed by the shortest job that could follow it."""

    job_id: str | int
    second_job_id: str | int | None = None
    blocked: float = 0.0
    """How long the candidate blocks this machine."""
    starved: float | None = None
    """How long the next machine starves before the candidate. None on the last machine."""
    second_starved: float | None = None
    """The same before the second job. None without one, or without the candidate's q."""
    here: list[Bar] = field(default_factory=list)
    there: list[Bar] = field(default_factory=list)


@dataclass
class Timeline:
    outcomes: list[Prospect]
    """In the order of the ranking, for its first ``MOST_CANDIDATES`` jobs."""
    notes: list[str]
    """Where the picture cannot be exact, or seems to disagree with the ranking."""


def timeline_of(snapshot: Snapshot | LineSnapshot, decision: Decision) -> Timeline:
    """The timeline that goes with a decision on this snapshot."""
    local = snapshot.local_snapshot() if isinstance(snapshot, LineSnapshot) else snapshot
    local = without_overruns(local, [])
    by_id = {job.id: job for job in local.queue + local.blocked_upstream}
    ranked = [by_id[entry.job_id] for entry in decision.ranking]
    drawn, downstream = ranked[:MOST_CANDIDATES], local.downstream
    if downstream is None:
        return Timeline([Prospect(job.id, here=_work(job, "first", 0.0)) for job in drawn], [])
    pairs = zip(drawn, _second_jobs(drawn, ranked, local), strict=True)
    prospects = [_prospect(first, second, downstream) for first, second in pairs]
    notes = _notes(drawn, downstream)
    if decision.rule == LOOKAHEAD.name and any(map(_differs, prospects, decision.ranking)):
        notes.append("second_idle is the paper's formula, and here differs from the gap drawn.")
    return Timeline(prospects, notes)


def _differs(prospect: Prospect, entry: RankedJob) -> bool:
    gap, score = prospect.second_starved, entry.scores["second_idle"]
    if gap is None or score is None:
        return False
    end = prospect.there[-1].end if prospect.there else 0.0  # both carry the rounding of such times
    return not ties(min(gap, score), max(gap, score), scale=end)


def _second_jobs(firsts: list[Job], ranked: list[Job], snapshot: Snapshot) -> list[Job | None]:
    """For each job, the shortest one that the look-ahead would count on to follow it."""
    choice = choice_of(ranked, snapshot)
    shortest = nsmallest(2, ranked, key=_time)
    latest_first = sorted(snapshot.in_process_upstream, key=lambda job: -job.arrives_in)
    soonest_by_time = {_time(job): job for job in latest_first if not job.on_hold}
    seconds = []
    for first in firsts:
        coming = soonest_by_time.get(shortest_arriving_within(_time(first), choice))
        followers = [job for job in (*shortest, coming) if job is not None and job is not first]
        seconds.append(min(followers, key=_time, default=None))
    return seconds


def _prospect(first: Job, second: Job | None, downstream: Downstream) -> Prospect:
    prospect = Prospect(first.id, here=_work(first, "first", 0.0))
    here, there = prospect.here, prospect.there
    repaired = downstream.down_for
    job_done, supply = repaired + downstream.time_left, repaired + downstream.workload
    _add(there, "down", 0.0, repaired)
    _add(there, "in_hand", repaired, job_done)
    _add(there, "in_hand", job_done, supply)

    leaves = max(_time(first), _room_in(downstream, [supply])[0])
    prospect.blocked = _add(here, "blocked", _time(first), leaves)
    arrives = leaves + downstream.transport_time
    prospect.starved = _add(there, "starved", supply, arrives)
    starts = max(supply, arrives)
    fed_until = starts + _next_time(first, downstream)
    _add(there, "first", starts, fed_until)
    if second is None:
        return prospect

    prospect.second_job_id = second.id
    here += _work(second, "second", leaves)
    ends = leaves + _time(second)
    earliest, latest = _room_in(downstream, [starts, fed_until])
    leaves = max(ends, earliest)
    _add(here, "blocked", ends, leaves)
    _add(here, "maybe_blocked", leaves, latest)
    if first.next_processing_time is not None:
        arrives = leaves + downstream.transport_time
        prospect.second_starved = _add(there, "starved", fed_until, arrives)
        starts = max(fed_until, arrives)
        _add(there, "second", starts, starts + _next_time(second, downstream))
    return prospect


def _room_in(downstream: Downstream, turns: list[float]) -> tuple[float, float]:
    """The earliest and the latest that a job can leave this machine.

    A place opens each time the next machine takes a job: first those in its queue, and then ours,
    at the times in ``turns``. The last of these is for the job in question.
    """
    waiting, limit = downstream.queue_length, downstream.buffer_limit
    if limit is None or (to_take := waiting + len(turns) - limit) <= 0:
        return 0.0, 0.0
    if to_take > waiting:
        return (turns[to_take - waiting - 1],) * 2
    # The snapshot gives only the sum of the waiting jobs' times.
    earliest = downstream.down_for + downstream.time_left
    return earliest, earliest if to_take == 1 else downstream.down_for + downstream.workload


def _work(job: Job, kind: BarKind, start: float) -> list[Bar]:
    bars: list[Bar] = []
    _add(bars, "setup", start, start + job.setup_time)
    _add(bars, kind, start + job.setup_time, start + _time(job))
    return bars


def _add(bars: list[Bar], kind: BarKind, start: float, end: float) -> float:
    """Add a bar unless it has no length, and return its length."""
    if length := excess(end, start):
        bars.append(Bar(kind, start, end))
    return length


def _time(job: Any) -> float:
    """``machine_time``, whose type asks for fields that a ``Job`` may lack."""
    return machine_time(job)


def _next_time(job: Job, downstream: Downstream) -> float:
    return (job.next_processing_time or 0.0) / downstream.parallel_machines


def _notes(jobs: list[Job], downstream: Downstream) -> list[str]:
    notes = []
    if any(job.next_processing_time is None for job in jobs):
        notes.append("Without a job's next_processing_time, N+1 is drawn only until it gets there.")
    if (machines := downstream.parallel_machines) > 1:
        notes.append(f"An estimate: N+1 is drawn as one machine that is {machines} times as fast.")
    if downstream.transport_time and downstream.queue_length:
        notes.append("With transport, N+1 may starve for longer while its jobs are in transit.")
    if downstream.buffer_limit and downstream.queue_length > downstream.buffer_limit:
        notes.append("The buffer is overfilled, so N may stay blocked for longer than is drawn.")
    return notes
