"""Forecasts through closed time, with dates, and with times that are only estimates."""

import json
from dataclasses import replace
from datetime import UTC, datetime
from zoneinfo import ZoneInfo

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dispatcher import InputError
from shopfloor_sim import forecast, read_orders, read_shop, simulate
from tests.shopfloor_sim.command import EXAMPLES, command
from tests.shopfloor_sim.lines import (
    RULES,
    WatchingTheLine,
    by_job,
    orders_of,
    shift_cases,
    shop_of,
)
from tests.shopfloor_sim.simulation.test_forecast import job, line_of

BERLIN = ZoneInfo("Europe/Berlin")
FRIDAY = {"now": "2026-07-03 15:00", "time_unit": "h", "shifts": "Mon-Fri 8-16"}
ORDER = line_of({"queue": [job("A", 4, 3, due_in=67)]}, {})


def moments(watcher, due):
    """Each snapshot with its time, which a job's due date gives away."""
    for line in watcher.snapshots:
        _, first = next(line._located_jobs())
        yield due[first.id] - first.due_in, line


@settings(max_examples=40)
@given(
    shift_cases(errors=[None], arrivals=False, breakdowns=False, setups=False),
    st.sampled_from(RULES),
)
def test_from_any_moment_of_a_run_with_shifts_it_gives_that_runs_finish_times(case, rule):
    watcher = WatchingTheLine(rule)
    # Far due dates make the snapshots list the closed periods of the whole run.
    case = replace(case, orders=case.orders | {"due": [5000 + t for t in case.orders["due"]]})
    run = case.run(watcher)
    left = dict(zip("abcdefghijklmn", by_job(run, run.departures), strict=False))

    for now, line in moments(watcher, dict(zip(left, case.orders["due"], strict=True))):
        if now > max(case.orders["release"]):
            assert all(now + each.finishes_in == left[each.job_id] for each in forecast(line, rule))


@pytest.mark.parametrize(("error", "shifts"), [(0.3, None), (0.8, None), (0.5, "Mon-Fri 6-14")])
def test_the_90_percent_date_holds_for_85_to_95_percent_of_jobs(error, shifts):
    random, holds = np.random.default_rng(7), []
    shop = shop_of({}, {"buffer_limit": 1, "parallel_machines": 2}, {"buffer_limit": 2})
    for seed in range(120):
        times = random.uniform(0.5, 3, (10, 3)) * [1, 2, 1]
        orders, watcher = orders_of(times, due=[200] * 10, time_unit="h"), WatchingTheLine("spt")
        run = simulate(shop, watcher, orders=orders, estimate_error=error, shifts=shifts, seed=seed)
        left = dict(zip(orders.jobs, by_job(run, run.departures), strict=True))
        now, line = [*moments(watcher, dict.fromkeys(left, 200))][seed % 4 * 2]

        finishes = forecast(line, "spt", seed=1000 + seed)
        holds += [left[each.job_id] <= now + each.p90_finishes_in for each in finishes]
    assert 0.85 <= np.mean(holds) <= 0.95


def test_a_job_that_has_overrun_its_plan_is_not_taken_to_be_done():
    def finish(**fields):
        line = line_of({"in_process": [job("A", **fields)]}, estimate_error=0.6)
        return forecast(line, replications=2000)[0].finishes_in

    times = np.random.default_rng(1).lognormal(-np.log(1.36) / 2, np.log(1.36) ** 0.5, 10**6) * 10
    for so_far in (0, 6, 15):
        left = (times[times > so_far] - so_far).mean()
        assert finish(time_left=10 - so_far, running_for=so_far) == pytest.approx(left, rel=0.07)


def test_closed_periods_in_a_snapshot_and_a_calendar_give_the_same():
    periods = [{"starts_in": 1, "ends_in": 65}]
    [listed] = forecast(line_of({"queue": [job("A", 4, 3)]}, {}, closed=periods))
    [dated] = forecast(ORDER, **FRIDAY)

    assert (listed.finishes_in, listed.finishes_at) == (71, None)
    assert (dated.finishes_in, dated.finishes_at) == (71, datetime(2026, 7, 6, 14))
    assert dated.due_at == datetime(2026, 7, 6, 10)


def test_a_snapshots_closed_periods_are_added_to_the_calendar():
    line = line_of({"queue": [job("A", 4, 3)]}, {"closed": [{"starts_in": 68, "ends_in": 69}]})
    assert forecast(line, **FRIDAY)[0].finishes_at == datetime(2026, 7, 6, 15)


