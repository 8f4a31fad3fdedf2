"""The long layout: one row for each job at each station."""

import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from dispatcher._errors import InputError
from dispatcher._reading.tables.column_roles import Role, is_known_as_other, is_setup, meaning
from dispatcher._reading.tables.options import list_items
from dispatcher._reading.tables.refusals import not_among, quoted, some
from dispatcher._reading.tables.table import Column, Table
from dispatcher._reading.tables.values.labels_and_counts import numbered

_STEP = re.compile(r"[0-9]{1,15}([.,][0-9]+)?")


def keep_listed_stations(table: Table, column: Column) -> None:
    """Leave out the rows of stations that the ``stations`` option does not name."""
    wanted = list_items(table.options.stations)
    if wanted:
        texts = table.texts(column)
        known = {text.casefold(): text for text in texts}
        for name in wanted:
            if name.casefold() not in known:
                raise InputError(f"--stations: {not_among(name, [*known.values()], 'station')}")
        kept = {"", *map(str.casefold, wanted)}
        others = np.array([text.casefold() not in kept for text in texts])
        table.leave_out(others, "not among --stations")


class Grid:
    """Which row of the table holds each job at each station.

    ``steps`` are the rows' places in their jobs' routes. Without them, file order counts.
    """

    def __init__(
        self,
        table: Table,
        jobs: Sequence[str],
        stations: Sequence[str],
        steps: NDArray[np.float64] | None,
    ) -> None:
        self._table = table
        self.jobs, job_of = numbered(jobs)
        self.stations, station_of = numbered(stations)
        self.rows = self._place_rows(job_of * len(self.stations) + station_of)
        order = self._line_order(self.rows if steps is None else steps[self.rows])
        self.stations = [self.stations[place] for place in order]
        self.rows = self.rows[:, order]
        by_steps = steps is not None and (np.diff(steps[self.rows]) > 0).all()
        self._order_is_assumed = not (by_steps or table.options.stations)

    def check_line_order(self, left_out: Sequence[Column]) -> None:
        """Where only the order of the rows gave the route, see that no column gives another."""
        if not self._order_is_assumed:
            return
        for column in left_out:
            route = self._route_by(column)
            if route is None or route == self.stations:
                continue
            doubt = (
                f"Going by the rows, the line order is {some(self.stations)}, but going by the "
                f"numbers in {column} it is {some(route)}. Give the order with --stations, or "
                "head that column step."
            )
            # A cost or a weight may well differ by station, so that is no reason to stop.
            if is_known_as_other(column.heading):
                self._table.notes.append(doubt)
            else:
                raise InputError(
                    f"{doubt} If the rows are right, give --ignore-columns {column.as_argument}."
                )

    def _route_by(self, column: Column) -> list[str] | None:
        """The stations in the order of a column's numbers, if that is one order for all jobs."""
        is_time = meaning(column.heading)[0] in (Role.TIME, Role.TOTAL) or is_setup(column.heading)
        if is_time or column.unit:
            return None
        texts = self._table.texts(column)
        if not all(_STEP.fullmatch(text) for text in texts if text):
            return None
        steps = np.array([float(text.replace(",", ".") or "nan") for text in texts])[self.rows]
        steps = steps[~np.isnan(steps).any(axis=1)]
        if not len(steps):
            return None
        route = np.argsort(steps[0])
        agree = (np.diff(steps[:, route]) > 0).all()
        return [self.stations[place] for place in route] if agree else None

    def per_job(self, values: NDArray[np.float64], column: Column) -> NDArray[np.float64]:
        """One value a job, from a column that repeats it or gives it once. NaN is blank."""
        grid = values[self.rows]
        lowest: NDArray[np.float64] = np.fmin.reduce(grid, axis=1)
        differs = grid > lowest[:, None]
        if differs.any():
            job, station = np.argwhere(differs)[0]
            other = self._table.row_numbers[self.rows[job, np.nanargmin(grid[job])]]
            raise self._table.refusal(
                self.rows[job, station],
                column,
                f"differs from row {other}, but job {quoted(self.jobs[job])} can have only one. "
                "Make them agree, or give --ignore-columns.",
            )
        return lowest

    def _place_rows(self, slots: NDArray[np.intp]) -> NDArray[np.intp]:
        """The grid, from each row's place in it, counted job by job. Refuses repeats and gaps."""
        width = len(self.stations)
        rows = np.argsort(slots, kind="stable")
        slots = slots[rows]
        repeats = np.diff(slots) == 0
        if repeats.any():
            place = int(repeats.argmax())
            job, station = divmod(int(slots[place]), width)
            first, second = self._table.row_numbers[rows[place : place + 2]]
            raise InputError(
                f"Rows {first} and {second} both give job {quoted(self.jobs[job])} a time on "
                f"station {quoted(self.stations[station])}. A job visits each station once."
            )
        if len(slots) < len(self.jobs) * width:
            job, station = divmod(int(np.count_nonzero(slots == np.arange(len(slots)))), width)
            visited = [self.stations[slot % width] for slot in slots[slots // width == job]]
            raise InputError(
                f"Job {quoted(self.jobs[job])} has no row for station "
                f"{quoted(self.stations[station])}, only for {some(visited)}. Mend a misspelt "
                "name, or add the row, with a time of 0 if the job needs no work there."
            )
        return rows.reshape(len(self.jobs), -1)

    def _line_order(self, steps: NDArray[np.intp] | NDArray[np.float64]) -> list[int]:
        if wanted := list_items(self._table.options.stations):
            names = [name.casefold() for name in self.stations]
            return [names.index(name.casefold()) for name in wanted]
        routes = np.argsort(steps, axis=1, kind="stable")
        strays = (routes != routes[0]).any(axis=1)
        if strays.any():
            job = int(strays.argmax())
            first, other = (some([self.stations[s] for s in routes[j]]) for j in (0, job))
            raise InputError(
                f"Job {quoted(self.jobs[0])} visits {first}, but job {quoted(self.jobs[job])} "
                f"visits {other}. On a flow line all take one route: give it with --stations."
            )
        return [int(station) for station in routes[0]]
