"""Files that users have saved keep their meaning. Never edit those in ``stored/``: add new ones.

The decision log's sample is in ``tests/dispatcher/log``.
"""

import tomllib
from datetime import datetime
from pathlib import Path

import pytest

from dispatcher import LineSnapshot, OperationsTable, Snapshot, decide, dispatch_lists
from shopfloor_sim import read_orders, read_shop
from tests.dispatcher.cli.helper import dispatcher
from tests.dispatcher.snapshots import order

STORED = Path(__file__).parent / "stored"


def test_a_snapshot():
    snapshot = Snapshot.model_validate_json((STORED / "snapshot-1.json").read_bytes())
    decision = decide(snapshot)

    assert (decision.machine, decision.decided_by) == ("Fräse", "priority")
    assert order(decision) == ["urgent", "old", "stuck", 7]
    # The next station has work for 6 + 0.5, and a job gets there after its setup, its time and 1.
    assert [entry.scores["idle"] for entry in decision.ranking] == [14.5, 6.5, 0, 5]
    assert [(notice.code, notice.job_id) for notice in decision.excluded] == [("on_hold", "held")]
    assert decision.warnings == []


def test_a_line_snapshot():
    line = LineSnapshot.model_validate_json((STORED / "line-snapshot-1.json").read_bytes())
    local, decision = line.local_snapshot("Mill"), decide(line, "spt")

    assert (local.downstream.workload, local.downstream.queue_length) == (8 + 5 + 6, 2)
    assert [(job.id, job.arrives_in) for job in local.in_process_upstream] == [("sawing", 2 + 3)]
    assert (order(decision), decision.source) == (["stuck", 1], "blocked_upstream")
    assert [entry.scores["processing_time"] for entry in decision.ranking] == [6, 7 + 3]
    assert decision.warnings == []


def test_a_shop_file():
    file = STORED / "shop-1.toml"
    expected = tomllib.loads(file.read_text(encoding="utf-8"))
    expected["stations"][-1]["processing_time"] = {"distribution": "constant", "value": 16}
    shop = read_shop(file)

    assert shop.model_dump(mode="json", exclude_unset=True) == expected
    assert [station.buffer_limit for station in shop.stations] == [1, None, 0, None, None, None]


def test_an_order_list():
    orders = read_orders(STORED / "orders-1.csv")

    assert (list(orders.jobs), list(orders.stations)) == (["A-100", "A-101"], ["Saw", "Mill"])
    assert orders.times.tolist() == [[12, 30], [7, 22.5]]
    assert (orders.release.tolist(), orders.due.tolist()) == ([0, 5], [90, 60])
    assert (orders.priority.tolist(), list(orders.family)) == ([0, 1], ["red", "blue"])


def test_an_order_list_with_routes():
    orders = read_orders(STORED / "orders-2.csv")

    assert (list(orders.jobs), orders.due.tolist()) == (["A-100", "A-101"], [90, 60])
    assert list(orders.stations) == ["Saw", "Mill 1", "Mill 2"]
    assert list(orders.routes) == [
        [("Saw", 7), {"Mill 1": 9, "Mill 2": 12}, ("Saw", 2)],
        [("Mill 2", 22.5)],
    ]
    assert not orders.warnings


def test_snapshots_with_routes_and_a_choice_of_station():
    """The log holds a snapshot of each kind, with every field that routes brought."""
    result = dispatcher("replay", STORED / "log-with-routes-1.jsonl")
    assert result == (0, "Read 3 decisions: 3 the same, 0 different. Skipped 0 lines.\n", "")


@pytest.mark.parametrize("name", ["shop-with-products-1.toml", "shop-with-operations-1.toml"])
def test_a_shop_file_with_routes(name):
    expected = tomllib.loads((STORED / name).read_text(encoding="utf-8"))
    assert read_shop(STORED / name).model_dump(mode="json", exclude_unset=True) == expected


def test_snapshots_with_closed_periods():
    result = dispatcher("replay", STORED / "log-with-closed-time-1.jsonl")
    assert result == (0, "Read 2 decisions: 2 the same, 0 different. Skipped 0 lines.\n", "")


def test_a_shop_file_with_a_calendar():
    shop = read_shop(STORED / "shop-with-calendar-1.toml")
    saw, oven, whole = shop._calendars()

    assert saw == whole
    assert whole.start == datetime(2026, 12, 21, 6)
    assert whole._described() == (
        "Mon-Fri 06:00-14:00; Sat 22:00-04:00 (Europe/Berlin), "
        "but for 1 closed day, with breaks 09:00-09:30"
    )
    assert oven._described() == "round the clock (Europe/London), but for 2 closed days"
    assert [part.estimate_error for part in (shop, *shop.stations)] == [0.3, 0, None]
    assert shop.stations[0].processing_time.average() == pytest.approx(0.886227)


def test_orders_with_routings():
    orders = read_orders(STORED / "orders-by-product-1.csv", routings=STORED / "routings-1.csv")

    assert (list(orders.jobs), list(orders.stations)) == (["A-100", "A-101"], ["Sierra", "Torno"])
    assert (orders.times.tolist(), orders.due.tolist()) == ([[10, 30], [6, 6]], [480, 240])


def test_a_table_of_operations_as_a_log():
    orders = read_orders(STORED / "operations-1.csv", time_unit="min")

    assert (list(orders.routes), orders.due.tolist()) == ([[("Saw", 12), ("Mill", 30)]], [1920])
    assert orders._log.true_times().tolist() == [14, 25]


def test_a_table_of_open_work():
    work = OperationsTable(STORED / "open-work-1.csv", now="2026-10-19 09:30").read()

    picks = [each.job_id for each in dispatch_lists(work, "spt").decisions]
    assert picks == ["U-311", "B-307", "B-301", "S-302", None]


def test_a_log_with_lists():
    result = dispatcher("replay", STORED / "log-with-lists-1.jsonl")

    assert result.out == "Read 2 decisions: 2 the same, 0 different. Skipped 0 lines.\n"
