"""The lists as rows: in words for a screen or a sheet of paper, and as values for a spreadsheet."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import fields
from datetime import datetime
from os import PathLike
from typing import Any, NamedTuple

from dispatcher._files import Record, write_rows
from dispatcher._listing.model import ListEntry, Lists
from dispatcher._model.calendar import day_and_time
from dispatcher._model.units import in_words
from dispatcher._text import number, shortened

STATUS_WORDS = {
    "running": "running",
    "blocked": "blocked",
    "next": "start next",
    "waiting": "then",
    "on_hold": "on hold",
    "faulty": "faulty",
    "coming": "on its way",
}
_NO_NEWS = {"no_free_machine", "negative_time", "jam", "station_closed"}
_FIELDS = [field.name for field in fields(ListEntry)]


class Column(NamedTuple):
    name: str
    heading: str
    text: Callable[[ListEntry], str]


def columns_of(lists: Lists, at: int | None = None) -> list[Column]:
    """Those that hold something: at any station, or at the one in this place."""
    own = lists.lists if at is None else [lists.lists[at]]
    entries = [entry for each in own for entry in each.entries]
    unit = f" ({lists.time_unit})" if lists.time_unit else ""
    is_dated = lists.now is not None and lists.time_unit is not None
    columns = [
        Column("job_id", "job", lambda entry: shortened(str(entry.job_id))),
        Column("step", "step", lambda entry: shortened(entry.step or "")),
        Column("product", "product", lambda entry: shortened(entry.product or "")),
        Column("time", f"time{unit}", _time),
        Column("priority", "priority", lambda entry: str(entry.priority or "")),
        Column("due_in", "due" if is_dated else f"due in{unit}", _due),
        Column("done_in", "order done" if is_dated else f"done in{unit}", _done),
        Column("next_station", "goes to", lambda entry: shortened(entry.next_station or "")),
    ]
    return [
        column for column in columns if column.name == "job_id" or any(map(column.text, entries))
    ]


def _amount(time: float) -> str:
    return number(round(time, 1 if abs(time) >= 10 else 2))


def _time(entry: ListEntry) -> str:
    """That of a faulty job may only stand in for one that is missing."""
    return "" if entry.status == "faulty" and not entry.time else _amount(entry.time)


def _moment(time: float | None, date: datetime | None) -> str:
    return day_and_time(date) if date else "" if time is None else _amount(time)


def _due(entry: ListEntry) -> str:
    return _moment(entry.due_in, entry.due_at) + " LATE" * entry.is_late


def _done(entry: ListEntry) -> str:
    is_news = bool(entry.will_be_late) and not entry.is_late
    return _moment(entry.done_in, entry.done_at) + " WILL BE LATE" * is_news


def first_entries(entries: Sequence[ListEntry], most: int) -> Iterator[ListEntry | str]:
    """At most this many of each status, and then words for the rest."""
    counts, seen = Counter(entry.status for entry in entries), Counter[str]()
    for entry in entries:
        seen[entry.status] += 1
        if seen[entry.status] <= most or counts[entry.status] == most + 1:
            yield entry
        elif seen[entry.status] == most + 1:
            words = "waiting" if entry.status == "waiting" else STATUS_WORDS[entry.status]
            yield f"and {counts[entry.status] - most:,} more {words.replace('its', 'their')}"


def remarks_of(lists: Lists, at: int) -> list[str]:
    """What the list of the station in this place says beside its rows."""
    decision, opens_in = lists.decisions[at], lists.lists[at].opens_in
    told = [each.message for each in decision.warnings if each.code not in _NO_NEWS][:3]
    closed = [f"It is closed, and opens in {in_words(opens_in, lists.time_unit)}."] * (opens_in > 0)
    return [decision.reason] * (decision.job_id is None) + closed + told


def headline(lists: Lists) -> str:
    moment = f" for {day_and_time(lists.now.replace(second=0))}" if lists.now else ""
    return f"Lists{moment}, by the rule {shortened(lists.rule)}."


def write_entries(lists: Lists, path: str | PathLike[str]) -> None:
    """A faulty job with no station gets a row too, so that nothing is lost."""

    def record(station: str | None, rule: str | None, **values: Any) -> Record:
        own = {name: _for_a_cell(values.get(name)) for name in _FIELDS}
        return {"station": station, **own, "time_unit": lists.time_unit, "rule": rule}

    records = [
        record(each.station, decision.rule, **{name: getattr(entry, name) for name in _FIELDS})
        for each, decision in zip(lists.lists, lists.decisions, strict=True)
        for entry in each.entries
    ]
    shown = {each["note"] for each in records}
    records += [
        record(None, None, status="faulty", job_id=notice.job_id, note=notice.message)
        for notice in lists.faulty
        if notice.message not in shown
    ]
    write_rows(path, records, [*record(None, None)])


def _for_a_cell(value: Any) -> Any:
    """A spreadsheet knows no time zones."""
    return value.replace(tzinfo=None) if isinstance(value, datetime) else value
