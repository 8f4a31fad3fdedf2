import pytest

from dispatcher import InputError
from shopfloor_sim import Orders, Shop, compare, simulate


def test_simulate_and_compare_turn_an_order_list_into_the_unit_of_the_shop():
    stations = [{"name": "Saw"}, {"name": "Mill", "transport_time": 6}]
    shop = Shop.model_validate({"time_unit": "Minutes", "stations": stations})
    orders = Orders(["A", "B"], ["Saw", "Mill"], [[1, 2], [1, 2]], release=[0, 4], time_unit="h")
    makespan = 4 * 60 + 60 + 6 + 120
    assert simulate(shop, "fifo", orders=orders).makespan == makespan
    compared = compare(shop, orders=orders, rules=["fifo"], workers=1)
    assert compared.to_dict()["results"][0]["makespan"] == makespan


@pytest.mark.parametrize("space", ["\xa0", "  "], ids=["no-break", "double"])
def test_stations_find_their_columns_however_their_names_are_spaced(space):
    shop = Shop(stations=[{"name": f"Wave{space}solder"}, {"name": f"Hand{space}solder"}])
    orders = Orders(["A"], ["Hand solder", "Wave solder"], [[1, 9]])
    wave, hand = simulate(shop, "fifo", orders=orders).stations
    assert (wave.working, hand.working) == (0.9, 0.1)


@pytest.mark.parametrize("given", [{"shop": "shop.toml"}, {"orders": "orders.csv"}])
def test_a_path_in_place_of_what_it_holds_names_the_readers(given):
    with pytest.raises(InputError, match="read_shop and read_orders"):
        simulate(**given)
