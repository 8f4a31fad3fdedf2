"""Whether a long table is a log: it then says when each operation started and finished."""

from dispatcher._errors import InputError
from dispatcher._reading.tables.roles.contents import (
    by_job,
    holds_amounts,
    holds_dates,
    holds_times_of_day,
    is_empty,
    varies_within_jobs,
)
from dispatcher._reading.tables.roles.plan import NOT_DONE, Plan
from dispatcher._reading.tables.table import Column, Table
from dispatcher._reading.words.headings import meaning
from dispatcher._reading.words.roles import Role, hints_at
from dispatcher._reading.words.vocabulary import key, keys, mentions

_ENDS = (Role.STARTED, Role.FINISHED)


def find_log_columns(plan: Plan, table: Table) -> None:
    """Give both roles, or neither."""
    job = plan.roles.get(Role.JOB, table.columns[0])
    is_asked = not plan.asked.isdisjoint(_ENDS)
    if not (pairs := likely_ends(plan, table)) and is_asked:
        raise InputError("A log needs both --column started=HEADING and --column finished=HEADING.")
    for started, finished in pairs:
        is_log = is_asked or _tell_of_operations(plan, table, job, started, finished)
        if is_log and _has_finished_rows(plan, table, finished):
            take_ends(plan, table, started, finished)
            return
        if is_log:
            plan.asked -= {*_ENDS}
            for column in (started, finished):
                plan.leave_out(column, NOT_DONE)


def likely_ends(plan: Plan, table: Table) -> list[tuple[Column, Column]]:
    """The columns that could be the start and the finish, the best first."""
    finishes = candidates(plan, table, Role.FINISHED)
    starts = [c for c in candidates(plan, table, Role.STARTED) if c not in finishes]
    pairs = [(start, end) for end in finishes for start in starts]
    alike = [pair for pair in pairs if _are_alike(table, *pair)]
    return pairs if plan.asked & {*_ENDS} and not alike else alike


def status_column(plan: Plan) -> Column | None:
    """Of two, the later one is the operation's, and the first the order's."""
    found = [column for column in plan.spare if mentions(column.heading, "status")]
    return plan.roles.get(Role.STATUS) or (found[-1] if found else None)


def status_of_plans(plan: Plan, finished: Column) -> Column | None:
    """The status, if the finish may be only a plan, as one that is headed "End" may."""
    return None if meaning(finished.heading).role is Role.FINISHED else status_column(plan)


def is_unfinished(status: str) -> bool:
    """Until an operation is done, an ERP keeps the planned dates where the true ones will be."""
    return (
        mentions(status, "unfinished")
        or mentions(status, "planned")
        or key(status) in keys("cancelled")
    )


def _has_finished_rows(plan: Plan, table: Table, finished: Column) -> bool:
    status = status_of_plans(plan, finished)
    states = set(table.texts(status)) if status else {""}
    return not is_empty(table, finished) and not all(map(is_unfinished, states))


def candidates(plan: Plan, table: Table, role: Role) -> list[Column]:
    """The best first."""
    if role in plan.asked:
        return [plan.roles[role]]
    release = [] if Role.RELEASE in plan.asked else plan.columns(Role.RELEASE)
    found = [
        column
        for column in (*plan.spare, *release)
        if meaning(column.heading).role is role
        or (meaning(column.heading).role in (None, Role.RELEASE) and hints_at(column.heading, role))
        if not mentions(column.heading, "release.limits")
        if holds_dates(table, column) or holds_amounts(table, column)
    ]
    return sorted(
        found,
        key=lambda column: (
            meaning(column.heading).role is not role,
            mentions(column.heading, "planned"),
            not mentions(column.heading, "actual"),
            mentions(column.heading, "started.vague"),
            column.index,
        ),
    )


def _are_alike(table: Table, started: Column, finished: Column) -> bool:
    """A plan's start does not go with a true finish, nor a date with "Percent complete"."""
    is_planned = mentions(started.heading, "planned") == mentions(finished.heading, "planned")
    return is_planned and holds_dates(table, started) == holds_dates(table, finished)


def _tell_of_operations(
    plan: Plan, table: Table, job: Column, started: Column, finished: Column
) -> bool:
    """A list with times of its own may also give the start and the end of each whole order."""
    if Role.TIME not in plan.roles and not any(c.unit or c.per for c in plan.spare):
        return True
    if mentions(started.heading, "planned"):
        return False
    if max(map(len, by_job(table, job, started))) == 1:
        # Here a start may just as well be the release.
        return meaning(finished.heading).role is Role.FINISHED or started not in plan.roles.values()
    is_sure = meaning(started.heading).role is Role.STARTED
    # With a day in one column and a time in another, the first may not vary.
    own = [started, *(c for c in plan.spare if hints_at(c.heading, Role.STARTED))]
    has_gaps = any(texts[0] and "" in texts for texts in by_job(table, job, finished))
    return any(varies_within_jobs(table, job, c) for c in own) or (is_sure and has_gaps)


def take_ends(plan: Plan, table: Table, started: Column, finished: Column) -> None:
    plan.give(Role.STARTED, started)
    plan.give(Role.FINISHED, finished)
    for role, column in zip(_ENDS, (started, finished), strict=True):
        for other in [*plan.spare, *plan.columns(Role.RELEASE)]:
            is_own = hints_at(other.heading, role) or meaning(other.heading).role is role
            if is_own and other != column and join_day_and_time(table, column, other):
                plan.leave_out(other, f"it is joined to {column}")
    days = [column for column in plan.spare if holds_dates(table, column)]
    lack_days = all(holds_times_of_day(table, column) for column in (started, finished))
    if len(days) == 1 and lack_days and join_day_and_time(table, started, days[0]):
        join_day_and_time(table, finished, days[0])
        plan.day = days[0]
        plan.leave_out(days[0], f"it is joined to {started} and {finished}")
    if mentions(started.heading, "planned") and Role.STARTED not in plan.asked:
        table.warnings.append(
            f"The list is read as a log, but {started} and {finished} seem to hold a plan. If they "
            f"are what happened, give {started.as_role('started')}. If another column has the "
            "times, give --column time=HEADING."
        )


def join_day_and_time(table: Table, column: Column, other: Column) -> bool:
    """If one column has days and the other times of day, put both into the first."""
    for days, times in ((column, other), (other, column)):
        first = next(table.filled(days), ":").removesuffix(" 00:00:00")
        if ":" not in first and holds_dates(table, days) and holds_times_of_day(table, times):
            pairs = zip(table.texts(days), table.texts(times), strict=True)
            table.cells[:, column.index] = [
                f"{day.removesuffix(' 00:00:00')} {time}" if time else day * (days == column)
                for day, time in pairs
            ]
            return True
    return False
