"""Saving results. A file is written whole or not at all, and no name can become a formula."""

import csv
import os
import re
import secrets
import shutil
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import chain, islice
from os import PathLike
from pathlib import Path
from typing import Any

from dispatcher._errors import InputError
from dispatcher._text import printable

Record = dict[str, Any]

_ROWS_IN_A_SHEET = 1_048_576
_COLUMN_WIDTH = 19

# Where a formula could start. A spreadsheet that expects semicolons starts a cell after each.
_FORMULA = re.compile(r"(?:^|(?<=;))(?=[\s\"]*[=+\-@])")


@contextmanager
def replacing(path: str | PathLike[str]) -> Iterator[Path]:
    """A draft to write to, which takes the place of ``path`` only if all goes well."""
    with _explained(path):
        if _is_stream(Path(path)):
            yield Path(path)
            return
        target = Path(path).resolve()
        with _draft_for(target) as draft:
            yield draft
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)


def check_outputs(outputs: Iterable[Path], inputs: Iterable[Path] = ()) -> None:
    """Fail now, and not after a long run."""
    taken = [(path, "an input") for path in inputs]
    for path in outputs:
        _check_writable(path)
        for other, use in taken:
            both_exist = path.exists() and other.exists()
            if path.samefile(other) if both_exist else path.resolve() == other.resolve():
                raise InputError(f"Cannot write {path}: it is {use} of this command.")
        taken.append((path, "another output"))


def _check_writable(path: str | PathLike[str]) -> None:
    with _explained(path):
        if _is_stream(Path(path)):
            return
        target = Path(path).resolve()
        with _draft_for(target):
            if target.exists():
                os.close(os.open(target, os.O_WRONLY))  # Excel locks a file that it has open


def _is_stream(path: Path) -> bool:
    """A device or a pipe must be written to, and never replaced."""
    return path.exists() and not path.is_file() and not path.is_dir()


@contextmanager
def _draft_for(target: Path) -> Iterator[Path]:
    if target.is_dir():
        raise OSError("it is a folder")
    if not target.parent.is_dir():
        raise OSError(f"there is no folder {target.parent}")
    draft = target.with_name(f".{secrets.token_hex(6)}.part")
    try:
        draft.touch(exist_ok=False)
        yield draft
    finally:
        with suppress(OSError):
            draft.unlink()


@contextmanager
def _explained(path: str | PathLike[str]) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        hint = " Is it open in another program?" if isinstance(error, PermissionError) else ""
        raise InputError(
            printable(f"Cannot write {path}: {error.strerror or error}.{hint}")
        ) from None


def write_rows(
    path: str | PathLike[str], records: Iterable[Record], if_none: Sequence[str] = ()
) -> None:
    """All records have the keys of the first. ``if_none`` are the headings of an empty table."""
    write = _write_workbook if Path(path).suffix.lower() == ".xlsx" else _write_csv
    with replacing(path) as draft:
        rest = iter(records)
        first = [*islice(rest, 1)]
        headings = [*(first[0] if first else if_none)]
        write(draft, chain([headings], (list(row.values()) for row in chain(first, rest))))


def write_text(path: str | PathLike[str], text: str) -> None:
    with replacing(path) as draft:
        draft.write_text(text, encoding="utf-8", errors="backslashreplace")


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
    # A column that is too narrow shows a date as ####.
    sheet.sheet_format.defaultColWidth, sheet.freeze_panes = _COLUMN_WIDTH, "A2"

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
