"""Reading on past a bad cell. Only a column that is mostly bad gets the table refused."""

import re
from collections.abc import Callable
from typing import TypeVar

import numpy as np

from dispatcher._reading.tables.cells import plain
from dispatcher._reading.tables.refusals import Refusal
from dispatcher._reading.tables.roles.contents import is_empty
from dispatcher._reading.tables.roles.plan import Plan
from dispatcher._reading.tables.table import Column, Table
from dispatcher._reading.words.roles import Role

T = TypeVar("T")

_MOST_TRIES = 50  # each finds up to 100 different faults
_BEYOND_A_SLIP = 3
_WAY_AROUND = re.compile(r", (or [a-z ]+ --ignore-[a-z -]+|though its column begins like one)\.")
_WAYS_AROUND = {"ignore_rows", "ignore_columns"}


def sparing_cells(
    table: Table, column: Column, read: Callable[[], T], faults: dict[int, str]
) -> T | None:
    """``read``, with each cell that it refuses made blank and noted. ``None`` if all are blank."""
    filled, refusals, texts = np.count_nonzero(~table.blank(column)), [], set()
    bad: dict[int, str] = {}
    while not is_empty(table, column):
        try:
            return read()
        except Refusal as refusal:
            refusals.append(refusal)
            rows, bad = [*refusal.rows], bad | refusal.rows
            # One slip may be repeated in every row of its job.
            texts |= set(table.cells[rows, column.index].tolist())
            is_mostly_bad = 2 * len(bad) > filled and len(texts) >= _least_to_refuse(refusals[0])
            if not rows or is_mostly_bad or len(refusals) == _MOST_TRIES:
                raise refusals[0 if rows else -1] from None
            faults |= _for_an_operator(refusal)
            table.cells[rows, column.index] = ""
    return None


def sparing_rows(
    table: Table, plan: Plan, read: Callable[[], T], lost: list[tuple[str | None, str]]
) -> T:
    """For a list with one row a job: ``read``, without the rows that it refuses."""
    rows, job, refusals = len(table), plan.roles.get(Role.JOB), []
    while True:
        try:
            return read()
        except Refusal as refusal:
            refusals.append(refusal)
            left = len(table) - len(refusal.rows)
            is_mostly_bad = 2 * left < rows and rows - left >= _least_to_refuse(refusals[0])
            if not (refusal.rows and left) or is_mostly_bad or len(refusals) == _MOST_TRIES:
                raise refusals[0 if refusal.rows else -1] from None
            for row, fault in _for_an_operator(refusal).items():
                lost.append((plain(table.cells[row, job.index]) or None if job else None, fault))
            table.leave_out(np.isin(np.arange(len(table)), [*refusal.rows]), None)


def _for_an_operator(refusal: Refusal) -> dict[int, str]:
    """The row is passed over already, and a screen at a machine has no use for such advice."""
    return {row: _WAY_AROUND.sub(".", fault) for row, fault in refusal.rows.items()}


def _least_to_refuse(refusal: Refusal) -> int:
    """Fewer are enough if a flag would settle them all."""
    return _BEYOND_A_SLIP - bool(refusal.guess.keys() - _WAYS_AROUND)
