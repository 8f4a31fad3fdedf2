"""The rows of a CSV file."""

import csv
import io
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from typing import Any

from dispatcher._errors import InputError
from dispatcher._reading.tables.cells import Row, RowSource
from dispatcher._reading.tables.refusals import quoted
from dispatcher._reading.words.headings import SURELY_JOB, job_likeness

# Commas come last: they are also decimal marks and part of titles.
_DELIMITERS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas"}
_SEP_LINE = re.compile(r'"?sep=([^\r\n"])"?[,;\t ]*(?:\r\n?|\n)', re.IGNORECASE)
_SAMPLE_SIZE = 100_000
_MOST_LINES_IN_A_ROW = 100


def read_csv(
    text: str, delimiter: str | None, notes: list[str], is_forgiving: bool = False
) -> RowSource:
    """Split text into rows, at ``delimiter`` or else at the one that the text shows.

    If it ``is_forgiving``, a stray quote is read as text and not refused.
    """
    if declared := _SEP_LINE.match(text):
        # A spreadsheet does not show this line, so it takes no row number.
        text = text[declared.end() :]
        delimiter = delimiter or declared[1]
    if delimiter in ("tab", r"\t"):
        delimiter = "\t"
    delimiter = delimiter or _guess(text[:_SAMPLE_SIZE])
    if len(delimiter) != 1 or delimiter in '"\r\n':
        raise InputError(f"--delimiter is {quoted(delimiter)}; give one character, or tab.")
    notes.append(f"Cells are separated by {_DELIMITERS.get(delimiter, quoted(delimiter))}.")
    return RowSource((_forgiven_rows if is_forgiving else _rows)(text, delimiter), delimiter)


def _rows(text: str, delimiter: str) -> Iterator[Row]:
    # A StringIO would take four bytes a character.
    lines = io.TextIOWrapper(io.BytesIO(text.encode()), encoding="utf-8", newline="")
    del text
    # Strict, or one stray quote would swallow all the rows after it.
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    number = 0
    try:
        for number, cells in enumerate(reader, 1):
            yield number, cells
    except csv.Error as error:
        raise InputError(
            f"Row {number + 1} has a quote that does not enclose a whole cell, "
            f"or a cell that is far too long ({error})."
        ) from None


def _forgiven_rows(text: str, delimiter: str) -> Iterator[Row]:
    """Two stray quotes, such as ditto marks, would make one cell of all the rows between them."""
    lines, at, number, width = io.StringIO(text, newline="").readlines(), 0, 0, 0
    dialect: dict[str, Any] = {"delimiter": delimiter, "skipinitialspace": True, "strict": True}
    while at < len(lines):
        own = lines[at : at + (_MOST_LINES_IN_A_ROW if '"' in lines[at] else 1)]
        reader = csv.reader(own, **dialect)
        try:
            cells, taken = next(reader), reader.line_num
        except csv.Error:
            cells, taken = [], 0
        are_rows = [line.count(delimiter) + 1 >= width > 1 for line in own[:taken]]
        if not taken or (are_rows[0] and any(are_rows[1:])):
            cells, taken = [*map(_unquoted, own[0].rstrip("\r\n").split(delimiter))], 1
        at, number, width = at + taken, number + 1, len(cells) if len(cells) > 1 else width
        yield number, cells


def _unquoted(cell: str) -> str:
    return cell[1:-1] if len(cell) > 1 and cell[0] == cell[-1] == '"' else cell


def _guess(sample: str) -> str:
    """The delimiter that sets a word for "job" apart, or else that splits the most rows."""

    def fit(delimiter: str) -> tuple[bool, int]:
        rows: list[list[str]] = []
        reader = csv.reader(io.StringIO(sample, newline=""), delimiter=delimiter)
        with suppress(csv.Error):
            rows.extend(cells for cells in islice(reader, 200) if len(cells) > 1)
        has_job = any(job_likeness(cell) == SURELY_JOB for cells in rows for cell in cells)
        return has_job, len(rows)

    best = max(_DELIMITERS, key=fit)
    return best if fit(best)[1] else " "
