"""From rows of text to ``Orders``: settle the layout, then read each column's values."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import chain
from math import isnan

import numpy as np
from numpy.typing import NDArray

from dispatcher._errors import InputError
from dispatcher._model.orders import Orders, Routes, check_size
from dispatcher._reading.tables.cells import RowSource, is_numeric, without_ignored
from dispatcher._reading.tables.column_roles import Role
from dispatcher._reading.tables.layout.column_plan import ColumnPlan, finish_plan, plan_by_headings
from dispatcher._reading.tables.layout.header import read_header
from dispatcher._reading.tables.layout.long import Operations, empty_route, keep_listed_stations
from dispatcher._reading.tables.layout.route_doubts import check_spellings
from dispatcher._reading.tables.layout.route_order import (
    are_steps,
    by_listed_stations,
    by_rows,
    by_steps,
)
from dispatcher._reading.tables.layout.totals import check_unlabelled, leave_out_summaries
from dispatcher._reading.tables.options import ReadOptions
from dispatcher._reading.tables.refusals import Refusals, quoted, some
from dispatcher._reading.tables.table import Column, Table, Texts, load_table
from dispatcher._reading.tables.values.durations import Durations
from dispatcher._reading.tables.values.labels_and_counts import (
    numbered,
    read_names,
    read_names_in_any_case,
    read_priorities,
    read_quantities,
    refuse_repeats,
)
from dispatcher._reading.tables.values.numbers import Numbers
from dispatcher._reading.tables.values.release_and_due import read_release_and_due
from dispatcher._text import counted

Values = NDArray[np.float64]
# Routes, or a line's times with one row a job, which take a third of the memory.
Work = Routes | Values

# The early size check cannot yet tell orders from titles and totals. ``Orders`` has the last word.
_SPARE_ROWS = 1000
_NO_TIME = "If the job skips this station, give --blank skip."


def assemble(source: RowSource, options: ReadOptions, notes: list[str]) -> Orders:
    rows = without_ignored(source.rows, options, notes)
    columns, first_rows = read_header(rows, options, notes)
    # Cells to the right of the last heading make columns too, which options may name.
    widest = max((len(cells) for _, cells in first_rows), default=0)
    columns += map(Column, range(len(columns), widest))
    plan = plan_by_headings(columns, options)
    if not options.ignore_rows and not plan.is_long:
        check_size(source.least_rows - _SPARE_ROWS, 0)
    table = load_table(columns, chain(first_rows, rows), _size_watch(plan), options, notes)
    plan.undecided += table.columns[len(columns) :]
    leave_out_summaries(table, plan)
    if plan.is_long:
        keep_listed_stations(table, plan.roles[Role.STATION])
    finish_plan(plan, table)
    return _ColumnReader(table, plan, source.delimiter).orders()


def _size_watch(plan: ColumnPlan) -> Callable[[Texts], None]:
    """A check for each batch of rows, which refuses a list past the limits before its end."""
    rows = 0
    jobs: set[str] = set()
    stations: set[str] = set()

    def wide(batch: Texts) -> None:
        nonlocal rows
        if len(batch) and not rows and not plan.stations:
            # Less one, which may yet turn out to name the jobs.
            check_size(0, sum(is_numeric(batch[0, column.index]) for column in plan.undecided) - 1)
        rows += len(batch)
        check_size(rows - _SPARE_ROWS, 0)

    def long(batch: Texts) -> None:
        nonlocal rows
        rows += len(batch)
        if Role.JOB in plan.roles:
            jobs.update(batch[:, plan.roles[Role.JOB].index].tolist())
        stations.update(batch[:, plan.roles[Role.STATION].index].tolist())
        # A line has no limit on its operations, and has at most one for each job and station.
        operations = rows - _SPARE_ROWS if rows - _SPARE_ROWS > len(jobs) * len(stations) else 0
        check_size(len(jobs) - _SPARE_ROWS, len(stations) - _SPARE_ROWS, operations)

    return long if plan.is_long else wide


def _multiplied(work: Work, quantities: Values) -> Work:
    if isinstance(work, Routes):
        return replace(work, _time=work._time * quantities.repeat(np.diff(work._first)))
    return work * quantities[:, None]


class _ColumnReader:
    """Reads each column of a table as its plan says."""

    def __init__(self, table: Table, plan: ColumnPlan, delimiter: str | None) -> None:
        self.table, self.plan, self.roles = table, plan, plan.roles
        timed = plan.stations + self._columns(Role.TIME, Role.RELEASE, Role.DUE)
        self.numbers = Numbers(table, timed + self._columns(Role.QUANTITY), delimiter)
        self.durations = Durations(table, self.numbers, timed)
        # One name a row, until the long layout makes it one a job.
        self.jobs = self._job_names()
        self.operations: Operations | None = None
        self.has_steps = False

    def orders(self) -> Orders:
        table, notes, refusals = self.table, self.table.notes, Refusals()
        dated = self.roles.get(Role.RELEASE), self.roles.get(Role.DUE)
        if not self.plan.is_long:
            check_size(len(table), len(self.plan.stations))
        with refusals.noting():
            stations, work = self._long() if self.plan.is_long else self._wide()
        with refusals.noting():
            releases, dues, origin, as_dates, has_times_of_day = read_release_and_due(
                table, *dated, self.numbers, self.durations
            )
        with refusals.noting():
            time_unit = self.durations.finish()
        with refusals.noting():
            quantities = self._quantities()
        with refusals.noting():
            priorities = self._priorities()
        refusals.raise_any()

        if (quantities := self._per_job(Role.QUANTITY, quantities, None)) is not None:
            work = _multiplied(work, quantities)
        releases = self._per_job(Role.RELEASE, releases, "is released at time 0")
        dues = self._per_job(Role.DUE, dues, "is never late")
        priorities = self._per_job(Role.PRIORITY, priorities, "has priority 0")
        families = self._families()
        if self.numbers.saw_decimal_comma:
            notes.append("Commas in numbers are decimal marks: 12,5 is 12.5.")
        if self.numbers.saw_thousands:
            notes.append("Some numbers have marks between their thousands.")
        times, routes = (None, work) if isinstance(work, Routes) else (work, None)
        way = "in line order" if routes is None else "each order on its own route"
        notes.append(
            f"Read {counted(len(self.jobs), 'order')} on {counted(len(stations), 'station')}, "
            f"{way}: {some(stations, most=20)}."
        )
        orders = Orders(
            self.jobs,
            stations,
            times,
            routes=routes,
            release=None if releases is None else np.nan_to_num(releases),
            due=dues,
            priority=None if priorities is None else np.nan_to_num(priorities),
            family=families,
            time_unit=time_unit,
            origin=origin,
            notes=notes,
            warnings=table.warnings,
        )
        orders = orders._with_dates(as_dates, has_times_of_day)
        return orders._with_order(is_own=self.has_steps or (self.plan.is_long and times is None))

    def _columns(self, *roles: Role) -> list[Column]:
        return [self.roles[role] for role in roles if role in self.roles]

    def _job_names(self) -> list[str]:
        if Role.JOB not in self.roles:
            return [str(number) for number in range(1, len(self.table) + 1)]
        self.table.refuse_blank(self.roles[Role.JOB], "Each row needs its job's name.")
        return read_names(self.table, self.roles[Role.JOB])

    def _wide(self) -> tuple[Sequence[str], Work]:
        columns = self.plan.stations
        names, times = tuple(column.name for column in columns), self._times(columns)
        refuse_repeats(self.table, self.jobs)
        check_unlabelled(self.table, columns, times)
        is_visited = ~np.isnan(times)
        if is_visited.all():
            return names, times
        lengths = is_visited.sum(axis=1)
        if not lengths.all():
            raise empty_route(self.table, int(lengths.argmin()), self.jobs[lengths.argmin()])
        first, stations = np.append(0, lengths.cumsum()), is_visited.nonzero()[1]
        begins_step = np.ones(len(stations), dtype=bool)
        return names, Routes(names, first, stations, times[is_visited], begins_step)

    def _long(self) -> tuple[Sequence[str], Work]:
        table, station, step = self.table, self.roles[Role.STATION], self.roles.get(Role.STEP)
        table.naming = {r.value: self.roles[r] for r in (Role.JOB, Role.STEP) if r in self.roles}
        table.refuse_blank(station, "Each row needs its station's name.")
        times = self._times([self.roles[Role.TIME]])[:, 0]
        operations = Operations(table, self.jobs, read_names_in_any_case(table, station), times)
        self.operations, self.jobs = operations, operations.jobs
        if step:
            table.refuse_blank(step, "Each row needs its step.", among=~np.isnan(times))
            steps = self.numbers.read_unitless(step)
            self.has_steps = are_steps(operations, steps, step)
        if step and self.has_steps:
            routes = by_steps(operations, steps, step)
        elif table.options.stations:
            routes = by_listed_stations(operations)
        else:
            routes = by_rows(operations, self.plan.passed_over)
        table.notes.append("Each row is one job at one station.")
        if (line := routes._as_line()) is not None:
            return routes._names, line
        check_spellings(operations)
        return routes._names, routes

    def _times(self, columns: list[Column]) -> Values:
        """NaN is a skipped station."""
        times, refusals = np.empty((len(self.table), len(columns))), Refusals()
        for place, column in enumerate(columns):
            with refusals.noting():
                if self.table.options.blank == "skip":
                    self.table.clear_dashes(column)
                else:
                    self.table.refuse_blank(column, _NO_TIME)
            with refusals.noting():
                times[:, place] = self.durations.read(column, if_dash=_NO_TIME)
        refusals.raise_any()
        if skipped := int(np.isnan(times).sum()):
            self.table.notes.append(
                f"A job skips a station where its time is blank ({counted(skipped, 'cell')})."
            )
        return times

    def _per_job(self, role: Role, values: Values | None, if_blank: str | None) -> Values | None:
        """One value a job from one a row. A job with none gets a note, or else is refused."""
        if values is None:
            return None
        if self.operations:
            values = self.operations.per_job(values, self.roles[role])
        if blank := [self.jobs[job] for job in np.flatnonzero(np.isnan(values))]:
            if if_blank is None:
                raise InputError(f"Job {quoted(blank[0])} has nothing in {self.roles[role]}.")
            self.table.notes.append(f"A job with no {role.value} {if_blank}: {some(blank)}.")
        return values

    def _quantities(self) -> Values | None:
        column = self.roles.get(Role.QUANTITY)
        if column is None and self.table.options.times_per == "piece":
            raise InputError("--times-per piece needs a column headed quantity.")
        return read_quantities(self.table, column, self.numbers) if column else None

    def _priorities(self) -> Values | None:
        column = self.roles.get(Role.PRIORITY)
        return read_priorities(self.table, column, self.numbers) if column else None

    def _families(self) -> list[str | None] | None:
        if not (column := self.roles.get(Role.FAMILY)):
            return None
        names, codes = numbered(read_names_in_any_case(self.table, column))
        values = np.where(self.table.blank(column), np.nan, codes)
        if self.operations:
            values = self.operations.per_job(values, column)
        return [None if isnan(code) else names[int(code)] for code in values.tolist()]
