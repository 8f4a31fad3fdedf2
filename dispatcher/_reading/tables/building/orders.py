"""From a table whose columns have their roles, or from two such tables, to ``Orders``."""

from dataclasses import replace

import numpy as np

from dispatcher._model.orders import Orders, Routes
from dispatcher._reading.tables.building.attributes import Attributes, LeftOver
from dispatcher._reading.tables.building.job_facts import families, per_job
from dispatcher._reading.tables.building.log import read_log
from dispatcher._reading.tables.building.long import read_long
from dispatcher._reading.tables.building.routings import joined
from dispatcher._reading.tables.building.wide import read_pairs, read_wide, unique_jobs
from dispatcher._reading.tables.building.work import Cells, Values, Work, are_per_piece
from dispatcher._reading.tables.refusals import Refusals, in_file, some
from dispatcher._reading.tables.roles.contents import holds_dates
from dispatcher._reading.tables.roles.doubts import borrowed_unit, left_out_doubts, unit_doubts
from dispatcher._reading.tables.roles.plan import Plan
from dispatcher._reading.tables.table import Column, Table
from dispatcher._reading.tables.values.durations import Durations
from dispatcher._reading.tables.values.labels_and_counts import read_priorities, read_quantities
from dispatcher._reading.tables.values.moments import MOMENTS, Moments, read_moments
from dispatcher._reading.tables.values.numbers import Numbers
from dispatcher._reading.words.roles import Role
from dispatcher._text import counted

Planned = tuple[Table, Plan]


def build_orders(listed: Planned, routings: Planned | None = None) -> Orders:
    """Notes and warnings go to each table's own lists, and the routings' follow the others."""
    table, plan = listed
    timed_table, timed_plan = routings or listed
    unit = table.options.time_unit or timed_table.options.time_unit  # a title may have given it
    columns = timed_columns(timed_plan) + (timed_columns(plan) if routings else [])
    durations = Durations(replace(table.options, time_unit=unit), table.notes, columns)
    cells = cells_of(table, plan, durations)
    timing = cells_of(timed_table, timed_plan, durations) if routings else cells

    refusals, are_pieces = Refusals(), [False] * len(timing.plan.times)
    with refusals.noting():
        are_pieces = are_per_piece(table, plan, timing.plan.times)
    with refusals.noting(), in_file(table.options.routings):
        work, logged = read_work(timing, are_pieces)
    if plan.is_log:
        refusals.raise_any()
    with refusals.noting():
        moments = logged if plan.is_log else read_moments(cells.numbers, plan.roles, durations)
    with refusals.noting():
        time_unit = durations.finish()
    with refusals.noting():
        quantities = _quantities(cells) if any(are_pieces) and not plan.is_log else None
    with refusals.noting():
        priority = plan.roles.get(Role.PRIORITY)
        priorities = read_priorities(cells.numbers, priority) if priority else None
    refusals.raise_any()
    assert moments is not None

    left_over, family = [LeftOver.of(timing, work)], families(timing, work)
    if routings:
        work, places = joined(unique_jobs(cells), table, plan.roles[Role.PRODUCT], work)
        left_over = [left_over[0].by_product(places), LeftOver.of(cells, work)]
        family = families(cells, work) or (family and [family[place] for place in places])
    times = work.total(per_job(cells, work, Role.QUANTITY, quantities))
    release = per_job(cells, work, Role.RELEASE, moments.times.get(Role.RELEASE))
    due = per_job(cells, work, Role.DUE, moments.times.get(Role.DUE))
    priorities = per_job(cells, work, Role.PRIORITY, priorities)
    notes, warnings = _remarks(cells, timing, replace(work, times=times))
    orders = Orders(
        work.jobs,
        work.stations,
        None if isinstance(times, Routes) else times,
        routes=times if isinstance(times, Routes) else None,
        release=None if release is None else np.nan_to_num(release),
        due=due,
        priority=None if priorities is None else np.nan_to_num(priorities),
        family=family,
        attributes=Attributes(work.jobs, left_over) if any(t.names for t in left_over) else None,
        time_unit=time_unit,
        origin=moments.origin,
        notes=notes,
        warnings=warnings,
        _log=work.log,
    )
    dated = {Role.RELEASE if role is Role.STARTED else role for role in moments.dated}
    fields = [role.value for role in (Role.RELEASE, Role.DUE) if role in dated]
    return orders._with_dates(fields, moments.has_times_of_day)._with_order(work.has_own_order)


def timed_columns(plan: Plan) -> list[Column]:
    return plan.times + plan.columns(Role.SETUP, *MOMENTS)


def cells_of(table: Table, plan: Plan, durations: Durations) -> Cells:
    return Cells(
        table, plan, Numbers(table, timed_columns(plan) + plan.columns(Role.QUANTITY)), durations
    )


def read_work(cells: Cells, are_pieces: list[bool]) -> tuple[Work, Moments | None]:
    if cells.plan.is_log:
        return read_log(cells, any(are_pieces))
    if cells.plan.is_long:
        return read_long(cells, any(are_pieces)), None
    return (read_pairs if cells.plan.pairs else read_wide)(cells, are_pieces), None


def _quantities(cells: Cells) -> Values:
    return read_quantities(cells.numbers, cells.plan.roles[Role.QUANTITY])


def _remarks(cells: Cells, timing: Cells, work: Work) -> tuple[list[str], list[str]]:
    """The notes and the warnings."""
    table, has_routings = cells.table, timing is not cells
    for own in (cells, timing)[: 1 + has_routings]:
        own.numbers.write_notes()
        own.table.warnings.extend(left_out_doubts(own.table, own.plan))
        plain = [c for c in timed_columns(own.plan) if not holds_dates(own.table, c)]
        own.table.warnings.extend(unit_doubts(own.plan, plain, cells.durations))
    table.warnings += borrowed_unit(cells.plan, timing.plan.times, cells.durations)
    if hold := cells.plan.roles.get(Role.ON_HOLD):
        table.notes.append(f"A simulation runs every order, whatever {hold} says.")
    notes, warnings = [*table.notes], [*table.warnings]
    if has_routings:
        notes += [f"Routings: {note}" for note in timing.table.notes]
        warnings += [f"Routings: {warning}" for warning in timing.table.warnings]
    way = "each order on its own route" if isinstance(work.times, Routes) else "in line order"
    notes.append(
        f"Read {counted(len(work.jobs), 'order')} on {counted(len(work.stations), 'station')}, "
        f"{way}: {some(work.stations, most=20)}."
    )
    return notes, warnings
