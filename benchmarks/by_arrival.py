"""One run, measured by arrival: it goes on until the measured jobs have left.

``simulate`` measures the jobs that leave first, which flatters a rule that strands some.
"""

from typing import NamedTuple

import numpy as np

from dispatcher._for_simulator import RuleLike, find_rule
from shopfloor_sim import Orders, Shop
from shopfloor_sim._engine.records import records
from shopfloor_sim._engine.state import Departure
from shopfloor_sim._input.sampling import Streams
from shopfloor_sim._input.scenario import Scenario
from shopfloor_sim._simulation.simulate import driver_for

PATIENCE = 3
"""A job that is still there after this many times the run counts with its time so far."""


class Figures(NamedTuple):
    mean_wait: float
    p99_wait: float
    cycle_time: float
    mean_flow_time: float
    mean_tardiness: float
    late_share: float


def by_arrival(
    shop: Shop,
    rule: RuleLike,
    first: int,
    last: int,
    seed: int,
    replication: int = 0,
    orders: Orders | None = None,
    patience: float = PATIENCE,
) -> Figures:
    """Of the jobs numbered from ``first`` up to ``last``, or of a whole order list."""
    if orders is not None:
        first, last, patience = 0, len(orders.jobs), 1
    driver = driver_for(Scenario.of(shop, orders), find_rule(rule), Streams(seed, replication))
    driver.state = driver.state._replace(departures=records(Departure, int(patience * last)))
    if first:
        driver.run(first)
    start = float(driver.state.line[0].now)
    driver.run(last)
    cycle_time = (float(driver.state.line[0].now) - start) / (last - first)
    while True:
        state, line = driver.state, driver.state.line[0]
        jobs = state.jobs[: line.next_job]
        waiting = jobs[np.isnan(jobs["departed_at"])]
        waiting = waiting[(waiting["number"] >= first) & (waiting["number"] < last)]
        if not len(waiting) or line.departed >= len(state.departures):
            break
        driver.run(min(line.departed + max(last // 40, 1), len(state.departures)))
    left = state.departures[: line.departed]
    left = left[(left["number"] >= first) & (left["number"] < last)]
    end = np.append(left["departed_at"], np.full(len(waiting), line.now))
    entered, worked, due = (np.append(left[f], waiting[f]) for f in ("entered", "worked", "due_at"))
    waits, late = end - entered - worked, np.maximum(end - due, 0)
    figures = waits.mean(), np.percentile(waits, 99), cycle_time, (end - entered).mean()
    return Figures(*map(float, (*figures, late.mean(), (late > 0).mean())))
