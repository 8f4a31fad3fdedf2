"""Where a job goes next. Between alternatives, the dispatcher's own function chooses.

Nothing is settled until the job sets off, so a blocked job is bound for whichever is best now.
"""

from math import inf
from typing import Any

from dispatcher._for_simulator import (
    best_prospect,
    comes_in,
    has_room,
    room_in,
    start_and_end,
    starts_in,
)
from shopfloor_sim._engine.buffers import (
    describe_downstream,
    describe_next,
    is_full,
    is_on_hold,
    places_taken,
)
from shopfloor_sim._engine.clocks import ahead_at, is_shut
from shopfloor_sim._engine.compiling import compiled
from shopfloor_sim._engine.machines import describe_machine
from shopfloor_sim._engine.routes import station_after
from shopfloor_sim._engine.state import BLOCKED, NONE, State, as_index


@compiled
def bound_for(state: State, job: int, origin: int) -> int:
    """The next station of a job on a machine of ``origin``, or NONE if it is to leave."""
    if not state.routes:
        return station_after(state, origin)
    record = state.jobs[job]
    if record.step == record.end:
        return NONE
    return as_index(
        state.routes.stops[best_stop(state, job, as_index(record.step), origin)].station
    )


@compiled
def best_stop(state: State, job: int, first: int, origin: int) -> int:
    """Of the step that begins at the row ``first``. ``origin`` is NONE for a new job."""
    count = state.routes.stops[first].left
    if count == 1:
        return first
    for place in range(count):
        stop, prospect = state.routes.stops[first + place], state.routes.prospects[place]
        at, station = stop.station, state.stations[stop.station]
        idle = (
            0
            if is_on_hold(state, job) or (state.shifts and is_shut(state, at, origin))
            else station.idle
        )
        prospect.has_room = (
            at == origin
            or (origin == NONE and state.jobs[job].outside)
            or has_room(places_taken(state, at), station.buffer_limit, idle)
        )
        wait = starts_in(describe_downstream(state, origin, at), _free_in(state, at))
        prospect.starts_in, prospect.done_in = wait, wait + stop.time
        if state.shifts:
            times = start_and_end(
                state.hours[ahead_at(state, at)], state.line[0].now, wait, stop.time
            )
            prospect.starts_in, prospect.done_in = times
    state.line[0].steps -= count
    prospects: Any = state.routes.prospects[:count]
    return as_index(first + best_prospect(prospects))


@compiled
def _free_in(state: State, at: int) -> float:
    station, soonest = state.stations[at], inf
    for row in range(station.first_machine, station.first_machine + station.machines):
        machine = state.machines[row]
        describe_machine(state, machine)
        is_blocked = machine.activity == BLOCKED
        wait = _leaves_in(state, machine.job, at) if is_blocked else comes_in(machine, False, 0.0)
        soonest = min(soonest, wait)
    return soonest


@compiled
def _leaves_in(state: State, blocked: int, at: int) -> float:
    job, soonest = state.jobs[blocked], inf
    if job.step == job.end:
        return 0.0
    for row in range(job.step, job.step + state.routes.stops[job.step].left):
        onward = state.routes.stops[row].station
        there = describe_next(state, at, onward)
        soonest = min(soonest, room_in(there, is_full(state, at, onward)))
    return soonest
