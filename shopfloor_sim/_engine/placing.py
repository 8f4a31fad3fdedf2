"""Setting jobs down on an empty line at time 0, as a snapshot finds them."""

from math import inf

from shopfloor_sim._engine.compiling import compiled
from shopfloor_sim._engine.lists import append
from shopfloor_sim._engine.machines import set_up_for, take_turn
from shopfloor_sim._engine.moving import send
from shopfloor_sim._engine.state import BLOCKED, DOWN, WORKING, State
from shopfloor_sim._engine.timers import set_timer


@compiled
def place_waiting(state: State, station: int, job: int, arrives_in: float) -> None:
    """In transit, or in the queue if ``arrives_in`` is infinite."""
    state.line[0].in_line += 1
    if arrives_in == inf:
        append(state, state.stations[station].queue, job)
    else:
        send(state, job, station, arrives_in)


@compiled
def place_free(state: State, at: int, family: int, down_for: float) -> None:
    machine = state.machines[at]
    machine.family = family
    if down_for > 0:
        state.stations[machine.station].idle -= 1
        _take_down(state, at, down_for)


@compiled
def place_blocked(state: State, at: int, job: int) -> None:
    _occupy(state, at, job, BLOCKED)
    append(state, state.stations[state.machines[at].station].finished, job)


@compiled
def place_in_process(state: State, at: int, job: int, time_left: float, down_for: float) -> None:
    machine = state.machines[at]
    _occupy(state, at, job, WORKING)
    machine.work_left = machine.done_at = state.jobs[job].worked = time_left
    if down_for > 0:
        _take_down(state, at, down_for)
    else:
        set_timer(state, at, time_left)


@compiled
def _occupy(state: State, at: int, job: int, activity: int) -> None:
    machine = state.machines[at]
    machine.job, machine.activity, state.jobs[job].machine = job, activity, at
    take_turn(state, machine)
    set_up_for(state, machine, job)
    state.stations[machine.station].idle -= 1
    state.line[0].in_line += 1


@compiled
def _take_down(state: State, at: int, down_for: float) -> None:
    machine = state.machines[at]
    machine.activity, machine.expected_back_at = DOWN, down_for
    set_timer(state, at, down_for)
