"""Putting an order list, or the jobs of a snapshot, into the engine."""

from collections.abc import Sequence
from math import inf, nan

import numpy as np
from numpy.typing import NDArray

from dispatcher import JobInProcess, LineJob, LineSnapshot, LineStation
from dispatcher._model.orders import Orders
from shopfloor_sim._engine.arrivals import await_arrival
from shopfloor_sim._engine.building import NO_ARRIVALS, empty_line, with_jobs
from shopfloor_sim._engine.placing import place_blocked, place_free, place_in_process, place_waiting
from shopfloor_sim._engine.records import Records, joined, records
from shopfloor_sim._engine.state import NONE, Job, State


def with_future(
    state: State, jobs: Records[Job], times: NDArray[np.float64], arrivals: NDArray[np.float64]
) -> State:
    """The state with these jobs to come, at these times, and no more after them."""
    # The spare job and arrivals keep the engine from asking for more.
    spare_times = np.zeros((1, times.shape[1]))
    state.line[0].next_job, state.line[0].next_arrival = len(state.jobs), 0
    state = with_jobs(
        state,
        joined(state.jobs, jobs, records(Job, 1)),
        np.concatenate([state.times, times, spare_times]),
    )._replace(arrivals=np.concatenate([arrivals, NO_ARRIVALS]))
    await_arrival(state)
    return state


def with_orders(state: State, orders: Orders, families: Sequence[str]) -> State:
    """The engine's clock starts at the first release. A job's number is its place in the list."""
    jobs = records(Job, len(orders.jobs), number=np.arange(len(orders.jobs)))
    if orders.due is not None:
        jobs["allowance"] = orders.due - orders.release
    if orders.priority is not None:
        jobs["priority"] = _standing(orders.priority)
    if orders.family is not None:
        jobs["family"] = _family_numbers(orders.family, families)
    release, times = orders.release - orders.release.min(), orders.times
    if (np.diff(release) < 0).any():
        by_release = np.argsort(release, kind="stable")
        jobs, times, release = jobs[by_release], times[by_release], release[by_release]
    return with_future(state, jobs, times, release)


def from_snapshot(line: LineSnapshot) -> State:
    """The line at time 0. A job's number is its place in ``line._located_jobs()``."""
    families, listed = line._families(), [job for _, job in line._located_jobs()]
    # Future jobs have priority 0, so the engine's 0 must mean the same.
    standing = _standing([0, *(job.priority for job in listed)])
    jobs = records(
        Job,
        len(listed),
        number=np.arange(len(listed)),
        family=_family_numbers([job.family for job in listed], families),
        priority=standing[1:] - standing[0],
        on_hold=[job.on_hold for job in listed],
        entered=[nan if job.waited is None else -max(job.waited, 0.0) for job in listed],
        due_at=[nan if job.due_in is None else job.due_in for job in listed],
    )
    times = np.zeros((len(listed), len(line.stations)))
    for row, job in enumerate(listed):
        times[row, len(line.stations) - len(job.processing_times) :] = job.processing_times
    jobs["work_ahead"] = times.cumsum(axis=1)[:, -1]  # added up in order, as the rules do
    has_transit = [bool(station.in_transit) for station in line.stations]
    state = with_jobs(empty_line(line.stations, families, has_transit), jobs, times)
    state.line[0].next_job = len(listed)
    # A job with no time left is not finished until the snapshot says so, so choices come first.
    state.line[0].counting = False
    rows = {job.id: row for row, job in enumerate(listed)}
    for index, station in enumerate(line.stations):
        _place_jobs(state, index, station, rows, families)
    return state


def _place_jobs(
    state: State, at: int, station: LineStation, rows: dict[str | int, int], families: Sequence[str]
) -> None:
    for waiting in station.queue:
        place_waiting(state, at, rows[waiting.id], inf)
    for moving in sorted(station.in_transit, key=lambda job: job.arrives_in):
        place_waiting(state, at, rows[moving.id], max(moving.arrives_in, 0.0))

    free = station._all_free_machines()
    machine = int(state.stations[at].first_machine)
    for entry, family in zip(
        free, _family_numbers([m.family for m in free], families), strict=True
    ):
        place_free(state, machine, family, max(entry.down_for, 0.0))
        machine += 1
    on_machines: list[LineJob] = [*station.blocked, *station.in_process]
    for offset, job in enumerate(on_machines):
        if isinstance(job, JobInProcess):
            left, down_for = max(job.time_left, 0.0), max(job.down_for, 0.0)
            place_in_process(state, machine + offset, rows[job.id], left, down_for)
        else:
            place_blocked(state, machine + offset, rows[job.id])


def _standing(priorities: Sequence[int] | NDArray[np.int64]) -> NDArray[np.int64]:
    """Priorities as 0, 1, 2..., since two large ones must not tie as two times would."""
    return np.unique(priorities, return_inverse=True)[1]


def _family_numbers(names: Sequence[str | None], families: Sequence[str]) -> list[int]:
    numbers: dict[str | None, int] = {name: number for number, name in enumerate(families)}
    return [numbers.get(name, NONE) for name in names]
