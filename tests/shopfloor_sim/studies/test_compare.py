import json
import re
from math import inf

import numpy as np
import pytest
from scipy import stats

from dispatcher import InputError
from shopfloor_sim import Orders, Shop, compare, read_orders, read_shop, simulate
from tests.shopfloor_sim.command import SHOP
from tests.shopfloor_sim.lines import exponential, orders_of, shop_of, uniform

SHORT = {"jobs": 400, "warm_up": 100, "replications": 5}


@pytest.fixture(scope="module")
def shop():
    return read_shop(SHOP)


def test_figures_are_means_of_single_runs_with_paired_intervals(shop):
    base, row = compare(shop, ["fifo", "spt"], seed=7, **SHORT).rows
    fifo, spt = (
        [simulate(shop, rule, jobs=400, warm_up=100, seed=7, replication=n) for n in range(5)]
        for rule in ("fifo", "spt")
    )
    for measure in ("mean_wait", "p99_wait", "max_wait", "cycle_time", "utilisation", "lost"):
        ours, theirs = ([getattr(run, measure) for run in runs] for runs in (spt, fifo))
        assert row[measure] == pytest.approx(np.mean(ours))
        own = stats.ttest_1samp(ours, 0).confidence_interval()
        assert (row[f"{measure}_low"], row[f"{measure}_high"]) == pytest.approx(
            (max(own.low, 0), own.high)
        )
        paired = stats.ttest_rel(ours, theirs).confidence_interval()
        bounds = row[f"{measure}_difference_low"], row[f"{measure}_difference_high"]
        assert bounds == pytest.approx(paired)
        assert base[f"{measure}_difference"] == 0


def test_the_example_shop_really_blocks(shop):
    results = compare(shop, "fifo", **SHORT)
    blocked = {row["station"]: row["blocked"] for row in results.stations}
    assert blocked["Drill"] > 0.1
    assert results.to_dict()["bottleneck"] == "Paint"


def test_an_order_list_needs_one_run_and_says_so():
    results = compare(orders=orders_of([[5], [1]]), rules=["fifo", "spt"], replications=10)
    assert [(row["mean_wait"], row["makespan"]) for row in results.rows] == [(2.5, 6), (0.5, 6)]
    assert results.rows[1]["mean_wait_difference"] == -2
    assert results.rows[1]["mean_wait_difference_low"] is None
    assert results.to_dict()["replications"] == 1
    assert "one run gives the exact result" in results.notes[-1]


def test_breakdowns_make_an_order_list_random():
    shop = shop_of({"time_to_failure": exponential(5), "time_to_repair": 2})
    results = compare(shop, "fifo", orders=orders_of([[5], [9], [7]]), replications=8)
    assert results.to_dict()["replications"] == 8
    assert results.rows[0]["makespan_low"] < results.rows[0]["makespan_high"]
    assert results.stations[0]["down"] > 0


def test_the_json_names_the_least_waiting_and_the_rules_that_may_be_as_good(shop):
    def nearly_spt(job, snapshot):
        return round(job.processing_time, 1)

    close = compare(shop, ["spt", nearly_spt], jobs=100, warm_up=0, replications=3)
    row, document = close.rows[1], close.to_dict()
    assert row["mean_wait_difference_low"] < 0 < row["mean_wait_difference_high"]
    assert {document["least_waiting"], *document["tied_with"]} == {"spt", "nearly_spt"}


def test_rounding_changes_no_verdict():
    def verdict(times, unit):
        orders = orders_of(times * unit, due=np.full(len(times), 2 * unit))
        results = compare(orders=orders, rules=["fifo", "spt", "srpt"], buffer_limit=0)
        return re.sub(r"\d[\d.]*", "#", str(results))

    for times in np.random.default_rng(1).choice([1, 2, 3, 7], size=(60, 3, 3)):
        assert verdict(times, 0.1) == verdict(times, 1)


def test_due_dates_bring_their_rules_and_figures(shop):
    assert "mean_tardiness" not in compare(shop, "fifo", **SHORT).rows[0]
    results = compare(shop, due_factor=2, **SHORT)
    assert {row["rule"] for row in results.rows} >= {"fifo", "edd", "mdd", "cr", "atc"}
    assert all(0 < row["late_share"] < 1 for row in results.rows)
    assert any("mean tardiness" in sentence for sentence in results.verdict)


