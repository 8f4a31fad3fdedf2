"""Now, and how long before or after it each date of the table lies."""

from collections.abc import Iterable
from contextlib import suppress
from datetime import UTC, datetime, timedelta, tzinfo
from functools import partial
from itertools import chain, islice
from math import isnan, nan
from typing import Any

import numpy as np

from dispatcher._errors import InputError
from dispatcher._model.calendar import in_zone, moment_in
from dispatcher._model.timetable import seconds_of
from dispatcher._reading.tables.building.log import clear_no_dates
from dispatcher._reading.tables.building.work import Cells, Values
from dispatcher._reading.tables.cells import BadCell
from dispatcher._reading.tables.open_work.jobs import UNDATED, Setting
from dispatcher._reading.tables.open_work.sparing import sparing_cells
from dispatcher._reading.tables.roles.contents import holds_amounts, holds_times_of_day, is_empty
from dispatcher._reading.tables.table import Column, Table
from dispatcher._reading.tables.values.dates import Dates, is_date, zone_of_flag
from dispatcher._reading.tables.values.durations import no_duration
from dispatcher._reading.tables.values.moments import (
    MOMENTS,
    at_day_end,
    holds_numeric_dates,
    numeric_date,
)
from dispatcher._reading.tables.values.ticks import holds_ticks, ticks_in
from dispatcher._reading.words.roles import Role
from dispatcher._reading.words.vocabulary import key, keys

Faults = dict[Role, dict[int, str]]
"""Of the cells of each role, by row."""

_ENDS = (Role.STARTED, Role.FINISHED)
_HALF_A_DAY = 12 * 3600
_SECONDS_AHEAD = 300  # the plant's clock may be a little faster than this computer's


class _DatesAsWritten(Dates):
    """A job must not be lost because it started in the hour when the clocks changed."""

    def settle_order(self, habits: dict[str, str]) -> None:
        """When the last date such as 21/10 has left the table, the order stays as it was."""
        if habits.get("date_order") in self._date_orders:
            self._date_orders = [habits["date_order"]]
        elif len(self._date_orders) == 1:
            habits["date_order"] = self._date_orders[0]

    def placed(self, moment: datetime) -> datetime:
        self._zoned = self._zoned or moment.tzinfo is not None
        return moment


def settled_now(
    given: datetime | None, zone: tzinfo | None, of_dates: tzinfo | None = None
) -> datetime:
    """In the shop's ``zone``. Without one it has a zone only if the table's dates have."""
    now = given or datetime.now(UTC).astimezone().replace(microsecond=0)
    if zone is None and of_dates is None:
        return now.replace(tzinfo=None)
    return in_zone(now, zone or now.tzinfo or of_dates)


def given_date(flag: str, value: datetime | str | None, dates: Dates | None = None) -> Any:
    """It may also be written as the table's ``dates`` are."""
    try:
        with suppress(BadCell):
            value = dates.read(value) if dates and isinstance(value, str) else value
        return None if value is None else moment_in(value)
    except ValueError as error:
        raise InputError(f"{flag} {error}.") from None


