"""A station in a snapshot of the whole line, with its jobs and machines."""

from collections.abc import Iterator
from typing import Annotated

from pydantic import Field

from dispatcher._errors import Fault, Location
from dispatcher._model.base import Model
from dispatcher._model.fields import Name, SignedTimeOrZero, null_means
from dispatcher._model.job import JobInProcess, JobInTransit, LineJob
from dispatcher._model.layout import StationLayout
from dispatcher._model.limits import MAX_JOBS, MAX_PARALLEL_MACHINES
from dispatcher._text import counted


class FreeMachine(Model):
    """A machine that holds no job."""

    family: Name | None = Field(default=None, description="The family that it is set up for.")
    down_for: SignedTimeOrZero = Field(
        default=0.0, description="If it is down, the expected time until it is repaired."
    )


_LEFT_OUT = FreeMachine()

JOB_LISTS: dict[str, type[LineJob]] = {
    "queue": LineJob,
    "in_transit": JobInTransit,
    "in_process": JobInProcess,
    "blocked": LineJob,
}
_ON_A_MACHINE = ("in_process", "blocked")

_Queue = Annotated[list[LineJob], Field(max_length=MAX_JOBS)]
_InTransit = Annotated[list[JobInTransit], Field(max_length=MAX_JOBS)]
_InProcess = Annotated[list[JobInProcess], Field(max_length=MAX_PARALLEL_MACHINES)]
_Blocked = Annotated[list[LineJob], Field(max_length=MAX_PARALLEL_MACHINES)]
_Free = Annotated[list[FreeMachine], Field(max_length=MAX_PARALLEL_MACHINES)]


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

    def _machines_listed(self) -> int:
        return len(self.in_process) + len(self.blocked) + len(self.free_machines)

    def _all_free_machines(self) -> list[FreeMachine]:
        left_out = self.parallel_machines - self._machines_listed()
        return self.free_machines + [_LEFT_OUT] * left_out


def station_faults(station: LineStation, location: Location, ahead: int) -> Iterator[Fault]:
    """Lists of the wrong length. ``ahead`` counts this station and the later ones."""
    listed = station._machines_listed()
    if listed > station.parallel_machines:
        yield Fault(
            (*location, "parallel_machines"),
            f"is {station.parallel_machines}, but in_process, blocked and free_machines "
            f"list {listed} machines",
        )
    for field in JOB_LISTS:
        count = times_wanted(field, ahead)
        for place, job in enumerate(getattr(station, field)):
            if len(job.processing_times) != count:
                problem = times_problem(job, field, count)
                yield Fault((*location, field, place, "processing_times"), problem)


def times_wanted(field: str, ahead: int) -> int:
    """How many processing times a job in this list of a station has."""
    return ahead - 1 if field in _ON_A_MACHINE else ahead


def times_problem(job: LineJob, field: str, count: int) -> str:
    """Words to follow "processing_times", for a job that should have ``count`` of them."""
    which = "each later station" if field in _ON_A_MACHINE else "this station and each later one"
    return f"has {counted(len(job.processing_times), 'time')} and needs {count}: one for {which}"
