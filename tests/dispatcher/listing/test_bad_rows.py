"""One bad row costs at most its own job, which is listed with the reason."""

import pytest

from dispatcher import InputError, OperationsTable, dispatch_lists
from tests.dispatcher.listing.helper import HEADINGS, entry, lists_of, outline, stations, work_of

MORE = f"{HEADINGS},due,priority"
SOUND = "G,1,Saw,5,@08:00,@08:05,@12:00,2; G,2,Mill,5; H,1,Saw,7,,,@13:00,3"


@pytest.mark.parametrize(
    ("rows", "reason"),
    [
        ("X,1,Saw", "Row 5, column D ('time (min)') is blank."),
        ("X,1,Saw,5; X,2,Mill,NULL", "Row 6, column D ('time (min)') is blank."),
        ("X,1,Saw,soon", "'soon' is not a number or a duration"),
        ("X,1,Saw,-4", "'-4' is less than 0"),
        ("X,1,Saw,1e300", "is more than"),
        ("X,1,Saw,#REF!", "the spreadsheet error #REF!"),
        ("X,1,Saw,1:30", "Give --duration-format"),
        ("X,1,,5", "column C ('station') is blank"),
        ("X,1,Saw,5; X,2,#N/A,5", "the spreadsheet error #N/A"),
        ("X,,Saw,5; X,2,Mill,5", "column B ('step') is blank"),
        ("X,first,Saw,5", "'first' is not a number"),
        ("X,1,Saw,5,2026-02-30 08:00", "is not a real date"),
        ("X,1,Saw,5,@08:00,yesterday", "'yesterday' is not a date"),
        ("X,1,Saw,5,5,,,@12:00,1", "Row 5, column I has no heading"),
        (
            "X,1,Saw,5; X,2,Mill,5,@09:00,@09:05; X,3,Saw,1",
            "Step 2 at Mill (row 6) has finished, but",
        ),
        ("X,1,Saw,5; X,2,Mill,5,@09:00", "before it step 1 at Saw (row 5) has not started"),
        ("X,1,Saw,5,@08:30; X,2,Mill,5,@09:00,@09:05", "step 1 at Saw (row 5) has not finished"),
    ],
)
@pytest.mark.parametrize("is_first", [False, True])
def test_it_costs_only_its_own_job(tmp_path, rows, reason, is_first):
    lists = lists_of(tmp_path, f"{rows}; {SOUND}" if is_first else f"{SOUND}; {rows}", MORE, None)
    picks = {each.machine: [job.job_id for job in each.ranking] for each in lists.decisions}
    assert picks == {"Saw": ["H"], "Mill": ["G"]}
    [fault] = lists.faulty
    assert (fault.code, fault.job_id) == ("invalid_job", "X")
    assert is_first or reason in fault.message
    assert "--ignore" not in fault.message


@pytest.mark.parametrize("rows", ["X,1,Saw,5,,,asap; X,2,Mill,5,,,asap", "X,1,Saw,5,,,,2.5"])
def test_a_job_is_ranked_without_a_due_date_or_a_priority_that_cannot_be_read(tmp_path, rows):
    lists = lists_of(tmp_path, f"{SOUND}; {rows}", MORE, "balanced")
    assert (outline(lists)["Saw"], lists.faulty) == ("next H, waiting X", [])
    assert sum("Job X is ranked without its" in each.message for each in lists.warnings) == 1


@pytest.mark.parametrize(
    "notes",
    [('"', '"', ""), ('"12 inch', "ok", 'pipe 3"'), ("", '"Rush" says Bob', ""), ("", "", '"')],
)
def test_stray_quotes_lose_no_row(tmp_path, notes):
    rows = "A,Saw,1,{}; B,Saw,2,{}; C,Saw,3,{}".format(*notes)
    lists = lists_of(tmp_path, rows, "job,station,minutes,note")
    assert outline(lists) == {"Saw": "next A, waiting B, waiting C"}


