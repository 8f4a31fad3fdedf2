"""Small tables of open work, with times of day for dates, and their lists in short."""

import re
from pathlib import Path

from dispatcher import OperationsTable, dispatch_lists

ROOT = Path(__file__).parents[3]
EXAMPLE, EXAMPLE_NOW = ROOT / "examples/open-work.csv", "2026-10-19 09:30"
DAY = "2026-03-02"  # a Monday
NOW = f"{DAY} 10:00"
HEADINGS = "job,step,station,time (min),started,finished"


def table_text(rows, headings=HEADINGS):
    """Rows are parted by a semicolon or a line break, and may leave out their last cells."""
    lines = [row.strip() for row in re.split("[;\n]", rows) if row.strip()]
    lines = [line + "," * (headings.count(",") - line.count(",")) for line in lines]
    text = "\n".join([headings, *lines]) + "\n"
    return re.sub(r"(?<=,)@(\d\d:\d\d)", rf"{DAY} \1", text)


def work_of(folder, rows, headings=HEADINGS, shop=None, **options):
    path = folder / "work.csv"
    path.write_text(table_text(rows, headings), encoding="utf-8")
    if shop is not None:
        options["shop"] = folder / "shop.toml"
        options["shop"].write_text(shop)
    return OperationsTable(path, **{"now": NOW} | options).read()


def lists_of(folder, rows, headings=HEADINGS, rule="fifo", **options):
    return dispatch_lists(work_of(folder, rows, headings, **options), rule)


def outline(lists):
    """For each station that has any, its entries as in "running A, next B"."""
    return {
        own.station: ", ".join(f"{entry.status} {entry.job_id}" for entry in own.entries)
        for own in lists.lists
        if own.entries
    }


def entry(lists, job):
    return next(
        e for own in lists.lists for e in own.entries if e.job_id == job and e.status != "coming"
    )


def stations(*names, **keys):
    """The text of a shop file. The keys go to its last station."""
    own = "".join(f"{key} = {value}\n" for key, value in keys.items())
    return 'time_unit = "min"\n' + "".join(f'[[stations]]\nname = "{n}"\n' for n in names) + own
