"""The rule that ``compare`` advises, and what it says about it."""

from dataclasses import replace

import numpy as np
import pytest

from dispatcher import InputError
from shopfloor_sim import Orders, compare, read_orders, read_shop, simulate
from tests.shopfloor_sim.command import ORDERS, SHOP, command
from tests.shopfloor_sim.lines import exponential, orders_of, shop_of, uniform

SHORT = {"jobs": 1500, "warm_up": 200, "replications": 5}
STATION = {"setup_time": 10, "buffer_limit": 8, "processing_time": uniform(2, 18)}
SETUP_HEAVY = shop_of(
    STATION | {"buffer_limit": 30},
    STATION,
    STATION,
    interval=exponential(15.5),
    families=dict.fromkeys("abcd", 1),
)
BUSY = shop_of({"processing_time": exponential(1)}, interval=exponential(1.2))


def advice(results):
    return results.to_dict()["advice"]


def test_it_opens_with_the_rule_and_its_gain_over_what_the_plant_does_now():
    results = compare(orders=Orders(["a", "b"], ["Saw"], [[5], [1]], time_unit="h"))
    assert results.verdict[0] == (
        "Use spt in place of fifo: the mean wait falls by 80%, from 2.5 to 0.5 h."
    )
    assert str(results).startswith(results.verdict[0])
    assert (advice(results)["rule"], advice(results)["gain"]) == ("spt", 2)
    assert "balanced" in advice(results)["no_real_difference"]


def test_the_current_rule_is_run_for_the_advice_and_gets_no_row():
    def longest(job, snapshot):
        return -job.processing_time

    orders = orders_of([[2], [5], [1]])
    for current, gain in (("fifo", 5 / 3), (longest, 8 / 3), ("spt", 0)):
        results = compare(None, "spt", orders=orders, current=current)
        assert [row["rule"] for row in results.rows] == ["spt"]
        assert advice(results)["gain"] == pytest.approx(gain)


def test_a_price_that_rises_from_0_has_no_share():
    orders = Orders(["a", "b"], ["Saw"], [[50], [10]], due=[55, 500])
    results = compare(None, ["spt"], orders=orders, aim="waiting")
    assert "the mean tardiness rises from 0 to 2.5, and the share of late jobs rises" in " ".join(
        results.verdict
    )
    assert advice(results)["bottleneck"] == "Saw"


def test_a_plant_that_has_followed_the_advice_is_told_to_keep_it():
    orders = orders_of([[12, 1], [9, 1], [1, 1], [1, 1]], due=[99, 10, 99, 99])
    for current in ("fifo", "edd"):
        found = advice(compare(None, ["fifo", "spt", "edd"], orders=orders, current=current))
        assert (found["aim"], found["rule"]) == ("lateness", "edd")


def test_a_small_gain_is_no_real_difference():
    results = compare(None, ["fifo", "spt"], orders=orders_of([[100.7], [100]]))
    assert results.rows[1]["mean_wait"] < results.rows[0]["mean_wait"]
    assert results.verdict[0].startswith("Keep fifo: there is no real difference")


def test_so_is_a_gain_within_the_noise():
    results = compare(BUSY, ["fifo", "spt"], jobs=500, replications=1)
    assert advice(results)["rule"] == "fifo"
    assert "spt seems better" in results.verdict[1] and "may be chance" in results.verdict[1]


def test_a_gain_that_needs_exact_times_is_not_advised():
    # Under spt, job 1 gets to B just before the long job 2 does. It is luck which comes first.
    routes = [[("A", 0.2)], [("A", 0.1), ("D", 9.85), ("B", 1)], [("C", 10), ("B", 4)]]
    routes += [[("E", 9.9)], [("E", 9.9)]]
    results = compare(None, ["fifo", "spt"], orders=Orders(range(5), routes=routes))
    fifo, spt = (row["mean_wait"] for row in results.rows)
    assert spt < 0.85 * fifo
    assert advice(results)["rule"] == "fifo"
    assert "not the one to use when times are 10% off" in str(results)


def test_advice_that_survives_says_so():
    results = compare(orders=read_orders(ORDERS), aim="waiting")
    assert any("holds when times are 10% off" in sentence for sentence in results.verdict)
    rough = compare(orders=read_orders(ORDERS), aim="waiting", estimate_error=0.2)
    assert not any("10% off" in sentence for sentence in rough.verdict)


