"""From rows of text to a table: first its top, from which its columns get roles, and then all."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import chain

from dispatcher._errors import InputError
from dispatcher._reading.tables.cells import Row, RowSource, top_rows, without_ignored
from dispatcher._reading.tables.layout.header import read_header
from dispatcher._reading.tables.layout.transposed import lies_transposed, transposed
from dispatcher._reading.tables.options import ReadOptions
from dispatcher._reading.tables.table import NO_ORDERS, Column, Table, Texts, load_cells


class NoRows(InputError):
    def __init__(self, columns: list[Column]) -> None:
        super().__init__(NO_ORDERS)
        self.columns = columns


@dataclass
class FoundTable:
    top: Table
    """Its first rows."""
    _rows: Iterator[Row]

    def whole(self, watch: Callable[[Texts], None]) -> Table:
        """``watch`` sees each batch of rows, and may refuse a list that is too big."""
        known = self.top.columns
        cells, numbers = load_cells(len(known), self._rows, watch)
        more = (
            Column(index, prefix=known[0].prefix) for index in range(len(known), cells.shape[1])
        )
        return replace(self.top, columns=[*known, *more], cells=cells, row_numbers=numbers)


def find_table(
    source: RowSource, options: ReadOptions, notes: list[str], warnings: list[str], prefix: str = ""
) -> FoundTable:
    """``prefix`` is what a flag puts before the numbers of its rows."""
    rows = without_ignored(source.rows, options, notes)
    columns, top, unit = read_header(rows, options, notes)
    if unit and not options.time_unit:
        notes.append(f"The title gives the unit of plain numbers: {unit}.")
        options = replace(options, time_unit=unit)
    top = top or top_rows(rows)
    if not top:
        raise NoRows(columns)
    if lies_transposed(columns, top, options, warnings):
        columns, top, options = transposed(columns, chain(top, rows), options, notes)
    cells, numbers = load_cells(len(columns), iter(top))
    columns += map(Column, range(len(columns), cells.shape[1]))
    columns = [replace(column, prefix=prefix) for column in columns]
    table = Table(columns, cells, numbers, options, notes, warnings, source.delimiter)
    return FoundTable(table, chain(top, rows))
