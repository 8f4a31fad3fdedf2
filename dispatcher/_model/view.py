"""One station's snapshot, worked out from the whole line."""

from collections.abc import Sequence
from typing import Any

from dispatcher._model.job import Job, JobFacts, JobInProcess, LineJob, UpstreamJob
from dispatcher._model.line_station import LineStation
from dispatcher._model.snapshot import Downstream, Snapshot

_FACTS = tuple(JobFacts.model_fields)


def local_view(
    stations: Sequence[LineStation], index: int, expedite_after: float | None
) -> Snapshot:
    """The snapshot of the station at ``index``. The line has been checked, so this is not."""
    station = stations[index]
    free = sorted(station._all_free_machines(), key=lambda machine: max(machine.down_for, 0))
    set_up_for = free[0].family if free else None

    def fields(job: LineJob) -> dict[str, Any]:
        facts = job.__dict__  # a model's attributes are slower
        times = facts["processing_times"]
        return {name: facts[name] for name in _FACTS} | {
            "waited": facts["waited"] and max(facts["waited"], 0.0),
            "processing_time": times[0],
            "next_processing_time": times[1] if len(times) > 1 else None,
            "remaining_work": sum(times, 0.0),
            "setup_time": station._setup_between(set_up_for, facts["family"]),
        }

    blocked: list[LineJob] = []
    coming: list[tuple[LineJob, float]] = [
        (job, max(job.arrives_in, 0.0)) for job in station.in_transit
    ]
    if index > 0:
        before, transport = stations[index - 1], station.transport_time
        if transport:
            coming += [(job, transport) for job in before.blocked]
        else:
            blocked = before.blocked
        coming += [(job, sum(_time_left_and_down(job)) + transport) for job in before.in_process]

    is_last = index == len(stations) - 1
    return Snapshot.model_construct(
        machine=station.name,
        queue=[Job.model_construct(**fields(job)) for job in station.queue],
        blocked_upstream=[Job.model_construct(**fields(job)) for job in blocked],
        in_process_upstream=[
            UpstreamJob.model_construct(**fields(job), arrives_in=time) for job, time in coming
        ],
        downstream=None if is_last else _downstream(stations[index + 1]),
        expedite_after=expedite_after,
    )


def _downstream(station: LineStation) -> Downstream:
    machines = [(0.0, max(machine.down_for, 0.0)) for machine in station._all_free_machines()]
    machines += [(0.0, 0.0)] * len(station.blocked)
    machines += map(_time_left_and_down, station.in_process)
    time_left, down_for = min(machines, key=lambda times: (sum(times), times[1]))
    waiting = [*station.queue, *station.in_transit]
    # A job on hold takes up a place, but will not keep a machine busy.
    work = sum((job.processing_times[0] for job in waiting if not job.on_hold), 0.0)
    return Downstream.model_construct(
        workload=time_left + work / station.parallel_machines,
        time_left=time_left,
        queue_length=len(waiting),
        buffer_limit=station.buffer_limit,
        parallel_machines=station.parallel_machines,
        transport_time=station.transport_time,
        down_for=down_for,
    )


def _time_left_and_down(job: JobInProcess) -> tuple[float, float]:
    return max(job.time_left, 0.0), max(job.down_for, 0.0)
