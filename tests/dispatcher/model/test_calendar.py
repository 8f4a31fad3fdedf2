"""Shifts as people type them, and calendars over real dates."""

from datetime import UTC, date, datetime, timedelta
from itertools import pairwise
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given
from hypothesis import strategies as st

from dispatcher._model.shifts import DAY, Shift, described, read_shifts
from dispatcher._model.timetable import hours_in
from shopfloor_sim import Calendar, Shop
from tests.dispatcher.snapshots import faults

EARLY = "Mon-Fri 06:00-14:00"


@pytest.mark.parametrize(
    ("text", "meaning"),
    [
        ("Mo-Fr 6-14", EARLY),
        ("mon–fri 6:00-14:00", EARLY),
        ("  Monday to Friday,\xa006.00 — 14.00 ", EARLY),
        ("Montag bis Freitag von 6 bis 14 Uhr", EARLY),
        ("Mo.-Fr.: 0600-1400", EARLY),
        ("weekdays 6am-2pm", EARLY),
        ("Mo,Di,Mi/Do & Fr 6h-14h00", EARLY),
        ("6 a.m.-2 Mon-Fri", EARLY),
        ("월~금 06:00~14:00", EARLY),
        ("\uff2d\uff4f-Fr \uff16-14", EARLY),
        ("Mon-Fri 06:00:00-14:00:00", EARLY),
        ("Sat 9-1pm", "Sat 09:00-13:00"),
        ("Sat 10-6am", "Sat 22:00-06:00"),
        ("Sat 12am-12pm", "Sat 00:00-12:00"),
        ("Fri 16:00-24:00", "Fri 16:00-24:00"),
        ("Fri 16-0", "Fri 16:00-24:00"),
        ("Sun-Thu 22-6", "Mon-Thu,Sun 22:00-06:00"),
        ("Mon 06:00-06:00", "Mon 06:00-06:00"),
        ("M-F 6-noon, 16-midnight", "Mon-Fri 06:00-12:00; Mon-Fri 16:00-24:00"),
        ("24x7", "Mon-Sun 00:00-24:00"),
        ("24/7", "Mon-Sun 00:00-24:00"),
        ("Mo-Fr 6-14, 14:30-22; Sa 6-12", f"{EARLY}; Mon-Fri 14:30-22:00; Sat 06:00-12:00"),
    ],
)
def test_a_shift_as_people_type_it(text, meaning):
    assert described(read_shifts(text)) == meaning


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        ("", "needs both days and times"),
        ("Mon-Fri", "needs both days and times"),
        ("6-14", "needs both days and times"),
        ("Mon 6-14 Tue", "needs both days and times"),
        ("Lun-Vie 6-14", 'has "lun" in place of a day'),
        ("Mon-Fri 6-14 except Wed", 'has "except" in place of a day'),
        ("Mon-Fri 6", "cannot be read"),
        ("Mon-Fri 6.5-14", "cannot be read"),
        ("Mon-Fri 6:00-14:60", "cannot be read"),
        ("Mon-Fri 6-14-22", "cannot be read"),
        ("Mon 6-25", "no clock shows"),
        ("Mon 6am-14pm", "no clock shows"),
    ],
)
def test_what_cannot_be_read_gets_an_example(text, problem):
    with pytest.raises(ValueError, match=f'{problem}.*as in "{EARLY}"'):
        read_shifts(text)


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        ("Mon-Fri 9-5", "could mean 09:00-17:00 or 09:00-05:00"),
        ("Mon-Fri 8:30-4:30", "could mean 08:30-16:30 or 08:30-04:30"),
        ("Mon-Fri 6-6", "could mean 06:00-18:00 or 06:00-06:00"),
        ("Mon-Fri 22:00-02:00, 02:30-06:00", "02:30-06:00 is on the same day or on the next"),
        ("Mon " + "6-14," * 300, "limit of 1,000 characters"),
    ],
)
def test_what_could_mean_two_things_is_refused(text, problem):
    with pytest.raises(ValueError, match=problem):
        read_shifts(text)


