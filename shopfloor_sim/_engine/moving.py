"""What happens when a job is done on a machine: it blocks, moves on, travels or leaves the shop.

It goes by ``leave``, or by ``hand_over`` if the next station starts it from where it blocks.
"""

from math import inf

from dispatcher._for_simulator import has_room
from shopfloor_sim._engine.buffers import count_in, is_on_hold, places_taken, transport_time
from shopfloor_sim._engine.clocks import after
from shopfloor_sim._engine.compiling import compiled
from shopfloor_sim._engine.lists import append, insert, remove, take_first
from shopfloor_sim._engine.machines import (
    machine_under,
    origin_of,
    release,
    set_activity,
    station_of,
    wake,
)
from shopfloor_sim._engine.routes import station_after
from shopfloor_sim._engine.routing import bound_for
from shopfloor_sim._engine.state import BLOCKED, NONE, JobList, State
from shopfloor_sim._engine.timers import set_timer


@compiled
def finish(state: State, at: int) -> None:
    """The job blocks its machine until it is moved on, which is most often at once."""
    station = station_of(state, at)
    if not state.routes:
        onward = station_after(state, station)
        if onward != NONE and state.stations[onward].idle:
            wake(state, onward)
        wake(state, station)
        # On a plain line a job that has room may as well move now: it ends up last among the next
        # station's candidates either way. Only a snapshot, a trace or an outlook could tell.
        job, line = state.machines[at].job, state.line[0]
        is_watched = len(state.log) > 0 or line.ask_at != NONE or line.weighs
        if not state.extras and not is_watched and can_leave(state, job, station, onward):
            leave(state, job, station, onward)
            return
    set_activity(state, at, BLOCKED)
    join_blocked(state, at)


@compiled
def blocked_with(state: State, station: int) -> JobList:
    """The list of the station's finished jobs. With routes, all stations share one."""
    return state.line[0].blocked if state.routes else state.stations[station].finished


@compiled
def join_blocked(state: State, at: int) -> None:
    """Jobs that finish at one instant go by station, and then the first started goes first."""
    machine = state.machines[at]
    jobs = blocked_with(state, station_of(state, at))
    ahead, job = NONE, jobs.head
    if state.extras or state.routes:
        for _ in range(jobs.length):
            other = state.machines[state.jobs[job].machine]
            is_later = other.station > machine.station or (
                other.station == machine.station and other.turn > machine.turn
            )
            if other.since > machine.since or (other.since == machine.since and is_later):
                break
            ahead, job = job, state.jobs[job].next
    insert(state, jobs, machine.job, ahead)
    if state.routes:
        state.stations[machine.station].blocked += 1


@compiled
def unblock(state: State, job: int, station: int, ahead: int) -> None:
    """``ahead`` is the job before it among the blocked ones, or NONE."""
    remove(state, blocked_with(state, station), job, ahead)
    if state.routes:
        state.stations[station].blocked -= 1


@compiled
def can_leave(state: State, job: int, origin: int, at: int) -> bool:
    """Whether there is room for the job at the station ``at``, or it needs none."""
    if at == NONE or (state.routes and at == origin):
        return True
    station = state.stations[at]
    # A job may also set off for an idle machine, or a buffer of 0 would never let one go.
    may_set_off = transport_time(state, origin, at) > 0 and not is_on_hold(state, job)
    return has_room(places_taken(state, at), station.buffer_limit, station.idle * may_set_off)


@compiled
def move_on(state: State, station: int) -> bool:
    """Finished jobs leave, first finished first, while there is room. Return whether any did.

    With routes, it is those of every station, and only one: its machine may be room for an earlier.
    """
    jobs = blocked_with(state, station)
    before, ahead, behind = jobs.length, NONE, jobs.head
    for _ in range(before):
        job, behind = behind, state.jobs[behind].next
        origin = origin_of(state, job) if state.routes else station
        onward = bound_for(state, job, origin)
        if can_leave(state, job, origin, onward):
            unblock(state, job, origin, ahead)
            leave(state, job, origin, onward)
            if state.routes:
                break
        else:
            ahead = job  # it may be on hold, and then there can be room for the next
            if state.routes and state.stations[onward].idle:
                wake(state, onward)
    return jobs.length < before


@compiled
def leave(state: State, job: int, station: int, onward: int) -> None:
    release(state, station, machine_under(state, job, station))
    if state.routes:
        wake(state, station)
    if onward == NONE:
        depart(state, job)
        return
    if state.extras and transport_time(state, station, onward) > 0:
        send(state, job, onward, transport_time(state, station, onward))
    else:
        append(state, state.stations[onward].queue, job)
    if state.routes:
        count_in(state, job, onward)


@compiled
def hand_over(state: State, job: int, station: int, ahead: int) -> None:
    """The next station starts a job straight from the machine that it blocks."""
    unblock(state, job, station, ahead)
    release(state, station, machine_under(state, job, station))
    wake(state, station)


@compiled
def send(state: State, job: int, station: int, travel_time: float) -> None:
    in_transit = state.stations[station].in_transit
    state.jobs[job].arrives_at = after(state, state.stations[station].clock, travel_time)
    append(state, in_transit, job)
    if in_transit.length == 1:
        set_timer(state, state.stations[station].transport_timer, state.jobs[job].arrives_at)


@compiled
def deliver(state: State, timer: int) -> None:
    """The foremost job in transit reaches its station's queue."""
    for station in range(len(state.stations)):
        if state.stations[station].transport_timer == timer:
            break
    in_transit = state.stations[station].in_transit
    append(state, state.stations[station].queue, take_first(state, in_transit))
    set_timer(state, timer, state.jobs[in_transit.head].arrives_at if in_transit.length else inf)
    wake(state, station)


@compiled
def depart(state: State, at: int) -> None:
    line, job = state.line[0], state.jobs[at]
    job.departed_at = line.now
    if line.departed - line.unmeasured < len(state.departures):
        kept = state.departures[line.departed - line.unmeasured]
        kept.number, kept.entered, kept.departed_at = job.number, job.entered, line.now
        kept.worked, kept.due_at = job.worked, job.due_at
    line.departed += 1
    line.in_line -= 1
