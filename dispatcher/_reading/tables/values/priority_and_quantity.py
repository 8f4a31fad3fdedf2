"""The columns of priorities and of quantities."""

import numpy as np
from numpy.typing import NDArray

from dispatcher._errors import InputError
from dispatcher._reading.tables.column_roles import key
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
