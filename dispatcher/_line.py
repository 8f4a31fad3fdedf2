"""A snapshot of the whole line. Every time is a duration from now."""

from collections.abc import Iterable, Iterator
from typing import Annotated, Any

from pydantic import ConfigDict, Field

from dispatcher._errors import Fault, InputError, Location, suggest
from dispatcher._fields import Name, SignedTime, SignedTimeOrZero, Time, null_means
from dispatcher._layout import Arrivals, StationLayout, layout_faults, setup_faults
from dispatcher._limits import MAX_JOBS, MAX_PARALLEL_MACHINES, MAX_STATIONS
from dispatcher._model import Document, Model, list_in
from dispatcher._snapshot import JobFacts, Snapshot, repeated_ids, too_many_jobs
from dispatcher._text import shortened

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
                {"id": "C", "processing_times": [9, 2]},
                {"id": "D", "processing_times": [5, 7]},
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


class LineJob(JobFacts):
    """A job somewhere on the line."""

    processing_times: list[Time] = Field(
        max_length=MAX_STATIONS,
        fail_fast=True,
        description="Its time on each station where it has yet to start, in line order.",
    )


class JobInTransit(LineJob):
    """A job on its way to a station, where it already holds a place."""

    arrives_in: SignedTime = Field(description="Time until it is there.")


class JobInProcess(LineJob):
    """A job that a machine is working on."""

    time_left: SignedTime = Field(description="Setup and processing that it still needs here.")
    down_for: SignedTimeOrZero = Field(
        default=0.0, description="If its machine is down, the expected time until it is repaired."
    )


class FreeMachine(Model):
    """A machine that holds no job."""

    family: Name | None = Field(default=None, description="The family that it is set up for.")
    down_for: SignedTimeOrZero = Field(
        default=0.0, description="If it is down, the expected time until it is repaired."
    )


_Queue = Annotated[list[LineJob], Field(max_length=MAX_JOBS)]
_InTransit = Annotated[list[JobInTransit], Field(max_length=MAX_JOBS)]
_InProcess = Annotated[list[JobInProcess], Field(max_length=MAX_PARALLEL_MACHINES)]
_Blocked = Annotated[list[LineJob], Field(max_length=MAX_PARALLEL_MACHINES)]
_Free = Annotated[list[FreeMachine], Field(max_length=MAX_PARALLEL_MACHINES)]

_JOB_LISTS = ("queue", "in_transit", "in_process", "blocked")


class LineStation(StationLayout):
    """A station, and the jobs at it."""

    queue: Annotated[_Queue, null_means(list, _Queue)] = Field(
        default_factory=list, description="The waiting jobs, oldest first."
    )
    in_transit: Annotated[_InTransit, null_means(list, _InTransit)] = Field(
        default_factory=list, description="Jobs on their way here."
    )
    in_process: Annotated[_InProcess, null_means(list, _InProcess)] = Field(
        default_factory=list, description="Jobs that its machines are working on."
    )
    blocked: Annotated[_Blocked, null_means(list, _Blocked)] = Field(
        default_factory=list, description="Finished jobs still on its machines, oldest first."
    )
    free_machines: Annotated[_Free, null_means(list, _Free)] = Field(
        default_factory=list,
        description="Its machines without a job, longest idle first. Any that are left out are "
        "in working order and need no setup. The first that is not down is the one that chooses.",
    )

    def _all_free_machines(self) -> list[FreeMachine]:
        listed = len(self.in_process) + len(self.blocked) + len(self.free_machines)
        return self.free_machines + [FreeMachine()] * (self.parallel_machines - listed)


class LineSnapshot(Document):
    """The state of a whole line. Use one time unit throughout."""

    model_config = ConfigDict(json_schema_extra={"examples": [LINE_EXAMPLE]})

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

    def local_snapshot(self, station: str | None = None) -> Snapshot:
        """The view from the station of this name; by default, the one that must choose."""
        from dispatcher._local_view import local_view  # which needs the classes above

        return local_view(self, self._index_of(station))

    def _index_of(self, station: str | None = None) -> int:
        name = self.station if station is None else station
        names = [entry.name for entry in self.stations]
        if name not in names:
            raise InputError([self._station_fault(name, "station ")])
        return names.index(name)

    def _station_fault(self, name: str | None, subject: str = "") -> Fault:
        if name is None:
            return Fault(("station",), f"{subject}is required: name the one that must choose")
        hint = suggest(name, (shortened(entry.name) for entry in self.stations))
        return Fault(("station",), f'{subject}"{shortened(name)}" is not on the line. {hint}')

    def _located_jobs(self) -> Iterator[tuple[Location, LineJob]]:
        for index, station in enumerate(self.stations):
            for field in _JOB_LISTS:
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
    def _oversize(cls, data: Any) -> Fault | None:
        stations = list_in(data, "stations")[:MAX_STATIONS]
        return too_many_jobs(list_in(entry, field) for entry in stations for field in _JOB_LISTS)

    def _contradictions(self) -> Iterable[Fault]:
        yield from repeated_ids(self._located_jobs())
        yield from layout_faults(self.stations, self.arrivals)
        yield from setup_faults(self.stations, self._families())
        if self.station is not None and all(self.station != s.name for s in self.stations):
            yield self._station_fault(self.station)
        for index, station in enumerate(self.stations):
            yield from _station_faults(station, ("stations", index), len(self.stations) - index)


def _station_faults(station: LineStation, location: Location, ahead: int) -> Iterator[Fault]:
    listed = len(station.in_process) + len(station.blocked) + len(station.free_machines)
    if listed > station.parallel_machines:
        yield Fault(
            (*location, "parallel_machines"),
            f"is {station.parallel_machines}, but in_process, blocked and free_machines "
            f"list {listed} machines",
        )
    for field, count, which in (
        ("queue", ahead, "this station and each later one"),
        ("in_transit", ahead, "this station and each later one"),
        ("in_process", ahead - 1, "each later station"),
        ("blocked", ahead - 1, "each later station"),
    ):
        for place, job in enumerate(getattr(station, field)):
            if len(job.processing_times) != count:
                yield Fault(
                    (*location, field, place, "processing_times"),
                    f"has {len(job.processing_times)} times and needs {count}: one for {which}",
                )
