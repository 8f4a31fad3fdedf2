"""What each machine is doing and is set up for, and which one takes a station's next job.

A machine fails only while it processes, and its job resumes after the repair.
"""

from dispatcher._for_simulator import excess, setup_between
from shopfloor_sim._engine.clocks import after, worked_now
from shopfloor_sim._engine.compiling import compiled
from shopfloor_sim._engine.state import (
    ACTIVITIES,
    BLOCKED,
    DOWN,
    NO_FAMILY,
    NONE,
    SETUP,
    STARVED,
    WORKING,
    Machine,
    State,
    as_index,
)
from shopfloor_sim._engine.timers import set_timer

LOG_MARGIN = 2 * len(ACTIVITIES)
"""Log entries to keep free for each machine, since the engine cannot pause at every change."""

OUTAGES_IN_STOCK = 256


@compiled
def first_machine(state: State, station: int) -> int:
    return state.stations[station].first_machine if state.extras else station


@compiled
def machine_count(state: State, station: int) -> int:
    return state.stations[station].machines if state.extras else 1


@compiled
def station_of(state: State, machine: int) -> int:
    return state.machines[machine].station if state.extras else machine


@compiled
def origin_of(state: State, job: int) -> int:
    """With routes: the station of the machine that holds the job."""
    return as_index(station_of(state, state.jobs[job].machine))


@compiled
def machine_under(state: State, job: int, station: int) -> int:
    """The machine of this station that holds the job."""
    return state.jobs[job].machine if state.extras else station


@compiled
def set_activity(state: State, at: int, activity: int) -> None:
    line, machine = state.line[0], state.machines[at]
    station = state.stations[station_of(state, at)]
    worked = worked_now(state, station.clock)
    station.spent[machine.activity] += worked - machine.since_worked
    machine.activity, machine.since, machine.since_worked = activity, line.now, worked
    if len(state.log):
        entry = state.log[line.logged]
        entry.time, entry.machine, entry.activity = line.now, at, activity
        entry.job_number = NONE if machine.job == NONE else state.jobs[machine.job].number
        entry.processing_time = machine.true_time if activity == BLOCKED else machine.planned_time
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
    if state.extras:
        state.line[0].turns += 1
        machine.turn = state.line[0].turns


@compiled
def release(state: State, station: int, at: int) -> None:
    """The station's machine comes free."""
    machine = state.machines[at]
    machine.job = NONE
    take_turn(state, machine)
    set_activity(state, at, STARVED)
    state.stations[station].idle += 1


@compiled
def longest_idle(state: State, at: int) -> int:
    """The machine that takes the station's next job. One must be idle."""
    best = first_machine(state, at)
    for other in range(best + 1, best + machine_count(state, at)):
        machine = state.machines[other]
        if machine.activity == STARVED and (
            state.machines[best].activity != STARVED or machine.turn < state.machines[best].turn
        ):
            best = other
    return best


@compiled
def has_setups(state: State, at: int) -> bool:
    station = state.stations[at]
    return bool(state.extras) and (station.setup_time > 0 or station.setup_rows > 0)


@compiled
def setup_time(state: State, machine: Machine, job: int) -> float:
    if not state.extras:
        return 0.0
    station = state.stations[machine.station]
    table = state.setups[station.first_setup_row : station.first_setup_row + station.setup_rows]
    return setup_between(station.setup_time, table, machine.family, state.jobs[job].family)


@compiled
def set_up_for(state: State, machine: Machine, job: int) -> None:
    if state.extras and state.jobs[job].family != NO_FAMILY:
        machine.family = state.jobs[job].family


@compiled
def fails_first(state: State, machine: Machine) -> bool:
    """Whether it fails before its job is done. If both fall together, the job is done first."""
    return bool(state.extras) and excess(machine.work_left, machine.uptime) > 0


@compiled
def use_up(state: State, machine: Machine) -> None:
    """The job is done, so its true time is known now."""
    machine.uptime = max(machine.uptime - machine.work_left, 0.0)
    state.jobs[machine.job].worked += machine.true_time - machine.planned_time


@compiled
def break_down(state: State, at: int) -> None:
    line, machine = state.line[0], state.machines[at]
    machine.work_left -= machine.uptime
    machine.planned_left -= machine.uptime
    set_activity(state, at, DOWN)
    station, outage = state.stations[machine.station], state.outages[at, machine.next_outage]
    machine.expected_back_at = machine.since_worked + station.mean_repair
    set_timer(state, at, after(state, station.clock, outage.repair))
    machine.uptime = outage.uptime
    machine.next_outage += 1
    if machine.next_outage == OUTAGES_IN_STOCK:
        line.steps = 0


@compiled
def expected_down_for(state: State, machine: Machine) -> float:
    """What the shop floor can know: the usual repair time, less the time that it has been down."""
    if not state.extras or machine.activity != DOWN:
        return 0.0
    return max(machine.expected_back_at - _worked_now(state, machine), 0.0)


@compiled
def time_left(state: State, machine: Machine) -> float:
    """Setup and processing that the machine's job still needs by the plan, and at least 0."""
    if state.extras and machine.activity == DOWN:
        return max(machine.planned_left, 0.0)
    is_busy = (machine.activity == WORKING) | (machine.activity == SETUP)
    return max(machine.done_at - _worked_now(state, machine), 0.0) if is_busy else 0.0


@compiled
def processing_left(state: State, machine: Machine) -> float:
    """By the plan, of a job that is not done. It is negative after an overrun."""
    if machine.activity == WORKING:
        return machine.done_at - _worked_now(state, machine)
    return machine.planned_left


@compiled
def _worked_now(state: State, machine: Machine) -> float:
    return worked_now(state, state.stations[machine.station].clock)


@compiled
def describe_machine(state: State, machine: Machine) -> None:
    machine.time_left = time_left(state, machine)
    machine.down_for = expected_down_for(state, machine)
