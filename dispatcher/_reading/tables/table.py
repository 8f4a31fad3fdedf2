"""The cells below the header, held compactly, and the place of each for messages."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain, islice
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.dtypes import StringDType
from numpy.typing import NDArray

from dispatcher._errors import InputError
from dispatcher._reading.tables.cells import PADDING, BadCell, Row, plain, refusal, trim
from dispatcher._reading.tables.options import ReadOptions
from dispatcher._reading.tables.refusals import column_letter, quoted, rows_named

# An array of StringDType, which takes 16 bytes for a short cell where a ``str`` takes 60.
Texts: TypeAlias = np.ndarray[Any, Any]
T = TypeVar("T")

NO_ORDERS = "There are column names but no orders below them."

# Few enough rows that the garbage collector does not keep walking over them.
_ROWS_AT_ONCE = 500


@dataclass(frozen=True)
class Column:
    """A column of the file. As text, it is how a message names it."""

    index: int
    heading: str = ""
    # The heading without its unit.
    name: str = ""
    unit: str | None = None

    @property
    def as_argument(self) -> str:
        """The column as a user would name it after a flag."""
        is_simple = self.heading.isalnum()
        return self.heading if is_simple else column_letter(self.index)

    def __str__(self) -> str:
        letter = column_letter(self.index)
        return f"column {letter} ({quoted(self.heading)})" if self.heading else f"column {letter}"


@dataclass
class Table:
    """Rows that hold something. A ``row`` argument is a place in ``row_numbers``."""

    columns: list[Column]
    cells: Texts
    row_numbers: NDArray[np.int64]
    options: ReadOptions
    notes: list[str]
    warnings: list[str] = field(default_factory=list)
    # In the long layout, the columns of the job and the step, by which a message names a row.
    naming: dict[str, Column] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.row_numbers)

    def texts(self, column: Column) -> list[str]:
        texts: list[str] = self.cells[:, column.index].tolist()
        return texts

    def filled(self, column: Column) -> Iterator[str]:
        """The cells that are not blank, for a caller who may stop at the first few."""
        for start in range(0, len(self), _ROWS_AT_ONCE):
            batch = self.cells[start : start + _ROWS_AT_ONCE, column.index]
            yield from filter(None, batch.tolist())

    def blank(self, column: Column) -> NDArray[np.bool_]:
        blank: NDArray[np.bool_] = self.cells[:, column.index] == ""
        return blank

    def clear_dashes(self, column: Column) -> None:
        cells = self.cells[:, column.index]
        cells[np.strings.strip(cells, "-–—") == ""] = ""

    def place(self, row: int, column: Column) -> str:
        return f"Row {self.row_numbers[row]}, {column}"

    def refusal(self, row: int, column: Column, fault: str) -> InputError:
        """The error for a cell, where ``fault`` is words to follow its text."""
        error = refusal(self.place(row, column), self.cells[row, column.index], fault)
        return InputError(f"{error}{self._whose(row, column)}")

    def _whose(self, row: int, faulty: Column) -> str:
        names = [
            f"{word} {quoted(text)}"
            for word, column in self.naming.items()
            if column != faulty and (text := plain(self.cells[row, column.index]))
        ]
        return f" The row is for {', '.join(names)}." if names else ""

    def refuse_any(self, bad: NDArray[np.bool_], column: Column, fault: str) -> None:
        if bad.any():
            raise self.refusal(int(bad.argmax()), column, fault)

    def refuse_blank(
        self, column: Column, advice: str, among: NDArray[np.bool_] | bool = True
    ) -> None:
        """Refuse the column's first blank cell in these rows, if it has one."""
        blank = np.flatnonzero(self.blank(column) & among)
        if blank.size:
            more = f", and so are {blank.size - 1:,} more below" if blank.size > 1 else ""
            raise InputError(
                f"{self.place(blank[0], column)} is blank{more}."
                f"{self._whose(blank[0], column)} {advice} "
                f"If the row is not an order, give --ignore-rows {self.row_numbers[blank[0]]}."
            )

    def parse(self, column: Column, read: Callable[[str], T], blank: T) -> list[T]:
        """Read each cell of a column; ``read`` raises ``BadCell``, and sees each text once."""
        texts = self.texts(column)
        values = dict.fromkeys(texts, blank)
        faults: dict[str, str] = {}
        for text in filter(None, values):
            try:
                values[text] = read(text)
            except BadCell as fault:
                faults[text] = str(fault)
        if faults:
            first, *others = (row for row, text in enumerate(texts) if text in faults)
            error = self.refusal(first, column, faults[texts[first]])
            if others:
                rows = rows_named(self.row_numbers[others].tolist())
                error = InputError(f"{error} This column cannot be read in {rows} either.")
            raise error
        return [values[text] for text in texts]

    def leave_out(self, rows: NDArray[np.bool_], why: str) -> None:
        if rows.any():
            self.notes.append(f"Left out {rows_named(self.row_numbers[rows].tolist())}: {why}.")
            self.cells, self.row_numbers = self.cells[~rows], self.row_numbers[~rows]


def load_table(
    columns: Sequence[Column],
    rows: Iterator[Row],
    watch: Callable[[Texts], None],
    options: ReadOptions,
    notes: list[str],
) -> Table:
    """Take in all the rows. ``watch`` sees each batch, and may refuse a list that is too big."""
    batches: list[Texts] = []
    numbers: list[NDArray[np.int64]] = []
    width = len(columns)
    while batch := list(islice(rows, _ROWS_AT_ONCE)):
        for number, row in batch:
            if len(row) > width:
                width = max(width, len(trim(number, row)))
        flat = chain.from_iterable(cells + [""] * (width - len(cells)) for _, cells in batch)
        cells = np.array([cell.strip(PADDING) for cell in flat], dtype=StringDType())
        cells = cells.reshape(-1, width)
        filled = (cells != "").any(axis=1)
        batches.append(cells if filled.all() else cells[filled])
        numbers.append(np.array([number for number, _ in batch], dtype=np.int64)[filled])
        watch(batches[-1])
    whole = np.empty((sum(map(len, batches)), width), dtype=StringDType())
    if not len(whole):
        raise InputError(NO_ORDERS)
    end = len(whole)
    while batches:
        cells = batches.pop()
        whole[end - len(cells) : end, : cells.shape[1]] = cells
        end -= len(cells)
    unnamed = [Column(index) for index in range(len(columns), width)]
    return Table([*columns, *unnamed], whole, np.concatenate(numbers), options, notes)
