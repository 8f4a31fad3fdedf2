"""What a free machine can see, under a snapshot's names. The dispatcher's view does the rest."""

from dispatcher._for_simulator import (
    AT_HAND,
    can_hand_over,
    comes_in,
    on_my_clock,
    onward_to,
    precedence,
)
from shopfloor_sim._engine.buffers import (
    describe_next,
    is_full,
    is_on_hold,
    keeps_machines,
    transport_time,
)
from shopfloor_sim._engine.clocks import ahead_at, differ, rounding, working_time_until
from shopfloor_sim._engine.compiling import compiled
from shopfloor_sim._engine.due_dates import due_in
from shopfloor_sim._engine.machines import (
    describe_machine,
    first_machine,
    has_setups,
    origin_of,
    processing_left,
    setup_time,
    station_of,
)
from shopfloor_sim._engine.moving import blocked_with
from shopfloor_sim._engine.routes import station_after, station_before, stop_at, time_at, work_ahead
from shopfloor_sim._engine.routing import best_stop, bound_for
from shopfloor_sim._engine.state import BLOCKED, NONE, Candidate, JobList, Machine, State, as_index

MIXED = NONE - 1
"""In place of a next station: the candidates go different ways."""


@compiled
def gather_candidates(state: State, station: int) -> int:
    """List the jobs that the station could start now, and count them."""
    count = _gather(state, station, state.stations[station].queue, False, 0)
    return gather_blocked(state, station, count)


@compiled
def gather_blocked(state: State, station: int, count: int) -> int:
    """End the list, which has ``count`` jobs of the queue, with those blocked upstream."""
    before = station_before(station)
    if state.routes or (before != NONE and can_hand_over(transport_time(state, before, station))):
        count = _gather(state, station, blocked_with(state, before), True, count)
    state.line[0].station, state.line[0].candidates = station, count
    return count


@compiled
def _gather(state: State, station: int, jobs: JobList, is_blocked: bool, count: int) -> int:
    """Each job is described on the way, while the processor waits for the next link."""
    ahead, job = NONE, jobs.head
    for _ in range(jobs.length):
        if _may_take(state, station, job, is_blocked):
            candidate = state.candidates[as_index(count)]
            candidate.ahead, candidate.is_blocked = ahead, is_blocked
            describe_candidate(state, candidate, job, station)
            count += 1
        ahead, job = job, state.jobs[job].next
    return count


@compiled
def _may_take(state: State, station: int, job: int, is_blocked: bool) -> bool:
    if state.routes and keeps_machines(state, station) and (is_blocked or state.jobs[job].outside):
        return False
    if state.routes and is_blocked:
        origin = origin_of(state, job)
        is_at_hand = can_hand_over(transport_time(state, origin, station))
        if not is_at_hand or bound_for(state, job, origin) != station:
            return False
    return not is_on_hold(state, job)


@compiled
def describe_candidate(state: State, candidate: Candidate, job: int, station: int) -> None:
    """All but its setup, which depends on the machine, and with routes its next step."""
    candidate.job, candidate.processing_time = job, time_at(state, job, station)
    if not state.routes:
        onward = station_after(state, station)
        candidate.next_processing_time = 0.0 if onward == NONE else time_at(state, job, onward)
    candidate.remaining_work, candidate.setup_time = work_ahead(state, job, station), 0.0
    if state.line[0].needs_due:
        candidate.due_in = candidate.working_due_in = due_in(state, job)


@compiled
def describe_onward(state: State) -> int:
    """Fill in each candidate's next step. Return their one next station, or NONE, or MIXED."""
    here, shared = as_index(state.line[0].station), NONE
    for place in range(state.line[0].candidates):
        candidate, onward = state.candidates[place], state.routes.onward[place]
        row = stop_at(state, candidate.job, here)
        row, at = as_index(row + state.routes.stops[row].left), NONE
        time = workload = room_in = free_in = 0.0
        if row < state.jobs[candidate.job].end:
            stop = state.routes.stops[best_stop(state, candidate.job, row, here)]
            at = as_index(stop.station)
            there = describe_next(state, here, at)
            time, workload, room_in = onward_to(there, is_full(state, here, at), stop.time)
            free_in = there.time_left + there.down_for
        candidate.next_processing_time = onward.next_processing_time = time
        onward.next_workload, onward.room_in = workload, room_in
        onward.station, onward.free_in = at, free_in
        shared = at if place == 0 or at == shared else MIXED
    return shared


@compiled
def describe_setups(state: State, machine: Machine) -> None:
    for place in range(state.line[0].candidates if has_setups(state, machine.station) else 0):
        candidate = state.candidates[place]
        candidate.setup_time = setup_time(state, machine, candidate.job)


@compiled
def describe_coming(state: State, machine: Machine) -> int:
    """Fill in ``coming_in`` and ``shortest_by_then``, and return their length."""
    station, count = as_index(state.line[0].station), 0
    if state.extras:
        job = state.stations[station].in_transit.head
        for _ in range(state.stations[station].in_transit.length):
            count = _expect(state, machine, job, arrives_in(state, job, station), count)
            job = state.jobs[job].next
    first, end = 0, len(state.machines)
    if not state.routes:
        first, end = first_machine(state, max(int(station) - 1, 0)), first_machine(state, station)
    for at in range(first, end):
        other, origin = state.machines[as_index(at)], as_index(station_of(state, as_index(at)))
        if other.job != NONE and (
            not state.routes or bound_for(state, other.job, origin) == station
        ):
            describe_machine(state, other)
            transport = transport_time(state, origin, station)
            wait = comes_in(other, other.activity == BLOCKED, transport)
            if state.shifts and other.activity != BLOCKED and differ(state, origin, station):
                theirs, mine = (
                    state.hours[ahead_at(state, origin)],
                    state.hours[ahead_at(state, station)],
                )
                work, now = comes_in(other, False, 0.0), state.line[0].now
                wait = on_my_clock(work, theirs, mine, now, False) + transport
            if wait != AT_HAND:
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
    state.shortest_by_then[place] = setup_time(state, machine, job) + time_at(
        state, job, machine.station
    )
    return count + 1


@compiled
def arrives_in(state: State, job: int, at: int) -> float:
    """For a job in transit to this station."""
    clock = state.stations[at].clock
    return max(working_time_until(state, clock, state.jobs[job].arrives_at), 0.0)


@compiled
def waited(state: State, job: int, planned_left: float) -> float:
    """Time in the line that was not processing; NaN if unknown."""
    record = state.jobs[job]
    wait = state.line[0].now - record.entered - record.worked + planned_left
    return 0.0 if wait <= rounding(state) else wait


@compiled
def waited_on(state: State, machine: Machine) -> float:
    """As ``waited``, for the job that the machine holds."""
    return waited(state, machine.job, processing_left(state, machine))


@compiled
def precedence_of(state: State, job: int) -> tuple[float, float]:
    wait = waited(state, job, 0.0)
    return precedence(state.jobs[job].priority, wait, state.line[0].expedite_after)
