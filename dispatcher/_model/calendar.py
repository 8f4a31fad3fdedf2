"""When a shop or a station works: weekly shifts in local time, less breaks and closed days."""

import re
from collections.abc import Iterable, Sequence
from datetime import UTC, date, datetime, timedelta, tzinfo
from functools import cache
from typing import Annotated, Any
from zoneinfo import ZoneInfo, available_timezones

from pydantic import AfterValidator, BeforeValidator, Field

from dispatcher._model.base import Model
from dispatcher._model.faults import quoted
from dispatcher._model.limits import MAX_CLOSED_DAYS, MAX_SHIFTS
from dispatcher._model.shifts import DAY, DAY_NAMES, ROUND_THE_CLOCK, Shift, described, read_shifts
from dispatcher._model.units import SECONDS_IN
from dispatcher._text import counted, nearest, shortened

FIRST_YEAR, LAST_YEAR = 1900, 9000

_WEEK = 7 * DAY
_UNTIL = re.compile(r" (?:to|-|–) |\.\.")


def zone_named(name: str) -> tzinfo:
    """Raises ``ValueError`` with words that can follow the name of the field."""
    if name.strip().upper() == "UTC":
        return UTC
    if known := _zones().get(name.strip().casefold()):
        return ZoneInfo(known)
    # An offset such as UTC+1 resembles only zones that are not meant.
    like = nearest(name, (zone for zone in _zones().values() if "/" in zone and "Etc" not in zone))
    like = like or "Europe/Berlin"
    raise ValueError(f'"{shortened(name)}" is not known. Give a name such as {like}')


@cache
def _zones() -> dict[str, str]:
    return {name.casefold(): name for name in sorted(available_timezones())}


def moment_in(value: Any) -> datetime:
    """From a date, or from text in the ISO order. Raises ``ValueError`` as ``zone_named`` does."""
    try:
        moment = datetime.fromisoformat(str(value).strip() if isinstance(value, str | date) else "")
    except ValueError:
        raise ValueError(
            f"must be a date such as 2026-12-25, with the year first, not {quoted(value)}"
        ) from None
    if not FIRST_YEAR <= moment.year < LAST_YEAR:
        raise ValueError(
            f"must lie in the years {FIRST_YEAR} to {LAST_YEAR - 1}, not {moment.year}"
        )
    return value if isinstance(value, datetime) else moment


def _whole_day(value: Any) -> date:
    moment = moment_in(value)
    if moment.time() != datetime.min.time():
        raise ValueError("must be a whole day, with no time")
    return moment.date()


def _one_or_several(value: Any) -> Any:
    return [value] if isinstance(value, str | date) else value


def _with_each_day(value: Any) -> Any:
    """An entry such as "2026-08-03 to 2026-08-14" stands for those days and all between."""
    if not isinstance(entries := _one_or_several(value), list | tuple):
        return value
    days: list[Any] = []
    for entry in entries[: MAX_CLOSED_DAYS + 1]:
        ends = _UNTIL.split(entry) if isinstance(entry, str) else ()
        if len(ends) != 2:
            days.append(entry)
        elif len(days) <= MAX_CLOSED_DAYS:
            first, last = map(_whole_day, ends)
            if last < first:
                raise ValueError(f'has "{shortened(entry)}", which ends before it starts')
            count = min((last - first).days, MAX_CLOSED_DAYS) + 1
            days += (first + timedelta(days=number) for number in range(count))
    return days


def _texts(needs_days: bool) -> Any:
    def check(text: str) -> str:
        read_shifts(text, needs_days)
        return text

    def listed(value: Any) -> Any:
        if needs_days and isinstance(value, list | tuple) and not value:
            raise ValueError("must not be empty")
        return _one_or_several(value)

    entries: Any = Annotated[str, AfterValidator(check)]
    return Annotated[tuple[entries, ...], Field(max_length=MAX_SHIFTS), BeforeValidator(listed)]


_Shifts: Any = _texts(needs_days=True)
_Breaks: Any = _texts(needs_days=False)
_Days = Annotated[
    tuple[Annotated[date, BeforeValidator(_whole_day)], ...],
    Field(max_length=MAX_CLOSED_DAYS),
    BeforeValidator(_with_each_day),
]
_Zone = Annotated[str, AfterValidator(lambda name: str(zone_named(name)))]


