"""Runs with a calendar, against a clock that is worked out hour by hour, and against Ciw."""

from dataclasses import replace
from datetime import UTC, date, datetime, timedelta
from functools import cache
from zoneinfo import ZoneInfo

import ciw
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dispatcher import InputError
from dispatcher._model.shifts import read_shifts
from dispatcher._rules.registry import BUILT_IN
from shopfloor_sim import simulate
from tests.shopfloor_sim.engine.test_against_ciw import TimesOfEachJob
from tests.shopfloor_sim.lines import (
    RULES,
    any_cases,
    by_job,
    calendar_of,
    exponential,
    orders_of,
    shift_cases,
    shop_of,
)

rules = st.sampled_from(RULES)
HOURS = np.arange(-24 * 14, 24 * 7 * 60)


class WorkingClock:
    """For a calendar whose shifts begin and end on the hour."""

    def __init__(self, calendar):
        fields = (calendar[key] for key in ("time_zone", "start", "shifts", "closed"))
        self.is_open = _open_hours(*(tuple(f) if isinstance(f, list) else f for f in fields))
        readings = np.append(0, self.is_open.cumsum())[:-1]
        self.readings = readings - readings[HOURS == 0]

    def reading(self, time):
        return None if time is None else np.interp(time, HOURS, self.readings).round(6).tolist()

    def times(self, reading):
        """The first and the last hour at which it reads this."""
        return HOURS[self.readings == reading][[0, -1]].tolist()


@cache
def _walls(zone, start):
    zero = datetime.fromisoformat(start).replace(tzinfo=ZoneInfo(zone)).astimezone(UTC)
    walls = [(zero + timedelta(hours=h)).astimezone(ZoneInfo(zone)) for h in HOURS.tolist()]
    return np.array([(wall.toordinal(), wall.weekday(), wall.hour) for wall in walls]).T


def _open_hours(zone, start, shifts, closed):
    days, weekdays, hours = _walls(zone, start)
    is_open, off = np.zeros(len(HOURS), bool), [date.fromisoformat(d).toordinal() for d in closed]
    for day, begins, ends in (shift for text in shifts for shift in read_shifts(text)):
        for ago in (0, 1):
            minute = 60 * (hours + 24 * ago)
            is_its_day = ((weekdays - ago) % 7 == day) & ~np.isin(days - ago, off)
            is_open |= is_its_day & (begins <= minute) & (minute < ends)
    return is_open


def on_the_clock(run, reading, until):
    operations = (op for op in run.trace.operations() if op.left is not None)
    rows = (
        (
            op.job_id,
            op.station,
            op.machine,
            *map(reading, (op.start, op.processing_start, op.end, op.left)),
            round(op.down, 6),
        )
        for op in operations
    )
    return sorted((row for row in rows if row[-2] < until), key=repr)


@settings(max_examples=500)
@given(any_cases(expediting=False), rules, st.sampled_from([None, 0.4]), st.floats(0, 1))
def test_one_calendar_gives_the_run_on_a_clock_of_working_time(case, rule, error, share):
    if (built_in := BUILT_IN[rule]).weights:  # like expediting, this term counts elapsed time
        rule = replace(built_in, weights=[replace(each, waited=0) for each in built_in.weights])
    calendar = calendar_of(np.random.default_rng(case.seed))
    clock, orders = WorkingClock(calendar), case.orders
    if orders:
        # An order is released at any time of a closed period, and due at its start.
        spans = np.array([clock.times(time) for time in orders["release"]]).clip(0)
        release = (spans[:, 0] + share * (spans[:, 1] - spans[:, 0])).round()
        orders = orders | {"release": release, "due": [clock.times(t)[0] for t in orders["due"]]}
    keys = {"time_unit": "h", "estimate_error": error}

    working = replace(case, keys=keys).run(rule)
    run = replace(case, orders=orders, keys=keys | {"calendar": calendar}).run(rule)

    # A run with random arrivals stops within an instant, which a closed period splits in two.
    until = np.inf if orders else round(working.end, 6)
    assert on_the_clock(run, clock.reading, until) == on_the_clock(
        working, lambda t: round(t, 6), until
    )
    assert clock.reading(run.departures) == pytest.approx(working.departures, abs=1e-6)
    assert run.utilisation == pytest.approx(working.utilisation)


