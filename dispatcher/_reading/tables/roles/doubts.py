"""Signs, in any layout, of a wrong unit, or that a column which is left out would matter.

Each warning names the flag that settles it.
"""

from collections.abc import Iterator, Sequence

from dispatcher._reading.tables.options import typed
from dispatcher._reading.tables.refusals import quoted
from dispatcher._reading.tables.roles.by_headings import may_be_the_time
from dispatcher._reading.tables.roles.contents import (
    holds_amounts,
    holds_dates,
    splits,
    varies_within_jobs,
)
from dispatcher._reading.tables.roles.log_columns import status_column
from dispatcher._reading.tables.roles.operation_columns import spare_machine
from dispatcher._reading.tables.roles.plan import NOT_NEEDED, Part, Plan
from dispatcher._reading.tables.table import Column, Table
from dispatcher._reading.tables.values.durations import UNIT_WORDS, Durations
from dispatcher._reading.words.headings import is_usual_station, job_likeness, meaning
from dispatcher._reading.words.roles import Role, hints_at
from dispatcher._reading.words.units import unit_alone
from dispatcher._reading.words.vocabulary import key, keys, mentions

_MOST_NAMED = 20
_PLURALS = {
    Role.RELEASE: "releases",
    Role.DUE: "due dates",
    Role.QUANTITY: "quantities",
    Role.SETUP: "setup times",
    Role.STATION: "stations",
}
_OF_AN_ORDER = {Role.RELEASE, Role.DUE, Role.QUANTITY}
_POSSIBLE = {
    Part.WHOLE: {*_OF_AN_ORDER, Role.SETUP},
    Part.OPEN_WORK: {Role.DUE, Role.QUANTITY, Role.SETUP},
    Part.ORDERS: _OF_AN_ORDER,
    Part.ROUTINGS: {Role.SETUP},
}


def unit_doubts(plan: Plan, columns: Sequence[Column], durations: Durations) -> Iterator[str]:
    """``columns`` are those that hold durations."""
    unit, bare = durations.unit, [column for column in columns if column in durations.bare_columns]
    # A bracket that a column has beside its unit, such as "(Operations)", is none.
    shared = {column.unread for column in columns if column.unit}
    unread = [c for c in bare if c.unread and c.unread not in shared and not _is_about(c.unread)]
    words = {c.unread for c in unread if c.unread and c.unread.islower() and len(c.unread) < 5}
    are_unlike = len(words) > 1 and len({c.heading.split()[0] for c in unread}) == len(unread)
    for column in unread if durations.has_named_unit or are_unlike or plan.is_long else ():
        if plan.is_long and durations.is_unit_given and not durations.has_named_unit:
            continue
        likeliest = unit_alone(column.unread or "", is_expected=True).unit or unit
        how = f"as {UNIT_WORDS[unit]}" if durations.has_named_unit else "like all other numbers"
        yield (
            f"{quoted(column.unread or '')} in {column} is not a known unit, so its times are read "
            f"{how}. Say which unit it has, as in "
            f"{typed('column_unit', f'{likeliest}={column.as_argument}')}."
        )


def borrowed_unit(plan: Plan, times: Sequence[Column], durations: Durations) -> Iterator[str]:
    """The unit of the due dates says little of the processing times, which may be in routings."""
    moments = [column for column in plan.columns(Role.RELEASE, Role.DUE) if column.unit]
    are_bare = times and all(c in durations.bare_columns and not c.unread for c in times)
    if moments and are_bare and not durations.is_unit_given:
        yield (
            f"The times in {times[0]} have no unit, so they are read as "
            f"{UNIT_WORDS[durations.unit]}, like {moments[0]}. Say which unit they have with "
            "--time-unit."
        )


def _is_about(bracket: str) -> bool:
    """Whether it is known to be no unit, as in "Mill (2)" and "Time (Operations)"."""
    return bracket.isdecimal() or is_usual_station(bracket) or mentions(bracket, "operation.hints")


def left_out_doubts(table: Table, plan: Plan) -> Iterator[str]:
    unknown = [column for column, why in plan.left_out.items() if why == NOT_NEEDED]
    likely = {column: _likely_role(table, plan, column) for column in unknown}
    if plan.is_long and (machine := spare_machine(plan, table)):
        likely[machine] = Role.STATION
    for column, role in likely.items():
        if role:
            is_end = (
                plan.is_long
                and Role.FINISHED not in plan.roles
                and hints_at(column.heading, Role.FINISHED)
            )
            as_log = f" If the list is a log, give {column.as_role('finished')}." * is_end
            yield (
                f"There may be {_PLURALS[role]} in {column}, which is left out. To use them, give "
                f"{column.as_role(role.value)}.{as_log} If they do not matter, give "
                f"{column.ignoring}."
            )
    yield from _base_doubts(table, plan) if plan.part is Part.ROUTINGS else _job_doubts(table, plan)
    yield from _station_doubts(table, plan)
    yield from _status_doubts(table, plan)
    yield from _quantity_doubts(table, plan)


