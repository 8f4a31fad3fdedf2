"""The flags with which ``list`` and ``serve`` find a plant's table of operations."""

import os
from pathlib import Path
from typing import Any

from dispatcher._cli.common import READER, SHIFTS, Flags, given, optional
from dispatcher._errors import InputError
from dispatcher._model.limits import DEFAULT_ROW_LIMIT, DEFAULT_TIMEOUT
from dispatcher._reading.encodings import decode
from dispatcher._reading.json import open_input
from dispatcher._reading.passwords import is_url
from dispatcher._reading.tables.options import STATUSES, flag

URL_VARIABLE = "DISPATCHER_SQL_URL"
_LONGEST_QUERY = 2**20

PLANT = {
    "sql": optional(
        str,
        "URL",
        "A database, such as postgresql+psycopg://user@host/erp. To keep its password off the "
        f"command line, set {URL_VARIABLE} instead.",
    ),
    "query": optional(Path, "FILE", "The SELECT statement that gives the table there."),
    "query_timeout": optional(float, "SECONDS", f"For that query. Default: {DEFAULT_TIMEOUT:g}."),
    "row_limit": optional(int, "N", f"The most rows of that query. Default: {DEFAULT_ROW_LIMIT}."),
    "shop": optional(Path, "FILE", "A shop file, for buffers, machines, setups and shifts."),
    **SHIFTS,
    "now": optional(
        str, "DATE", 'The moment to look at, such as "2026-03-02 10:30". Default: now.'
    ),
    "status": optional(
        list[str],
        "MEANING=WORD",
        "What a word in the column of statuses means, such as done=CNF. Repeat it for more. The "
        f"meanings are {', '.join(STATUSES)}.",
    ),
    "expedite_after": optional(float, "TIME", "A job that has waited this long goes ahead."),
}
TABLE = {name: option for name, option in READER.items() if name != "instance"}


def table_arguments(path: str | Path | None, flags: Flags) -> dict[str, Any] | None:
    """Those of ``OperationsTable``, or ``None`` if the flags name no table."""
    arguments = given(flags, PLANT | TABLE)
    if "query" in arguments:
        arguments["sql"] = arguments.get("sql") or os.environ.get(URL_VARIABLE)
        if not arguments["sql"]:
            raise InputError(f"--query needs a database. Give --sql, or set {URL_VARIABLE}.")
        arguments["query"] = _text_of(arguments["query"])
    if path is None and "sql" not in arguments:
        if arguments:
            raise InputError(
                f"{flag(next(iter(arguments)))} is for a table of operations. Give one."
            )
        return None
    return arguments | {"path": path}


def _text_of(path: Path) -> str:
    if is_url(str(path)):
        raise InputError("--query takes a file. The URL of the database goes after --sql.")
    with open_input(str(path)) as file:
        data = file.read(_LONGEST_QUERY + 1)
    if len(data) > _LONGEST_QUERY:
        raise InputError(f"{path} is larger than 1 MiB, so it is probably no query.")
    return decode(data, None, "Save the query as UTF-8.").text