@settings(max_examples=150)
@given(shift_cases(), rules)
def test_each_station_works_only_in_its_own_shifts(case, rule):
    run, calendar = case.run(rule), case.keys["calendar"]
    clocks = {
        station.name: WorkingClock(calendar | {"shifts": station.shifts or calendar["shifts"]})
        for station in case.shop.stations
    }

    for op in run.trace.operations():
        clock = clocks[op.station]
        assert clock.is_open[int(op.start + 1e-9) - HOURS[0]]
        if op.end is not None:
            start, processing, end = clock.reading([op.start, op.processing_start, op.end])
            assert end - processing - op.down == pytest.approx(op.true_time, abs=1e-5)
            assert op.end - op.start - op.closed == pytest.approx(end - start, abs=1e-5)
    for span in run.trace.spans():
        start, end = clocks[span.station].reading([span.start, span.end])
        worked = 0 if span.activity == "closed" else span.end - span.start
        assert end - start == pytest.approx(worked, abs=1e-5)
    if case.orders:
        assert (run.in_line, len(run.departures)) == (0, len(case.orders["release"]))


def test_different_calendars_give_the_departures_that_they_give_in_ciw():
    """Its servers resume interrupted work as ours do. It has other rules for blocked jobs."""
    random, jobs = np.random.default_rng(2), 400
    gaps, times = random.exponential(5, jobs), random.exponential([2, 3, 3, 1.3], (jobs, 4))
    days = [(6, 22, 1), (8, 16, 2), (0, 24, 1), (13, 21, 1)]
    network = ciw.create_network(
        arrival_distributions=[ciw.dists.Sequential([*gaps, 1e9]), None, None, None],
        service_distributions=[TimesOfEachJob(column) for column in times.T.tolist()],
        number_of_servers=[
            ciw.Schedule([0, count, 0], [begins, ends, 24], "resume") if begins else count
            for begins, ends, count in days
        ],
        routing=ciw.routing.NetworkRouting(
            [*map(ciw.routing.Direct, (2, 3, 4)), ciw.routing.Leave()]
        ),
    )
    simulation = ciw.Simulation(network)
    simulation.simulate_until_max_customers(jobs)
    records = (r for r in simulation.get_all_records() if r.record_type == "service")
    theirs = {(str(r.id_number - 1), f"M{r.node}"): r.exit_date for r in records}
    stations = ({"shifts": f"daily {a}-{b}", "parallel_machines": count} for a, b, count in days)
    shop = shop_of(*stations, keys={"time_unit": "h", "calendar": {"start": "2026-01-05"}})

    run = simulate(shop, "fifo", orders=orders_of(times, release=gaps.cumsum()), trace=True)

    ours = {(op.job_id, op.station): op.left for op in run.trace.operations()}
    assert ours == pytest.approx(theirs, rel=1e-9)
    assert sum(op.closed > 0 for op in run.trace.operations()) > 100


def test_a_run_of_many_decades_keeps_its_hours():
    calendar = {"shifts": "Mon 09:00-10:00", "time_zone": "Europe/Berlin", "closed": "2061-01-03"}
    keys = {"time_unit": "h", "calendar": calendar | {"start": "2026-01-05"}}
    shop = shop_of({"processing_time": 0.25}, keys=keys, interval=0.5)

    run = simulate(shop, jobs=6000, warm_up=0)

    dates = [run.date_at(time) for time in run.departures]
    assert {f"{date:%a %H:%M}" for date in dates} == {"Mon 09:15", "Mon 09:45"}
    assert dates[-1].year == 2083
    assert date(2061, 1, 3) not in {each.date() for each in dates}


def test_a_closed_day_and_a_release_that_lie_far_ahead_are_met():
    shop = shop_of({}, keys={"time_unit": "d", "calendar": {"closed": "2066-01-01"}})
    release = (date(2066, 1, 1) - date(2026, 1, 1)).days
    orders = orders_of([[1], [1]], release=[0, release], origin=datetime(2026, 1, 1))
    run = simulate(shop, orders=orders)
    assert by_job(run, run.waits).tolist() == [0, 1]


@pytest.mark.parametrize(
    ("station", "interval"),
    [({"processing_time": 40_000}, 100), ({"processing_time": 1}, exponential(1e9))],
)
def test_a_time_that_passes_the_end_of_the_calendar_is_refused(station, interval):
    shop = shop_of(station, keys={"time_unit": "h"}, interval=interval)
    with pytest.raises(InputError, match=r"over 5 years.*Are all times in h\?"):
        simulate(shop, jobs=5, warm_up=0, shifts="Mon-Fri 8-16")


def test_a_shop_that_no_job_can_enter_is_refused():
    station = {"processing_time": 1, "buffer_limit": 0, "shifts": "Mon-Fri 22-6"}
    shop = shop_of(station, keys={"time_unit": "min"}, interval=10)
    with pytest.raises(InputError, match="No job gets into the shop"):
        simulate(shop, shifts="Mon-Fri 8-16")
