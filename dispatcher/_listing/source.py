"""Where a plant keeps its table of operations, and all that it takes to read it."""

from collections.abc import Sequence
from dataclasses import fields
from datetime import datetime
from math import inf
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

from dispatcher._errors import InputError, require_extra
from dispatcher._listing.open_work import OpenWork
from dispatcher._model.limits import DEFAULT_ROW_LIMIT, DEFAULT_TIMEOUT, MAX_TIME
from dispatcher._reading.passwords import is_url
from dispatcher._reading.tables.options import Pairs, ReadKeywords, ReadOptions
from dispatcher._text import suggest

if TYPE_CHECKING:
    from dispatcher._model.shop import Shop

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
        from dispatcher._listing.reader import Reader

        if (path is None) == (sql is None) or (sql is None) != (query is None):
            raise InputError("Give either a file, or a database with --sql and --query.")
        if is_url(str(path)):
            raise InputError("That is a URL, and no file. Give a database with --sql and --query.")
        if not (0 < query_timeout < inf and row_limit > 0):
            raise InputError("--query-timeout and --row-limit must be above 0.")
        if expedite_after is not None and not 0 <= expedite_after <= MAX_TIME:
            raise InputError(f"--expedite-after must be a time of 0 or more, not {expedite_after}.")
        self._reader, self._expedite_after = (
            Reader(self._options, shop, shifts, now, status),
            expedite_after,
        )
        self._source: Any = None if path is None else Path(path)
        if sql is not None and query is not None:
            from dispatcher._reading.database import Query

            self._source = Query(sql, query, min(query_timeout, _LONGEST_QUERY), row_limit).rows

    def read(self) -> OpenWork:
        """The shop as the table shows it. A bad row costs at most its own job.

        Raises:
            InputError: The table cannot be had, or is ambiguous or faulty as a whole.
        """
        return self._reader.read(self._source, self._expedite_after)

    def _files(self) -> list[Path]:
        table, routings = self._source, Path(self._options.routings or "")
        return [table] * isinstance(table, Path) + [routings] * routings.is_file()


def _options(given: ReadKeywords) -> ReadOptions:
    known = [field.name for field in fields(ReadOptions)]
    if unknown := [name for name in given if name not in known]:
        raise TypeError(
            f"OperationsTable() got an unexpected keyword argument '{unknown[0]}'. "
            + suggest(unknown[0], known)
        )
    return ReadOptions(**given)
