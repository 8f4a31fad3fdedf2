"""Giving a snapshot a date, and what a shop file knows of its shifts and its estimates."""

from datetime import datetime
from typing import Any

from dispatcher import ClosedPeriod, InputError, LineSnapshot
from dispatcher._for_simulator import (
    SECONDS_IN,
    Shop,
    Station,
    known_unit,
    moment_in,
    name_key,
    shortened,
    suggest,
)
from dispatcher._model.timetable import closed_in
from shopfloor_sim._input.calendars import YEARS_AHEAD, Dates, Timetable

_NEVER: list[list[ClosedPeriod]] = [[]]


def dated(
    line: LineSnapshot, shop: Shop, now: datetime | str | None
) -> tuple[LineSnapshot, Shop, Dates]:
    """The snapshot with the shop's closed time added, and its errors where it has none of its own.

    The shop comes back with the snapshot's stations, and the errors that now hold.
    """
    stations = [_with_error(_in(shop, station.name), station) for station in line.stations]
    shop = _with_error(shop, line).model_copy(update={"stations": stations})
    dates, closed = _dates(shop, now), _NEVER * (len(stations) + 1)
    if timetable := Timetable.of(shop, dates.origin, None):
        dates, hours = timetable.dates, timetable.hours(YEARS_AHEAD)
        periods = {key: closed_in(own) for key, own in {id(own): own for own in hours}.items()}
        closed = [periods[id(own)] for own in hours]

    def changed(part: Any, in_shop: Any, more: list[ClosedPeriod]) -> Any:
        own = line.closed if part.closed is None else part.closed
        periods = [*(own or ()), *more] if timetable else part.closed
        update = {"closed": periods, "estimate_error": in_shop.estimate_error}
        return part.model_copy(update=update)

    *listed, whole = map(changed, [*line.stations, line], [*stations, shop], closed)
    return whole.model_copy(update={"stations": listed}), shop, dates


def _with_error(part: Any, other: Any) -> Any:
    error = other.estimate_error
    return part if error is None else part.model_copy(update={"estimate_error": error})


def _in(shop: Shop, name: str) -> Station:
    names = [station.name for station in shop.stations]
    alike = [at for at, other in enumerate(names) if name_key(other) == name_key(name)]
    if not alike:
        hint = suggest(name, map(shortened, names))
        raise InputError(
            f'The shop has no station "{shortened(name)}", as the snapshot has. {hint}'
        )
    return shop.stations[names.index(name) if name in names else alike[0]]


def _dates(shop: Shop, now: datetime | str | None) -> Dates:
    if now is None:
        if shop._calendars():
            raise InputError("A forecast with a calendar needs now: the date of the snapshot.")
        return Dates()
    if (unit := known_unit(shop.time_unit)) is None:
        raise InputError(
            f"Dates need the unit of the snapshot's times: {', '.join(SECONDS_IN)}. "
            "Give --time-unit, or a shop file with a time_unit."
        )
    try:
        return Dates(moment_in(now), unit)
    except ValueError as error:
        raise InputError(f"now {error}.") from None
