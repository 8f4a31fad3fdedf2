"""Putting an order list, or the jobs of a snapshot, into the engine."""

from collections.abc import Sequence
from math import nan
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dispatcher import LineSnapshot
from dispatcher._model.orders import Orders
from shopfloor_sim._engine.arrivals import await_arrival
from shopfloor_sim._engine.building import NO_ARRIVALS, empty_line, with_jobs
from shopfloor_sim._engine.listing import PLACES, Listed, set_down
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
        jobs["priority"] = orders.priority
    if orders.family is not None:
        jobs["family"] = _family_numbers(orders.family, families)
    release, times = orders.release - orders.release.min(), orders.times
    if (np.diff(release) < 0).any():
        by_release = np.argsort(release, kind="stable")
        jobs, times, release = jobs[by_release], times[by_release], release[by_release]
    return with_future(state, jobs, times, release)


def from_snapshot(line: LineSnapshot) -> State:
    """The line at time 0. A job's number is its place in ``line._located_jobs()``."""
    families, known = line._families(), [job for _, job in line._located_jobs()]
    jobs = records(
        Job,
        len(known),
        number=np.arange(len(known)),
        family=_family_numbers([job.family for job in known], families),
        priority=[job.priority for job in known],
        on_hold=[job.on_hold for job in known],
    )
    times = np.zeros((len(known), len(line.stations)))
    for row, job in enumerate(known):
        times[row, len(line.stations) - len(job.processing_times) :] = job.processing_times
    jobs["work_ahead"] = times.cumsum(axis=1)[:, -1]  # added up in order, as the rules do
    has_transit = [bool(station.in_transit) for station in line.stations]
    state = with_jobs(empty_line(line.stations, families, has_transit), jobs, times)
    state.line[0].next_job = len(known)
    # A job with no time left is not finished until the snapshot says so, so choices come first.
    state.line[0].counting = False
    set_down(state, _listed(line, {job.id: row for row, job in enumerate(known)}, families))
    return state


def _listed(line: LineSnapshot, rows: dict[Any, int], families: Sequence[str]) -> Records[Listed]:
    """A time that an overrun made negative is read as 0."""
    found: list[tuple[int, int, dict[str, Any]]] = []
    for at, station in enumerate(line.stations):
        lists: dict[str, Any] = vars(station) | {
            "in_transit": sorted(station.in_transit, key=lambda job: job.arrives_in),
            "free_machines": station._all_free_machines(),
        }
        found += [(at, n, vars(entry)) for n, name in enumerate(PLACES) for entry in lists[name]]
    stations, places, entries = zip(*found, strict=True)

    def column(name: str, otherwise: float) -> NDArray[np.float64]:
        return np.array([entry.get(name, otherwise) for entry in entries], float)  # None is NaN

    return records(
        Listed,
        len(entries),
        station=stations,
        place=places,
        job=[rows.get(entry.get("id"), NONE) for entry in entries],
        family=_family_numbers([entry["family"] for entry in entries], families),
        waited=column("waited", nan).clip(0),
        due_in=column("due_in", nan),
        time_left=(column("time_left", 0) + column("arrives_in", 0)).clip(0),
        down_for=column("down_for", 0).clip(0),
    )


def _family_numbers(names: Sequence[str | None], families: Sequence[str]) -> list[int]:
    numbers = {name: number for number, name in enumerate([None, *families])}
    return [numbers[name] for name in names]
