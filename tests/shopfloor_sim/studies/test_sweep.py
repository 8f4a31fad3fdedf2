import pytest

from dispatcher import InputError
from shopfloor_sim import Orders, Shop, sweep
from tests.shopfloor_sim.lines import exponential, orders_of, shop_of

ONE = {"processing_time": exponential(1)}
SATURATED = shop_of(ONE | {"buffer_limit": 5}, ONE, interval=exponential(0.1))
SHORT = {"jobs": 2000, "warm_up": 100, "replications": 6}
# Under FIFO the last job leaves at 17, 16 and 13 with 0, 1 and 2 places.
ORDERS = orders_of([[1, 5], [1, 1], [1, 1], [9, 1]])


def test_the_curve_follows_theory_and_the_smallest_buffer_is_named():
    results = sweep(SATURATED, "fifo", buffer_limits=[2, 0, 1], throughput=0.72, **SHORT)
    for row, exact in zip(results.rows, [2 / 3, 3 / 4, 4 / 5], strict=True):
        margin = row["throughput_high"] - row["throughput"]
        assert row["throughput"] == pytest.approx(exact, abs=2 * margin)
    assert [row["buffer_limit"] for row in results.rows] == [0, 1, 2]
    assert results.to_dict()["smallest_buffer"] == [
        {"rule": "fifo", "reached": True, "buffer_limit": 1, "clearly": True}
    ]
    assert results.verdict[0] == (
        "The smallest buffer that reaches 0.72 jobs per time unit is 1 place, under fifo."
    )


def test_a_target_out_of_reach_or_within_chance_is_called_so():
    never = sweep(SATURATED, "fifo", buffer_limits=[0, 1], throughput=2, **SHORT)
    assert never.verdict[0].startswith("No buffer that was tried reaches")
    assert not never.to_dict()["smallest_buffer"][0]["reached"]
    just = never.rows[0]["throughput"]
    close = sweep(SATURATED, "fifo", buffer_limits=[0, 1], throughput=just, **SHORT)
    assert "chance. It is clearly reached with 1 place." in close.verdict[1]


def test_a_gap_in_the_limits_is_owned_up_to():
    verdict = sweep(SATURATED, "fifo", buffer_limits=[0, 4], throughput=0.72, **SHORT).verdict
    assert "of those tried" in verdict[0]


def test_an_order_list_can_be_swept():
    results = sweep(orders=ORDERS, rules="fifo", buffer_limits=[None, 0, 1, 2], throughput=4 / 13)
    assert {row["buffer_limit"]: row["makespan"] for row in results.rows} == {
        0: 17,
        1: 16,
        2: 13,
        None: 13,
    }
    assert results.to_dict()["smallest_buffer"][0]["buffer_limit"] == 2


def test_one_buffer_can_be_varied_alone():
    shop = shop_of(ONE | {"buffer_limit": 1}, ONE | {"buffer_limit": 0}, ONE, interval=1)
    rows = sweep(shop, "fifo", buffer_limits=[None], before="M3", **SHORT).stations
    assert [row["blocked"] > 0 for row in rows] == [True, False, False]
    with pytest.raises(InputError, match='no station "m33"'):
        sweep(shop, before="m33")


def test_a_throughput_may_have_its_own_unit():
    shop = Shop.model_validate({"time_unit": "Min.", "stations": [{"name": "M1"}, {"name": "M2"}]})
    document = sweep(shop, "fifo", orders=ORDERS, throughput="18 / hour").to_dict()
    assert document["target_throughput"] == 0.3
    for bad in ("18/h", "18/", "fast", "nan", "0", "1,5"):
        with pytest.raises(InputError, match="throughput"):
            sweep(orders=ORDERS, throughput=bad)


def test_the_station_is_named_in_any_letter_case():
    name = ORDERS.stations[1]
    results = sweep(orders=ORDERS, rules="fifo", buffer_limits=[0, 2], before=name.swapcase())
    assert [row["makespan"] for row in results.rows] == [17, 13]
    assert f'before "{name}"' in results.notes[0]


def test_a_no_break_space_in_the_stations_name_may_be_typed_as_a_space():
    orders = Orders(ORDERS.jobs, ["Saw", "Final\xa0test"], ORDERS.times)
    results = sweep(orders=orders, rules="fifo", buffer_limits=[0, 2], before="Final test")
    assert [row["makespan"] for row in results.rows] == [17, 13]


def test_a_station_whose_name_is_a_number_may_be_given_as_one():
    orders = Orders(ORDERS.jobs, ["10", "20"], ORDERS.times)
    results = sweep(orders=orders, rules="fifo", buffer_limits=[0, 2], before=20)
    assert [row["makespan"] for row in results.rows] == [17, 13]
