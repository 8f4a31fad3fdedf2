"""What each machine is doing, and which machine of a station takes the next job."""

from shopfloor_sim._engine.compiling import compiled
from shopfloor_sim._engine.state import ACTIVITIES, NONE, STARVED, Machine, State

LOG_MARGIN = 2 * len(ACTIVITIES)
"""Log entries to keep free for each machine, since the engine cannot pause at every change."""


@compiled
def set_activity(state: State, at: int, activity: int) -> None:
    line, machine = state.line[0], state.machines[at]
    state.spent[machine.station, machine.activity] += line.now - machine.since
    machine.activity = activity
    machine.since = line.now
    if len(state.log):
        entry = state.log[line.logged]
        entry.time, entry.machine, entry.activity = line.now, at, activity
        entry.job_number = NONE if machine.job == NONE else state.jobs[machine.job].number
        line.logged += 1
        if line.logged > len(state.log) - LOG_MARGIN * len(state.machines):
            line.steps = 0


@compiled
def wake(state: State, station: int) -> None:
    """Have the loop look at this station before the clock moves on."""
    line = state.line[0]
    state.stations[station].awake = True
    line.first_awake = min(line.first_awake, station)
    line.last_awake = max(line.last_awake, station)


@compiled
def take_turn(state: State, machine: Machine) -> None:
    """Ties between machines go by turn. A snapshot keeps that order, and so does any unit."""
    state.line[0].turns += 1
    machine.turn = state.line[0].turns


@compiled
def release(state: State, at: int) -> None:
    """The machine comes free."""
    machine = state.machines[at]
    machine.job = NONE
    take_turn(state, machine)
    set_activity(state, at, STARVED)
    state.stations[machine.station].idle += 1
    wake(state, machine.station)


@compiled
def longest_idle(state: State, at: int) -> int:
    """The machine that takes the station's next job. One must be idle."""
    station = state.stations[at]
    best = station.first_machine
    for other in range(best + 1, best + station.machines):
        machine = state.machines[other]
        if machine.activity == STARVED and (
            state.machines[best].activity != STARVED or machine.turn < state.machines[best].turn
        ):
            best = other
    return best
