"""A station: how it is built and fed, as a shop file says too, and what is at it in a snapshot."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Sequence
from functools import partial
from typing import Annotated, Any

from pydantic import Discriminator, Field, Tag, field_validator

from dispatcher._errors import Fault, Location
from dispatcher._model.base import Model
from dispatcher._model.compilable import compilable
from dispatcher._model.distributions import Distribution
from dispatcher._model.fields import (
    Count,
    EstimateError,
    MachineCount,
    Name,
    PositiveTime,
    SignedTimeOrZero,
    Time,
    TimeOrZero,
    null_means,
)
from dispatcher._model.job import JobInProcess, JobInTransit, LineJob
from dispatcher._model.limits import MAX_JOBS, MAX_PARALLEL_MACHINES
from dispatcher._model.route import alternatives_of, step_faults
from dispatcher._model.working_time import ClosedPeriods
from dispatcher._text import counted, shortened

_SetupTime = Annotated[
    Annotated[Time, Tag("figure")] | Annotated[dict[Name, dict[Name, Time]], Tag("table")],
    Discriminator(lambda value: "table" if isinstance(value, dict) else "figure"),
]
_Shares = dict[Name, PositiveTime]


class Arrivals(Model):
    """Jobs that come at random."""

    interval: Distribution = Field(description="The time between two arrivals.")
    families: Annotated[_Shares, null_means(dict, _Shares)] = Field(
        default_factory=dict, description="Each family's share of the arrivals, as any weights."
    )
    due_factor: PositiveTime | None = Field(
        default=None, description="A job is due this many times its total work after it arrives."
    )
    operations: Distribution | None = Field(
        default=None, description="Each job visits this many stations, in a random order."
    )

    @field_validator("interval")
    @classmethod
    def _takes_time(cls, interval: Any) -> Any:
        if interval.average() <= 0:
            raise ValueError("must have a mean above 0")
        return interval


class StationLayout(Model):
    """What stays the same at a station from one moment to the next."""

    name: Name
    buffer_limit: Count | None = Field(description="Places in front of it; null for no limit.")
    parallel_machines: MachineCount = Field(default=1, description="Identical machines in it.")
    transport_time: TimeOrZero = Field(
        default=0.0, description="Time to get here from another station."
    )
    setup_time: Annotated[_SetupTime, null_means(float, _SetupTime)] = Field(
        default=0.0,
        description="For a change of family: one figure, or a table {from: {to: time}}.",
    )
    processing_time: Distribution | None = Field(
        default=None, description="The processing times here of jobs that have yet to arrive."
    )
    estimate_error: EstimateError | None = Field(
        default=None, description="In place of the shop's, for this station."
    )

    def _setups_after(self, before: str | None) -> Callable[[str | None], float]:
        """Gives the setup for a job of any family, on a machine that is set up for ``before``."""
        if before is None or not isinstance(self.setup_time, dict):
            return partial(setup_between, self.setup_time, {}, before)
        # Only the change from a family to itself may be left out.
        row = defaultdict(float, self.setup_time.get(before, {}))
        return partial(setup_between, 0.0, {before: row}, before)


@compilable
def setup_between(figure: Any, table: Any, before: Any, after: Any) -> float:
    """By the table, or by the one figure if that is empty. No family is ``None``, or 0 if numbered.

    A machine that is set up for nothing yet, or a job of no family, needs no setup.
    """
    if not before or not after:
        return 0.0
    if len(table):
        return float(table[before][after])
    return 0.0 if before == after else float(figure)


def repeated_names(entries: Sequence[Any], field: str, noun: str) -> Iterator[Fault]:
    names: set[str] = set()
    for index, entry in enumerate(entries):
        if entry.name in names:
            yield Fault((field, index, "name"), f"is used by an earlier {noun} too")
        names.add(entry.name)


def line_faults(stations: Sequence[StationLayout]) -> Iterator[Fault]:
    """What is wrong with these stations if every job visits them in turn."""
    if stations[0].transport_time:
        yield Fault(("stations", 0, "transport_time"), "must be 0: no station comes before it")


def setup_faults(
    stations: Sequence[StationLayout], families_at: Callable[[int], Collection[str]]
) -> Iterator[Fault]:
    """A table that leaves out a change between two families that come there: 0 would be a guess."""
    for index, station in enumerate(stations):
        table = station.setup_time
        if isinstance(table, dict):
            families = families_at(index)
            changes = ((old, new) for old in families for new in families if old != new)
            gap = next(((old, new) for old, new in changes if new not in table.get(old, ())), None)
            if gap:
                message = 'has no time from family "{}" to "{}"'.format(*map(shortened, gap))
                yield Fault(("stations", index, "setup_time"), message)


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
ON_A_MACHINE = ("in_process", "blocked")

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
    reserved_machines: Annotated[Count, null_means(int, Count)] = Field(
        default=0,
        description="Free machines that are kept for jobs with a place in the buffer, as after a "
        "jam. A job that is blocked or outside may not take such a machine.",
    )
    closed: ClosedPeriods | None = Field(
        default=None, description="When it is closed, in place of the shop's closed periods."
    )

    def _machines_listed(self) -> int:
        return len(self.in_process) + len(self.blocked) + len(self.free_machines)

    def _all_free_machines(self) -> list[FreeMachine]:
        left_out = self.parallel_machines - self._machines_listed()
        return self.free_machines + [_LEFT_OUT] * left_out


def machine_faults(station: LineStation, location: Location) -> Iterator[Fault]:
    listed = station._machines_listed()
    if listed > station.parallel_machines:
        yield Fault(
            (*location, "parallel_machines"),
            f"is {station.parallel_machines}, but in_process, blocked and free_machines "
            f"list {listed} machines",
        )


def times_wanted(field: str, ahead: int) -> int:
    """How many processing times a job in this list has. ``ahead`` counts its station too."""
    return ahead - 1 if field in ON_A_MACHINE else ahead


def job_faults(
    job: LineJob, location: Location, names: Sequence[str], known: Collection[str]
) -> Iterator[Fault]:
    """Where a job does not fit the place that it stands in. ``known`` has the same ``names``."""
    _, index, field, _ = location
    assert isinstance(index, int) and isinstance(field, str)
    if job.outside and field != "queue":
        yield Fault((*location, "outside"), "is only for a job in a queue")
    if job.blocked_for and field != "blocked":
        yield Fault((*location, "blocked_for"), "is only for a blocked job")
    times, count = job.processing_times, times_wanted(field, len(names) - index)
    if faults := list(route_faults(job, location, known, field not in ON_A_MACHINE)):
        yield from faults
    elif times is not None and len(times) != count:
        which = "each later station" if field in ON_A_MACHINE else "this station and each later one"
        problem = f"has {counted(len(times), 'time')} and needs {count}: one for {which}"
        yield Fault((*location, "processing_times"), problem)
    elif job.route and field not in ON_A_MACHINE:
        begins = [entry.station for entry in alternatives_of(job.route[0])]
        if names[index] not in begins:
            there, here = '" or "'.join(map(shortened, begins)), shortened(names[index])
            yield Fault(
                (*location, "route", 0),
                f'is at "{there}", but the job waits for "{here}". '
                "A route lists the operations that have not started",
            )


def route_faults(
    job: LineJob, location: Location, names: Collection[str], is_waiting: bool
) -> Iterator[Fault]:
    """What is wrong with the job's route, at whichever station it stands."""
    if job.route is None:
        if job.processing_times is None:
            yield Fault((*location, "processing_times"), "is required, or else a route")
    elif job.processing_times is not None:
        yield Fault(
            (*location, "route"), "cannot be given together with processing_times. Give one of them"
        )
    elif is_waiting and not job.route:
        yield Fault((*location, "route"), "is empty, but the job waits for its next operation")
    else:
        yield from step_faults(job.route, (*location, "route"), names)
