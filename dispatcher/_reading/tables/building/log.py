"""A log: rows that say when a job was at a station. Every flaw is settled, and counted."""

import re
from collections.abc import Iterable
from dataclasses import replace
from datetime import timedelta
from itertools import islice
from math import isfinite

import numpy as np
from numpy.typing import NDArray

from dispatcher._errors import InputError
from dispatcher._model.order_log import Flaw, OrderLog, reach_before
from dispatcher._model.orders import Routes, check_size
from dispatcher._model.units import SECONDS_IN
from dispatcher._reading.tables.building.long import for_one_piece, operation_column
from dispatcher._reading.tables.building.spellings import check_spellings
from dispatcher._reading.tables.building.work import Cells, Rows, Values, Work
from dispatcher._reading.tables.cells import is_no_value
from dispatcher._reading.tables.options import typed
from dispatcher._reading.tables.roles.contents import holds_dates
from dispatcher._reading.tables.roles.log_columns import is_unfinished, status_of_plans
from dispatcher._reading.tables.table import Column, Table
from dispatcher._reading.tables.values.durations import is_duration, no_duration
from dispatcher._reading.tables.values.labels_and_counts import (
    numbered,
    read_names_in_any_case,
    read_quantities,
)
from dispatcher._reading.tables.values.moments import Moments, read_moments
from dispatcher._reading.words.roles import Role
from dispatcher._text import counted

Mask = NDArray[np.bool_]

_LEFT_OUT = "left out"
_FLAWS = {
    "unnamed": ("no job or no station", _LEFT_OUT),
    "not_started": ("not started", _LEFT_OUT),
    "still_open": ("started, but still open", _LEFT_OUT),
    "no_start": ("finished, but with no start", _LEFT_OUT),
    "negative_span": ("finished before it started", _LEFT_OUT),
    "repeated": ("the same job, station and times as another row", "counted once"),
    "zero_span": ("finished when it started", "kept, with a time of 0"),
    "piece": ("a further piece of an operation", "joined to it, with no time counted twice"),
    "two_stations": ("began while its job was at another station", "replayed one after the other"),
    "before_release": ("began before its job's release", "the job is released at its first start"),
    "no_plan": ("no planned time that can be read", "rules see the true time"),
}
# What databases write where there is no date.
_NO_YEARS = ("0000", "0001", "1753", "1899", "1900", "1970", "2999", "4712", "9999")
_NO_DATE = re.compile(rf"(\d\d?[-/.]\d\d?[-/.])?({'|'.join(_NO_YEARS)})\b")
_MUCH_LEFT_OUT = 0.1
# A plan that is off by this factor is more likely in another unit, or for one piece.
FAR_OFF = 5


def read_log(cells: Cells, is_per_piece: bool) -> tuple[Work, Moments]:
    """The rows that are left out go from the table, and from the moments too."""
    return _LogReader(cells).read(is_per_piece)


def clear_no_dates(table: Table, column: Column, any_year_counts: bool = False) -> None:
    table.clear(column, lambda text: is_no_value(text) or text.lower() == "false")
    joined = "" if any_year_counts else "\n".join(table.texts(column))
    if any(year in joined for year in _NO_YEARS) and holds_dates(table, column):
        table.clear(column, _NO_DATE.match, longest=40)


def likelier_format(true_hours: Iterable[float], planned: Iterable[str]) -> str | None:
    """The true times show whether 1:30 is in hours or in minutes."""
    ratios = (
        span / hours
        for span, text in zip(true_hours, planned, strict=True)
        if len(parts := text.split(":")) == 2 and all(map(str.isdecimal, parts))
        if (hours := float(parts[0]) + float(parts[1]) / 60) and isfinite(span)
    )
    if not (first := [*islice(ratios, 1000)]):
        return None
    return "mm:ss" if np.median(first) < 60**-0.5 else "h:mm"


