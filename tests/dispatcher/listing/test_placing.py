"""Where each job of a sound table is, and what its station's list says."""

from datetime import datetime

import pytest

from dispatcher import dispatch_lists
from tests.dispatcher.listing.helper import HEADINGS, entry, lists_of, outline, stations, work_of


def test_a_whole_small_story(tmp_path):
    rows = """
        A,10,Saw,12,@09:00,@09:14,@14:00; A,20,Mill,30,@09:50,,@14:00; A,30,Paint,8,,,@14:00
        B,10,Saw,5,@09:20,@09:25,@09:45; B,20,Mill,9
        C,10,Saw,7; C,20,Mill,4
        D,10,Saw,3,,,,no drawing
        E,10,Saw,3,@08:00,@08:03
    """
    lists = lists_of(tmp_path, rows, f"{HEADINGS},due,on_hold", rule=None)
    assert outline(lists) == {
        "Saw": "next C, on_hold D",
        "Mill": "running A, next B",
        "Paint": "coming A",
    }
    a, b = entry(lists, "A"), entry(lists, "B")
    assert (a.step, a.time, a.next_station, a.is_late) == ("20", 20, "Paint", False)
    assert (b.due_at, b.due_in, b.is_late) == (datetime(2026, 3, 2, 9, 45), -15, True)
    assert b.note == "It is the only job that can be started."
    assert entry(lists, "D").note == "no drawing"
    assert lists.lists[2].entries[0].note == "from Mill, in 20 min"
    assert (lists.rule, lists.faulty, lists.warnings) == ("balanced_due", [], [])


def test_without_due_dates_the_rule_is_balanced(tmp_path):
    lists = lists_of(tmp_path, "A,1,Saw,9; B,1,Saw,2", rule=None)
    assert (lists.rule, lists.decisions[0].rule, lists.decisions[0].job_id) == (
        "balanced",
        "balanced",
        "B",
    )


@pytest.mark.parametrize(
    "steps", [("100", "9", "20"), ("OP100", "OP9", "OP20"), ("0100", "9.0", "20")]
)
def test_steps_sort_as_numbers(tmp_path, steps):
    rows = "A,{},Paint,1; A,{},Saw,1; A,{},Mill,1".format(*steps)
    [(_, job)] = work_of(tmp_path, rows).snapshot._located_jobs()
    assert [step.station for step in job.route] == ["Saw", "Mill", "Paint"]


def test_a_queue_is_oldest_first_and_a_job_has_waited_for_all_but_its_work(tmp_path):
    rows = "A,1,Saw,5,@09:30,@09:40; A,2,Mill,1; B,1,Saw,5,@09:00,@09:05; B,2,Mill,1; C,1,Mill,1"
    queue = work_of(tmp_path, rows).snapshot.stations[1].queue
    assert [(job.id, job.waited, job.outside) for job in queue] == [
        ("C", None, True),
        ("B", 55, False),
        ("A", 20, False),
    ]


@pytest.mark.parametrize(
    ("now", "expected"),
    [
        ("07:59", {"Saw": "next A"}),
        ("08:00", {"Saw": "running A", "Mill": "coming A"}),
        ("08:10", {"Mill": "next A"}),
        ("09:05", {"Mill": "running A"}),
        ("09:30", {}),
    ],
)
def test_any_past_moment_of_a_log_can_be_looked_at(tmp_path, now, expected):
    rows = "A,1,Saw,5,@08:00,@08:10; A,2,Mill,9,@09:00,@09:30"
    lists = lists_of(tmp_path, rows, now=f"2026-03-02 {now}")
    assert outline(lists) == expected
    assert [each.machine for each in lists.decisions] == ["Saw", "Mill"]


def test_a_log_with_no_steps_may_be_sorted_in_any_way(tmp_path):
    rows = "A,Paint,3,@11:00,@11:05; A,Mill,9,@10:30,@10:40; A,Saw,5,@08:00,@08:10"
    assert outline(lists_of(tmp_path, rows, "job,station,time (min),started,finished")) == {
        "Mill": "next A"
    }


def test_only_working_time_passes(tmp_path):
    rows = "A,1,Saw,300,2026-02-27 13:00; B,1,Oven,5000,2026-02-27 13:00"
    shop = stations("Saw", "Oven", shifts='"24/7"') + '[calendar]\nshifts = "Mon-Fri 08:00-14:00"'
    lists = lists_of(tmp_path, rows, shop=shop)
    assert (entry(lists, "A").time, entry(lists, "B").time) == (300 - 60 - 120, 5000 - 69 * 60)
    assert entry(lists_of(tmp_path, rows, shifts="Mon-Fri 9-14"), "A").time == 300 - 60 - 60


def test_the_snapshot_is_closed_until_after_the_last_due_date(tmp_path):
    rows = "A,1,Saw,60,,,2026-09-07 09:00; B,1,Saw,60,,,2026-02-27 13:00"
    work = work_of(tmp_path, rows, f"{HEADINGS},due", shifts="Mon-Fri 08:00-14:00")
    first, second = work.snapshot.local_snapshot("Saw").queue
    assert (first.working_due_in, second.working_due_in) == (27 * 5 * 360 - 60, -180)


