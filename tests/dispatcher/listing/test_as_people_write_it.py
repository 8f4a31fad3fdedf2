"""The many ways in which a table says how far the work has come, and when."""

from dataclasses import fields
from datetime import UTC, datetime, timedelta

import pytest

from dispatcher import InputError, OperationsTable, dispatch_lists
from dispatcher._listing.rows import remarks_of
from dispatcher._reading.tables.options import ReadKeywords, ReadOptions
from tests.dispatcher.listing.helper import (
    HEADINGS,
    ROOT,
    entry,
    lists_of,
    outline,
    stations,
    work_of,
)

BARE = "job,step,station,time (min)"
A_IS_AT_THE_MILL = {"Saw": "next B", "Mill": "next A"}


@pytest.mark.parametrize(
    ("headings", "done", "open_"),
    [
        ("finished", "@09:00", ""),
        ("finished", "yes", "no"),
        ("finished", "TRUE", "FALSE"),
        ("finished", "1", "0"),
        ("finished", "@09:00", "NULL"),
        ("finished", "@09:00", "0000-00-00 00:00:00"),
        ("finished", "@09:00", "1900-01-01"),
        ("Done", "x", ""),
        ("Done", "✓", ""),
        ("완료여부", "O", "X"),
        ("완료", "○", "X"),
        ("Done", "☑", "☐"),
        ("% complete", "100%", "40%"),
        ("% complete", "1", "0.5"),
        ("Vorgangsstatus", "fertig", "offen"),
        ("Progress", "done", "to do"),
        ("Zustand der Arbeit", "erledigt", ""),
        ("Erledigt", "ja", "nein"),
        ("Completed on", "@09:00", ""),
        ("End", "@09:00", ""),
        ("Start,End", "@08:50,@09:00", ","),
        ("Status", "Done", "Open"),
        ("Status", "erledigt", "offen"),
        ("상태", "완료", "대기"),
        ("Start,End,State", "@08:50,@09:00,done", "@09:10,@09:20,ready"),
        ("Planned start,Planned end,finished", "@08:00,@08:10,@09:00", "@08:20,@08:30,"),
    ],
)
def test_what_is_finished(tmp_path, headings, done, open_):
    rows = f"A,1,Saw,5,{done}; A,2,Mill,5,{open_}; B,1,Saw,5,{open_}"
    lists = lists_of(tmp_path, rows, f"{BARE},{headings}")
    assert (outline(lists), lists.faulty) == (A_IS_AT_THE_MILL, [])


@pytest.mark.parametrize(
    "headings", ["started,finished", "Start,End", "started", "Actual start,Actual end"]
)
def test_before_anything_has_finished(tmp_path, headings):
    lists = lists_of(tmp_path, "A,1,Saw,30,@09:50; A,2,Mill,5; B,1,Saw,5", f"{BARE},{headings}")
    assert outline(lists) == {"Saw": "running A, next B", "Mill": "coming A"}


def test_a_status_alone(tmp_path):
    rows = """A,1,Saw,9,In progress; A,2,Mill,1,Not started; B,1,Saw,1,On Hold; C,1,Saw,1,Cancelled
        D,1,Saw,1,Waiting for components; E,1,Saw,1,Not done
        F,1,Saw,1; G,1,Saw,1,Cancelled by Bob"""
    lists = lists_of(tmp_path, rows, f"{BARE},Status")
    assert outline(lists)["Saw"] == "running A, next F, on_hold B, on_hold D, faulty E"
    assert (entry(lists, "A").time, entry(lists, "D").note) == (9, "Waiting for components")
    assert "'Not done' is not a known status" in entry(lists, "E").note


def test_a_plants_own_statuses(tmp_path):
    rows, headings = "A,1,Saw,5,CNF; A,2,Mill,5,REL; B,1,Saw,5,REL", f"{BARE},Stav"
    lists = lists_of(tmp_path, rows, headings, column="status=Stav")
    assert len(lists.faulty) == 2 and "--status done=CNF" in lists.warnings[0].message
    lists = lists_of(
        tmp_path, rows, headings, column="status=Stav", status=["done=cnf", "waiting=REL"]
    )
    assert (outline(lists), lists.warnings) == (A_IS_AT_THE_MILL, [])


@pytest.mark.parametrize("status", ["Blocked", "Waiting material", "Waiting for parts", "자재대기"])
def test_a_job_that_waits_for_something_is_on_hold(tmp_path, status):
    rows = f"A,1,Saw,5,{status}; B,1,Saw,9,Ready; B,2,Mill,9,Blocked; C,1,Saw,9,Waiting"
    assert outline(lists_of(tmp_path, rows, f"{BARE},status")) == {
        "Saw": "next B, waiting C, on_hold A"
    }


