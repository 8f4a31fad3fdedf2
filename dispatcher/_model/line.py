"""A snapshot of the whole line. Every time is a duration from now."""

from collections.abc import Iterable, Iterator
from typing import Any, ClassVar

from pydantic import ConfigDict, Field

from dispatcher._errors import Fault, InputError, Location
from dispatcher._model.base import Document, list_in
from dispatcher._model.fields import Name, Time
from dispatcher._model.job import LineJob
from dispatcher._model.limits import MAX_STATIONS
from dispatcher._model.snapshot import RawJobs, Snapshot, repeated_ids, too_many_jobs
from dispatcher._model.station import (
    JOB_LISTS,
    Arrivals,
    LineStation,
    layout_faults,
    setup_faults,
    station_faults,
)
from dispatcher._model.view import local_view
from dispatcher._text import shortened, suggest

LINE_EXAMPLE: dict[str, Any] = {
    "station": "Mill",
    "stations": [
        {
            "name": "Saw",
            "buffer_limit": 1,
            "in_process": [{"id": "E", "time_left": 4, "processing_times": [3, 8]}],
        },
        {
            "name": "Mill",
            "buffer_limit": 2,
            "queue": [
                {"id": "C", "processing_times": [9, 2], "due_in": 14},
                {"id": "D", "processing_times": [5, 7], "due_in": 40},
            ],
        },
        {
            "name": "Paint",
            "buffer_limit": 2,
            "queue": [{"id": "B", "processing_times": [3]}],
            "in_process": [{"id": "A", "time_left": 4, "processing_times": []}],
        },
    ],
}


class LineSnapshot(Document):
    """The state of a whole line. Use one time unit throughout."""

    model_config = ConfigDict(json_schema_extra={"examples": [LINE_EXAMPLE]})
    _HAS_NULL: ClassVar[bool] = True

    station: Name | None = Field(
        default=None, description="The name of the station that must choose. A decision needs it."
    )
    stations: list[LineStation] = Field(
        min_length=1, max_length=MAX_STATIONS, description="In the order that jobs visit them."
    )
    arrivals: Arrivals | None = Field(
        default=None, description="What to expect of future jobs, for rules that look that far."
    )
    expedite_after: Time | None = Field(
        default=None, description="A job that has waited this long goes ahead of the rule."
    )

    def local_snapshot(self, station: str | int | None = None) -> Snapshot:
        """The view from the station of this name; by default, the one that must choose."""
        return local_view(self.stations, self._index_of(station), self.expedite_after)

    def _index_of(self, station: str | int | None = None) -> int:
        name = self.station if station is None else str(station)
        names = [entry.name for entry in self.stations]
        if name not in names:
            raise InputError([self._no_such_station(name, "station ")])
        return names.index(name)

    def _no_such_station(self, name: str | None, subject: str = "") -> Fault:
        if name is None:
            return Fault(("station",), f"{subject}is required: name the one that must choose")
        hint = suggest(name, (shortened(entry.name) for entry in self.stations))
        return Fault(("station",), f'{subject}"{shortened(name)}" is not on the line. {hint}')

    def _located_jobs(self) -> Iterator[tuple[Location, LineJob]]:
        for index, station in enumerate(self.stations):
            for field in JOB_LISTS:
                for place, job in enumerate(getattr(station, field)):
                    yield ("stations", index, field, place), job

    def _families(self) -> list[str]:
        """Every family that is named, but for those only in a setup table."""
        free = (machine for station in self.stations for machine in station.free_machines)
        named = [
            *(self.arrivals.families if self.arrivals else ()),
            *(job.family for _, job in self._located_jobs()),
            *(machine.family for machine in free),
        ]
        return [family for family in dict.fromkeys(named) if family is not None]

    @classmethod
    def _job_lists(cls, data: Any) -> list[RawJobs]:
        return [
            (("stations", index, field), model, list_in(station, field))
            for index, station in enumerate(list_in(data, "stations")[:MAX_STATIONS])
            for field, model in JOB_LISTS.items()
        ]

    @classmethod
    def _oversize(cls, data: Any) -> Fault | None:
        stations = list_in(data, "stations")[:MAX_STATIONS]
        return too_many_jobs(list_in(entry, field) for entry in stations for field in JOB_LISTS)

    def _machines_with_unknown_family(self) -> Iterator[Fault]:
        """The likely cause of a gap in a setup table."""
        tables = [s.setup_time for s in self.stations if isinstance(s.setup_time, dict)]
        known = {name for table in tables for old, row in table.items() for name in (old, *row)}
        for index, station in enumerate(self.stations):
            for place, machine in enumerate(station.free_machines):
                if machine.family is not None and machine.family not in known:
                    location = ("stations", index, "free_machines", place, "family")
                    yield Fault(
                        location, f'is "{shortened(machine.family)}", which no setup table names'
                    )

    def _contradictions(self) -> Iterable[Fault]:
        yield from repeated_ids(self._located_jobs())
        yield from layout_faults(self.stations, self.arrivals)
        if gaps := list(setup_faults(self.stations, self._families())):
            yield from gaps
            yield from self._machines_with_unknown_family()
        if self.station is not None and all(self.station != s.name for s in self.stations):
            yield self._no_such_station(self.station)
        for index, station in enumerate(self.stations):
            yield from station_faults(station, ("stations", index), len(self.stations) - index)
