"""Runs that outlast the engine's stock of jobs, arrivals and failures, and its log."""

import numpy as np
import pytest

from dispatcher import InputError
from shopfloor_sim import simulate
from tests.shopfloor_sim.lines import (
    Case,
    Watching,
    by_job,
    exponential,
    orders_of,
    paper_shop,
    schedule,
    shop_of,
    uniform,
)

FAILING = {"time_to_failure": exponential(10), "time_to_repair": exponential(1)}
STATIONS = [
    {"processing_time": uniform(0, 4), "buffer_limit": 3} | FAILING,
    {"processing_time": uniform(0, 8), "buffer_limit": 4, "parallel_machines": 2} | FAILING,
    {"processing_time": uniform(0, 4), "buffer_limit": 3, "transport_time": 1},
]


def test_a_long_random_run_equals_the_same_jobs_as_an_order_list():
    """An order list is loaded whole, so this shows that no refill loses or mixes up a job."""
    shop = shop_of(*STATIONS, interval=exponential(1.5))
    run = simulate(shop, jobs=9000, warm_up=0, expedite_after=60, trace=True)
    times = np.zeros((10_000, 3))
    for op in run.trace.operations():
        if op.end is not None:
            times[op.job_id - 1, int(op.station[1]) - 1] = op.end - op.start - op.down
    assert set(range(8900)) <= set(run.job_numbers.tolist())
    orders = orders_of(times[:8900], release=by_job(run, run.arrivals)[:8900])

    replayed = simulate(shop, orders=orders, expedite_after=60)

    assert run.lost > 3000
    assert replayed.job_numbers[:8800].tolist() == run.job_numbers[:8800].tolist()
    np.testing.assert_allclose(replayed.departures[:8800], run.departures[:8800], rtol=1e-9)


def test_a_users_rule_sees_the_same_run_across_a_refill():
    stations = [STATIONS[0], STATIONS[2] | {"processing_time": uniform(0, 1)}]
    case = Case(stations, arrivals={"interval": exponential(3)})
    compiled, watched = (case.run(rule, jobs=2100) for rule in ("spt", Watching("spt")))
    assert schedule(watched) == schedule(compiled)


def test_a_queue_can_outgrow_the_stock_of_jobs():
    run = simulate(shop_of({"processing_time": 4}, interval=1), "fifo", jobs=2000, warm_up=0)

    assert run.waits.tolist() == [3 * n for n in range(2000)]
    assert (run.in_line, run.lost) == (6001, 0)


def test_a_burst_of_arrivals_can_outgrow_both_stocks():
    bursts = {"distribution": "observed", "values": [0] * 9999 + [10_000]}
    shop = shop_of({"processing_time": 0.1, "buffer_limit": 2}, interval=bursts)

    run = simulate(shop, "fifo", jobs=30, warm_up=0)

    assert run.job_numbers.tolist() == list(range(30))
    assert run.waits == pytest.approx([0, 0.1, 0.2] * 10)
    assert run.lost > 50_000


def test_the_trace_keeps_every_operation_of_one_huge_instant():
    stations = [{"parallel_machines": 100, "buffer_limit": 5}] * 40
    orders = orders_of(np.zeros((300, 40)))

    run = simulate(shop_of(*stations), orders=orders, trace=True)

    assert len({(op.job_id, op.station) for op in run.trace.operations()}) == 300 * 40


def test_a_trace_changes_nothing_and_can_stop_early():
    shop = shop_of(*STATIONS, interval=exponential(1.5))
    plain, whole = simulate(shop), simulate(shop, trace=True)
    cut = simulate(shop, trace=True, trace_until=6000)

    assert plain.trace is None
    assert plain.waits.tolist() == whole.waits.tolist() == cut.waits.tolist()
    assert (cut.trace.end, whole.trace.end) == (6000, whole.end)
    expected = [s._replace(end=min(s.end, 6000)) for s in whole.trace.spans() if s.start <= 6000]
    assert sorted(cut.trace.spans()) == sorted(expected)