@pytest.mark.parametrize(
    ("heading", "cell", "left"),
    [
        ("Order status", "Cancelled", ""),
        ("Auftragsstatus", "storniert", ""),
        ("Order status", "Done", ""),
        ("Status", "Cancelled", ", on_hold B"),
        ("Cancelled", "x", ", on_hold B"),
    ],
)
def test_a_status_in_only_one_row_of_an_order(tmp_path, heading, cell, left):
    lists = lists_of(tmp_path, f"B,1,Saw,5,{cell}; B,2,Mill,5; C,1,Mill,9", f"{BARE},{heading}")
    assert outline(lists) == {"Mill": f"next C{left}"}


@pytest.mark.parametrize(
    ("headings", "rows", "expected"),
    [
        ("on_hold", "A,1,Saw,5,x; B,1,Saw,9,✓; C,1,Saw,9,?", "on_hold A, on_hold B, on_hold C"),
        ("done", "A,1,Saw,5,x; B,1,Saw,9,✓; C,1,Saw,9,✗", "next C, faulty A"),
        (
            "Material hold,Hold code",
            "A,1,Saw,5,,17; B,1,Saw,9,yes; C,1,Saw,9,,0",
            "next C, on_hold A, on_hold B",
        ),
        (
            "finished,status",
            "A,1,Mill,5,@09:00,open; A,2,Saw,5,,open; B,1,Mill,9,@08:00,done; B,2,Saw,9,,open",
            "next B, waiting A",
        ),
        ("finished,status", "A,1,Saw,5,,in progress; B,1,Saw,9,@08:00,done", "running A"),
        ("Operation status,Order status", "A,1,Saw,5,in progress,released", "running A"),
        (
            "cancelled",
            "A,1,Saw,5,yes; B,1,Saw,7,2026-02-18; C,1,Saw,7,maybe; D,1,Saw,9",
            "next D, faulty C",
        ),
        ("status,on_hold", "A,1,Mill,5,cancelled,QA; A,2,Saw,5,waiting", "on_hold A"),
        ("% complete", "A,1,Saw,500,1; B,1,Saw,9,0", "next B, faulty A"),
        ("release,on_hold", "A,1,Saw,5,@12:00,x", "on_hold A"),
    ],
)
def test_marks_that_disagree_never_offer_the_wrong_job(tmp_path, headings, rows, expected):
    assert outline(lists_of(tmp_path, rows, f"{BARE},{headings}")) == {"Saw": expected}


def test_after_midnight_a_time_of_day_in_the_evening_was_yesterday(tmp_path):
    lists = lists_of(tmp_path, "A,1,Saw,5,21:00,21:10; B,1,Saw,300,22:00", now="2026-03-03 02:00")
    assert (outline(lists), entry(lists, "B").time) == ({"Saw": "running B"}, 60)


def test_the_order_of_day_and_month_is_remembered(tmp_path):
    path = tmp_path / "work.csv"
    table = OperationsTable(path)
    for first in ("21/10/2026", "02/11/2026"):
        path.write_text(f"job,station,minutes,due\nA,Saw,1,{first}\nB,Saw,1,03/11/2026\n")
        assert entry(dispatch_lists(table.read()), "B").due_at == datetime(2026, 11, 3)


def test_only_headings_are_no_open_work_but_other_text_is_refused(tmp_path):
    assert lists_of(tmp_path, "").decisions == []
    with pytest.raises(InputError, match="no orders below them"):
        work_of(tmp_path, "", "The export failed, sorry")


def test_a_closed_station_says_when_it_opens(tmp_path):
    lists = lists_of(tmp_path, "A,1,Saw,5", shifts="Tue 09:00-17:00")
    assert remarks_of(lists, 0) == ["It is closed, and opens in 23 h."]


def test_the_status_of_a_whole_order_starts_no_step(tmp_path):
    rows = "A,1,Saw,9,In progress,@09:00; A,2,Mill,1,In progress; B,1,Saw,1,Open"
    assert outline(lists_of(tmp_path, rows, f"{BARE},Status,finished")) == A_IS_AT_THE_MILL
    lists = lists_of(tmp_path, rows.replace(",@09:00", ""), f"{BARE},Status")
    assert outline(lists) == {"Saw": "next B, faulty A"}
    assert "does not say at which step" in lists.faulty[0].message


def test_dates_that_may_be_a_plan_get_a_warning(tmp_path):
    rows = "A,1,Saw,5,@08:00,@08:05; A,2,Mill,5,@11:00,@11:05"
    assert (
        "If it is only a plan" in lists_of(tmp_path, rows, f"{BARE},Start,End").warnings[0].message
    )
    assert lists_of(tmp_path, rows).warnings == []


@pytest.mark.parametrize("heading", ["on_hold", "Hold", "Hold reason", "gesperrt"])
def test_holds(tmp_path, heading):
    cells = {
        "A": "x",
        "B": "TRUE",
        "C": "no parts",
        "D": "no",
        "E": "0",
        "F": "-",
        "G": "",
        "H": "☐",
    }
    rows = ";".join(f"{job},1,Saw,1,{cell}" for job, cell in cells.items())
    decision = lists_of(tmp_path, rows, f"{BARE},{heading}").decisions[0]
    assert [each.job_id for each in decision.excluded] == ["A", "B", "C"]


