"""What starting each candidate would do to this machine and the next, for the page to draw.

These are the true gaps, whichever rule decided. The look-ahead's ``second_idle`` is not always one:
with the buffer full it counts the first gap again, and it never minds a blocked second job.
With routes, the next machine is each job's own.
"""

from dataclasses import dataclass, field
from heapq import nsmallest
from typing import Any, Literal, NamedTuple

from dispatcher._deciding.warnings import as_rules_see_it
from dispatcher._model.decision import Decision, RankedJob
from dispatcher._model.job import Job
from dispatcher._model.line import LineSnapshot
from dispatcher._model.rounding import excess, ties
from dispatcher._model.snapshot import Downstream, Snapshot
from dispatcher._rules.frame import choice_of, machine_time
from dispatcher._rules.lookahead import LOOKAHEAD, shortest_arriving_within
from dispatcher._text import shortened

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
    """How long the next machine starves before the candidate. None if it goes to no other."""
    second_starved: float | None = None
    """The same before the second job. None without one, or without the candidate's q."""
    here: list[Bar] = field(default_factory=list)
    there: list[Bar] = field(default_factory=list)


@dataclass
class RoutedProspect(Prospect):
    """The same with routes. ``second_starved`` is then at the second job's own next station."""

    next_station: str | None = None
    """None if the candidate leaves. If it stays at this station, ``starved`` is None."""
    second_next_station: str | None = None
    elsewhere: list[Bar] = field(default_factory=list)
    """The second job's next station, if that is neither this one nor the candidate's."""
    notes: list[str] = field(default_factory=list)
    """On these stations alone, since a shop may have hundreds."""


@dataclass
class Timeline:
    outcomes: list[Prospect]
    """In the order of the ranking, for its first ``MOST_CANDIDATES`` jobs."""
    notes: list[str]
    """Where the picture cannot be exact, or seems to disagree with the ranking."""


def timeline_of(snapshot: Snapshot | LineSnapshot, decision: Decision) -> Timeline:
    """The timeline that goes with a decision on this snapshot."""
    local = snapshot.local_snapshot() if isinstance(snapshot, LineSnapshot) else snapshot
    local = as_rules_see_it(local, [])
    by_id = {job.id: job for job in local.queue + local.blocked_upstream}
    ranked = [by_id[entry.job_id] for entry in decision.ranking]
    drawn = ranked[:MOST_CANDIDATES]
    pairs = zip(drawn, _second_jobs(drawn, ranked, local), strict=True)
    prospects = [_prospect(first, second, local) for first, second in pairs]
    notes = []
    if local.next_stations is None:
        notes = _notes(drawn, local.downstream, "N+1", "The buffer")
    elif isinstance(snapshot, LineSnapshot) and _any_has_alternatives(drawn, snapshot):
        notes = ["A job with alternatives is drawn to the station that would be chosen now."]
    if _any_closes(snapshot):
        notes.append(
            "The time shown is this machine's working time. "
            "A next station's closed time is drawn only before and within the work that it has."
        )
    if decision.rule == LOOKAHEAD.name and any(map(_differs, prospects, decision.ranking)):
        notes.append("second_idle is the paper's formula, and here differs from the gap drawn.")
    return Timeline(prospects, notes)


def _any_closes(snapshot: Snapshot | LineSnapshot) -> bool:
    if isinstance(snapshot, LineSnapshot):
        return snapshot._floor().clocks.any_closes
    ahead = [snapshot.downstream, *(snapshot.next_stations or {}).values()]
    return bool(snapshot.closed) or any(station and station.closed for station in ahead)


def _any_has_alternatives(jobs: list[Job], shop: LineSnapshot) -> bool:
    """For the step after the one here."""
    ids = {job.id for job in jobs}
    routes = (job.route for _, job in shop._located_jobs() if job.route and job.id in ids)
    return any(len(step.alternatives or ()) > 1 for route in routes for step in route[1:2])


def _differs(prospect: Prospect, entry: RankedJob) -> bool:
    gap, score = prospect.second_starved, entry.scores.get("second_idle")
    if gap is None or score is None:
        return False
    end = prospect.there[-1].end if prospect.there else 0.0  # both carry the rounding of such times
    return not ties(min(gap, score), max(gap, score), scale=end)


def _second_jobs(firsts: list[Job], ranked: list[Job], snapshot: Snapshot) -> list[Job | None]:
    """For each job, the shortest one that the look-ahead would count on to follow it."""
    # Where jobs go different ways, a rule's choice leaves out those that are coming.
    choice = choice_of(ranked, snapshot.model_copy(update={"next_stations": None}))
    shortest = nsmallest(2, ranked, key=_time)
    latest_first = sorted(snapshot.in_process_upstream, key=lambda job: -job.arrives_in)
    soonest_by_time = {_time(job): job for job in latest_first if not job.on_hold}
    seconds = []
    for first in firsts:
        coming = soonest_by_time.get(shortest_arriving_within(_time(first), choice))
        followers = [job for job in (*shortest, coming) if job is not None and job is not first]
        seconds.append(min(followers, key=_time, default=None))
    return seconds


