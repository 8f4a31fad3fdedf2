"""What the columns of statuses, and that of holds, say of each row."""

from collections import Counter
from math import nan

import numpy as np
from numpy.typing import NDArray

from dispatcher._reading.tables.building.work import Values
from dispatcher._reading.tables.cells import plain
from dispatcher._reading.tables.open_work.jobs import UNDATED
from dispatcher._reading.tables.options import typed
from dispatcher._reading.tables.refusals import some
from dispatcher._reading.tables.roles.plan import Plan
from dispatcher._reading.tables.roles.progress_columns import is_sure
from dispatcher._reading.tables.table import Column, Table
from dispatcher._reading.tables.values.statuses import Status, Words, status_of
from dispatcher._reading.tables.values.ticks import ticks_in
from dispatcher._reading.words.roles import Role
from dispatcher._reading.words.vocabulary import mentions

_OF_A_JOB = (
    Role.RELEASE,
    Role.DUE,
    Role.PRIORITY,
    Role.FAMILY,
    Role.PRODUCT,
    Role.QUANTITY,
    Role.ON_HOLD,
)


class Statuses:
    def __init__(self, table: Table, plan: Plan, words: Words) -> None:
        self._table, self._plan, self._words = table, plan, words
        self._job = plan.roles.get(Role.JOB, table.columns[0])

    def _rows(self, column: Column, *wanted: Status) -> NDArray[np.bool_]:
        texts = self._table.texts(column)
        found = {text for text in set(texts) if status_of(text, self._words) in wanted}
        return np.array([text in found for text in texts], dtype=bool)

    def leave_out_cancelled(self) -> None:
        """An order's status may stand in only one of its rows."""
        table = self._table
        for column in self._plan.statuses:
            if self._plan.is_long:
                self._spread(column)
            is_cancelled = self._rows(column, Status.CANCELLED)
            if self._plan.is_long and is_cancelled.any():
                self._hand_down(is_cancelled)
            table.leave_out(is_cancelled, "cancelled")

    def _hand_down(self, is_cancelled: NDArray[np.bool_]) -> None:
        """A value for the whole job may stand in the very row that is cancelled."""
        table, jobs = self._table, self._table.texts(self._job)
        for column in (*self._plan.columns(*_OF_A_JOB), *self._plan.holds):
            rows = [*zip(jobs, table.texts(column), is_cancelled.tolist(), strict=True)]
            kept = {job for job, text, is_gone in rows if text and not is_gone}
            lost = {job: text for job, text, _ in rows if text and job not in kept}
            table.cells[:, column.index] = [text or lost.get(job, "") for job, text, _ in rows]

    def _spread(self, column: Column) -> None:
        table, is_of_orders = self._table, mentions(column.heading, "job.hints")
        jobs, texts = table.texts(self._job), table.texts(column)
        own: dict[str, set[str]] = {}
        for job, text in zip(jobs, texts, strict=True):
            own.setdefault(job, set()).update([text] if text else ())
        for row in np.flatnonzero(table.blank(column)).tolist():
            said = next(iter(own[jobs[row]])) if len(own[jobs[row]]) == 1 else ""
            if is_of_orders:
                table.cells[row, column.index] = said
            elif status_of(said, self._words) is Status.CANCELLED:
                table.cells[row, column.index] = f"on hold, since another of its rows says {said}"

    def mend(self, started: Values, finished: Values, is_live: bool) -> dict[int, str]:
        """Change the starts and finishes in place, and return the fault of each unknown status.

        A status tells of the present, and a date of any time. Until an operation has started or is
        done, an ERP keeps the plan where the true date will be. ``is_live`` is for now itself.
        """
        plan = self._plan
        sure = {r for r in (Role.STARTED, Role.FINISHED) if r in plan.roles and is_sure(plan, r)}
        faults: dict[int, str] = {}
        for column in plan.statuses[-1:]:
            running = self._rows(column, Status.RUNNING)
            waiting = self._rows(column, Status.WAITING, Status.ON_HOLD, Status.BLOCKED)
            # One that is the same in all of a job's rows may be that of the whole order.
            counts = self._is_of_its_row(column) | (Role.FINISHED not in sure)
            finished[running & counts if Role.FINISHED in sure else running | waiting] = nan
            if Role.STARTED not in sure:
                started[waiting & counts] = nan
                started[running & counts & _lack(started, is_live)] = UNDATED
        for column in plan.statuses:
            finished[self._rows(column, Status.DONE) & _lack(finished, is_live)] = UNDATED
            faults |= self._unknown(column, has_dates=Role.FINISHED in sure)
        return faults

    def _is_of_its_row(self, column: Column) -> NDArray[np.bool_]:
        """Whether each row's job has no other row, or one with another status."""
        jobs = self._table.texts(self._job)
        rows, kinds = (
            Counter(jobs),
            Counter(job for job, _ in {*zip(jobs, self._table.texts(column), strict=True)}),
        )
        return np.array([rows[job] == 1 or kinds[job] > 1 for job in jobs], dtype=bool)

    def _unknown(self, column: Column, has_dates: bool) -> dict[int, str]:
        """Such a word may mean done or cancelled. Beside dates, a column of only such is unused."""
        table, is_unknown = self._table, self._rows(column, Status.UNKNOWN)
        if not is_unknown.any():
            return {}
        words = sorted({plain(text) for text in table.cells[is_unknown, column.index].tolist()})
        table.warnings.append(
            f"The meaning of {some(words)} in {column} is not known. Give it, as in "
            f"{typed('status', f'done={words[0]}')}, or give {column.ignoring}."
        )
        if has_dates and (is_unknown | table.blank(column)).all():
            return {}
        rows = np.flatnonzero(is_unknown).tolist()
        return {row: str(table.refusal(row, column, "is not a known status.")) for row in rows}

    def holds(self, current_rows: set[int]) -> list[str | None]:
        """For each row, why it is on hold. A plain yes gives no why.

        ``current_rows`` are the numbers of those that are the first unfinished one of their job.
        """
        table = self._table
        holds: list[str | None] = [None] * len(table)
        is_current = np.isin(table.row_numbers, [*current_rows])
        for column in self._plan.statuses:
            is_blocked = self._rows(column, Status.BLOCKED) & is_current
            for row in np.flatnonzero(self._rows(column, Status.ON_HOLD) | is_blocked).tolist():
                holds[row] = plain(table.cells[row, column.index])
        for column in (*self._plan.columns(Role.ON_HOLD), *self._plan.holds):
            ticks = ticks_in(table, column)
            for row, text in enumerate(table.texts(column)):
                if ticks[text] is not False:
                    holds[row] = "" if ticks[text] else plain(text)
        return holds


def _lack(dates: Values, is_live: bool) -> NDArray[np.bool_]:
    lack: NDArray[np.bool_] = np.isnan(dates) | ((dates > 0) & is_live)
    return lack