def test_a_due_factor_replaces_the_lists_own_dates():
    orders = orders_of([[4], [2]], release=[0, 1], due=[100, 100])
    # Job b is due at 1 + 1.5 × 2 and leaves at 6.
    assert compare(orders=orders, rules="fifo", due_factor=1.5).rows[0]["max_tardiness"] == 2


def test_a_buffer_limit_replaces_those_between_stations(shop):
    rows = compare(shop, "fifo", buffer_limit=inf, **SHORT).stations
    assert all(row["blocked"] == 0 for row in rows)
    assert compare(shop, "fifo", buffer_limit=inf, **SHORT).rows[0]["lost"] > 0


def test_orders_take_the_shops_time_unit():
    stations = [{"name": "A"}, {"name": "B", "transport_time": 30}]
    shop = Shop.model_validate({"time_unit": "minutes", "stations": stations})
    orders = Orders(["a"], ["A", "B"], [[1, 2]], release=[1], time_unit="h")
    assert compare(shop, "fifo", orders=orders).rows[0]["makespan"] == 60 + 60 + 30 + 120


def test_jobs_that_take_no_time_still_give_json():
    document = compare(orders=orders_of([[0, 0], [0, 0]])).to_dict()
    assert json.loads(json.dumps(document, allow_nan=False))["results"][0]["throughput"] is None


def test_jobs_that_a_rule_strands_get_a_warning():
    line = shop_of(
        {"processing_time": uniform(0, 1), "buffer_limit": 1},
        {"processing_time": uniform(0, 4), "buffer_limit": 60},
        interval=exponential(1),
    )
    (warning,) = compare(line, ["fifo", "spt"], jobs=1000, replications=5).warnings
    assert "still stuck when the run ends under spt." in warning


def test_two_lambdas_get_two_names():
    rules = [lambda job, _: job.processing_time, lambda job, _: -job.processing_time]
    rows = compare(orders=orders_of([[5], [1]]), rules=rules).rows
    assert {row["rule"]: row["mean_wait"] for row in rows} == {"<lambda>": 0.5, "<lambda> (2)": 2.5}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"rules": []}, "rules must not be empty"),
        ({"rules": ["spt", "spt"]}, "given twice"),
        ({"rules": ["spt", "edd"]}, "needs due dates"),
        ({"replications": 0}, "replications must be"),
        ({"workers": 0}, "workers must be"),
        ({"workers": 2, "scheduler": "tcp://127.0.0.1:1"}, "not both"),
        ({"due_factor": float("nan")}, "due_factor must be"),
        ({"buffer_limit": 1.5}, "buffer_limit must be a whole number"),
        ({"orders": "orders.csv"}, "read_orders"),
    ],
)
def test_bad_arguments_are_refused(shop, arguments, message):
    with pytest.raises(InputError, match=message):
        compare(shop, **arguments)


def test_an_interval_stops_at_zero():
    shop = shop_of({"time_to_failure": exponential(5), "time_to_repair": exponential(100)})
    (row,) = compare(shop, "fifo", orders=orders_of([[9], [9]]), replications=2).rows
    assert row["mean_wait_high"] > 2 * row["mean_wait"]
    assert row["mean_wait_low"] == 0
    assert row["utilisation_high"] <= 1


def test_a_due_date_with_no_time_on_the_day_of_release(tmp_path):
    file = tmp_path / "orders.csv"
    file.write_text(
        "job,release,due,Saw (h)\n"
        "A,2026-03-16 08:00,2026-03-16,1\n"
        "B,2026-03-16 08:00,2026-03-16 12:00,1\n"
        "C,2026-03-16 08:00,2026-03-16 24:00,1\n"
    )
    (warning,) = compare(orders=read_orders(file), rules="fifo").warnings
    assert all(part in warning for part in ("1 order ", '"A"', "--due-at day-end"))
    orders = read_orders(file, due_at="day-end")
    assert orders.due.tolist() == [16, 4, 16]
    assert not compare(orders=orders, rules="fifo").warnings


def test_a_slip_in_a_family_names_the_station_the_order_and_the_nearest():
    table = {"red": {"blue": 1}, "blue": {"red": 2}}
    shop = Shop.model_validate({"stations": [{"name": "Paint", "setup_time": table}]})
    orders = Orders(["A", "B"], ["Paint"], [[1], [1]], family=["red", "Blue"])
    with pytest.raises(InputError, match=r'station "Paint".*"Blue".*order "B".*mean "blue"'):
        compare(shop, orders=orders)
