"""Records as CSV or as a workbook, in which no name can become a formula."""

import csv
import re
from collections.abc import Iterable, Sequence
from itertools import chain
from os import PathLike
from pathlib import Path
from typing import Any

from dispatcher._errors import InputError
from dispatcher._text import printable
from shopfloor_sim._present.files import replacing
from shopfloor_sim._studies.study import Record

_ROWS_IN_A_SHEET = 1_048_576
# Where a formula could start. A spreadsheet that expects semicolons starts a cell after each.
_FORMULA = re.compile(r"(?:^|(?<=;))(?=[\s\"]*[=+\-@])")


def write_rows(path: str | PathLike[str], records: Iterable[Record]) -> None:
    """All records have the keys of the first."""
    write = _write_workbook if Path(path).suffix.lower() == ".xlsx" else _write_csv
    with replacing(path) as draft:
        rest = iter(records)
        first = next(rest)
        write(draft, chain([list(first)], (list(row.values()) for row in chain([first], rest))))


def _write_csv(path: Path, rows: Iterable[Sequence[Any]]) -> None:
    # Excel reads UTF-8 only if it is marked.
    with path.open("w", encoding="utf-8-sig", errors="backslashreplace", newline="") as file:
        csv.writer(file).writerows(
            [_FORMULA.sub("'", printable(cell)) if isinstance(cell, str) else cell for cell in row]
            for row in rows
        )


def _write_workbook(path: Path, rows: Iterable[Sequence[Any]]) -> None:
    from openpyxl import Workbook  # slow to import
    from openpyxl.cell import WriteOnlyCell

    book = Workbook(write_only=True)
    sheet = book.create_sheet("Results")

    def text(value: str) -> Any:
        cell = WriteOnlyCell(sheet, printable(value))
        cell.data_type = "s"
        return cell

    try:
        for count, row in enumerate(rows, start=1):
            if count > _ROWS_IN_A_SHEET:
                raise InputError(f"A sheet holds {_ROWS_IN_A_SHEET:,} rows. Save this as CSV.")
            sheet.append([text(cell) if isinstance(cell, str) else cell for cell in row])
    except BaseException:
        sheet.close()
        raise
    book.save(path)
