"""Orders in one table, and the route of each product in another."""

from dataclasses import replace

import numpy as np

from dispatcher._errors import MAX_FAULTS, Fault, InputError
from dispatcher._model.orders import Routes, check_size
from dispatcher._reading.tables.building.spellings import check_products
from dispatcher._reading.tables.building.work import Rows, Work
from dispatcher._reading.tables.cells import is_words, plain
from dispatcher._reading.tables.options import IN_ROUTINGS, ReadOptions, list_items, typed
from dispatcher._reading.tables.refusals import Refusal, quoted
from dispatcher._reading.tables.roles.plan import Plan, headed
from dispatcher._reading.tables.table import Column, Table
from dispatcher._reading.tables.values.labels_and_counts import folded, read_names
from dispatcher._reading.words.headings import meaning
from dispatcher._reading.words.roles import Role, hints_at
from dispatcher._reading.words.vocabulary import key
from dispatcher._text import counted, nearest

_OF_THE_ROUTINGS = (Role.STEP, Role.STATION, Role.TIME, Role.RATE, Role.SETUP, Role.BASE_QUANTITY)
_OF_EITHER = (Role.PRODUCT, Role.FAMILY)
_MOST_COMPARED = 2000


def for_rows(options: ReadOptions) -> tuple[ReadOptions, ReadOptions]:
    """The options that find the table of the orders, and those that find the routings."""
    rows = list_items(options.ignore_rows)
    own = [item.removeprefix(IN_ROUTINGS) for item in rows if item.startswith(IN_ROUTINGS)]
    orders = replace(
        options,
        ignore_rows=[item for item in rows if not item.startswith(IN_ROUTINGS)],
        rows_are="jobs",
    )
    return orders, replace(options, ignore_rows=own, header_row=None, delimiter=None)


def share_options(orders: Table, routings: Table) -> None:
    """Give each table the options that name its own columns. A heading may be in both."""
    options = orders.options

    def own(table: Table, name: str, role: Role | None = None) -> bool:
        if name.startswith(IN_ROUTINGS) or role in _OF_THE_ROUTINGS:
            return table is routings
        if role not in (None, *_OF_EITHER):
            return table is orders
        return bool(headed(name, table.columns)) or (
            table is orders and not headed(name, routings.columns)
        )

    def bare(name: str) -> str:
        return name.removeprefix(IN_ROUTINGS)

    for table in (orders, routings):
        roles = [(role, name) for role, name, _ in options.roles() if own(table, name, role)]
        table.options = replace(
            table.options,
            column=[f"{role.value}={bare(name)}" for role, name in roles],
            column_unit=[
                f"{unit}={bare(name)}" for unit, name in options.units() if own(table, name)
            ],
            ignore_columns=[bare(n) for n in list_items(options.ignore_columns) if own(table, n)],
            stations=options.stations if table is routings else None,
            job_column=None,
            release_column=None,
            due_column=None,
        )


def find_products(orders: Table, plan: Plan, routings: Table, their_plan: Plan) -> None:
    """Give a column of each table the product, by which they are joined."""
    theirs = [*their_plan.columns(Role.JOB), *their_plan.spare]
    ours = [*plan.columns(Role.PRODUCT, Role.JOB), *plan.spare]
    theirs = theirs[:1] if Role.JOB in their_plan.asked else theirs
    ours = ours[:1] if Role.PRODUCT in plan.asked else ours

    def names_in(texts: list[str]) -> set[str]:
        return {_name(text).lstrip("0") for text in set(texts) if text}

    top = orders.cells[:_MOST_COMPARED]
    wanted = {column: names_in(top[:, column.index].tolist()) for column in ours}
    listed = {column: names_in(routings.texts(column)) for column in theirs}
    worded = {column for column in ours if any(map(is_words, wanted[column]))}
    signs = {column: _likeness(column, Role.PRODUCT in plan.asked) for column in ours}
    signs |= {column: _likeness(column, Role.JOB in their_plan.asked) for column in theirs}
    headings = {column: key(column.heading) for column in (*ours, *theirs)}

    def fit(pair: tuple[Column, Column]) -> tuple[bool, int, float]:
        one, other = pair
        share = len(wanted[one] & listed[other]) / max(len(wanted[one]), 1)
        likeness = signs[one] + signs[other] + (headings[one] == headings[other])
        # Numbers such as 1 and 2 are in many columns, so only a heading can vouch for them.
        return share > 0 and (likeness >= 2 or one in worded), likeness, share

    best = max(((one, other) for one in ours for other in theirs), key=fit, default=None)
    if best is None or not (fit(best)[0] or fit(best)[1] >= 4):
        raise InputError(
            "No column of the orders has the products that the routings have. Give "
            "--column product=HEADING, and repeat it if the two tables head them differently."
        )
    if (was := their_plan.roles.get(Role.JOB)) not in (None, best[1]):
        assert was is not None
        their_plan.leave_out(was, f"the product is in {best[1]}")
    their_plan.give(Role.JOB, best[1])
    plan.asked.add(Role.PRODUCT)
    is_job = plan.roles.get(Role.JOB) == best[0]
    plan.give(Role.PRODUCT, best[0])
    plan.roles |= {Role.JOB: best[0]} if is_job else {}