def _quantity_doubts(table: Table, plan: Plan) -> Iterator[str]:
    for column in plan.passed_over if Role.QUANTITY in plan.roles and not plan.is_log else ():
        texts = set(table.cells[:1000, column.index].tolist())
        if many := [text for text in texts if key(text) in keys("thousands")]:
            yield (
                f"Each quantity is read as single pieces, though {column} says {quoted(many[0])}. "
                f"Write out the thousands, or give {column.ignoring}."
            )


def _likely_role(table: Table, plan: Plan, column: Column) -> Role | None:
    heading, known = column.heading, meaning(column.heading).role
    if known not in (None, Role.SETUP) or mentions(heading, "actual"):
        return None
    roles: list[Role] = []
    if holds_dates(table, column):
        roles = [role for role in (Role.RELEASE, Role.DUE) if hints_at(heading, role)]
        # Dates under a heading that is not known at all may be the due dates in any language.
        roles = roles or [Role.DUE] * (not plan.is_log and not mentions(heading, "other.dates"))
    elif holds_amounts(table, column) and any(text.strip("0.,:") for text in table.filled(column)):
        roles = [
            r for r in (Role.SETUP, Role.RELEASE, Role.DUE) if r is known or hints_at(heading, r)
        ]
        roles += [Role.SETUP] * bool(
            column.unit and plan.part is Part.ROUTINGS and not mentions(heading, "no_work")
        )
        is_count = hints_at(heading, Role.QUANTITY) or (plan.part is Part.ORDERS and not roles)
        if is_count and not (table.options.times_per or may_be_the_time(table, column)):
            roles.append(Role.QUANTITY)
    possible = (
        {Role.DUE} if plan.is_log else _POSSIBLE[plan.part] - {Role.SETUP if plan.pairs else None}
    )
    return next((role for role in roles if role in possible and role not in plan.roles), None)


def _base_doubts(table: Table, plan: Plan) -> Iterator[str]:
    """A routing may give its times for 100 pieces, or for one batch."""
    for column in plan.passed_over:
        is_base = meaning(column.heading).role is Role.QUANTITY
        if (
            is_base
            and table.options.times_per != "order"
            and not set(table.filled(column)) <= {"1"}
        ):
            yield (
                f"There are quantities in {column}, but each time is read as that of one piece. "
                f"If it is for that many, give {column.as_role('base_quantity')}. If not, give "
                f"{column.ignoring}."
            )


def _job_doubts(table: Table, plan: Plan) -> Iterator[str]:
    """In a long list, the rows of one name may be several jobs: lots, or orders for one product."""
    job = plan.roles.get(Role.JOB)
    if not (job and plan.is_long) or Role.JOB in plan.asked:
        return
    is_product = meaning(job.heading).kind == "product"
    finer = [
        column
        for column in plan.passed_over
        if job_likeness(column.heading)
        or (is_product and meaning(column.heading).role in (None, Role.OTHER))
        if splits(table, column, job, 1)
        and varies_within_jobs(table, column, plan.roles[Role.STATION])
        if not holds_dates(table, column)
    ]
    if finer or (is_product and plan.is_log):
        other = finer[0].as_role("job") if finer else "--column job=HEADING"
        yield (
            f"All rows with the same name in {job} are read as one job. If another column names "
            f"the jobs, give {other}. If not, give {job.as_role('job')}."
        )


def _station_doubts(table: Table, plan: Plan) -> Iterator[str]:
    """Machines may be numbered anew within each work centre."""
    station = plan.roles.get(Role.STATION)
    if not station or Role.STATION in plan.asked or not holds_amounts(table, station):
        return
    for column in (*plan.passed_over, *plan.columns(Role.STEP)):
        if meaning(column.heading).kind == "station" and varies_within_jobs(table, station, column):
            yield (
                f"The numbers in {station} are read as the stations, but one number goes with "
                f"several names in {column}. If those are the stations, give "
                f"{column.as_role('station')}. If not, give {station.as_role('station')}."
            )


def _status_doubts(table: Table, plan: Plan) -> Iterator[str]:
    if plan.is_log or not (status := status_column(plan)):
        return
    texts = table.texts(status)
    if cancelled := {text for text in set(texts) if key(text) in keys("cancelled")}:
        rows = [row for row, text in enumerate(texts) if text in cancelled]
        way_out = typed(*table.without(rows[:_MOST_NAMED]).popitem())
        yield (
            f"Going by {status}, there is cancelled work in {table.rows_named(rows)}, which is "
            f"read like the rest. To leave it out, give {way_out}. If not, give {status.ignoring}."
        )
