"""The start of a rollout: what is known of the line, and the candidates worth playing."""

from math import inf
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from dispatcher._for_simulator import MAX_CLOSED_PERIODS
from shopfloor_sim._engine.choosing import narrow_down, score_candidates, score_precedence
from shopfloor_sim._engine.clocks import set_clocks
from shopfloor_sim._engine.compiling import called_from_python, compiled
from shopfloor_sim._engine.listing import FREE, Listed, Listing, list_line, set_down
from shopfloor_sim._engine.records import Records
from shopfloor_sim._engine.routes import add_up_work
from shopfloor_sim._engine.state import NONE, Clock, State, as_index
from shopfloor_sim._engine.view import gather_candidates

_MOST_STRETCHES = MAX_CLOSED_PERIODS + 2


class Shortlisting(NamedTuple):
    real: State
    empty: State
    known: State
    listed: Records[Listed]
    places: NDArray[np.int64]


@called_from_python
def shortlist(arrays: Shortlisting) -> int:
    """Make ``known`` a snapshot of ``real``, and count the candidates that go into ``places``.

    They are the best by precedence and then by the base rule, best first.
    """
    real, empty, known, listed, places = arrays
    restore(known, empty)
    if real.line[0].has_shifts:
        _copy_clocks(known, real)
    entries = list_line(Listing(real, listed, as_index(0), len(real.stations) - 1))
    for at in range(len(real.stations)):
        known.stations[at].reserved = real.stations[at].reserved
    set_down((known, listed[: _copy_jobs(known, real, listed[:entries])]))
    line, real_line = known.line[0], real.line[0]
    line.needs_working_due = line.needs_due and line.has_shifts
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
def _copy_clocks(known: State, real: State) -> None:
    """Each clock keeps its rows of ``hours``, but their times count from now."""
    line = known.line[0]
    line.has_shifts, line.hours_differ = True, real.line[0].hours_differ
    for at in range(len(real.stations) + 1):
        is_door = at == len(real.stations)
        clock = line.door if is_door else known.stations[at].clock
        theirs = real.line[0].door if is_door else real.stations[at].clock
        clock.first = clock.row = theirs.row
        clock.end = min(int(theirs.end), int(theirs.row) + _MOST_STRETCHES)
        for other in range(at + 1):
            if other == at:
                _copy_hours(known, real, clock)
            elif known.stations[other].clock.row == clock.row:
                break
    set_clocks(known)


@compiled
def _copy_hours(known: State, real: State, clock: Clock) -> None:
    worked, now = 0.0, real.line[0].now
    for row in range(clock.row, clock.end):
        stretch, opens, closes = known.hours[row], real.hours[row].opens, real.hours[row].closes
        stretch.opens = opens - now if opens > real.line[0].instant_end else 0.0
        stretch.closes = closes - now if closes > real.line[0].instant_end else 0.0
        stretch.worked = worked
        worked += stretch.closes - stretch.opens
    known.hours[clock.end - 1].closes = inf


@compiled
def _copy_jobs(known: State, real: State, listed: Records[Listed]) -> int:
    """Give the jobs their rows in ``known``, and count the entries that are kept.

    Of a waiting job on hold, only the place that it takes is kept.
    """
    kept = jobs = 0
    for row in range(len(listed)):
        entry = listed[row]
        if entry.place < FREE and real.jobs[entry.job].on_hold:
            known.stations[entry.station].buffer_limit -= not real.jobs[entry.job].outside
            continue
        if entry.job != NONE:
            _copy_job(known, jobs, real, entry.job, entry.station + (entry.place > FREE))
            entry.job, jobs = jobs, jobs + 1
        listed[kept], kept = entry, kept + 1
    return kept


@compiled
def _copy_job(known: State, row: int, real: State, job: int, first_station: int) -> None:
    """With routes, the two states share their stops."""
    known.jobs[row] = real.jobs[job]
    known.jobs[row].due_seen_at, known.jobs[row].machine = NONE, NONE
    if real.routes:
        known.line[0].held += real.jobs[job].on_hold and real.jobs[job].step < real.jobs[job].end
        return
    if real.jobs[job].on_hold and first_station < len(real.stations):
        known.line[0].held += 1
        first_station = len(real.stations)  # it will start nowhere, so its times do not count
    for station in range(len(real.stations)):
        known.times[row, station] = real.times[job, station] if station >= first_station else 0.0
    add_up_work(known, row, first_station)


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
