"""What one station sees of the line: the next station's workload, and the jobs upstream.

The engine compiles the four functions at the top, and gives them its own machines and jobs.
"""

from collections.abc import Sequence
from math import inf
from typing import Any, NamedTuple, Protocol

from dispatcher._model.compilable import compilable
from dispatcher._model.job import Job, JobFacts, LineJob, UpstreamJob
from dispatcher._model.snapshot import Downstream, Snapshot
from dispatcher._model.station import LineStation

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
    """Whether a station can start a job that is still blocking a machine before it."""
    return transport <= 0


@compilable
def comes_in(machine: MachineTimes, is_blocked: bool, transport: float) -> float:
    """When the job on a machine of the station before gets here, or ``AT_HAND``."""
    if is_blocked and can_hand_over(transport):
        return AT_HAND
    return max(machine.time_left, 0.0) + max(machine.down_for, 0.0) + transport


class _NoWork(NamedTuple):
    down_for: float = 0.0
    time_left: float = 0.0


_BLOCKED = _NoWork()


def local_view(
    stations: Sequence[LineStation], index: int, expedite_after: float | None
) -> Snapshot:
    """The snapshot of the station at ``index``. The line has been checked, so this is not.

    It reads that station, the one after it, and the machines of the one before.
    """
    station = stations[index]
    free = sorted(station._all_free_machines(), key=lambda machine: max(machine.down_for, 0))
    setup_for = station._setups_after(free[0].family if free else None)

    def fields(job: LineJob) -> dict[str, Any]:
        facts = job.__dict__  # a model's attributes are slower
        times = facts["processing_times"]
        return {name: facts[name] for name in _FACTS} | {
            "waited": facts["waited"] and max(facts["waited"], 0.0),
            "processing_time": times[0],
            "next_processing_time": times[1] if len(times) > 1 else None,
            "remaining_work": sum(times, 0.0),
            "setup_time": setup_for(facts["family"]),
        }

    upstream: list[tuple[LineJob, float]] = [
        (job, max(job.arrives_in, 0.0)) for job in station.in_transit
    ]
    if index > 0:
        before, transport = stations[index - 1], station.transport_time
        upstream += [(job, comes_in(_BLOCKED, True, transport)) for job in before.blocked]
        upstream += [(job, comes_in(job, False, transport)) for job in before.in_process]

    is_last = index == len(stations) - 1
    return Snapshot.model_construct(
        machine=station.name,
        queue=[Job.model_construct(**fields(job)) for job in station.queue],
        blocked_upstream=[
            Job.model_construct(**fields(job)) for job, time in upstream if time == AT_HAND
        ],
        in_process_upstream=[
            UpstreamJob.model_construct(**fields(job), arrives_in=time)
            for job, time in upstream
            if time != AT_HAND
        ],
        downstream=None if is_last else _downstream(stations[index + 1]),
        expedite_after=expedite_after,
    )


def _downstream(station: LineStation) -> Downstream:
    free = [_NoWork(machine.down_for) for machine in station._all_free_machines()]
    machines: list[MachineTimes] = [*free, *[_BLOCKED] * len(station.blocked), *station.in_process]
    waiting = [*station.queue, *station.in_transit]
    work = sum([work_of(job.processing_times[0], job.on_hold) for job in waiting], 0.0)
    return Downstream.model_construct(
        **next_station(machines, work, station.transport_time)._asdict(),
        queue_length=len(waiting),
        buffer_limit=station.buffer_limit,
    )
