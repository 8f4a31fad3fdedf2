"""The use of each column, and how a flag names one."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import Enum

from dispatcher._errors import InputError
from dispatcher._reading.tables.refusals import column_letter, not_among
from dispatcher._reading.tables.table import Column
from dispatcher._reading.words.roles import Role
from dispatcher._reading.words.vocabulary import key

ASKED = "as asked"
NOT_DONE = "it is only a plan, since no row has finished"
STRAY = "it has no heading, so a row that reaches it may have a delimiter too many"
NOT_NEEDED = "no built-in rule needs it"


class Part(Enum):
    """How much of an order list a table holds."""

    WHOLE = "whole"
    OPEN_WORK = "open work"
    """The whole too, where any row may have started or finished."""
    ORDERS = "orders"
    ROUTINGS = "routings"
    """Its products have the role of the job."""


@dataclass
class Plan:
    """``by_headings.py`` begins it, and ``by_cells.py`` ends it.

    The wide layout has ``stations``, and the long one has a column with the role of the station.
    """

    part: Part = Part.WHOLE
    roles: dict[Role, Column] = field(default_factory=dict)
    asked: set[Role] = field(default_factory=set)
    """The roles that a flag has given."""
    stations: list[Column] = field(default_factory=list)
    pairs: list[tuple[Column, Column]] = field(default_factory=list)
    """In a third layout, each step of a job has one column for its station and one for its time."""
    more_names: list[Column] = field(default_factory=list)
    """Further parts of a job's name, such as an order's line."""
    units: list[Column] = field(default_factory=list)
    """Those that give the unit of each row's times."""
    basis: Column | None = None
    """The one that says for each row whether its time is for one piece."""
    day: Column | None = None
    """In a log, the one day that a row gives for both its start and its finish."""
    statuses: list[Column] = field(default_factory=list)
    """Of open work. That of the operations comes last."""
    holds: list[Column] = field(default_factory=list)
    undecided: list[Column] = field(default_factory=list)
    rivals: dict[Column, Role] = field(default_factory=dict)
    """Columns whose heading names a role as well as that of the column that has it."""
    left_out: dict[Column, str] = field(default_factory=dict)
    """With the reason."""

    @property
    def is_long(self) -> bool:
        return Role.STATION in self.roles

    @property
    def is_wide(self) -> bool:
        return not (self.is_long or self.pairs or self.part is Part.ORDERS)

    @property
    def is_log(self) -> bool:
        return self.part is Part.WHOLE and {Role.STARTED, Role.FINISHED} <= self.roles.keys()

    @property
    def times(self) -> list[Column]:
        """The columns of processing times."""
        return self.stations + [time for _, time in self.pairs] + self.columns(Role.TIME)

    @property
    def passed_over(self) -> list[Column]:
        """The columns that are left out though nobody asked for that."""
        has_use = (*self.units, *self.statuses, *self.holds, self.basis)
        return [c for c, why in self.left_out.items() if why != ASKED and c not in has_use]

    @property
    def spare(self) -> list[Column]:
        """The columns that could still be given a role, from the left."""
        spare = {*self.undecided, *self.rivals, *self.passed_over}
        return sorted(spare, key=lambda column: column.index)

    def columns(self, *roles: Role) -> list[Column]:
        return [self.roles[role] for role in roles if role in self.roles]

    def give(self, role: Role, column: Column) -> None:
        """Take the column from whatever use it had."""
        self._free(column)
        self.roles[role] = column

    def leave_out(self, column: Column, why: str) -> None:
        self._free(column)
        self.left_out[column] = why

    def _free(self, column: Column) -> None:
        self.undecided = [other for other in self.undecided if other != column]
        self.rivals.pop(column, None)
        self.left_out.pop(column, None)
        self.roles = {r: c for r, c in self.roles.items() if c != column or r in self.asked}


def headed(name: str, columns: Sequence[Column]) -> list[Column]:
    return [column for column in columns if name in (column.heading, column.name)] or [
        column for column in columns if key(name) in {key(column.heading), key(column.name)} - {""}
    ]


def find(name: str, columns: Sequence[Column], flag: str) -> list[Column]:
    """The columns with this heading or, failing that, this letter."""
    lettered = [column for column in columns if name.upper() == column_letter(column.index)]
    found = headed(name, columns) or lettered
    if not found or not name:
        headings = [column.heading for column in columns if column.heading]
        raise InputError(f"{flag}: {not_among(name, headings, 'unused column')}")
    return found
