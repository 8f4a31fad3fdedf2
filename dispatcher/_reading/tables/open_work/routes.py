"""Each job's operations in route order: from a row for each, or from an order list."""

from collections.abc import Callable
from functools import partial
from itertools import pairwise
from math import nan

import numpy as np

from dispatcher._model.orders import Routes
from dispatcher._reading.tables.building.log import FAR_OFF, likelier_format
from dispatcher._reading.tables.building.long import for_one_piece, operation_column
from dispatcher._reading.tables.building.operations import Operations
from dispatcher._reading.tables.building.orders import read_work
from dispatcher._reading.tables.building.route_order import are_steps, check_names
from dispatcher._reading.tables.building.routings import joined
from dispatcher._reading.tables.building.spellings import check_spellings
from dispatcher._reading.tables.building.wide import unique_jobs
from dispatcher._reading.tables.building.work import Cells, Rows, Values, Work, are_per_piece
from dispatcher._reading.tables.cells import is_no_value, plain
from dispatcher._reading.tables.open_work.jobs import Operation
from dispatcher._reading.tables.open_work.sparing import T, sparing_cells
from dispatcher._reading.tables.refusals import in_file
from dispatcher._reading.tables.table import Column
from dispatcher._reading.tables.values.durations import UNIT_WORDS, no_duration
from dispatcher._reading.tables.values.labels_and_counts import (
    read_names_in_any_case,
    read_quantities,
    read_steps,
)
from dispatcher._reading.words.roles import Role


def of_an_order_list(cells: Cells, timing: Cells) -> Work:
    """With ``Routes`` as its times. ``timing`` is the routings, or else the list itself."""
    table, plan = cells.table, cells.plan
    are_pieces = are_per_piece(table, plan, timing.plan.times)
    with in_file(table.options.routings):
        work, _ = read_work(timing, are_pieces)
    if timing is not cells:
        work, _ = joined(unique_jobs(cells), table, plan.roles[Role.PRODUCT], work)
    quantities = None
    if any(are_pieces):
        table.refuse_blank(plan.roles[Role.QUANTITY], "Its times are for one piece.")
        quantities = read_quantities(cells.numbers, plan.roles[Role.QUANTITY])
    times = work.total(quantities)
    routes = times if isinstance(times, Routes) else Routes._of_line(work.stations, times)
    return Work(work.jobs, work.stations, routes)


def operations_of(
    routes: Routes, rows: list[int], started: Values, finished: Values
) -> list[list[Operation]]:
    """A row stands for a whole job, so its start and its finish are those of every step."""
    names = [routes._names[station] for station in routes._station.tolist()]
    parts = [*zip(names, routes._time.tolist(), routes._begins_step.cumsum().tolist(), strict=True)]
    spans = pairwise(routes._first.tolist())
    return [
        [Operation(*part, row, "", *ends) for part in parts[first:end]]
        for (first, end), row, *ends in zip(
            spans, rows, started.tolist(), finished.tolist(), strict=True
        )
    ]


