"""What a free machine can see, under a snapshot's names. The dispatcher's view does the rest."""

from typing import Any

from dispatcher._for_simulator import (
    AT_HAND,
    NextStation,
    can_hand_over,
    comes_in,
    may_start,
    next_station,
    precedence,
    work_of,
)
from shopfloor_sim._engine.compiling import compiled
from shopfloor_sim._engine.machines import (
    expected_down_for,
    first_machine,
    has_setups,
    machine_count,
    setup_time,
)
from shopfloor_sim._engine.moving import transport_time
from shopfloor_sim._engine.routes import station_after, station_before
from shopfloor_sim._engine.state import (
    BLOCKED,
    DOWN,
    NONE,
    SETUP,
    WORKING,
    Candidate,
    JobList,
    Machine,
    State,
    as_index,
)


@compiled
def is_on_hold(state: State, job: int) -> bool:
    return bool(state.extras) and not may_start(state.jobs[job])


@compiled
def gather_candidates(state: State, station: int) -> int:
    """List the jobs that the station could start now, and count them."""
    count = _gather(state, station, state.stations[station].queue, False, 0)
    return gather_blocked(state, station, count)


@compiled
def gather_blocked(state: State, station: int, count: int) -> int:
    """End the list, which has ``count`` jobs of the queue, with those blocked upstream."""
    before = station_before(station)
    if before != NONE and can_hand_over(transport_time(state, station)):
        count = _gather(state, station, state.stations[before].finished, True, count)
    state.line[0].station, state.line[0].candidates = station, count
    return count


@compiled
def _gather(state: State, station: int, jobs: JobList, is_blocked: bool, count: int) -> int:
    """Each job is described on the way, while the processor waits for the next link."""
    ahead, job = NONE, jobs.head
    for _ in range(jobs.length):
        if not is_on_hold(state, job):
            candidate = state.candidates[as_index(count)]
            candidate.ahead, candidate.is_blocked = ahead, is_blocked
            describe_candidate(state, candidate, job, station)
            count += 1
        ahead, job = job, state.jobs[job].next
    return count


@compiled
def describe_candidate(state: State, candidate: Candidate, job: int, station: int) -> None:
    """All but its setup, which depends on the machine."""
    onward = station_after(state, station)
    candidate.job, candidate.processing_time = job, state.times[job, station]
    candidate.next_processing_time = 0.0 if onward == NONE else state.times[job, onward]
    candidate.remaining_work, candidate.setup_time = state.jobs[job].work_ahead, 0.0
    if state.line[0].needs_due:
        candidate.due_in = due_in(state, job)


@compiled
def describe_setups(state: State, machine: Machine) -> None:
    for place in range(state.line[0].candidates if has_setups(state, machine.station) else 0):
        candidate = state.candidates[place]
        candidate.setup_time = setup_time(state, machine, candidate.job)


@compiled
def describe_downstream(state: State, at: int) -> NextStation:
    work = _add_work(state, state.stations[at].queue, at, 0.0)
    if state.extras:
        work = _add_work(state, state.stations[at].in_transit, at, work)
    first, end = _describe_machines(state, at)
    machines: Any = state.machines[first:end]
    return next_station(machines, work, transport_time(state, at))


@compiled
def _add_work(state: State, jobs: JobList, station: int, total: float) -> float:
    job = jobs.head
    for _ in range(jobs.length):
        total += work_of(state.times[job, station], is_on_hold(state, job))
        job = state.jobs[job].next
    return total


@compiled
def _describe_machines(state: State, at: int) -> tuple[int, int]:
    """Return the range of their rows."""
    first = first_machine(state, at)
    end = first + machine_count(state, at)
    for row in range(first, end):
        machine = state.machines[row]
        machine.time_left = time_left(state, machine)
        machine.down_for = expected_down_for(state, machine)
    return first, end


@compiled
def describe_coming(state: State, machine: Machine) -> int:
    """Fill in ``coming_in`` and ``shortest_by_then``, and return their length."""
    station = state.line[0].station
    transport, count = transport_time(state, station), 0
    in_transit = state.stations[station].in_transit
    job = in_transit.head
    for _ in range(in_transit.length if state.extras else 0):
        count = _expect(state, machine, job, arrives_in(state, job), count)
        job = state.jobs[job].next
    if station_before(station) != NONE:
        first, end = _describe_machines(state, station_before(station))
        for at in range(first, end):
            other = state.machines[at]
            wait = comes_in(other, other.activity == BLOCKED, transport)
            if other.job != NONE and wait != AT_HAND:
                count = _expect(state, machine, other.job, wait, count)
    for place in range(1, count):
        state.shortest_by_then[place] = min(
            state.shortest_by_then[place], state.shortest_by_then[place - 1]
        )
    return count


@compiled
def _expect(state: State, machine: Machine, job: int, wait: float, count: int) -> int:
    """Add a job to those that are coming, keeping them in order of arrival."""
    if is_on_hold(state, job):
        return count
    place = count
    while place > 0 and state.coming_in[place - 1] > wait:
        state.coming_in[place] = state.coming_in[place - 1]
        state.shortest_by_then[place] = state.shortest_by_then[place - 1]
        place -= 1
    state.coming_in[place] = wait
    state.shortest_by_then[place] = (
        setup_time(state, machine, job) + state.times[job, machine.station]
    )
    return count + 1


@compiled
def arrives_in(state: State, job: int) -> float:
    """For a job in transit."""
    return max(state.jobs[job].arrives_at - state.line[0].now, 0.0)


@compiled
def time_left(state: State, machine: Machine) -> float:
    """Setup and processing that the machine's job still needs."""
    if state.extras and machine.activity == DOWN:
        return machine.work_left
    is_busy = (machine.activity == WORKING) | (machine.activity == SETUP)
    return max(machine.done_at - state.line[0].now, 0.0) if is_busy else 0.0


@compiled
def waited(state: State, job: int, processing_left: float) -> float:
    """Time in the line that was not processing; NaN if unknown."""
    record = state.jobs[job]
    wait = state.line[0].now - record.entered - record.worked + processing_left
    return 0.0 if wait <= _rounding(state) else wait


@compiled
def due_in(state: State, job: int) -> float:
    """NaN if it has no due date."""
    time = state.jobs[job].due_at - state.line[0].now
    return 0.0 if abs(time) <= _rounding(state) else time


@compiled
def _rounding(state: State) -> float:
    """A rule cannot tell what is left of two equal clock readings from a very short time."""
    return state.line[0].instant_end - state.line[0].now


@compiled
def waited_on(state: State, machine: Machine) -> float:
    """As ``waited``, for the job that the machine holds."""
    in_setup = machine.activity == SETUP
    return waited(state, machine.job, machine.work_left if in_setup else time_left(state, machine))


@compiled
def precedence_of(state: State, job: int) -> tuple[float, float]:
    wait = waited(state, job, 0.0)
    return precedence(state.jobs[job].priority, wait, state.line[0].expedite_after)