def seconds_from_now(
    cells: Cells, setting: Setting, faults: Faults
) -> tuple[dict[Role, Values], datetime]:
    """For each of ``MOMENTS``, and now itself."""
    table, options, now, shop_zone = cells.table, cells.table.options, setting.now, setting.zone
    columns = {role: cells.plan.roles[role] for role in MOMENTS if role in cells.plan.roles}
    seconds = {role: np.full(len(table), nan) for role in MOMENTS}
    for role, column in columns.items():
        if role in _ENDS:
            seconds[role][_take_ticks(table, column)] = UNDATED
        clear_no_dates(table, column)
    zone = zone_of_flag(options.time_zone) if options.time_zone else shop_zone
    written = [column for column in columns.values() if _has_dates(table, column)]
    dates = _DatesAsWritten(chain(*map(table.filled, written)), options.date_order, zone)
    dates.settle_order(setting.habits)
    dated = {}
    for role, column in columns.items():
        if read := _date_reader(cells, role, column, dates, column in written):
            parse = partial(table.parse, column, read, None)
            dated[role] = sparing_cells(table, column, parse, faults[role]) or []
    table.notes.extend(dates.notes() if dated else ())
    zone = zone or _latest_zone(chain(*dated.values()))
    start = given_date("--start", options.start, dates)
    # Dates with an offset of their own say nothing of where the shop is.
    local = shop_zone or (zone if options.time_zone else None)
    moment = settled_now(given_date("--now", now, dates), local, zone)

    def since_now(date: datetime | None) -> float:
        if date is None:
            return nan
        own = date.replace(tzinfo=date.tzinfo or zone if moment.tzinfo else None)
        return seconds_of(own) - seconds_of(moment)

    for role, column in columns.items():
        if role in dated:
            by_date = {date: since_now(date) for date in set(dated[role])}
            values = np.array([by_date[date] for date in dated[role]] or nan)
        else:
            count = partial(_counted, cells, role, since_now(start), moment)
            found = sparing_cells(table, column, count, faults[role])
            values = np.array(nan) if found is None else found
            if role in _ENDS and start is None:  # a time of day that is far ahead was yesterday
                values = values - 2 * _HALF_A_DAY * (
                    values > (_HALF_A_DAY if now else _SECONDS_AHEAD)
                )
        if role in _ENDS and now is None:
            values = np.where((values > 0) & (values <= _SECONDS_AHEAD), 0.0, values)
        seconds[role] = np.fmin(seconds[role], values)
    return seconds, moment


def _take_ticks(table: Table, column: Column) -> list[bool]:
    """Which rows have a tick or a yes in place of a date. Those cells, and each no, go blank."""
    texts, are_ticks = table.texts(column), holds_ticks(table, column)
    ticks = {
        text: key(text) in keys("progress.done") or tick
        for text, tick in ticks_in(table, column).items()
        if are_ticks or not text[:1].isdigit()
    }
    table.clear(column, lambda text: ticks.get(text) is not None, longest=20)
    return [bool(ticks.get(text)) for text in texts]


def _has_dates(table: Table, column: Column) -> bool:
    return any(map(is_date, islice(table.filled(column), 1000))) and not holds_amounts(
        table, column
    )


def _date_reader(cells: Cells, role: Role, column: Column, dates: Dates, is_written: bool) -> Any:
    """``None`` for a column that holds no dates."""
    table, read = cells.table, dates.read
    if not is_written:
        if is_empty(table, column) or not holds_numeric_dates(table, column, cells.numbers, True):
            return None
        table.notes.append(f"The numbers in {column} are read as dates.")
        read = partial(numeric_date, numbers=cells.numbers, dates=dates)
    if role is Role.DUE and table.options.due_at == "day-end":
        return lambda text: at_day_end(read(text), text)
    return read


def _latest_zone(dates: Iterable[datetime | None]) -> tzinfo | None:
    zoned = [date for date in dates if date and date.tzinfo]
    return max(zoned, key=seconds_of).tzinfo if zoned else None


def _counted(cells: Cells, role: Role, start: float, now: datetime) -> Values:
    """Times with no dates. They count from ``start``, or else from midnight or from now."""
    table, plan, numbers, durations = cells
    column, origin = plan.roles[role], "--start"
    no_date = no_duration("Write a date, or leave the cell blank.")
    values = durations.read(numbers, column, if_dash=no_date, low=-1e15, usual_format="h:mm")
    if isnan(start) and holds_times_of_day(table, column):
        midnight = now.replace(hour=0, minute=0, second=0, microsecond=0)
        start, origin = (midnight - now) / timedelta(seconds=1), "0:00 today"
    elif isnan(start) and role in _ENDS:
        fault = "is no date. Write a date, or give --start with the date that it counts from."
        table.refuse_any(~np.isnan(values), column, fault)
    elif isnan(start):
        start, origin = 0.0, "now"
    table.notes.append(f"The times in {column} have no dates, and count from {origin}.")
    return start + durations.to_hours(values) * 3600