class LongReader:
    """For a table with a row for each operation."""

    def __init__(
        self,
        cells: Cells,
        started: Values,
        finished: Values,
        faults: dict[int, str],
        habits: dict[str, str],
    ) -> None:
        """``started`` and ``finished`` are in seconds from now."""
        self._habits = habits
        self._cells, self._table, self._roles = cells, cells.table, cells.plan.roles
        self._started, self._finished, self._faults = started, finished, faults
        column = self._roles[Role.STATION]
        self._table.clear(column, is_no_value)
        read = partial(read_names_in_any_case, self._table, column)
        self._stations = self._spared(column, read) or [""] * len(self._table)
        self._require(column)
        self._grouped = Operations(
            self._table, cells.job_names(), self._stations, np.zeros(len(started))
        )

    def read(self) -> tuple[Work, list[list[Operation]]]:
        """The work says only which rows each job has."""
        table, grouped, durations = self._table, self._grouped, self._cells.durations
        times, (steps, names) = self._times(), self._steps()
        check_spellings(table, grouped.jobs, grouped.job_of, grouped.stations, grouped.station_of)
        rows = grouped.sorted_by(steps)
        ends = (durations.from_seconds(each).tolist() for each in (self._started, self._finished))
        faults = (self._faults.get(row, "") for row in range(len(table)))
        columns = self._stations, times.tolist(), steps.tolist(), table.row_numbers.tolist(), names
        operations = [*map(Operation, *columns, *ends, faults)]
        in_order, is_kept = rows.tolist(), self._is_kept(times)
        by_job = [
            [operations[row] for row in in_order[first:end] if is_kept[row]]
            for first, end in pairwise(grouped.first.tolist())
        ]
        return Work(grouped.jobs, (), times, None, grouped.job_of, rows, grouped.first), by_job

    def _spared(self, column: Column, read: Callable[[], T]) -> T | None:
        return sparing_cells(self._table, column, read, self._faults)

    def _require(self, column: Column, lacks: Values | None = None) -> None:
        """Note a fault for each row where the column is blank, or where ``lacks`` is NaN."""
        rows = self._table.blank(column) if lacks is None else np.isnan(lacks)
        for row in np.flatnonzero(rows & ~(self._finished <= 0)).tolist():
            self._faults.setdefault(row, f"{self._table.place(row, column)} is blank.")

    def _is_kept(self, times: Values) -> list[bool]:
        options = self._table.options
        is_blank = np.isnan(times) & ~np.isin(np.arange(len(times)), [*self._faults])
        is_skipped = (is_blank & (options.blank == "skip")) | (
            (times == 0) & (options.zero == "skip")
        )
        kept: list[bool] = (~is_skipped | (self._started <= 0)).tolist()
        return kept

    def _times(self) -> Values:
        table, plan, numbers, durations = self._cells
        column, job_of = self._roles[Role.TIME], self._grouped.job_of
        with np.errstate(invalid="ignore"):
            hours = (self._finished - self._started) / 3600
        if form := likelier_format(hours, table.texts(column)) or self._habits.get("durations"):
            self._habits["durations"] = form

        def durations_in(own: Column) -> Values:
            table.clear(own, is_no_value)
            read = partial(durations.read, numbers, own, if_dash=no_duration(""), usual_format=form)
            found = self._spared(own, read)
            return np.full(len(table), nan) if found is None else found

        times = durations_in(column)
        if table.options.blank != "skip":
            self._require(column)
        if any(are_per_piece(table, plan, [column])):
            times = self._for_the_order(times, job_of)
        for setup in plan.columns(Role.SETUP):
            table.notes.append("The setup time is added once to each operation.")
            times = times + np.nan_to_num(durations_in(setup))
        self._check_against(hours, durations.to_hours(times), column)
        return times

    def _for_the_order(self, times: Values, job_of: Rows) -> Values:
        """A job's quantity may stand in only one of its rows."""
        column, of_job = self._roles[Role.QUANTITY], np.full(len(self._grouped.jobs), nan)
        for base in self._cells.plan.columns(Role.BASE_QUANTITY):
            self._spared(base, lambda: for_one_piece(self._cells, times.copy(), job_of))
        whole = for_one_piece(self._cells, times, job_of)
        found = self._spared(column, partial(read_quantities, self._cells.numbers, column))
        quantities = np.full(len(times), nan) if found is None else found
        np.fmax.at(of_job, job_of, quantities)
        quantities = np.where(np.isnan(quantities), of_job[job_of], quantities)
        self._require(column, quantities)
        return times * quantities + (0 if whole is None else whole)

    def _check_against(self, true: Values, planned: Values, column: Column) -> None:
        """Both are in hours. True times span nights and pauses, so the shorter ones tell."""
        both = np.isfinite(true) & (true > 0) & (planned > 0)
        ratio = float(np.percentile(true[both] / planned[both], 30)) if both.sum() > 2 else 1
        if not 1 / FAR_OFF < ratio < FAR_OFF:
            unit = UNIT_WORDS[self._cells.durations.unit]
            self._table.warnings.append(
                f"Finished operations took about {ratio:.2g} times the planned time in {column}. "
                f"If it is not in {unit}, give --time-unit. If it is for one piece, give "
                "--times-per piece."
            )

    def _steps(self) -> tuple[Values, list[str]]:
        """Each row's place in its route, and the step as the table writes it."""
        table, grouped = self._table, self._grouped
        if column := self._roles.get(Role.STEP):
            steps = self._spared(column, partial(read_steps, self._cells.numbers, column))
            if steps is not None and are_steps(grouped, steps, column):
                self._require(column)
                if names := operation_column(self._cells.plan):
                    rows = grouped.sorted_by(steps)
                    check_names(grouped, rows, grouped.routes(rows, steps), column, names)
                # With no step, a finished row can only have come first.
                alone = np.where(self._finished <= 0, -1e16, 1e16) + 2 * np.arange(len(table))
                return np.where(np.isnan(steps), alone, steps), [*map(plain, table.texts(column))]
        if table.options.stations:
            return grouped.station_of.astype(float), [""] * len(table)
        table.notes.append("There are no steps, so a job follows its starts, and then its rows.")
        return self._by_rows(), [""] * len(table)

    def _by_rows(self) -> Values:
        """Rows with a start change places among themselves, as a log may be sorted in any way."""
        grouped, places = self._grouped, np.arange(len(self._table), dtype=float)
        begun = grouped.rows[np.isfinite(self._started[grouped.rows])]
        in_time = np.lexsort((self._finished[begun], self._started[begun], grouped.job_of[begun]))
        places[begun[in_time]] = begun
        return places
