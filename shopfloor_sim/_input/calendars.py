"""Laying a shop's calendars over the time of a run, which needs a date for time 0 and a unit."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from typing import Any, NamedTuple

import numpy as np

from dispatcher import InputError
from dispatcher._for_simulator import (
    ALWAYS_OPEN,
    FIRST_YEAR,
    LAST_YEAR,
    SECONDS_IN,
    Calendar,
    Shop,
    date_after,
    in_zone,
    known_unit,
    shortened,
    zone_of,
)
from dispatcher._model.orders import NO_ZONE, Orders
from dispatcher._model.timetable import YEAR, ClockChanges, Times, hours_in, seconds_of, times_after

YEARS_AHEAD = 5
"""A calendar is always laid out this far. No single wait or piece of work may last longer."""

_USUAL_YEAR = 2026


class Dates(NamedTuple):
    """What turns a time of a run into a date, if the run has dates."""

    origin: datetime | None = None
    unit: str | None = None

    def at(self, time: float | None) -> datetime | None:
        return date_after(self.origin, time, self.unit)

    def pass_a_night(self, start: float, end: float) -> bool:
        """Whether a midnight lies between these times."""
        first, last = self.at(start), self.at(end)
        if first is None or last is None:
            return first is not None
        return first.date() < (last - timedelta(seconds=1)).date()


class Timetable(NamedTuple):
    calendars: Sequence[Calendar]
    """Each station's, and last the shop's."""
    origin: datetime
    """The date of time 0, with the shop's time zone if it has one."""
    unit: str
    offset: float = 0.0
    """The time from which ``hours`` count."""

    @classmethod
    def of(cls, shop: Shop, origin: datetime | None, unit: str | None) -> "Timetable | None":
        """``None`` without a calendar. ``origin`` and ``unit`` are those of the jobs, if known."""
        if not (calendars := shop._calendars()):
            return None
        if (unit := known_unit(shop.time_unit or unit)) is None:
            raise InputError(
                f"A calendar needs to know the unit of the times: {', '.join(SECONDS_IN)}. "
                "Set time_unit in the shop file, or give --time-unit."
            )
        origin = origin or calendars[-1].start or _usual_start(calendars)
        if not FIRST_YEAR <= origin.year < LAST_YEAR:
            raise InputError(f"Time 0 is in the year {origin.year}, which no calendar covers.")
        return cls(calendars, in_zone(origin, zone_of(calendars)), unit)

    @property
    def dates(self) -> Dates:
        return Dates(self.origin, self.unit)

    @property
    def year(self) -> float:
        return YEAR / SECONDS_IN[self.unit]

    def hours(self, years: int) -> list[Any]:
        """The ``Hours`` of each of ``calendars``, as arrays. Equal calendars share one."""
        # Dates are whole microseconds, so rounding cannot put a release just beside a shift's end.
        zero = round(seconds_of(self.origin) + self.offset * SECONDS_IN[self.unit], 6)
        tables = {
            calendar: hours_in(calendar, zero, self.origin.tzinfo, self.unit, years)
            if calendar._ever_closes()
            else ALWAYS_OPEN
            for calendar in dict.fromkeys(self.calendars)
        }
        return [tables[calendar] for calendar in self.calendars]

    def hours_until(self, time: float) -> list[Any]:
        return self.hours(int(time / self.year) + 2)

    def after(self, starts: Times, work: Times) -> Times:
        """When the shop has worked for this long since each start."""
        years = 2 * YEARS_AHEAD
        while True:
            ends = times_after(np.asarray(self.hours(years)[-1]), starts, work)
            if ends.max() <= years * self.year or not self.calendars[-1]._ever_closes():
                return ends
            years *= 2


def _usual_start(calendars: Sequence[Calendar]) -> datetime:
    """The first shift of a year's first full week. A result must not depend on today's date."""
    year = min((day.year for each in calendars for day in each.closed or ()), default=_USUAL_YEAR)
    monday = datetime(year, 1, 7) - timedelta(days=datetime(year, 1, 7).weekday())
    with_shifts = [calendars[-1]] if calendars[-1].shifts else [c for c in calendars if c.shifts]
    day, minutes, _ = min((min(each._weekly()[0]) for each in with_shifts), default=(0, 0, 0))
    return monday + timedelta(days=day, minutes=minutes)


def from_midnight(orders: Orders, timetable: Timetable) -> Orders:
    """For a list whose releases or due dates are times of day, with no dates."""
    origin = timetable.origin.replace(hour=0, minute=0, second=0, microsecond=0)
    note = f"The times of day are on {origin:%Y-%m-%d}. For another day, give --start."
    return replace(orders, origin=origin, notes=(*orders.notes, note))


def over_clock_changes(orders: Orders, dated: Sequence[str], timetable: Timetable) -> Orders:
    """For a list that was read with no time zone, on a shop that has one.

    ``dated`` names the columns that held dates. They were counted as if the clocks never changed.
    """
    zone, unit = timetable.origin.tzinfo, SECONDS_IN[timetable.unit]
    if zone is None or orders.origin is None or orders.origin.tzinfo is not None:
        return orders
    local_zero = seconds_of(orders.origin)
    columns: dict[str, Any] = {}

    def moved(times: Times, changes: ClockChanges) -> Times:
        local = np.round(local_zero + times * unit, 3)
        change = changes.instants(local) - local - (seconds_of(timetable.origin) - local_zero)
        return times + np.round(change) / unit

    for name in dated:
        times = getattr(orders, name)
        local = np.round(local_zero + times * unit, 3)
        # A date that is far off only stands for "no date", and an hour does not matter there.
        last = min(np.fmax.reduce(local, initial=local_zero), local_zero + 100 * YEAR)
        changes = ClockChanges.of(zone, local_zero - YEAR, last)
        if (unclear := changes.are_unclear(local)).any():
            row = int(unclear.argmax())
            raise InputError(
                f'The {name} of job "{shortened(orders.jobs[row])}" is '
                f"{date_after(orders.origin, times[row], timetable.unit)}, which the clocks in "
                f"{zone} skip or show twice. Write the dates with their offset from UTC."
            )
        columns[name] = moved(times, changes)
    if (log := orders._log) and "release" in dated:
        changes = ClockChanges.of(zone, local_zero - YEAR, local_zero + log.finished.max() * unit)
        started, finished = (moved(times, changes) for times in (log.started, log.finished))
        columns["_log"] = replace(log, started=started, finished=np.maximum(started, finished))
    notes = [f"The dates are local time in {zone}." if n == NO_ZONE else n for n in orders.notes]
    return replace(orders, origin=timetable.origin, notes=notes, **columns)