@given(
    st.sets(st.tuples(st.integers(0, 6), st.integers(0, DAY - 1), st.integers(1, DAY)), min_size=1)
)
def test_the_description_reads_back_the_same(parts):
    shifts = {Shift(day, start, start + length) for day, start, length in parts}
    assert set(read_shifts(described(shifts))) == shifts


@given(st.text("MonFriSa0123456789:-.,; ampx\n\u2013", max_size=30))
def test_any_text_is_read_or_refused(text):
    try:
        shifts = read_shifts(text)
    except ValueError as error:
        assert str(error).startswith('is "')
    else:
        assert shifts and all(0 < end - start <= DAY for _, start, end in shifts)


def open_times(first_day, days, zone="UTC", **keys):
    """Each stretch that begins in these days: its local start, and its length in hours."""
    zero = datetime.fromisoformat(first_day).replace(tzinfo=ZoneInfo(zone)).astimezone(UTC)
    table = hours_in(Calendar(time_zone=zone, **keys), zero.timestamp(), None, "h", 1)
    return [
        (f"{(zero + timedelta(hours=opens)).astimezone(ZoneInfo(zone)):%a %H:%M}", closes - opens)
        for opens, closes, _ in table.tolist()
        if 0 <= opens < 24 * days
    ]


@pytest.mark.parametrize(
    ("day", "zone", "shift", "expected"),
    [
        ("2026-03-28", "Europe/Berlin", "Sat 22:00-04:00", [("Sat 22:00", 5)]),
        ("2026-10-24", "Europe/Berlin", "Sat 22:00-04:00", [("Sat 22:00", 7)]),
        ("2026-03-28", "Europe/Berlin", "Sat 22:00-02:30", [("Sat 22:00", 4)]),
        ("2026-03-28", "Europe/Berlin", "Sun 02:30-04:00", [("Sun 03:00", 1)]),
        ("2026-03-28", "Europe/Berlin", "Sun 02:10-02:50", []),
        ("2026-10-24", "Europe/Berlin", "Sun 02:30-04:00", [("Sun 02:30", 2.5)]),
        ("2026-10-24", "Europe/Berlin", "Sun 00:00-03:00", [("Sun 00:00", 4)]),
        ("2026-10-03", "Australia/Lord_Howe", "Sun 00:00-06:00", [("Sun 00:00", 5.5)]),
        ("2026-09-05", "America/Santiago", "Sun 00:00-06:00", [("Sun 01:00", 5)]),
        ("2026-03-28", "Asia/Seoul", "Sat 22:00-04:00", [("Sat 22:00", 6)]),
    ],
)
def test_clock_changes_count_as_they_fall(day, zone, shift, expected):
    assert open_times(day, 3, zone, shifts=shift) == expected


def test_a_shift_belongs_to_the_day_on_which_it_begins():
    found = open_times(
        "2026-12-24", 5, shifts="daily 22-06", closed=["2026-12-25", date(2026, 12, 26)]
    )
    assert found == [("Thu 00:00", 6), ("Thu 22:00", 8), ("Sun 22:00", 8), ("Mon 22:00", 8)]


def test_shifts_that_touch_or_overlap_are_one_and_breaks_are_cut_out():
    shifts, breaks = ["Mon 6-14", "Mon 14-22", "Mon 20-04"], ["02:00-02:30", "Mon 12-13"]
    found = open_times("2026-07-06", 7, shifts=shifts, breaks=breaks)
    assert found == [("Mon 06:00", 6), ("Mon 13:00", 13), ("Tue 02:30", 1.5)]