@pytest.mark.parametrize("now", ["2026-10-23 15:00", datetime(2026, 10, 23, 13, tzinfo=UTC)])
def test_a_shop_gives_its_zone_and_each_stations_shifts(now):
    calendar = {"shifts": "Mon-Fri 8-16", "time_zone": "Europe/Berlin"}
    shop = shop_of({"name": "m2 "}, {"name": "M1", "shifts": "24/7"}, keys={"calendar": calendar})

    [finish] = forecast(ORDER, shop=shop, now=now, time_unit="h")

    assert finish.finishes_in == 69  # the weekend has an hour more
    assert finish.finishes_at == datetime(2026, 10, 26, 11, tzinfo=BERLIN)


def test_no_date_falls_on_the_weekend():
    line = line_of({"queue": [job(n, 0.2) for n in range(10)]})
    finishes = forecast(line, estimate_error=0.8, **FRIDAY)

    dates = [date for each in finishes for date in (each.finishes_at, each.p90_finishes_at)]
    assert {date.day for date in dates} == {3, 6}
    assert all(8 <= date.hour < 16 for date in dates)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (FRIDAY | {"now": None}, "needs now"),
        (FRIDAY | {"now": "3.7.2026"}, "now must be a date such as 2026-12-25"),
        (FRIDAY | {"time_unit": None}, "Dates need the unit"),
        (FRIDAY | {"time_unit": "d", "shifts": "Mon 8-8:30"}, "in over 5 years"),
        ({"shop": shop_of({}, {"name": "M22"})}, 'no station "M2".*Did you mean'),
        ({"estimate_error": -1}, "estimate_error must be at least 0"),
    ],
)
def test_what_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        forecast(ORDER, **options)


def test_an_order_list_gets_the_dates_of_its_runs():
    orders = read_orders(EXAMPLES / "orders.csv")
    run = simulate(orders=orders, shifts="Mon-Fri 6-14")

    finishes = forecast(orders, shifts="Mon-Fri 6-14")

    expected = dict(zip(orders.jobs, map(run.date_at, by_job(run, run.departures)), strict=True))
    assert {each.job_id: each.finishes_at for each in finishes} == expected
    result = command(
        "forecast", "--orders", EXAMPLES / "orders.csv", "--shifts", "Mo-Fr 6-14", "--json"
    )
    assert {r["job_id"]: r["finishes_at"] for r in result.document["results"]} == {
        name: str(date) for name, date in expected.items()
    }


def test_the_example_shop_is_forecast_across_a_weekend():
    flags = EXAMPLES / "machine-shop.json", "--shop", EXAMPLES / "shifts.toml"
    table = command("forecast", *flags, "--now", "2026-10-23 21:15").out
    document = command("forecast", *flags, "--now", "2026-10-23 21:15", "--json").document

    assert "From Fri 2026-10-23 21:15 (Europe/Berlin)" in table
    assert table.splitlines()[-1].split()[:3] == ["S-206", "Mon", "2026-10-26"]
    last = document["results"][-1]
    assert last["finishes_at"].endswith("+01:00") and not document["warnings"]
    assert 57 * 60 < last["finishes_in"] < last["p90_finishes_in"] < 59 * 60
    assert read_shop(EXAMPLES / "shifts.toml").estimate_error == 0.3
    assert f"{datetime.now(BERLIN):%Y-%m}" in command("forecast", *flags).out


def test_the_command_warns_of_nights_and_of_periods_that_run_out(tmp_path):
    def warnings(*flags, **fields):
        file = tmp_path / "line.json"
        file.write_text(json.dumps(line_of({"queue": [job("A", 40)]}, **fields).model_dump()))
        return command("forecast", file, "--json", *flags).document["warnings"]

    dated = "--now", "2026-07-03 15:00", "--time-unit", "h"
    nights = [{"starts_in": 24 * day + 8, "ends_in": 24 * day + 24} for day in range(5)]
    assert "round the clock" in warnings(*dated)[0]
    assert "round the clock" in warnings(*dated, "--time-zone", "UTC")[0]
    assert "seem to end before" in warnings(closed=nights[:2])[0]
    assert warnings(*dated, "--shifts", "24/7") == warnings(closed=nights) == warnings() == []
