"""A plant's log, replayed under other rules."""

import csv

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from shopfloor_sim import Orders, Shop, compare, forecast, read_orders, simulate, sweep
from tests.shopfloor_sim.command import ROOT, command

PLANTS = ROOT.parent / "shared" / "plants"
LOG = """job,station,time,started,finished
A,Saw,2,0,4
A,Mill,2,10,12
B,Saw,4,1,3
B,Mill,2,20,26
B,Mill,2,20,26
"""


@pytest.fixture
def read(tmp_path):
    def read(text=LOG, **options):
        (tmp_path / "log.csv").write_text(text)
        return read_orders(tmp_path / "log.csv", **options)

    return read


def test_what_the_log_says_and_what_the_model_explains(read):
    results = compare(orders=read(), rules=["spt", "fifo"])
    log = results.to_dict()["log"]
    assert (log["rows"], log["operations"], log["flaws"]["repeated"]) == (5, 4, 1)
    assert (log["mean_flow_time"], log["mean_wait"]) == ((12 + 25) / 2, (6 + 17) / 2)
    assert log["true_over_planned"] == (2 + 1 + 0.5 + 3) / 4
    saw, mill = log["stations"]
    assert (saw["machines"], saw["mean_wait"], saw["load"]) == (2, 0, 6 / 52)
    assert (mill["machines"], mill["mean_wait"], mill["mean_time"]) == (1, 11.5, 4)
    # B leaves the saw first, and has the mill from 3 to 9.
    assert (log["model_rule"], log["model_flow_time"]) == ("fifo", (11 + 8) / 2)
    [warning] = results.warnings
    assert "explains only 9.5 of the 18.5" in warning
    assert "18.5" not in " ".join(results.verdict)


def test_a_model_that_is_slower_than_the_plant_is_a_warning_too(read):
    orders = read("job,station,started,finished\nA,Saw,0,10\nA,Mill,1,11\n")
    assert "took only 11 in the log" in compare(orders=orders).warnings[0]


def test_a_shop_that_was_mostly_empty(read):
    results = compare(orders=read("job,station,started,finished\nA,Saw,0,10\nB,Saw,90,100\n"))
    assert "empty for 80.0% of the 100 that the log covers" in str(results)


def shop(*stations, **keys):
    return Shop.model_validate({"stations": stations, **keys})


def test_a_shop_file_need_only_say_what_differs(read):
    one_saw = compare(shop({"name": "saw", "parallel_machines": 1}), orders=read())
    assert [station["machines"] for station in one_saw.log["stations"]] == [1, 1]
    slow = compare(shop({"name": "Mill", "transport_time": 1}, {"name": "Saw"}), orders=read())
    assert [station["machines"] for station in slow.log["stations"]] == [1, 2]
    assert "spell them alike" in compare(shop({"name": "Sav"}), orders=read()).warnings[0]


@pytest.mark.parametrize("last", ["Saw", "Mill"])
@pytest.mark.parametrize("rule", ["spt", "rollout"])
def test_rules_see_the_plan_and_jobs_take_the_true_time(read, rule, last):
    text = "job,station,time,started,finished,release\nA,Saw,1,0,9,0\nB,Saw,5,9,11,0\n"
    run = simulate(orders=read(f"{text}C,{last},1,50,53,50\n"), rule=rule, estimate_error=0.5)
    assert run.departures.tolist() == [9, 11, 53]
    assert run.waits.tolist() == [0, 9, 0]
    unplanned = read(text, ignore_columns="time")
    assert simulate(orders=unplanned, rule=rule).departures.tolist() == [2, 11]


DATED = "job,station,started,finished\nA,Saw,2026-03-27 15:00,2026-03-30 09:00\n"


def test_closed_time_is_no_work_and_overtime_is(read):
    orders = read(DATED + "B,Mill,2026-03-30 15:00,2026-03-30 18:00\n", time_unit="h")
    calendar = {"shifts": ["Mon-Fri 08:00-16:00"], "time_zone": "Europe/Berlin"}
    log = compare(shop({"name": "Saw"}, calendar=calendar, time_unit="min"), orders=orders).log
    assert [station["mean_time"] for station in log["stations"]] == [120, 180]
    assert log["stations"][0]["load"] == pytest.approx(2 / 9)
    # The clocks went forward on the Sunday.
    assert log["mean_flow_time"] == (65 + 3) / 2 * 60


def test_the_other_ways_in(read, tmp_path):
    orders = read()
    assert sweep(orders=orders, buffer_limits=[0, 1]).log["mean_flow_time"] == 18.5
    assert sorted(finish.finishes_in for finish in forecast(orders, "fifo")) == [9, 11]
    shown = command(
        "compare", "--orders", tmp_path / "log.csv", "--report", tmp_path / "r.html"
    ).out
    for text in (shown, (tmp_path / "r.html").read_text(encoding="utf-8")):
        parts = "inside the model", "explains only", "What the log says", "Flaws in the log"
        assert sorted(parts, key=text.index) == list(parts)


STEP = st.tuples(st.sampled_from("XYZ"), st.integers(1, 9))


@settings(max_examples=25, suppress_health_check=list(HealthCheck))
@given(
    st.lists(
        st.tuples(st.integers(0, 30), st.lists(STEP, min_size=1, max_size=4)),
        min_size=1,
        max_size=6,
    )
)
def test_the_model_explains_all_of_a_log_that_it_made(tmp_path, jobs):
    releases, routes = zip(*jobs, strict=True)
    names = [f"J{n}" for n in range(len(jobs))]
    run = simulate(orders=Orders(names, routes=routes, release=releases), rule="fifo", trace=True)
    operations = sorted(run.trace.operations(), key=lambda operation: operation.job_id)
    with (tmp_path / "log.csv").open("w", newline="") as file:
        csv.writer(file).writerows(
            [("job", "step", "station", "started", "finished", "release")]
            + [
                (o.job_id, step, o.station, o.start, o.end, releases[names.index(o.job_id)])
                for step, o in enumerate(operations)
            ]
        )
    stations = ({"name": name} for name in dict.fromkeys(s for route in routes for s, _ in route))
    results = compare(shop(*stations), ["fifo"], orders=read_orders(tmp_path / "log.csv"))
    assert results.log["mean_flow_time"] == pytest.approx(run.mean_flow_time)
    assert results.log["mean_wait"] == pytest.approx(run.mean_wait)
    assert (results.log["explained"], results.warnings) == (pytest.approx(1), [])


@pytest.mark.skipif(not PLANTS.exists(), reason="the public logs are not in ../shared/plants")
def test_two_public_logs_from_the_raw_files():
    def log_of(name, *flags):
        flags = "--rules", "fifo", "--json", *flags
        return command("compare", "--orders", PLANTS / name, *flags).document["log"]

    levy, trier = log_of("levy.xlsx", "--time-unit", "h"), log_of("trier.csv")
    assert (levy["rows"], levy["jobs"], len(levy["stations"])) == (4543, 225, 31)
    assert levy["mean_flow_time"] == pytest.approx(494.88, abs=0.005)
    assert levy["model_flow_time"] == pytest.approx(63, rel=0.1)
    assert (trier["rows"], trier["jobs"], len(trier["stations"])) == (3157, 301, 15)
    assert trier["true_over_planned"] == pytest.approx(0.87, abs=0.02)
    assert trier["estimate_error"] == pytest.approx(0.61, abs=0.02)
