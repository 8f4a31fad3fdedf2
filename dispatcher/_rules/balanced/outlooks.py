"""Each candidate's ``Outlook``, from all that a snapshot holds. The engine has its own reader."""

from collections import Counter
from collections.abc import Sequence
from functools import cache
from math import inf, nan
from typing import Any, cast

from dispatcher._model.floor import Floor
from dispatcher._model.job import Job, LineJob
from dispatcher._model.snapshot import Downstream, Snapshot
from dispatcher._model.view import work_of
from dispatcher._rules.balanced.costs import (
    JOBS_IN_SIGHT,
    STEPS_IN_SIGHT,
    Outlook,
    fullness,
    holds_orders,
)
from dispatcher._rules.base import WholeShop
from dispatcher._rules.frame import time_until_due


def outlooks_of(jobs: Sequence[Job], snapshot: Snapshot, shop: WholeShop | None) -> list[Outlook]:
    """``snapshot`` is the station's view."""
    families, usual_next = Counter(job.family for job in jobs), _usual_next_time(jobs)
    blocked = {job.id for job in snapshot.blocked_upstream}
    outlooks = []
    for job in jobs:
        there, due = snapshot._downstream_of(job), time_until_due(cast(Any, job))
        next_time = usual_next if job.next_processing_time is None else job.next_processing_time
        outlook = Outlook(
            family_size=1 if job.family is None else families[job.family],
            work_after=_work_after(job, 0.0 if there is None else next_time),
            time_until_due=nan if due is None else due,
            waited=job.waited or 0.0,
            is_blocked=job.id in blocked,
            fullness=float(bool(blocked)),
            leaves=there is None,
        )
        if there is not None:
            _add_next_station(outlook, there, next_time)
        outlooks.append(outlook)
    if shop is not None:
        _Beyond(shop.floor, shop.line._index_of()).add_to(outlooks, jobs, bool(shop.line.arrivals))
    return outlooks


def _work_after(job: Job, otherwise: float) -> float:
    if job.remaining_work is None:
        return otherwise
    return max(job.remaining_work - job.processing_time, 0.0)


def _usual_next_time(jobs: Sequence[Job]) -> float:
    """For a job that does not say its own."""
    known = [job.next_processing_time for job in jobs if job.next_processing_time is not None]
    times = known or [job.processing_time for job in jobs]
    return sum(times) / len(times)


def _add_next_station(outlook: Outlook, there: Downstream, time: float) -> None:
    outlook.next_time = time / there.parallel_machines
    outlook.next_workload = outlook.route_workload = there.workload + there.down_for
    outlook.next_free_in = there.time_left + there.down_for
    outlook.next_jobs, outlook.transport_time = there.queue_length, there.transport_time
    if there.buffer_limit is not None:
        outlook.next_places = there.buffer_limit - there.queue_length


class _Beyond:
    """What the station ``at`` can know beyond its own view. Each station is looked at only once."""

    def __init__(self, floor: Floor, at: int) -> None:
        self._floor, self._at = floor, at
        self._workload, self._setup = cache(self._workload_of), cache(self._setup_at)

    def add_to(self, outlooks: Sequence[Outlook], jobs: Sequence[Job], has_arrivals: bool) -> None:
        floor, at = self._floor, self._at
        station, coming = floor.stations[at], self._work_coming()
        placed = sum(not job.outside for job in station.queue) + len(station.in_transit)
        limit = inf if station.buffer_limit is None else station.buffer_limit
        own = fullness(placed, limit)
        all_outside = not floor.has_routes and holds_orders(at, limit, has_arrivals)
        by_id = {job.id: job for job in station.queue}
        by_id |= {job.id: job for _, job in floor.blocked_jobs()}
        for outlook, job in zip(outlooks, jobs, strict=True):
            whole = by_id[job.id]
            outlook.fullness, outlook.is_outside = own, whole.outside or all_outside
            if not outlook.leaves:
                onward = at + 1 if job.next_station is None else floor.places[job.next_station]
                there = floor.stations[onward]
                outlook.next_jobs = len(there.queue) + len(there.in_transit)
                outlook.next_work_coming = coming[onward] / there.parallel_machines
                outlook.next_setup = self._setup(onward, job.family) / there.parallel_machines
                self._add_later_steps(outlook, whole)

    def _add_later_steps(self, outlook: Outlook, job: LineJob) -> None:
        for number in range(2, min(job._steps_left(), STEPS_IN_SIGHT + 1)):
            at, time = self._floor.likely_stop(job, number, self._at)
            outlook.route_workload += self._workload(at)
            if number == 2:
                outlook.second_workload = self._workload(at)
                outlook.second_time = time / self._floor.stations[at].parallel_machines

    def _workload_of(self, at: int) -> float:
        there = self._floor.next_station(at, self._at)
        return there.workload + there.down_for

    def _work_coming(self) -> list[float]:
        work = [0.0] * len(self._floor.stations)
        for origin, station in enumerate(self._floor.stations if self._floor.has_routes else ()):
            for job in (*station.in_process, *station.blocked):
                if job._steps_left():
                    at, time = self._floor.likely_stop(job, 0, origin + 1)
                    work[at] += work_of(time, job.on_hold)
        return work

    def _setup_at(self, at: int, family: str | None) -> float:
        """The least on any of its machines, or none if the job can follow one of its family."""
        station = self._floor.stations[at]
        if not station.setup_time or any(j.family == family for j in station.queue[:JOBS_IN_SIGHT]):
            return 0.0
        machines: list[Any] = [*station.in_process, *station.blocked, *station._all_free_machines()]
        return min(station._setups_after(each.family)(family) for each in machines)
