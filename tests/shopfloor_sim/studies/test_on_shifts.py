"""Calendars and estimate errors, from the flags and files to the verdict, exports and report."""

import csv
import re
from datetime import datetime

import pytest

from dispatcher import InputError
from shopfloor_sim import (
    Calendar,
    Shop,
    compare,
    forecast,
    read_orders,
    replay_paper,
    simulate,
    sweep,
)
from tests.shopfloor_sim.command import EXAMPLES, ORDERS, SHOP, SHORT, command
from tests.shopfloor_sim.lines import by_job, exponential, orders_of, shop_of

WEEKEND = "Order,Release,Due,Saw (h),Mill (h)\nA,2026-07-03 15:00,2026-07-06 10:00,4,3\n"
DAYS = "Mon-Fri 08:00-16:00"
ONE_RUN = {"jobs": 2000, "warm_up": 200, "replications": 2, "workers": 1}


@pytest.fixture
def saved(tmp_path):
    def save(text, name="orders.csv"):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return save


@pytest.mark.parametrize(
    ("shifts", "late"),
    [
        ([DAYS], 4),
        (["Mo-Fr 8-12", "mon–fri 12:00-16:00"], 4),
        (["Mon-Fri 8-24:00"], 0),
        (["24/7"], 0),
    ],
)
def test_the_order_over_the_weekend(shifts, late, saved):
    flags = [part for shift in shifts for part in ("--shifts", shift)]
    document = command("compare", "--orders", saved(WEEKEND), *flags, "--json").document

    assert {row["max_tardiness"] for row in document["results"]} == {late}
    assert document["warnings"] == []


def test_dates_that_span_a_night_and_have_no_calendar_get_a_warning(saved):
    [warning] = compare(orders=read_orders(saved(WEEKEND))).warnings
    assert "round the clock" in warning and '--shifts "Mon-Fri 06:00-22:00"' in warning

    within_a_day = WEEKEND.replace("2026-07-06 10:00", "2026-07-04 00:00")
    assert not compare(orders=read_orders(saved(within_a_day))).warnings
    assert not compare(orders=orders_of([[400]], time_unit="h")).warnings


def test_every_way_in_gives_one_result(saved):
    orders = read_orders(saved(WEEKEND))
    toml = (
        f'[calendar]\nshifts = ["{DAYS}"]\n[[stations]]\nname = "Saw"\n[[stations]]\nname = "Mill"'
    )
    stations = [{"name": "Saw"}, {"name": "Mill"}]
    rows = [
        compare(orders=orders, shifts=DAYS).rows,
        compare(Shop(stations=stations, calendar=Calendar(shifts=[DAYS])), orders=orders).rows,
        compare(Shop(stations=[s | {"shifts": DAYS} for s in stations]), orders=orders).rows,
        command("compare", saved(toml, "shop.toml"), "--orders", saved(WEEKEND), "--json").document[
            "results"
        ],
    ]

    assert all(each == rows[0] for each in rows)
    assert (rows[0][0]["mean_flow_time"], rows[0][0]["utilisation"]) == (71, 0.5)
    assert sweep(orders=orders, buffer_limits=[0], shifts=DAYS).rows[0]["max_tardiness"] == 4


@pytest.mark.parametrize("zone", [None, "Europe/Berlin"])
def test_a_lists_dates_are_local_time_in_the_zone_of_the_calendar(zone, saved):
    text = WEEKEND.replace("07-03", "10-23").replace("07-06", "10-26") + "B,2026-10-27 09:00,,1,1\n"
    calendar = {"shifts": DAYS, "time_zone": "Europe/Berlin"}
    shop = shop_of(
        {"name": "Saw"}, {"name": "Mill"}, keys={"calendar": calendar, "time_unit": "min"}
    )

    run = simulate(shop, orders=read_orders(saved(text), time_zone=zone))

    assert [f"{run.date_at(time):%a %H:%M%z}" for time in run.departures] == [
        "Mon 14:00+0100",
        "Tue 11:00+0100",
    ]
    assert (run.departures[0], run.tardiness[0]) == (72 * 60, 4 * 60)


def test_numbers_that_count_from_a_start_are_elapsed_time(saved):
    orders = read_orders(saved("Job,Release,A (h)\n1,0,1\n2,72,1\n"), start="2026-10-23 09:00")
    run = simulate(shop_of({}, keys={"calendar": {"time_zone": "Europe/Berlin"}}), orders=orders)
    assert by_job(run, run.arrivals).tolist() == [0, 72]


