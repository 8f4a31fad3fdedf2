"""The columns that hold no time: names, priorities and quantities."""

import unicodedata
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from dispatcher._errors import InputError
from dispatcher._reading.tables.cells import SURE_POINT, is_error
from dispatcher._reading.tables.column_roles import key
from dispatcher._reading.tables.refusals import quoted
from dispatcher._reading.tables.table import Column, Table
from dispatcher._reading.tables.values.numbers import Numbers

_PRIORITY_WORDS = {
    word: level
    for level, words in (
        (2, "urgent rush 긴급"),
        (1, "high 높음"),
        (0, "normal medium standard 보통"),
        (-1, "low 낮음"),
    )
    for word in words.split()
}


def read_names(table: Table, column: Column) -> list[str]:
    texts = table.texts(column)
    for row, text in enumerate(texts):
        if text.startswith("#") and is_error(text):
            raise table.refusal(row, column, "is not a name.")
    return [text.removesuffix(SURE_POINT) for text in texts]


def folded(name: str) -> str:
    """A name without its letter case, and with one way to write accents and wide letters."""
    return (name if name.isascii() else unicodedata.normalize("NFKC", name)).casefold()


def read_names_in_any_case(table: Table, column: Column) -> list[str]:
    """Names, where "saw" and "Saw" are one and take the first spelling."""
    first: dict[str, str] = {}
    return [first.setdefault(folded(name), name) for name in read_names(table, column)]


def refuse_repeats(table: Table, jobs: list[str]) -> None:
    if len(set(jobs)) == len(jobs):
        return
    first_row: dict[str, int] = {}
    for number, job in zip(table.row_numbers.tolist(), jobs, strict=True):
        if first_row.setdefault(job, number) != number:
            raise InputError(
                f"Rows {first_row[job]} and {number} both name job {quoted(job)}. Give each job "
                "its own name, or choose another column with --job-column. For one row a job "
                "and station, head the columns job, station and time."
            )


def numbered(names: Sequence[str]) -> tuple[list[str], NDArray[np.intp]]:
    """The different names as they first appear, and each row's place among them."""
    places: dict[str, int] = {}
    codes = np.array([places.setdefault(name, len(places)) for name in names], dtype=np.intp)
    return list(places), codes


def read_priorities(table: Table, column: Column, numbers: Numbers) -> NDArray[np.float64]:
    values = numbers.read_unitless(column, _PRIORITY_WORDS)
    table.refuse_any(values % 1 > 0, column, "is not a whole number.")
    used = set(map(key, set(table.filled(column))))
    levels = [f"{word} is {level}" for word, level in _PRIORITY_WORDS.items() if word in used]
    scale = f": {', '.join(levels)}" if levels else ""
    table.notes.append(f"A higher priority goes first{scale}.")
    return values


def read_quantities(table: Table, column: Column, numbers: Numbers) -> NDArray[np.float64] | None:
    """The quantities to multiply the times by, or None if the times stand as they are."""
    if table.options.times_per == "order":
        table.notes.append("Times are for the whole order, so the quantity is not used.")
        return None
    if table.options.times_per is None:
        if set(table.texts(column)) <= {"1", ""}:
            table.notes.append("Every quantity is 1, so the times stand as they are.")
            return None
        raise InputError(
            f"There are quantities in {column}, so a time could be for one piece or for the "
            "whole order. Give --times-per piece or --times-per order. If it is a station, give "
            f"--stations; to leave it out, --ignore-columns {column.as_argument}."
        )
    values = numbers.read_unitless(column)
    table.refuse_any(values < 0, column, "is less than 0.")
    table.notes.append("Times are for one piece, and are multiplied by the quantity.")
    return values
