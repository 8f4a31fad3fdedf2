"""A line as a snapshot lists it: taking that list from a state, and setting one down in a state.

Snapshots for a user's rule, forecasts and rollouts all go through such a list. It holds what the
shop floor can know, and nothing of a run's future jobs, failures or true times.
"""

from typing import NamedTuple

from shopfloor_sim._engine.buffers import count_in
from shopfloor_sim._engine.clocks import after
from shopfloor_sim._engine.compiling import called_from_python, compiled
from shopfloor_sim._engine.due_dates import due_in
from shopfloor_sim._engine.lists import append
from shopfloor_sim._engine.machines import (
    expected_down_for,
    origin_of,
    processing_left,
    set_up_for,
    take_turn,
    time_left,
)
from shopfloor_sim._engine.moving import blocked_with, join_blocked, send
from shopfloor_sim._engine.records import Index, Records, unfilled
from shopfloor_sim._engine.routes import add_up_work
from shopfloor_sim._engine.state import (
    BLOCKED,
    DOWN,
    NONE,
    STARVED,
    WORKING,
    JobList,
    State,
    as_index,
    in_full,
)
from shopfloor_sim._engine.timers import set_timer
from shopfloor_sim._engine.view import arrives_in, waited, waited_on

# The lists of a station in a snapshot, in the order that they are taken and set down.
PLACES = ("queue", "in_transit", "free_machines", "blocked", "in_process")
IN_QUEUE, IN_TRANSIT, FREE, FINISHED, IN_PROCESS = range(len(PLACES))


class Listed:
    """A job where it stands, or a free machine."""

    station: Index
    place: Index
    job: Index
    family: Index  # of a free machine
    waited: float  # NaN if unknown
    due_in: float  # NaN if it has no due date
    time_left: float  # until it is processed, or until it arrives; since it finished, if negative
    down_for: float
    running_for: float


class Listing(NamedTuple):
    state: State
    listed: Records[Listed]  # room for every job and machine
    first: int  # the station to begin with; of the one before it, only the machines are listed
    last: int


@called_from_python
def list_line(listing: Listing) -> int:
    """Fill in ``listed``, and count its entries."""
    state, listed, first, last = listing
    count = 0
    for at in range(max(first - 1, 0), last + 1):
        station = state.stations[at]
        for place in range(FREE if at < first else 0, len(PLACES)):
            if place in (FREE, IN_PROCESS):
                count = _list_machines(state, at, place, listed, count)
            else:
                waiting = station.queue if place == IN_QUEUE else station.in_transit
                jobs = blocked_with(state, at) if place == FINISHED else waiting
                count = _list_jobs(state, at, place, jobs, listed, count)
    return count


def listing_of(state: State, first: int, last: int) -> Records[Listed]:
    """The same, for code that is not compiled."""
    listed = unfilled(Listed, state.line[0].in_line + len(state.machines))
    return listed[: list_line(Listing(in_full(state), listed, first, last))]


@compiled
def _list_machines(state: State, at: int, place: int, listed: Records[Listed], count: int) -> int:
    row = NONE
    for _ in range(state.stations[at].machines):
        row = _next_in_turn(state, at, row)
        machine = state.machines[row]
        if machine.activity != BLOCKED and (machine.job == NONE) == (place == FREE):
            entry = listed[count]
            entry.station, entry.place, entry.job = at, place, machine.job
            entry.family, entry.down_for = machine.family, expected_down_for(state, machine)
            if place == IN_PROCESS:
                entry.waited, entry.due_in = waited_on(state, machine), due_in(state, machine.job)
                entry.time_left = time_left(state, machine)
                entry.running_for = max(machine.planned_time - processing_left(state, machine), 0.0)
            count += 1
    return count


@compiled
def _list_jobs(
    state: State, at: int, place: int, jobs: JobList, listed: Records[Listed], count: int
) -> int:
    job = jobs.head
    for _ in range(jobs.length):
        if not state.routes or place != FINISHED or origin_of(state, job) == at:
            entry = listed[count]
            entry.station, entry.place, entry.job, entry.down_for = at, place, job, 0.0
            entry.waited, entry.due_in = waited(state, job, 0.0), due_in(state, job)
            entry.time_left = arrives_in(state, job, at) if place == IN_TRANSIT else 0.0
            if state.routes and place == FINISHED:
                entry.time_left = state.machines[state.jobs[job].machine].since - state.line[0].now
            count += 1
        job = state.jobs[job].next
    return count


@compiled
def _next_in_turn(state: State, at: int, after: int) -> int:
    """The station's machine that follows ``after``, or its first if that is NONE."""
    station, machines, best = state.stations[at], state.machines, NONE
    for row in range(station.first_machine, station.first_machine + station.machines):
        turn = machines[row].turn
        is_later = after == NONE or (turn, row) > (machines[after].turn, after)
        if is_later and (best == NONE or turn < machines[best].turn):
            best = row
    return best


@called_from_python
def set_down(arrays: tuple[State, Records[Listed]]) -> None:
    """On an empty line at time 0, which has the jobs' rows. Every machine must be listed."""
    (state, listed), machine = arrays, 0
    for row in range(len(listed)):
        entry = listed[row]
        if entry.job != NONE:
            job = state.jobs[entry.job]
            job.entered, job.worked, job.due_at = -entry.waited, 0.0, entry.due_in
            state.line[0].in_line += 1
        if entry.place == IN_QUEUE:
            append(state, state.stations[entry.station].queue, entry.job)
        elif entry.place == IN_TRANSIT:
            send(state, entry.job, entry.station, entry.time_left)
        else:
            _set_machine(state, machine, entry)
            machine += 1
        _count_route(state, entry)


@compiled
def _count_route(state: State, entry: Listed) -> None:
    """The caller says which machines are reserved, since a full buffer alone does not tell."""
    if state.routes and entry.job != NONE:
        reserved = state.stations[entry.station].reserved
        if entry.place < FREE:
            count_in(state, entry.job, as_index(entry.station))
        state.stations[entry.station].reserved = reserved
        add_up_work(state, entry.job, 0)


@compiled
def _set_machine(state: State, at: int, entry: Listed) -> None:
    machine, station = state.machines[at], state.stations[entry.station]
    if entry.place == FREE:
        machine.family = entry.family
    else:
        machine.job, state.jobs[entry.job].machine = entry.job, at
        take_turn(state, machine)
        set_up_for(state, machine, entry.job)
    if entry.place == FINISHED:
        machine.activity, machine.since = BLOCKED, entry.time_left
        join_blocked(state, at)
    elif entry.place == IN_PROCESS:
        machine.activity = WORKING
        machine.work_left = machine.planned_left = machine.done_at = entry.time_left
        machine.planned_time = machine.true_time = entry.time_left + entry.running_for
        state.jobs[entry.job].worked = entry.time_left
    if entry.down_for > 0:
        machine.activity, machine.expected_back_at = DOWN, entry.down_for
    if machine.activity != STARVED:
        station.idle -= 1
        if machine.activity != BLOCKED:
            set_timer(state, at, after(state, station.clock, entry.down_for or entry.time_left))
