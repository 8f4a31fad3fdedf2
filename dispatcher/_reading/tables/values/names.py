"""The names of jobs, stations and families."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from dispatcher._errors import InputError
from dispatcher._reading.tables.cell_text import SURE_POINT, is_error
from dispatcher._reading.tables.refusals import quoted
from dispatcher._reading.tables.table import Column, Table


def read_names(table: Table, column: Column) -> list[str]:
    texts = table.texts(column)
    for row, text in enumerate(texts):
        if text.startswith("#") and is_error(text):
            raise table.refusal(row, column, "is not a name.")
    return [text.removesuffix(SURE_POINT) for text in texts]


def read_names_in_any_case(table: Table, column: Column) -> list[str]:
    """Names, where "saw" and "Saw" are one and take the first spelling."""
    first: dict[str, str] = {}
    return [first.setdefault(name.casefold(), name) for name in read_names(table, column)]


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
