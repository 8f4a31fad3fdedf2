"""The roles that a heading alone does not settle, and the refusal if one that is needed is open."""

from dispatcher._reading.tables.options import typed
from dispatcher._reading.tables.refusals import Refusal, quoted
from dispatcher._reading.tables.roles.contents import (
    holds_amounts,
    holds_dates,
    holds_words,
    is_empty,
    varies_within_jobs,
)
from dispatcher._reading.tables.roles.guessing import guess_roles
from dispatcher._reading.tables.roles.job_column import find_job
from dispatcher._reading.tables.roles.log_columns import find_log_columns, join_day_and_time
from dispatcher._reading.tables.roles.operation_columns import find_operation_columns, no_time
from dispatcher._reading.tables.roles.plan import NOT_NEEDED, STRAY, Part, Plan
from dispatcher._reading.tables.roles.progress_columns import find_progress_columns
from dispatcher._reading.tables.roles.qualifiers import give_units, set_aside_qualifiers
from dispatcher._reading.tables.table import Column, Table
from dispatcher._reading.tables.values.dates import is_date
from dispatcher._reading.words.headings import meaning
from dispatcher._reading.words.roles import Role, hints_at
from dispatcher._reading.words.units import is_measure
from dispatcher._reading.words.vocabulary import key, mentions

_NEEDED = (Role.JOB, Role.STATION, Role.PRODUCT)
_OF_AN_ORDER = (Role.RELEASE, Role.DUE, Role.PRIORITY, Role.QUANTITY, Role.ON_HOLD)


def finish_plan(plan: Plan, table: Table) -> None:
    """Settle the rest by what the columns hold, and note the outcome."""
    plan.undecided = [c for c in plan.undecided if c.heading or not is_empty(table, c)]
    set_aside_qualifiers(plan, table)
    find_job(plan, table)
    if plan.is_long and plan.part is Part.WHOLE:
        find_log_columns(plan, table)
    elif plan.part is Part.OPEN_WORK:
        find_progress_columns(plan, table)
    _settle_rivals(plan, table)
    for role, column in [*plan.roles.items()]:
        is_needed = role in _NEEDED or (role is Role.TIME and not plan.is_log)
        if not is_needed and is_empty(table, column):
            del plan.roles[role]
            plan.left_out[column] = "it is empty"
        elif plan.part is Part.ROUTINGS and role in _OF_AN_ORDER:
            plan.leave_out(column, f"the {role} is a matter of the order")
    if plan.is_long:
        find_operation_columns(plan, table)
    if plan.part is not Part.ROUTINGS:
        _find_hinted(plan, table)
    if plan.is_long and plan.part is not Part.OPEN_WORK:
        _check_due_dates(plan, table)
    for column in plan.undecided:
        if why := _why_no_station(column, plan, table):
            plan.left_out[column] = why
        else:
            plan.stations.append(column)
    plan.undecided = []
    if plan.is_wide:
        _check_stations(plan, table)
    give_units(plan, table)
    _write_notes(plan, table)


def _write_notes(plan: Plan, table: Table) -> None:
    plan.left_out = {c: why for c, why in plan.left_out.items() if c not in plan.roles.values()}
    left_out = sorted(plan.left_out, key=lambda column: column.index)
    for column in left_out:
        verb = (
            "Used"
            if column in (*plan.units, *plan.statuses, *plan.holds, plan.basis)
            else "Left out"
        )
        table.notes.append(f"{verb} {column}: {plan.left_out[column]}.")
    for role, column in plan.roles.items():
        role = Role.PRODUCT if (role, plan.part) == (Role.JOB, Part.ROUTINGS) else role
        if key(column.heading) != key(role.value):
            table.notes.append(f"The {role} is in {column}.")


def _settle_rivals(plan: Plan, table: Table) -> None:
    for column, role in [*plan.rivals.items()]:
        holder = plan.roles.get(role)
        # A long list asks about any one quantity, if the answer matters.
        is_passed = plan.is_long or mentions(column.heading, "done")
        if holder is None or is_empty(table, holder):
            plan.left_out |= {holder: "it is empty"} if holder else {}
            plan.give(role, column)
        elif role in (Role.RELEASE, Role.DUE) and join_day_and_time(table, holder, column):
            plan.leave_out(column, f"it is joined to {holder}")
        elif is_empty(table, column) or plan.is_log or (role is Role.QUANTITY and is_passed):
            plan.leave_out(column, f"the {role} is in {holder}")
        else:
            raise Refusal(
                f"Both {holder} and {column} could hold the {role}. Choose one, as in "
                f"{holder.as_role(role.value)}, or leave one out with --ignore-columns.",
                column=[f"{role.value}={holder.as_argument}"],
            )


