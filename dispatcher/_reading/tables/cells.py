"""Rows of cells as text, which is what a CSV file and a workbook both come down to."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Any, TypeAlias

from dispatcher._errors import InputError
from dispatcher._model.limits import MAX_STATIONS
from dispatcher._reading.tables.options import ReadOptions, list_items
from dispatcher._reading.tables.refusals import quoted

# A row's number as a spreadsheet shows it, and its cells.
Row: TypeAlias = tuple[int, list[str]]

MAX_COLUMNS = 1000
_TOP_ROWS = 100

# Follows a fraction that a workbook stores as a number, whose point is then surely decimal.
SURE_POINT = "\u2060"
# Stands for a formula whose result is not in the workbook.
UNCALCULATED = "#UNCALCULATED!"
# Around a cell's text these mean nothing: spaces of all widths and stray byte-order marks.
PADDING = " \t\r\n\x0b\x0c\xa0\u2007\u2009\u200b\u202f\u3000\ufeff"

_ERROR = re.compile(r"#(N/A|NV|[A-Z/0]+[!?]|#{3,})")
_NO_VALUE = re.compile(r"[+-]?(nan|inf|infinity)|n/?a|nat|null|none|[-–—?]+", re.IGNORECASE)
_NUMERIC = re.compile(r"[+−-]?[.,]?\d")


@dataclass(frozen=True)
class RowSource:
    """The rows of one CSV file or sheet."""

    rows: Iterator[Row]
    delimiter: str | None = None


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


class BadCell(Exception):
    """What is wrong with a cell, as words to follow its text. The table adds the place.

    ``guess`` has the option that would most likely settle it, if one can.
    """

    def __init__(self, fault: str, **guess: Any) -> None:
        super().__init__(fault)
        self.guess = guess


def is_numeric(text: str) -> bool:
    """Whether a cell begins as a number, a duration or most dates do."""
    return _NUMERIC.match(text) is not None


def is_error(text: str) -> bool:
    return _ERROR.fullmatch(text) is not None


def is_no_value(text: str) -> bool:
    """Whether it is what a person or an export writes for "nothing", such as a dash or NULL."""
    return _NO_VALUE.fullmatch(text) is not None


def is_dash(text: str) -> bool:
    return not text.strip("-–—")


def is_words(text: str) -> bool:
    """Whether a cell holds something that was never meant as a number."""
    return bool(text) and not (is_numeric(text) or is_error(text) or is_no_value(text))


def plain(text: str) -> str:
    """A cell as its author sees it."""
    return text.strip(PADDING + SURE_POINT)


def number_text(value: float) -> str:
    """A spreadsheet shows 15 digits; the rest is the noise of its arithmetic."""
    text = f"{value:.15g}"
    return text + SURE_POINT if "." in text else text


def duration_text(days: float) -> str:
    """As in 30:15:00, for a duration that a workbook holds."""
    seconds, milliseconds = divmod(round(abs(days) * 86_400_000), 1000)
    text = f"{'-' * (days < 0)}{seconds // 3600}:{seconds // 60 % 60:02}:{seconds % 60:02}"
    return f"{text}.{milliseconds:03}" if milliseconds else text


def cell_fault(place: str, text: str, fault: str) -> str:
    """The message for a cell, where ``fault`` says what is wrong with its text."""
    if text == UNCALCULATED:
        return (
            f"{place} holds a formula with no saved result. "
            "Open the workbook in a spreadsheet program and save it again."
        )
    if is_error(text):
        return f"{place} holds the spreadsheet error {text}. Mend the cell."
    return f"{place}: {quoted(plain(text))} {fault}"