def test_an_overrun_has_no_time_left_and_says_so(tmp_path):
    lists = lists_of(tmp_path, "A,1,Saw,20,@09:00")
    assert (entry(lists, "A").time, entry(lists, "A").note) == (0, "40 min over its plan")
    assert [each.code for each in lists.decisions[0].warnings] == ["no_free_machine"]


@pytest.mark.parametrize("last", ["@09:00,@09:10", "@09:55"])
@pytest.mark.parametrize("rule", ["spt", "balanced"])
def test_the_setup_counts_from_the_last_job_or_the_running_one(tmp_path, last, rule):
    rows = f"Z,1,Saw,9,@08:00,@08:09,blue; A,1,Saw,9,{last}{',' * (',' not in last)},red"
    rows += "; B,1,Saw,5,,,blue; C,1,Saw,8,,,RED"
    lists = lists_of(
        tmp_path, rows, f"{HEADINGS},family", rule, shop=stations("Saw", setup_time=30)
    )
    assert lists.decisions[0].job_id == "C"


def test_a_product_of_the_shop_file_gives_the_family(tmp_path):
    shop = stations("Saw") + '[[products]]\nname = "Big nut"\nfamily = "Nut"\n'
    shop += 'route = [{ station = "Saw", processing_time = 1 }]'
    work = work_of(
        tmp_path, "A,1,Saw,9,,,big nut; B,1,Saw,9,,,Bolt", f"{HEADINGS},product", shop=shop
    )
    assert [job.family for job in work.snapshot.stations[0].queue] == ["Nut", None]


def test_jobs_with_alternatives_go_where_they_are_done_soonest(tmp_path):
    rows = "; ".join(f"{job},1,Mill 1,10; {job},1,Mill 2,12" for job in "ABC") + "; D,1,Mill 1,5"
    assert outline(lists_of(tmp_path, rows)) == {
        "Mill 1": "next B, waiting D",
        "Mill 2": "next A, waiting C",
    }


def test_a_step_that_one_alternative_has_begun_is_that_stations(tmp_path):
    rows = "A,1,M1,9; A,1,M2,9,@09:55; B,1,M1,9,@09:00,@09:09; B,1,M2,9; B,2,Saw,1"
    assert outline(lists_of(tmp_path, rows)) == {"M2": "running A", "Saw": "next B"}


@pytest.mark.parametrize(
    ("rows", "status", "left"),
    [
        ("A,1,Saw,60,@08:00,@08:20; A,1,Saw,60,@09:50", "running", 30),
        ("A,1,Saw,60,@08:00,@08:20; A,1,Saw,60,@11:00,@11:40", "next", 40),
        ("A,1,Saw,20,@08:00,@08:20; A,1,Saw,45,@09:50", "running", 35),
        ("A,1,Saw,60; A,1,Saw,60", "next", 60),
    ],
)
def test_an_operation_in_several_rows_is_one(tmp_path, rows, status, left):
    lists = lists_of(tmp_path, rows)
    assert (outline(lists), entry(lists, "A").time) == ({"Saw": f"{status} A"}, left)


def test_a_job_is_on_its_way_during_transport_and_before_its_release(tmp_path):
    rows = "A,1,Saw,5,@09:50,@09:55; A,2,Mill,9; B,1,Saw,5,,,@12:00; C,1,Saw,5,,,@09:00"
    lists = lists_of(
        tmp_path, rows, f"{HEADINGS},release", shop=stations("Saw", "Mill", transport_time=8)
    )
    assert outline(lists) == {"Saw": "next C, coming B", "Mill": "coming A"}
    assert [own.entries[-1].note for own in lists.lists] == [
        "released Mon 2026-03-02 12:00",
        "in 3 min",
    ]


def test_priority_and_expediting_come_before_the_rule(tmp_path):
    rows = "A,1,Saw,1,,,@09:59; B,1,Saw,9,,,@08:00; C,1,Saw,20,,,@09:59,2"
    lists = lists_of(tmp_path, rows, f"{HEADINGS},release,priority", "spt", expedite_after=60)
    assert outline(lists) == {"Saw": "next C, waiting B, waiting A"}


def test_the_shop_file_gives_the_unit_the_spelling_and_idle_stations(tmp_path):
    shop = stations("Oven", "Saw  one").replace('"min"', '"h"')
    lists = lists_of(tmp_path, "A,1,saw one,90,@09:30", shop=shop)
    assert [own.station for own in lists.lists] == ["Oven", "Saw  one"]
    assert (lists.time_unit, entry(lists, "A").time, lists.warnings) == ("h", 1, [])


def test_an_own_rule_gets_the_columns_that_are_left_over(tmp_path):
    work = work_of(tmp_path, "A,1,Saw,1,,,5; B,1,Saw,1,,,70", f"{HEADINGS},margin")
    assert dispatch_lists(work, lambda job, _: -job.attributes["margin"]).decisions[0].job_id == "B"


def test_a_job_that_lacks_what_the_rule_needs_is_listed_or_the_fallback_decides(tmp_path):
    work = work_of(tmp_path, "A,1,Saw,1; B,1,Saw,1,,,@12:00; C,1,Mill,1", f"{HEADINGS},due")
    lists = dispatch_lists(work, "edd", fallback="fifo")
    assert outline(lists) == {"Saw": "next B, faulty A", "Mill": "next C"}
    assert [each.rule for each in lists.decisions] == ["edd", "fifo"]
    assert "due_in is required" in entry(lists, "A").note == lists.faulty[0].message
