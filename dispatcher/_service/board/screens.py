"""The board's pages: the supervisor's, the one at a machine, and the one that has no list."""

import base64
import hashlib
from functools import cache
from importlib.resources import files
from time import time
from typing import NamedTuple
from urllib.parse import quote, urlencode
from xml.etree.ElementTree import Element

from dispatcher._listing.lists import DispatchLists
from dispatcher._listing.model import ListEntry
from dispatcher._listing.page import (
    cells,
    document,
    html_of,
    problems_section,
    station_section,
    style,
    table,
    tag,
)
from dispatcher._listing.rows import columns_of, headline
from dispatcher._service.board.editions import Edition
from dispatcher._service.problems import Headers, Refusal
from dispatcher._text import shortened

_MOST_AT_A_MACHINE, _MOST_IN_A_TILE, _MOST_ORDERS = 4, 2, 500
_IN_A_TILE = ("job_id", "time", "due_in")
_LONGEST_POLL = 5


class Address(NamedTuple):
    """Links are relative, so that they hold under any prefix."""

    root: str
    station: str | None
    rule: str | None

    def of(self, station: str | None = None) -> str:
        name = " ".join((station or "").split())
        # A browser would take . and .. for folders. The space is not part of a name.
        path = "" if station is None else "/" + quote(name + " " * (not name.strip(".")), safe="")
        return f"{self.root}board{path}" + (
            f"?{urlencode({'rule': self.rule})}" if self.rule else ""
        )


@cache
def _script() -> str:
    return (files("dispatcher._service.board") / "refresh.js").read_text(encoding="utf-8")


def headers() -> Headers:
    script, css = (
        base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()
        for text in (_script(), style())
    )
    policy = (
        f"default-src 'none'; script-src 'sha256-{script}'; style-src 'sha256-{css}'; "
        "img-src data:; connect-src 'self'; base-uri 'none'; form-action 'none'"
    )
    others = ("Cache-Control", "no-store"), ("X-Content-Type-Options", "nosniff")
    return ("Content-Security-Policy", policy), *others


def content(edition: Edition, address: Address, at: int | None, places: dict[str, int]) -> str:
    """Of the station at this place in the lists, or of all.

    ``places`` keeps each station's tile where it first was, however the table's rows change.
    """
    lists, columns = edition.lists, columns_of(edition.lists, at)
    if at is not None:
        return html_of(station_section(tag("h2"), lists, at, columns, _MOST_AT_A_MACHINE))
    few = [column for column in columns if column.name in _IN_A_TILE]
    tiles = {}
    for place, own in enumerate(lists.lists):
        heading = tag("h2", tag("a", shortened(own.station), href=address.of(own.station)))
        tile = station_section(heading, lists, place, few, _MOST_IN_A_TILE)
        tiles[places.setdefault(own.station, len(places))] = tile
    sections = [tiles[place] for place in sorted(tiles)] or [
        tag("section", "There is no open work.")
    ]
    more = (problems_section(lists), _orders_section(lists))
    return html_of(*sections, *(section for section in more if section is not None))


def _orders_section(lists: DispatchLists) -> Element | None:
    """With a forecast: the late ones first, and then by when they are done."""
    orders: dict[object, ListEntry] = {
        entry.job_id: entry
        for own in lists.lists
        for entry in own.entries
        if entry.done_in is not None
    }
    if not orders:
        return None
    entries = sorted(orders.values(), key=lambda entry: (not entry.will_be_late, entry.done_in))
    late = sum(bool(entry.will_be_late) for entry in entries)
    columns = [c for c in columns_of(lists) if c.name in ("job_id", "product", "due_in", "done_in")]
    rows = (tag("tbody", tag("tr", *cells(entry, columns))) for entry in entries[:_MOST_ORDERS])
    rest = len(entries) - _MOST_ORDERS
    return tag(
        "section",
        tag("h2", f"Forecast: {late:,} of {len(entries):,} orders will be late"),
        table(columns, rows),
        tag("p", f"and {rest:,} more, which /v1/lists has") if rest > 0 else None,
        kind="orders",
    )


def page(
    edition: Edition,
    address: Address,
    at: int | None,
    main: str,
    problem: str | None,
    refresh: float,
) -> bytes:
    reading, lists, now = edition.reading, edition.lists, time()
    facts: list[Element | str] = ["Read ", _age(now - reading.read_at), " ago."]
    if reading.saved_at is not None:
        facts += [" The file was saved ", _age(now - reading.saved_at), " ago."]
    top = [tag("p", headline(lists)), tag("p", *facts, id="age")]
    if count := len(lists.faulty) + len(lists.warnings):
        top.append(tag("a", f"{count:,} to check", href=f"{address.of()}#problems"))
    title = "All stations" if at is None else shortened(lists.lists[at].station)
    why = problem or "The table has not been read for too long."
    is_stale = problem is not None or now > reading.stale_at
    left = f"{reading.stale_at - now:.1f}"
    body = f'<main data-fresh-for="{left}">{main}</main>'
    return _frame(title, address, top, _banner(why, is_stale) + body, refresh)


def refusal_page(refusal: Refusal, address: Address, refresh: float) -> bytes:
    """It holds nothing of the plant's, so it may go to a screen that has no token."""
    if refusal.code == "unauthorized":
        field = tag("input", type="password", name="token", autocomplete="off")
        shown = tag(
            "form", tag("label", "This board needs its token: ", field), tag("button", "Show")
        )
        why = "The token is missing or wrong."
    else:
        shown = tag("p", why := str(refusal), kind="message")
    main = html_of(tag("main", shown, data_code=refusal.code))
    return _frame("Dispatch board", address, [], _banner(why, False) + main, refresh)


def _frame(title: str, address: Address, facts: list[Element], rest: str, refresh: float) -> bytes:
    back = None if address.station is None else tag("a", "All stations", href=address.of())
    poll = f"{min(refresh, _LONGEST_POLL):g}"
    top = html_of(tag("header", tag("h1", title), *facts, back, id="top", data_poll=poll))
    kind = "overview" if address.station is None else "machine"
    without_script = f'<noscript><meta http-equiv="refresh" content="{_LONGEST_POLL}"></noscript>'
    body = f"{top}{rest}<script>{_script()}</script>"
    return document(title, kind, body, without_script).encode(errors="backslashreplace")


def _banner(why: str, is_shown: bool) -> str:
    words = tag("strong", "STALE: this list may be out of date"), tag("p", why)
    return html_of(
        tag("div", *words, id="stale", role="alert", **{} if is_shown else {"hidden": ""})
    )


def _age(seconds: float) -> Element:
    """The script puts it into larger units, and counts on."""
    return tag("span", f"{max(seconds, 0):,.0f} s", data_seconds=f"{max(seconds, 0):.1f}")
