import pytest

from shopfloor_sim import compare
from tests.shopfloor_sim.lines import exponential, shop_of

ONE = {"processing_time": exponential(1)}
FAILING = ONE | {"time_to_failure": exponential(10), "time_to_repair": 5}
TWO_FAMILIES = {"families": {"a": 1, "b": 1}}


def queue_that_grows(shop, **options):
    results = compare(shop, "fifo", **{"jobs": 3000, "replications": 4} | options)
    warnings = [warning for warning in results.warnings if "overloaded" in warning]
    assert results.rows[0]["overloaded"] == bool(warnings)
    return warnings[0].split('"')[1] if warnings else None


@pytest.mark.parametrize(
    ("stations", "extra", "capacity", "queue"),
    [
        pytest.param([ONE], {}, 1, "M1", id="one machine"),
        pytest.param([ONE | {"parallel_machines": 3}], {}, 3, "M1", id="parallel machines"),
        pytest.param([FAILING], {}, 10 / 15, "M1", id="breakdowns"),
        pytest.param([ONE | {"setup_time": 1}], TWO_FAMILIES, 1 / 1.5, "M1", id="setups"),
        pytest.param([ONE, ONE | {"buffer_limit": 0}], {}, 2 / 3, "M1", id="blocking"),
        pytest.param([{"processing_time": 0.1}, ONE], {}, 1, "M2", id="a later station"),
        pytest.param(
            [{"processing_time": 0.01, "buffer_limit": 5}, ONE], {}, 1, "M2", id="behind a limit"
        ),
    ],
)
def test_a_line_is_overloaded_above_its_capacity_and_not_below(stations, extra, capacity, queue):
    def at_load(load):
        return shop_of(*stations, interval=exponential(1 / (load * capacity)), **extra)

    assert queue_that_grows(at_load(1.06)) == queue
    assert queue_that_grows(at_load(0.92)) is None


def test_a_line_that_turns_arrivals_away_is_not_overloaded():
    assert queue_that_grows(shop_of(ONE | {"buffer_limit": 20}, interval=exponential(0.2))) is None


def test_only_clockwork_keeps_up_at_full_load():
    assert queue_that_grows(shop_of({"processing_time": 2}, interval=2)) is None
    assert queue_that_grows(shop_of(ONE, interval=exponential(1))) == "M1"


def test_plain_overload_is_seen_in_the_shortest_run():
    shop = shop_of(ONE, interval=exponential(0.99))
    assert queue_that_grows(shop, jobs=2, warm_up=0, replications=1) == "M1"


def test_no_rule_wins_on_an_overloaded_line():
    results = compare(shop_of(ONE, interval=exponential(0.5)), jobs=200, replications=2)
    assert results.to_dict()["least_waiting"] is None
    assert "cannot keep up" in results.verdict[0]
