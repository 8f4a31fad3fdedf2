"""The working time of several stations, and one station's times on the clock of another.

A rule sees everything in the working time of the station that must choose. So if all stations keep
the same hours, it chooses just as in a shop that never closes.
"""

from collections.abc import Sequence
from typing import Any

from dispatcher._errors import Location
from dispatcher._model.base import replaced
from dispatcher._model.snapshot import Downstream, Snapshot
from dispatcher._model.view import seen_from
from dispatcher._model.working_time import (
    ALWAYS_OPEN,
    ClosedPeriod,
    Hours,
    hours_of,
    left_before,
    on_my_clock,
    time_after,
    working_time,
)


class Clocks:
    """A station is known by its place in ``closed``. Those with equal hours share one object."""

    def __init__(self, closed: Sequence[list[ClosedPeriod] | None]) -> None:
        self.closed, self.any_closes = closed, any(closed)
        self.hours: list[Hours] = [ALWAYS_OPEN] * len(closed)
        self.differ = False
        self.are_given = any(periods is not None for periods in closed)
        if self.any_closes:
            shared: dict[Hours, Hours] = {}
            lists = {id(periods): periods for periods in closed}
            own = {key: tuple(hours_of(periods)) for key, periods in lists.items()}
            known = {key: shared.setdefault(hours, hours) for key, hours in own.items()}
            self.hours, self.differ = [known[id(periods)] for periods in closed], len(shared) > 1

    def opens_in(self, at: int) -> float:
        """0 if it is open now."""
        return time_after(self.hours[at], 0.0, 0.0, True) if self.any_closes else 0.0

    def is_shut(self, at: int, origin: int | None) -> bool:
        """Whether it is closed to a job that is new, or comes from a station that is open."""
        return self.opens_in(at) > 0 and (origin is None or not self.opens_in(origin))

    def until_done(self, work: float, theirs: int, mine: int) -> float:
        """My working time until they have done this much work."""
        if self.hours[theirs] is self.hours[mine]:
            return work
        return on_my_clock(work, self.hours[theirs], self.hours[mine], 0.0, False)

    def next_station(self, there: Any, theirs: int, mine: int) -> Downstream:
        """The ``Downstream`` with its times on my clock."""
        if self.hours[theirs] is not self.hours[mine]:
            seen = seen_from(self.hours[mine], there, self.hours[theirs], 0.0)
            there = there.model_copy(update={**seen._asdict(), "closed": None})
        seen_there: Downstream = there
        return seen_there

    def working_due_in(self, due_in: float, at: int, later: Sequence[tuple[int, float]]) -> float:
        """Going back from the due date, each later step takes its time on its station's clock.

        What is left at this station, with the work of those steps, is the time that the job has.
        """
        stations = [at, *(station for station, _ in later)]
        left, work, theirs = working_time(self.hours[stations[-1]], 0.0, due_in), 0.0, 0.0
        for (station, time), before in zip(reversed(later), stations[-2::-1], strict=True):
            left, work, theirs = left - time, work + time, theirs + time
            if self.hours[station] is not self.hours[before]:
                left = left_before(left, theirs, self.hours[station], self.hours[before], 0.0)
                theirs = 0.0
        return left + work


def in_working_time(snapshot: Snapshot) -> Snapshot:
    """One machine's snapshot with ``working_due_in``, and with the next stations on its clock."""
    ahead: dict[Location, Downstream | None] = {("downstream",): snapshot.downstream}
    ahead |= {("next_stations", name): s for name, s in (snapshot.next_stations or {}).items()}
    others = {place: s for place, s in ahead.items() if s is not None and s.closed is not None}
    jobs = snapshot._located_jobs() if snapshot.closed is not None else ()
    dues = {at: j.due_in for at, j in jobs if j.due_in is not None and j.working_due_in is None}
    if not others and not dues:  # as in a view of the whole shop
        return snapshot
    clocks = Clocks([snapshot.closed, *(station.closed for station in others.values())])
    changes: dict[Location, Any] = {
        place: clocks.next_station(station, at, 0)
        for at, (place, station) in enumerate(others.items(), 1)
    }
    for place, due_in in dues.items():
        changes[*place, "working_due_in"] = clocks.working_due_in(due_in, 0, ())
    mended: Snapshot = replaced(snapshot, changes)
    return mended
