"""What one station sees of the shop: where its jobs go next, and the jobs that are coming to it.

The engine compiles the functions at the top, and gives them its own machines and jobs.
"""

from collections.abc import Iterator, Sequence
from math import inf
from typing import Any, NamedTuple, Protocol

from dispatcher._errors import Location
from dispatcher._model.compilable import compilable
from dispatcher._model.job import Job, JobFacts, LineJob, UpstreamJob
from dispatcher._model.route import alternatives_of
from dispatcher._model.routing import Prospect, best_prospect, has_room, room_in, starts_in
from dispatcher._model.snapshot import Downstream, Snapshot, is_full
from dispatcher._model.station import ON_A_MACHINE, LineStation

AT_HAND = -1.0
"""In place of a time: the job is not coming, since it can be started now."""

_FACTS = tuple(JobFacts.model_fields)


class MachineTimes(Protocol):
    """Either may be negative after an overrun. A free or blocked machine has no time left."""

    @property
    def time_left(self) -> float: ...
    @property
    def down_for(self) -> float: ...


class NextStation(NamedTuple):
    """The fields of a snapshot's ``downstream`` that a rule does arithmetic on."""

    workload: float
    time_left: float
    down_for: float
    parallel_machines: int
    transport_time: float


@compilable
def work_of(processing_time: float, on_hold: bool) -> float:
    """For a job that waits at the next station, or is on its way there.

    A job on hold takes up a place, but will not keep a machine busy.
    """
    return 0.0 if on_hold else processing_time


@compilable
def next_station(machines: Sequence[MachineTimes], work: float, transport: float) -> NextStation:
    """W and τ, from all its machines and the sum of ``work_of`` its jobs."""
    time_left = down_for = soonest = inf
    for place in range(len(machines)):
        left, down = max(machines[place].time_left, 0.0), max(machines[place].down_for, 0.0)
        if left + down < soonest or (left + down == soonest and down < down_for):
            time_left, down_for, soonest = left, down, left + down
    count = len(machines)
    return NextStation(time_left + work / count, time_left, down_for, count, transport)


@compilable
def can_hand_over(transport: float) -> bool:
    """Whether a station can start a job that is still blocking a machine elsewhere."""
    return transport <= 0


@compilable
def is_reserved(reserved_machines: int, idle_machines: int) -> bool:
    """Whether a station's next start must be a job that holds a place in its buffer."""
    return reserved_machines >= max(idle_machines, 1)


@compilable
def comes_in(machine: MachineTimes, is_blocked: bool, transport: float) -> float:
    """When the job on a machine upstream gets here, or ``AT_HAND``."""
    if is_blocked and can_hand_over(transport):
        return AT_HAND
    return max(machine.time_left, 0.0) + max(machine.down_for, 0.0) + transport


class _NoWork(NamedTuple):
    down_for: float = 0.0
    time_left: float = 0.0


_BLOCKED = _NoWork()


Stop = tuple[int, float]
"""A station, by its place in the list, and a job's time there."""


