"""What puts a job's rows in order: its steps, or else ``--stations``, or else the file."""

from collections.abc import Sequence

import numpy as np

from dispatcher._errors import MAX_FAULTS, InputError
from dispatcher._model.orders import Routes
from dispatcher._reading.tables.building.operations import Operations
from dispatcher._reading.tables.building.route_doubts import (
    check_other_numbers,
    check_repeated_rows,
)
from dispatcher._reading.tables.building.work import Rows, Values
from dispatcher._reading.tables.refusals import Refusal, quoted, some
from dispatcher._reading.tables.table import Column
from dispatcher._reading.words.roles import Role
from dispatcher._reading.words.vocabulary import key
from dispatcher._text import counted


def are_steps(operations: Operations, steps: Values, column: Column) -> bool:
    """A "Position" that never changes within a job may well be the job's place in some list."""
    ties = operations.ties(operations.rows, steps)
    is_asked = any(role is Role.STEP for role, _, _ in operations.table.options.roles())
    if is_asked or key(column.heading).startswith("step") or not ties.any():
        return True
    if (ties != operations.same_job).any():
        return True
    operations.table.warnings.append(
        f"Each job has only one number in {column}, so it is not read as the step, and a job "
        f"visits all its stations. If they are alternatives, give {column.as_role('step')}. If "
        f"not, give {column.ignoring}."
    )
    return False


def by_steps(
    operations: Operations, steps: Values, column: Column, names: Column | None
) -> tuple[Rows, Routes]:
    """``names`` is the column that says what each operation is."""
    rows = operations.sorted_by(steps)
    routes = operations.routes(rows, steps)
    if not routes._begins_step.all():
        _check_alternatives(operations, rows, routes, steps, column)
        if names:
            check_names(operations, rows, routes, column, names)
        operations.table.notes.append(
            "Rows with the same job and step are alternatives: the job visits only one of them."
        )
    if operations.table.options.stations and (rows != _in_listed_order(operations)).any():
        operations.table.notes.append(
            "The steps give the routes, so the order of --stations is not used."
        )
    return rows, routes


def check_names(
    operations: Operations, rows: Rows, routes: Routes, step: Column, names: Column
) -> None:
    """In some ERPs, operations with one number are all done, in any order."""
    texts = operations.table.cells[rows, names.index]
    if (differs := ~routes._begins_step[1:] & (texts[1:] != texts[:-1])).any():
        operations.table.warnings.append(
            f"{operations.both(*rows[differs.argmax() :][:2])} the same step, so only one of them "
            f"is done, though they differ in {names}. If both are done, give {step.ignoring}. If "
            f"they are alternatives, give {names.ignoring}."
        )


def _check_alternatives(
    operations: Operations, rows: Rows, routes: Routes, steps: Values, column: Column
) -> None:
    for place in np.flatnonzero(~routes._begins_step & (steps[rows] % 1 > 0)):
        one, other = (operations.text(row, column) for row in rows[place - 1 : place + 1])
        if one != other:
            raise InputError(
                f"{operations.both(*rows[place - 1 : place + 1])} the same step, because "
                f"{quoted(one)} and {quoted(other)} are one number. Use whole numbers as steps."
            )
    slots = routes._begins_step.cumsum() * len(routes._names) + routes._station
    order = slots.argsort(kind="stable")
    if (repeats := np.diff(slots[order]) == 0).any():
        first, second = rows[order[repeats.argmax() :][:2]]
        firsts, seconds = rows[order[:-1][repeats]], rows[order[1:][repeats]]
        # An export may repeat an operation for each of its materials.
        are_copies = (operations.times[firsts] == operations.times[seconds]).all()
        guess = operations.table.without(np.sort(seconds)[:MAX_FAULTS])
        raise Refusal(
            f"{operations.both(first, second)} a time on {operations.station_in(first)} in step "
            f"{operations.text(first, column)}. Rows with the same step are alternatives, so their "
            "stations must differ. Delete one row, or give a second visit its own step.",
            **(guess if are_copies else {}),
        )


def by_listed_stations(operations: Operations) -> tuple[Rows, Routes]:
    rows = _in_listed_order(operations)
    if (repeats := operations.ties(rows, operations.station_of)).any():
        first, second = rows[repeats.argmax() :][:2]
        raise InputError(
            f"{operations.both(first, second)} a time on {operations.station_in(first)}, but "
            "--stations makes a line, which a job passes once. If the job comes back, add a step "
            "column or leave out --stations."
        )
    strays = np.unique(operations.job_of[rows[rows != operations.rows]])
    if strays.size:
        operations.table.warnings.append(
            f"--stations puts every job in the order {some(operations.stations)}, but the rows of "
            f"{counted(strays.size, 'job')} say otherwise: job "
            f"{quoted(operations.jobs[strays[0]])} has "
            f"{some(operations.visits(operations.rows, strays[0]))}. If the rows are the routes, "
            "leave out --stations, or add a step column."
        )
    return rows, operations.routes(rows)


def _in_listed_order(operations: Operations) -> Rows:
    return operations.sorted_by(operations.station_of)


def by_rows(operations: Operations, passed_over: Sequence[Column]) -> tuple[Rows, Routes]:
    for column in passed_over:
        check_other_numbers(operations, column)
    routes = operations.routes(operations.rows)
    if routes._as_line() is None:
        check_repeated_rows(operations)
        operations.table.notes.append(
            "There are no steps, so each job follows the order of its rows. "
            "Another row at the same station is another visit."
        )
    return operations.rows, routes
