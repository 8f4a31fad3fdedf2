"""All that an ``OperationsTable`` does. It is apart because it loads numpy."""

from collections.abc import Callable, Sequence
from datetime import datetime
from functools import partial
from itertools import islice
from os import PathLike
from pathlib import Path

from pydantic import ValidationError

from dispatcher._errors import InputError
from dispatcher._listing.open_work import OpenWork
from dispatcher._listing.plant import Plant
from dispatcher._listing.snapshot import open_work_in
from dispatcher._model.calendar import Calendar, zone_of
from dispatcher._model.shop import Shop
from dispatcher._reading.shop_file import read_shop
from dispatcher._reading.tables.cells import Row
from dispatcher._reading.tables.files import find_tables, tables_of
from dispatcher._reading.tables.open_work.jobs import Setting, TableOfWork
from dispatcher._reading.tables.open_work.read import no_open_work, read_open_work
from dispatcher._reading.tables.options import STATUSES, Pairs, ReadOptions, pairs_in
from dispatcher._reading.tables.read import with_best_guess
from dispatcher._reading.tables.values.statuses import Status
from dispatcher._reading.words.cldr import known_unit
from dispatcher._reading.words.vocabulary import key
from dispatcher._text import shortened


class Reader:
    def __init__(
        self,
        options: ReadOptions,
        shop: str | PathLike[str] | Shop | None,
        shifts: str | Sequence[str] | None,
        now: datetime | str | None,
        statuses: Pairs | None,
    ) -> None:
        self._options = options
        self._shop = shop if isinstance(shop, Shop | None) else read_shop(shop)
        self._calendar = _calendar(self._shop, shifts)
        zone = zone_of([*(self._shop._calendars()[:-1] if self._shop else ()), self._calendar])
        pairs = pairs_in(statuses, "status", "MEANING=WORD", STATUSES)
        words = {key(word): Status(meaning) for meaning, word in pairs}
        self._setting = Setting(now, zone, _unit(self._shop), words, habits={})

    def read(
        self, source: Path | Callable[[], list[Row]], expedite_after: float | None
    ) -> OpenWork:
        """From a file, or from the rows of a query."""
        if isinstance(source, Path):
            table = with_best_guess(partial(self._of_a_file, source), source, self._options)
        elif len(rows := source()) > 1:
            table = with_best_guess(partial(self._of_rows, rows), "The query", self._options)
        else:
            table = no_open_work(self._setting, self._options)
        plant = Plant(self._shop, self._calendar, table.now, table.time_unit)
        return open_work_in(table, plant, expedite_after)

    def _of_a_file(self, path: Path, options: ReadOptions, most_rows: int | None) -> TableOfWork:
        find = partial(find_tables, path, options, most_rows)
        return read_open_work(find, self._setting, options)

    def _of_rows(self, rows: list[Row], options: ReadOptions, most_rows: int | None) -> TableOfWork:
        copies = ((number, [*cells]) for number, cells in islice(rows, most_rows))
        return read_open_work(partial(tables_of, copies, options), self._setting, options)


def _calendar(shop: Shop | None, shifts: str | Sequence[str] | None) -> Calendar:
    own = dict((shop and shop.calendar) or Calendar())
    try:
        calendar = Calendar.model_validate(own | {"shifts": shifts} if shifts else own)
    except ValidationError as error:
        problem = error.errors()[0]["msg"].removeprefix("Value error, ")
        raise InputError(f"--shifts {problem}.") from None
    calendars = [calendar, *map(calendar._for, shop.stations if shop else ())]
    if not all(each._share_open() for each in calendars):
        raise InputError("The breaks leave no time of --shifts to work in.")
    return calendar


def _unit(shop: Shop | None) -> str | None:
    if shop is None or shop.time_unit is None:
        return None
    if (unit := known_unit(shop.time_unit)) is None:
        raise InputError(
            f'Dates need a known unit, and the shop\'s time_unit is "{shortened(shop.time_unit)}". '
            "Set it to s, min, h or d."
        )
    return unit
