"""Opening an XLSX workbook, and choosing the sheet that holds the orders."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager

from openpyxl import load_workbook

from dispatcher._errors import InputError
from dispatcher._reading.tables.cells import Row, RowSource, top_rows
from dispatcher._reading.tables.column_roles import job_likeness
from dispatcher._reading.tables.formats.worksheet import Sheet
from dispatcher._reading.tables.refusals import not_among, quoted, some

MAX_UNPACKED_BYTES = 500_000_000


def read_workbook(data: bytes, wanted: str | int | None, notes: list[str]) -> RowSource:
    """The rows of the sheet ``wanted``, or else of the only one that looks like an order list."""
    with _as_input_error(), warnings.catch_warnings():
        # openpyxl warns of styles and extensions that it would lose on saving.
        warnings.simplefilter("ignore")
        archive = zipfile.ZipFile(io.BytesIO(data))
        _check(archive)
        stale = _is_stale(archive)
        book = load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
        sheets = [Sheet(worksheet, stale) for worksheet in book.worksheets]
        sheet = _likeliest(sheets) if wanted is None else _named(sheets, wanted)
        others = [other.title for other in sheets if other is not sheet]
        notes.append(
            f"Read the sheet {quoted(sheet.title)}"
            + (f", and not {some(others)}; --sheet chooses another." if others else ".")
        )
        merges, least_rows = sheet.survey()

    def rows() -> Iterator[Row]:
        with _as_input_error():
            yield from sheet.rows(merges, notes)

    return RowSource(rows(), least_rows=least_rows)


@contextmanager
def _as_input_error() -> Iterator[None]:
    try:
        yield
    except (InputError, MemoryError):
        raise
    # A damaged workbook surfaces from zipfile, zlib, the XML parser or openpyxl as any error.
    except Exception as error:
        raise InputError(
            f"The workbook is damaged ({type(error).__name__}: {quoted(str(error))}). "
            "Open it in a spreadsheet program and save it again."
        ) from error


def _check(archive: zipfile.ZipFile) -> None:
    """Refuse an archive that is too large, or is no XLSX workbook."""
    # zipfile never unpacks more than the size that an entry declares.
    size = sum(entry.file_size for entry in archive.infolist())
    if size > MAX_UNPACKED_BYTES:
        raise InputError(
            f"The workbook unpacks to {size / 1e6:,.0f} MB, and the limit is "
            f"{MAX_UNPACKED_BYTES / 1e6:,.0f} MB. Save the sheet as CSV."
        )
    names = archive.namelist()
    if "[Content_Types].xml" not in names or {"xl/workbook.bin", "word/document.xml"} & {*names}:
        raise InputError(
            "This is an archive or a document such as ODS or XLSB. Save it as XLSX or CSV."
        )


def _is_stale(archive: zipfile.ZipFile) -> bool:
    """Whether the writer left the formulas to be calculated."""
    settings = archive.read("xl/workbook.xml") if "xl/workbook.xml" in archive.namelist() else b""
    return re.search(rb'fullCalcOnLoad="(1|true)"', settings) is not None


def _named(sheets: list[Sheet], wanted: str | int) -> Sheet:
    for sheet in sheets:
        if isinstance(wanted, str) and sheet.title.strip().casefold() == wanted.strip().casefold():
            return sheet
    for place, sheet in enumerate(sheets, 1):
        if str(place) == str(wanted):
            return sheet
    raise InputError(f"--sheet: {not_among(str(wanted), [s.title for s in sheets], 'sheet')}")


def _likeliest(sheets: list[Sheet]) -> Sheet:
    if len(sheets) == 1:
        return sheets[0]
    tops = {sheet: top_rows(sheet.rows({}, [])) for sheet in sheets if not sheet.hidden}
    filled = [sheet for sheet, top in tops.items() if top]
    likely = [sheet for sheet in filled if _has_job_heading(tops[sheet])] or filled
    if len(likely) != 1:
        titles = [sheet.title for sheet in likely or sheets]
        raise InputError(f"The orders could be on any of the sheets {some(titles)}. Give --sheet.")
    return likely[0]


def _has_job_heading(top: list[Row]) -> bool:
    return any(len(cells) > 1 and any(map(job_likeness, cells)) for _, cells in top[:-1])
