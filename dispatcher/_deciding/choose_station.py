"""The second kind of decision: which of its alternative stations should a job go to?"""

from collections.abc import Mapping
from typing import Any

from dispatcher._deciding.decide import FaultyJobs, as_screened
from dispatcher._deciding.faulty_jobs import Screened
from dispatcher._deciding.warnings import Survey
from dispatcher._errors import Fault, InputError
from dispatcher._model.base import replaced
from dispatcher._model.decision import RankedStation, StationDecision
from dispatcher._model.faults import member
from dispatcher._model.floor import Floor
from dispatcher._model.job import JobInTransit, LineJob
from dispatcher._model.line import LineSnapshot
from dispatcher._model.rounding import ties
from dispatcher._model.routing import ROUTING_RULE, Prospect, best_prospect
from dispatcher._model.station import ON_A_MACHINE
from dispatcher._text import shortened, two_numbers

STATION_EXAMPLE: dict[str, Any] = {
    "job": {
        "id": "B",
        "route": [
            {
                "alternatives": [
                    {"station": "Mill 1", "processing_time": 9},
                    {"station": "Mill 2", "processing_time": 12},
                ]
            }
        ],
    },
    "stations": [
        {
            "name": "Mill 1",
            "buffer_limit": 2,
            "in_process": [{"id": "A", "time_left": 5, "route": []}],
        },
        {"name": "Mill 2", "buffer_limit": 2},
    ],
}


def choose_station(
    snapshot: LineSnapshot | Mapping[str, Any],
    job: str | int | LineJob | Mapping[str, Any] | None = None,
    *,
    faulty_jobs: FaultyJobs = "refuse",
) -> StationDecision:
    """Which station should do the job's next operation?

    ``job`` is the id of a job in the snapshot, or a new order with its route. By default it is the
    snapshot's ``job``. ``faulty_jobs`` is as for ``decide``.

    Raises ``InputError`` if no such job is there, or the snapshot is not of the whole shop.
    """
    if job is not None:
        given = dict(job) if isinstance(job, Mapping) else job
        if isinstance(snapshot, LineSnapshot):
            snapshot = LineSnapshot._read({**vars(snapshot), "job": given})
        elif isinstance(snapshot, Mapping):
            snapshot = {**snapshot, "job": given}
    return station_for(as_screened(snapshot, faulty_jobs))


def station_for(screened: Screened) -> StationDecision:
    """For the job that the snapshot names."""
    shop = screened.snapshot
    if not isinstance(shop, LineSnapshot):
        raise InputError('choosing a station needs a snapshot of the whole shop, with "stations"')
    job, prospects = _prospects(shop, screened)
    ranking = []
    while prospects:
        best = prospects.pop(best_prospect(prospects))
        name = shop.stations[best.station].name
        figures = {"starts_in": best.starts_in, "done_in": best.done_in}
        ranking.append(RankedStation(station=name, has_room=best.has_room, **figures))
    decided_by, reason = _why(job, ranking)
    warnings = screened.not_of_stand_ins(Survey.of(shop).warnings)
    return StationDecision(
        job_id=job.id,
        station=ranking[0].station if ranking else None,
        rule=ROUTING_RULE,
        decided_by=decided_by,
        reason=reason,
        ranking=ranking,
        warnings=[each.notice for each in screened.faulty] + warnings,
    )


def _prospects(shop: LineSnapshot, screened: Screened) -> tuple[LineJob, list[Prospect]]:
    if shop.job is None:
        raise _fault("is required: name the one that a station must be chosen for")
    wanted = str(shop.job.id if isinstance(shop.job, LineJob) else shop.job)
    known = {str(job.id): (location, job) for location, job in shop._located_jobs()}
    for faulty in screened.faulty:
        if str(faulty.notice.job_id) == wanted:
            raise InputError([Fault(faulty.location, faulty.notice.message)])
    if isinstance(shop.job, LineJob):
        if wanted in known:
            raise _fault(f'"{shortened(wanted)}" is in the shop already. Give only its id')
        floor = Floor(shop.stations, True, shop.closed)
        return shop.job, floor.prospects(shop.job, floor.step(shop.job, 0, 0), None)
    if wanted not in known:
        raise _fault(f'"{shortened(wanted)}" is not in the snapshot. Give a new order in full')
    (_, at, field, _), job = known[wanted]
    assert isinstance(at, int)
    if field in ON_A_MACHINE:
        floor = Floor(shop.stations, True, shop.closed)
        return job, floor.prospects(job, floor.step(job, 0, at + 1), at)
    # A job that waits already is not in its own way.
    others = [other for other in member(shop.stations[at], field) if other is not job]
    floor = Floor(replaced(shop.stations, {(at, field): others}), True, shop.closed)
    travel = job.arrives_in if isinstance(job, JobInTransit) else 0.0
    return job, floor.prospects(job, floor.step(job, 0, at), None if job.outside else at, travel)


def _fault(problem: str) -> InputError:
    return InputError([Fault(("job",), f"job {problem}")])


def _why(job: LineJob, ranking: list[RankedStation]) -> tuple[str, str]:
    if not ranking:
        return "no_step", f"Job {job.id} has no step left, so it leaves the shop."
    first = ranking[0]
    send = f"Send job {job.id} to {first.station}{'' if first.has_room else ' once it has room'}"
    if len(ranking) == 1:
        return "only_station", f"{send}: no other station can do its next step."
    second = ranking[1]
    if first.has_room != second.has_room:
        return "has_room", f"{send}: it has room, and {second.station} is full."
    if ties(first.done_in, second.done_in, 0.0):
        return (
            "route_order",
            f"{send}: it ties with {second.station}, and the route lists it first.",
        )
    mine, theirs = two_numbers(first.done_in, second.done_in)
    why = f"it will be done there soonest: in {mine}, against {theirs} at {second.station}"
    return "done_in", f"{send}: {why}."
