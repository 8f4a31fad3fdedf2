"""What every layout comes down to, and the reading of processing times, which they all share."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dispatcher._errors import InputError
from dispatcher._model.order_log import OrderLog
from dispatcher._model.orders import Routes
from dispatcher._reading.tables.cells import is_dash
from dispatcher._reading.tables.refusals import Refusal, Refusals, quoted
from dispatcher._reading.tables.roles.plan import Part, Plan
from dispatcher._reading.tables.table import Column, Table
from dispatcher._reading.tables.values.durations import Durations, no_duration
from dispatcher._reading.tables.values.labels_and_counts import read_names
from dispatcher._reading.tables.values.numbers import Numbers
from dispatcher._reading.words.headings import meaning
from dispatcher._reading.words.roles import Role
from dispatcher._reading.words.vocabulary import mentions
from dispatcher._text import counted

Rows = NDArray[np.intp]
Values = NDArray[np.float64]

_NO_TIME = "If the job skips this station, give --blank skip."


@dataclass(frozen=True)
class Work:
    """Jobs and their operations, before any quantity is counted."""

    jobs: list[str]
    stations: tuple[str, ...]
    times: Routes | Values
    """A line's have one row a job, which takes a third of the memory."""
    fixed: Values | None = None
    """To add to each time after it has been multiplied by the quantity."""
    job_of: Rows | None = None
    """If a job has several rows of the table: the job of each row."""
    rows: Rows | None = None
    """Those that are operations, job by job and in route order."""
    first: Rows | None = None
    """Where each job begins in ``rows``, and last their number."""
    has_own_order: bool = False
    log: OrderLog | None = None

    def total(self, quantities: Values | None) -> Routes | Values:
        """The whole time of each operation, for these quantities by job."""
        routes = self.times if isinstance(self.times, Routes) else None
        times = self.times._time if isinstance(self.times, Routes) else self.times
        if quantities is not None:
            by_time = quantities.repeat(np.diff(routes._first)) if routes else quantities[:, None]
            times = times * by_time
        if self.fixed is not None:
            times = times + self.fixed.reshape(times.shape)
        return replace(routes, _time=times) if routes else times


class Cells(NamedTuple):
    """A table, with all that is needed to read its columns."""

    table: Table
    plan: Plan
    numbers: Numbers
    durations: Durations

    def job_names(self) -> list[str]:
        """One for each row."""
        table, column = self.table, self.plan.roles.get(Role.JOB)
        if column is None:
            return [str(number) for number in range(1, len(table) + 1)]
        what = "product" if self.plan.part is Part.ROUTINGS else "job"
        table.refuse_blank(column, f"Each row needs its {what}'s name.")
        parts = [read_names(table, own) for own in (column, *self.plan.more_names)]
        return parts[0] if len(parts) == 1 else [*map("/".join, zip(*parts, strict=True))]

    def times(self, columns: list[Column], is_used: NDArray[np.bool_] | None = None) -> Values:
        """One column for each of these. NaN is a skipped station, or a cell that is not used."""
        table, refusals = self.table, Refusals()
        times = np.empty((len(table), len(columns)))
        if_dash = no_duration(_NO_TIME, blank="skip")
        for place, column in enumerate(columns):
            with refusals.noting():
                if table.options.blank == "skip" or is_used is not None:
                    table.clear(column, is_dash)
                if table.options.blank != "skip":
                    among = True if is_used is None else is_used[:, place]
                    table.refuse_blank(column, _NO_TIME, among, blank="skip")
            with refusals.noting():
                times[:, place] = self.durations.read(self.numbers, column, if_dash=if_dash)
        refusals.raise_any()
        if is_used is None and (skipped := int(np.isnan(times).sum())):
            table.notes.append(
                f"A job skips a station where its time is blank ({counted(skipped, 'cell')})."
            )
        if table.options.zero == "skip":
            cells = counted(int((times == 0).sum()), "cell")
            table.notes.append(f"A job skips a station where its time is 0 ({cells}).")
            times[times == 0] = np.nan
        return times


def are_per_piece(table: Table, plan: Plan, columns: list[Column]) -> list[bool]:
    """For each column of times, whether the quantity of this table multiplies it."""
    quantity, asked = plan.roles.get(Role.QUANTITY), table.options.times_per
    if quantity is None:
        if asked == "piece":
            raise InputError("--times-per piece needs a quantity. Give --column quantity=HEADING.")
        if many := [column for column in columns if column.pieces > 1]:
            raise InputError(
                f"The times in {many[0]} need a quantity. Give --column quantity=HEADING."
            )
        return [False] * len(columns)
    said = [column.per for column in columns]
    if plan.basis or Role.BASE_QUANTITY in plan.roles:
        said = ["piece"] * len(columns)
    if (
        asked and len(set(said)) == 1 and all(column.pieces == 1 for column in columns)
    ):  # the flag outranks headings that all say the same
        said = [asked] * len(columns)
    if None in said and not asked and plan.part is not Part.ORDERS and not plan.is_log:
        if set(table.texts(quantity)) <= {"1", ""}:
            table.notes.append("Every quantity is 1, so the times stand as they are.")
            return [False] * len(columns)
        _ask_for_times_per(table, plan, quantity)
    usual = asked or ("piece" if plan.part is Part.ORDERS else "order")
    are_pieces = [(per or usual) == "piece" for per in said]
    if all(are_pieces) and columns:
        table.notes.append("Times are for one piece, and are multiplied by the quantity.")
    elif any(are_pieces):
        names = ", ".join(quoted(c.name) for c, own in zip(columns, are_pieces, strict=True) if own)
        table.notes.append(f"Only the times of {names} are multiplied by the quantity.")
    elif columns:
        table.notes.append("Times are for the whole order, so the quantity is not used.")
    return are_pieces


def _ask_for_times_per(table: Table, plan: Plan, quantity: Column) -> None:
    question = (
        f"There are quantities in {quantity}, so a time could be for one piece or for the "
        "whole order. Give --times-per piece or --times-per order."
    )
    # A heading that only mentions a quantity may be that of the scrap, or of the pieces done.
    is_sure = meaning(quantity.heading).kind or Role.QUANTITY in plan.asked
    if plan.is_long and (plan.part is Part.OPEN_WORK or not is_sure):
        table.warnings.append(f"{question} For now, it is for the whole order.")
        return
    is_cycle = all(mentions(column.heading, "cycle") for column in plan.times)
    station = "If it is a station, give --stations. " * plan.is_wide
    raise Refusal(
        f"{question} {station}To leave it out, give {quantity.ignoring}.",
        times_per="piece" if is_cycle else "order",
    )


def parted(times: Values, are_pieces: list[bool]) -> tuple[Values, Values | None]:
    """The part of each time that grows with the quantity, and the part that does not."""
    if all(are_pieces) or not any(are_pieces):
        return times, None
    return times * are_pieces, times * np.logical_not(are_pieces)


def empty_route(table: Table, row: int, job: str) -> Refusal:
    return Refusal(
        f"{table.row_name(row)}: job {quoted(job)} has no time at any station, so its route is "
        f"empty. Give it a time, or leave it out with {table.ignoring(row)}.",
        **table.without([row]),
    ).of_rows(table.by_row([row], lambda _: f"{table.row_name(row)} has no time at any station."))
