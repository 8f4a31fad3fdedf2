"""Finding the row of headings, below any title, and the units that go with it."""

from collections.abc import Iterator
from itertools import zip_longest

from dispatcher._errors import InputError
from dispatcher._reading.tables.cells import Row, is_numeric, plain, top_rows
from dispatcher._reading.tables.column_roles import (
    SURELY_JOB,
    job_likeness,
    key,
    split_unit,
    unit_named,
)
from dispatcher._reading.tables.options import ReadOptions
from dispatcher._reading.tables.refusals import quoted, rows_named
from dispatcher._reading.tables.table import Column


def read_header(
    rows: Iterator[Row], options: ReadOptions, notes: list[str]
) -> tuple[list[Column], list[Row]]:
    """The columns, and the rows below the header that had to be taken from ``rows``."""
    if options.header_row is not None:
        first = options.header_row
        top = top_rows(row for row in rows if row[0] >= first)
        if not top or top[0][0] != first:
            raise InputError(f"--header-row is {first}, but that row is empty or left out.")
        above: list[Row] = []
        notes.append(f"The column names are in row {first}; nothing above it is read.")
    else:
        top = top_rows(rows)
        place = _find(top, options)
        above, top = top[:place], top[place:]
    (number, names), *below = top
    names = [plain(name) for name in names]
    if above and _continues(above[-1][1], names):
        names = _joined(above.pop()[1], names)
        notes.append(f"The column names take two rows, down to row {number}.")
    elif below and _continues(names, below[0][1]):
        notes.append(f"The column names take two rows, down to row {below[0][0]}.")
        names = _joined(names, below.pop(0)[1])
    if above:
        notes.append(
            f"Left out {rows_named([row[0] for row in above])} above the column names, "
            f"starting {quoted(next(filter(None, map(plain, above[0][1]))))}."
        )
    units: list[str] = []
    if below and _holds_units(below[0][1]):
        notes.append(f"Row {below[0][0]} gives the columns' units.")
        units = below.pop(0)[1]
    columns = []
    for index, (heading, unit_cell) in enumerate(zip_longest(names, units, fillvalue="")):
        name, unit = split_unit(" ".join(heading.split()))
        columns.append(
            Column(index, heading, name, unit or unit_named(unit_cell) or _own_unit(heading))
        )
    return columns, below


def _find(top: list[Row], options: ReadOptions) -> int:
    """The header is the row with the most different words; a word for "job" counts extra."""
    if not top:
        raise InputError("There is nothing in it.")

    def job_word(cells: list[str]) -> int:
        named = options.job_column and key(options.job_column) in map(key, cells)
        return SURELY_JOB if named else max(map(job_likeness, cells))

    def likeness(place: int) -> int:
        cells = [cell for cell in map(plain, top[place][1]) if cell]
        words = {cell for cell in cells if not is_numeric(cell)}
        return len(words) + job_word(cells) if len(cells) > 1 else len(words) - 1

    place = max(range(len(top)), key=likeness)
    number, names = top[place]
    no_words = not job_word(names) and 2 * _numbers_in(names) >= len(names)
    orders_above = any(
        len(cells) >= len(names) and 2 * _numbers_in(cells) > len(cells) for _, cells in top[:place]
    )
    if no_words or orders_above:
        raise InputError(
            f"Found no row of column names above the orders; the likeliest is row {number}. "
            "Add one, such as job,Saw,Mill, or give --header-row."
        )
    return place


def _numbers_in(cells: list[str]) -> int:
    return sum(is_numeric(plain(cell)) for cell in cells)


def _holds_units(cells: list[str]) -> bool:
    """Whether a row gives units. A dash stands for none."""
    only_dashes = not any(map(key, cells))
    return not _numbers_in(cells) and (only_dashes or any(map(unit_named, cells)))


def _continues(upper: list[str], lower: list[str]) -> bool:
    """Whether the job's heading stands alone in the upper row, and station names in the lower."""
    pairs = list(zip_longest(map(plain, upper), map(plain, lower), fillvalue=""))
    return (
        not _numbers_in(lower)
        and not _holds_units(lower)
        and not any(map(job_likeness, lower))
        and any(job_likeness(high) and not low for high, low in pairs)
        and any(low and not high for high, low in pairs)
    )


def _joined(upper: list[str], lower: list[str]) -> list[str]:
    pairs = zip_longest(map(plain, upper), map(plain, lower), fillvalue="")
    return [low or high for high, low in pairs]


def _own_unit(heading: str) -> str | None:
    """The unit of a column of times that is headed just "minutes" or "hours"."""
    return unit_named(heading) if key(heading) in ("seconds", "minutes", "hours") else None