def _prospect(first: Job, second: Job | None, snapshot: Snapshot) -> Prospect:
    prospect = Prospect(first.id, here=_work(first, "first", 0.0))
    downstream = _fed_by(first, snapshot)
    elsewhere: list[Bar] = []
    if downstream is None:
        second = None
    else:
        sent = _send(first, "first", _time(first), downstream, prospect.here, prospect.there)
        prospect.blocked, prospect.starved = sent.blocked, sent.starved
        if second is not None:
            prospect.second_job_id = second.id
            prospect.here += _work(second, "second", sent.leaves)
            if second.next_station == first.next_station:
                _follow(first, sent, second, downstream, prospect)
            elif other := _fed_by(second, snapshot):
                ends = sent.leaves + _time(second)
                sent = _send(second, "second", ends, other, prospect.here, elsewhere)
                prospect.second_starved = sent.starved
    if snapshot.next_stations is None:
        return prospect
    return RoutedProspect(
        **vars(prospect),
        next_station=first.next_station,
        second_next_station=second.next_station if second else None,
        elsewhere=elsewhere,
        notes=_station_notes([first, second] if second else [first], snapshot),
    )


def _fed_by(job: Job, snapshot: Snapshot) -> Downstream | None:
    """None if the job leaves, or stays at this station, which it can neither starve nor block."""
    stays = job.next_station is not None and job.next_station == snapshot.machine
    return None if stays else snapshot._downstream_of(job)


class _Sent(NamedTuple):
    blocked: float
    leaves: float
    starved: float
    starts: float
    fed_until: float


def _send(
    job: Job, kind: BarKind, ends: float, downstream: Downstream, here: list[Bar], there: list[Bar]
) -> _Sent:
    """Draw a next machine, up to the first job that it gets from here."""
    repaired = downstream.down_for
    job_done, supply = repaired + downstream.time_left, repaired + downstream.workload
    _add(there, "down", 0.0, repaired)
    _add(there, "in_hand", repaired, job_done)
    _add(there, "in_hand", job_done, supply)

    leaves = max(ends, _room_in(downstream, [supply])[0])
    blocked = _add(here, "blocked", ends, leaves)
    arrives = leaves + downstream.transport_time
    starved = _add(there, "starved", supply, arrives)
    starts = max(supply, arrives)
    fed_until = starts + _next_time(job, downstream)
    _add(there, kind, starts, fed_until)
    return _Sent(blocked, leaves, starved, starts, fed_until)


def _follow(
    first: Job, sent: _Sent, second: Job, downstream: Downstream, prospect: Prospect
) -> None:
    """Draw the second job's way to the machine that the first was sent to."""
    ends = sent.leaves + _time(second)
    earliest, latest = _room_in(downstream, [sent.starts, sent.fed_until])
    leaves = max(ends, earliest)
    _add(prospect.here, "blocked", ends, leaves)
    _add(prospect.here, "maybe_blocked", leaves, latest)
    if first.next_processing_time is not None:
        arrives = leaves + downstream.transport_time
        prospect.second_starved = _add(prospect.there, "starved", sent.fed_until, arrives)
        starts = max(sent.fed_until, arrives)
        _add(prospect.there, "second", starts, starts + _next_time(second, downstream))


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


def _station_notes(jobs: list[Job], snapshot: Snapshot) -> list[str]:
    notes = []
    for job in jobs:
        name = shortened(job.next_station or "")
        notes += _notes([job], _fed_by(job, snapshot), name, f"The buffer at {name}")
    return list(dict.fromkeys(notes))


def _notes(jobs: list[Job], downstream: Downstream | None, name: str, buffer: str) -> list[str]:
    if downstream is None:
        return []
    notes = []
    if any(job.next_processing_time is None for job in jobs):
        notes.append(
            f"Without a job's next_processing_time, {name} is drawn only until it gets there."
        )
    if (count := downstream.parallel_machines) > 1:
        notes.append(f"An estimate: {name} is drawn as one machine that is {count} times as fast.")
    if downstream.transport_time and downstream.queue_length:
        notes.append(f"With transport, {name} may starve for longer while its jobs are in transit.")
    if downstream.buffer_limit and downstream.queue_length > downstream.buffer_limit:
        notes.append(f"{buffer} is overfilled, so N may stay blocked for longer than is drawn.")
    return notes
