"""The options that settle what a file leaves open. Each is a keyword and a flag.

The help of the plain install lists them, so this file must load without numpy.
"""

import csv
from collections.abc import Sequence
from dataclasses import dataclass, fields

from dispatcher._errors import InputError
from dispatcher._model.units import SECONDS_IN

HELP = {
    "instance": "Which instance of a benchmark file to read, counting from 1. Default: the first.",
    "time_unit": "The unit of times that are plain numbers: s, min, h or d.",
    "sheet": "The sheet that holds the orders, by name or counting from 1.",
    "encoding": "The text encoding of the order list, such as utf-8, cp1252 or cp949.",
    "delimiter": "The character between the cells of a CSV file, or the word tab.",
    "header_row": "The row that holds the column names, counting from 1.",
    "decimal_mark": "point reads 1,250 as 1250; comma reads it as 1.25.",
    "date_order": "dmy reads 03/04/2026 as 3 April and mdy as 4 March; ymd puts the year first.",
    "time_zone": "For dates and shifts that name no zone, such as Europe/Berlin or UTC.",
    "start": "The date and time that is time 0. Default: the earliest release.",
    "due_at": "Whether a due date with no time of day means the start or the end of that day.",
    "numeric_dates": "Whether releases and due dates such as 46083.25 or 20260302 are dates.",
    "duration_format": "h:mm reads 1:30 as 90 minutes; mm:ss reads it as 90 seconds.",
    "rows_are": "Whether each row of a bare matrix of times is one of the jobs or the machines.",
    "job_column": "The column that names the jobs, if its heading is not a usual one.",
    "release_column": "The column of releases, if its heading is not a usual one.",
    "due_column": "The column of due dates, if its heading is not a usual one.",
    "stations": "The stations to read, with commas between. Without steps, this is their order.",
    "ignore_columns": "Columns to leave out, by heading or letter, with commas between.",
    "ignore_rows": "Rows to leave out, counting from 1, with commas between, such as 7,12-15.",
    "times_per": "With a quantity column: times are for the whole order, or for one piece.",
    "blank": "Whether a blank time is refused (the default), or the job skips that station.",
}

COUNTS = ("instance", "header_row")

CHOICES = {
    "time_unit": tuple(SECONDS_IN),
    "decimal_mark": ("point", "comma"),
    "date_order": ("dmy", "mdy", "ymd"),
    "due_at": ("day-start", "day-end"),
    "numeric_dates": ("yes", "no"),
    "duration_format": ("h:mm", "mm:ss"),
    "rows_are": ("jobs", "machines"),
    "times_per": ("order", "piece"),
    "blank": ("refuse", "skip"),
}


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """The keywords of ``read_orders``. ``None`` leaves the matter to the file.

    A list may also be one string with commas between, so a flag's text can be passed as it is.
    """

    instance: int | None = None
    time_unit: str | None = None
    sheet: str | int | None = None
    encoding: str | None = None
    delimiter: str | None = None
    header_row: int | None = None
    decimal_mark: str | None = None
    date_order: str | None = None
    time_zone: str | None = None
    start: str | None = None
    due_at: str | None = None
    numeric_dates: str | None = None
    duration_format: str | None = None
    rows_are: str | None = None
    job_column: str | None = None
    release_column: str | None = None
    due_column: str | None = None
    stations: str | Sequence[str] | None = None
    ignore_columns: str | Sequence[str] | None = None
    ignore_rows: str | Sequence[int] | None = None
    times_per: str | None = None
    blank: str | None = None

    def __post_init__(self) -> None:
        for name, choices in CHOICES.items():
            value = getattr(self, name)
            if value is not None and value not in choices:
                raise InputError(f"{flag(name)} is {value!r}; use one of {', '.join(choices)}.")
        for name in COUNTS:
            value = getattr(self, name)
            if value is not None and value < 1:
                raise InputError(f"{flag(name)} counts from 1, so it cannot be {value}.")

    def given(self) -> list[str]:
        """The names of the options that are set."""
        return [field.name for field in fields(self) if getattr(self, field.name) is not None]


def flag(name: str) -> str:
    """The command line flag of an option."""
    return "--" + name.replace("_", "-")


def list_items(value: str | Sequence[object] | None) -> list[str]:
    """The items of a list option. In a string, quotes protect a name that holds a comma."""
    items = next(csv.reader([value], skipinitialspace=True)) if isinstance(value, str) else value
    return [text for item in items or () if (text := str(item).strip())]
