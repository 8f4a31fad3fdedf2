"""The stations that a table's work is at: those of the shop file, and any that it lacks."""

from datetime import datetime
from functools import cache
from typing import Any

from dispatcher._errors import InputError
from dispatcher._model.calendar import Calendar
from dispatcher._model.limits import MAX_CLOSED_PERIODS, MAX_STATIONS
from dispatcher._model.shop import Shop, Station
from dispatcher._model.timetable import closed_in, hours_in, seconds_of
from dispatcher._model.units import SECONDS_IN
from dispatcher._model.working_time import ALWAYS_OPEN, Hours, Stretch, working_time
from dispatcher._reading.tables.open_work.jobs import TableJob
from dispatcher._text import name_key

_LAYOUT = {"buffer_limit", "parallel_machines", "transport_time", "setup_time", "estimate_error"}
_LEAST_AHEAD, _MOST_YEARS_AHEAD = 28 * SECONDS_IN["d"], 2


class Plant:
    """``calendar`` is the shop's, and every time counts from ``now`` in ``unit``."""

    def __init__(self, shop: Shop | None, calendar: Calendar, now: datetime, unit: str) -> None:
        self._calendar, self._now, self._unit = calendar, now, unit
        self.estimate_error = shop.estimate_error if shop else None
        self.stations = {station.name: station for station in (shop.stations if shop else ())}
        self.in_the_shop_file = {*self.stations}
        self._names = {name_key(name): name for name in reversed(self.stations)}
        products = shop.products if shop else []
        self._of_products = {name_key(each.name): each.family or each.name for each in products}
        tables = (s.setup_time for s in self.stations.values() if isinstance(s.setup_time, dict))
        named = (name for table in tables for old, row in table.items() for name in (old, *row))
        self._families = {name_key(name): name for name in named}
        self.hours, self._hours_of = cache(self._hours_at), cache(self._hours_under)

    def _name_of(self, written: str) -> str:
        """The shop file's spelling, or else the table's first."""
        if written in self.in_the_shop_file:
            return written
        return self._names.setdefault(name_key(written), written)

    def take_in(self, jobs: list[TableJob]) -> list[TableJob]:
        """Add the stations that they visit, and return them in the shop file's words."""
        visited = dict.fromkeys(row.station for job in jobs for row in job.operations)
        names = {written: self._name_of(written) for written in visited}
        new = [name for name in names.values() if name and name not in self.stations]
        self.stations |= {name: Station(name=name) for name in new}
        if len(self.stations) > MAX_STATIONS:
            raise InputError(f"There are more than {MAX_STATIONS} stations, which is the limit.")

        def in_its_words(job: TableJob) -> TableJob:
            rows = job.operations
            if any(names[row.station] != row.station for row in rows):
                rows = [row._replace(station=names[row.station]) for row in rows]
            family = job.family or self._of_products.get(name_key(job.product or ""))
            family = family and self._families.get(name_key(family), family)
            return job._replace(operations=rows, family=family)

        return [*map(in_its_words, jobs)]

    def is_sure_of(self, station: str, family: str | None) -> bool:
        """Whether its setup table, if it has one, gives every change to and from this family."""
        table = self.stations[station].setup_time
        if not isinstance(table, dict) or family is None:
            return True
        others = {name for old, row in table.items() for name in (old, *row)} - {family}
        own = table.get(family)
        return own is not None and all(o in own and family in table.get(o, ()) for o in others)

    def layout(self, name: str) -> dict[str, Any]:
        return {"name": name, **self.stations[name].model_dump(include=_LAYOUT)}

    def worked(self, station: str, start: float, end: float) -> float:
        hours = self.hours(station)
        return end - start if hours is ALWAYS_OPEN else working_time(hours, start, end)

    def closed(self, first: float, last: float, work: float) -> list[Any]:
        """The closed periods of each station, and last the shop's. ``None`` stands for the shop's.

        They cover the time from ``first`` to ``last``, and enough to do ``work`` twice over.
        """
        calendars = [*map(self._calendar._for, self.stations.values()), self._calendar]
        share, seconds = min(each._share_open() for each in {*calendars}), SECONDS_IN[self._unit]
        last = max(last, 2 * work / share) + _LEAST_AHEAD / seconds

        @cache
        def periods(calendar: Calendar) -> list[Any]:
            found = closed_in(self._hours_of(calendar))
            past = [each for each in found if first < each.ends_in <= 0][-MAX_CLOSED_PERIODS // 2 :]
            ahead = [each for each in found if each.ends_in > 0 and each.starts_in < last]
            return [*past, *ahead][:MAX_CLOSED_PERIODS]

        own = [None if each == self._calendar else periods(each) for each in calendars[:-1]]
        return [*own, periods(self._calendar) or None]

    def _hours_at(self, name: str) -> Hours:
        return self._hours_of(self._calendar._for(self.stations.get(name) or Station(name="?")))

    def _hours_under(self, calendar: Calendar) -> Hours:
        if not calendar._ever_closes():
            return ALWAYS_OPEN
        zero, zone = seconds_of(self._now), self._now.tzinfo
        table = hours_in(calendar, zero, zone, self._unit, _MOST_YEARS_AHEAD)
        return [Stretch(*row) for row in table.tolist()]
