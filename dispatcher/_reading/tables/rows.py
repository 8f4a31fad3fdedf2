"""Rows of text, which is what a CSV file and a workbook both come down to."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from typing import TypeAlias

from dispatcher._errors import InputError
from dispatcher._model.limits import MAX_STATIONS
from dispatcher._reading.tables.cell_text import plain
from dispatcher._reading.tables.options import ReadOptions, list_items
from dispatcher._reading.tables.refusals import quoted

# A row's number as a spreadsheet shows it, and its cells.
Row: TypeAlias = tuple[int, list[str]]

MAX_COLUMNS = 1000
_TOP_ROWS = 100


@dataclass(frozen=True)
class RowSource:
    """The rows of one CSV file or sheet."""

    rows: Iterator[Row]
    delimiter: str | None = None
    # A floor on the number of rows, if it is cheap to know, so that too many are refused early.
    least_rows: int = 0


def top_rows(rows: Iterable[Row]) -> list[Row]:
    """Take the first rows that hold something, without their empty cells on the right."""
    trimmed = ((number, trim(number, cells)) for number, cells in rows)
    return list(islice((row for row in trimmed if row[1]), _TOP_ROWS))


def trim(number: int, cells: list[str]) -> list[str]:
    """Remove a row's empty cells on the right, in place. Refuses a row that is still too wide."""
    while cells and not plain(cells[-1]):
        cells.pop()
    if len(cells) > MAX_COLUMNS:
        raise InputError(
            f"Row {number} has {len(cells):,} columns. "
            f"The limits are {MAX_STATIONS} stations and {MAX_COLUMNS:,} columns in all."
        )
    return cells


def without_ignored(rows: Iterator[Row], options: ReadOptions, notes: list[str]) -> Iterator[Row]:
    """The rows that ``ignore_rows`` does not name."""
    items = list_items(options.ignore_rows)
    spans = []
    for item in items:
        match = re.fullmatch(r"(\d{1,9})(?:\s*-\s*(\d{1,9}))?", item)
        if not match or not 1 <= int(match[1]) <= int(match[2] or match[1]):
            raise InputError(f"--ignore-rows has {quoted(item)}; give rows such as 7,12-15.")
        spans.append(range(int(match[1]), int(match[2] or match[1]) + 1))
    if not spans:
        return rows
    notes.append(f"Left out, as asked, the rows numbered {', '.join(items)}.")
    return (row for row in rows if not any(row[0] in span for span in spans))