def _likeness(column: Column, is_asked: bool) -> int:
    if is_asked or meaning(column.heading).kind == "product":
        return 2
    return int(hints_at(column.heading, Role.PRODUCT) or meaning(column.heading).role is Role.JOB)


def _name(text: str) -> str:
    return folded(" ".join(plain(text).split()))


def keep_ordered(orders: Table, product: Column, routings: Table, listed: Column) -> None:
    """Refuse the orders that have no routing, and leave out the routings that have no order."""
    orders.refuse_blank(product, "Each order needs its product.")
    _restore_zeros(orders, product, {*map(_name, set(routings.texts(listed)))})
    texts, wanted = routings.texts(listed), {*map(_name, set(orders.texts(product)))}
    spelled: dict[str, str] = {}
    first = {text: spelled.setdefault(_name(text), text) for text in dict.fromkeys(texts)}
    if missing := wanted - spelled.keys():
        raise _no_routing(orders, product, missing, [*map(plain, spelled.values())])
    if len(first) > len(spelled):
        routings.cells[:, listed.index] = [first[text] for text in texts]
    if unused := {text for text in first if text and _name(text) not in wanted}:
        check_products(routings, texts, sorted(unused))
        routings.leave_out(np.array([text in unused for text in texts]), None)
        routings.notes.append(f"Left out {counted(len(unused), 'product')} that no order has.")


def _restore_zeros(orders: Table, product: Column, known: set[str]) -> None:
    """A spreadsheet turns the product 00123 into 123, often in only one of the tables."""
    by_number: dict[str, list[str]] = {}
    for name in filter(str.isdecimal, known):
        by_number.setdefault(name.lstrip("0"), []).append(name)
    texts = orders.texts(product)
    twins = {text: by_number.get(text.lstrip("0"), []) for text in set(texts) - known}
    if meant := {text: own[0] for text, own in twins.items() if len(own) == 1}:
        orders.cells[:, product.index] = [meant.get(text, text) for text in texts]
        orders.notes.append("Some products are matched without the zeros that they begin with.")


def _no_routing(orders: Table, product: Column, missing: set[str], known: list[str]) -> Refusal:
    rows = [row for row, text in enumerate(orders.texts(product)) if _name(text) in missing]
    faults: list[Fault] = []
    for row in rows[:MAX_FAULTS]:
        text = plain(orders.cells[row, product.index])
        near = nearest(text, known[:_MOST_COMPARED]) if len(faults) < 10 else None
        offer = f" Did you mean {quoted(near)}?" if near else ""
        faults += orders.refusal(row, product, f"has no routing.{offer}").faults
    without = orders.without(rows[:MAX_FAULTS]) if len(rows) < len(orders) else {}
    advice = f" Add the routing, or give {typed(*orders.without(rows[:1]).popitem())}."
    each = orders.by_row(rows, lambda row: str(orders.refusal(row, product, "has no routing.")))
    return Refusal([Fault((), faults[0].message + advice), *faults[1:]], **without).of_rows(each)


def joined(jobs: list[str], orders: Table, product: Column, routings: Work) -> tuple[Work, Rows]:
    """Each order with the route of its product, and the place of that product."""
    by_name = {_name(name): place for place, name in enumerate(routings.jobs)}
    names = read_names(orders, product)
    if missing := {name for name in map(_name, set(names)) if name not in by_name}:
        raise _no_routing(orders, product, missing, routings.jobs)
    by_text = {name: by_name[_name(name)] for name in set(names)}
    places = np.array([by_text[name] for name in names], dtype=np.intp)
    routes, fixed = routings.times, routings.fixed
    if isinstance(routes, Routes):
        lengths = np.diff(routes._first)[places]
        check_size(0, 0, int(lengths.sum()))
        first = np.append(0, lengths.cumsum())
        rows = (routes._first[places] - first[:-1]).repeat(lengths) + np.arange(first[-1])
        own = (part[rows] for part in (routes._station, routes._time, routes._begins_step))
        times = Routes(routes._names, first, *own)
        work = Work(jobs, routes._names, times, None if fixed is None else fixed[rows])
    else:
        fixed = None if fixed is None else fixed.reshape(routes.shape)[places]
        work = Work(jobs, routings.stations, routes[places], fixed)
    return replace(work, has_own_order=routings.has_own_order), places
