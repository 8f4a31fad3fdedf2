"""The options that settle what a file leaves open. Each is a keyword and a flag.

The help of the plain install lists them, so this file must load without numpy.
"""

import csv
import io
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from os import PathLike
from typing import Any, TypeAlias, TypedDict

from dispatcher._errors import InputError
from dispatcher._model.units import SECONDS_IN
from dispatcher._reading.words.roles import Role
from dispatcher._text import shell_word, shortened, suggest

Pairs: TypeAlias = str | Sequence[str] | Mapping[str, str]
"""As ``{"job": "Case"}``, or as the flag has them: ``["job=Case"]``."""

ROLES = tuple(role.value for role in Role if role not in (Role.TOTAL, Role.OTHER))
STATUSES = ("waiting", "running", "on_hold", "done", "cancelled")
IN_ROUTINGS = "routings:"
"""Before a row's number or a column's letter, when it is one of the routings."""

HELP = {
    "routings": "A file or a sheet with the route and the times of each product that is ordered.",
    "routings_sheet": "The sheet of that file that holds the routings.",
    "column": "What a column holds, such as job=Case. Repeat it for more. The roles are "
    f"{', '.join(ROLES)}.",
    "column_unit": "The unit of one column of times, such as h=Oven. Repeat it for more.",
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
    "rows_are": "Whether each row of times is one of the jobs, or one of the machines.",
    "job_column": "The same as --column job=TEXT.",
    "release_column": "The same as --column release=TEXT.",
    "due_column": "The same as --column due=TEXT.",
    "stations": "The stations to read, with commas between. Without steps, this is their order.",
    "ignore_columns": "Columns to leave out, by heading or letter, with commas between.",
    "ignore_rows": "Rows to leave out, counting from 1, with commas between, such as 7,12-15.",
    "times_per": "With a quantity column: times are for the whole order, or for one piece.",
    "blank": "Whether a blank time is refused (the default), or the job skips that station.",
    "zero": "Whether a job still queues where its time is 0 (the default), or skips that station.",
    "priority_order": "low-first lets priority 1 go before 2. By default the highest goes first.",
}

COUNTS = ("instance", "header_row")
REPEATED = {"column": "ROLE=HEADING", "column_unit": "UNIT=HEADING"}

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
    "zero": ("queue", "skip"),
    "priority_order": ("high-first", "low-first"),
}


