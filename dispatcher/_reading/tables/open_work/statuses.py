"""What the columns of statuses, and that of holds, say of each row."""

from math import nan

import numpy as np
from numpy.typing import NDArray

from dispatcher._reading.tables.building.work import Values
from dispatcher._reading.tables.cells import plain
from dispatcher._reading.tables.open_work.jobs import UNDATED
from dispatcher._reading.tables.options import typed
from dispatcher._reading.tables.refusals import some
from dispatcher._reading.tables.roles.contents import varies_within_jobs
from dispatcher._reading.tables.roles.plan import Plan
from dispatcher._reading.tables.roles.progress_columns import is_sure
from dispatcher._reading.tables.table import Column, Table
from dispatcher._reading.tables.values.statuses import Status, Words, status_of
from dispatcher._reading.tables.values.ticks import ticks_in
from dispatcher._reading.words.roles import Role
from dispatcher._reading.words.vocabulary import mentions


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
            table.leave_out(self._rows(column, Status.CANCELLED), "cancelled")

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

    def mend(self, started: Values, finished: Values, is_present: bool) -> dict[int, str]:
        """Change the starts and finishes in place, and return the fault of each unknown status.

        A status tells of the present, and a date of any time. Until an operation has started or is
        done, an ERP keeps the plan where the true date will be.
        """
        table, plan = self._table, self._plan
        sure = {r for r in (Role.STARTED, Role.FINISHED) if r in plan.roles and is_sure(plan, r)}
        faults: dict[int, str] = {}
        for column in plan.statuses[-1:]:
            running = self._rows(column, Status.RUNNING)
            waiting = self._rows(column, Status.WAITING, Status.ON_HOLD, Status.BLOCKED)
            # One that is the same in all of a job's rows may be that of the whole order.
            if Role.FINISHED not in sure or varies_within_jobs(table, self._job, column):
                finished[running | waiting] = nan
                if Role.STARTED not in sure:
                    started[waiting] = nan
                    started[running & _lack(started, is_present)] = UNDATED
        for column in plan.statuses:
            finished[self._rows(column, Status.DONE) & _lack(finished, is_present)] = UNDATED
            faults |= self._unknown(column, has_dates=Role.FINISHED in sure)
        return faults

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

    def holds(self, present_rows: set[int]) -> list[str | None]:
        """For each row, why it is on hold. A plain yes gives no why.

        ``present_rows`` are the numbers of those that are the first unfinished one of their job.
        """
        table = self._table
        holds: list[str | None] = [None] * len(table)
        is_present = np.isin(table.row_numbers, [*present_rows])
        for column in self._plan.statuses:
            is_blocked = self._rows(column, Status.BLOCKED) & is_present
            for row in np.flatnonzero(self._rows(column, Status.ON_HOLD) | is_blocked).tolist():
                holds[row] = plain(table.cells[row, column.index])
        for column in self._plan.columns(Role.ON_HOLD):
            ticks = ticks_in(table, column)
            for row, text in enumerate(table.texts(column)):
                if ticks[text] is not False:
                    holds[row] = "" if ticks[text] else plain(text)
        return holds


def _lack(dates: Values, is_present: bool) -> NDArray[np.bool_]:
    lack: NDArray[np.bool_] = np.isnan(dates) | ((dates > 0) & is_present)
    return lack
