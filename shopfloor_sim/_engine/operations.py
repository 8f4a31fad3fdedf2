"""One job on one machine: its start, its setup, its processing and perhaps a repair."""

from math import inf

from shopfloor_sim._engine.backlogs import leave_backlog
from shopfloor_sim._engine.buffers import count_out
from shopfloor_sim._engine.clocks import after, worked_now
from shopfloor_sim._engine.compiling import compiled
from shopfloor_sim._engine.lists import remove
from shopfloor_sim._engine.machines import (
    break_down,
    fails_first,
    longest_idle,
    origin_of,
    release,
    set_activity,
    set_up_for,
    setup_time,
    station_of,
    take_turn,
    use_up,
    wake,
)
from shopfloor_sim._engine.moving import blocked_with, finish, hand_over
from shopfloor_sim._engine.routes import begin_step, station_before, time_at, true_time_at
from shopfloor_sim._engine.routing import bound_for
from shopfloor_sim._engine.state import NONE, SETUP, WORKING, JobList, State, as_index
from shopfloor_sim._engine.timers import set_timer, start_timer


@compiled
def start(state: State, place: int) -> None:
    """The station that must choose starts the candidate at this place."""
    line, candidate = state.line[0], state.candidates[as_index(place)]
    station, job = line.station, candidate.job
    if state.extras and state.jobs[job].number >= line.first_future:
        _pass_over(state, state.stations[station].queue, job, False)
        if candidate.is_blocked:
            _pass_over(state, blocked_with(state, station_before(station)), job, True)
    elif state.extras and state.jobs[job].passed_over < line.stranded_after:
        state.jobs[job].passed_over = 0
    if candidate.is_blocked:
        origin = origin_of(state, job) if state.routes else station_before(station)
        hand_over(state, job, origin, candidate.ahead)
    else:
        if state.extras and state.stations[station].sorted:
            leave_backlog(state, state.stations[station], job)
        remove(state, state.stations[station].queue, job, candidate.ahead)
        if state.routes:
            count_out(state, job, station)

    at = longest_idle(state, station)
    machine = state.machines[at]
    state.stations[station].idle -= 1
    machine.job, state.jobs[job].machine = job, at
    take_turn(state, machine)
    machine.planned_time = machine.planned_left = time_at(state, job, station)
    machine.true_time = machine.work_left = true_time_at(state, job, station)
    state.jobs[job].worked += machine.planned_time
    if state.shifts:
        state.jobs[job].due_seen_at = NONE
    begin_step(state, job, station)
    setup = setup_time(state, machine, job)
    set_up_for(state, machine, job)
    if state.extras and setup > 0:
        set_activity(state, at, SETUP)
        clock = state.stations[station].clock
        machine.done_at = worked_now(state, clock) + setup + machine.planned_left
        start_timer(state, at, after(state, clock, setup))
    else:
        _process(state, at)


@compiled
def _pass_over(state: State, jobs: JobList, chosen: int, are_blocked: bool) -> None:
    """Count it against the snapshot's jobs before the chosen one. Stop if that strands one."""
    line, job = state.line[0], jobs.head
    for _ in range(jobs.length):
        if job == chosen:
            return
        is_rival = True
        if state.routes and are_blocked:
            is_rival = bound_for(state, job, origin_of(state, job)) == line.station
        if is_rival and state.jobs[job].number < line.first_future:
            state.jobs[job].passed_over += 1
            if state.jobs[job].passed_over == line.stranded_after:
                line.stop_after = 0
        job = state.jobs[job].next


@compiled
def _process(state: State, at: int) -> None:
    machine = state.machines[at]
    set_activity(state, at, WORKING)
    machine.done_at = machine.since_worked + machine.planned_left
    work = machine.uptime if fails_first(state, machine) else machine.work_left
    start_timer(state, at, after(state, state.stations[station_of(state, at)].clock, work))


@compiled
def end_activity(state: State, at: int) -> None:
    """The machine's timer has run out."""
    machine = state.machines[at]
    set_timer(state, at, inf)
    if not state.extras or machine.activity == WORKING:
        if state.extras and fails_first(state, machine):
            break_down(state, at)
        else:
            if state.extras:
                use_up(state, machine)
            finish(state, at)
    elif machine.job != NONE:  # set up, or repaired
        _process(state, at)
    else:
        release(state, machine.station, at)
        wake(state, machine.station)
