"""What one run gives back, and how that is measured from the engine's counters."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime
from math import inf

import numpy as np
from numpy.typing import NDArray

from dispatcher._for_simulator import SAME_INSTANT
from shopfloor_sim._engine.clocks import worked_now
from shopfloor_sim._engine.records import records
from shopfloor_sim._engine.state import (
    ACTIVITIES,
    BLOCKED,
    NONE,
    STARVED,
    WORKING,
    Departure,
    State,
)
from shopfloor_sim._engine.view import waited_on
from shopfloor_sim._input.calendars import Dates
from shopfloor_sim._simulation.driver import Driver
from shopfloor_sim._simulation.trace import Trace

WARM_UP_BLOCK = 500
WARM_UP_TOLERANCE = 0.01
USUAL_WARM_UP = 2 * WARM_UP_BLOCK


@dataclass(frozen=True)
class StationTimes:
    """How a station's machines spent the measured time, as shares that add up to 1."""

    name: str
    working: float
    setup: float
    blocked: float
    starved: float
    down: float
    closed: float = 0.0
    """Outside its shifts, whatever its machines hold."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Run:
    """One run under one rule. The arrays have an entry for each measured job, as they left.

    A job's wait is its time in the line less its processing times. So it includes time blocked,
    in transit, in setup and under repair, and closed time.
    """

    rule: str
    job_numbers: NDArray[np.int64] = field(repr=False)
    """From 0: the place in the order list, or else in the order of entry."""
    arrivals: NDArray[np.float64] = field(repr=False)
    departures: NDArray[np.float64] = field(repr=False)
    waits: NDArray[np.float64] = field(repr=False)
    tardiness: NDArray[np.float64] | None = field(repr=False)
    """How late each job left, or 0. NaN for a job with no due date, and None if none has one."""

    start: float
    """When measuring began: after the warm-up, or at the first release."""
    end: float
    warm_up_jobs: int
    cycle_time: float
    """The mean time between departures."""
    utilisation: float
    """The share of all machines' shift time spent processing."""
    work_in_process: float
    lost: int
    """Arrivals turned away while measuring."""
    in_line: int
    """Jobs still in the line at the end."""
    max_wait: float
    """It counts the jobs still in the line too, since a rule may strand one."""
    makespan: float | None
    """For an order list: when the last job left, on the list's own clock."""
    stations: tuple[StationTimes, ...]
    trace: Trace | None = field(repr=False)
    jams: int | None = None
    """How often blocked jobs waited for each other in a circle. None on a line, which has none."""
    station_jams: tuple[int, ...] = field(default=(), repr=False)
    """For each of ``stations``, the jams that it was part of. Empty on a line."""
    _dates: Dates = field(default=Dates(), repr=False)

    def date_at(self, time: float) -> datetime | None:
        """The date of a time of this run. ``None`` if it has neither dates nor a calendar."""
        return self._dates.at(float(time))

    @property
    def mean_wait(self) -> float:
        return float(self.waits.mean())

    @property
    def p99_wait(self) -> float:
        return float(np.percentile(self.waits, 99))

    @property
    def mean_flow_time(self) -> float:
        return float((self.departures - self.arrivals).mean())

    @property
    def throughput(self) -> float:
        """Jobs per unit of time. Infinite if no job takes any time."""
        return 1 / self.cycle_time if self.cycle_time else inf

    @property
    def mean_tardiness(self) -> float | None:
        return None if self.tardiness is None else float(np.nanmean(self.tardiness))

    @property
    def max_tardiness(self) -> float | None:
        return None if self.tardiness is None else float(np.nanmax(self.tardiness))

    @property
    def late_share(self) -> float | None:
        """Of the jobs that have a due date."""
        if self.tardiness is None:
            return None
        return float((self.tardiness > 0).sum() / np.isfinite(self.tardiness).sum())


