"""What one machine knows when it must choose. Every time is a duration from now."""

from collections.abc import Iterable, Iterator, Sequence, Sized
from typing import Annotated, Any, ClassVar

from pydantic import ConfigDict, Field, ValidationInfo, field_validator

from dispatcher._errors import Fault, Location, path_of
from dispatcher._model.base import Document, Model, list_in
from dispatcher._model.decision import Source
from dispatcher._model.fields import (
    Count,
    MachineCount,
    Name,
    SignedTime,
    SignedTimeOrZero,
    Time,
    TimeOrZero,
    null_means,
)
from dispatcher._model.job import Job, JobFacts, UpstreamJob
from dispatcher._model.limits import MAX_JOBS, MAX_STATIONS
from dispatcher._model.rounding import excess
from dispatcher._model.working_time import ClosedPeriods
from dispatcher._text import shortened, suggest, two_numbers

PAPER_EXAMPLE: dict[str, Any] = {
    "machine": "M3",
    "queue": [
        {"id": "1", "processing_time": 9, "next_processing_time": 2},
        {"id": "2", "processing_time": 5, "next_processing_time": 7},
        {"id": "3", "processing_time": 6, "next_processing_time": 1},
        {"id": "4", "processing_time": 12, "next_processing_time": 3},
    ],
    "downstream": {"workload": 10, "time_left": 7, "queue_length": 1, "buffer_limit": 2},
}


class Downstream(Model):
    """The next station."""

    workload: SignedTime = Field(
        description="How long it has work for (W): time_left, plus the processing times of the "
        "jobs in queue_length that are not on hold, divided by parallel_machines."
    )
    time_left: SignedTime = Field(
        description="Time left on its job in process (τ), setup included; 0 if it is idle or "
        "blocked. Of several machines, take the one that comes free first."
    )
    queue_length: Count = Field(
        description="Jobs waiting there or in transit to it, without those on its machines."
    )
    buffer_limit: Count | None = Field(description="Places in front of it (L); null for no limit.")
    parallel_machines: MachineCount = Field(default=1, description="Identical machines there.")
    transport_time: TimeOrZero = Field(default=0.0, description="Time to get there from here.")
    down_for: SignedTimeOrZero = Field(
        default=0.0, description="If that machine is down, the expected time until it is repaired."
    )
    closed: ClosedPeriods | None = Field(
        default=None, description="When it is closed, if that differs from this machine."
    )

    @field_validator("time_left")
    @classmethod
    def _within_workload(cls, time_left: float, info: ValidationInfo) -> float:
        workload = info.data.get("workload", time_left)
        if time_left > 0 and excess(time_left, max(workload, 0)):
            texts = two_numbers(time_left, workload)
            raise ValueError("({}) is above workload ({}), which includes it".format(*texts))
        return time_left


def is_full(downstream: Downstream | None) -> bool:
    """Whether the buffer there has no place left. Real buffers get overfilled, too."""
    if downstream is None or downstream.buffer_limit is None:
        return False
    return downstream.queue_length >= downstream.buffer_limit


_Jobs = Annotated[list[Job], Field(max_length=MAX_JOBS)]
_UpstreamJobs = Annotated[list[UpstreamJob], Field(max_length=MAX_JOBS)]

_JOB_LISTS: dict[str, type[Job]] = {
    "queue": Job,
    "blocked_upstream": Job,
    "in_process_upstream": UpstreamJob,
}

RawJobs = tuple[Location, type[JobFacts], Sequence[Any]]
"""A list in data that has not been checked yet: its place, its kind of job, and its entries."""


def _finish_schema(schema: dict[str, Any]) -> None:
    schema["examples"] = [PAPER_EXAMPLE]
    schema["required"].remove("downstream")
    schema["if"] = {"properties": {"next_stations": {"type": "null"}}}
    schema["then"] = {"required": ["downstream"]}


