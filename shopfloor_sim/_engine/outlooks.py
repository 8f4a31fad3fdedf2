"""Each candidate's ``Outlook``, as the dispatcher reads it from a snapshot of the whole shop."""

from math import inf, isnan, nan

from dispatcher._for_simulator import (
    JOBS_IN_SIGHT,
    STEPS_IN_SIGHT,
    NextStation,
    Outlook,
    fullness,
    holds_orders,
    work_of,
)
from shopfloor_sim._engine.buffers import describe_next, is_on_hold, places_taken, transport_time
from shopfloor_sim._engine.compiling import compiled
from shopfloor_sim._engine.machines import has_setups, setup_time
from shopfloor_sim._engine.routes import likely_stop, stop_at
from shopfloor_sim._engine.state import NO_FAMILY, NO_LIMIT, NONE, Candidate, State, as_index
from shopfloor_sim._engine.view import MIXED, waited


@compiled
def describe_outlooks(state: State, shared: int, downstream: NextStation) -> None:
    """``shared`` is the candidates' one next station, which ``downstream`` describes, or MIXED."""
    line, here = state.line[0], as_index(state.line[0].station)
    own = fullness(places_taken(state, here), _limit(state, here))
    all_outside = not state.routes and holds_orders(here, _limit(state, here), line.has_arrivals)
    _look_afresh(state, here, shared == MIXED)
    _count_families(state, 1)
    for place in range(line.candidates):
        candidate, outlook = state.candidates[place], state.outlooks[place]
        job, wait = state.jobs[candidate.job], waited(state, candidate.job, 0.0)
        outlook.family_size = 1 if job.family == NO_FAMILY else state.family_sizes[job.family]
        outlook.work_after = max(candidate.remaining_work - candidate.processing_time, 0.0)
        outlook.time_until_due = candidate.working_due_in if line.needs_due else nan
        outlook.waited, outlook.fullness = 0.0 if isnan(wait) else wait, own
        outlook.is_outside, outlook.is_blocked = job.outside or all_outside, candidate.is_blocked
        at = shared
        outlook.next_workload = downstream.workload + downstream.down_for
        outlook.next_free_in = downstream.time_left + downstream.down_for
        if state.routes:
            onward = state.routes.onward[place]
            at = as_index(onward.station)
            outlook.next_workload, outlook.next_free_in = onward.next_workload, onward.free_in
        _describe_next(state, outlook, candidate, at)
        _describe_later(state, outlook, candidate.job, here)
    _count_families(state, -1)
    line.steps -= line.candidates


@compiled
def _limit(state: State, at: int) -> float:
    limit = state.stations[at].buffer_limit
    return inf if limit > NO_LIMIT // 2 else float(limit)


@compiled
def _count_families(state: State, step: int) -> None:
    for place in range(state.line[0].candidates):
        state.family_sizes[state.jobs[state.candidates[place].job].family] += step


@compiled
def _look_afresh(state: State, here: int, needs_work_coming: bool) -> None:
    """Between jobs that go one way, the work that is coming there makes no difference."""
    first, end = 0, len(state.stations)
    if not state.routes:
        first, end = int(here), min(int(here) + STEPS_IN_SIGHT + 1, end)
    for at in range(first, end):
        state.stations[at].workload, state.stations[at].work_coming = nan, 0.0
    if state.routes:
        for row in range(len(state.machines) if needs_work_coming else 0):
            job = state.machines[row].job
            if job != NONE and state.jobs[job].step < state.jobs[job].end:
                stop = state.routes.stops[likely_stop(state, state.jobs[job].step)]
                work = work_of(stop.time, is_on_hold(state, job))
                state.stations[stop.station].work_coming += work


@compiled
def _describe_next(state: State, outlook: Outlook, candidate: Candidate, at: int) -> None:
    outlook.leaves, outlook.route_workload = at == NONE, outlook.next_workload
    outlook.next_time = outlook.next_setup = outlook.next_work_coming = outlook.transport_time = 0.0
    if at == NONE:
        return
    here, station = as_index(state.line[0].station), state.stations[at]
    outlook.next_time = candidate.next_processing_time / station.machines
    outlook.next_jobs = station.queue.length + station.in_transit.length
    outlook.next_places = inf if at == here else _limit(state, at) - places_taken(state, at)
    outlook.next_work_coming = station.work_coming / station.machines
    outlook.transport_time = transport_time(state, here, at)
    if state.extras and has_setups(state, at):
        outlook.next_setup = _setup_at(state, candidate.job, at) / station.machines


@compiled
def _setup_at(state: State, job: int, at: int) -> float:
    station, other, least = state.stations[at], state.stations[at].queue.head, inf
    for _ in range(min(station.queue.length, JOBS_IN_SIGHT)):
        if state.jobs[other].family == state.jobs[job].family:
            return 0.0
        other = state.jobs[other].next
    for row in range(station.first_machine, station.first_machine + station.machines):
        machine = state.machines[row]
        # A snapshot does not say what a machine under a job of no family is set up for.
        if machine.job != NONE and state.jobs[machine.job].family == NO_FAMILY:
            return 0.0
        least = min(least, setup_time(state, machine, job))
    return least


@compiled
def _describe_later(state: State, outlook: Outlook, job: int, here: int) -> None:
    """On a line, a row is a station."""
    row, end = int(here), len(state.stations)
    if state.routes:
        row, end = int(stop_at(state, job, here)), int(state.jobs[job].end)
    outlook.second_time = outlook.second_workload = 0.0
    for number in range(1, STEPS_IN_SIGHT + 1):
        row += int(state.routes.stops[row].left) if state.routes else 1
        if row >= end:
            return
        if number == 1:
            continue
        if state.routes:
            stop = state.routes.stops[likely_stop(state, row)]
            at, time = as_index(stop.station), stop.time
        else:
            at, time = as_index(row), state.times[job, row]
        station = state.stations[at]
        if isnan(station.workload):
            there = describe_next(state, here, at)
            station.workload = there.workload + there.down_for
            state.line[0].steps -= 1 if state.routes else 1 + station.queue.length // 4
        outlook.route_workload += station.workload
        if number == 2:
            outlook.second_time = time / station.machines
            outlook.second_workload = station.workload
