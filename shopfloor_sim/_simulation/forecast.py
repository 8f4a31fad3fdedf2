"""When will the jobs of a snapshot or of an order list be finished?"""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from math import inf

import numpy as np

from dispatcher import Fault, InputError, LineSnapshot
from dispatcher._for_simulator import (
    DEFAULT_RULE,
    SECONDS_IN,
    Hours,
    RuleLike,
    Scorer,
    Shop,
    find_rule,
)
from dispatcher._model.orders import Orders
from dispatcher._model.timetable import YEAR
from shopfloor_sim._engine.hours import hours_in
from shopfloor_sim._input.arguments import DEFAULT_SEED, MAX_REPLICATIONS, check_count
from shopfloor_sim._input.calendars import YEARS_AHEAD, Dates
from shopfloor_sim._input.dating import dated
from shopfloor_sim._input.sampling import Streams
from shopfloor_sim._input.scenario import Layout, Scenario, Shifts, changed, shop_with
from shopfloor_sim._simulation.finishes import Finish, Futures
from shopfloor_sim._simulation.future import Future
from shopfloor_sim._simulation.progress import Progress, part_of, unheard
from shopfloor_sim._simulation.simulate import simulate

_FUTURES = 20
_MOST_FINISHES = 100_000_000


def forecast(
    line: LineSnapshot | Orders,
    rule: RuleLike = DEFAULT_RULE,
    *,
    shop: Shop | None = None,
    now: datetime | str | None = None,
    time_unit: str | None = None,
    shifts: Shifts | None = None,
    estimate_error: float | None = None,
    replications: int = _FUTURES,
    seed: int = DEFAULT_SEED,
    progress: Progress | None = None,
) -> list[Finish]:
    """Play a snapshot or an order list on under ``rule``, and list its jobs, soonest first.

    If anything is random, such as ``arrivals`` or true times, it samples ``replications`` futures.

    Args:
        shop: For a snapshot, it gives only the time unit, the calendar and the estimate errors.
        now: The date of the snapshot. With it the results have dates too. A calendar needs it.
        time_unit, shifts, estimate_error: These replace the shop's.
        progress: Called now and then with the share of the work that is done, and at the end 1.
    """
    if not isinstance(line, LineSnapshot | Orders):
        raise InputError(
            f"A forecast needs a LineSnapshot, not {type(line).__name__}. "
            "Make one with LineSnapshot.model_validate(data), or give Orders."
        )
    if not isinstance(shop, Shop | None):
        raise InputError("Give a Shop, as read_shop returns it.")
    shop = changed(shop or shop_with(stations_of(line)), time_unit=time_unit, shifts=shifts)
    futures = futures_of(line, rule, shop, now, estimate_error, replications, seed, progress)
    return futures.finishes()


def stations_of(line: LineSnapshot | Orders) -> Sequence[str]:
    return line.stations if isinstance(line, Orders) else [each.name for each in line.stations]


def futures_of(
    line: LineSnapshot | Orders,
    rule: RuleLike,
    shop: Shop,
    now: datetime | str | None = None,
    estimate_error: float | None = None,
    replications: int = _FUTURES,
    seed: int = DEFAULT_SEED,
    progress: Progress | None = None,
) -> Futures:
    check_count("replications", replications, 1, MAX_REPLICATIONS)
    check_count("seed", seed, 0)
    shop = changed(shop, estimate_error)
    how = find_rule(rule), replications, seed, progress or unheard
    if isinstance(line, Orders):
        if now is not None:
            raise InputError("now is the date of a snapshot. An order list starts at its time 0.")
        return _of_orders(Scenario.of(shop, line), *how)
    if estimate_error is not None:
        line = line.model_copy(update={"estimate_error": None})
    line, shop, dates = dated(line, shop, now)
    futures = _of_snapshot(line, shop, dates, *how)
    if not (shop._calendars() and futures.ever_closes and (unit := dates.unit)):
        return futures
    last = futures.times[np.isfinite(futures.times)].max(initial=0)
    if last * SECONDS_IN[unit] > YEARS_AHEAD * YEAR:
        raise InputError(
            f"A job would finish in over {YEARS_AHEAD} years, which is the limit of a forecast "
            f"with a calendar. Are all times in {unit}?"
        )
    return replace(futures, listed_until=inf)


def _of_orders(
    scenario: Scenario, rule: Scorer, replications: int, seed: int, progress: Progress
) -> Futures:
    orders = scenario.orders
    assert orders is not None
    if scenario.is_random:
        check_count("replications", replications, 1, _MOST_FINISHES // len(orders.jobs))
    times = np.empty((replications if scenario.is_random else 1, len(orders.jobs)))
    for future, row in enumerate(times):
        part = part_of(progress, future, len(times))
        run = simulate(
            scenario.shop, rule, orders=orders, seed=seed, replication=future, progress=part
        )
        row[run.job_numbers] = run.departures
    dues = [None] * len(orders.jobs) if orders.due is None else orders.due.tolist()
    jobs = [*zip(orders.jobs, dues, strict=True)]
    kind = scenario.is_random, scenario.is_random, scenario.ever_closes
    return Futures(jobs, times, scenario.shop, scenario.dates, *kind, orders=orders)


def _of_snapshot(
    line: LineSnapshot,
    shop: Shop,
    dates: Dates,
    rule: Scorer,
    replications: int,
    seed: int,
    progress: Progress,
) -> Futures:
    _check_due_dates(line, rule)
    jobs = [(job.id, job.due_in) for _, job in line._located_jobs()]
    has_errors, hours = any(Layout.of(line).estimate_errors()), hours_in(line)
    is_random = line.arrivals is not None or has_errors
    times = np.empty((replications if is_random else 1, len(jobs)))
    stranded = np.zeros(len(jobs), bool)
    for future, row in enumerate(times):
        part = part_of(progress, future, len(times))
        row[:] = Future(line, hours, rule, Streams(seed, future), part).finish_times(stranded)
        stranded |= row == inf
        part(1.0)
    until = min(map(_listed_until, hours), default=inf)
    return Futures(jobs, times, shop, dates, is_random, has_errors, bool(hours), until)


def _listed_until(hours: Hours) -> float:
    """The end of the last closed period, plus the longest time between two of them."""
    lengths = [each.closes - each.opens for each in hours[1:-1] if each.opens > 0]
    return hours[-1].opens + max(lengths, default=inf)


def _check_due_dates(line: LineSnapshot, rule: Scorer) -> None:
    if "due_in" not in rule.needs:
        return
    for location, job in line._located_jobs():
        if job.due_in is None and job._steps_left() and not job.on_hold:
            raise InputError([rule.lack(location, job.id, "due_in")])
    if line.arrivals and line.arrivals.due_factor is None:
        raise InputError([Fault(("arrivals", "due_factor"), rule.requirement("due_factor"))])
