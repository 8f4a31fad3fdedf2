"""What a worker sends back of a run: a few numbers, and nothing for each job."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from shopfloor_sim._simulation.run import Run

MEASURES = (
    "mean_wait",
    "p99_wait",
    "max_wait",
    "mean_flow_time",
    "cycle_time",
    "throughput",
    "utilisation",
    "work_in_process",
    "lost",
    "makespan",
    "mean_tardiness",
    "max_tardiness",
    "late_share",
)
"""Attributes of ``Run``. The last four are missing without an order list or due dates."""

ACTIVITIES = ("working", "setup", "down", "blocked", "starved")
"""Attributes of ``StationTimes``, in the order that tables and charts show them."""


class Summary(NamedTuple):
    figures: dict[str, float]
    """The measures, and what the verdicts and charts need besides."""
    shares: NDArray[np.float64]
    """One row a station and one column for each of ``ACTIVITIES``."""


def summarise(run: Run) -> Summary:
    figures = {name: value for name in MEASURES if (value := getattr(run, name)) is not None}
    median, p90 = np.percentile(run.waits, [50, 90])
    figures |= {
        "median_wait": median,
        "p90_wait": p90,
        "wait_variance": _variance(run.waits),
        "cycle_variance": _variance(np.diff(run.departures, prepend=run.start)),
        "jobs": len(run.waits),
        "warm_up_jobs": run.warm_up_jobs,
        "in_line": run.in_line,
    }
    shares = [[getattr(station, activity) for activity in ACTIVITIES] for station in run.stations]
    return Summary({name: float(value) for name, value in figures.items()}, np.array(shares))


def _variance(values: NDArray[np.float64]) -> float:
    return float(values.var(ddof=1)) if len(values) > 1 else 0.0
