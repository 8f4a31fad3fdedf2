"""From a table that has been found to the jobs in it."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from math import isnan, nan
from typing import Any

import numpy as np

from dispatcher._model.orders import Routes
from dispatcher._model.units import SECONDS_IN
from dispatcher._reading.tables.building.attributes import LeftOver
from dispatcher._reading.tables.building.orders import Planned, cells_of, timed_columns
from dispatcher._reading.tables.building.work import Cells, Values, Work
from dispatcher._reading.tables.cells import is_error, is_no_value, plain
from dispatcher._reading.tables.files import Found
from dispatcher._reading.tables.layout.finding import NoRows
from dispatcher._reading.tables.open_work.dating import (
    Faults,
    given_date,
    seconds_from_now,
    settled_now,
)
from dispatcher._reading.tables.open_work.jobs import Operation, Setting, TableJob, TableOfWork
from dispatcher._reading.tables.open_work.routes import LongReader, of_an_order_list, operations_of
from dispatcher._reading.tables.open_work.sparing import sparing_cells, sparing_rows
from dispatcher._reading.tables.open_work.statuses import Statuses
from dispatcher._reading.tables.options import ReadOptions
from dispatcher._reading.tables.roles.doubts import left_out_doubts
from dispatcher._reading.tables.roles.plan import STRAY, Part, Plan
from dispatcher._reading.tables.roles.progress_columns import find_statuses
from dispatcher._reading.tables.steps import both_with_roles, with_roles
from dispatcher._reading.tables.table import Table
from dispatcher._reading.tables.values.dates import zone_of_flag
from dispatcher._reading.tables.values.durations import UNIT_WORDS, Durations
from dispatcher._reading.tables.values.labels_and_counts import read_priorities, with_one_spelling
from dispatcher._reading.words.headings import meaning
from dispatcher._reading.words.roles import Role
from dispatcher._text import shortened

_USUAL_UNIT = "min"

_Lost = list[tuple[str | None, str]]


def read_open_work(
    find: Callable[[], Found], setting: Setting, options: ReadOptions
) -> TableOfWork:
    try:
        return _read(find(), setting)
    except NoRows as error:
        roles = {meaning(column.heading).role for column in error.columns}
        if (
            Role.JOB not in roles | {role for role, _, _ in options.roles()}
            or len(error.columns) < 2
        ):
            raise
    return no_open_work(setting, options)


def no_open_work(setting: Setting, options: ReadOptions) -> TableOfWork:
    zone = setting.zone or (zone_of_flag(options.time_zone) if options.time_zone else None)
    now = settled_now(given_date("--now", setting.now), zone)
    unit = setting.time_unit or options.time_unit or _USUAL_UNIT
    return TableOfWork([], now, unit, [], [], ["The table has no rows."])


def _read(found: Found, setting: Setting) -> TableOfWork:
    lost: _Lost = []
    (table, plan), routings = _with_roles(found, lost)
    _leave_out_unnamed(table, plan, lost)
    statuses = Statuses(table, plan, setting.statuses)
    statuses.leave_out_cancelled()
    durations = _durations((table, plan), routings, setting.time_unit)
    cells = cells_of(table, plan, durations)
    timing = cells_of(*routings, durations) if routings else cells
    work = None
    if len(table) and not plan.is_long:
        work = sparing_rows(table, plan, partial(of_an_order_list, cells, timing), lost)

    faults: Faults = defaultdict(dict)
    seconds, now = seconds_from_now(cells, setting, faults)
    ends = seconds[Role.STARTED], seconds[Role.FINISHED]
    faults[Role.FINISHED] |= statuses.mend(*ends, is_live=setting.now is None)
    if setting.now is None:
        _check_clock(table, np.fmax(*ends))
    jobs = []
    if work and isinstance(work.times, Routes):
        routes = operations_of(work.times, table.row_numbers.tolist(), *ends)
        jobs = _jobs(cells, work, routes, seconds, faults, statuses)
    elif len(table):
        of_rows = faults[Role.STARTED] | faults[Role.FINISHED]
        work, routes = LongReader(cells, *ends, of_rows, setting.habits).read()
        jobs = _jobs(cells, work, routes, seconds, faults, statuses)

    unit = durations.finish() or durations.unit
    _check_unit(cells, timing, setting)
    cells.numbers.write_notes()
    notes, warnings = (
        table.notes,
        [*table.warnings, *(left_out_doubts(table, plan) if jobs else ())],
    )
    if routings:
        notes += [f"Routings: {note}" for note in timing.table.notes]
        warnings += [f"Routings: {warning}" for warning in timing.table.warnings]
    # A step that was tried again has said its words again.
    work_read = TableOfWork(
        jobs, now, unit, lost, [*dict.fromkeys(notes)], [*dict.fromkeys(warnings)]
    )
    return _in_unit(work_read, setting.time_unit or unit)


def _with_roles(found: Found, lost: _Lost) -> tuple[Planned, Planned | None]:
    if found[1] is None:
        table, plan = with_roles(found[0], Part.OPEN_WORK)
        table.naming = {"step": plan.roles[Role.STEP]} if Role.STEP in plan.roles else {}
        return (table, plan), None
    listed, routings = both_with_roles(found[0], found[1], partial(sparing_rows, lost=lost))
    find_statuses(listed[1], listed[0])
    return listed, routings


def _leave_out_unnamed(table: Table, plan: Plan, lost: _Lost) -> None:
    for column in (*plan.columns(Role.JOB), *plan.more_names):
        table.clear(column, is_error, longest=20)
    for column in plan.columns(Role.JOB):
        is_unnamed = table.blank(column)
        rows = np.flatnonzero(is_unnamed).tolist()
        lost += [(None, f"{table.place(row, column)} names no job.") for row in rows]
        table.leave_out(is_unnamed, None)
        is_alone = (table.cells != "").sum(axis=1) == 1
        is_prose = np.strings.count(table.cells[:, column.index], " ") > 1
        table.leave_out(is_alone & is_prose, "only a remark")


def _durations(listed: Planned, routings: Planned | None, shop_unit: str | None) -> Durations:
    table, plan = listed
    columns = [*(timed_columns(routings[1]) if routings else ()), *timed_columns(plan)]
    unit = table.options.time_unit or (routings and routings[0].options.time_unit)
    if not (unit or any(column.unit for column in columns)):
        unit = shop_unit or _USUAL_UNIT
    return Durations(replace(table.options, time_unit=unit or None), table.notes, columns)


def _check_unit(cells: Cells, timing: Cells, setting: Setting) -> None:
    table, durations = cells.table, cells.durations
    is_told = table.options.time_unit or timing.table.options.time_unit or setting.time_unit
    if durations.bare_columns and not (is_told or durations.has_named_unit):
        table.warnings.append(
            f"The times in {durations.bare_columns[0]} have no unit, so they are read as "
            f"{UNIT_WORDS[durations.unit]}. Give --time-unit s, min, h or d."
        )


def _check_clock(table: Table, latest: Values) -> None:
    if (is_ahead := latest > 0).any():
        table.warnings.append(
            f"The start or finish in {table.rows_named(is_ahead)} lies in the future, so it has "
            "not happened yet. If it has, check this computer's clock and --time-zone."
        )


def _jobs(
    cells: Cells,
    work: Work,
    routes: list[list[Operation]],
    seconds: dict[Role, Values],
    faults: Faults,
    statuses: Statuses,
) -> list[TableJob]:
    """If a job's rows differ, the earliest release, latest due date and top priority count."""
    table, plan = cells.table, cells.plan
    job_of = np.arange(len(table)) if work.job_of is None else work.job_of

    def extreme(pick: Any, values: Values | None) -> list[float]:
        found = np.full(len(work.jobs), nan)
        pick.at(found, job_of, nan if values is None else values)
        listed: list[float] = found.tolist()
        return listed

    def first(values: Any) -> list[Any]:
        found = [None] * len(work.jobs)
        for job, value in zip(job_of.tolist(), values, strict=True):
            found[job] = found[job] or (found[job] if value is None else value)
        return found

    def names(role: Role) -> list[str | None]:
        texts = table.texts(plan.roles[role]) if role in plan.roles else [""] * len(table)
        return first(name or None for name in with_one_spelling([*map(plain, texts)]))

    priorities = None
    for column in plan.columns(Role.PRIORITY):
        table.clear(column, is_no_value)
        read = partial(read_priorities, cells.numbers, column)
        priorities = sparing_cells(table, column, read, faults[Role.PRIORITY])
    open_rows = ([row.row for row in route if not row.finished <= 0] for route in routes)
    current_rows = {rows[0] for rows in open_rows if rows}
    for role in (Role.DUE, Role.PRIORITY):  # a job can be ranked without these
        told = first(map(faults[role].get, range(len(table))))
        table.warnings += [
            f"Job {shortened(job)} is ranked without its {role}. {fault}"
            for job, route, fault in zip(work.jobs, routes, told, strict=True)
            if fault and not all(row.finished <= 0 for row in route)
        ]
    of_jobs = faults[Role.RELEASE] | ({} if plan.is_long else faults[Role.FINISHED])
    for column in (column for column, why in plan.left_out.items() if why == STRAY):
        for row in np.flatnonzero(~table.blank(column)).tolist():
            of_jobs[row] = f"{table.place(row, column)} has no heading. Is a delimiter too many?"
    left_over, in_unit = LeftOver.of(cells, work), cells.durations.from_seconds
    return [
        *map(
            TableJob,
            work.jobs,
            routes,
            extreme(np.fmin, in_unit(seconds[Role.RELEASE])),
            extreme(np.fmax, in_unit(seconds[Role.DUE])),
            (0 if isnan(value) else int(value) for value in extreme(np.fmax, priorities)),
            names(Role.FAMILY),
            names(Role.PRODUCT),
            first(statuses.holds(current_rows)),
            map(left_over.of_job, range(len(work.jobs))),
            (fault or "" for fault in first(map(of_jobs.get, range(len(table))))),
        )
    ]


def _in_unit(work: TableOfWork, unit: str) -> TableOfWork:
    if unit == work.time_unit:
        return work
    scale = SECONDS_IN[work.time_unit] / SECONDS_IN[unit]

    def scaled(part: Any, *fields: str) -> Any:
        return part._replace(**{field: getattr(part, field) * scale for field in fields})

    jobs = [
        scaled(job, "release", "due")._replace(
            operations=[scaled(each, "time", "started", "finished") for each in job.operations]
        )
        for job in work.jobs
    ]
    note = f"The table's times were turned from {work.time_unit} into the shop's {unit}."
    return work._replace(jobs=jobs, time_unit=unit, notes=[*work.notes, note])
