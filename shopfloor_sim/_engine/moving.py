"""What happens when a job is done on a machine: it blocks, moves on, travels or leaves the line.

It goes by ``leave``, or by ``hand_over`` if the next station starts it from where it blocks.
A job in transit already holds its place at the station that it is going to.
"""

from math import inf

from shopfloor_sim._engine.compiling import compiled
from shopfloor_sim._engine.lists import append, insert, remove, take_first
from shopfloor_sim._engine.machines import machine_under, release, set_activity, station_of, wake
from shopfloor_sim._engine.routes import station_after
from shopfloor_sim._engine.state import BLOCKED, NONE, Machine, State
from shopfloor_sim._engine.timers import set_timer


@compiled
def finish(state: State, at: int) -> None:
    """The job blocks its machine until it is moved on, which is most often at once."""
    machine = state.machines[at]
    station = station_of(state, at)
    onward = station_after(state, station)
    if onward != NONE and state.stations[onward].idle:
        wake(state, onward)
    wake(state, station)
    # On a plain line a job that has room may as well move now: it ends up last among the next
    # station's candidates either way. Only a snapshot or a trace could tell the difference.
    is_watched = len(state.log) > 0 or state.line[0].ask_at != NONE
    if not state.extras and not is_watched and can_leave(state, machine.job, onward):
        leave(state, machine.job, station, onward)
    else:
        _join_finished(state, station, machine)
        set_activity(state, at, BLOCKED)


@compiled
def _join_finished(state: State, station: int, machine: Machine) -> None:
    """Of the jobs that finish at one instant, the first started goes first."""
    finished = state.stations[station].finished
    ahead, job = NONE, finished.head
    for _ in range(finished.length if state.extras else 0):
        other = state.machines[state.jobs[job].machine]
        if other.since == state.line[0].now and other.turn > machine.turn:
            break
        ahead, job = job, state.jobs[job].next
    insert(state, finished, machine.job, ahead)


@compiled
def can_leave(state: State, job: int, at: int) -> bool:
    """Whether there is room for the job at the station ``at``, or it is leaving the line."""
    if at == NONE:
        return True
    station = state.stations[at]
    # A job may also set off for an idle machine, or a buffer of 0 would never let one go.
    machines = station.idle if transport_time(state, at) > 0 and not state.jobs[job].on_hold else 0
    return places_taken(state, at) < station.buffer_limit + machines


@compiled
def move_on(state: State, station: int) -> None:
    """Finished jobs leave the station, first finished first, while there is room for them."""
    finished, onward = state.stations[station].finished, station_after(state, station)
    ahead, behind = NONE, finished.head
    for _ in range(finished.length):
        job, behind = behind, state.jobs[behind].next
        if can_leave(state, job, onward):
            remove(state, finished, job, ahead)
            leave(state, job, station, onward)
        else:
            ahead = job  # it may be on hold, and then there can be room for the next


@compiled
def leave(state: State, job: int, station: int, onward: int) -> None:
    release(state, station, machine_under(state, job, station))
    if onward == NONE:
        depart(state, job)
    elif transport_time(state, onward) > 0:
        send(state, job, onward, transport_time(state, onward))
    else:
        append(state, state.stations[onward].queue, job)


@compiled
def hand_over(state: State, job: int, station: int, ahead: int) -> None:
    """The next station starts a job straight from the machine that it blocks."""
    remove(state, state.stations[station].finished, job, ahead)
    release(state, station, machine_under(state, job, station))
    wake(state, station)


@compiled
def send(state: State, job: int, station: int, travel_time: float) -> None:
    in_transit = state.stations[station].in_transit
    state.jobs[job].arrives_at = state.line[0].now + travel_time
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


@compiled
def transport_time(state: State, station: int) -> float:
    return state.stations[station].transport_time if state.extras else 0.0


@compiled
def places_taken(state: State, station: int) -> int:
    in_transit = state.stations[station].in_transit.length if state.extras else 0
    return state.stations[station].queue.length + in_transit
