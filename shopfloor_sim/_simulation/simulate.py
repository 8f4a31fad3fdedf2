"""One run of one shop under one rule."""

from collections.abc import Callable
from math import inf
from typing import NamedTuple

from dispatcher import InputError
from dispatcher._for_simulator import DEFAULT_RULE, RuleLike, Scorer, Shop, find_rule, shortened
from dispatcher._model.orders import Orders
from shopfloor_sim._engine.hours import HoursSupply
from shopfloor_sim._engine.loading import empty_shop, with_orders, with_true_times
from shopfloor_sim._engine.state import OFF, State
from shopfloor_sim._engine.supplies import JobSource, RandomFailures, RandomJobs
from shopfloor_sim._input.arguments import (
    DEFAULT_JOBS,
    DEFAULT_SEED,
    check_count,
    check_run,
    check_time,
)
from shopfloor_sim._input.sampling import Streams
from shopfloor_sim._input.scenario import Scenario, Shifts
from shopfloor_sim._simulation.driver import Attendant, Driver, engine_for
from shopfloor_sim._simulation.observer import Observer
from shopfloor_sim._simulation.progress import Progress, unheard
from shopfloor_sim._simulation.run import USUAL_WARM_UP, Run, measure, run_measured, run_warm_up
from shopfloor_sim._simulation.trace import Recorder

_CROWD, _HELD_FOR_EACH = 10_000, 100


def simulate(
    shop: Shop | None = None,
    rule: RuleLike = DEFAULT_RULE,
    *,
    orders: Orders | None = None,
    jobs: int = DEFAULT_JOBS,
    warm_up: int | None = None,
    seed: int = DEFAULT_SEED,
    replication: int = 0,
    expedite_after: float | None = None,
    shifts: Shifts | None = None,
    estimate_error: float | None = None,
    trace: bool = False,
    trace_until: float = inf,
    progress: Progress | None = None,
) -> Run:
    """Run a shop with random arrivals, or an order list, under one rule.

    With random arrivals it measures ``jobs`` departures, after ``warm_up`` departures or by
    default after the paper's warm-up. An order list is measured whole; without a ``shop`` its
    buffers have no limit.

    ``shifts``, such as ``"Mon-Fri 06:00-22:00"``, and ``estimate_error`` replace the shop's.
    One ``seed`` and ``replication`` give every rule the same jobs, true times and failures.
    ``trace`` keeps every operation up to the time ``trace_until``. ``progress`` is called now and
    then with the share of the run that is done, and at the end with 1.
    """
    check_run(jobs, warm_up, seed, expedite_after)
    check_count("replication", replication, 0)
    check_time("trace_until", trace_until, inf)
    scenario, scorer = Scenario.of(shop, orders, shifts, estimate_error), find_rule(rule)
    first_release = None
    if scenario.orders is not None:
        jobs, warm_up = len(scenario.orders.jobs), 0
        first_release = float(scenario.orders.release.min())
    recorder = Recorder(scenario, first_release or 0.0, trace_until) if trace else None
    tell, expected = progress or unheard, expected_departures(jobs, warm_up)

    def watch(state: State) -> None:
        tell(min(int(state.line[0].departed), expected - 1) / expected)

    streams = Streams(seed, replication)
    driver = driver_for(scenario, scorer, streams, expedite_after, watch, recorder)
    if warm_up is None:
        run_warm_up(driver)
    elif warm_up:
        driver.run(warm_up)
    start = run_measured(driver, jobs)
    tell(1.0)

    return measure(
        driver.state,
        start,
        rule=scorer.name,
        stations=[station.name for station in scenario.shop.stations],
        first_release=first_release,
        dates=scenario.dates,
        trace=recorder.trace(driver.state) if recorder else None,
    )


def driver_for(
    scenario: Scenario,
    rule: Scorer,
    streams: Streams,
    expedite_after: float | None = None,
    watch: Callable[[State], object] = id,
    recorder: Recorder | None = None,
) -> Driver:
    """The shop at time 0, with its jobs and failures to come."""
    scenario.check(rule)
    orders, state, errors = scenario.orders, _empty_shop(scenario), scenario.layout.errors(streams)
    attendants: list[Attendant] = [RandomFailures(scenario.shop.stations, streams)]
    if (timetable := scenario.timetable) and scenario.ever_closes:
        offset = 0.0 if orders is None else float(orders.release.min())
        attendants.append(HoursSupply(timetable._replace(offset=offset), not orders))
        state = attendants[-1].attend(state)
    if orders is not None:
        state = with_orders(state, orders, scenario.families, scenario.true_times)
    if errors:
        state = with_true_times(state, errors)
    if orders is None:
        source = JobSource(scenario.layout, streams, scenario.has_routes, errors)
        attendants.append(RandomJobs(source))
        attendants += [_CrowdWatch(rule.name)] if scenario.has_routes else []
    attendants += [recorder] if recorder else []
    limit = None if expedite_after is None else float(expedite_after)
    observer = Observer(scenario.layout, limit, scenario.facts_of)
    return Driver(state, rule, observer, watch, attendants)


class _CrowdWatch(NamedTuple):
    """Ends a run that would never end: with routes, new jobs can keep all others from finishing."""

    rule: str

    def attend(self, state: State) -> State:
        line = state.line[0]
        if line.in_line > _CROWD + _HELD_FOR_EACH * (line.departed + len(state.machines)):
            raise InputError(
                f'Under rule "{shortened(self.rule)}" hardly any job leaves the shop: it holds '
                f"{line.in_line:,} jobs, and {line.departed:,} have left. The shop is overloaded, "
                "and new jobs go ahead of the others. Add capacity, let fewer jobs in, give the "
                "buffers a limit, or expedite jobs that have waited long."
            )
        return state


def expected_departures(jobs: int, warm_up: int | None) -> int:
    return jobs + (USUAL_WARM_UP if warm_up is None else warm_up)


def compile_for(scenario: Scenario) -> None:
    """Compile the engine that this shop needs, or load it from the cache."""
    state = _empty_shop(scenario)
    engine_for(state)(state)


def _empty_shop(scenario: Scenario) -> State:
    stations = scenario.shop.stations
    state = empty_shop(stations, scenario.families, scenario.has_routes)
    strays = any(scenario.layout.estimate_errors()) or scenario.true_times is not None
    if strays or not all(s._is_plain() for s in stations):
        return state
    return state._replace(extras=OFF, shifts=state.shifts if scenario.ever_closes else OFF)
