"""The steps from rows of text to ``Orders``, for one table and for two."""

from collections.abc import Callable
from functools import partial

from dispatcher._model.orders import Orders, check_size
from dispatcher._reading.tables.building.long import keep_listed_stations, name_every_row
from dispatcher._reading.tables.building.orders import Planned, build_orders
from dispatcher._reading.tables.building.routings import find_products, keep_ordered, share_options
from dispatcher._reading.tables.cells import is_numeric
from dispatcher._reading.tables.layout.finding import FoundTable
from dispatcher._reading.tables.layout.totals import leave_out_summaries
from dispatcher._reading.tables.refusals import in_file
from dispatcher._reading.tables.roles.by_cells import finish_plan
from dispatcher._reading.tables.roles.by_headings import plan_by_headings
from dispatcher._reading.tables.roles.plan import Part, Plan
from dispatcher._reading.tables.table import Table, Texts
from dispatcher._reading.words.roles import Role

# The early size check cannot yet tell orders from titles and totals. ``Orders`` has the last word.
_SPARE_ROWS = 1000


def from_one_table(found: FoundTable) -> Orders:
    return build_orders(with_roles(found, Part.WHOLE))


def from_two_tables(listed: FoundTable, routings: FoundTable) -> Orders:
    return build_orders(*both_with_roles(listed, routings))


def both_with_roles(
    listed: FoundTable,
    routings: FoundTable,
    match: Callable[[Table, Plan, Callable[[], None]], None] = lambda table, plan, step: step(),
) -> tuple[Planned, Planned]:
    """``match`` runs the step that refuses the orders which have no routing."""
    path = listed.top.options.routings
    share_options(listed.top, routings.top)
    table, plan = _loaded(listed, Part.ORDERS)
    with in_file(path):
        theirs, their_plan = _loaded(routings, Part.ROUTINGS)
    find_products(table, plan, theirs, their_plan)
    finish_plan(plan, table)
    table.naming = {"order": plan.roles[Role.JOB]} if Role.JOB in plan.roles else {}
    if their_plan.is_long:
        name_every_row(theirs, their_plan.roles[Role.JOB], their_plan.roles[Role.STATION])
    products = table, plan.roles[Role.PRODUCT], theirs, their_plan.roles[Role.JOB]
    match(table, plan, partial(keep_ordered, *products))
    with in_file(path):
        _finish(theirs, their_plan)
    return (table, plan), (theirs, their_plan)


def with_roles(found: FoundTable, part: Part) -> Planned:
    table, plan = _loaded(found, part)
    _finish(table, plan)
    return table, plan


def _loaded(found: FoundTable, part: Part) -> Planned:
    plan, known = plan_by_headings(found.top, part), len(found.top.columns)
    table = found.whole(_size_watch(plan))
    plan.undecided += table.columns[known:]
    job = plan.roles.get(Role.JOB, table.columns[0])
    leave_out_summaries(table, job, plan.roles.get(Role.STATION))
    return table, plan


def _finish(table: Table, plan: Plan) -> None:
    finish_plan(plan, table)
    if plan.is_long:
        for job in plan.columns(Role.JOB):
            name_every_row(table, job, plan.roles[Role.STATION])
        keep_listed_stations(table, plan.roles[Role.STATION])


def _size_watch(plan: Plan) -> Callable[[Texts], None]:
    """A check for each batch of rows, which refuses a list past the limits before its end."""
    rows = 0
    jobs: set[str] = set()
    stations: set[str] = set()

    def wide(batch: Texts) -> None:
        nonlocal rows
        if len(batch) and not rows and plan.is_wide and not plan.stations:
            # Less one, which may yet turn out to name the jobs.
            check_size(0, sum(is_numeric(batch[0, column.index]) for column in plan.undecided) - 1)
        rows += len(batch)
        check_size(rows - _SPARE_ROWS, 0)

    def long(batch: Texts) -> None:
        nonlocal rows
        rows += len(batch)
        if Role.JOB in plan.roles:
            jobs.update(batch[:, plan.roles[Role.JOB].index].tolist())
        # The routings may have stations that no order needs.
        if plan.part is not Part.ROUTINGS:
            stations.update(batch[:, plan.roles[Role.STATION].index].tolist())
        # A line has no limit on its operations, and has at most one for each job and station.
        operations = rows - _SPARE_ROWS if rows - _SPARE_ROWS > len(jobs) * len(stations) else 0
        check_size(len(jobs) - _SPARE_ROWS, len(stations) - _SPARE_ROWS, operations)

    return long if plan.is_long else wide
