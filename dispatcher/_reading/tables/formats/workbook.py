"""The rows of a workbook's sheets, with each cell as text. python-calamine reads the file."""

import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, datetime, time, timedelta
from functools import cached_property
from typing import Any

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from dispatcher._errors import InputError
from dispatcher._reading.tables.cells import Row, RowSource, duration_text, number_text
from dispatcher._reading.tables.formats.unseen import EARLIEST_DATE, Unseen, Xlsx
from dispatcher._reading.tables.refusals import quoted, rows_named, some

MAX_UNPACKED_BYTES = 500_000_000

# calamine gives a cell with an error as a blank, in every kind of workbook.
_ODS_ERROR = re.compile(rb'value-type="error"|<text:p>(#[A-Z/0]+[!?]|#N/A|Err:\d+)</text:p>')
_CODES = rb"[\x00\x07\x0f\x17\x1d\x24\x2a]"
_XLS_ERROR = re.compile(  # a BOOLERR record, or a FORMULA record whose result is an error
    rb"\x05\x02\x08\x00.{6}%b\x01|\x06\x00.{8}\x02\x00%b\x00{3}\xff\xff" % (_CODES, _CODES),
    re.DOTALL,
)


class Workbook:
    """An XLSX, XLS or ODS file."""

    def __init__(self, data: bytes) -> None:
        with _as_input_error():
            self._xlsx, self._has_errors = _look_into(data)
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = [s for s in self._book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
        self.titles = [sheet.name for sheet in sheets]
        self.visible = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]
        if not sheets:
            raise InputError("The workbook has no sheet of cells.")

    def top(self, title: str) -> Iterator[Row]:
        """A sheet's rows, for a first look."""
        return _Sheet(self._book, title, None).rows()

    def read(self, title: str, notes: list[str], warnings: list[str]) -> RowSource:
        if self._has_errors:
            warnings.append(
                "The workbook has cells with an error such as #N/A, and in this kind of file they "
                "read as blank. Save it as XLSX, so that each is found."
            )
        sheet = _Sheet(self._book, title, self._xlsx)
        if sheet.merges:
            notes.append("A cell that is merged over several rows counts in each of them.")
        if rows := sheet.unseen.hidden_rows:
            notes.append(f"Hidden rows are read too: {rows_named(rows)}.")
        if letters := sheet.unseen.hidden_columns:
            notes.append(f"Hidden columns are read too: {some(letters)}.")
        return RowSource(sheet.rows())


class _Sheet:
    def __init__(self, book: CalamineWorkbook, title: str, xlsx: Xlsx | None) -> None:
        with _as_input_error():
            self._cells = book.get_sheet_by_name(title)
            self.unseen = xlsx.unseen_in(title) if xlsx else Unseen()
        self._xlsx, self._title = xlsx, title
        self._have_times: set[int] = set()
        # For each row where merged cells begin: their column's index and their last row.
        self.merges: dict[int, list[tuple[int, int]]] = {}
        for (top, left), (bottom, _) in self._cells.merged_cell_ranges or ():
            if bottom > top:
                self.merges.setdefault(top + 1, []).append((left, bottom + 1))

    def rows(self) -> Iterator[Row]:
        """Those that hold something."""
        carried: dict[int, tuple[str, int]] = {}
        with _as_input_error():
            for number, cells in self._filled_rows():
                for index, bottom in self.merges.get(number, ()):
                    carried[index] = "".join(cells[index : index + 1]), bottom
                if carried:
                    carried = {at: both for at, both in carried.items() if number <= both[1]}
                    _put(cells, {index: text for index, (text, _) in carried.items()})
                yield number, cells

    def _filled_rows(self) -> Iterator[Row]:
        start, unseen = self._cells.start, dict(self.unseen.cells)
        # calamine begins at the first row, but at the first column that holds something.
        for number, values in enumerate(self._cells.iter_rows() if start else (), 1):
            if number in unseen or values.count("") < len(values):
                left = start[1] if start else 0
                cells = [""] * left + [
                    value if type(value) is str else self._text(value, number, index)
                    for index, value in enumerate(values, left)
                ]
                yield number, _put(cells, unseen.pop(number)) if number in unseen else cells
        yield from ((number, _put([], texts)) for number, texts in unseen.items())

    def _text(self, value: Any, number: int, index: int) -> str:
        if isinstance(value, float):
            return number_text(value)
        if isinstance(value, time):
            value = datetime.combine(date.min, value) - datetime.min
        if isinstance(value, timedelta):
            return duration_text(value / timedelta(days=1))
        if isinstance(value, date) and value.year < EARLIEST_DATE.year:
            return self._long_durations.get(number, {}).get(index, str(value))
        # calamine gives midnight as a day alone.
        if isinstance(value, datetime):
            self._have_times.add(index)
        return (
            f"{value} 00:00:00" if type(value) is date and index in self._have_times else str(value)
        )

    @cached_property
    def _long_durations(self) -> dict[int, dict[int, str]]:
        return self._xlsx.long_durations_in(self._title) if self._xlsx else {}


def _put(cells: list[str], texts: dict[int, str]) -> list[str]:
    for index, text in texts.items():
        cells += [""] * (index + 1 - len(cells))
        cells[index] = text
    return cells


def _look_into(data: bytes) -> tuple[Xlsx | None, bool]:
    """The file's own parts if it is XLSX, and otherwise whether it has cells with an error."""
    if not data.startswith(b"PK"):
        return None, _XLS_ERROR.search(data) is not None
    archive = zipfile.ZipFile(io.BytesIO(data))
    # zipfile never unpacks more than the size that an entry declares.
    size = sum(entry.file_size for entry in archive.infolist())
    if size > MAX_UNPACKED_BYTES:
        raise InputError(
            f"The workbook unpacks to {size / 1e6:,.0f} MB, and the limit is "
            f"{MAX_UNPACKED_BYTES / 1e6:,.0f} MB. Save the sheet as CSV."
        )
    # calamine would unpack an entry to its end, so one that is larger than it says must fail here.
    if damaged := archive.testzip():
        raise zipfile.BadZipFile(damaged)
    names = archive.namelist()
    if "mimetype" in names and b"spreadsheet" in archive.read("mimetype"):
        return None, _ODS_ERROR.search(archive.read("content.xml")) is not None
    if "[Content_Types].xml" not in names or {"xl/workbook.bin", "word/document.xml"} & {*names}:
        raise InputError("This is an archive or a document such as XLSB. Save it as XLSX or CSV.")
    return Xlsx(archive), False


@contextmanager
def _as_input_error() -> Iterator[None]:
    try:
        yield
    except (InputError, MemoryError, KeyboardInterrupt, SystemExit, GeneratorExit):
        raise
    except PasswordError:
        raise InputError("The workbook has a password. Save it with none, or as CSV.") from None
    # A damaged workbook surfaces as any error, and a panic in calamine is not even an Exception.
    except BaseException as error:
        if "limit exceeded" in str(error):
            raise InputError(
                "The sheet has a cell far below and to the right of the others. Delete that "
                "cell, or save the sheet as CSV."
            ) from error
        raise InputError(
            f"The workbook is damaged ({type(error).__name__}: {quoted(str(error))}). "
            "Open it in a spreadsheet program and save it again."
        ) from error
