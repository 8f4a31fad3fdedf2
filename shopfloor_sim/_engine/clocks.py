"""Shifts: each station has a clock that stands still while it is closed.

No event marks the end of a shift. A timer is set for when its work will be done on that clock, and
a station that is closed does not choose. Without a calendar, a clock reads the time itself.
"""

from math import inf
from typing import Any

from dispatcher._for_simulator import (
    SAME_INSTANT,
    last_stretch,
    time_after,
    worked_by,
    working_time,
)
from shopfloor_sim._engine.compiling import compiled
from shopfloor_sim._engine.state import NONE, Clock, State, as_index


@compiled
def rounding(state: State) -> float:
    """A rule cannot tell what is left of two equal readings from a very short time."""
    return state.line[0].instant_end - state.line[0].now


@compiled
def worked_now(state: State, clock: Clock) -> float:
    """The clock's reading: its working time since time 0."""
    stretch: Any = clock
    return worked_by(stretch, state.line[0].now) if state.shifts else state.line[0].now


@compiled
def is_open(state: State, clock: Clock) -> bool:
    return not state.shifts or state.line[0].instant_end < clock.closes


@compiled
def is_shut(state: State, at: int, origin: int) -> bool:
    """Whether it is closed to a job that is new, or comes from a station that is open."""
    is_closed = not is_open(state, state.stations[at].clock)
    return is_closed and (origin == NONE or is_open(state, state.stations[origin].clock))


@compiled
def is_any_open(state: State) -> bool:
    for at in range(len(state.stations)):  # noqa: SIM110 - numba cannot compile any()
        if is_open(state, state.stations[at].clock):
            return True
    return False


@compiled
def differ(state: State, one: int, other: int) -> bool:
    """Whether these stations keep different hours."""
    stations = state.stations
    return bool(state.shifts) and stations[one].clock.first != stations[other].clock.first


@compiled
def ahead(clock: Clock) -> slice:
    """Its rows of ``hours`` from now on. Compiled code cannot return a part of an array."""
    return slice(int(clock.row), int(clock.end))


@compiled
def ahead_at(state: State, station: int) -> slice:
    return ahead(state.stations[station].clock)


@compiled
def after(state: State, clock: Clock, work: float) -> float:
    """When this much work from now is done."""
    now = state.line[0].now
    if state.shifts and now + work > clock.closes:
        return _if_known(state, time_after(state.hours[ahead(clock)], now, work, False))
    return now + work


@compiled
def when_it_reads(state: State, clock: Clock, reading: float) -> float:
    """If it stops at that reading, it is the time when it goes on."""
    if not state.shifts:
        return reading
    time = clock.opens + (reading - clock.worked)
    if max(time, state.line[0].now) * (1 + SAME_INSTANT) < clock.closes or clock.closes == inf:
        return time
    work = max(reading - worked_now(state, clock), 0.0)
    return _if_known(state, time_after(state.hours[ahead(clock)], state.line[0].now, work, True))


@compiled
def _if_known(state: State, time: float) -> float:
    line = state.line[0]
    if line.known_until < time < inf:
        line.is_past_known, line.steps = True, 0
    return time


@compiled
def working_time_until(state: State, clock: Clock, time: float) -> float:
    """Negative if that time has passed."""
    now = state.line[0].now
    if not state.shifts or clock.opens <= time <= clock.closes >= now:
        return time - now
    hours = state.hours[clock.row if time >= clock.opens else clock.first : clock.end]
    return working_time(hours, now, time)


@compiled
def set_clocks(state: State) -> None:
    """Call when the time has reached ``next_opening``, or the hours have changed."""
    line = state.line[0]
    line.next_opening = min(line.more_hours_at, _set_clock(state, line.door))
    line.awaits_opening = False
    for at in range(len(state.stations)):
        line.next_opening = min(line.next_opening, _set_clock(state, state.stations[at].clock))
        state.stations[at].awake = True
    line.first_awake, line.last_awake = 0, len(state.stations) - 1
    line.steps -= len(state.stations) * line.has_shifts
    if line.now >= line.more_hours_at:
        line.steps = 0


@compiled
def _set_clock(state: State, clock: Clock) -> float:
    """Return when it next opens."""
    clock.row += as_index(last_stretch(state.hours[ahead(clock)], state.line[0].instant_end, False))
    stretch = state.hours[clock.row]
    clock.opens, clock.closes, clock.worked = stretch.opens, stretch.closes, stretch.worked
    return state.hours[clock.row + 1].opens if clock.row + 1 < clock.end else inf
