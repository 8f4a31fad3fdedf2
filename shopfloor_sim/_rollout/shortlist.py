"""The start of a rollout: what is known of the line, and the candidates worth playing."""

from math import inf
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from shopfloor_sim._engine.breakdowns import expected_down_for
from shopfloor_sim._engine.choosing import narrow_down, score_candidates, score_precedence
from shopfloor_sim._engine.compiling import called_from_python, compiled
from shopfloor_sim._engine.placing import place_blocked, place_free, place_in_process, place_waiting
from shopfloor_sim._engine.routes import remaining_work
from shopfloor_sim._engine.state import BLOCKED, NONE, State
from shopfloor_sim._engine.view import (
    arrives_in,
    due_in,
    gather_candidates,
    time_left,
    waited,
    waited_on,
)


class Shortlisting(NamedTuple):
    real: State
    empty: State
    known: State
    places: NDArray[np.int64]


@called_from_python
def shortlist(arrays: Shortlisting) -> int:
    """Make ``known`` a snapshot of ``real``, and count the candidates that go into ``places``.

    They are the best by precedence and then by the fast rule, best first.
    """
    real, empty, known, places = arrays
    restore(known, empty)
    copy_what_is_known(known, real)
    line, real_line = known.line[0], real.line[0]
    line.expedite_after, line.has_precedence = real_line.expedite_after, real_line.has_precedence

    count = min(gather_candidates(known, real_line.station), len(places))
    scales = score_candidates(known)
    score_precedence(known)
    for place in range(line.candidates):
        known.candidates[place].is_listed = False
    for rank in range(count):
        left = 0
        for place in range(line.candidates):
            known.running[left] = place
            left += not known.candidates[place].is_listed
        places[rank] = narrow_down(known, left, scales)
        known.candidates[places[rank]].is_listed = True
    return count


@compiled
def restore(state: State, saved: State) -> None:
    """Make ``state`` what ``saved`` is. The jobs in its line must be the first rows of ``jobs``."""
    _copy_rows(state.line, saved.line, 1)
    _copy_rows(state.stations, saved.stations, len(saved.stations))
    _copy_rows(state.machines, saved.machines, len(saved.machines))
    _copy_rows(state.timers, saved.timers, len(saved.timers))
    _copy_rows(state.jobs, saved.jobs, saved.line[0].in_line)


@compiled
def _copy_rows(target: Any, source: Any, count: int) -> None:
    for row in range(count):
        target[row] = source[row]


@compiled
def copy_what_is_known(known: State, state: State) -> None:
    """Put on the empty line ``known`` what a snapshot of ``state`` would hold, and nothing else.

    It is a short cut for taking the snapshot and loading it. The run's future jobs, failures and
    true repair times stay behind. Of a waiting job on hold, only the place that it takes is kept.
    """
    for station in range(len(state.stations)):
        _copy_waiting(known, state, station, False)
        _copy_waiting(known, state, station, True)
        _copy_machines(known, state, station)


@compiled
def _copy_waiting(known: State, state: State, at: int, in_transit: bool) -> None:
    station = state.stations[at]
    jobs = station.in_transit if in_transit else station.queue
    job = jobs.head
    for _ in range(jobs.length):
        if state.jobs[job].on_hold:
            known.stations[at].buffer_limit -= 1
        else:
            row = _copy_job(known, state, job, at, waited(state, job, 0.0))
            place_waiting(known, at, row, arrives_in(state, job) if in_transit else inf)
        job = state.jobs[job].next


@compiled
def _copy_machines(known: State, state: State, station: int) -> None:
    """In a snapshot's order: the free ones, the blocked ones, and those with a job in process."""
    at, machines = state.stations[station].first_machine, state.stations[station].machines
    row = NONE
    for _ in range(machines):
        row = _next_in_turn(state, station, row)
        machine = state.machines[row]
        if machine.job == NONE:
            place_free(known, at, machine.family, expected_down_for(state, machine))
            at += 1
    job = state.stations[station].finished.head
    for _ in range(state.stations[station].finished.length):
        place_blocked(known, at, _copy_job(known, state, job, station + 1, waited(state, job, 0.0)))
        job, at = state.jobs[job].next, at + 1
    row = NONE
    for _ in range(machines):
        row = _next_in_turn(state, station, row)
        machine = state.machines[row]
        if machine.job != NONE and machine.activity != BLOCKED:
            copy = _copy_job(known, state, machine.job, station + 1, waited_on(state, machine))
            left, down_for = time_left(state, machine), expected_down_for(state, machine)
            place_in_process(known, at, copy, left, down_for)
            at += 1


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


@compiled
def _copy_job(known: State, state: State, job: int, first_station: int, wait: float) -> int:
    row = known.line[0].in_line
    known.jobs[row] = state.jobs[job]
    copy = known.jobs[row]
    copy.entered, copy.worked = -wait, 0.0
    copy.due_at = due_in(state, job)
    if copy.on_hold and first_station < len(state.stations):
        known.line[0].held += 1
        first_station = len(state.stations)  # it will start nowhere, so its times do not count
    for station in range(len(state.stations)):
        known.times[row, station] = state.times[job, station] if station >= first_station else 0.0
    copy.work_ahead = remaining_work(known, row, first_station)
    return row
