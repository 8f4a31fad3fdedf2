"""What is measured of each run. One entry in ``MEASURES`` adds a measure to the reports of
``compare`` and ``sweep``, and to every export.
"""

from collections.abc import Callable
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from shopfloor_sim._simulation.run import Run

Topic = Literal["waiting", "throughput", "due dates"]


class Measure(NamedTuple):
    topic: Topic
    """The table that shows it."""
    heading: str
    of: Callable[[Run], float | None]
    """``None`` where it does not apply, as without an order list or due dates."""
    grows: bool = False
    """Whether it grows with the run on an overloaded line, and so means nothing there."""
    is_share: bool = False


MEASURES = {
    "mean_wait": Measure("waiting", "mean wait", lambda run: run.mean_wait, grows=True),
    "p99_wait": Measure("waiting", "99th percentile", lambda run: run.p99_wait, grows=True),
    "max_wait": Measure("waiting", "longest", lambda run: run.max_wait, grows=True),
    "mean_flow_time": Measure("waiting", "flow time", lambda run: run.mean_flow_time, grows=True),
    "cycle_time": Measure("throughput", "cycle time", lambda run: run.cycle_time),
    "throughput": Measure("throughput", "throughput", lambda run: run.throughput),
    "utilisation": Measure("throughput", "utilisation", lambda run: run.utilisation, is_share=True),
    "work_in_process": Measure(
        "waiting", "jobs in line", lambda run: run.work_in_process, grows=True
    ),
    "lost": Measure("throughput", "lost jobs", lambda run: run.lost),
    "makespan": Measure("throughput", "makespan", lambda run: run.makespan),
    "jams": Measure("throughput", "jams", lambda run: run.jams),
    "mean_tardiness": Measure(
        "due dates", "mean tardiness", lambda run: run.mean_tardiness, grows=True
    ),
    "max_tardiness": Measure("due dates", "greatest", lambda run: run.max_tardiness, grows=True),
    "late_share": Measure(
        "due dates", "late jobs", lambda run: run.late_share, grows=True, is_share=True
    ),
}

ACTIVITIES = ("working", "setup", "down", "blocked", "starved", "closed")
"""Attributes of ``StationTimes``, in the order that tables and charts show them."""

Figures = dict[str, Any]


def figures_of(run: Run) -> Figures:
    """All that a worker sends back of a run: a few numbers, and nothing for each job.

    ``shares`` has a row for each station, and a column for each of ``ACTIVITIES``.
    """
    median, p90 = np.percentile(run.waits, [50, 90])
    figures = {name: measure.of(run) for name, measure in MEASURES.items()} | {
        # The verdicts and charts need these besides.
        "median_wait": median,
        "p90_wait": p90,
        "wait_variance": _variance(run.waits),
        "cycle_variance": _variance(np.diff(run.departures, prepend=run.start)),
        "jobs": len(run.waits),
        "warm_up_jobs": run.warm_up_jobs,
        "in_line": run.in_line,
    }
    shares = [[getattr(station, activity) for activity in ACTIVITIES] for station in run.stations]
    numbers = {name: float(value) for name, value in figures.items() if value is not None}
    return {**numbers, "shares": shares, "station_jams": list(run.station_jams)}


def _variance(values: NDArray[np.float64]) -> float:
    return float(values.var(ddof=1)) if len(values) > 1 else 0.0