class Floor:
    """A checked snapshot's stations, and where their jobs are bound for.

    A job is known with the station ``at`` which it stands, since on a line that gives its route.
    Of a line, only the stations that are asked about and their neighbours need be there.
    """

    def __init__(self, stations: Sequence[LineStation], has_routes: bool) -> None:
        self.stations, self.has_routes = stations, has_routes
        self._places = {station.name: at for at, station in enumerate(stations)}
        self._seen: dict[tuple[int, bool], Downstream] = {}
        self._free: dict[int, float] = {}

    def step(self, job: LineJob, number: int, first_station: int) -> list[Stop]:
        """The alternatives of one of the steps that it has not started; none after the last."""
        if job.route is None:
            times = job.processing_times or ()
            return [(first_station + number, times[number])] if number < len(times) else []
        entries = alternatives_of(job.route[number]) if number < len(job.route) else ()
        return [(self._places[entry.station], entry.processing_time) for entry in entries]

    def steps(self, job: LineJob, location: Location) -> list[list[Stop]]:
        """All of them, for the job at this place in the snapshot."""
        first_station = int(location[1]) + (location[2] in ON_A_MACHINE)
        return [self.step(job, number, first_station) for number in range(job._steps_left())]

    def time_at(self, job: LineJob, at: int) -> float:
        """Of its next operation, if this station does it."""
        if times := job.processing_times:
            return times[0]
        return next(time for station, time in self.step(job, 0, at) if station == at)

    def downstream(self, at: int, origin: int | None) -> Downstream:
        """For a job that comes from ``origin``, or is new. To stay takes no time or place."""
        key = at, origin not in (at, None)
        if key not in self._seen:
            self._seen[key] = self._describe(*key)
        seen = self._seen[key]
        return seen.model_copy(update={"buffer_limit": None}) if origin == at else seen

    def prospects(self, job: LineJob, step: list[Stop], origin: int | None) -> list[Prospect]:
        found = []
        for at, time in step:
            there = self.downstream(at, origin)
            limit = inf if there.buffer_limit is None else there.buffer_limit
            idle = 0 if job.on_hold else self._idle_machines(at)
            fits = (job.outside and origin is None) or has_room(there.queue_length, limit, idle)
            found.append(Prospect(at, fits, starts_in(there, self._free_in(at)), time))
        return found

    def ranked_prospects(self, job: LineJob, at: int) -> list[Prospect]:
        """For the job on a machine of this station: where it is bound for, and then the others."""
        prospects = self.prospects(job, self.step(job, 0, at + 1), at)
        return [prospects.pop(best_prospect(prospects)), *prospects] if prospects else []

    def destination(self, job: LineJob, step: list[Stop], origin: int) -> Stop | tuple[None, None]:
        if len(step) > 1:
            return step[best_prospect(self.prospects(job, step, origin))]
        return step[0] if step else (None, None)

    def blocked_jobs(self) -> list[tuple[int, LineJob]]:
        """With their stations, longest blocked first."""
        jobs = [(at, job) for at, station in enumerate(self.stations) for job in station.blocked]
        return sorted(jobs, key=lambda entry: -max(entry[1].blocked_for, 0.0))

    def reserved_machines(self, at: int) -> int:
        """No machine is kept for a job that is not there, or is on hold."""
        station = self.stations[at]
        waiting = [*station.queue, *station.in_transit] if station.reserved_machines else []
        return min(station.reserved_machines, sum(not (j.outside or j.on_hold) for j in waiting))

    def local_view(self, at: int, expedite_after: float | None) -> Snapshot:
        """The snapshot of this station. The shop has been checked, so this is not."""
        station = self.stations[at]
        free = sorted(station._all_free_machines(), key=lambda machine: max(machine.down_for, 0))
        setup_for = station._setups_after(free[0].family if free else None)
        next_stations: dict[str, Downstream] = {}

        def fields(job: LineJob) -> dict[str, Any]:
            facts = job.__dict__  # a model's attributes are slower
            own = {name: facts[name] for name in _FACTS}
            own["waited"] = facts["waited"] and max(facts["waited"], 0.0)
            own["setup_time"] = setup_for(facts["family"])
            own["processing_time"] = time = self.time_at(job, at)
            own["remaining_work"] = sum(_later_times(job), time)
            onward, own["next_processing_time"] = self.destination(job, self.step(job, 1, at), at)
            own["next_station"] = None
            if self.has_routes and onward is not None:
                own["next_station"] = name = self.stations[onward].name
                next_stations[name] = self.downstream(onward, at)
            return own

        is_kept = is_reserved(self.reserved_machines(at), self._idle_machines(at))
        upstream = list(self._upstream(at))
        is_last = self.has_routes or at == len(self.stations) - 1
        return Snapshot.model_construct(
            machine=station.name,
            queue=[
                Job.model_construct(**fields(job))
                for job in station.queue
                if not (is_kept and job.outside)
            ],
            blocked_upstream=[
                Job.model_construct(**fields(job))
                for job, time in upstream
                if time == AT_HAND and not is_kept
            ],
            in_process_upstream=[
                UpstreamJob.model_construct(**fields(job), arrives_in=time)
                for job, time in upstream
                if time != AT_HAND
            ],
            downstream=None if is_last else self.downstream(at + 1, at),
            expedite_after=expedite_after,
            next_stations=next_stations if self.has_routes else None,
        )

    def _upstream(self, at: int) -> Iterator[tuple[LineJob, float]]:
        """The jobs that are bound for this station, and when each gets there."""
        station = self.stations[at]
        for coming in station.in_transit:
            yield coming, max(coming.arrives_in, 0.0)
        on_machines: list[tuple[int, Any, bool]] = [(*each, True) for each in self.blocked_jobs()]
        for origin, other in enumerate(self.stations):
            on_machines += [(origin, job, False) for job in other.in_process]
        for origin, job, is_blocked in on_machines:
            if self.destination(job, self.step(job, 0, origin + 1), origin)[0] == at:
                transport = 0.0 if origin == at else station.transport_time
                yield job, comes_in(_BLOCKED if is_blocked else job, is_blocked, transport)

    def _idle_machines(self, at: int) -> int:
        return sum(machine.down_for <= 0 for machine in self.stations[at]._all_free_machines())

    def _free_in(self, at: int) -> float:
        if at not in self._free:
            station = self.stations[at]
            blocked = [_NoWork(self._leaves_in(job, at)) for job in station.blocked]
            machines = _machines_of(station, blocked)
            self._free[at] = min(comes_in(machine, False, 0.0) for machine in machines)
        return self._free[at]

    def _leaves_in(self, blocked: LineJob, at: int) -> float:
        ahead = (self.downstream(onward, at) for onward, _ in self.step(blocked, 0, at + 1))
        return min((room_in(there, is_full(there)) for there in ahead), default=0.0)

    def _describe(self, at: int, with_transport: bool) -> Downstream:
        station = self.stations[at]
        machines = _machines_of(station, [_BLOCKED] * len(station.blocked))
        waiting = [*station.queue, *station.in_transit]
        work = sum([work_of(self.time_at(job, at), job.on_hold) for job in waiting], 0.0)
        transport = station.transport_time if with_transport else 0.0
        return Downstream.model_construct(
            **next_station(machines, work, transport)._asdict(),
            queue_length=sum(not job.outside for job in waiting),
            buffer_limit=station.buffer_limit,
        )


def _machines_of(station: LineStation, blocked: list[_NoWork]) -> list[MachineTimes]:
    free = (_NoWork(machine.down_for) for machine in station._all_free_machines())
    return [*free, *blocked, *station.in_process]


def _later_times(job: LineJob) -> Sequence[float]:
    """Of the steps after its next one. A step with alternatives counts with its shortest."""
    if job.route is None:
        return (job.processing_times or [])[1:]
    return [min([each.processing_time for each in alternatives_of(s)]) for s in job.route[1:]]
