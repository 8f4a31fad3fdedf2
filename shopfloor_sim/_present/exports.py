"""Records as CSV or as a workbook, in which no name can become a formula."""

import csv
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, product
from os import PathLike
from pathlib import Path
from typing import Any

from dispatcher._errors import InputError
from dispatcher._text import printable
from shopfloor_sim._experiment.core import Experiment
from shopfloor_sim._experiment.plan import Task
from shopfloor_sim._present.dates import date_at
from shopfloor_sim._present.files import replacing
from shopfloor_sim._studies.study import Record
from shopfloor_sim._trace import Operation

_ROWS_IN_A_SHEET = 1_048_576
# The file heads that column "job", as an order list does.
_TRACE_COLUMNS = {"job" if field == "job_id" else field: field for field in Operation.__slots__}
# Where a formula could start. A spreadsheet that expects semicolons starts a cell after each.
_FORMULA = re.compile(r"(?:^|(?<=;))(?=[\s\"]*[=+\-@])")


def write_rows(path: str | PathLike[str], records: Iterable[Record]) -> None:
    """All records have the keys of the first."""
    write = _write_workbook if Path(path).suffix.lower() == ".xlsx" else _write_csv
    with replacing(path) as draft:
        rest = iter(records)
        first = next(rest)
        write(draft, chain([list(first)], (list(row.values()) for row in chain([first], rest))))


def trace_rows(experiment: Experiment) -> Iterator[Record]:
    """One run's trace is in memory at a time."""
    plan = experiment.plan
    for (at, setting), (rule, name) in product(
        enumerate(plan.settings), enumerate(experiment.rules)
    ):
        trace, orders = plan.run(Task(at, rule, 0), trace=True).trace, setting.scenario.orders
        for operation in trace.operations() if trace else ():
            row: Record = {**setting.labels, "rule": name}
            row |= {column: getattr(operation, field) for column, field in _TRACE_COLUMNS.items()}
            if orders is not None and orders.origin is not None:
                for field in ("start", "end"):
                    date = date_at(orders, row[field])
                    row[f"{field}_date"] = date and date.isoformat(" ", "seconds")
            yield row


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
