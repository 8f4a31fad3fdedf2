"""Releases and due dates, as numbers or as dates, on one clock that starts at time 0."""

from contextlib import suppress
from datetime import date, datetime, time, timedelta
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dispatcher._errors import InputError
from dispatcher._model.limits import MAX_TIME
from dispatcher._reading.tables.cells import BadCell, plain, refusal
from dispatcher._reading.tables.table import Column, Table
from dispatcher._reading.tables.values.dates import Dates, is_date, microseconds, zone_of_flag
from dispatcher._reading.tables.values.durations import Durations
from dispatcher._reading.tables.values.numbers import Numbers

# A spreadsheet counts days from here; 40,000 to 60,000 are the years 2009 to 2064.
_DAY_ZERO = datetime(1899, 12, 30)
_LIKELY_SERIALS = (40_000, 60_000)
_LIKELY_YYYYMMDD = (2009_01_01, 2064_12_31)
_NO_DATE = "Leave the cell blank if the job has none."

Moments = list[datetime | None]


class ReleaseAndDue(NamedTuple):
    """A blank is NaN."""

    release: NDArray[np.float64] | None
    due: NDArray[np.float64] | None
    origin: datetime | None
    """The date of time 0."""
    dated: list[str]
    """Which of the two were written as dates."""
    has_times_of_day: bool


def read_release_and_due(
    table: Table, release: Column | None, due: Column | None, numbers: Numbers, durations: Durations
) -> ReleaseAndDue:
    """Either column may be absent."""
    options = table.options
    columns = [column for column in (release, due) if column]
    written = [column for column in columns if is_date(next(table.filled(column)))]
    zone = zone_of_flag(options.time_zone) if options.time_zone else None
    dates = Dates(chain.from_iterable(map(table.filled, written)), options.date_order, zone)
    moments: dict[Column, Moments] = {}
    for column in columns:
        # Beside releases that are durations, a large due number is one too.
        suspect = column is release or release is None or release in moments
        if column in written:
            moments[column] = table.parse(column, dates.read, None)
        elif _holds_numeric_dates(table, column, numbers, suspect):
            moments[column] = _numeric_dates(table, column, numbers, dates)
    origin = _origin(table, release, due, moments, dates)
    if options.due_at == "day-end" and due is not None and due in moments:
        moments[due] = list(map(_at_day_end, moments[due], table.texts(due)))
        table.notes.append("As asked, a due date at 00:00 counts as the end of that day instead.")

    def values(column: Column | None, low: float) -> NDArray[np.float64] | None:
        if column is None:
            return None
        if origin is None or column not in moments:
            return durations.read(column, if_dash=_NO_DATE, low=low, usual_format="h:mm")
        zero = microseconds(origin)
        since = np.array([microseconds(m) - zero if m else np.nan for m in moments[column]])
        table.refuse_any((since < 0) & (low == 0), column, "is before --start.")
        return durations.from_seconds(since / 1e6)

    releases, dues = values(release, 0), values(due, -MAX_TIME)
    if release and releases is not None and release not in moments:
        due_hours = None if dues is None else durations.to_hours(dues)
        _check_times_of_day(table, release, durations.to_hours(releases), due, due_hours)
    dated = [name for name, column in (("release", release), ("due", due)) if column in moments]
    has_times_of_day = origin is None and any(":" in next(table.filled(c)) for c in columns)
    if origin is not None and zone is not None:
        with suppress(OverflowError):  # at the very end of the calendar, it keeps its own offset
            origin = origin.astimezone(zone)
    return ReleaseAndDue(releases, dues, origin, dated, has_times_of_day)


def _at_day_end(moment: datetime | None, text: str) -> datetime | None:
    """Workbooks and many exports write a day alone as 00:00, so that counts as no time too."""
    if moment is None or moment.time() != time() or "24:00" in text or moment.date() == date.max:
        return moment
    return moment + timedelta(days=1)


def _origin(
    table: Table,
    release: Column | None,
    due: Column | None,
    moments: dict[Column, Moments],
    dates: Dates,
) -> datetime | None:
    start = table.options.start
    if start is not None:
        try:
            origin = dates.read(start)
        except BadCell as fault:
            raise refusal("--start", start, str(fault)) from None
    elif not moments:
        return None
    elif release is None or release not in moments:
        raise InputError(
            f"The due dates in {due} are dates, but no release is, so time 0 has no date. "
            "Give it with --start, such as --start 2026-03-02T06:00."
        )
    elif due and due not in moments:
        raise InputError(
            f"The releases are dates but {due} holds numbers. Write dates there too, "
            "or give --start with the date that the numbers count from."
        )
    else:
        origin = min(filter(None, moments[release]), key=microseconds)
    why = "as asked" if start else "the earliest release"
    table.notes.extend([f"Time 0 is {origin.isoformat(' ')}, {why}.", *dates.notes()])
    return origin


def _holds_numeric_dates(table: Table, column: Column, numbers: Numbers, suspect: bool) -> bool:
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
        )
    return False


def _numeric_dates(table: Table, column: Column, numbers: Numbers, dates: Dates) -> Moments:
    def read(text: str) -> datetime:
        number = numbers.read(text)
        if number is not None and number >= _LIKELY_YYYYMMDD[0]:
            digits = plain(text)
            return dates.read(f"{digits[:4]}-{digits[4:6]}-{digits[6:]}")
        if number is None or not 0 < number < 1e6:
            raise BadCell("is not a date written as a number.")
        return dates.placed(_DAY_ZERO + timedelta(seconds=round(number * 86400)))

    table.notes.append(f"The numbers in {column} are read as dates.")
    return table.parse(column, read, None)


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