class _LogReader:
    def __init__(self, cells: Cells) -> None:
        self.cells, self.table, self.roles = cells, cells.table, cells.plan.roles
        self.all_rows = len(self.table)
        self.counts: dict[str, int] = {}
        self.times: dict[Role, Values] = {}

    def read(self, is_per_piece: bool) -> tuple[Work, Moments]:
        self._leave_out_unfinished()
        moments = read_moments(self.cells.numbers, self.roles, self.cells.durations)
        self.times = moments.times
        if self.cells.plan.day:
            self._pass_midnight()
        self._leave_out("negative_span", self.times[Role.FINISHED] < self.times[Role.STARTED])
        (jobs, job_of), (stations, station_of) = self._jobs(), self._stations()
        check_size(len(jobs), len(stations), len(job_of))
        repeats = self._repeats(job_of, station_of)
        self._leave_out("repeated", repeats)
        job_of, station_of = job_of[~repeats], station_of[~repeats]
        started, finished = self.times[Role.STARTED], self.times[Role.FINISHED]
        self._count("zero_span", started == finished)

        check_spellings(self.table, jobs, job_of, stations, station_of)

        in_time = np.lexsort((finished, started, job_of))
        operation_of, reach = self._join_pieces(in_time, job_of, station_of)
        heads = in_time[np.unique(operation_of[in_time], return_index=True)[1]]
        begins = np.maximum(started, reach)
        spans = operation_of, begins, np.maximum(finished, begins)
        log = OrderLog(self.all_rows, (), *spans, np.zeros(len(heads), dtype=bool))
        self._count_overlaps(in_time, job_of, log)
        rows_first = job_of[in_time].searchsorted(np.arange(len(jobs) + 1))
        self._release(job_of, started[in_time[rows_first[:-1]]])

        true = log.true_times()
        plan = self._plan(operation_of, heads, true, is_per_piece)
        first = job_of[heads].searchsorted(np.arange(len(jobs) + 1))
        seen, steps = np.where(np.isnan(plan), true, plan), np.ones(len(heads), dtype=bool)
        routes = Routes(tuple(stations), first, station_of[heads], seen, steps)
        log = replace(log, flaws=self._flaws(), is_planned=~np.isnan(plan))
        work = Work(jobs, routes._names, routes, None, job_of, in_time, rows_first, True, log)
        return work, moments._replace(times=self.times)

    def _count(self, flaw: str, rows: Mask | Rows) -> None:
        places = np.flatnonzero(rows) if rows.dtype == bool else np.sort(rows)
        if places.size:
            self.counts[flaw], (what, remedy) = places.size, _FLAWS[flaw]
            where = self.table.rows_named(places)
            self.table.notes.append(f"{what.capitalize()} ({where}): {remedy}.")

    def _leave_out(self, flaw: str, rows: Mask) -> None:
        self._count(flaw, rows)
        if rows.all():
            raise InputError(
                f"No row of the log can be replayed: {self.table.notes[-1]} To read the list by "
                "its planned times, leave out the starts and finishes with --ignore-columns."
            )
        self.table.leave_out(rows, None)
        self.times = {role: times[~rows] for role, times in self.times.items()}

    def _leave_out_unfinished(self) -> None:
        table, blank = self.table, self.table.blank
        started, finished = self.roles[Role.STARTED], self.roles[Role.FINISHED]
        for column in self.cells.plan.columns(Role.STARTED, Role.FINISHED, Role.RELEASE, Role.DUE):
            clear_no_dates(table, column, any_year_counts=column not in (started, finished))
        if status := status_of_plans(self.cells.plan, finished):
            texts = table.texts(status)
            unfinished = {text for text in set(texts) if is_unfinished(text)}
            table.cells[[text in unfinished for text in texts], finished.index] = ""
        named = self.cells.plan.columns(Role.JOB, Role.STATION)
        self._leave_out("unnamed", np.any([blank(column) for column in named], axis=0))
        self._leave_out("not_started", blank(started) & blank(finished))
        self._leave_out("still_open", blank(finished))
        self._leave_out("no_start", blank(started))
        for role, column in [*self.roles.items()]:
            if blank(column).all():
                del self.roles[role]

    def _pass_midnight(self) -> None:
        day = self.cells.durations.from_seconds(np.array(timedelta(days=1).total_seconds()))
        if (is_next := self.times[Role.FINISHED] < self.times[Role.STARTED]).any():
            self.times[Role.FINISHED] += day * is_next
            self.table.notes.append(
                f"The finish is on the next day in {self.table.rows_named(is_next)}."
            )

    def _jobs(self) -> tuple[list[str], Rows]:
        return numbered(self.cells.job_names())

    def _stations(self) -> tuple[list[str], Rows]:
        return numbered(read_names_in_any_case(self.table, self.roles[Role.STATION]))

    def _repeats(self, job_of: Rows, station_of: Rows) -> Mask:
        keys = [self.times[Role.FINISHED], self.times[Role.STARTED], station_of, job_of]
        order = np.lexsort(keys)
        repeats = np.zeros(len(order), dtype=bool)
        repeats[order[1:]] = np.all([np.diff(own[order]) == 0 for own in keys], axis=0)
        return repeats

    def _join_pieces(self, in_time: Rows, job_of: Rows, station_of: Rows) -> tuple[Rows, Values]:
        """Each row's operation, and how far its job's earlier rows at that station reach."""
        started, finished = self.times[Role.STARTED], self.times[Role.FINISHED]
        turn = np.empty_like(in_time)
        turn[in_time] = np.arange(len(turn))
        order = np.lexsort((turn, station_of, job_of))
        is_new_place = (np.diff(job_of[order]) != 0) | (np.diff(station_of[order]) != 0)
        reach = np.empty(len(order))
        reach[order] = reach_before(finished[order], np.append(0, is_new_place.cumsum()))
        follows = np.diff(turn[order]) == 1
        if step := self.roles.get(Role.STEP):
            goes_on = self._are_alike(step, order) & (follows | ~self.table.blank(step)[order[1:]])
        else:
            name = operation_column(self.cells.plan)
            goes_on = follows & (self._are_alike(name, order) if name else True)
        goes_on = ~is_new_place & (goes_on | (started < reach)[order[1:]])
        self._count("piece", order[1:][goes_on])
        is_head = np.append(True, ~goes_on)
        places = turn[order[is_head]].argsort().argsort()
        operation_of = np.empty_like(order)
        operation_of[order] = places[is_head.cumsum() - 1]
        return operation_of, reach

    def _are_alike(self, column: Column, order: Rows) -> Mask:
        alike: Mask = np.diff(numbered(self.table.texts(column))[1][order]) == 0
        return alike

    def _count_overlaps(self, in_time: Rows, job_of: Rows, log: OrderLog) -> None:
        lasting = in_time[(log.finished > log.started)[in_time]]
        order = lasting[np.lexsort((log.started[lasting], job_of[lasting]))]
        if order.size:
            self._count(
                "two_stations",
                order[log.started[order] < reach_before(log.finished[order], job_of[order])],
            )

    def _release(self, job_of: Rows, first_starts: Values) -> None:
        """A job with no release is released when it first started."""
        given = self.times.get(Role.RELEASE, np.full(len(job_of), np.nan))
        self._count("before_release", self.times[Role.STARTED] < given)
        releases = np.full(len(first_starts), np.nan)
        np.fmin.at(releases, job_of, given)
        self.times[Role.RELEASE] = np.fmin(releases, first_starts)[job_of]
        if np.isnan(releases).any():
            self.table.notes.append("A job with no release is released when it first started.")

    def _plan(self, operation_of: Rows, heads: Rows, true: Values, is_per_piece: bool) -> Values:
        """Of each operation, or NaN."""
        if not (column := self.roles.get(Role.TIME)):
            self.table.notes.append("The log has no planned times, so rules see the true ones.")
            return np.full(len(true), np.nan)
        planned = self._planned_rows(column, is_per_piece)
        has_plan = ~np.isnan(planned)
        lowest, highest = np.full((2, len(true)), np.nan)
        np.fmin.at(lowest, operation_of, planned)
        np.fmax.at(highest, operation_of, planned)
        plan = np.where(np.isnan(lowest), np.nan, np.bincount(operation_of, np.nan_to_num(planned)))
        # Some logs repeat the operation's whole plan in each piece, and others give a piece's own.
        if (is_repeated := (lowest == highest) & (plan > highest)).any():
            once, added = (
                abs(p[is_repeated].sum() - true[is_repeated].sum()) for p in (lowest, plan)
            )
            counts_once = Role.STEP in self.roles or once <= added
            plan = np.where(is_repeated & counts_once, lowest, plan)
            how = (
                "it counts once"
                if counts_once
                else "they are added, which fits the true times better"
            )
            self.table.notes.append(f"Where the pieces of an operation give the same plan, {how}.")
        self._count("no_plan", heads[np.bincount(operation_of, has_plan) == 0])
        self._check_plan(column, plan, true)
        return plan

    def _planned_rows(self, column: Column, is_per_piece: bool) -> Values:
        table, _, numbers, durations = self.cells
        texts = set(table.filled(column))
        unreadable = {text for text in texts if not is_duration(text, numbers)}
        # A column that is mostly unreadable is not the plan, and is refused.
        is_plan = 2 * len(unreadable) <= len(texts)
        if unreadable:
            longest = max(map(len, unreadable))
            table.clear(column, unreadable.__contains__ if is_plan else is_no_value, longest)
        spans = durations.to_hours(self.times[Role.FINISHED] - self.times[Role.STARTED])
        form = likelier_format(spans, table.texts(column))
        read = {"if_dash": no_duration(""), "usual_format": form or "h:mm"}
        planned = durations.read(numbers, column, **read)  # type: ignore[arg-type]
        if is_per_piece:
            whole = for_one_piece(self.cells, planned, self._jobs()[1])
            planned *= read_quantities(numbers, self.roles[Role.QUANTITY])
            planned += 0 if whole is None else whole
        if setup := self.roles.get(Role.SETUP):
            planned += np.nan_to_num(durations.read(numbers, setup, **read))  # type: ignore[arg-type]
        return planned

    def _check_plan(self, column: Column, plan: Values, true: Values) -> None:
        if not (both := (plan > 0) & (true > 0)).any():
            return
        ratio, durations = float(np.median(true[both] / plan[both])), self.cells.durations
        seconds = ratio * SECONDS_IN[durations.unit]
        durations.likeliest_unit = min(
            SECONDS_IN, key=lambda u: abs(np.log(SECONDS_IN[u] / seconds))
        )
        if not 1 / FAR_OFF < ratio < FAR_OFF:
            self.table.warnings.append(
                f"True times are typically {ratio:.3g} times the planned ones in {column}. If the "
                "plan has another unit, give --time-unit or --column-unit. If it is for one piece, "
                f"give --times-per piece. If it is no plan, give {column.ignoring}."
            )

    def _flaws(self) -> tuple[Flaw, ...]:
        flaws = tuple(Flaw(name, *_FLAWS[name], self.counts.get(name, 0)) for name in _FLAWS)
        left_out = sum(flaw.rows for flaw in flaws if flaw.remedy == _LEFT_OUT)
        if left_out >= _MUCH_LEFT_OUT * self.all_rows:
            ends = [self.roles[role].as_argument for role in (Role.STARTED, Role.FINISHED)]
            self.table.warnings.append(
                f"Only work that has finished is replayed, so {left_out:,} of the log's "
                f"{counted(self.all_rows, 'row')} are left out. To simulate every row by its "
                f"planned time, give {typed('ignore_columns', ends)}."
            )
        if 2 * self.counts.get("zero_span", 0) > len(self.table):
            started, finished = self.roles[Role.STARTED], self.roles[Role.FINISHED]
            self.table.warnings.append(
                f"Most rows take no time, going by {started} and {finished}. If those are not the "
                "start and the finish, give --column started=HEADING and finished=HEADING."
            )
        return flaws