class ReadKeywords(TypedDict, total=False):
    """The fields of ``ReadOptions``, for a function that passes them on."""

    routings: str | PathLike[str] | None
    routings_sheet: str | int | None
    column: Pairs | None
    column_unit: Pairs | None
    instance: int | None
    time_unit: str | None
    sheet: str | int | None
    encoding: str | None
    delimiter: str | None
    header_row: int | None
    decimal_mark: str | None
    date_order: str | None
    time_zone: str | None
    start: str | None
    due_at: str | None
    numeric_dates: str | None
    duration_format: str | None
    rows_are: str | None
    job_column: str | None
    release_column: str | None
    due_column: str | None
    stations: str | Sequence[str] | None
    ignore_columns: str | Sequence[str] | None
    ignore_rows: str | Sequence[int | str] | None
    times_per: str | None
    blank: str | None
    zero: str | None
    priority_order: str | None


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """The keywords of ``read_orders``. ``None`` leaves the matter to the file.

    A list may also be one string with commas between, so a flag's text can be passed as it is.
    """

    routings: str | PathLike[str] | None = None
    routings_sheet: str | int | None = None
    column: Pairs | None = None
    column_unit: Pairs | None = None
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
    ignore_rows: str | Sequence[int | str] | None = None
    times_per: str | None = None
    blank: str | None = None
    zero: str | None = None
    priority_order: str | None = None

    def __post_init__(self) -> None:
        for name, choices in CHOICES.items():
            value = getattr(self, name)
            if value is not None and value not in choices:
                raise InputError(f"{flag(name)} is {value!r}; use one of {', '.join(choices)}.")
        for name in COUNTS:
            value = getattr(self, name)
            if value is not None and value < 1:
                raise InputError(f"{flag(name)} counts from 1, so it cannot be {value}.")
        if self.routings_sheet is not None and self.routings is None:
            raise InputError("--routings-sheet needs --routings, with the file that has the sheet.")
        self.roles()
        self.units()

    def given(self) -> list[str]:
        """The names of the options that are set."""
        return [field.name for field in fields(self) if getattr(self, field.name) is not None]

    def roles(self) -> list[tuple[Role, str, str]]:
        """Each role that is asked for, with its heading and the flag that asks."""
        asked = [(Role(role), name, "--column") for role, name in self._pairs("column", ROLES)]
        for role in (Role.JOB, Role.RELEASE, Role.DUE):
            if (name := getattr(self, f"{role.value}_column")) is not None:
                asked.append((role, name, flag(f"{role.value}_column")))
        return asked

    def units(self) -> list[tuple[str, str]]:
        """Each unit that is given to a column, with its heading."""
        return self._pairs("column_unit", tuple(SECONDS_IN))

    def with_guess(self, guess: Mapping[str, Any]) -> "ReadOptions":
        """Lists grow, and nothing else that is set is changed."""
        changes = {name: value for name, value in guess.items() if getattr(self, name) is None}
        for name in guess.keys() - changes.keys():
            if isinstance(guess[name], list) and name != "stations":
                changes[name] = [*dict.fromkeys(self._items(name) + guess[name])]
        return replace(self, **changes)

    def flags_beyond(self, other: "ReadOptions") -> list[str]:
        """The arguments to add to a command that has the other options, to get these."""
        words: list[str] = []
        for name in self.given():
            values = [self._as_text(name)] if self._as_text(name) != other._as_text(name) else []
            if name in REPEATED:
                values = [item for item in self._items(name) if item not in other._items(name)]
            words += [word for value in values for word in (flag(name), value)]
        return words

    def _items(self, name: str) -> list[str]:
        return (_pair_items if name in REPEATED else list_items)(getattr(self, name))

    def _pairs(self, name: str, known: Sequence[str]) -> list[tuple[str, str]]:
        return pairs_in(getattr(self, name), name, REPEATED[name], known)

    def _as_text(self, name: str) -> str:
        is_list = name in ("stations", "ignore_columns", "ignore_rows")
        return list_text(self._items(name)) if is_list else str(getattr(self, name))


def _pair_items(value: Pairs | None) -> list[str]:
    if isinstance(value, Mapping):
        return [f"{left}={right}" for left, right in value.items()]
    return [value] if isinstance(value, str) else [*map(str, value or ())]


def pairs_in(
    value: Pairs | None, name: str, form: str, known: Sequence[str]
) -> list[tuple[str, str]]:
    """For the option of this name, whose ``form`` is such as ROLE=HEADING."""
    pairs = []
    for item in _pair_items(value):
        left, _, right = (part.strip() for part in item.partition("="))
        left = left.lower().replace("-", "_").replace(" ", "_")
        if not right:
            raise InputError(f'{flag(name)} takes {form}, not "{shortened(item)}".')
        if left not in known:
            raise InputError(
                f'{flag(name)} does not know "{shortened(left)}". {suggest(left, known)}'
            )
        pairs.append((left, right))
    return pairs


def flag(name: str) -> str:
    """The command line flag of an option."""
    return "--" + name.replace("_", "-")


def typed(name: str, value: str | Sequence[str]) -> str:
    """A flag with its value, as a user would type it."""
    return f"{flag(name)} {shell_word(value if isinstance(value, str) else list_text(value))}"


def list_items(value: str | Sequence[object] | None) -> list[str]:
    """The items of a list option. In a string, quotes protect a name that holds a comma."""
    if isinstance(value, str):
        value = next(csv.reader([" ".join(value.splitlines())], skipinitialspace=True))
    return [text for item in value or () if (text := str(item).strip())]


def list_text(items: Sequence[str]) -> str:
    """The string that has these ``list_items``."""
    text = io.StringIO()
    csv.writer(text, lineterminator="").writerow(items)
    return text.getvalue()
