"""The outcome of one simulated run."""

from dataclasses import dataclass, field
from math import inf

import numpy as np
from numpy.typing import NDArray

from shopfloor_sim._simulation.trace import Trace


@dataclass(frozen=True)
class StationTimes:
    """How a station's machines spent the measured time, as shares that add up to 1."""

    name: str
    working: float
    setup: float
    blocked: float
    starved: float
    down: float


@dataclass(frozen=True, eq=False, kw_only=True)
class Run:
    """One run under one rule. The arrays have an entry for each measured job, as they left.

    A job's wait is its time in the line less its processing times. So it includes time blocked,
    in transit, in setup and under repair.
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
    """The share of all machines' time spent processing."""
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
