"""A snapshot of the whole shop. Every time is a duration from now."""

from collections.abc import Iterable, Iterator
from functools import cache
from typing import Annotated, Any, ClassVar

from pydantic import ConfigDict, Discriminator, Field, Tag

from dispatcher._errors import Fault, InputError, Location
from dispatcher._model.base import Document, list_in
from dispatcher._model.fields import EstimateError, JobId, Name, Time
from dispatcher._model.floor import Floor
from dispatcher._model.job import LineJob
from dispatcher._model.limits import MAX_STATIONS
from dispatcher._model.products import Demand, Products
from dispatcher._model.route import alternatives_of
from dispatcher._model.snapshot import RawJobs, Snapshot, repeated_ids, too_many_jobs
from dispatcher._model.station import (
    JOB_LISTS,
    ON_A_MACHINE,
    Arrivals,
    LineStation,
    job_faults,
    line_faults,
    machine_faults,
    route_faults,
    setup_faults,
)
from dispatcher._model.working_time import ClosedPeriods
from dispatcher._text import shortened, suggest

_IdOrJob = Annotated[
    Annotated[JobId, Tag("by id")] | Annotated[LineJob, Tag("in full")],
    Discriminator(lambda value: "in full" if isinstance(value, dict | LineJob) else "by id"),
]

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
    """The state of a whole shop: a line, or jobs with routes. Use one time unit throughout."""

    model_config = ConfigDict(json_schema_extra={"examples": [LINE_EXAMPLE]})
    _HAS_NULL: ClassVar[bool] = True

    station: Name | None = Field(
        default=None, description="The name of the station that must choose. A decision needs it."
    )
    stations: list[LineStation] = Field(
        min_length=1,
        max_length=MAX_STATIONS,
        description="A job with processing_times visits them in this order.",
    )
    arrivals: Arrivals | None = Field(
        default=None, description="What to expect of future jobs, for rules that look that far."
    )
    expedite_after: Time | None = Field(
        default=None, description="A job that has waited this long goes ahead of the rule."
    )
    products: Products = Field(default_factory=list, description="The routes of future jobs.")
    job: _IdOrJob | None = Field(
        default=None,
        description="The job that a station must be chosen for: the id of one in the snapshot, or "
        "a new order with its route. Only that choice reads it.",
    )
    closed: ClosedPeriods | None = Field(
        default=None, description="When the shop is closed. No future job arrives then."
    )
    estimate_error: EstimateError | None = Field(
        default=None,
        description="How far true processing times stray from these planned ones, as a "
        "coefficient of variation such as 0.3. A forecast samples the true times.",
    )

    def local_snapshot(self, station: str | int | None = None) -> Snapshot:
        """The view from the station of this name; by default, the one that must choose."""
        return self._floor().local_view(self._index_of(station), self.expedite_after)

    def _floor(self) -> Floor:
        return Floor(self.stations, self._has_routes(), self.closed)

    def _demand(self) -> Demand:
        return Demand(self.stations, self.arrivals, self.products)

    def _has_routes(self) -> bool:
        """Whether it holds anything that a line does not have."""
        for station in map(vars, self.stations):  # a model's attributes are slower
            jobs = (job.__dict__ for field in JOB_LISTS for job in station[field])
            if station["reserved_machines"] or any(
                job["route"] is not None or job["outside"] or job["blocked_for"] for job in jobs
            ):
                return True
        return self._demand().has_routes()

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
            *self._demand().families(),
            *(job.family for _, job in self._located_jobs()),
            *(machine.family for machine in free),
        ]
        return [family for family in dict.fromkeys(named) if family is not None]

    def _families_at(self, at: int) -> list[str]:
        """In a shop with routes: those that this station's machines are or may be set up for."""
        station = self.stations[at]
        named = [
            *self._demand().families(at),
            *(job.family for place, job in self._located_jobs() if self._meets(job, place, at)),
            *(machine.family for machine in station.free_machines),
        ]
        return [family for family in dict.fromkeys(named) if family is not None]

    def _meets(self, job: LineJob, location: Location, at: int) -> bool:
        """Whether the job is on a machine of this station, or may yet come to it."""
        _, index, field, _ = location
        if job.route is None:
            return int(index) <= at
        entries = (entry for step in job.route for entry in alternatives_of(step))
        is_there = index == at and field in ON_A_MACHINE
        return is_there or any(entry.station == self.stations[at].name for entry in entries)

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
        jobs, has_routes = list(self._located_jobs()), self._has_routes()
        yield from repeated_ids(jobs)
        yield from (of_the_shop := list(self._demand().faults()))
        if not has_routes and (jobs or self.arrivals):
            yield from line_faults(self.stations)
        on_the_line = cache(self._families)
        families_at = self._families_at if has_routes else lambda _: on_the_line()
        if not of_the_shop and (gaps := list(setup_faults(self.stations, families_at))):
            yield from gaps
            yield from self._machines_with_unknown_family()
        names = [station.name for station in self.stations]
        if self.station is not None and self.station not in names:
            yield self._no_such_station(self.station)
        for index, station in enumerate(self.stations):
            yield from machine_faults(station, ("stations", index))
        known = dict.fromkeys(names)
        for location, job in jobs:
            yield from job_faults(job, location, names, known)
        if isinstance(self.job, LineJob):
            yield from route_faults(self.job, ("job",), known, is_waiting=True)
