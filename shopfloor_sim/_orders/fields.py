"""The columns that hold no time: names, priorities and quantities."""

import numpy as np
from numpy.typing import NDArray

from dispatcher._errors import InputError
from dispatcher._limits import MAX_TIME
from shopfloor_sim._orders.cells import EXACT, BadCell, is_error, is_words
from shopfloor_sim._orders.header import Column
from shopfloor_sim._orders.headings import key
from shopfloor_sim._orders.numbers import Numbers
from shopfloor_sim._orders.table import Table
from shopfloor_sim._orders.wording import quoted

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


def names(table: Table, column: Column) -> list[str]:
    texts = table.texts(column)
    for row, text in enumerate(texts):
        if text.startswith("#") and is_error(text):
            raise table.refusal(row, column, "is not a name.")
    return [text.removesuffix(EXACT) for text in texts]


def names_in_any_case(table: Table, column: Column) -> list[str]:
    """Names, where "saw" and "Saw" are one and take the first spelling."""
    first: dict[str, str] = {}
    return [first.setdefault(name.casefold(), name) for name in names(table, column)]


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


def plain_numbers(
    table: Table, column: Column, numbers: Numbers, words: dict[str, int] | None = None
) -> NDArray[np.float64]:
    """A column of numbers with no unit, with NaN for blanks. ``words`` may stand for numbers."""

    def read(text: str) -> float:
        number = numbers.read(text)
        if number is None:
            number = (words or {}).get(key(text))
        if number is None:
            raise BadCell("is not a number. Mend the cell, or give --ignore-columns.")
        return number

    values = numbers.whole_column(column)
    if values is None:
        values = np.array(table.parse(column, read, np.nan), dtype=np.float64)
    table.refuse_any(np.abs(values) > MAX_TIME, column, f"is beyond {MAX_TIME:g}.")
    return values


def priorities(table: Table, column: Column, numbers: Numbers) -> NDArray[np.float64]:
    values = plain_numbers(table, column, numbers, _PRIORITY_WORDS)
    table.refuse_any(values % 1 > 0, column, "is not a whole number.")
    in_words = any(map(is_words, table.filled(column)))
    scale = ": urgent is 2, high 1, normal 0 and low -1" if in_words else ""
    table.notes.append(f"A higher priority goes first{scale}.")
    return values


def pieces(table: Table, column: Column, numbers: Numbers) -> NDArray[np.float64] | None:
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
    values = plain_numbers(table, column, numbers)
    table.refuse_any(values < 0, column, "is less than 0.")
    table.notes.append("Times are for one piece, and are multiplied by the quantity.")
    return values
