"""The dispatch lists, as Python and the JSON have them."""

from dataclasses import dataclass
from datetime import datetime
from typing import Literal

from pydantic import BaseModel, Field

from dispatcher._model.decision import Decision, Notice
from dispatcher._text import name_key

Status = Literal["running", "blocked", "next", "waiting", "on_hold", "faulty", "coming"]


@dataclass(slots=True)
class ListEntry:
    """One job at a station. ``time`` is its planned time there, or what is left if it is running.

    ``is_late`` says that its due date has passed. Only a forecast gives the last three fields.
    """

    # A plain class, since one is made for every job.
    status: Status
    job_id: str | int
    step: str | None
    product: str | None
    time: float
    next_station: str | None
    priority: int
    due_in: float | None
    due_at: datetime | None
    is_late: bool
    note: str
    done_in: float | None = None
    done_at: datetime | None = None
    will_be_late: bool | None = None


class StationList(BaseModel):
    """What is running, what to start next, what follows, what is held back and what is coming."""

    station: str
    opens_in: float = Field(description="0, unless it is closed now.")
    entries: list[ListEntry]


class Lists(BaseModel):
    """What ``DispatchLists`` holds, apart from the ways to save it."""

    decisions: list[Decision] = Field(description="One for each station, as decide gives it.")
    rule: str = Field(description="The rule that was asked for, or else chosen.")
    now: datetime | None = Field(description="The moment that the lists are for, if it is known.")
    time_unit: str | None
    lists: list[StationList] = Field(description="In the order of the decisions.")
    faulty: list[Notice] = Field(description="The jobs and rows that could not be used.")
    warnings: list[Notice] = Field(description="Those that concern no single decision.")
    notes: list[str] = Field(description="How the table was read.")

    def _place_of(self, station: str) -> int | None:
        """Letter case and spaces do not matter, unless two names differ only in those."""
        names = [each.station for each in self.lists]
        alike = (at for at, name in enumerate(names) if name_key(name) == name_key(station))
        return names.index(station) if station in names else next(alike, None)
