"""When a shop or a station works: weekly shifts in local time, less breaks and closed days."""

from collections.abc import Iterable
from datetime import UTC, date, datetime, timedelta, tzinfo
from functools import cache
from typing import Annotated, Any
from zoneinfo import ZoneInfo, available_timezones

from pydantic import AfterValidator, BeforeValidator, Field

from dispatcher._model.base import Model
from dispatcher._model.faults import quoted
from dispatcher._model.limits import MAX_CLOSED_DAYS, MAX_SHIFTS
from dispatcher._model.shifts import DAY, ROUND_THE_CLOCK, Shift, described, read_shifts
from dispatcher._model.units import SECONDS_IN
from dispatcher._text import counted, nearest, shortened

FIRST_YEAR, LAST_YEAR = 1900, 9000

_WEEK = 7 * DAY


def zone_named(name: str) -> tzinfo:
    """Raises ``ValueError`` with words that can follow the name of the field."""
    if name.strip().upper() == "UTC":
        return UTC
    if known := _zones().get(name.strip().casefold()):
        return ZoneInfo(known)
    like = nearest(name, _zones().values()) or "Europe/Berlin"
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


def _texts(needs_days: bool) -> Any:
    def check(text: str) -> str:
        read_shifts(text, needs_days)
        return text

    limits = Field(min_length=int(needs_days), max_length=MAX_SHIFTS)
    entries: Any = Annotated[str, AfterValidator(check)]
    return Annotated[tuple[entries, ...], limits, BeforeValidator(_one_or_several)]


_Shifts: Any = _texts(needs_days=True)
_Breaks: Any = _texts(needs_days=False)
_Days = Annotated[
    tuple[Annotated[date, BeforeValidator(_whole_day)], ...],
    Field(max_length=MAX_CLOSED_DAYS),
    BeforeValidator(_one_or_several),
]
_Zone = Annotated[str, AfterValidator(lambda name: str(zone_named(name)))]


class WorkingWeek(Model):
    """The keys that a calendar and a station have in common."""

    shifts: _Shifts | None = None
    """Such as "Mon-Fri 06:00-14:00". A shift belongs to the day on which it begins."""
    breaks: _Breaks | None = None
    """Such as "12:00-12:30", for every day, or "Fri 13:00-14:00"."""
    closed: _Days = ()
    """Days on which no shift begins."""
    time_zone: _Zone | None = None


class Calendar(WorkingWeek):
    """When the shop works. Without ``shifts``, it works round the clock."""

    start: Annotated[datetime, BeforeValidator(moment_in)] | None = None
    """The date of time 0, for random jobs or an order list without dates."""

    def _for(self, station: WorkingWeek) -> "Calendar":
        """A station's own keys replace the shop's, but its closed days are added."""
        own = {key: getattr(station, key) for key in ("shifts", "breaks", "time_zone")}
        changes = {key: value for key, value in own.items() if value is not None}
        return self.model_copy(update={**changes, "closed": self.closed + station.closed})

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

    def _ever_closes(self) -> bool:
        return bool(self.closed) or self._share_open() < 1

    def _described(self) -> str:
        """Words to follow "works"."""
        shifts, breaks = self._weekly()
        text = "round the clock" if _minutes_of(shifts).bit_count() == _WEEK else described(shifts)
        text += f" ({self.time_zone})" if self.time_zone else ""
        less = [f"the breaks {described(breaks)}"] if breaks else []
        less += [counted(len(set(self.closed)), "closed day")] if self.closed else []
        return f"{text}, less {' and '.join(less)}" if less else text


def _minutes_of(shifts: Iterable[Shift]) -> int:
    """A bit for each minute of the week."""
    bits = 0
    for day, start, end in shifts:
        bits |= ((1 << (end - start)) - 1) << (day * DAY + start)
    return (bits | bits >> _WEEK) & ((1 << _WEEK) - 1)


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
