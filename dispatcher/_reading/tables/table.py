"""The cells below the header, held compactly, and the place of each for messages."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain, islice
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.dtypes import StringDType
from numpy.typing import NDArray

from dispatcher._errors import MAX_FAULTS, Fault, InputError
from dispatcher._reading.tables.cells import PADDING, BadCell, Row, cell_fault, plain, trim
from dispatcher._reading.tables.options import ReadOptions, typed
from dispatcher._reading.tables.refusals import Refusal, column_letter, quoted, rows_named, some

# An array of StringDType, which takes 16 bytes for a short cell where a ``str`` takes 60.
Texts: TypeAlias = np.ndarray[Any, Any]
T = TypeVar("T")

NO_ORDERS = "There are column names but no orders below them."

# Few enough rows that they are freed before they make the garbage collector run.
_ROWS_AT_ONCE = 200
_MOST_ROWS_TO_IGNORE = 20
_MOST_ROWS_TO_SPARE = 20_000
_EASY_TO_TYPE = re.compile(r"\w[\w .:/#()\[\]+-]{0,39}")


@dataclass(frozen=True)
class Column:
    """A column of the table. As text, it is how a message names it."""

    index: int
    heading: str = ""
    # These five are what ``headings.Unit`` has.
    name: str = ""
    unit: str | None = None
    per: str | None = None
    unread: str | None = None
    pieces: int = 1
    is_rate: bool = False
    """Whether it gives pieces in one ``unit`` of time, in place of the time for one piece."""
    row: int | None = None
    """If the table was transposed: the row of the file that it came from."""
    prefix: str = ""
    """What a flag puts before its letter."""
    is_unique: bool = True

    @property
    def as_argument(self) -> str:
        """The column as a user would name it after a flag."""
        is_easy = self.is_unique and _EASY_TO_TYPE.fullmatch(self.heading)
        return self.heading if is_easy or self.row else self.prefix + column_letter(self.index)

    def as_role(self, role: str) -> str:
        """The flag that gives it a role."""
        return typed("column", f"{role}={self.as_argument}")

    @property
    def ignoring(self) -> str:
        """The flag that leaves it out."""
        return typed("ignore_columns", [self.as_argument])

    def __str__(self) -> str:
        place = f"row {self.row}" if self.row else f"column {column_letter(self.index)}"
        return f"{place} ({quoted(self.heading)})" if self.heading else place


@dataclass
class Table:
    """Rows that hold something. A ``row`` argument is a place in ``row_numbers``."""

    columns: list[Column]
    cells: Texts
    row_numbers: NDArray[np.int64]
    """In the file. If the table was transposed, they count the file's columns."""
    options: ReadOptions
    notes: list[str]
    warnings: list[str]
    delimiter: str | None = None
    # In the long layout, the columns of the job and the step, by which a message names a row.
    naming: dict[str, Column] = field(default_factory=dict)
    # For a column of times, the column that gives the unit in each row.
    units: dict[Column, Column] = field(default_factory=dict)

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

    def clear(self, column: Column, means_blank: Callable[[str], object], longest: int = 8) -> None:
        """Make blank the cells that only stand for "nothing"."""
        cells = self.cells[:, column.index]
        rows = np.flatnonzero(np.strings.str_len(cells) <= longest)
        texts = cells[rows].tolist()
        if nothing := {text for text in set(texts) if text and means_blank(text)}:
            cells[rows[[text in nothing for text in texts]]] = ""

    def rows_named(self, rows: Sequence[int] | NDArray[Any]) -> str:
        """As in "rows 2, 7"."""
        numbers = self.row_numbers[rows].tolist()
        if not self.columns[0].row:
            return rows_named(numbers)
        letters = some([column_letter(number - 1) for number in numbers]).replace("'", "")
        return f"column{'s' * (len(numbers) > 1)} {letters}"

    def row_name(self, row: int) -> str:
        """To begin a sentence."""
        name = self.rows_named([row])
        return name[0].upper() + name[1:]

    def without(self, rows: Sequence[int] | NDArray[Any]) -> dict[str, list[str]]:
        """The option that leaves these rows out."""
        numbers = self.row_numbers[rows].tolist()
        if self.columns[0].row:
            # By name, because a job may be named like another column's letter.
            pairs = zip(self.cells[rows, 0].tolist(), numbers, strict=True)
            return {"ignore_columns": [plain(name) or column_letter(n - 1) for name, n in pairs]}
        return {"ignore_rows": [f"{self.columns[0].prefix}{number}" for number in numbers]}

    def ignoring(self, row: int) -> str:
        """The flag that leaves a row out."""
        return typed(*self.without([row]).popitem())

    def place(self, row: int, column: Column) -> str:
        return f"{self.row_name(row)}, {column}"

    def refusal(self, row: int, column: Column, fault: str, /, **guess: Any) -> Refusal:
        """The error for a cell, where ``fault`` is words to follow its text."""
        return Refusal([self._fault(row, column, fault)], **guess)

    def _fault(self, row: int, column: Column, fault: str) -> Fault:
        message = cell_fault(self.place(row, column), self.cells[row, column.index], fault)
        return Fault((), message + self._whose(row, column))

    def _whose(self, row: int, faulty: Column) -> str:
        names = [
            f"{word} {quoted(text)}"
            for word, column in self.naming.items()
            if column != faulty and (text := plain(self.cells[row, column.index]))
        ]
        return f" The row is for {', '.join(names)}." if names else ""

    def _way_past(self, rows: Sequence[int] | NDArray[Any], column: Column) -> dict[str, Any]:
        """For cells that no flag can mend."""
        if 2 * len(rows) > np.count_nonzero(~self.blank(column)):
            return {"ignore_columns": [column.as_argument]}
        return self._without_few(rows)

    def _without_few(self, rows: Sequence[int] | NDArray[Any]) -> dict[str, Any]:
        return self.without(rows) if len(rows) <= min(_MOST_ROWS_TO_IGNORE, len(self) / 2) else {}

    def refuse_any(self, bad: NDArray[np.bool_], column: Column, fault: str) -> None:
        if (rows := np.flatnonzero(bad)).size:
            faults = [self._fault(row, column, fault) for row in rows[:MAX_FAULTS]]
            each = self.by_row(rows, lambda row: self._fault(row, column, fault).message)
            raise Refusal(faults, **self._way_past(rows, column)).of_rows(each)

    def by_row(
        self, rows: Sequence[int] | NDArray[Any], fault: Callable[[int], str]
    ) -> dict[int, str]:
        """For ``Refusal.rows``. A row of the routings is no one job's."""
        are_spared = len(rows) <= _MOST_ROWS_TO_SPARE and not self.columns[0].prefix
        return {int(row): fault(row) for row in rows} if are_spared else {}

    def refuse_blank(
        self, column: Column, advice: str, among: NDArray[np.bool_] | bool = True, **guess: Any
    ) -> None:
        """Refuse the column's blank cells in these rows, if it has any."""
        if not (rows := np.flatnonzero(self.blank(column) & among)).size:
            return
        messages = [
            f"{self.place(row, column)} is blank.{self._whose(row, column)}"
            for row in rows[:MAX_FAULTS]
        ]
        messages[0] += f" {advice} If the row is not an order, give {self.ignoring(rows[0])}."
        is_remark = (self.cells[rows[:MAX_FAULTS]] != "").sum(axis=1).max() == 1
        if is_remark or not guess:
            guess = self._without_few(rows)
        each = self.by_row(rows, lambda row: f"{self.place(row, column)} is blank. {advice}")
        raise Refusal([Fault((), message) for message in messages], **guess).of_rows(each)

    def parse(self, column: Column, read: Callable[[str], T], blank: T) -> list[T]:
        """Read each cell of a column; ``read`` raises ``BadCell``, and sees each text once."""
        texts = self.texts(column)
        values = dict.fromkeys(texts, blank)
        faults: dict[str, BadCell] = {}
        for text in filter(None, values):
            try:
                values[text] = read(text)
            except BadCell as fault:
                faults[text] = fault.with_traceback(None)
                if len(faults) == MAX_FAULTS:
                    break
        if faults:
            raise self._refusal_of(
                column, {r: faults[t] for r, t in enumerate(texts) if t in faults}
            )
        return [values[text] for text in texts]

    def _refusal_of(self, column: Column, bad: dict[int, BadCell]) -> Refusal:
        """Of the cells that one flag would settle, only the first is listed."""
        listed: dict[object, int] = {}
        guess: dict[str, Any] = {}
        for row, fault in bad.items():
            listed.setdefault(tuple(fault.guess) or row, row)
            guess = fault.guess | guess
        if hopeless := [row for row, fault in bad.items() if not fault.guess]:
            guess |= self._way_past(hopeless, column) if len(bad) < MAX_FAULTS else {}
        rows = islice(listed.values(), MAX_FAULTS)
        faults = [self._fault(row, column, str(bad[row])) for row in rows]
        each = self.by_row([*bad], lambda row: self._fault(row, column, str(bad[row])).message)
        return Refusal(faults, **guess).of_rows(each)

    def leave_out(self, rows: NDArray[np.bool_], why: str | None) -> None:
        """``why`` is for the note, which a caller may write itself."""
        if rows.any():
            if why:
                self.notes.append(f"Left out {self.rows_named(rows)}: {why}.")
            self.cells, self.row_numbers = self.cells[~rows], self.row_numbers[~rows]


