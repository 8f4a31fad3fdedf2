import pytest

from dispatcher import InputError
from shopfloor_sim import Orders, Shop, compare, read_orders, simulate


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


@pytest.mark.parametrize(
    ("text", "visited"),
    [
        ("job,Mill,Saw,Oven\nA,1,2,3", ["Saw", "Mill", "Oven"]),
        ("job,Mill,Saw,Oven\nA,1,2,", ["Saw", "Mill"]),
        ("job,station,time\nA,Mill,1\nA,Saw,2\nB,Oven,1", ["Mill", "Saw"]),
        ("job,station,time\nA,M3,1\nA,M1,2\nB,M1,1", ["Oven", "Saw"]),
        ("job,step,station,time\nA,1,Mill,1\nA,2,Saw,2\nA,3,Oven,1", ["Mill", "Saw", "Oven"]),
    ],
)
def test_a_shop_file_orders_the_columns_of_a_list_but_not_its_routes(text, visited, tmp_path):
    (tmp_path / "orders.csv").write_text(text)
    orders = read_orders(tmp_path / "orders.csv", blank="skip")
    shop = Shop(stations=[{"name": name} for name in ("Saw", "Mill", "Oven")])

    operations = simulate(shop, orders=orders, trace=True).trace.operations()

    assert [each.station for each in operations if each.job_id == "A"] == visited
