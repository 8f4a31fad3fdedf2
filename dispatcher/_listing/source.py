"""Where a plant keeps its table of operations, and all that it takes to read it."""

from collections.abc import Sequence
from dataclasses import fields
from datetime import datetime
from functools import partial
from itertools import islice
from math import inf
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

from dispatcher._errors import InputError, require_extra
from dispatcher._listing.open_work import OpenWork
from dispatcher._model.limits import DEFAULT_ROW_LIMIT, DEFAULT_TIMEOUT, MAX_TIME
from dispatcher._reading.tables.options import Pairs, ReadKeywords, ReadOptions, pairs_in
from dispatcher._text import shortened, suggest

if TYPE_CHECKING:
    from dispatcher._model.shop import Shop
    from dispatcher._reading.tables.cells import Row
    from dispatcher._reading.tables.open_work.jobs import TableOfWork

STATUSES = ("waiting", "running", "on_hold", "done", "cancelled")

_PLANT_MODULES = ("numpy", "openpyxl", "python_calamine", "babel", "chardet")
_LONGEST_QUERY = 86_400  # in seconds. Databases refuse a far longer limit


class OperationsTable:
    """A table of operations in a file, or in a database. It needs the ``plant`` extra.

    Args:
        path: A CSV file or a workbook.
        sql: In its place, the SQLAlchemy URL of a database.
        query: The text of the SELECT statement to run there.
        shop: A shop file, for buffers, machines, setups and shifts.
        shifts: Such as "Mon-Fri 06:00-22:00". They replace the shifts of the shop file.
        now: The moment to look at. By default it is the present, at each reading anew.
        expedite_after: A job that has waited this long goes ahead of the rule.
        status: What the plant's own words mean, such as ``["done=CNF", "waiting=REL"]``.
        query_timeout, row_limit: The most seconds and rows for the query.
        options: The flags of ``dispatcher list`` that say how to read the table, such as
            ``time_unit="min"`` or ``column={"job": "Case"}``.

    Raises:
        InputError: An argument or the shop file cannot be used. The table is not read yet.
    """

    def __init__(
        self,
        path: str | PathLike[str] | None = None,
        *,
        sql: str | None = None,
        query: str | None = None,
        shop: "str | PathLike[str] | Shop | None" = None,
        shifts: str | Sequence[str] | None = None,
        now: datetime | str | None = None,
        expedite_after: float | None = None,
        status: Pairs | None = None,
        query_timeout: float = DEFAULT_TIMEOUT,
        row_limit: int = DEFAULT_ROW_LIMIT,
        **options: Unpack[ReadKeywords],
    ) -> None:
        self._options = _options(options)
        require_extra("plant", *_PLANT_MODULES, *["sqlalchemy"] * (sql is not None))
        from dispatcher._model.shop import Shop
        from dispatcher._reading.shop_file import read_shop

        if (path is None) == (sql is None) or (sql is None) != (query is None):
            raise InputError("Give either a file, or a database with --sql and --query.")
        if "://" in str(path):
            raise InputError("That is a URL, and no file. Give a database with --sql and --query.")
        if not (0 < query_timeout < inf and row_limit > 0):
            raise InputError("--query-timeout and --row-limit must be above 0.")
        if expedite_after is not None and not 0 <= expedite_after <= MAX_TIME:
            raise InputError(f"--expedite-after must be a time of 0 or more, not {expedite_after}.")
        self._path, self._now = None if path is None else Path(path), now
        self._expedite_after, self._statuses = expedite_after, _statuses(status)
        self._habits: dict[str, str] = {}
        self._shop = shop if isinstance(shop, Shop | None) else read_shop(shop)
        self._calendar, self._unit = _calendar(self._shop, shifts), _unit(self._shop)
        self._query = None
        if sql is not None and query is not None:
            from dispatcher._reading.database import Query

            self._query = Query(sql, query, min(query_timeout, _LONGEST_QUERY), row_limit)

    def read(self) -> OpenWork:
        """The shop as the table shows it. A bad row costs at most its own job.

        Raises:
            InputError: The table cannot be had, or is ambiguous or faulty as a whole.
        """
        from dispatcher._listing.placing import placed
        from dispatcher._listing.plant import Plant

        table = self._table()
        plant = Plant(self._shop, self._calendar, table.now, table.time_unit)
        return placed(table, plant, self._expedite_after)

    def _files(self) -> list[Path]:
        routings = Path(self._options.routings or "")
        return [*filter(None, [self._path]), *[routings] * routings.is_file()]

    def _table(self) -> "TableOfWork":
        from dispatcher._model.calendar import zone_of
        from dispatcher._reading.tables.files import find_tables, tables_of
        from dispatcher._reading.tables.open_work.jobs import Setting
        from dispatcher._reading.tables.open_work.read import no_open_work, read_open_work
        from dispatcher._reading.tables.read import with_best_guess

        calendars = [*(self._shop._calendars()[:-1] if self._shop else ()), self._calendar]
        setting = Setting(self._now, zone_of(calendars), self._unit, self._statuses, self._habits)
        rows: list[Row] = self._query.rows() if self._query else []
        if len(rows) == 1:
            return no_open_work(setting, self._options)

        def read(options: ReadOptions, most_rows: int | None) -> "TableOfWork":
            if self._path is not None:
                find = partial(find_tables, self._path, options, most_rows)
                return read_open_work(find, setting, options)
            copies = ((number, [*cells]) for number, cells in islice(rows, most_rows))
            return read_open_work(partial(tables_of, copies, options), setting, options)

        return with_best_guess(read, self._path or "The query", self._options)


def _options(given: ReadKeywords) -> ReadOptions:
    known = [field.name for field in fields(ReadOptions)]
    if unknown := [name for name in given if name not in known]:
        raise TypeError(
            f"OperationsTable() got an unexpected keyword argument '{unknown[0]}'. "
            + suggest(unknown[0], known)
        )
    return ReadOptions(**given)


def _statuses(given: Pairs | None) -> Any:
    from dispatcher._reading.tables.values.statuses import Status
    from dispatcher._reading.words.vocabulary import key

    pairs = pairs_in(given, "status", "MEANING=WORD", STATUSES)
    return {key(word): Status(meaning) for meaning, word in pairs}


def _calendar(shop: "Shop | None", shifts: str | Sequence[str] | None) -> Any:
    from pydantic import ValidationError

    from dispatcher._model.calendar import Calendar

    calendar = (shop and shop.calendar) or Calendar()
    try:
        calendar = (
            Calendar.model_validate(dict(calendar) | {"shifts": shifts}) if shifts else calendar
        )
    except ValidationError as error:
        raise InputError(
            f"--shifts {error.errors()[0]['msg'].removeprefix('Value error, ')}."
        ) from None
    if not all(
        calendar._for(each)._share_open() for each in (*(shop.stations if shop else ()), calendar)
    ):
        raise InputError("The breaks leave no time of --shifts to work in.")
    return calendar


def _unit(shop: "Shop | None") -> str | None:
    from dispatcher._reading.words.cldr import known_unit

    if shop is None or shop.time_unit is None:
        return None
    if (unit := known_unit(shop.time_unit)) is None:
        raise InputError(
            f'Dates need a known unit, and the shop\'s time_unit is "{shortened(shop.time_unit)}". '
            "Set it to s, min, h or d."
        )
    return unit
