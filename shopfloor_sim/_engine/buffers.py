"""What waits at a station: the places that it takes in the buffer, and the work that it brings.

A job in transit already holds its place. With routes, an order that has not started holds none.
"""

from typing import Any

from dispatcher._for_simulator import (
    NextStation,
    is_reserved,
    may_start,
    next_station,
    seen_from,
    work_of,
)
from shopfloor_sim._engine.clocks import ahead_at, differ
from shopfloor_sim._engine.compiling import compiled
from shopfloor_sim._engine.machines import describe_machine, first_machine, machine_count, wake
from shopfloor_sim._engine.routes import stop_at, time_at
from shopfloor_sim._engine.state import NONE, JobList, State

# A running sum of the work is added up afresh before its rounding can reach a part in 10¹².
_MOST_WORK_SEEN = 1000


@compiled
def is_on_hold(state: State, job: int) -> bool:
    return bool(state.extras) and not may_start(state.jobs[job])


@compiled
def places_taken(state: State, at: int) -> int:
    station = state.stations[at]
    taken = station.queue.length + (station.in_transit.length if state.extras else 0)
    return taken - station.outside if state.routes else taken


@compiled
def is_full(state: State, origin: int, at: int) -> bool:
    """A job that stays at its station needs no place, since its machine comes free."""
    stays = bool(state.routes) and origin == at
    return places_taken(state, at) >= state.stations[at].buffer_limit and not stays


@compiled
def transport_time(state: State, origin: int, at: int) -> float:
    """``origin`` is NONE for a new job."""
    if state.routes and (origin == at) | (origin == NONE):
        return 0.0
    return state.stations[at].transport_time if state.extras else 0.0


@compiled
def keeps_machines(state: State, at: int) -> bool:
    """Whether only a job with a place may start here, or else the buffer would overflow."""
    station = state.stations[at]
    return bool(state.routes) and is_reserved(station.reserved, station.idle)


@compiled
def count_in(state: State, job: int, at: int) -> None:
    """With routes, call once a job is in the station's queue or on its way there."""
    station, record = state.stations[at], state.jobs[job]
    record.step = stop_at(state, job, at)
    station.work += work_of(time_at(state, job, at), is_on_hold(state, job))
    station.outside += record.outside
    if places_taken(state, at) > station.buffer_limit:
        station.reserved += not (record.outside or is_on_hold(state, job))
    if station.idle:
        wake(state, at)


@compiled
def count_out(state: State, job: int, at: int) -> None:
    """With routes, call once a job has been taken out of the station's queue."""
    station, record = state.stations[at], state.jobs[job]
    station.outside -= record.outside
    station.reserved -= (station.reserved > 0) & (not record.outside)
    record.outside = False
    station.work_seen += station.work
    station.work -= time_at(state, job, at)
    if station.work_seen > _MOST_WORK_SEEN * station.work:
        station.work, station.work_seen = _waiting_work(state, at), 0.0


@compiled
def describe_downstream(state: State, origin: int, at: int) -> NextStation:
    work = state.stations[at].work if state.routes else _waiting_work(state, at)
    first = first_machine(state, at)
    end = first + machine_count(state, at)
    for row in range(first, end):
        describe_machine(state, state.machines[row])
    machines: Any = state.machines[first:end]
    return next_station(machines, work, transport_time(state, origin, at))


@compiled
def describe_next(state: State, origin: int, at: int) -> NextStation:
    """As ``describe_downstream``, but in the working time of ``origin``."""
    there = describe_downstream(state, origin, at)
    if state.shifts and differ(state, origin, at):
        mine, theirs = state.hours[ahead_at(state, origin)], state.hours[ahead_at(state, at)]
        return seen_from(mine, there, theirs, state.line[0].now)
    return there


@compiled
def _waiting_work(state: State, at: int) -> float:
    work = _add_work(state, state.stations[at].queue, at, 0.0)
    return _add_work(state, state.stations[at].in_transit, at, work) if state.extras else work


@compiled
def _add_work(state: State, jobs: JobList, station: int, total: float) -> float:
    job = jobs.head
    for _ in range(jobs.length):
        total += work_of(time_at(state, job, station), is_on_hold(state, job))
        job = state.jobs[job].next
    return total
