"""The engine against queueing theory and published schedules."""

from math import exp, factorial

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from shopfloor_sim import simulate
from tests.shopfloor_sim.estimates import assert_mean
from tests.shopfloor_sim.lines import (
    by_job,
    exponential,
    orders_of,
    paper_shop,
    shop_of,
    taillard,
    uniform,
)


def leaving_times(times, release, limits):
    """D(j, k) = max(max(D(j, k−1), D(j−1, k)) + p(j, k), D(j−b−1, k+1))."""
    left = {}
    for j, row in enumerate(times):
        for k, time in enumerate(row):
            done = max(left.get((j, k - 1), release[j]), left.get((j - 1, k), 0)) + time
            places = limits[k + 1] if k + 1 < len(row) else None
            left[j, k] = max(done, 0 if places is None else left.get((j - places - 1, k + 1), 0))
    return left


@given(st.data(), st.lists(st.sampled_from([0, 1, 2, None]), min_size=1, max_size=5))
def test_fifo_follows_the_recursion_for_a_line_with_blocking(data, limits):
    time = st.sampled_from([0, 0, 1, 2, 2.5, 7])
    row = st.lists(time, min_size=len(limits), max_size=len(limits))
    jobs = data.draw(st.lists(st.tuples(time, row), min_size=1, max_size=12))
    release, times = np.cumsum([gap for gap, _ in jobs]), [row for _, row in jobs]
    orders = orders_of(times, release=release)
    shop = shop_of(*({"buffer_limit": limit} for limit in limits))

    run = simulate(shop, "fifo", orders=orders, trace=True)

    assert {
        (orders.jobs.index(op.job_id), orders.stations.index(op.station)): op.left
        for op in run.trace.operations()
    } == leaving_times(times, release, limits)


@pytest.mark.parametrize(
    ("limit", "makespan", "total"),
    [(0, 1721, 20209), (1, 1529, 18598), (2, 1448, 18286), (None, 1448, 18286)],
)
def test_taillards_first_instance_in_file_order(limit, makespan, total):
    orders = orders_of(taillard(873654221, jobs=20, machines=5))
    assert orders.times[0].tolist() == [54, 79, 16, 66, 58]

    run = simulate(shop_of(*[{"buffer_limit": limit}] * 5), "fifo", orders=orders)

    assert (run.makespan, run.departures.sum()) == (makespan, total)


SATURATED = {
    2: (2 / 3, 3 / 4, 4 / 5),
    3: (22 / 39, 0.670466, 0.734017),
    5: (0.485798, 0.607583, 0.680489),
}


@pytest.mark.parametrize("limit", [0, 1, 2])
@pytest.mark.parametrize("machines", SATURATED)
def test_throughput_of_a_saturated_line(machines, limit):
    station = {"processing_time": exponential(1), "buffer_limit": limit}
    shop = shop_of(station | {"buffer_limit": 30}, *[station] * (machines - 1), interval=0.5)

    run = simulate(shop, "fifo", jobs=150_000)

    assert run.stations[0].starved == 0
    assert_mean(np.diff(run.departures), 1 / SATURATED[machines][limit], resolves=0.015)
    assert run.throughput == pytest.approx(1 / np.diff(run.departures).mean(), rel=1e-3)


@pytest.mark.parametrize("interarrival", [20, 30, 50])
def test_cycle_time_of_one_machine_with_one_waiting_place(interarrival):
    times = np.arange(1, 101)
    exact = times.mean() + interarrival * np.exp(-times / interarrival).mean()

    run = simulate(paper_shop(1, interarrival, 0), jobs=200_000)

    assert_mean(np.diff(run.departures), exact, resolves=0.01)


@pytest.mark.parametrize(
    ("times", "rule", "exact"),
    [
        (exponential(1), "fifo", 4),
        (exponential(1), "spt", 1.882219),
        (uniform(0, 2), "fifo", 8 / 3),
        (uniform(0, 2), "spt", 1.763742),
        (uniform(0, 2), "lookahead", 1.763742),
    ],
)
def test_mean_wait_at_one_machine_with_a_load_of_four_fifths(times, rule, exact):
    shop = shop_of({"processing_time": times}, interval=exponential(1.25))

    run = simulate(shop, rule, jobs=1_000_000)

    assert run.lost == 0
    assert_mean(run.waits, exact, resolves=0.05)


def erlang_b(machines, load):
    terms = [load**n / factorial(n) for n in range(machines + 1)]
    return terms[-1] / sum(terms)


@pytest.mark.parametrize(("machines", "load"), [(2, 1.2), (5, 3.75)])
def test_parallel_machines_follow_erlangs_c_formula(machines, load):
    station = {"processing_time": exponential(load), "parallel_machines": machines}
    lost_share = erlang_b(machines, load)
    must_wait = lost_share / (1 - load / machines * (1 - lost_share))

    run = simulate(shop_of(station, interval=exponential(1)), "fifo", jobs=700_000)

    assert_mean(run.waits > 0, must_wait, resolves=0.03)
    assert_mean(run.waits, must_wait * load / (machines - load), resolves=0.07)


def test_parallel_machines_with_no_buffer_lose_what_erlangs_b_formula_says():
    station = {"processing_time": uniform(0, 5), "parallel_machines": 3, "buffer_limit": 0}
    shop = shop_of(station, interval=exponential(1))

    runs = [simulate(shop, jobs=10_000, replication=n) for n in range(20)]

    assert_mean([run.lost / (run.lost + 10_000) for run in runs], erlang_b(3, 2.5), resolves=0.03)


@pytest.mark.parametrize("machines", [1, 3])
def test_availability_of_a_saturated_station(machines):
    station = {
        "processing_time": uniform(1, 9),
        "buffer_limit": 5,
        "parallel_machines": machines,
        "time_to_failure": exponential(40),
        "time_to_repair": uniform(0, 20),
    }

    runs = [simulate(shop_of(station, interval=1), jobs=5000, replication=n) for n in range(20)]

    assert_mean([run.utilisation for run in runs], 40 / 50, resolves=0.015)
    assert_mean([run.stations[0].down for run in runs], 10 / 50, resolves=0.05)
    assert_mean([run.cycle_time for run in runs], 5 / (40 / 50) / machines, resolves=0.015)


def test_a_machine_that_is_seldom_used_seldom_fails():
    station = {"processing_time": 1, "time_to_failure": exponential(4), "time_to_repair": 2}

    run = simulate(shop_of(station, interval=1000), jobs=50_000)

    assert_mean(run.waits == 0, exp(-1 / 4), resolves=0.02)


def test_setups_come_as_often_as_the_family_changes():
    station = {"processing_time": 1, "setup_time": 10}
    shop = shop_of(station, interval=100, families={"red": 3, "green": 1})

    run = simulate(shop, "fifo", jobs=50_000)

    assert_mean(run.waits, 10 * 2 * (3 / 4) * (1 / 4), resolves=0.04)


def test_transport_between_unlimited_buffers_only_delays():
    station = {"processing_time": exponential(1)}
    direct, carried = (
        simulate(shop_of(station, second, interval=exponential(1.5)), "fifo", warm_up=0)
        for second in (station, station | {"transport_time": 7})
    )

    assert by_job(carried, carried.waits) == pytest.approx(by_job(direct, direct.waits) + 7)
