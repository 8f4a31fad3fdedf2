"""When each order will be done. The simulator says, if it is installed."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime
from importlib.metadata import entry_points
from typing import Any, NamedTuple

from dispatcher._errors import require_extra
from dispatcher._listing.lists import DispatchLists
from dispatcher._listing.model import ListEntry
from dispatcher._listing.open_work import OpenWork
from dispatcher._model.calendar import date_after
from dispatcher._rules.registry import BUILT_IN


class Finish(NamedTuple):
    done_in: float
    done_at: datetime | None


def require_simulator() -> None:
    require_extra("sim", "numba", "scipy", "loky", "cloudpickle")


def finishes_of(work: OpenWork, name: str) -> dict[str | int, Finish]:
    """By job. One that is on hold has none.

    A rule that is not built in could take hours, and one that needs due dates may lack some. So
    ``balanced`` or ``balanced_due`` stands in for those.
    """
    jobs = [job for _, job in work.snapshot._located_jobs()]
    has_dues = [job.due_in is not None for job in jobs if not job.on_hold]
    if (rule := BUILT_IN.get(name)) is None or ("due_in" in rule.needs and not all(has_dues)):
        rule = BUILT_IN["balanced_due" if any(has_dues) else "balanced"]
    forecast: Any = entry_points(group="dispatcher.forecast")["forecast"].load()
    finishes = {}
    for each in forecast(work.snapshot, rule) if jobs else ():
        if each.finishes_in is not None:
            date = date_after(work.now, each.finishes_in, work.time_unit)
            finishes[each.job_id] = Finish(each.finishes_in, date)
    for job in work._stand_ins:
        finishes.pop(job.stand_in_id, None)
    return finishes


def with_finishes(lists: DispatchLists, finishes: Mapping[str | int, Finish]) -> DispatchLists:
    """The forecast may be a little older than the lists."""

    def entry_with(entry: ListEntry) -> ListEntry:
        if (finish := finishes.get(entry.job_id)) is None or entry.status in ("on_hold", "faulty"):
            return entry
        done_in, done_at = finish
        is_late = entry.due_in is not None and done_in > entry.due_in
        if done_at and entry.due_at:
            is_late = done_at > entry.due_at
        return replace(entry, done_in=done_in, done_at=done_at, will_be_late=is_late)

    own = [
        each.model_copy(update={"entries": [*map(entry_with, each.entries)]})
        for each in lists.lists
    ]
    return lists.model_copy(update={"lists": own})