def test_heavy_setups_get_a_rule_that_groups_families():
    results = compare(SETUP_HEAVY, **SHORT)
    waits = {row["rule"]: row["mean_wait"] for row in results.rows}
    assert list(waits) == ["lookahead", "spt", "srpt", "fifo", "same_family", "balanced"]
    assert waits["balanced"] < waits["same_family"] < waits["spt"] < waits["lookahead"] / 2
    assert advice(results)["rule"] in ("balanced", "same_family")
    assert "more jobs" in results.verdict[0]
    assert "pay for it" not in str(results)
    assert any('"balanced"' in each for each in compare(SETUP_HEAVY, "lookahead", **SHORT).warnings)


def test_it_suggests_expediting_with_a_value_that_it_has_tried():
    results = compare(BUSY, ["fifo", "spt"], **SHORT)
    limit = advice(results)["expedite_after"]
    fifo, spt = results.rows
    (tried,) = compare(BUSY, "spt", expedite_after=limit, **SHORT).rows
    assert f"Set expedite_after to {limit:g}" in str(results)
    assert tried["max_wait"] < spt["max_wait"] / 2 and tried["mean_wait"] < fifo["mean_wait"]


def test_long_waits_are_not_blamed_on_a_rule_that_has_them_no_more_than_the_current_one():
    def later_first(job, snapshot):
        return -int(job.id)

    results = compare(BUSY, ["fifo", "spt"], current=later_first, **SHORT | {"jobs": 600})
    assert advice(results)["rule"] == "spt"
    assert "pay for it" not in str(results)


def test_each_aim_gets_its_own_rule():
    # Two jobs are short, one is urgent, and the last has most work after the first station.
    times = [[12, 1], [9, 1], [1, 1], [1, 1], [14, 40]]
    orders = orders_of(times, due=[99, 10, 99, 99, 99])
    rules = ["spt", "edd", "mwkr"]
    chosen = {
        aim: advice(compare(None, rules, orders=orders, aim=aim))
        for aim in ("waiting", "lateness", "makespan", None)
    }
    assert [each["rule"] for each in chosen.values()] == ["spt", "edd", "mwkr", "edd"]
    assert chosen[None]["aim"] == "lateness"
    assert advice(compare(None, rules, orders=replace(orders, due=[99] * 5)))["aim"] == "waiting"


@pytest.mark.parametrize("late", [0, 1, 25])
def test_it_lists_the_orders_that_will_be_late(late):
    due = np.where(np.arange(30) < late, 0.5, 1000.0)
    due[-1] = np.nan
    orders = Orders(range(30), ["Saw"], np.ones((30, 1)), due=due)
    results = compare(None, "fifo", orders=orders)
    assert advice(results)["late_orders"] == [
        {"job": str(n), "due": 0.5, "done": n + 1} for n in reversed(range(late))
    ]
    assert ("No order will be late" in str(results)) == (not late)


def test_the_command_opens_with_the_advice_and_keeps_the_detail_behind_a_flag():
    flags = ["compare", "--orders", ORDERS, "--aim", "waiting", "--current", "edd"]
    document, shown = command(*flags, "--json").document, command(*flags).out
    rule, late = document["advice"]["rule"], document["advice"]["late_orders"]
    run = simulate(None, rule, orders=read_orders(ORDERS))

    assert shown.startswith(f"Use {rule} in place of edd: the mean wait falls")
    assert len(late) == np.count_nonzero(run.tardiness) and late[0]["job"] in shown
    bars = shown.partition("less is better\n")[2].partition("\n\n")[0].splitlines()
    assert [bar.count("█") for bar in bars] == sorted(bar.count("█") for bar in bars)
    assert all(f"\n{row['rule']}: " in shown for row in document["results"])
    assert "99th percentile" not in shown
    assert "99th percentile" in command(*flags, "--details").out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"aim": "speed"}, "aim must be waiting, lateness or makespan"),
        ({"aim": "makespan"}, "needs an order list"),
        ({"aim": "lateness"}, "needs due dates"),
        ({"current": "edd"}, "needs due dates"),
        ({"current": "fifi"}, 'Did you mean "fifo"'),
    ],
)
def test_an_aim_or_a_current_rule_that_does_not_fit_is_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        compare(read_shop(SHOP), **arguments)
