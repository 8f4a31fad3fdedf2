"""A snapshot of the whole shop, read as a floor: where each job goes, and what a station sees."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from math import inf
from operator import itemgetter
from typing import Any, NamedTuple

from dispatcher._errors import Location
from dispatcher._model.clocks import Clocks
from dispatcher._model.job import Job, JobFacts, LineJob, UpstreamJob
from dispatcher._model.route import alternatives_of
from dispatcher._model.routing import (
    Prospect,
    best_prospect,
    has_room,
    room_in,
    start_and_end,
    starts_in,
)
from dispatcher._model.snapshot import Downstream, Snapshot, is_full
from dispatcher._model.station import ON_A_MACHINE, LineStation
from dispatcher._model.view import (
    AT_HAND,
    MachineTimes,
    comes_in,
    is_reserved,
    next_station,
    work_of,
)
from dispatcher._model.working_time import ClosedPeriod

_FACTS = tuple(JobFacts.model_fields)


class _NoWork(NamedTuple):
    down_for: float = 0.0
    time_left: float = 0.0


_BLOCKED = _NoWork()


Stop = tuple[int, float]
"""A station, by its place in the list, and a job's time there."""


class Floor:
    """A checked snapshot's stations, and where their jobs are bound for.

    A job is known with the station ``at`` which it stands, since on a line that gives its route.
    Of a line, only the stations that are asked about and their neighbours need hold their jobs.
    """

    def __init__(
        self,
        stations: Sequence[LineStation],
        has_routes: bool,
        closed: list[ClosedPeriod] | None = None,
    ) -> None:
        self.stations, self.has_routes = stations, has_routes
        self._closed = closed
        self.places = {station.name: at for at, station in enumerate(stations)}
        self._seen: dict[tuple[int, bool], Downstream] = {}
        self._free: dict[int, float] = {}

    @cached_property
    def clocks(self) -> Clocks:
        return Clocks([self._closed if s.closed is None else s.closed for s in self.stations])

    def step(self, job: LineJob, number: int, first_station: int) -> list[Stop]:
        """The alternatives of one of the steps that it has not started; none after the last."""
        if job.route is None:
            times = job.processing_times or ()
            return [(first_station + number, times[number])] if number < len(times) else []
        entries = alternatives_of(job.route[number]) if number < len(job.route) else ()
        return [(self.places[entry.station], entry.processing_time) for entry in entries]

    def likely_stop(self, job: LineJob, number: int, first_station: int) -> Stop:
        """A step with alternatives counts with its shortest."""
        return min(self.step(job, number, first_station), key=itemgetter(1))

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

    def next_station(self, at: int, origin: int) -> Downstream:
        """As ``downstream``, but in the working time of ``origin``."""
        return self.clocks.next_station(self.downstream(at, origin), at, origin)

    def prospects(
        self, job: LineJob, step: list[Stop], origin: int | None, travel: float = 0.0
    ) -> list[Prospect]:
        """``travel`` is the least working time before the job can start anywhere."""
        found = []
        for at, time in step:
            there = self.downstream(at, origin)
            limit = inf if there.buffer_limit is None else there.buffer_limit
            idle = 0 if job.on_hold or self.clocks.is_shut(at, origin) else self._idle_machines(at)
            fits = (job.outside and origin is None) or has_room(there.queue_length, limit, idle)
            wait = max(starts_in(there, self._free_in(at)), travel)
            found.append(Prospect(at, fits, *start_and_end(self.clocks.hours[at], 0.0, wait, time)))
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
        setup_for = station._setups_after(self._next_family(station))
        next_stations: dict[str, Downstream] = {}

        def fields(job: LineJob) -> dict[str, Any]:
            facts = job.__dict__  # a model's attributes are slower
            own = {name: facts[name] for name in _FACTS}
            own["waited"] = facts["waited"] and max(facts["waited"], 0.0)
            own["setup_time"] = setup_for(facts["family"])
            own["processing_time"] = time = self.time_at(job, at)
            own["remaining_work"] = sum(_later_times(job), time)
            onward, own["next_processing_time"] = self.destination(job, self.step(job, 1, at), at)
            own["next_station"], own["working_due_in"] = None, self._working_due_in(job, at)
            if self.has_routes and onward is not None:
                own["next_station"] = name = self.stations[onward].name
                next_stations[name] = self.next_station(onward, at)
            return own

        is_kept = is_reserved(self.reserved_machines(at), self._idle_machines(at))
        upstream = [(job, time) for _, job, time in self.upstream(at)]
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
            downstream=None if is_last else self.next_station(at + 1, at),
            expedite_after=expedite_after,
            next_stations=next_stations if self.has_routes else None,
            closed=self.clocks.closed[at],
        )

    def _next_family(self, station: LineStation) -> str | None:
        """That of the machine which chooses next. On a line, only a free machine has one."""
        if free := station._all_free_machines():
            return min(free, key=lambda machine: max(machine.down_for, 0)).family
        if not self.has_routes:
            return None
        busy = sorted(station.in_process, key=lambda job: comes_in(job, False, 0.0))
        return [*station.blocked, *busy][0].family

    def _working_due_in(self, job: LineJob, at: int) -> float | None:
        if not self.clocks.are_given or job.due_in is None:
            return None
        later = range(1, len(job.route or job.processing_times or ()) if self.clocks.differ else 0)
        steps = [self.likely_stop(job, number, at) for number in later]
        return self.clocks.working_due_in(job.due_in, at, steps)

    def upstream(self, at: int) -> Iterator[tuple[int | None, LineJob, float]]:
        """The jobs that are bound for this station: where each is, and when it gets here."""
        station = self.stations[at]
        for coming in station.in_transit:
            yield None, coming, max(coming.arrives_in, 0.0)
        for origin, job, is_blocked in self._on_machines.get(at, ()):
            transport = 0.0 if origin == at else station.transport_time
            wait = comes_in(_BLOCKED if is_blocked else job, is_blocked, transport)
            if not is_blocked and self.clocks.differ:
                wait = self.clocks.until_done(comes_in(job, False, 0.0), origin, at) + transport
            yield origin, job, wait

    @cached_property
    def _on_machines(self) -> dict[int | None, list[tuple[int, Any, bool]]]:
        """By where they are bound for, each with its station and whether it is blocked."""
        jobs: list[tuple[int, Any, bool]] = [(*each, True) for each in self.blocked_jobs()]
        for origin, station in enumerate(self.stations):
            jobs += [(origin, job, False) for job in station.in_process]
        bound_for: dict[int | None, list[tuple[int, Any, bool]]] = {}
        for origin, job, is_blocked in jobs:
            onward, _ = self.destination(job, self.step(job, 0, origin + 1), origin)
            bound_for.setdefault(onward, []).append((origin, job, is_blocked))
        return bound_for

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
        ahead = (self.next_station(onward, at) for onward, _ in self.step(blocked, 0, at + 1))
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
