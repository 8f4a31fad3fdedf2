"""``GET /v1/lists``, ``/board`` and ``/board/STATION``."""

from datetime import UTC, datetime
from functools import partial
from time import time

from pydantic import BaseModel, Field

from dispatcher._listing.lists import DispatchLists
from dispatcher._service.board import screens
from dispatcher._service.board.editions import Editions
from dispatcher._service.board.screens import Address
from dispatcher._service.board.watch import Watch
from dispatcher._service.lister import Lister
from dispatcher._service.problems import Refusal
from dispatcher._service.question import BOARD_OPTIONS
from dispatcher._service.request import Request
from dispatcher._text import shortened


class Freshness(BaseModel):
    read_at: datetime = Field(description="When the table was last read without a problem.")
    age: float = Field(description="The seconds since then.")
    saved_at: datetime | None = Field(description="When the file was saved, if it is a file.")
    is_stale: bool = Field(description="Whether newer lists should have come by now.")
    problem: str | None = Field(description="Why they have not, if that is known.")


class BoardLists(Freshness, DispatchLists):
    """The last good lists from the plant's table, and how old they are."""


class Board:
    def __init__(self, watch: Watch, lister: Lister, has_forecast: bool) -> None:
        self._lister, self._refresh = lister, watch.refresh
        self._editions = Editions(watch, lister, has_forecast)
        self._places: dict[str, int] = {}

    async def lists(self, request: Request) -> bytes:
        edition, problem = await self._editions.latest(self._lister.question_of_a_screen(request))
        reading, now = edition.reading, time()
        freshness = Freshness(
            read_at=datetime.fromtimestamp(reading.read_at, UTC),
            age=round(max(now - reading.read_at, 0.0), 3),
            saved_at=datetime.fromtimestamp(reading.saved_at, UTC) if reading.saved_at else None,
            is_stale=problem is not None or now > reading.stale_at,
            problem=problem,
        )
        return b"%b,%b" % (edition.json[:-1], freshness.model_dump_json().encode()[1:])

    async def screen(self, request: Request) -> bytes:
        question = self._lister.question_of_a_screen(request)
        address = _address(request, request.options(BOARD_OPTIONS).rule)
        edition, problem = await self._editions.latest(question)
        at = None if address.station is None else edition.lists._place_of(address.station)
        if address.station is not None and at is None:
            why = f'The table has no work for a station "{shortened(address.station)}".'
            raise Refusal("no_table", problem) if problem else Refusal("not_found", why)
        key = at, address.root if at is None else ""
        if (main := edition.pages.get(key)) is None:
            make = partial(screens.content, edition, address, at, self._places)
            main = edition.pages[key] = await self._lister.run(question, make)
        return screens.page(edition, address, at, main, problem, self._refresh)

    def refusal(self, refusal: Refusal, request: Request) -> bytes:
        return screens.refusal_page(refusal, _address(request, None), self._refresh)


def _address(request: Request, rule: str | None) -> Address:
    scope = request.scope
    if (station := scope.get("path_params", {}).get("station")) is None:
        return Address("", None, rule)
    # A slash in the name is a further folder to the browser, unless it is written as %2F.
    hidden = (scope.get("raw_path") or b"").upper().count(b"%2F")
    return Address("../" * (1 + max(station.count("/") - hidden, 0)), station or None, rule)