def _stripped(cells: list[str]) -> list[str]:
    """To see that no cell is padded is much quicker than to strip each."""
    joined = "\0".join(["", *cells, ""])
    signs = ("\0 ", " \0", *PADDING.replace(" ", ""))
    return [cell.strip(PADDING) for cell in cells] if any(s in joined for s in signs) else cells


def load_cells(
    width: int, rows: Iterator[Row], watch: Callable[[Texts], None] = lambda batch: None
) -> tuple[Texts, NDArray[np.int64]]:
    """The cells and the numbers of the filled rows. ``watch`` may refuse a list that is too big."""
    batches: list[Texts] = []
    numbers: list[NDArray[np.int64]] = []
    while batch := list(islice(rows, _ROWS_AT_ONCE)):
        own, lines = zip(*batch, strict=True)
        if set(map(len, lines)) != {width}:
            width = max(width, *(len(trim(*row)) for row in batch if len(row[1]) > width), 0)
            lines = tuple(cells + [""] * (width - len(cells)) for cells in lines)
        flat = _stripped([*chain.from_iterable(lines)])
        cells = np.array(flat, dtype=StringDType()).reshape(-1, width)
        filled = (cells != "").any(axis=1) if "" in flat else np.ones(len(own), dtype=bool)
        batches.append(cells if filled.all() else cells[filled])
        numbers.append(np.array(own, dtype=np.int64)[filled])
        watch(batches[-1])
    whole = np.empty((sum(map(len, batches)), width), StringDType(), order="F")  # read by column
    if not len(whole):
        raise InputError(NO_ORDERS)
    end = len(whole)
    while batches:
        cells = batches.pop()
        whole[end - len(cells) : end, : cells.shape[1]] = cells
        end -= len(cells)
    return whole, np.concatenate(numbers)