class WorkingWeek(Model):
    """The keys that a calendar and a station have in common."""

    shifts: _Shifts | None = None
    """Such as "Mon-Fri 06:00-14:00". A shift belongs to the day on which it begins."""
    breaks: _Breaks | None = None
    """Such as "12:00-12:30", for every day, or "Fri 13:00-14:00"."""
    closed: _Days | None = None
    """Days on which no shift begins, or spans such as "2026-08-03 to 2026-08-14"."""
    time_zone: _Zone | None = None


class Calendar(WorkingWeek):
    """When the shop works. Without ``shifts``, it works round the clock."""

    start: Annotated[datetime, BeforeValidator(moment_in)] | None = None
    """The date of time 0, for random jobs or an order list without dates."""

    def _for(self, station: WorkingWeek) -> "Calendar":
        """A station's own keys replace the shop's, but any closed days that it has are added."""
        own = {key: getattr(station, key) for key in WorkingWeek.model_fields}
        own["closed"] = station.closed and (self.closed or ()) + station.closed
        return self.model_copy(update={k: value for k, value in own.items() if value is not None})

    def _weekly(self) -> tuple[list[Shift], list[Shift]]:
        """The shifts and the breaks."""
        return (
            [each for text in self.shifts or [ROUND_THE_CLOCK] for each in read_shifts(text)],
            [each for text in self.breaks or () for each in read_shifts(text, False)],
        )

    def _share_open(self) -> float:
        """Of a usual week."""
        shifts, breaks = map(_minutes_of, self._weekly())
        return (shifts & ~breaks).bit_count() / _WEEK

    def _meets_break(self, text: str) -> bool:
        """Whether it falls in a shift on each of its days, or if it is daily, on any."""
        shifts, days = _minutes_of(self._weekly()[0]), read_shifts(text, False)
        is_daily = len({each.day for each in days}) == 7
        return (any if is_daily else all)(_minutes_of([each]) & shifts for each in days)

    def _ever_closes(self) -> bool:
        return bool(self.closed) or self._share_open() < 1

    def _described(self) -> str:
        """Words to follow "works"."""
        shifts, breaks = self._weekly()
        text = "round the clock" if _minutes_of(shifts).bit_count() == _WEEK else described(shifts)
        text += f" ({self.time_zone})" if self.time_zone else ""
        text += f", but for {counted(len(set(self.closed)), 'closed day')}" if self.closed else ""
        return text + (
            f", with breaks {described(breaks).replace('Mon-Sun ', '')}" if breaks else ""
        )


def _minutes_of(shifts: Iterable[Shift]) -> int:
    """A bit for each minute of the week."""
    bits = 0
    for day, start, end in shifts:
        bits |= ((1 << (end - start)) - 1) << (day * DAY + start)
    return (bits | bits >> _WEEK) & ((1 << _WEEK) - 1)


def zone_of(calendars: Sequence[Calendar]) -> tzinfo | None:
    """The shop's, or else that of the first station that has one."""
    name = next((c.time_zone for c in (calendars[-1], *calendars) if c.time_zone), None)
    return None if name is None else zone_named(name)


def in_zone(moment: datetime, zone: tzinfo | None) -> datetime:
    """A date that names no zone is local time there."""
    if zone is None:
        return moment
    return moment.replace(tzinfo=moment.tzinfo or zone).astimezone(UTC).astimezone(zone)


def date_after(origin: datetime | None, time: float | None, unit: str | None) -> datetime | None:
    """To the second. ``None`` if any of these is unknown, or the time is past any calendar."""
    if origin is None or time is None or unit is None:
        return None
    try:
        elapsed = timedelta(seconds=round(time * SECONDS_IN[unit]))
        if origin.tzinfo is None:
            return origin + elapsed
        return (origin.astimezone(UTC) + elapsed).astimezone(origin.tzinfo)  # over clock changes
    except OverflowError:
        return None


def day_and_time(moment: datetime) -> str:
    """As in "Mon 2026-07-06 08:00". A part of a minute counts in full, so no date is too early."""
    if moment.second:
        moment = date_after(moment, 60 - moment.second, "s") or moment
    comes_twice = moment.utcoffset() != moment.replace(fold=1 - moment.fold).utcoffset()
    zone = f" {moment:%Z}" if comes_twice else ""
    return f"{DAY_NAMES[moment.weekday()]} {moment.year:04}-{moment:%m-%d %H:%M}{zone}"
