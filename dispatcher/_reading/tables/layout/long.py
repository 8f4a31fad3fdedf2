"""The long layout: one row for each operation, so that a job's rows are its route."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from dispatcher._errors import InputError
from dispatcher._model.orders import Routes, check_size
from dispatcher._reading.tables.cells import plain
from dispatcher._reading.tables.options import list_items
from dispatcher._reading.tables.refusals import not_among, quoted
from dispatcher._reading.tables.table import Column, Table
from dispatcher._reading.tables.values.labels_and_counts import folded, numbered

Rows = NDArray[np.intp]
Values = NDArray[np.float64]


def keep_listed_stations(table: Table, column: Column) -> None:
    """Leave out the rows of stations that the ``stations`` option does not name."""
    wanted = list_items(table.options.stations)
    if wanted:
        texts = table.texts(column)
        known = {folded(text): text for text in texts}
        kept = {""}
        for name in wanted:
            if folded(name) not in known:
                raise InputError(f"--stations: {not_among(name, [*known.values()], 'station')}")
            if folded(name) in kept:
                raise InputError(f"--stations names {quoted(name)} twice. Name each one once.")
            kept.add(folded(name))
        others = np.array([folded(text) not in kept for text in texts])
        table.leave_out(others, "not among --stations")


class Operations:
    """The job, station and time in each row of a table. A time of NaN is a skipped station.

    Attributes:
        rows: The rows that have a time, job by job, and within a job as the file has them.
        first: Where each job begins in ``rows``, and last their number.
        same_job: For each of ``rows`` but the first, whether the one before it has the same job.
    """

    def __init__(
        self, table: Table, jobs: Sequence[str], stations: Sequence[str], times: Values
    ) -> None:
        self.table, self.times = table, times
        self.jobs, self.job_of = numbered(jobs)
        self.stations, self.station_of = numbered(stations)
        if listed := [folded(name) for name in list_items(table.options.stations)]:
            places = np.array([listed.index(folded(name)) for name in self.stations])
            self.stations = [self.stations[place] for place in places.argsort()]
            self.station_of = places[self.station_of]
        check_size(len(self.jobs), len(self.stations))
        timed = np.flatnonzero(~np.isnan(times))
        self.rows = timed[self.job_of[timed].argsort(kind="stable")]
        self.first = self.job_of[self.rows].searchsorted(np.arange(len(self.jobs) + 1))
        self.same_job: NDArray[np.bool_] = np.diff(self.job_of[self.rows]) == 0
        if (is_empty := np.diff(self.first) == 0).any():
            row = int((self.job_of == is_empty.argmax()).argmax())
            raise empty_route(table, row, jobs[row])

    def sorted_by(self, values: Values | Rows) -> Rows:
        """``rows``, with each job's in the order of a value that every row of the table has."""
        return self.rows[np.lexsort((values[self.rows], self.job_of[self.rows]))]

    def ties(self, rows: Rows, values: Values | Rows) -> NDArray[np.bool_]:
        """For each of the rows but the first, whether the one before has its job and value."""
        ties: NDArray[np.bool_] = self.same_job & (np.diff(values[rows]) == 0)
        return ties

    def line(self, rows: Rows, jobs: NDArray[np.bool_] | slice = slice(None)) -> list[str] | None:
        """The stations, if in this order of rows the jobs visit each of them once, and alike."""
        if (np.diff(self.first) != len(self.stations)).any():
            return None
        visits = self.station_of[rows].reshape(len(self.jobs), -1)[jobs]
        is_line = (visits == visits[0]).all() and len(set(visits[0])) == len(self.stations)
        return [self.stations[place] for place in visits[0]] if is_line else None

    def visits(self, rows: Rows, job: int) -> list[str]:
        own = rows[self.first[job] : self.first[job + 1]]
        return [self.stations[place] for place in self.station_of[own]]

    def routes(self, rows: Rows, steps: Values | None = None) -> Routes:
        """From the rows in route order. Rows of one job with the same step are alternatives."""
        begins_step = np.ones(len(rows), dtype=bool)
        if steps is not None:
            begins_step[1:] = ~self.ties(rows, steps)
        names, stations = self.stations, self.station_of[rows]
        if begins_step.all() and (line := self.line(rows)):
            names, stations = line, np.array([line.index(name) for name in names])[stations]
        return Routes(tuple(names), self.first, stations, self.times[rows], begins_step)

    def both(self, one: int, other: int) -> str:
        """The start of a message about two rows of one job."""
        first, second = sorted(self.table.row_numbers[[one, other]])
        return f"Rows {first} and {second} both give job {quoted(self.jobs[self.job_of[one]])}"

    def station_in(self, row: int) -> str:
        return f"station {quoted(self.stations[self.station_of[row]])}"

    def text(self, row: int, column: Column) -> str:
        return plain(self.table.cells[row, column.index])

    def per_job(self, values: Values, column: Column) -> Values:
        """One value a job, from a column that repeats it or gives it once. NaN is blank."""
        lowest = np.full(len(self.jobs), np.nan)
        np.fmin.at(lowest, self.job_of, values)
        differs = values > lowest[self.job_of]
        if differs.any():
            row = int(differs.argmax())
            job = self.job_of[row]
            other = ((self.job_of == job) & (values == lowest[job])).argmax()
            raise self.table.refusal(
                row,
                column,
                f"differs from row {self.table.row_numbers[other]}, but a job can have only one. "
                "Make them agree, or give --ignore-columns.",
            )
        return lowest


def empty_route(table: Table, row: int, job: str) -> InputError:
    number = table.row_numbers[row]
    return InputError(
        f"Row {number}: job {quoted(job)} has no time at any station, so its route is empty. "
        f"Give it a time, or leave it out with --ignore-rows {number}."
    )