def test_a_date_that_the_clocks_skip_is_refused(saved):
    orders = read_orders(saved(WEEKEND.replace("07-03 15:00", "03-29 02:30")))
    with pytest.raises(InputError, match=r'release of job "A" is 2026-03-29 02:30.*skip'):
        simulate(shop_of({}, {}, keys={"calendar": {"time_zone": "Europe/Berlin"}}), orders=orders)


def test_jobs_without_dates_start_with_the_weeks_first_shift_or_at_a_given_start(saved):
    file = saved("Job,Saw\nA,10\n")

    def results(*flags):
        arguments = "compare", "--orders", file, "--shifts", DAYS, "--time-unit", "h", *flags
        document = command(*arguments, "--json").document
        return document["results"][0]["makespan"], " ".join(document["notes"])

    assert results()[0] == 26 and "Time 0 is Mon 2026-01-05 08:00" in results()[1]
    assert results("--start", "2026-10-23 15:00")[0] == 90
    assert results("--start", "2026-10-23 15:00", "--time-zone", "Europe/Berlin")[0] == 91


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--shifts", "weekdays"], 'Write days and then times, as in "Mon-Fri 06:00-14:00"'),
        (["--shifts", DAYS, "--time-zone", "Mars"], '"Mars" is not known'),
        (["--shifts", DAYS, "--start", "tomorrow"], "must be a date such as 2026-12-25"),
        (["--shifts", DAYS, "--time-unit", "h"], "--time-unit differs from the shop's"),
        (["--estimate-error", "30"], "0.3 means 30%"),
        (["--estimate-error", "nan"], "must be a finite number"),
    ],
)
def test_a_bad_flag_gets_a_message(flags, message):
    result = command("compare", SHOP, *flags)
    assert result.status == 2 and message in result.err


def test_a_calendar_needs_a_unit_and_the_papers_shop_has_none():
    with pytest.raises(InputError, match="needs to know the unit"):
        simulate(orders=orders_of([[1]]), shifts=DAYS)
    with pytest.raises(InputError, match="cannot have shifts"):
        replay_paper(shifts=DAYS)


def test_an_error_makes_an_order_list_random():
    results = compare(orders=orders_of([[3, 4], [2, 5]]), estimate_error=0.3, workers=1)

    assert results.to_dict()["replications"] == 10
    assert results.rows[0]["makespan_low"] < results.rows[0]["makespan_high"]
    assert any("stray from the planned ones by 30%" in note for note in results.notes)


def test_the_papers_figures_are_not_set_against_a_run_with_an_error():
    flags = "--machines", 5, "--buffer-limit", 2, *SHORT, "--estimate-error", 0.3, "--json"
    rows = command("paper", *flags).document["results"]
    assert {row["paper_mean_wait"] for row in rows} == {None}


@pytest.mark.parametrize(
    ("own", "is_overloaded"), [("Mon-Fri 6-22", False), ("Mon-Fri 6-14", True)]
)
def test_a_station_with_fewer_shifts_than_the_shop_can_be_overloaded(own, is_overloaded):
    stations = {"processing_time": 8}, {"processing_time": 6, "shifts": own}
    shop = shop_of(*stations, keys={"time_unit": "min"}, interval=exponential(10))

    results = compare(shop, ["fifo"], shifts="Mon-Fri 6-22", **ONE_RUN)

    assert results.rows[0]["overloaded"] == is_overloaded
    assert results.to_dict()["bottleneck"] == ("M2" if is_overloaded else "M1")
    assert not is_overloaded or "one arrives every 21" in results.warnings[0]


def test_the_example_gives_a_report_and_a_trace_with_dates(tmp_path):
    report, trace = tmp_path / "report.html", tmp_path / "trace.csv"
    flags = "--rules", "lookahead,cr", "--report", report, "--trace", trace, "--workers", 1
    document = command("compare", EXAMPLES / "shifts.toml", *SHORT, *flags, "--json").document

    for row in document["stations"]:
        shares = [row[key] for key in ("working", "setup", "down", "blocked", "starved", "closed")]
        assert sum(shares) == pytest.approx(1)
    closed = {row["station"]: row["closed"] for row in document["stations"]}
    assert 0 < closed["Lathe"] < closed["Saw"] == pytest.approx(closed["Inspection"])
    page = report.read_text(encoding="utf-8")
    assert re.search(r'<span style="left:[^"]*">[A-Z][a-z]{2} \d\d Oct \d\d:00</span>', page)
    assert re.search(r'class="closed" style="left:[^>]*closed, \w+ 2026-10-\d\d \d\d:00 to', page)
    with trace.open(encoding="utf-8-sig") as file:
        rows = [row for row in csv.DictReader(file) if row["end"]]
    starts = {
        (row["station"] == "Lathe", datetime.fromisoformat(row["start_date"]).hour) for row in rows
    }
    assert {is_lathe for is_lathe, hour in starts if not 6 <= hour < 22} <= {True}
    assert any(row["planned_time"] != row["true_time"] for row in rows)


