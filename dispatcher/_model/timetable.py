"""A calendar laid over real dates: when it is open, with clock changes as they fall.

A time here is in seconds from 1970: of UTC for an instant, or of the wall clock for a local time.
"""

from datetime import UTC, date, datetime, timedelta, tzinfo
from functools import lru_cache
from itertools import pairwise
from math import inf
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from dispatcher._errors import InputError
from dispatcher._model.calendar import LAST_YEAR, Calendar, zone_named
from dispatcher._model.rounding import ROUNDING
from dispatcher._model.shifts import Shift
from dispatcher._model.units import SECONDS_IN
from dispatcher._model.working_time import ClosedPeriod, worked_until_each

Times = NDArray[np.float64]

_DAY = SECONDS_IN["d"]
_WEEK = 7 * _DAY
YEAR = 365 * _DAY

_EPOCH = datetime(1970, 1, 1)
_A_MONDAY = 4 * _DAY
_END = (datetime(LAST_YEAR + 900, 1, 1) - _EPOCH).total_seconds()
_MOST_SHIFTS = 20_000_000


def seconds_of(moment: datetime) -> float:
    """The computer's own time zone plays no part."""
    return moment.timestamp() if moment.tzinfo else (moment - _EPOCH).total_seconds()


class ClockChanges(NamedTuple):
    """Of one time zone, over some span."""

    at: Times
    offsets: Times
    """From UTC: before the first change, and then after each."""

    @classmethod
    def of(cls, zone: tzinfo | None, start: float, end: float) -> "ClockChanges":
        def offset(instant: float) -> float:
            moment = (_EPOCH + timedelta(seconds=instant)).replace(tzinfo=UTC)
            return (moment.astimezone(zone).utcoffset() or timedelta()).total_seconds()

        if zone is None:
            return cls(np.empty(0), np.zeros(1))
        first = int(start) - _WEEK
        changes, offsets = [], [offset(first)]
        is_fixed = zone.utcoffset(None) is not None
        # No zone has changed its clocks and changed them back within a week.
        for before in () if is_fixed else range(first, int(end) + _WEEK, _WEEK):
            if (later := offset(after := before + _WEEK)) != offsets[-1]:
                while after - before > 1:
                    middle = (before + after) // 2
                    before, after = (before, middle) if offset(middle) == later else (middle, after)
                changes.append(after)
                offsets.append(later)
        return cls(np.array(changes, float), np.array(offsets))

    def instants(self, local: Times) -> Times:
        """When the wall clock first reaches each of these times, or jumps past it."""
        passed = (self.at + self.offsets[:-1]).searchsorted(local, "right")
        found: Times = np.maximum(local - self.offsets[passed], np.append(-inf, self.at)[passed])
        return found

    def are_unclear(self, local: Times) -> NDArray[np.bool_]:
        """Whether the wall clock skips each of these times, or shows it twice."""
        edges = np.sort([self.at + self.offsets[:-1], self.at + self.offsets[1:]], axis=None)
        is_within: NDArray[np.bool_] = edges.searchsorted(local, "right") % 2 == 1
        return is_within


@lru_cache(maxsize=32)
def hours_in(calendar: Calendar, zero: float, zone: tzinfo | None, unit: str, years: int) -> Times:
    """Rows like those of ``Hours``, from a year before the instant ``zero`` until ``years`` after.

    ``zone`` is for a calendar that names none. Times count from ``zero``, in ``unit``.
    """
    first, last = zero - YEAR, zero + years * YEAR
    shifts, breaks = calendar._weekly()
    if last > _END or (len(shifts) + len(breaks)) * (last - first) / _WEEK > _MOST_SHIFTS:
        raise InputError(
            f"The calendar would have to reach {years:,} years ahead, which is past its limit. "
            "Are all times in the right unit?"
        )
    zone = zone_named(calendar.time_zone) if calendar.time_zone else zone
    changes = ClockChanges.of(zone, first - 2 * _WEEK, last + 2 * _WEEK)
    mondays = np.arange((first - _A_MONDAY) // _WEEK - 1, last // _WEEK + 2) * _WEEK + _A_MONDAY
    opens, closes = _open_between(
        changes.instants(_spans(shifts, mondays, calendar.closed or ())),
        changes.instants(_spans(breaks, mondays, ())),
        np.array([first, zero, last]),
    )
    opens, closes = ((times - zero) / SECONDS_IN[unit] for times in (opens, closes))
    table = np.column_stack([opens, closes, worked_until_each(opens.tolist(), closes.tolist())])
    table.flags.writeable = False
    return table


def _spans(shifts: list[Shift], mondays: Times, closed: tuple[date, ...]) -> Times:
    """A row of local starts, and one of ends."""
    day, start, end = np.array(shifts, float).reshape(-1, 3).T
    days = mondays[:, None] + day * _DAY
    is_worked = ~np.isin(days, [(each - _EPOCH.date()).total_seconds() for each in closed])
    return np.array([(days + 60 * start)[is_worked], (days + 60 * end)[is_worked]])


def _open_between(shifts: Times, breaks: Times, marks: Times) -> tuple[Times, Times]:
    """Where the time that is in a shift and in no break begins and ends.

    ``marks`` are the first instant, time 0 and the last instant. Outside them it is open.
    """
    first, zero, last = marks
    edges = np.unique(np.concatenate([shifts.ravel(), breaks.ravel(), marks]))
    edges = edges[(first <= edges) & (edges <= last)]

    def covers(spans: Times) -> Any:
        begun, ended = (np.sort(row).searchsorted(edges, "right") for row in spans)
        return begun > ended

    after = covers(shifts) & ~covers(breaks) | (edges == last)
    before = np.append(False, after[:-1])
    is_cut = edges == zero
    opens = edges[after & (~before | is_cut)]
    closes = np.append(edges[before & (~after | is_cut)], inf)
    # A stretch of no length marks the first instant, if the calendar is closed then.
    return (opens, closes) if after[0] else (np.append(first, opens), np.append(first, closes))


def closed_in(hours: Any) -> list[ClosedPeriod]:
    """The periods between these ``Hours``."""
    ends = pairwise(np.asarray(hours).tolist())
    return [ClosedPeriod(starts_in=a[1], ends_in=b[0]) for a, b in ends if a[1] < b[0]]


def times_after(hours: Times, starts: Times, work: Times) -> Times:
    """As ``time_after`` for many jobs at once: when each one's work from its start is done."""
    opens, closes, worked = hours.T
    row = np.maximum(opens.searchsorted(starts, "right") - 1, 0)
    goal = worked[row] + (np.minimum(starts, closes[row]) - opens[row]) + work
    row = np.maximum(worked.searchsorted(goal - ROUNDING * work) - 1, 0)
    ends: Times = np.maximum(np.minimum(opens[row] + (goal - worked[row]), closes[row]), starts)
    return ends
