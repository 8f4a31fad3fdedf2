"""``compare``, ``sweep`` and their files, for shops with routes."""

import csv
import re

import pytest

from benchmarks.shops import job_shop
from dispatcher import InputError
from shopfloor_sim import Orders, compare, read_shop, simulate, sweep
from tests.shopfloor_sim.command import EXAMPLES, ROOT, SHORT, command
from tests.shopfloor_sim.lines import orders_of, shop_of

MACHINE_SHOP = EXAMPLES / "machine-shop.toml"
INSTANCES = ROOT.parent / "shared" / "benchmarks" / "jobshop"
CROSSING = Orders(["a", "b"], routes=[[("Saw", 1), ("Mill", 1)], [("Mill", 3), ("Saw", 2)]])
FEW = {"jobs": 300, "warm_up": 50, "replications": 2, "workers": 1}


def test_the_results_say_how_often_and_where_it_jammed():
    results = compare(orders=CROSSING, buffer_limit=0)

    rules = ["lookahead", "spt", "srpt", "fifo", "winq", "mwkr", "balanced"]
    assert {row["rule"]: row["jams"] for row in results.rows} == dict.fromkeys(rules, 1)
    assert {(row["station"], row["jams"]) for row in results.stations} == {("Saw", 1), ("Mill", 1)}
    assert "in a circle once" in results.verdict[-1]
    assert results.verdict[-1].endswith('were "Saw" (1) and "Mill" (1).')


def test_no_word_of_jams_on_a_line_or_where_there_were_none():
    assert "jams" not in compare(orders=orders_of([[1, 2]]), buffer_limit=0).rows[0]
    assert "jam" not in str(compare(orders=CROSSING))


def test_a_sweep_varies_every_buffer_that_lies_between_two_steps():
    results = sweep(orders=CROSSING, rules="fifo", buffer_limits=[0, 1])

    assert [row["jams"] for row in results.rows] == [1, 0]
    assert results.verdict[-1] == "With 1 place, it had no jam."
    with pytest.raises(InputError, match="A route of one step has no buffer"):
        sweep(orders=Orders([1, 2], routes=[[("Saw", 1)], [("Mill", 1)]]))


def test_the_number_of_workers_changes_no_result():
    shop = job_shop(0.85, buffer_limit=1)
    assert compare(shop, **FEW | {"workers": 2}).to_dict() == compare(shop, **FEW).to_dict()


def test_a_shop_that_cannot_keep_up_says_so():
    assert "The shop is overloaded" in compare(job_shop(1.2), "fifo", **FEW).warnings[0]
    assert not compare(job_shop(0.6), "fifo", **FEW).warnings


def test_a_readers_doubt_is_a_warning_of_the_results():
    orders = Orders(["a"], ["Saw"], [[1]], warnings=["Look again."])
    assert compare(shop_of({"name": "Saw"}), orders=orders).warnings == ["Look again."]


def test_products_come_by_their_shares_and_both_mills_work():
    run = simulate(read_shop(MACHINE_SHOP), "fifo", jobs=4000, warm_up=0, trace=True)
    routes = {}
    for operation in run.trace.operations():
        routes.setdefault(operation.job_id, []).append(operation.station.split()[-1])
    taken = [" ".join(routes[number + 1]) for number in run.job_numbers.tolist()]

    assert {route: taken.count(route) / 4000 for route in set(taken)} == pytest.approx(
        {
            "Saw mill Inspection": 0.45,
            "Saw mill Inspection mill Inspection": 0.05,
            "Saw Lathe mill Lathe Inspection": 0.3,
            "Saw Lathe": 0.2,
        },
        abs=0.025,
    )
    assert all(station.working > 0.1 for station in run.stations)


def test_the_example_runs_as_a_shop_file_and_as_a_snapshot(tmp_path):
    report, trace = tmp_path / "report.html", tmp_path / "trace.csv"
    flags = "--rules", "lookahead,rollout", "--report", report, "--trace", trace, "--workers", 1

    assert command("compare", MACHINE_SHOP, *SHORT, *flags).status == 0
    finishes = command("forecast", EXAMPLES / "machine-shop.json", "--json").document["results"]

    assert "What happens in the shop" in report.read_text(encoding="utf-8")
    rows = csv.DictReader(trace.read_text(encoding="utf-8-sig").splitlines())
    assert {row["station"] for row in rows} == {s.name for s in read_shop(MACHINE_SHOP).stations}
    assert (finishes[0]["job_id"], finishes[0]["finishes_in"], len(finishes)) == ("B-201", 7, 8)


@pytest.mark.skipif(not INSTANCES.is_dir(), reason="The public job shops are not at hand")
@pytest.mark.parametrize(("name", "operations"), [("ft06", 36), ("ta71", 2000), ("mk10", 240)])
def test_a_public_instance_runs_as_it_is_and_its_whole_schedule_is_drawn(
    name, operations, tmp_path
):
    report = tmp_path / "report.html"
    flags = "--orders", INSTANCES / f"{name}.txt", "--report", report, "--workers", 1

    assert command("compare", *flags).status == 0
    assert len(re.findall("background:hsl", report.read_text(encoding="utf-8"))) == 4 * operations
