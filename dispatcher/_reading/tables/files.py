"""Opening the file of an order list, and that of its routings."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING

from dispatcher._errors import InputError
from dispatcher._model.orders import Orders
from dispatcher._reading.encodings import Decoded, decode
from dispatcher._reading.tables.building.routings import for_rows
from dispatcher._reading.tables.cells import Row, RowSource
from dispatcher._reading.tables.formats.csv_file import read_csv
from dispatcher._reading.tables.formats.instance_file import find_instances
from dispatcher._reading.tables.formats.instances import read_instance
from dispatcher._reading.tables.layout.finding import FoundTable, find_table
from dispatcher._reading.tables.options import IN_ROUTINGS, ReadOptions
from dispatcher._reading.tables.refusals import in_file, quoted, some
from dispatcher._reading.tables.sheets import (
    asked_sheet,
    sheet_named,
    sheet_of_orders,
    sheet_of_routings,
)
from dispatcher._reading.tables.steps import from_one_table, from_two_tables

if TYPE_CHECKING:
    from dispatcher._reading.tables.formats.workbook import Workbook

Found = tuple[FoundTable, FoundTable | None]
"""A table, and its routings if it has any."""

MAX_FILE_BYTES = 2_000_000_000
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_ENCODING_ADVICE = (
    "Save it as CSV UTF-8, or give --encoding, such as cp1252 (Western) or cp949 (Korean)."
)


def read_files(path: Path, options: ReadOptions, most_rows: int | None = None) -> Orders:
    """With ``most_rows``, only the top of the orders is read."""
    content = _open(path, options)
    if isinstance(content, Decoded):
        is_table = options.header_row is not None or options.routings is not None
        if not is_table and (instances := find_instances(content.text)):
            return read_instance(instances, options, [f"Read as {content.encoding} text."])
    found, routings = _tables_in(content, path, options, most_rows)
    del content
    return from_two_tables(found, routings) if routings else from_one_table(found)


def find_tables(path: Path, options: ReadOptions, most_rows: int | None = None) -> Found:
    """For open work, where one stray quote must not cost the whole table."""
    return _tables_in(_open(path, options), path, options, most_rows, is_forgiving=True)


def _tables_in(
    content: "Decoded | Workbook",
    path: Path,
    options: ReadOptions,
    most_rows: int | None,
    is_forgiving: bool = False,
) -> Found:
    if isinstance(content, Decoded) and options.sheet is not None:
        raise InputError("--sheet is for a workbook, and this is a text file.")
    if options.instance not in (None, 1):
        raise InputError("--instance is for a benchmark file, and this is one order list.")
    if options.routings is None:
        return _table_in(content, options, None, most_rows, "", is_forgiving), None
    ours, theirs = for_rows(options)
    with in_file(options.routings):
        source, title = _routings(path, content, theirs)
        routings = _table_in(source, replace(theirs, sheet=title), prefix=IN_ROUTINGS)
    taken = title if source is content else None
    return _table_in(content, ours, taken, most_rows, "", is_forgiving), routings


def tables_of(rows: Iterator[Row], options: ReadOptions) -> Found:
    """For rows that come from no file, with their headings first. The routings may be a file."""
    ours, theirs = for_rows(options) if options.routings else (options, None)
    found = find_table(RowSource(rows, ","), replace(ours, header_row=1, rows_are="jobs"), [], [])
    found.top.notes[:] = ["The headings count as row 1."]
    if theirs is None:
        return found, None
    with in_file(options.routings):
        content = _open(Path(options.routings or ""), theirs)
        title = None if isinstance(content, Decoded) else sheet_of_routings(content, theirs, None)
        return found, _table_in(content, replace(theirs, sheet=title), prefix=IN_ROUTINGS)


def _routings(
    path: Path, orders: "Decoded | Workbook", options: ReadOptions
) -> "tuple[Decoded | Workbook, str | None]":
    """Their file, and their sheet if it is a workbook. The option may also name a sheet."""
    own = Path(options.routings or "")
    title = None if isinstance(orders, Decoded) else sheet_named(orders, str(options.routings))
    if title and not own.is_file():
        return orders, title
    is_same = own.exists() and own.samefile(path)
    content = orders if is_same else _open(own, options)
    if isinstance(content, Decoded):
        if is_same or options.routings_sheet is not None:
            raise InputError("This is a text file, so it has no sheet for the routings.")
        return content, None
    taken = asked_sheet(content, options.sheet, "--sheet") if is_same and options.sheet else None
    return content, sheet_of_routings(content, options, taken)


def _open(path: Path, options: ReadOptions) -> "Decoded | Workbook":
    try:
        if path.stat().st_size > MAX_FILE_BYTES:
            raise InputError(f"The file is larger than {MAX_FILE_BYTES / 1e9:g} GB, the limit.")
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"The file cannot be read: {error.strerror or error}.") from None
    if data.startswith(_WORKBOOKS):
        # Most runs never need it.
        from dispatcher._reading.tables.formats.workbook import Workbook

        return Workbook(data)
    decoded = decode(data, options.encoding, _ENCODING_ADVICE)
    if decoded.text[:200].lstrip().lower().startswith(("<?xml", "<html", "<!doctype", "<table")):
        raise InputError("This is a web page or XML. Open it and save it as XLSX or CSV.")
    return decoded


def _table_in(
    content: "Decoded | Workbook",
    options: ReadOptions,
    taken: str | None = None,
    most_rows: int | None = None,
    prefix: str = "",
    is_forgiving: bool = False,
) -> FoundTable:
    """``taken`` is a sheet that holds the other table."""
    notes: list[str] = []
    warnings: list[str] = []
    if isinstance(content, Decoded):
        notes.append(f"Read as {content.encoding} text.")
        warnings += [f"{content.doubt} If they look wrong, give --encoding."] * bool(content.doubt)
        source = read_csv(content.text, options.delimiter, notes, is_forgiving)
    else:
        title = sheet_of_orders(content, options, warnings, taken)
        others = [other for other in content.titles if other not in (title, taken) and not prefix]
        notes.append(
            f"Read the sheet {quoted(title)}"
            + (f", and not {some(others)}; --sheet chooses another." if others else ".")
        )
        source = content.read(title, notes, warnings)
    source = RowSource(islice(source.rows, most_rows), source.delimiter)
    return find_table(source, options, notes, warnings, prefix)
