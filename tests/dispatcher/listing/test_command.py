"""``dispatcher list``: what it prints and what it writes."""

import csv
import json
from datetime import datetime

import openpyxl
import pytest

from tests.dispatcher.cli.helper import assert_refused, dispatcher, in_a_process
from tests.dispatcher.listing.helper import EXAMPLE, EXAMPLE_NOW, HEADINGS, NOW, ROOT, table_text

OF_THE_EXAMPLE = ["list", EXAMPLE, "--now", EXAMPLE_NOW]


def written(folder, rows, headings=HEADINGS):
    (folder / "work.csv").write_text(table_text(rows, headings), encoding="utf-8")
    return ["list", folder / "work.csv", "--now", NOW]


def test_it_says_the_rule_and_prints_a_table_for_each_station(tmp_path):
    rows = "A,10,Saw,30,@09:50,,@12:00; B,10,Saw,5,,,@09:00; B,20,Mill,5; C,10,Saw"
    printed = dispatcher(*written(tmp_path, rows, f"{HEADINGS},due"))
    assert printed.out.splitlines()[:12] == [
        "Lists for Mon 2026-03-02 10:00, by the rule balanced_due.",
        "",
        "Saw: Start job B: it is the only job that can be started.",
        "            job  step  time (min)  due                        goes to",
        "running     A    10            20  Mon 2026-03-02 12:00",
        "start next  B    10             5  Mon 2026-03-02 09:00 LATE  Mill",
        "faulty      C    10",
        "",
        "Mill: Start nothing: no job is waiting.",
        "",
        "Job C is faulty. Row 5, column D ('time (min)') is blank.",
        "",
    ]
    assert printed.status == 0


def test_a_long_list_is_cut_unless_its_station_is_named(tmp_path):
    command = written(tmp_path, ";".join(f"J{n},1,Saw,{n}" for n in range(30)))
    assert "and 19 more waiting" in dispatcher(*command).out
    assert "J29" in dispatcher(*command, "--station", "saw").out
    assert_refused(dispatcher(*command, "--station", "Sax"), 'Did you mean "Saw"?')


def test_csv_and_a_workbook_have_every_entry_with_dates_as_dates(tmp_path):
    shop = ["--shop", ROOT / "examples/shifts.toml"]
    lists = json.loads(
        dispatcher(*OF_THE_EXAMPLE, *shop, "--json", "--csv", tmp_path / "a.csv").out
    )
    dispatcher(*OF_THE_EXAMPLE, *shop, "--csv", tmp_path / "a.xlsx")
    expected = [
        (o["station"], e["status"], e["job_id"]) for o in lists["lists"] for e in o["entries"]
    ]
    with (tmp_path / "a.csv").open(encoding="utf-8-sig") as file:
        headings, *rows = csv.reader(file)
    _, *cells = openpyxl.load_workbook(tmp_path / "a.xlsx").active.values
    assert [tuple(row[:3]) for row in rows] == [row[:3] for row in cells] == expected
    assert cells[0][headings.index("due_at")] == datetime(2026, 10, 19, 14)


def test_the_plants_text_stays_text(tmp_path):
    rows = "=1+1,1,<script>alert(1)</script>,5; \x1b[2J,1,Saw,5; X,1,,5"
    files = ["--csv", tmp_path / "a.csv", "--report", tmp_path / "a.html"]
    assert "\x1b" not in dispatcher(*written(tmp_path, rows), *files).out
    table, page = ((tmp_path / name).read_text("utf-8-sig") for name in ("a.csv", "a.html"))
    assert ",'=1+1," in table and "\n,faulty,X," in table
    assert "<script" not in page and "&lt;script&gt;alert(1)" in page and "Job X is faulty" in page


def test_with_nothing_open_the_files_are_still_written(tmp_path):
    command = written(tmp_path, "A,1,Saw,5,@08:00,@08:05")
    assert dispatcher(*command, "--csv", tmp_path / "a.csv").status == 0
    assert (tmp_path / "a.csv").read_text("utf-8-sig").startswith("station,status,job_id,")


def test_a_snapshot_gets_dates_from_now_and_a_unit():
    snapshot = ROOT / "examples/machine-shop.json"
    assert (
        "Mon 2026-03-02 12:30"
        in dispatcher("list", snapshot, "--now", NOW, "--time-unit", "min").out
    )
    piped = in_a_process("list", "-", "--rule", "spt", stdin=snapshot.read_bytes())
    assert piped.out.startswith("Lists, by the rule spt.")


def test_a_refusal_ends_with_a_command_to_paste(tmp_path):
    command = written(tmp_path, "A,1,Saw,1:30; B,1,Saw,0:45")
    refused = dispatcher(*command)
    assert_refused(refused, "The best guess is:\ndispatcher list ")
    assert refused.err.endswith(" --duration-format h:mm\n")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["list"], "Give a table or a snapshot"),
        (["list", "missing.csv"], "missing.csv: The file cannot be read"),
        (["list", ROOT / "examples/paper.json"], "a snapshot of the whole shop"),
        (["list", ROOT / "examples/line.json", "--shifts", "24/7"], "--shifts is for a table"),
        (["list", ROOT / "examples/line.json", "--now", NOW], "Give --time-unit"),
        ([*OF_THE_EXAMPLE, "--rule", "balancd"], 'Did you mean "balanced"?'),
        ([*OF_THE_EXAMPLE, "--csv", EXAMPLE], "it is an input of this command"),
        (["serve", "--shop", "shop.toml"], "--shop is for a table of operations"),
        (["serve", "--port", 0, "--forecast"], "the forecast is for the board"),
    ],
)
def test_refusals(arguments, words):
    run = in_a_process if arguments[0] == "serve" else dispatcher
    assert_refused(run(*arguments), words)


def test_it_loads_no_numba():
    loaded = in_a_process(*OF_THE_EXAMPLE, env={"PYTHONPROFILEIMPORTTIME": "1"})
    assert loaded.status == 0 and " numpy\n" in loaded.err
    assert "numba" not in loaded.err and "sqlalchemy" not in loaded.err
