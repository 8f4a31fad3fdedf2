"""Seeds, streams and distributions: rules are compared on equal terms."""

import random
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy import stats

from shopfloor_sim import simulate
from tests.shopfloor_sim.estimates import assert_mean
from tests.shopfloor_sim.lines import RULES, by_job, exponential, paper_shop, shop_of, uniform

SHOP = paper_shop(5, 20, 4, due_factor=2)


def work(run):
    """Each measured job's total processing time, by its number."""
    totals = (run.departures - run.arrivals - run.waits).round(5)
    return dict(zip(run.job_numbers.tolist(), totals.tolist(), strict=True))


def test_one_seed_gives_one_result_and_touches_no_global_state():
    before = random.getstate(), np.random.get_state()[1].tolist()

    with ThreadPoolExecutor(4) as pool:
        first, *others = pool.map(lambda _: simulate(SHOP, seed=7), range(6))

    assert all(np.array_equal(other.departures, first.departures) for other in others)
    assert (random.getstate(), np.random.get_state()[1].tolist()) == before


def test_no_two_seeds_or_replications_share_their_jobs():
    runs = [simulate(SHOP, jobs=50, seed=s, replication=r) for s in range(3) for r in range(3)]
    assert len({sum(work(run).values()) + run.end for run in runs}) == 9


@pytest.mark.parametrize("rule", [rule for rule in RULES if rule != "fifo"])
def test_the_nth_job_let_in_has_the_same_times_under_every_rule(rule):
    fifo, other = (simulate(SHOP, name, jobs=7000, warm_up=0) for name in ("fifo", rule))

    assert other.lost != fifo.lost
    assert len(work(other).items() & work(fifo).items()) > 6950


@pytest.mark.parametrize("rule", RULES)
def test_every_rule_meets_the_same_arrivals(rule):
    lets_all_in = shop_of({"processing_time": 0}, interval=exponential(20))
    offered = simulate(lets_all_in, jobs=30_000, warm_up=0).arrivals

    run = simulate(SHOP, rule, jobs=7000, warm_up=0)

    assert np.isin(run.arrivals, offered).all()
    assert 7000 + run.in_line + run.lost == (offered <= run.end).sum()


def failures(run):
    """For each machine: its working time so far at each failure, and the length of the repair."""
    worked, found = defaultdict(float), defaultdict(list)
    for span in run.trace.spans():
        machine = span.station, span.machine
        if span.activity == "working":
            worked[machine] += span.end - span.start
        elif span.activity == "down":
            found[machine].append((worked[machine], span.end - span.start))
    return found


def test_failures_are_the_same_under_every_rule_and_differ_by_machine():
    station = {"processing_time": uniform(1, 9), "buffer_limit": 3, "parallel_machines": 2}
    failing = station | {"time_to_failure": exponential(8), "time_to_repair": uniform(1, 3)}
    shop = shop_of(failing, failing, interval=exponential(2))

    one, other = (failures(simulate(shop, r, jobs=2500, trace=True)) for r in ("fifo", "spt"))

    assert len({found[0] for found in one.values()}) == 4
    for machine, found in one.items():
        assert len({repair for _, repair in found}) == len(found) > 800
        np.testing.assert_allclose(found[:800], other[machine][:800], rtol=1e-9)


@pytest.mark.parametrize(
    ("station", "arrivals"),
    [
        ({"time_to_failure": exponential(8), "time_to_repair": 1}, {}),
        ({"setup_time": 1}, {"families": {"x": 1, "y": 1}}),
        ({"parallel_machines": 2}, {"due_factor": 2}),
    ],
)
def test_a_feature_disturbs_neither_the_arrivals_nor_the_jobs(station, arrivals):
    times, interval = {"processing_time": uniform(1, 3)}, exponential(9)
    plain, changed = (
        simulate(shop, "fifo", jobs=3000, warm_up=0)
        for shop in (
            shop_of(times, interval=interval),
            shop_of(times | station, interval=interval, **arrivals),
        )
    )

    assert len(work(plain).items() & work(changed).items()) > 2995
    assert np.array_equal(plain.arrivals[:2990], by_job(changed, changed.arrivals)[:2990])


def test_stations_with_one_distribution_have_independent_times():
    station = {"processing_time": uniform(0, 12)}
    run = simulate(shop_of(station, station, interval=100), jobs=50_000)

    assert_mean((np.array(list(work(run).values())) - 12) ** 2, 12 + 12, resolves=0.04)


DISTRIBUTIONS = [
    ("uniform", {"low": 2, "high": 8}, 5, 3),
    ("discrete_uniform", {"low": 1, "high": 6}, 3.5, 35 / 12),
    ("exponential", {"mean": 4}, 4, 16),
    ("triangular", {"low": 1, "mode": 2, "high": 9}, 4, 57 / 18),
    ("lognormal", {"mean": 10, "sd": 4}, 10, 16),
    ("gamma", {"mean": 10, "sd": 4}, 10, 16),
    ("gamma", {"mean": 2, "sd": 3}, 2, 9),
    ("observed", {"values": [1, 1, 4, 10]}, 4, 13.5),
    ("normal", {"mean": 10, "sd": 2}, 10, 4),
    ("normal", {"mean": 2, "sd": 3}, *stats.truncnorm.stats(-2 / 3, np.inf, 2, 3)),
    ("weibull", {"shape": 1.5, "scale": 10}, *stats.weibull_min.stats(1.5, scale=10)),
]


def drawn(distribution):
    run = simulate(shop_of({"processing_time": distribution}, interval=1000), jobs=150_000)
    return (run.departures - run.arrivals - run.waits).round(6)


@pytest.mark.parametrize(("name", "fields"), [row[:2] for row in DISTRIBUTIONS])
def test_the_nth_job_is_the_same_however_many_are_in_the_line(name, fields):
    """Jobs are drawn as rows come free, so a longer queue splits the draws differently."""
    station = {"processing_time": {"distribution": name, **fields}}
    shops = (shop_of(station | {"buffer_limit": limit}, interval=1) for limit in (2, 333))

    short, long = (simulate(shop, "fifo", jobs=7000, warm_up=0) for shop in shops)

    assert list(work(long).values()) == pytest.approx(list(work(short).values()), abs=1e-4)


@pytest.mark.parametrize(("name", "fields", "mean", "variance"), DISTRIBUTIONS)
def test_each_distribution_has_its_mean_and_spread(name, fields, mean, variance):
    times = drawn({"distribution": name, **fields})

    assert_mean(times, mean, resolves=0.02)
    assert_mean((times - mean) ** 2, variance, resolves=0.06)


@pytest.mark.parametrize(
    "distribution",
    [
        3,
        uniform(3, 3),
        {"distribution": "discrete_uniform", "low": 3, "high": 3},
        {"distribution": "triangular", "low": 3, "mode": 3, "high": 3},
        {"distribution": "lognormal", "mean": 3, "sd": 0},
        {"distribution": "gamma", "mean": 3, "sd": 0},
        {"distribution": "gamma", "mean": 3, "sd": 1e-200},
        {"distribution": "normal", "mean": 3, "sd": 0},
    ],
)
def test_a_distribution_with_no_spread_is_a_constant(distribution):
    assert set(drawn(distribution)) == {3}
