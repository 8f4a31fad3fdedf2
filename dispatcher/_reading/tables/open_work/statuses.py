"""What a column of statuses, and one of holds, say of each row."""

from enum import Enum, auto
from math import nan

import numpy as np
from numpy.typing import NDArray

from dispatcher._reading.tables.building.work import Cells, Values
from dispatcher._reading.tables.cells import is_no_value, plain
from dispatcher._reading.tables.open_work.jobs import UNDATED
from dispatcher._reading.tables.refusals import some
from dispatcher._reading.tables.roles.contents import varies_within_jobs
from dispatcher._reading.tables.roles.log_columns import is_unfinished
from dispatcher._reading.tables.roles.plan import Plan
from dispatcher._reading.tables.roles.progress_columns import is_sure
from dispatcher._reading.tables.table import Column, Table
from dispatcher._reading.words.roles import Role
from dispatcher._reading.words.vocabulary import key, keys, mentions


class Status(Enum):
    NONE = auto()
    WAITING = auto()
    RUNNING = auto()
    HELD = auto()
    DONE = auto()
    CANCELLED = auto()


def _status(text: str) -> Status:
    if key(text) in keys("cancelled"):
        return Status.CANCELLED
    if key(text) in keys("progress.done"):
        return Status.DONE
    if mentions(text, "progress.held"):
        return Status.HELD
    if mentions(text, "progress.running") or key(text) in keys("started.names"):
        return Status.RUNNING
    is_waiting = is_unfinished(text) or mentions(text, "progress.waiting")
    return Status.WAITING if is_waiting else Status.NONE


def rows_with(table: Table, column: Column, *wanted: Status) -> NDArray[np.bool_]:
    texts = table.texts(column)
    found = {text for text in set(texts) if _status(text) in wanted}
    return np.array([text in found for text in texts], dtype=bool)


def leave_out_cancelled(table: Table, plan: Plan) -> None:
    for column in plan.statuses:
        table.leave_out(rows_with(table, column, Status.CANCELLED), "cancelled")
    for column in plan.statuses[-1:]:
        unknown = {
            plain(text) for text in set(table.filled(column)) if _status(text) is Status.NONE
        }
        if unknown := {text for text in unknown if not is_no_value(text)}:
            table.warnings.append(
                f"In {column}, the meaning of {some(sorted(unknown))} is not known, so it is "
                "passed over. Write waiting, in progress, on hold, done or cancelled, or give "
                f"{column.ignoring}."
            )


def apply_statuses(cells: Cells, started: Values, finished: Values, is_present: bool) -> None:
    """Mend the starts and finishes in place. A status tells of the present, and a date of any time.

    Until an operation has started or is done, an ERP keeps the plan where the true date will be.
    """
    table, plan = cells.table, cells.plan
    if not plan.statuses:
        return
    column, job = plan.statuses[-1], plan.roles.get(Role.JOB, table.columns[0])
    running, done = (rows_with(table, column, each) for each in (Status.RUNNING, Status.DONE))
    waiting = rows_with(table, column, Status.WAITING, Status.HELD)
    sure = {r for r in (Role.STARTED, Role.FINISHED) if r in plan.roles and is_sure(plan, r)}
    # One that is the same in all of a job's rows may be that of the whole order.
    outranks_dates = Role.FINISHED not in sure or varies_within_jobs(table, job, column)
    if outranks_dates:
        finished[running | waiting] = nan
    if outranks_dates and Role.STARTED not in sure:
        started[waiting] = nan
        started[running & (np.isnan(started) | ((started > 0) & is_present))] = UNDATED
    finished[done & (np.isnan(finished) | ((finished > 0) & is_present))] = UNDATED


def holds_in(table: Table, plan: Plan) -> list[str | None]:
    """For each row, why it is on hold. Any text but a no holds it, and a plain yes gives no why."""
    holds: list[str | None] = [None] * len(table)
    for column in plan.statuses:
        for row in np.flatnonzero(rows_with(table, column, Status.HELD)).tolist():
            holds[row] = plain(table.cells[row, column.index])
    for column in plan.columns(Role.ON_HOLD):
        for row, text in enumerate(table.texts(column)):
            if text and not is_no_value(text) and key(text) not in keys("no"):
                holds[row] = "" if key(text) in keys("yes") else plain(text)
    return holds
