import csv
import shutil
from datetime import datetime
from zoneinfo import ZoneInfo

import openpyxl
import pytest

from dispatcher._files import write_rows
from shopfloor_sim import Orders, compare
from shopfloor_sim._experiment.plan import Plan
from tests.shopfloor_sim.command import ORDERS, SHOP, SHORT, command


def rows_in(file):
    with file.open(encoding="utf-8-sig", newline="") as text:
        return list(csv.DictReader(text))


def test_the_csv_files_hold_what_the_json_holds(tmp_path):
    files = {"results": tmp_path / "a.csv", "stations": tmp_path / "b.csv"}
    flags = ["--csv", files["results"], "--station-csv", files["stations"], "--json"]
    document = command("sweep", SHOP, "--buffer-limit", "0,none", *SHORT, *flags).document
    for key, file in files.items():
        assert rows_in(file) == [
            {name: "" if value is None else str(value) for name, value in row.items()}
            for row in document[key]
        ]


def test_the_trace_shows_blocking_and_dates_across_a_clock_change(tmp_path):
    origin = datetime(2026, 3, 29, 0, 0, tzinfo=ZoneInfo("Europe/Berlin"))
    orders = Orders(["a", "b"], ["Saw", "도장"], [[1, 4], [2, 1]], time_unit="h", origin=origin)
    compare(orders=orders, rules="fifo", buffer_limit=0).write_trace(tmp_path / "trace.csv")
    rows = {(row["job"], row["station"]): row for row in rows_in(tmp_path / "trace.csv")}
    times = {
        key: [float(row[name]) for name in ("start", "end", "left")] for key, row in rows.items()
    }
    assert times == {
        ("a", "Saw"): [0, 1, 1],
        ("a", "도장"): [1, 5, 5],
        ("b", "Saw"): [1, 3, 5],
        ("b", "도장"): [5, 6, 6],
    }
    assert rows["b", "Saw"]["end_date"] == "2026-03-29 04:00:00+02:00"


def test_no_name_becomes_a_formula(tmp_path):
    names = ["=1+1", "+A1", "-2", "@SUM(A1)", " =1", "x;=1", "007", "A-1", "\t=1"]
    records = [{"name": name, "number": -2.5} for name in names]
    write_rows(tmp_path / "a.csv", records)
    assert [row["name"] for row in rows_in(tmp_path / "a.csv")] == [
        *("'=1+1", "'+A1", "'-2", "'@SUM(A1)", "' =1", "x;'=1", "007", "A-1", "\\t=1")
    ]
    assert rows_in(tmp_path / "a.csv")[0]["number"] == "-2.5"
    write_rows(tmp_path / "a.xlsx", records[:-1])
    _, *rows = openpyxl.load_workbook(tmp_path / "a.xlsx").active.rows
    assert [(name.value, name.data_type, number.value) for name, number in rows] == [
        (name, "s", -2.5) for name in names[:-1]
    ]


@pytest.mark.parametrize("name", ["a.csv", "a.xlsx"])
def test_an_interrupted_export_leaves_the_old_file_and_no_other(tmp_path, name):
    def records():
        yield from [{"job": "a"}] * 3000
        raise KeyboardInterrupt

    (file := tmp_path / name).write_text("old")
    with pytest.raises(KeyboardInterrupt):
        write_rows(file, records())
    assert list(tmp_path.iterdir()) == [file]
    assert file.read_text() == "old"


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--report", "absent/report.html"], "there is no folder"),
        (["--csv", "."], "it is a folder"),
        (["--trace", "orders.xlsx"], "it is an input"),
        (["--csv", "a.csv", "--trace", "./a.csv"], "another output"),
    ],
)
def test_a_bad_output_path_is_refused_before_any_run(tmp_path, monkeypatch, flags, message):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delattr(Plan, "run")
    shutil.copy(ORDERS, tmp_path)
    ended = command("compare", "--orders", "orders.xlsx", *flags)
    assert ended.status == 2
    assert message in ended.err
    assert [file.name for file in tmp_path.iterdir()] == ["orders.xlsx"]