def test_the_working_time_of_a_table_adds_up_from_time_0():
    zero = datetime(2026, 7, 6, 9, tzinfo=UTC).timestamp()
    table = hours_in(Calendar(shifts="Mon-Fri 8-16"), zero, None, "min", 2).tolist()

    assert [0, 420, 0] in table
    assert all(a[2] + a[1] - a[0] == b[2] and a[1] <= b[0] for a, b in pairwise(table))


def test_a_station_takes_what_it_leaves_out_from_the_shop_and_adds_its_closed_days():
    calendar = {
        "shifts": EARLY,
        "breaks": "12-13",
        "closed": "2026-12-25",
        "time_zone": "asia/seoul",
    }
    stations = [
        {"name": "A", "closed": "2026-08-03"},
        {"name": "B", "shifts": "24/7", "breaks": []},
    ]
    a, b, shop = Shop(calendar=calendar, stations=stations)._calendars()

    assert a == shop.model_copy(update={"closed": (date(2026, 12, 25), date(2026, 8, 3))})
    assert b._described() == "round the clock (Asia/Seoul), but for 1 closed day"


@pytest.mark.parametrize(
    ("keys", "place", "message"),
    [
        ({"shifts": []}, ("shifts",), "shifts must not be empty"),
        ({"shifts": [EARLY, "Sat"]}, ("shifts", 1), 'entry 2 of shifts is "Sat", which needs both'),
        ({"shifts": [6]}, ("shifts", 0), "entry 1 of shifts must be text, not 6"),
        ({"shifts": {"Mon": "6-14"}}, ("shifts",), "shifts must be a list, not an object"),
        ({"shifts": EARLY, "breaks": "5-15"}, ("breaks",), "breaks leave no time of the shifts"),
        ({"closed": ["25.12.2026"]}, ("closed", 0), "must be a date such as 2026-12-25"),
        ({"closed": [20261225]}, ("closed", 0), "must be a date such as 2026-12-25"),
        ({"closed": ["2026-12-24 12:00"]}, ("closed", 0), "must be a whole day"),
        ({"closed": ["0026-12-24"]}, ("closed", 0), "must lie in the years 1900 to 8999"),
        ({"time_zone": "Europe/Berln"}, ("time_zone",), "Give a name such as Europe/Berlin"),
        ({"time_zone": "UTC+1"}, ("time_zone",), "Give a name such as Europe/Berlin"),
        ({"breaks": "13:00-12:30"}, ("breaks", 0), "ends before it starts"),
        ({"closed": "2026-08-14 to 2026-08-03"}, ("closed",), "ends before it starts"),
        ({"closed": "2026-01-01 to 8000-01-01"}, ("closed",), "than the limit of 10,000"),
        ({"shift": EARLY}, ("shift",), 'Did you mean "shifts"?'),
    ],
)
def test_a_fault_names_its_place_in_the_calendar_and_at_a_station(keys, place, message):
    station = {"name": "Saw"}
    [(found, text)] = faults({"calendar": keys, "stations": [station]}, Shop).items()
    assert found == ("calendar", *place) and message in text
    at_station = faults({"stations": [station | keys]}, Shop)["stations", 0, *place]
    assert at_station.startswith('station "Saw": ') and message in at_station


def test_an_error_in_percent_is_refused():
    found = faults({"estimate_error": 30, "stations": [{"name": "A"}]}, Shop)
    assert found["estimate_error",].endswith("at most 3, not 30. It is a share: 0.3 means 30%")
    assert Shop(estimate_error="30 %", stations=[{"name": "A"}]).estimate_error == 0.3


def test_a_span_of_closed_days_and_a_station_that_works_through_them():
    calendar = {"closed": ["2026-12-30 to 2027-01-01", "2027-03-01..2027-03-01"]}
    oven, shop = Shop(calendar=calendar, stations=[{"name": "Oven", "closed": []}])._calendars()

    assert [*map(str, shop.closed)] == ["2026-12-30", "2026-12-31", "2027-01-01", "2027-03-01"]
    assert not oven._ever_closes()