def test_times_for_one_piece_and_skipped_steps(tmp_path):
    headings = "job,step,station,min per piece,setup (min),quantity"
    lists = lists_of(tmp_path, "A,1,Saw,,,10; A,2,Mill,2,15", headings, blank="skip")
    assert (outline(lists), entry(lists, "A").time) == ({"Mill": "next A"}, 35)


def test_times_with_no_unit_are_the_shops_or_else_minutes_with_a_warning(tmp_path):
    headings, rows = HEADINGS.replace(" (min)", ""), "A,1,Saw,90,@09:00"
    lists = lists_of(tmp_path, rows, headings)
    assert entry(lists, "A").time == 30 and "Give --time-unit" in lists.warnings[0].message
    for told in ({"time_unit": "h"}, {"shop": stations("Saw").replace('"min"', '"h"')}):
        lists = lists_of(tmp_path, rows, headings, **told)
        assert (entry(lists, "A").time, lists.warnings) == (89, [])


def test_finished_work_shows_a_wrong_unit(tmp_path):
    rows = "A,1,Saw,1,@05:00,@06:00; B,1,Saw,2,@06:00,@08:00; C,1,Saw,1,@08:00,@09:00"
    assert "took about 60 times the planned time" in lists_of(tmp_path, rows).warnings[0].message


BERLIN = stations("Saw") + '[calendar]\ntime_zone = "Europe/Berlin"'


@pytest.mark.parametrize(
    ("started", "options"),
    [
        ("09:50", {}),
        ("02.03.2026 09:50", {"date_order": "dmy", "now": "02.03.2026 10:00"}),
        ("50", {"start": "2026-03-02 09:00"}),
        ("46083.409722222", {"numeric_dates": "yes"}),
        ("2026-03-02 09:50+09:00", {}),
        ("2026-03-02 08:50Z", {"shop": BERLIN}),
        ("2026-03-02 08:50", {"shop": BERLIN, "time_zone": "UTC"}),
        ("2026-03-02 09:50", {"shop": BERLIN, "now": datetime(2026, 3, 2, 9, tzinfo=UTC)}),
        ("2026-03-29 01:55", {"shop": BERLIN, "now": "2026-03-29 03:05"}),
        ("2026-10-25 02:30", {"shop": BERLIN, "now": "2026-10-25 02:40"}),
    ],
)
def test_a_start_ten_minutes_ago(tmp_path, started, options):
    lists = lists_of(tmp_path, f"A,1,Saw,30,{started}", **options)
    assert (outline(lists), entry(lists, "A").time) == ({"Saw": "running A"}, pytest.approx(20))


def test_due_dates_show_in_the_shops_zone(tmp_path):
    def due(cell, **options):
        lists = lists_of(tmp_path, f"A,1,Saw,30,{cell}", f"{BARE},due", **options)
        return f"{entry(lists, 'A').due_at:%d %H:%M}", entry(lists, "A").is_late

    assert due("2026-07-01 10:00Z", shop=BERLIN) == ("01 12:00", False)
    assert due("2026-03-02") == ("02 00:00", True)
    assert due("2026-03-02", due_at="day-end") == ("03 00:00", False)
    assert due("90") == ("02 11:30", False)


@pytest.mark.parametrize("zone", [None, UTC])
def test_by_default_now_is_the_present_and_a_start_after_it_gets_a_warning(tmp_path, zone):
    ago, ahead = (datetime.now(zone) + timedelta(minutes=m) for m in (-600, 600))
    lists = lists_of(tmp_path, f"A,1,Saw,1000,{ago}; B,1,Saw,5,{ahead}", now=None)
    assert outline(lists) == {"Saw": "running A, next B"}
    assert 390 < entry(lists, "A").time < 401
    assert "row 3 lies in the future" in lists.warnings[0].message


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("orders.csv", {}),
        ("orders.xlsx", {}),
        ("routes.csv", {}),
        ("log.csv", {}),
        ("product-orders.csv", {"routings": ROOT / "examples/routings.csv"}),
    ],
)
def test_every_example_table_gives_lists(name, options):
    lists = dispatch_lists(
        OperationsTable(ROOT / "examples" / name, now="2026-03-02 06:30", **options).read()
    )
    assert any(own.entries for own in lists.lists) and not lists.faulty


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"now": "soon"}, "--now must be a date"),
        ({"status": "dome=CNF"}, 'Did you mean "done"'),
        ({"shifts": "whenever"}, "--shifts"),
        ({"expedite_after": -1}, "--expedite-after"),
        ({"shop": stations("Saw").replace("min", "ticks")}, "Dates need a known unit"),
        ({"sql": "sqlite://", "query": "select 1"}, "either a file, or a database"),
    ],
)
def test_bad_arguments(tmp_path, options, words):
    with pytest.raises(InputError, match=words):
        work_of(tmp_path, "A,1,Saw,1", **options)


def test_it_takes_every_keyword_of_the_reader():
    assert [*ReadKeywords.__annotations__] == [field.name for field in fields(ReadOptions)]