class Snapshot(Document):
    """One machine's view at the moment it comes free. Use one time unit throughout."""

    model_config = ConfigDict(json_schema_extra=_finish_schema)
    _HAS_NULL: ClassVar[bool] = True

    machine: Name | None = Field(default=None, description="A label, returned in the decision.")
    queue: _Jobs = Field(description="The waiting jobs, oldest first.")
    blocked_upstream: Annotated[_Jobs, null_means(list, _Jobs)] = Field(
        default_factory=list,
        description="Finished jobs still on the machines before, which can be started at once.",
    )
    in_process_upstream: Annotated[_UpstreamJobs, null_means(list, _UpstreamJobs)] = Field(
        default_factory=list, description="Jobs on their way here."
    )
    downstream: Downstream | None = Field(
        description="The next station, or null if this is the last machine. It is required, unless "
        "there are next_stations."
    )
    expedite_after: Time | None = Field(
        default=None, description="A job that has waited this long goes ahead of the rule."
    )
    next_stations: dict[Name, Downstream] | None = Field(
        default=None,
        max_length=MAX_STATIONS,
        description="In place of downstream, if the jobs go different ways: each station that a "
        "job names as its next_station.",
    )
    closed: ClosedPeriods | None = Field(default=None, description="When this machine is closed.")

    def _downstream_of(self, job: Job) -> Downstream | None:
        if self.next_stations is None:
            return self.downstream
        return None if job.next_station is None else self.next_stations[job.next_station]

    def _seen_by(self, job: Job) -> "Snapshot":
        """With the job's own next station as ``downstream``."""
        if self.next_stations is None:
            return self
        return self.model_copy(update={"downstream": self._downstream_of(job)})

    def _located_jobs(self) -> Iterator[tuple[Location, Job]]:
        for field in _JOB_LISTS:
            for index, job in enumerate(getattr(self, field)):
                yield (field, index), job

    def _source_of(self, job: Job) -> Source:
        for blocked in self.blocked_upstream:
            if blocked is job:
                return "blocked_upstream"
        return "queue"

    @classmethod
    def _job_lists(cls, data: Any) -> list[RawJobs]:
        return [((field,), model, list_in(data, field)) for field, model in _JOB_LISTS.items()]

    @classmethod
    def _oversize(cls, data: Any) -> Fault | None:
        return too_many_jobs([list_in(data, field) for field in _JOB_LISTS])

    @classmethod
    def _completed(cls, data: Any) -> Any:
        if isinstance(data, dict) and data.get("next_stations") is not None:
            return {"downstream": None, **data}
        return data

    @classmethod
    def _other_kind(cls, data: Any) -> Fault | None:
        if is_line(data):
            return Fault(("stations",), "belongs to a snapshot of the whole shop: use LineSnapshot")
        return None

    def _contradictions(self) -> Iterable[Fault]:
        jobs = (*self.queue, *self.blocked_upstream, *self.in_process_upstream)
        ids = {str(job.id) for job in jobs if job.next_station is None}
        if len(ids) == len(jobs) and self.next_stations is None:
            return  # The usual case, without the cost of finding each job's place.
        yield from repeated_ids(self._located_jobs())
        ahead = self.next_stations
        if ahead is not None and self.downstream not in (None, *ahead.values()):
            yield Fault(
                ("downstream",), "cannot be given together with next_stations. Leave it out"
            )
        for location, job in self._located_jobs():
            yield from self._next_station_faults(job, location)

    def _next_station_faults(self, job: Job, location: Location) -> Iterator[Fault]:
        at, name = (*location, "next_station"), job.next_station
        if name is not None and name not in (self.next_stations or ()):
            known = list(map(shortened, self.next_stations or ()))
            hint = suggest(name, known) if known else "Describe that station there."
            yield Fault(at, f'"{shortened(name)}" is not in next_stations. {hint}')
        elif name is None and self.next_stations is not None and job.next_processing_time:
            yield Fault(at, "is required with next_processing_time. Without it, the job leaves")


def is_line(data: Any) -> bool:
    """Whether the document is meant as a snapshot of the whole shop."""
    return isinstance(data, dict) and "stations" in data


def too_many_jobs(lists: Iterable[Sized]) -> Fault | None:
    """The fault, if these lists hold more jobs than one snapshot may."""
    count = sum(map(len, lists))
    if count <= MAX_JOBS:
        return None
    return Fault((), f"holds {count:,} jobs, more than the limit of {MAX_JOBS:,}")


def repeated_ids(jobs: Iterable[tuple[Location, JobFacts]]) -> Iterator[Fault]:
    """A fault for each job that has the id of an earlier one."""
    seen: dict[str, Location] = {}
    for location, job in jobs:
        first = seen.setdefault(str(job.id), location)
        if first is not location:
            yield Fault((*location, "id"), f"is already used at {path_of(first)}")
