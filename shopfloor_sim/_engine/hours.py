"""The table of hours that the clocks read: putting it into a state, and listing what lies ahead."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from dispatcher import InputError, LineSnapshot
from dispatcher._for_simulator import ALWAYS_OPEN, MAX_CLOSED_PERIODS, Clocks, Hours, time_after
from shopfloor_sim._engine.clocks import ahead, set_clocks
from shopfloor_sim._engine.listing import Listed
from shopfloor_sim._engine.records import Records, records
from shopfloor_sim._engine.state import NONE, ON, Clock, State, Stretch
from shopfloor_sim._input.calendars import YEARS_AHEAD, Timetable

Periods = list[tuple[float, float]]
"""The start and the end of each closed period, counted from now."""

_PERIODS_TO_SPARE = 8


def with_hours(state: State, hours: Sequence[Any]) -> State:
    """``hours`` has each station's ``Hours``, and last those in which random jobs arrive.

    Stations that share an object there share a clock, which saves work.
    """
    tables = {id(each): np.asarray(each, float) for each in hours}
    ends = dict(zip(tables, np.cumsum([*map(len, tables.values())]).tolist(), strict=True))
    for clock, each in zip(_clocks(state), hours, strict=True):
        clock.end = ends[id(each)]
        clock.first = clock.row = ends[id(each)] - len(each)
    rows = np.concatenate([*tables.values()]).view(np.asarray(records(Stretch, 0)).dtype)
    state = state._replace(shifts=ON, hours=rows.ravel())
    line = state.line[0]
    line.has_shifts = len(rows) > len(tables)
    line.hours_differ = len({*map(id, hours[:-1])}) > 1
    set_clocks(state)
    return state


def _clocks(state: State) -> list[Clock]:
    return [*(station.clock for station in state.stations), state.line[0].door]


class HoursSupply:
    """Keeps the table years ahead of the run, since a calendar has no end."""

    def __init__(self, timetable: Timetable, for_arrivals: bool) -> None:
        self._timetable, self._for_arrivals, self._years = timetable, for_arrivals, 0

    def attend(self, state: State) -> State:
        line, year = state.line[0], self._timetable.year
        if line.is_past_known:
            raise InputError(
                f"An operation, a repair or the time until an arrival or a due date lasts over "
                f"{YEARS_AHEAD} years, which is the limit with a calendar. Are all times in "
                f"{self._timetable.unit}?"
            )
        if self._years and line.now < line.more_hours_at:
            return state
        if line.lost and not line.in_line + line.departed:
            raise InputError(
                "No job gets into the shop. They arrive in the shop's shifts, when their first "
                "station is closed and has no buffer. Give it a buffer, or shifts that overlap."
            )
        while line.now >= (self._years - YEARS_AHEAD) * year:
            self._years = 2 * max(self._years, YEARS_AHEAD)
        line.known_until, line.more_hours_at = (
            self._years * year,
            (self._years - YEARS_AHEAD) * year,
        )
        *stations, door = self._timetable.hours(self._years)
        return with_hours(state, [*stations, door if self._for_arrivals else ALWAYS_OPEN])


def hours_in(line: LineSnapshot) -> list[Hours]:
    """As ``with_hours`` takes them, or none if nothing ever closes."""
    own = [line.closed if station.closed is None else station.closed for station in line.stations]
    clocks = Clocks([*own, line.closed])
    return clocks.hours if clocks.any_closes else []


def closed_ahead(state: State, listed: Records[Listed], work: float) -> list[Periods]:
    """As ``with_hours`` takes them: the periods that matter to these jobs, and a few more.

    Those reach from the earliest due date to the latest, or until each clock has run for ``work``.
    """
    now, every = float(state.line[0].now), _clocks(state)
    firsts = [*state.stations["clock"]["first"].tolist(), int(state.line[0].door.first)]
    clocks = dict(zip(firsts, every, strict=True))
    dues = listed["due_in"][listed["job"] != NONE]
    since, until = now + np.fmin.reduce(dues, initial=0.0), now + np.fmax.reduce(dues, initial=0.0)
    for clock in clocks.values() if work else ():
        until = max(until, time_after(state.hours[ahead(clock)], now, work, True))
    periods = {first: _closed(state, clock, since, until) for first, clock in clocks.items()}
    return [periods[first] for first in firsts]


def work_in(state: State, listed: Records[Listed]) -> float:
    """At least all that these jobs and repairs have left by the plan."""
    jobs = listed[listed["job"] != NONE]
    work = jobs["time_left"].clip(0).sum() + listed["down_for"].sum()
    if not state.routes:
        return float(work + state.times[jobs["job"], : len(state.stations)].sum())
    rows = state.jobs[jobs["job"]]
    stops = state.routes.stops[rows["step"][rows["step"] < rows["end"]]]
    return float(work + stops["time"].sum() + stops["work_after"].sum())


def _closed(state: State, clock: Clock, since: float, until: float) -> Periods:
    line, hours = state.line[0], state.hours[clock.first : clock.end]
    first, last = hours["opens"].searchsorted([since, until], "right").tolist()
    hours = hours[max(first - 1, 0) : last + _PERIODS_TO_SPARE]
    times = np.column_stack([hours["closes"][:-1], hours["opens"][1:]]) - line.now
    times[abs(times) <= line.instant_end - line.now] = 0.0
    return [(start, end) for start, end in times.tolist() if start < end][:MAX_CLOSED_PERIODS]
