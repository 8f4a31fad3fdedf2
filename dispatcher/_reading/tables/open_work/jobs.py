"""What the table says. Each time counts from now, and is NaN where the table has none."""

from datetime import datetime, tzinfo
from math import inf, nan
from typing import Any, NamedTuple

from dispatcher._reading.tables.values.statuses import Words

UNDATED = -inf
"""A start or a finish that has happened, though the table does not say when."""


class Setting(NamedTuple):
    """What the table itself does not say."""

    now: datetime | str | None
    zone: tzinfo | None
    time_unit: str | None
    """These two are the shop's."""
    statuses: Words
    habits: dict[str, str]
    """What earlier readings have found out about its dates and times. The reader adds to it."""


class Operation(NamedTuple):
    """One row, or in a wide list one cell."""

    station: str
    time: float
    step: float
    """Its place in the route. Operations with the same step are alternatives, or pieces of one."""
    row: int
    step_name: str = ""
    started: float = nan
    finished: float = nan
    fault: str = ""
    """It does no harm once the operation has finished."""


class TableJob(NamedTuple):
    name: str
    operations: list[Operation]
    """In route order."""
    release: float = nan
    due: float = nan
    priority: int = 0
    family: str | None = None
    product: str | None = None
    hold: str | None = None
    """Why it is on hold, which may be empty."""
    attributes: dict[str, Any] | None = None
    fault: str = ""


class TableOfWork(NamedTuple):
    jobs: list[TableJob]
    now: datetime
    time_unit: str
    lost_rows: list[tuple[str | None, str]]
    """The job, if it has a name, and the fault, for rows that could not be read at all."""
    notes: list[str]
    warnings: list[str]