def test_nor_with_a_short_row_between_them(tmp_path):
    text = 'job,station,minutes,note\nA,Saw,1,"rush\n\nB,Saw,2\nC,Saw,3,pipe 3"\n'
    (tmp_path / "work.csv").write_text(text)
    assert len(OperationsTable(tmp_path / "work.csv").read().snapshot.stations[0].queue) == 3


def test_a_cell_may_still_have_several_lines_and_a_remark_is_no_job(tmp_path):
    text = 'job,note,station,minutes\nA,"one, two\nthree",Saw,1\nNote: brake down on Thursday\n'
    (tmp_path / "work.csv").write_text(text)
    work = OperationsTable(tmp_path / "work.csv").read()
    assert (work.snapshot.stations[0].queue[0].attributes, work.faulty) == (
        {"note": "one, two\nthree"},
        [],
    )


def test_a_faulty_job_keeps_its_machine_or_its_place(tmp_path):
    lists = lists_of(tmp_path, "X,1,Saw,,@09:00; Y,1,Saw,5,@08:00,@08:05; Y,2,Mill; H,1,Saw,7")
    assert outline(lists) == {"Saw": "running X, next H", "Mill": "faulty Y"}
    assert all("is blank" in entry(lists, job).note for job in "XY")
    assert lists.decisions[1].reason == "Start nothing: every job that is waiting is faulty."


@pytest.mark.parametrize(
    "finished", ["X,1,Saw,,@08:00,@08:05", "X,,,soon,never,@08:05", "X,1,Saw,5,@09:00,@08:00"]
)
def test_a_fault_in_a_finished_row_costs_nothing(tmp_path, finished):
    lists = lists_of(tmp_path, f"{SOUND}; {finished}; X,2,Oven,5", MORE)
    assert (outline(lists)["Oven"], lists.faulty) == ("next X", [])


def test_a_row_with_no_job_is_named_by_its_number(tmp_path):
    lists = lists_of(tmp_path, f"{SOUND}; ,1,Saw,5", MORE)
    assert [(f.job_id, f.message) for f in lists.faulty] == [
        (None, "Row 5, column A ('job') names no job.")
    ]


TWO_RUNNING = "A,1,Saw,90,@09:00; A,2,Mill,1; B,1,Saw,20,@09:50; C,1,Saw,5"


def test_of_two_jobs_on_one_machine_the_later_one_runs(tmp_path):
    lists = lists_of(tmp_path, TWO_RUNNING, shop=stations("Saw", "Mill"))
    assert outline(lists) == {"Saw": "running B, next C, faulty A"}
    assert "which has 1 machine, but job B has started there too" in lists.faulty[0].message


def test_without_a_shop_file_both_run_and_a_warning_says_so(tmp_path):
    lists = lists_of(tmp_path, TWO_RUNNING)
    assert outline(lists)["Saw"] == "running A, running B, next C"
    assert [each.code for each in lists.warnings] == ["more_machines"]
    assert (
        lists_of(tmp_path, TWO_RUNNING, shop=stations("Mill", "Saw", parallel_machines=2)).warnings
        == []
    )


def test_a_paused_job_gives_way_to_a_running_one(tmp_path):
    lists = lists_of(tmp_path, "A,1,Saw,90,@09:00; B,1,Saw,20,@09:50,,yes", f"{HEADINGS},on_hold")
    assert (outline(lists), lists.faulty, lists.warnings) == (
        {"Saw": "running A, on_hold B"},
        [],
        [],
    )


def test_more_running_jobs_than_a_station_may_have_machines(tmp_path):
    lists = lists_of(tmp_path, ";".join(f"J{n},1,Saw,90,@09:00" for n in range(103)) + ";C,1,Saw,5")
    assert (lists.decisions[0].job_id, len(lists.faulty)) == ("C", 3)


def test_a_job_at_two_stations_keeps_both_busy(tmp_path):
    lists = lists_of(tmp_path, "A,1,Saw,90,@09:00; A,2,Mill,90,@09:30; A,3,Oven,1; B,1,Saw,1")
    assert outline(lists) == {"Saw": "running A, next B", "Mill": "running A", "Oven": "coming A"}
    assert [(each.code, each.job_id) for each in lists.warnings] == [("two_stations", "A")]