def test_a_forecast_of_the_order_over_the_weekend_warns_or_finds_it_late(saved):
    flags = "forecast", "--orders", saved(WEEKEND)
    assert "round the clock" in command(*flags).out
    assert command(*flags, "--shifts", DAYS).out.split()[-7:] == [
        *("Mon", "2026-07-06", "14:00", "Mon", "2026-07-06", "10:00", "late")
    ]


def test_dates_with_offsets_leave_the_shifts_in_the_plants_zone(saved):
    file = saved("job,release,due,Saw (h)\nA,2026-10-23T11:00Z,2026-10-26T07:00Z,2\n")
    flags = "forecast", "--orders", file, "--shifts", "Mon-Fri 6-14", "--json"

    zoned = command(*flags, "--time-zone", "Europe/Berlin").document
    [finish] = forecast(read_orders(file, time_zone="Europe/Berlin"), shifts="Mon-Fri 6-14")

    assert (
        zoned["results"][0]["finishes_at"] == "2026-10-26 07:00:00+01:00" == str(finish.finishes_at)
    )
    assert zoned["warnings"] == command(*flags, "--time-zone", "UTC").document["warnings"] == []
    assert "taken to be in UTC" in command(*flags).document["warnings"][0]
    assert "taken to be in UTC" in compare(orders=read_orders(file), shifts=DAYS).warnings[0]


def test_times_of_day_with_no_date_stay_times_of_day(saved):
    orders = read_orders(saved("job,release,due,Saw (h)\nA,08:00,15:00,2\nB,09:00,16:00,1\n"))
    finishes = forecast(orders, shifts="Mon-Fri 6-14")
    assert [f"{each.finishes_at:%a %H:%M}-{each.due_at:%H}" for each in finishes] == [
        "Mon 10:00-15",
        "Mon 11:00-16",
    ]


@pytest.mark.parametrize(
    ("breaks", "warns"),
    [
        ("Mon-Fri 02:00-02:30", True),
        ("Tue-Sat 02:00-02:30", False),
        ("2-2:30", False),
        ("12-13", True),
    ],
)
def test_a_break_outside_the_shifts_gets_a_warning(breaks, warns):
    shop = shop_of({}, keys={"calendar": {"shifts": "Mon-Fri 22-6", "breaks": breaks}})
    warnings = compare(shop, "fifo", orders=orders_of([[1]], time_unit="h")).warnings
    assert [f'"{breaks}" lies outside the shifts' in each for each in warnings] == [True] * warns


def test_a_target_throughput_gets_a_warning_that_it_counts_closed_time():
    orders = orders_of([[1, 1]], time_unit="h")
    [warning] = sweep(orders=orders, buffer_limits=[0], shifts="daily 6-18", throughput=4).warnings
    assert "open 50% of the week" in warning and "ask for 2 jobs per h" in warning


def test_a_forecast_of_orders_says_how_they_were_read_and_what_is_doubtful(saved):
    file = saved("job,release,due,Saw (h)\nA,2026-10-25 00:00,2026-10-25,3\n")
    out = command("forecast", "--orders", file, "--time-zone", "Europe/Berlin").out
    assert "Read 1 order" in out and "--due-at day-end" in out
    assert "Sun 2026-10-25 02:00 CET" in out  # the clocks show that hour twice


def test_the_chart_of_a_rule_that_has_finished_still_shows_closed_time(tmp_path):
    orders = orders_of([[4, 1], [1, 4]], time_unit="h")
    compare(None, ["spt", "fifo"], orders=orders, shifts=DAYS).write_report(tmp_path / "r.html")
    charts = (tmp_path / "r.html").read_text(encoding="utf-8").split("<figcaption>Under ")[1:]
    assert [chart.count("closed, Mon 2026-01-05 16:00 to Tue") for chart in charts] == [2, 2]


def test_a_key_of_the_calendar_at_the_top_of_the_file_gets_advice(saved):
    file = saved(f'shifts = ["{DAYS}"]\n[[stations]]\nname = "Saw"', "shop.toml")
    assert "shifts belongs below a line [calendar]" in command("compare", file).err


def test_a_simpler_rule_that_is_worse_in_every_way_is_not_advised():
    results = compare(orders=read_orders(ORDERS), buffer_limit=1, shifts="Mon-Fri 06:00-14:00")
    ends = {row["rule"]: row["makespan"] for row in results.rows}
    assert ends[results.to_dict()["advice"]["rule"]] < 1.02 * min(ends.values())
