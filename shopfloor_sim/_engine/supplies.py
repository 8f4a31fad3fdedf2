"""Random jobs and failures, drawn a block at a time so that a long run stays small."""

from collections.abc import Sequence
from math import nan

import numpy as np
from numpy.typing import NDArray

from dispatcher._for_simulator import Station
from shopfloor_sim._engine.arrivals import await_arrival, needs_arrivals, needs_jobs
from shopfloor_sim._engine.jobs import Jobs
from shopfloor_sim._engine.loading import with_jobs
from shopfloor_sim._engine.machines import OUTAGES_IN_STOCK
from shopfloor_sim._engine.records import Records, records
from shopfloor_sim._engine.state import LISTS, NONE, Job, Outage, State
from shopfloor_sim._input.random_routes import RandomRoutes
from shopfloor_sim._input.sampling import (
    FAILURES,
    FAMILIES,
    INTERVALS,
    TIMES,
    Errors,
    Streams,
    draw,
)
from shopfloor_sim._input.scenario import Layout

_JOBS_IN_BLOCK = 6400  # enough for the paper's run and its usual warm-up
_STOPS_IN_BLOCK = 1_000_000
_ARRIVALS_IN_BLOCK = 16_384


class JobSource:
    """Random jobs and the times between their arrivals, which no rule can influence."""

    def __init__(
        self, layout: Layout, streams: Streams, has_routes: bool, errors: Errors | None = None
    ) -> None:
        assert layout.arrivals is not None
        self._arrivals, self._errors = layout.arrivals, errors
        self._intervals, self._families = streams.stream(INTERVALS), streams.stream(FAMILIES)
        self._times = [
            (station.processing_time, streams.stream(TIMES, index))
            for index, station in enumerate(layout.stations)
            if station.processing_time is not None and not has_routes
        ]
        self._routes = RandomRoutes(layout, streams) if has_routes else None

    def intervals(self, size: int) -> NDArray[np.float64]:
        return draw(self._arrivals.interval, self._intervals, size)

    def at_most(self, size: int) -> int:
        """As many jobs as are to be drawn at once, where long routes would fill the memory."""
        if self._routes is None:
            return size
        return max(min(size, int(_STOPS_IN_BLOCK / self._routes.mean_stops)), 1)

    def jobs(self, size: int, first_number: int) -> Jobs:
        """The next jobs. With routes, it matters how the draws are split."""
        rows = records(Job, size)
        times = np.empty((size, len(self._times) * (2 if self._errors else 1)))
        self.fill(rows, times, first_number)
        if self._routes is None:
            return Jobs(rows, times)
        routes, families = self._routes.draw(size)
        rows["family"] = np.where(families, families, rows["family"])
        if self._arrivals.due_factor is not None:
            rows["allowance"] = self._arrivals.due_factor * routes._total_work()
        jobs = Jobs.on_routes(rows, routes)
        return jobs.with_true_times(self._errors) if self._errors else jobs

    def fill(self, jobs: Records[Job], times: NDArray[np.float64], first_number: int) -> None:
        """Draw a line's next jobs into these rows. How the draws are split makes no difference.

        Families are numbered in the order of the arrivals' ``families``.
        """
        size, planned = len(jobs), times[:, : len(self._times)]
        for index, (kind, random) in enumerate(self._times):
            planned[:, index] = draw(kind, random, size)
        if self._errors and self._times:
            times[:, len(self._times) :] = self._errors.true_times(planned)
        jobs["number"], jobs["departed_at"] = np.arange(first_number, first_number + size), nan
        if self._arrivals.due_factor is not None:
            jobs["allowance"] = self._arrivals.due_factor * planned.sum(axis=1)
        if self._arrivals.families:
            weights = np.array(list(self._arrivals.families.values()))
            places = self._families.choice(len(weights), size, p=weights / weights.sum())
            jobs["family"] = places + 1


