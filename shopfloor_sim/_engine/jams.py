"""Clearing a jam, as people on the floor would: the jobs of the circle all move at once.

Each goes into a buffer that is full. The machine that comes free there is kept for a job with a
place, so the buffer is back within its limit before the clock moves on.
"""

from typing import Any

from dispatcher._for_simulator import MOVING, STUCK, find_circle
from shopfloor_sim._engine.clocks import is_any_open
from shopfloor_sim._engine.compiling import compiled
from shopfloor_sim._engine.machines import origin_of
from shopfloor_sim._engine.moving import leave, unblock
from shopfloor_sim._engine.routing import bound_for
from shopfloor_sim._engine.state import NONE, State, as_index


@compiled
def clear_jam(state: State) -> bool:
    """Return whether there was one. Call only when no job can move in the usual way."""
    line = state.line[0]
    leads: Any = state.routes.leads
    for at in range(len(state.stations)):
        leads[at] = STUCK if state.stations[at].blocked == state.stations[at].machines else MOVING
    waits: Any = state.routes.waits[: _list_waits(state)]
    line.steps -= len(waits)
    first = at = find_circle(waits, leads)
    if first == MOVING:
        return False
    if state.shifts and not is_any_open(state):
        line.awaits_opening = True
        return False
    line.jams += 1
    for _ in range(len(state.stations)):
        wait = waits[leads[at]]
        state.stations[at].jams += 1
        unblock(state, wait.job, as_index(at), _ahead_of(state, wait.job))
        leave(state, wait.job, as_index(at), as_index(wait.onward))
        at = wait.onward
        if at == first:
            break
    return True


@compiled
def _list_waits(state: State) -> int:
    """Each job's waits begin with the station that it is bound for."""
    count, job = 0, state.line[0].blocked.head
    for _ in range(state.line[0].blocked.length):
        origin, step = origin_of(state, job), state.jobs[job].step
        if state.routes.leads[origin] == STUCK:
            first, best = count, bound_for(state, job, origin)
            for row in range(step, step + state.routes.stops[step].left):
                wait, onward = state.routes.waits[count], state.routes.stops[row].station
                wait.job, wait.station, wait.onward, wait.has_room = job, origin, onward, False
                if onward == best:
                    wait.onward, state.routes.waits[first].onward = (
                        state.routes.waits[first].onward,
                        best,
                    )
                count += 1
        job = state.jobs[job].next
    return count


@compiled
def _ahead_of(state: State, blocked: int) -> int:
    ahead, job = NONE, state.line[0].blocked.head
    for _ in range(state.line[0].blocked.length):
        if job == blocked:
            break
        ahead, job = job, state.jobs[job].next
    return ahead