def test_a_trace_that_stops_before_the_first_release_is_empty():
    trace = simulate(orders=orders_of([[1]], release=[50]), trace=True, trace_until=10).trace
    assert (list(trace.spans()), trace.start, trace.end) == ([], 50, 50)


@pytest.mark.parametrize("rule", ["lookahead", "edd"])
def test_a_change_of_time_unit_changes_no_long_schedule(rule):
    times = {"distribution": "observed", "values": list(range(1, 101))}
    stations = [{"processing_time": times, "buffer_limit": limit} for limit in (1, 4, 4, 4, 4)]
    case = Case(stations, arrivals={"interval": exponential(20), "due_factor": 2})

    minutes, hours = (case.in_unit(u).run(rule, jobs=20_000, trace=False) for u in (1, 1 / 60))

    assert hours.job_numbers.tolist() == minutes.job_numbers.tolist()


def test_the_warm_up_ends_when_utilisation_has_settled():
    slow_to_fill = paper_shop(25, 20, 8)
    so_far = [simulate(slow_to_fill, jobs=n, warm_up=0).utilisation for n in range(500, 5000, 500)]
    blocks = 2 + np.flatnonzero(np.abs(np.diff(so_far)) < 0.01)[0]

    run = simulate(slow_to_fill, jobs=100)

    assert run.warm_up_jobs == 500 * blocks > 1000
    whole = simulate(slow_to_fill, jobs=run.warm_up_jobs + 100, warm_up=0)
    assert run.waits.tolist() == whole.waits[-100:].tolist()
    assert run.start == whole.departures[-101]


def test_the_longest_wait_counts_a_job_that_is_stranded_in_the_line():
    times = {"distribution": "observed", "values": [1, 1, 1, 50]}
    run = simulate(shop_of({"processing_time": times}, interval=0.25), "spt", jobs=500, warm_up=0)

    assert run.max_wait > 0.8 * run.end > run.waits.max()


def test_expediting_keeps_most_of_the_gain_and_the_tail_of_fifo():
    shop = paper_shop(5, 20, 8)
    fifo, plain = (simulate(shop, rule, jobs=200_000) for rule in ("fifo", "lookahead"))

    expedited = simulate(shop, jobs=200_000, expedite_after=1000)

    assert expedited.mean_wait <= 0.8 * fifo.mean_wait
    assert expedited.p99_wait <= 1.1 * fifo.p99_wait
    assert expedited.max_wait <= 1.2 * fifo.max_wait
    assert plain.max_wait > 4 * fifo.max_wait


@pytest.mark.parametrize(
    "slow",
    [
        {"processing_time": 1e9},
        {"setup_time": 1e9},
        {"setup_time": {"x": {"y": 1e9}, "y": {"x": 1}}},
        {"transport_time": 1e9},
        {"time_to_failure": 5, "time_to_repair": 1e9},
    ],
)
def test_a_shop_that_would_turn_arrivals_away_for_ever_is_refused(slow):
    station = {"processing_time": 1, "buffer_limit": 1}
    with pytest.raises(ValueError, match="Are all times in one unit"):
        shop_of(station, station | slow, interval=1, families={"x": 1, "y": 1})


def test_orders_that_would_fail_for_ever_are_refused():
    shop = shop_of({"time_to_failure": 0.001, "time_to_repair": 1})
    with pytest.raises(InputError, match=r"time_to_failure.*Are all times in one unit"):
        simulate(shop, orders=orders_of([[1e4]]))


@pytest.mark.parametrize(
    ("option", "value"),
    [
        ("jobs", 0),
        ("jobs", 2.5),
        ("jobs", 10**9),
        ("warm_up", -1),
        ("seed", -1),
        ("replication", True),
        ("expedite_after", float("nan")),
        ("expedite_after", True),
        ("trace_until", float("nan")),
        ("trace_until", "5"),
    ],
)
def test_a_bad_option_is_refused_by_name(option, value):
    with pytest.raises(InputError, match=f"^{option} must be"):
        simulate(paper_shop(2, 20, 2), **{option: value})