@dataclass(frozen=True)
class Reading:
    """The engine's running totals at one moment."""

    time: float
    departed: int
    lost: int
    job_time: float
    spent: NDArray[np.float64]
    """By station and activity, in working time."""
    closed: NDArray[np.float64]
    """By station, for all its machines together."""
    jams: int
    station_jams: NDArray[np.int64]

    @classmethod
    def of(cls, state: State) -> "Reading":
        line, machines, spent = state.line[0], state.machines, state.stations["spent"].copy()
        worked = np.array([worked_now(state, station.clock) for station in state.stations])
        so_far = worked[machines["station"]] - machines["since_worked"]
        np.add.at(spent, (machines["station"], machines["activity"]), so_far)
        closed = (line.now - worked) * state.stations["machines"]
        totals = float(line.now), int(line.departed), int(line.lost), float(line.job_time)
        return cls(*totals, spent, closed, int(line.jams), state.stations["jams"].copy())


def run_warm_up(driver: Driver) -> None:
    """The paper's way: run in blocks of departures until the utilisation so far has settled."""
    before = None
    while True:
        driver.run(driver.state.line[0].departed + WARM_UP_BLOCK)
        utilisation = _shares(Reading.of(driver.state).spent.sum(axis=0))[WORKING]
        if before is not None and abs(utilisation - before) < WARM_UP_TOLERANCE:
            return
        before = utilisation


def run_measured(driver: Driver, jobs: int) -> Reading:
    """Run until this many more jobs have left, and keep them. Return the reading at the start."""
    start = Reading.of(driver.state)
    driver.state = driver.state._replace(departures=records(Departure, jobs))
    driver.state.line[0].unmeasured = start.departed
    driver.run(start.departed + jobs)
    return start


def measure(
    state: State,
    start: Reading,
    *,
    rule: str,
    stations: Sequence[str],
    first_release: float | None,
    dates: Dates,
    trace: Trace | None,
) -> Run:
    """The figures for the jobs that left after ``start``.

    ``first_release`` is where the engine's time 0 lies on an order list's clock.
    """
    end, origin = Reading.of(state), first_release or 0.0
    departed = state.departures
    entered, left, due = departed["entered"], departed["departed_at"], departed["due_at"]
    waits = left - entered
    waits = _above_rounding(np.subtract(waits, departed["worked"], out=waits), left)
    length, spent = end.time - start.time, end.spent - start.spent
    closed = _above_rounding(end.closed - start.closed, end.time * state.stations["machines"])
    return Run(
        rule=rule,
        job_numbers=departed["number"],
        arrivals=entered + origin if origin else entered,
        departures=left + origin if origin else left,
        waits=waits,
        tardiness=None if np.isnan(due).all() else _above_rounding(left - due, left),
        start=start.time + origin,
        end=end.time + origin,
        warm_up_jobs=start.departed,
        cycle_time=length / (end.departed - start.departed),
        utilisation=_shares(spent.sum(axis=0))[WORKING],
        work_in_process=(end.job_time - start.job_time) / length if length else 0.0,
        lost=end.lost - start.lost,
        in_line=int(state.line[0].in_line),
        max_wait=max(float(waits.max()), _longest_wait_in_line(state)),
        makespan=None if first_release is None else end.time + origin,
        stations=tuple(
            StationTimes(name, **dict(zip((*ACTIVITIES, "closed"), _shares(times), strict=True)))
            for name, times in zip(stations, np.column_stack([spent, closed]), strict=True)
        ),
        trace=trace,
        jams=end.jams - start.jams if state.routes else None,
        station_jams=tuple((end.station_jams - start.station_jams).tolist())
        if state.routes
        else (),
        _dates=dates,
    )


def _shares(times: NDArray[np.float64]) -> list[float]:
    """Of each activity. In a run that takes no time, machines count as starved."""
    if not times.any():
        return [float(activity == STARVED) for activity in range(len(times))]
    return [float(share) for share in times / times.sum()]


def _above_rounding(values: NDArray[np.float64], clock: NDArray[np.float64]) -> NDArray[np.float64]:
    values[values <= clock * SAME_INSTANT] = 0.0
    return values


def _longest_wait_in_line(state: State) -> float:
    line = state.line[0]
    jobs = state.jobs[: line.next_job]
    waits = line.now - jobs["entered"] - jobs["worked"]
    for machine in state.machines:
        if machine.job != NONE and machine.activity != BLOCKED:
            waits[machine.job] = waited_on(state, machine)
    longest = float(waits[np.isnan(jobs["departed_at"])].max(initial=0.0))
    return longest if longest > line.now * SAME_INSTANT else 0.0
