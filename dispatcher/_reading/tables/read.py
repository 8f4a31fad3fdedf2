"""From a file to an order list. The content decides how it is read, not the file's ending."""

from collections.abc import Sequence
from os import PathLike
from pathlib import Path

from dispatcher._errors import Fault, InputError
from dispatcher._model.orders import Orders
from dispatcher._reading.encodings import decode
from dispatcher._reading.tables.assemble import assemble
from dispatcher._reading.tables.formats.csv_file import read_csv
from dispatcher._reading.tables.formats.instance_file import find_instances
from dispatcher._reading.tables.formats.instances import read_instance
from dispatcher._reading.tables.options import ReadOptions
from dispatcher._text import printable

MAX_FILE_BYTES = 2_000_000_000
_ZIP = b"PK\x03\x04"
_OLD_OFFICE = b"\xd0\xcf\x11\xe0"
_ENCODING_ADVICE = (
    "Save it as CSV UTF-8, or give --encoding, such as cp1252 (Western) or cp949 (Korean)."
)


def read_orders(
    path: str | PathLike[str],
    *,
    instance: int | None = None,
    time_unit: str | None = None,
    sheet: str | int | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    header_row: int | None = None,
    decimal_mark: str | None = None,
    date_order: str | None = None,
    time_zone: str | None = None,
    start: str | None = None,
    due_at: str | None = None,
    numeric_dates: str | None = None,
    duration_format: str | None = None,
    rows_are: str | None = None,
    job_column: str | None = None,
    release_column: str | None = None,
    due_column: str | None = None,
    stations: str | Sequence[str] | None = None,
    ignore_columns: str | Sequence[str] | None = None,
    ignore_rows: str | Sequence[int] | None = None,
    times_per: str | None = None,
    blank: str | None = None,
) -> Orders:
    """Read an order list from a CSV file, an XLSX workbook or a benchmark file.

    The keywords settle what a file leaves open, and most files need none. Each matches a flag that
    ``shopfloor-sim compare --help`` describes (``date_order`` is ``--date-order``). The result's
    ``notes`` say how the file was read and what was left out, and its ``warnings`` name doubts.

    Raises:
        InputError: The file is unreadable, faulty, ambiguous or past a limit. The message names
            the place, the cause and the flag that settles it.
    """
    options = ReadOptions(**{name: value for name, value in locals().items() if name != "path"})
    try:
        return _read(Path(path), options)
    except InputError as error:
        faults = [Fault((), printable(f"{path}: {fault}")) for fault in error.faults]
        raise InputError(faults) from error.__cause__


def _read(path: Path, options: ReadOptions) -> Orders:
    notes: list[str] = []
    data = _load(path)
    if data.startswith(_ZIP):
        # openpyxl is slow to import, and most runs never need it.
        from dispatcher._reading.tables.formats.workbook import read_workbook

        source = read_workbook(data, options.sheet, notes)
    else:
        text, encoding = decode(data, options.encoding, _ENCODING_ADVICE)
        del data
        notes.append(f"Read as {encoding} text.")
        if options.header_row is None and (instances := find_instances(text)):
            return read_instance(instances, options, notes)
        if options.sheet is not None:
            raise InputError("--sheet is for a workbook, and this is a text file.")
        if text[:200].lstrip().lower().startswith(("<?xml", "<html", "<!doctype", "<table")):
            raise InputError("This is a web page or XML. Open it and save it as XLSX or CSV.")
        source = read_csv(text, options.delimiter, notes)
        del text
    if options.instance not in (None, 1):
        raise InputError("--instance is for a benchmark file, and this is one order list.")
    if options.rows_are == "machines":
        raise InputError("--rows-are is for a bare matrix. Below column names, rows are jobs.")
    return assemble(source, options, notes)


def _load(path: Path) -> bytes:
    try:
        if path.stat().st_size > MAX_FILE_BYTES:
            raise InputError(f"The file is larger than {MAX_FILE_BYTES / 1e9:g} GB, the limit.")
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"The file cannot be read: {error.strerror or error}.") from None
    if data.startswith(_OLD_OFFICE):
        raise InputError(
            "This is an old .xls workbook, or one locked with a password. "
            "Save it as XLSX with no password, or as CSV."
        )
    return data
