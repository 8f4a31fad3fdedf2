"""Releases, due dates, starts and finishes, as numbers or as dates, on one clock from time 0."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from functools import partial
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dispatcher._model.limits import MAX_TIME
from dispatcher._reading.tables.cells import BadCell, cell_fault, plain
from dispatcher._reading.tables.refusals import Refusal, Refusals
from dispatcher._reading.tables.table import Column, Table
from dispatcher._reading.tables.values.dates import (
    Dates,
    is_date,
    is_plain_iso,
    microseconds,
    zone_of_flag,
)
from dispatcher._reading.tables.values.durations import Durations, no_duration
from dispatcher._reading.tables.values.numbers import Numbers
from dispatcher._reading.words.roles import Role

# A spreadsheet counts days from here; 40,000 to 60,000 are the years 2009 to 2064.
_DAY_ZERO = datetime(1899, 12, 30)
_LIKELY_SERIALS = (40_000, 60_000)
_LIKELY_YYYYMMDD = (2009_01_01, 2064_12_31)
_NO_DATE = no_duration("Leave the cell blank if the job has none.")

MOMENTS = (Role.RELEASE, Role.STARTED, Role.DUE, Role.FINISHED)
_BEGINNINGS = (Role.RELEASE, Role.STARTED)


class _Dated(NamedTuple):
    """A column of dates."""

    microseconds: NDArray[np.int64]
    blank: NDArray[np.bool_]
    earliest: datetime


class Moments(NamedTuple):
    times: dict[Role, NDArray[np.float64]]
    """For each of ``MOMENTS`` that has a column. A blank is NaN."""
    origin: datetime | None
    """The date of time 0."""
    dated: list[Role]
    """Those that were written as dates."""
    has_times_of_day: bool


def read_moments(numbers: Numbers, roles: Mapping[Role, Column], durations: Durations) -> Moments:
    table, options = numbers.table, numbers.table.options
    columns = {role: roles[role] for role in MOMENTS if role in roles}
    written = [column for column in columns.values() if is_date(next(table.filled(column)))]
    zone = zone_of_flag(options.time_zone) if options.time_zone else None
    are_plain = {c: zone is None and is_plain_iso(table.texts(c)) for c in written}
    spelled = (table.filled(column) for column in written if not are_plain[column])
    dates = Dates(chain.from_iterable(spelled), options.date_order, zone)
    dated: dict[Role, _Dated] = {}
    refusals = Refusals()
    for role, column in columns.items():
        # Beside releases that are durations, a large due number is one too.
        suspect = bool(dated) or role is next(iter(columns))
        is_at_day_end = role is Role.DUE and options.due_at == "day-end"
        with refusals.noting():
            if (
                are_plain.get(column)
                and not is_at_day_end
                and (own := _at_once(table, column, dates))
            ):
                dated[role] = own
            elif column in written:
                dated[role] = _one_by_one(table, column, dates.read, is_at_day_end)
            elif holds_numeric_dates(table, column, numbers, suspect):
                table.notes.append(f"The numbers in {column} are read as dates.")
                read = partial(numeric_date, numbers=numbers, dates=dates)
                dated[role] = _one_by_one(table, column, read, is_at_day_end)
    refusals.raise_any()
    origin = _origin(table, columns, dated, dates)
    if options.due_at == "day-end" and Role.DUE in dated:
        table.notes.append("As asked, a due date at 00:00 counts as the end of that day instead.")

    def values(role: Role, column: Column) -> NDArray[np.float64]:
        low = 0 if role in _BEGINNINGS else -MAX_TIME
        if origin is None or role not in dated:
            return durations.read(numbers, column, if_dash=_NO_DATE, low=low, usual_format="h:mm")
        since = np.where(dated[role].blank, np.nan, dated[role].microseconds - microseconds(origin))
        table.refuse_any((since < 0) & (low == 0), column, "is before --start.")
        return durations.from_seconds(since / 1e6)

    times = {}
    for role, column in columns.items():
        with refusals.noting():
            times[role] = values(role, column)
    refusals.raise_any()
    for first, last in ((Role.RELEASE, Role.DUE), (Role.STARTED, Role.FINISHED)):
        if first in columns and first not in dated:
            ends = durations.to_hours(times[last]) if last in times else None
            begins = durations.to_hours(times[first])
            _check_times_of_day(table, columns[first], begins, columns.get(last), ends)
    has_colons = any(":" in next(table.filled(column)) for column in columns.values())
    if origin is not None and zone is not None:
        with suppress(OverflowError):  # at the very end of the calendar, it keeps its own offset
            origin = origin.astimezone(zone)
    return Moments(times, origin, [*dated], origin is None and has_colons)


def _at_once(table: Table, column: Column, dates: Dates) -> _Dated | None:
    """For plain ISO dates. If one is faulty there is no result, and ``_one_by_one`` says why."""
    texts, blank = table.texts(column), table.blank(column)
    try:
        since = np.array(texts, dtype="datetime64[us]").astype(np.int64)
        dates.read(min(filter(None, texts), key=len))  # for its notes
        earliest = dates.read(texts[int(np.flatnonzero(~blank)[since[~blank].argmin()])])
    except (ValueError, BadCell):
        return None
    return _Dated(np.where(blank, 0, since), blank, earliest)


def _one_by_one(
    table: Table, column: Column, read: Callable[[str], datetime], is_at_day_end: bool
) -> _Dated:
    def moment_in(text: str) -> datetime:
        return at_day_end(read(text), text) if is_at_day_end else read(text)

    since = np.array(table.parse(column, lambda text: microseconds(moment_in(text)), 0), np.int64)
    filled = np.flatnonzero(~table.blank(column))
    earliest = moment_in(table.cells[filled[since[filled].argmin()], column.index])
    return _Dated(since, table.blank(column), earliest)


def at_day_end(moment: datetime, text: str) -> datetime:
    """Workbooks and many exports write a day alone as 00:00, so that counts as no time too."""
    if moment.time() != time() or "24:00" in text or moment.date() == date.max:
        return moment
    return moment + timedelta(days=1)


def _origin(
    table: Table, columns: Mapping[Role, Column], dated: Mapping[Role, _Dated], dates: Dates
) -> datetime | None:
    start, beginnings = table.options.start, [role for role in _BEGINNINGS if role in dated]
    earliest = (dated[role].earliest for role in beginnings or dated)
    if start is not None:
        try:
            origin = dates.read(start)
        except BadCell as fault:
            raise Refusal(cell_fault("--start", start, str(fault)), **fault.guess) from None
    elif not dated:
        return None
    elif not beginnings:
        first = min(earliest, key=microseconds).replace(hour=0, minute=0, second=0, microsecond=0)
        monday = first - timedelta(days=(first.weekday() or 7) * (first.year > 1))
        raise Refusal(
            f"There are dates in {columns[next(iter(dated))]}, but no release is a date, so time 0 "
            "has none. Give it with --start, such as --start 2026-03-02T06:00.",
            start=monday.isoformat("T", "minutes"),
        )
    else:
        origin = min(earliest, key=microseconds)
        if undated := [column for role, column in columns.items() if role not in dated]:
            raise Refusal(
                f"There are dates in {columns[beginnings[0]]}, but {undated[0]} holds numbers. "
                "Write dates there too, or give --start with the date that the numbers count from.",
                start=origin.isoformat(),
            )
    why = "as asked" if start else f"the earliest {' or '.join(map(str, beginnings))}"
    table.notes.extend([f"Time 0 is {origin.isoformat(' ')}, {why}.", *dates.notes()])
    return origin


def holds_numeric_dates(table: Table, column: Column, numbers: Numbers, suspect: bool) -> bool:
    choice = table.options.numeric_dates
    if choice == "no" or column.unit or not (choice or suspect):
        return False

    def likely(text: str) -> bool:
        try:
            number = numbers.read(text) or 0
        except BadCell:
            return False
        return any(low <= number <= high for low, high in (_LIKELY_SERIALS, _LIKELY_YYYYMMDD))

    filled = table.filled(column)
    if choice == "yes":
        return likely(next(filled))
    if all(map(likely, filled)):
        raise table.refusal(
            int(table.blank(column).argmin()),
            column,
            "and the rest of its column look like dates written as numbers. "
            "Give --numeric-dates yes, or --numeric-dates no if they are durations.",
            numeric_dates="yes",
        )
    return False


def numeric_date(text: str, numbers: Numbers, dates: Dates) -> datetime:
    number = numbers.read(text)
    if number is not None and number >= _LIKELY_YYYYMMDD[0]:
        digits = plain(text)
        return dates.read(f"{digits[:4]}-{digits[4:6]}-{digits[6:]}")
    if number is None or not 0 < number < 1e6:
        raise BadCell("is not a date written as a number.")
    return dates.placed(_DAY_ZERO + timedelta(seconds=round(number * 86400)))


def _check_times_of_day(
    table: Table,
    release: Column,
    hours: NDArray[np.float64],
    due: Column | None,
    due_hours: NDArray[np.float64] | None,
) -> None:
    """Refuse times of day with no date if they seem to pass midnight."""
    rows = np.flatnonzero(~np.isnan(hours))
    if ":" not in table.cells[rows[0], release.index]:
        return
    table.notes.append(f"The times in {release} have no dates, and count from 0:00.")
    if hours[rows].max() >= 24:
        return
    fault = "may be on the next day. Add the dates, or count the hours on, as in 24:30."
    steps = np.diff(hours[rows])
    falls = np.flatnonzero(steps < 0)
    one_long_fall = falls.size == 1 and steps.min() < -12
    two_ends_of_a_day = falls.size > 0 and np.diff(np.sort(hours[rows])).max() > 12
    if one_long_fall or two_ends_of_a_day:
        raise table.refusal(rows[steps.argmin() + 1], release, fault)
    if due and due_hours is not None and 0 <= np.nanmin(due_hours) <= np.nanmax(due_hours) < 24:
        table.refuse_any(due_hours < hours, due, fault)