class RandomJobs:
    """Feeds the shop, using the rows of the jobs that have left again."""

    def __init__(self, source: JobSource) -> None:
        self._source = source
        self._drawn = 0

    def attend(self, state: State) -> State:
        if needs_arrivals(state) or not self._drawn:
            state = self._with_more_arrivals(state)
        if needs_jobs(state):
            state = self._with_more_jobs(state)
        return state

    def _with_more_arrivals(self, state: State) -> State:
        line = state.line[0]
        awaited = state.arrivals[line.next_arrival :] if self._drawn else np.empty(0)
        later = self._source.intervals(_ARRIVALS_IN_BLOCK)
        np.cumsum(later, out=later)
        later += awaited.sum()
        state = state._replace(arrivals=np.concatenate([awaited, later]))
        line.next_arrival = 0
        await_arrival(state)
        return state

    def _with_more_jobs(self, state: State) -> State:
        """Move the jobs that have not left to the front, and draw new ones into the other rows."""
        kept = np.flatnonzero(np.isnan(state.jobs["departed_at"]))
        staying = Jobs.of(state).taken(kept)
        new_row = np.full(len(state.jobs) + 1, NONE)  # NONE is clipped to the spare last entry
        new_row[kept] = np.arange(len(kept))
        state.line[0].next_job -= len(state.jobs) - len(kept)
        state = self._on_routes(state, staying) if state.routes else self._on_line(state, staying)
        lists = [state.line["blocked"], *(state.stations[kind] for kind in LISTS)]
        ends = [each[end] for each in lists for end in ("head", "tail")]
        for link in (state.jobs["next"][: len(kept)], state.machines["job"], *ends):
            link[...] = new_row.take(link, mode="clip")
        state.stations["sorted"] = 0  # the engine sorts any backlog again, in its new rows
        return state

    def _on_line(self, state: State, staying: Jobs) -> State:
        kept = len(staying.rows)
        # A shop that holds many jobs gets many more rows, so that moving them stays a small part.
        if 2 * kept >= len(state.jobs):
            state = with_jobs(state, Jobs.blank(state, max(4 * kept, _JOBS_IN_BLOCK)))
        state.jobs[:kept], state.times[:kept] = staying.rows, staying.times
        self._source.fill(state.jobs[kept:], state.times[kept:], self._drawn)
        self._drawn += len(state.jobs) - kept
        return state

    def _on_routes(self, state: State, staying: Jobs) -> State:
        """The blocks have one size, so that every rule meets the same jobs."""
        size, blocks = self._source.at_most(_JOBS_IN_BLOCK), []
        for _ in range(1 + len(staying.rows) // size):
            blocks.append(self._source.jobs(size, self._drawn))
            self._drawn += size
        return with_jobs(state, staying.then(*blocks))


class RandomFailures:
    """Each machine's failures come from its own stream, and by its own working time."""

    def __init__(self, stations: Sequence[Station], streams: Streams) -> None:
        machines = [(at, n, s) for at, s in enumerate(stations) for n in range(s.parallel_machines)]
        self._failing = {
            row: (station.time_to_failure, station.time_to_repair, streams.stream(FAILURES, at, n))
            for row, (at, n, station) in enumerate(machines)
            if station.time_to_failure and station.time_to_repair
        }

    def attend(self, state: State) -> State:
        if self._failing and not len(state.outages):
            state = self._with_first_failures(state)
        for row in np.flatnonzero(state.machines["next_outage"] == OUTAGES_IN_STOCK).tolist():
            to_failure, to_repair, random = self._failing[row]
            state.outages["repair"][row] = draw(to_repair, random, OUTAGES_IN_STOCK)
            state.outages["uptime"][row] = draw(to_failure, random, OUTAGES_IN_STOCK)
            state.machines[row].next_outage = 0
        return state

    def _with_first_failures(self, state: State) -> State:
        for row, (to_failure, to_repair, random) in self._failing.items():
            machine = state.machines[row]
            machine.uptime = draw(to_failure, random, 1)[0]
            machine.next_outage = OUTAGES_IN_STOCK
            state.stations[machine.station].mean_repair = to_repair.average()
        return state._replace(outages=records(Outage, len(state.machines), OUTAGES_IN_STOCK))
