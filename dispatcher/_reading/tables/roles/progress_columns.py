"""The columns that say how far the work has come, in a table of open work.

Unlike a log, it may have a finish and no start, a tick in place of a date, or only a status.
"""

import re
from itertools import islice

from dispatcher._reading.tables.roles.contents import (
    holds_amounts,
    holds_dates,
    is_empty,
    varies_within_jobs,
)
from dispatcher._reading.tables.roles.log_columns import candidates, likely_ends, take_ends
from dispatcher._reading.tables.roles.plan import Plan
from dispatcher._reading.tables.table import Column, Table
from dispatcher._reading.tables.values.dates import is_date
from dispatcher._reading.tables.values.statuses import Status, status_of
from dispatcher._reading.tables.values.ticks import holds_ticks, ticks_in
from dispatcher._reading.words.headings import meaning
from dispatcher._reading.words.roles import Role, hints_at
from dispatcher._reading.words.vocabulary import key, keys, mentions

_ENDS = (Role.STARTED, Role.FINISHED)
_SHARE = re.compile("%|percent|prozent", re.IGNORECASE)
_FIGURE = re.compile(r"[0-9]{1,9}(?:[.,][0-9]{1,20})?")


def find_progress_columns(plan: Plan, table: Table) -> None:
    find_statuses(plan, table)
    products = [column for column in plan.spare if meaning(column.heading).kind == "product"]
    if products and Role.PRODUCT not in plan.roles:
        plan.give(Role.PRODUCT, products[0])
    if plan.is_long:
        _find_ends(plan, table)


def find_statuses(plan: Plan, table: Table) -> None:
    """And the holds. These two serve an order list as well."""
    for column in plan.spare:
        is_a_time = column.unit or hints_at(column.heading, Role.TIME) or plan.is_wide
        is_a_time = is_a_time and holds_amounts(table, column) and not holds_ticks(table, column)
        if mentions(column.heading, "progress.held") and not is_a_time:
            plan.leave_out(column, "it puts jobs on hold")
            plan.holds.append(column)
    asked = plan.columns(Role.STATUS)
    plan.roles.pop(Role.STATUS, None)
    marked = [column for column in plan.spare if _spell_out(table, column)]
    worded = [c for c in plan.spare if c not in marked and _holds_statuses(table, c)]
    worded.sort(key=lambda column: not mentions(column.heading, "job.hints"))
    for column in (*marked, *(asked or worded)):
        plan.leave_out(column, "it says how far the work has come")
        plan.statuses.append(column)


def _holds_statuses(table: Table, column: Column) -> bool:
    """Under any heading, if nearly all its words are statuses. A remark may be one by chance."""
    if mentions(column.heading, "status"):
        return not (is_empty(table, column) or holds_dates(table, column))
    if hints_at(column.heading, Role.FINISHED) or hints_at(column.heading, Role.STARTED):
        return False
    found = [status_of(text, {}) for text in islice(table.filled(column), 200)]
    has_ended = not {Status.DONE, Status.CANCELLED}.isdisjoint(found)
    return has_ended and 5 * found.count(Status.UNKNOWN) < len(found)


def _spell_out(table: Table, column: Column) -> bool:
    """Turn ticks under "Cancelled", or figures under "% complete", into words, if it is such."""
    texts = table.texts(column)
    if key(column.heading) in keys("cancelled"):
        words = {
            text: Status.CANCELLED.value if tick or is_date(text) else "" if tick is False else text
            for text, tick in ticks_in(table, column).items()
        }
    elif _SHARE.search(column.heading) and (
        mentions(column.heading, "progress.done") or mentions(column.heading, "progress.running")
    ):
        # A workbook holds 100% as 1.
        shares = {text: _FIGURE.match(text) for text in set(texts)}
        figures = {t: float(m[0].replace(",", ".")) for t, m in shares.items() if m}
        whole = 100 if any(f > 1 or "%" in t for t, f in figures.items()) else 1
        words = {text: Status.DONE.value * (figures.get(text, 0) >= whole) for text in shares}
        if whole == 1 and table.delimiter and {*figures.values()} <= {0, 1}:
            words |= {text: text for text in figures if figures[text]}  # it could be 1% too
    else:
        return False
    table.cells[:, column.index] = [words[text] for text in texts]
    return True


def is_sure(plan: Plan, role: Role) -> bool:
    """Whether the column holds what happened. One that is headed "End" may hold a plan."""
    return meaning(plan.roles[role].heading).role is role or (
        role in plan.asked and not plan.statuses
    )


def _find_ends(plan: Plan, table: Table) -> None:
    job = plan.roles.get(Role.JOB, table.columns[0])

    def is_likely(column: Column, role: Role) -> bool:
        if role in plan.asked or meaning(column.heading).role is role:
            return True
        is_of_a_step = varies_within_jobs(table, job, column) or table.blank(column).any()
        return not mentions(column.heading, "planned") and bool(is_of_a_step or plan.statuses)

    pairs = [pair for pair in likely_ends(plan, table) if any(map(is_likely, pair, _ENDS))]
    if pairs and not mentions(pairs[0][0].heading, "planned"):
        take_ends(plan, table, *pairs[0])
    for role in reversed(_ENDS):
        named = [c for c in plan.spare if meaning(c.heading).role is role]
        ticked = [c for c in plan.spare if _is_ticked(table, c, role)]
        # A start alone may just as well be the release.
        has_more = role is Role.FINISHED or plan.statuses or _has_a_finish(plan)
        hinted = [c for c in candidates(plan, table, role) if has_more and is_likely(c, role)]
        found = [*named, *ticked, *hinted]
        if found and role not in plan.roles:
            plan.give(role, found[0])
    for role in _ENDS[::-1]:
        if role in plan.roles and _may_be_a_plan(plan, table, role):
            column = plan.roles[role]
            table.warnings.append(
                f"Every row has a {role} in {column}, which is read as what happened. If that is "
                f"right, give {column.as_role(role.value)}. If it is only a plan, leave out the "
                "starts and the finishes with --ignore-columns."
            )
            break


def _is_ticked(table: Table, column: Column, role: Role) -> bool:
    """Such as a column "Done", with an x or a date in it."""
    is_named = key(column.heading) in keys("progress.done") and role is Role.FINISHED
    is_done = role is Role.FINISHED and mentions(column.heading, "progress.done")
    is_hinted = (is_done or hints_at(column.heading, role)) and holds_ticks(table, column)
    return (is_hinted and not is_empty(table, column)) or (
        is_named and (holds_ticks(table, column) or not holds_amounts(table, column))
    )


def _has_a_finish(plan: Plan) -> bool:
    """Even an empty one, as before the first operation has ended."""
    return Role.FINISHED in plan.roles or any(
        hints_at(column.heading, Role.FINISHED) and not mentions(column.heading, "planned")
        for column in plan.spare
    )


def _may_be_a_plan(plan: Plan, table: Table, role: Role) -> bool:
    column = plan.roles[role]
    is_told = is_sure(plan, role) or plan.statuses or holds_ticks(table, column)
    return not (is_told or table.blank(column).any())