def test_two_steps_at_one_station_take_it_until_the_longer_is_done(tmp_path):
    lists = lists_of(tmp_path, "A,1,Oven,54,@09:55; A,2,Oven,6,@09:58")
    assert (outline(lists), entry(lists, "A").time) == ({"Oven": "running A"}, 49)


def test_a_station_that_the_shop_file_lacks_gets_a_list(tmp_path):
    lists = lists_of(tmp_path, "A,1,Mil,5; B,1,Mill,5", shop=stations("Mill"))
    assert outline(lists) == {"Mill": "next B", "Mil": "next A"}
    warning = lists.warnings[-1]
    assert (warning.code, warning.job_id) == ("unknown_station", "A")
    assert warning.message.endswith('Did you mean "Mill"?')


def test_a_family_that_the_setup_table_lacks(tmp_path):
    shop = stations("Saw", setup_time="{ red = { blue = 5 }, blue = { red = 9 } }")
    rows = "Z,1,Saw,1,@08:00,@08:01,pink; A,1,Saw,5,,,Red; B,1,Saw,5,,,green; C,1,Saw,5,,,blue"
    lists = lists_of(tmp_path, rows, f"{HEADINGS},family", shop=shop)
    assert outline(lists) == {"Saw": "next A, waiting C, faulty B"}
    assert '"green"' in entry(lists, "B").note


@pytest.mark.parametrize("bad", ["X,,3", "X,5,soon", "X,-1,3", "X,1,1; X,2,2"])
def test_in_a_wide_list_too(tmp_path, bad):
    lists = lists_of(tmp_path, f"A,5,3; {bad}; B,2,8; C,4,4", "job,Saw (min),Mill (min)")
    assert outline(lists) == {"Saw": "next A, waiting B, waiting C"}
    assert {each.job_id for each in lists.faulty} == {"X"}


@pytest.mark.parametrize("bad", ["X,Gear,1", "X,Nut,many", "X,Nut,", "X,,1"])
def test_and_among_orders_with_routings(tmp_path, bad):
    routings = tmp_path / "routings.csv"
    routings.write_text(
        "product,step,station,time (min)\nNut,1,Saw,2\nNut,2,Mill,3\nBolt,1,Mill,4\n"
    )
    rows = f"A,Nut,10; {bad}; B,Bolt,2,yes"
    lists = lists_of(tmp_path, rows, "order,product,quantity,on hold", routings=routings)
    assert (outline(lists), entry(lists, "A").time) == ({"Saw": "next A", "Mill": "on_hold B"}, 20)
    assert [each.job_id for each in lists.faulty] == ["X"]


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("A,1,Saw,5,,,03/04/2026; B,1,Saw,5,,,05/06/2026", "Best guess: --date-order dmy"),
        ("A,1,Saw,1:30; B,1,Saw,0:45", "Best guess: --duration-format h:mm"),
        ("A,1,Saw,5,12; B,1,Mill,5,14; C,1,Oven,5,15", "give --start"),
    ],
)
def test_a_column_that_is_mostly_unreadable_is_refused(tmp_path, rows, words):
    with pytest.raises(InputError, match=words):
        work_of(tmp_path, rows, MORE)


def test_many_faults_do_not_multiply_with_the_stations(tmp_path):
    rows = ";".join(f"J{n},1,S{n % 20},{'' if n % 3 else 5}" for n in range(1500))
    lists = dispatch_lists(work_of(tmp_path, rows))
    assert (
        len(lists.faulty)
        == sum(e.status == "faulty" for own in lists.lists for e in own.entries)
        == 1000
    )
    assert all(len(each.excluded) <= 150 and len(each.ranking) == 25 for each in lists.decisions)


def test_past_the_limits_it_is_refused(tmp_path):
    with pytest.raises(InputError, match="10,001 open jobs, and the limit is 10,000"):
        work_of(tmp_path, ";".join(f"J{n},1,Saw,5" for n in range(10_001)))
    with pytest.raises(InputError, match="more than 200 stations"):
        work_of(tmp_path, ";".join(f"J{n},1,S{n},5" for n in range(201)))
