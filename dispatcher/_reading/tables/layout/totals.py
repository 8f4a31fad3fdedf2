"""Rows and columns that sum up the orders, or repeat the header, and are no orders."""

import re

import numpy as np
from numpy.typing import NDArray

from dispatcher._errors import InputError
from dispatcher._reading.tables.column_roles import Role, is_total
from dispatcher._reading.tables.layout.column_plan import ColumnPlan
from dispatcher._reading.tables.table import NO_ORDERS, Column, Table

# With fewer numbers than this, one may be the sum of the others by chance.
_BEYOND_CHANCE = 10


def leave_out_summaries(table: Table, plan: ColumnPlan) -> None:
    """Leave out, with a note, repeats of the header and rows labelled as totals."""
    repeats = np.ones(len(table), dtype=bool)
    for column in table.columns:
        if repeats.any():
            repeats &= table.cells[:, column.index] == column.heading
    table.leave_out(repeats, "the column names again")
    job = plan.roles.get(Role.JOB, table.columns[0])
    totals = _labelled(table.texts(job))
    if plan.is_long:
        totals |= _labelled(table.texts(plan.roles[Role.STATION]))
    for row in np.flatnonzero(table.blank(job)):
        totals[row] |= any(map(is_total, filter(None, table.cells[row].tolist())))
    table.leave_out(totals, "labelled as a total or an average")
    if not len(table):
        raise InputError(NO_ORDERS)


def _labelled(labels: list[str]) -> NDArray[np.bool_]:
    # Most job names hold a digit, which is far quicker to see than a word's meaning.
    has_digit = re.compile(r"\d").search
    return np.array([not has_digit(label) and is_total(label) for label in labels], dtype=bool)


def check_unlabelled(table: Table, stations: list[Column], times: NDArray[np.float64]) -> None:
    """Refuse or note a last row or column that is the sum of the others, whatever it is called."""
    given = np.count_nonzero(~np.isnan(times[:-1]))
    if np.isnan(times).any():
        times = np.nan_to_num(times)
    if _ends_in_sum(times):
        row = table.row_numbers[-1]
        _refuse_or_note(
            table,
            int(given),
            f"Row {row} is the sum of the rows above it. If it is a total, give "
            f"--ignore-rows {row}; if it is a job, move it up.",
        )
    if not table.options.stations and _ends_in_sum(times.T):
        _refuse_or_note(
            table,
            # Whole columns of equal made-up times, such as 1, 1 and 2, prove little.
            np.unique(times[:, -1]).size,
            f"The last station, {stations[-1]}, is the sum of the others. If it is a total, give "
            f"--ignore-columns {stations[-1].as_argument}; if not, give --stations.",
        )


def _ends_in_sum(times: NDArray[np.float64]) -> bool:
    if len(times) < 3 or not times[-1].any():
        return False
    return bool(np.allclose(times[:-1].sum(axis=0), times[-1], rtol=1e-3, atol=0))


def _refuse_or_note(table: Table, evidence: int, message: str) -> None:
    if evidence >= _BEYOND_CHANCE:
        raise InputError(message)
    table.notes.append(message)
