"""A long queue is kept sorted under some rules. That must change no pick, and spare the looks."""

from dataclasses import replace
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dispatcher import LineSnapshot
from dispatcher._rules.registry import BUILT_IN
from shopfloor_sim import forecast, simulate
from shopfloor_sim._engine import loading as building
from shopfloor_sim._engine import supplies
from shopfloor_sim._engine.state import NO_LIMIT
from shopfloor_sim._simulation import driver, future
from tests.generated import line_snapshot
from tests.shopfloor_sim.lines import (
    FAMILIES,
    Case,
    Watching,
    any_cases,
    orders_of,
    schedule,
    shop_of,
    uniform,
)

SORTING = ["fifo", "spt", "srpt", "edd"]
NEVER = NO_LIMIT // 1000


def sorted_from(length):
    return patch.object(building, "LONG_QUEUE", length)


def test_these_are_the_rules_that_sort():
    assert {name for name, rule in BUILT_IN.items() if rule.sorts_by} == set(SORTING)


@pytest.mark.parametrize("rule", SORTING)
@settings(max_examples=40)
@given(case=any_cases(), length=st.sampled_from([0, 1, 3]))
def test_each_choice_is_that_of_decide(rule, case, length):
    with sorted_from(length):
        assert schedule(case.run(rule)) == schedule(case.run(Watching(rule)))


@settings(max_examples=100)
@given(any_cases(), st.sampled_from(SORTING), st.integers(1, 30))
def test_a_plain_shop_can_go_on_in_the_full_engine_at_any_moment(case, rule, steps):
    plain = [{key: s[key] for key in ("buffer_limit", "processing_time")} for s in case.stations]
    case = replace(case, stations=plain)
    expected = schedule(case.run(rule))
    with sorted_from(0), patch.multiple(driver, PLAIN_QUEUE=0, STEPS_BETWEEN_PAUSES=steps):
        assert schedule(case.run(rule)) == expected


def backlog(seed):
    """Hundreds of orders. Their times tie, or differ by rounding alone, or by little more."""
    random = np.random.default_rng(seed)

    def pick(*options):
        return options[random.integers(len(options))]

    near = [0.3, 0.1 + 0.2, *(0.3 * (1 + step * 4e-10) for step in range(1, 6)), 0.6]
    values = pick([0, 1, 2], range(1, 100), near, random.uniform(0, 9, 1000))
    table = {old: {new: pick(0, values[1], 3) for new in FAMILIES} for old in FAMILIES}
    stations = [
        {
            "buffer_limit": pick(None, None, 0, 40),
            "parallel_machines": pick(1, 1, 3),
            "setup_time": pick(0, 0, values[2], table),
        }
        for _ in range(pick(1, 2, 3))
    ]
    jobs, mean = 400, np.mean(values)
    orders = {
        "times": random.choice(values, (jobs, len(stations))).tolist(),
        "release": (random.integers(0, pick(1, 3, 100), jobs) * mean).tolist(),
        "due": (random.choice(values, jobs) * pick(1, 200)).tolist(),
        "priority": random.integers(0, pick(1, 3, 100), jobs).tolist(),
        "family": random.choice([*FAMILIES, None], jobs).tolist(),
    }
    return Case(stations, orders, expedite_after=pick(None, None, 0, 30 * mean))


@pytest.mark.parametrize("rule", SORTING)
def test_a_sorted_backlog_goes_as_one_that_is_looked_through(rule):
    for seed in range(60):
        case = backlog(seed)
        with sorted_from(NEVER):
            expected = case.run(rule, trace=False)
        run = case.run(rule, trace=False)
        assert run.job_numbers.tolist() == expected.job_numbers.tolist(), seed
        assert run.departures.tolist() == expected.departures.tolist(), seed


@pytest.mark.parametrize("rule", SORTING)
def test_and_so_it_does_while_random_jobs_are_moved_to_other_rows(rule, monkeypatch):
    monkeypatch.setattr(supplies, "_JOBS_IN_BLOCK", 50)
    monkeypatch.setattr(driver, "PLAIN_QUEUE", 0)
    station = {"processing_time": uniform(0, 20), "buffer_limit": 200}
    shop = shop_of(station, station, interval=6, due_factor=3)
    with sorted_from(NEVER):
        expected = simulate(shop, rule, jobs=3000, warm_up=0)
    run = simulate(shop, rule, jobs=3000, warm_up=0)
    assert run.in_line > 150
    assert run.job_numbers.tolist() == expected.job_numbers.tolist()


@pytest.mark.parametrize("rule", SORTING)
def test_and_in_a_forecast_with_holds_and_unknown_waits(rule, monkeypatch):
    monkeypatch.setattr(future, "ARRIVALS_IN_BLOCK", 30)
    for seed in range(100):
        line = LineSnapshot.model_validate(line_snapshot(seed))
        with sorted_from(NEVER):
            expected = forecast(line, rule, replications=1)
        with sorted_from(1):
            assert forecast(line, rule, replications=1) == expected, seed


@pytest.mark.parametrize("rule", SORTING)
@pytest.mark.parametrize("expedite_after", [None, 1000])
@pytest.mark.parametrize("setup_time", [0, 5])
def test_the_steps_grow_in_step_with_the_orders(rule, expedite_after, setup_time, monkeypatch):
    """To look through the queue each time would take 50 million steps."""
    random, jobs = np.random.default_rng(1), 10_000
    orders = orders_of(
        random.integers(1, 100, (jobs, 2)),
        due=random.integers(0, 500, jobs),
        priority=random.integers(0, 3, jobs),
        family=random.choice(FAMILIES, jobs).tolist(),
    )
    shop = shop_of({"setup_time": setup_time}, {"buffer_limit": 2})
    monkeypatch.setattr(driver, "STEPS_BETWEEN_PAUSES", 50_000)
    pauses, attend = [], driver.Driver._attend
    monkeypatch.setattr(driver.Driver, "_attend", lambda self: pauses.append(attend(self)))

    simulate(shop, rule, orders=orders, expedite_after=expedite_after)

    assert len(pauses) * driver.STEPS_BETWEEN_PAUSES <= 100 * jobs