def _check_due_dates(plan: Plan, table: Table) -> None:
    """An export has many dates. One that does not say "due" outright is not worth a refusal."""
    due = plan.roles.get(Role.DUE)
    if due is None or Role.DUE in plan.asked or mentions(due.heading, "due.parts"):
        return
    has_origin = table.options.start or plan.columns(Role.RELEASE, Role.STARTED)
    if not has_origin and holds_dates(table, due):
        plan.leave_out(due, "time 0 has no date")
        table.warnings.append(
            f"The due dates in {due} are left out, because time 0 has no date. To use them, give "
            f"--start, such as --start 2026-03-02T06:00. If they do not matter, give "
            f"{due.ignoring}."
        )


def _find_hinted(plan: Plan, table: Table) -> None:
    """Roles that are too likely to refuse, in columns that could not be read in any other way."""
    # A long list needs no release, unless its due dates need a date to count from.
    needs_release = any(holds_dates(table, due) for due in plan.columns(Role.DUE))
    needs_release &= not (plan.is_log or table.options.start or plan.part is Part.OPEN_WORK)
    for role in (Role.RELEASE, Role.DUE) if not plan.is_long else [Role.RELEASE] * needs_release:
        dated = [c for c in plan.undecided if hints_at(c.heading, role) and holds_dates(table, c)]
        dated = [column for column in dated if not mentions(column.heading, "actual")]
        if plan.is_long:
            job = plan.roles.get(Role.JOB, table.columns[0])
            dated = [column for column in dated if not varies_within_jobs(table, job, column)]
        if role not in plan.roles and len(dated) == 1:
            plan.give(role, dated[0])
    is_per_piece = table.options.times_per == "piece" or any(
        c.per == "piece" for c in table.columns
    )
    if Role.QUANTITY not in plan.roles and (is_per_piece or plan.part is Part.ORDERS):
        counts = [c for c in plan.undecided if hints_at(c.heading, Role.QUANTITY) and not c.unit]
        counts = [column for column in counts if holds_amounts(table, column) and not column.per]
        if len(counts) == 1:
            plan.give(Role.QUANTITY, counts[0])


def _why_no_station(column: Column, plan: Plan, table: Table) -> str | None:
    """Why a column is left out, or None if it is a station. A doubtful one is refused."""
    role = meaning(column.heading).role
    if table.options.stations and plan.is_wide:
        return "it is not among --stations"
    if Role.TIME in plan.asked and plan.is_wide:
        return f"the time is in {plan.stations[0]}"
    is_listing = role is Role.STATION and plan.is_wide and holds_words(table, column)
    if is_listing and sum(holds_amounts(table, c) for c in {*plan.undecided, *plan.stations}) < 2:
        raise no_time(plan, table, column)
    # One row cannot show whether a word is a remark or a slip.
    if (len(table) > 1 or not column.heading) and holds_words(table, column):
        return "it holds text, not times" if plan.is_wide else NOT_NEEDED
    row = int(table.blank(column).argmin())
    if not column.heading:
        if column.index == 0:
            return "it has no heading"
        if plan.part is Part.OPEN_WORK and 2 * table.blank(column).sum() > len(table):
            return STRAY
        raise table.refusal(
            row,
            column,
            "is in a column with no heading. Name the column, or look for a stray delimiter "
            f"in that row, or give {column.ignoring}.",
        )
    if not plan.is_wide:
        return NOT_NEEDED
    if all(map(is_date, table.filled(column))) and not is_empty(table, column):
        if Role.DUE in plan.roles and (
            Role.RELEASE in plan.roles or hints_at(column.heading, Role.DUE)
        ):
            return "it holds dates, not times"
        raise table.refusal(
            row,
            column,
            "is a date, where a station needs a duration. "
            "Name the column in --release-column, --due-column or --ignore-columns.",
            **guess_roles(plan, table),
        )
    if role is Role.SETUP:
        raise Refusal(
            f"There seem to be setup times in {column}, and a wide list takes none: add them to "
            "the processing times, or give setup_time in a shop file. Leave the column out with "
            f"{column.ignoring}; if it is a station, give --stations.",
            ignore_columns=[column.as_argument],
        )
    if mentions(column.name, "actual") and any(mentions(c.name, "planned") for c in table.columns):
        return "it holds true times, and other columns the planned ones"
    if column.unread and is_measure(column.unread):
        return f"{quoted(column.unread)} is no unit of time (if it is a station, give --stations)"
    return None


def _check_stations(plan: Plan, table: Table) -> None:
    if not plan.stations:
        raise Refusal(
            "No column holds processing times. Give each station a column, or use the columns "
            f"job, station and time. If the times are in another table, give "
            f"{typed('routings', 'FILE')}. If the cells were not told apart, give --delimiter.",
            **guess_roles(plan, table),
        )
    seen: dict[str, Column] = {}
    for column in plan.stations:
        if (twin := seen.setdefault(column.name.casefold(), column)) is not column:
            raise Refusal(
                f"Both {twin} and {column} are the station {quoted(column.name)}. Rename one."
            )
