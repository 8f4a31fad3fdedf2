"""The lists as HTML, for paper and for the board. All text goes in as text, through elements."""

from collections.abc import Iterable, Sequence
from functools import cache
from importlib.resources import files
from math import ceil
from os import PathLike
from xml.etree.ElementTree import Element, tostring

from dispatcher._files import write_text
from dispatcher._listing.model import ListEntry, Lists, StationList
from dispatcher._listing.rows import (
    STATUS_WORDS,
    Column,
    columns_of,
    first_entries,
    headline,
    remarks_of,
)
from dispatcher._text import printable, shortened

_LINES_ON_A_SHEET = 36
_LETTERS_IN_A_LINE = 100
_MOST_PROBLEMS = 100


def tag(name: str, /, *content: Element | str | None, **attributes: str) -> Element:
    """``kind`` is the attribute ``class``."""
    names = {key: "class" if key == "kind" else key.replace("_", "-") for key in attributes}
    element = Element(name, {names[key]: printable(value) for key, value in attributes.items()})
    for part in content:
        if isinstance(part, Element):
            element.append(part)
        elif part and len(element):
            element[-1].tail = (element[-1].tail or "") + printable(part)
        elif part:
            element.text = (element.text or "") + printable(part)
    return element


def html_of(*elements: Element) -> str:
    return "".join(tostring(element, "unicode", method="html") for element in elements)


@cache
def style() -> str:
    return (files("dispatcher._listing") / "page.css").read_text(encoding="utf-8")


def document(title: str, kind: str, body: str, head: str = "") -> str:
    """``body`` and ``head`` are HTML."""
    return (
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f'<link rel="icon" href="data:,">{html_of(tag("title", title))}'
        f'<style>{style()}</style>{head}</head><body class="{kind}">{body}</body></html>\n'
    )


def station_section(
    heading: Element, lists: Lists, at: int, columns: Sequence[Column], most: int
) -> Element:
    """With at most this many jobs of each status."""
    own = lists.lists[at]
    remarks = (tag("p", text, kind="remark") for text in remarks_of(lists, at))
    if not own.entries:
        return tag("section", heading, *remarks, kind="station")
    bodies = (_rows(entry, columns) for entry in first_entries(own.entries, most))
    return tag("section", heading, *remarks, table(columns, bodies, ""), kind="station")


def table(columns: Sequence[Column], bodies: Iterable[Element], *first: str) -> Element:
    headings = (tag("th", column.heading, kind=column.name) for column in columns)
    return tag(
        "table", tag("thead", tag("tr", *(tag("th", text) for text in first), *headings)), *bodies
    )


def cells(entry: ListEntry, columns: Sequence[Column]) -> list[Element]:
    def cell(column: Column) -> Element:
        text = column.text(entry)
        mark = {"due_in": "LATE", "done_in": "WILL BE LATE"}.get(column.name, "\0")
        late = tag("mark", mark) if text.endswith(mark) else None
        return tag("td", tag("bdi", text.removesuffix(mark).strip()), late, kind=column.name)

    return [*map(cell, columns)]


def _rows(entry: ListEntry | str, columns: Sequence[Column]) -> Element:
    def wide(text: str) -> Element:
        return tag("tr", tag("td"), tag("td", text, colspan=str(len(columns))), kind="note")

    if isinstance(entry, str):
        return tag("tbody", wide(entry), kind="more")
    row = tag("tr", tag("th", STATUS_WORDS[entry.status]), *cells(entry, columns))
    return tag("tbody", row, wide(entry.note) if entry.note else None, kind=entry.status)


def problems_section(lists: Lists) -> Element | None:
    notices = [*lists.faulty, *lists.warnings]
    items = [tag("li", notice.message) for notice in notices[:_MOST_PROBLEMS]]
    if len(notices) > len(items):
        items.append(tag("li", f"and {len(notices) - len(items):,} more"))
    return (
        tag("section", tag("h2", "To check"), tag("ul", *items), kind="problems", id="problems")
        if items
        else None
    )


def _most_on_a_sheet(own: StationList) -> int:
    """Of each status. A note takes a line or more of its own."""

    def lines(most: int) -> int:
        notes = ("" if isinstance(e, str) else e.note for e in first_entries(own.entries, most))
        return sum(1 + ceil(len(note) / _LETTERS_IN_A_LINE) for note in notes)

    return next((n for n in range(_LINES_ON_A_SHEET, 1, -1) if lines(n) <= _LINES_ON_A_SHEET), 1)


def write_page(lists: Lists, path: str | PathLike[str]) -> None:
    columns, sections = columns_of(lists), []
    for at, own in enumerate(lists.lists):
        heading = tag("header", tag("h2", shortened(own.station)), tag("p", headline(lists)))
        sections.append(station_section(heading, lists, at, columns, _most_on_a_sheet(own)))
    if (problems := problems_section(lists)) is not None:
        sections.append(problems)
    body = html_of(tag("main", *sections or [tag("p", "There is no open work.")]))
    write_text(path, document("Dispatch lists", "paper", body))
