"""The rows of a query, as the text that a file would hold. It only ever reads."""

import re
import threading
from concurrent.futures import Future
from dataclasses import dataclass, field
from datetime import timedelta
from decimal import Decimal
from math import ceil
from pathlib import Path
from time import monotonic
from typing import Any

from sqlalchemy import URL, Connection, Engine, NullPool, create_engine, make_url
from sqlalchemy.exc import NoSuchModuleError

from dispatcher._errors import InputError
from dispatcher._reading.passwords import without_password
from dispatcher._reading.tables.cells import Row, duration_text, number_text
from dispatcher._text import printable, shortened

_NO_CODE = re.compile(r"""--[^\n]*|/\*(?!M?!).*?\*/|'[^']*'|"[^"]*"|`[^`]*`""", re.DOTALL)
_READS = re.compile(r"[\s(]*(select|with|values|table)\b", re.IGNORECASE)
_DRIVERS = {"postgresql": "psycopg", "mysql": "pymysql", "mariadb": "pymysql", "mssql": "pyodbc"}
_LONGEST_MESSAGE = 300
_SQLITE_STEPS = 10_000
# So that the database's own limit ends the query first, and says why.
_SECONDS_OF_GRACE = 1
_MOST_LEFT_HANGING = 4


@dataclass
class Query:
    """Raises ``InputError`` at once for what no later try can mend, such as a missing driver."""

    url: str = field(repr=False)
    text: str
    seconds: float
    most_rows: int

    def __post_init__(self) -> None:
        self.text = _one_statement(self.text)
        self._readers: list[threading.Thread] = []
        try:
            self._engine = _engine_for(make_url(self.url.strip()), self.seconds)
            return
        except InputError as error:
            problem = str(error)
        except Exception:
            problem = "it is not of the form postgresql+psycopg://user:password@host/database."
        # Outside the handler, so that no exception with the URL hangs on to this one.
        raise InputError(f"The database's URL cannot be used: {problem}")

    def rows(self) -> list[Row]:
        """The headings come first. A database that hangs costs no more than the time limit."""
        self._readers = [reader for reader in self._readers if reader.is_alive()]
        if len(self._readers) >= _MOST_LEFT_HANGING:
            raise InputError("The database has still not answered the earlier queries.")
        outcome: Future[list[Row] | str] = Future()
        reader = threading.Thread(target=lambda: outcome.set_result(self._tried()), daemon=True)
        self._readers.append(reader)
        reader.start()
        reader.join(self.seconds + _SECONDS_OF_GRACE)
        if not outcome.done():
            raise InputError(self._too_slow())
        if isinstance(found := outcome.result(), str):
            raise InputError(found)
        return found

    def _tried(self) -> list[Row] | str:
        """The rows, or why there are none."""
        deadline, problem = monotonic() + self.seconds, "The database cannot be reached"
        try:
            with self._engine.connect() as connection:  # which rolls back at the end
                problem = "The query failed"
                _restrict(connection, self.seconds, deadline)
                return self._fetched(connection)
        except Exception as error:
            if monotonic() >= deadline:
                return self._too_slow()
            told = without_password(str(getattr(error, "orig", None) or error), self.url)
            return printable(f"{problem}: {' '.join(told.split())[:_LONGEST_MESSAGE]}")

    def _fetched(self, connection: Connection) -> list[Row] | str:
        # With no parameters, a % or a colon in the query is only text.
        options = {"no_parameters": True, "stream_results": True}
        with connection.exec_driver_sql(self.text, execution_options=options) as result:
            headings, records = [*result.keys()], result.fetchmany(self.most_rows + 1)
        if len(records) > self.most_rows:
            return (
                f"The query gives more than {self.most_rows:,} rows. Leave out the jobs that are "
                "finished, or raise --row-limit."
            )
        return [*enumerate([headings, *([*map(_text, record)] for record in records)], 1)]

    def _too_slow(self) -> str:
        return f"The database gave no answer in {self.seconds:g} seconds, the --query-timeout."


def _one_statement(text: str) -> str:
    """A second statement could end the transaction that is read-only."""
    code = _NO_CODE.sub(lambda found: " " * len(found[0]), text)
    first, _, rest = code.partition(";")
    if not _READS.match(first) or rest.replace(";", "").strip():
        raise InputError("The query must be one statement, which begins with SELECT or WITH.")
    return text[: len(first)]


def _engine_for(url: URL, seconds: float) -> Engine:
    kind = url.get_backend_name()
    if "@" in f"{url.host}{url.database}" and kind != "sqlite":
        raise InputError("in a password, write @ as %40 and / as %2F.")
    waits: dict[str, Any] = {}
    if kind == "sqlite":
        if url.database and "uri" not in url.query:  # or a file that is missing would be made
            url = url.set(database=Path(url.database).absolute().as_uri(), query={"uri": "true"})
        url, waits = url.update_query_dict({"mode": "ro"}), {"timeout": seconds}
    try:
        if url.get_driver_name() in ("psycopg", "psycopg2", "pymysql", "mysqldb"):
            waits = {"connect_timeout": ceil(seconds)}
        return create_engine(url, poolclass=NullPool, connect_args=waits)
    except NoSuchModuleError:
        raise InputError(
            f'SQLAlchemy does not know "{shortened(url.drivername)}". It knows postgresql, mysql, '
            "mariadb, mssql, oracle and sqlite."
        ) from None
    except ImportError as error:
        driver = _DRIVERS.get(kind)
        other = f" Or install {driver}, and begin the URL with {kind}+{driver}://"
        is_other = driver is not None and driver != url.get_driver_name()
        raise InputError(
            f"its driver, {error.name or url.get_driver_name()}, is not installed. "
            f"Install it with pip.{other * is_other}"
        ) from None


def _restrict(connection: Connection, seconds: float, deadline: float) -> None:
    """Make the transaction read-only, and have the database keep the time limit, where it can."""
    dialect, milliseconds = connection.dialect, ceil(1000 * seconds)
    limit = f"max_execution_time = {milliseconds}"
    if getattr(dialect, "is_mariadb", False):
        limit = f"max_statement_time = {milliseconds / 1000}"
    of_mysql = ["SET SESSION TRANSACTION READ ONLY", f"SET SESSION {limit}"]
    statements = {
        "postgresql": [
            "SET TRANSACTION READ ONLY",
            f"SET LOCAL statement_timeout = {milliseconds}",
        ],
        "mysql": of_mysql,
        "mariadb": of_mysql,
        "oracle": ["SET TRANSACTION READ ONLY"],
        "sqlite": ["PRAGMA query_only = ON"],
    }
    for statement in statements.get(dialect.name, ()):
        connection.exec_driver_sql(statement)
    own: Any = connection.connection.driver_connection
    if dialect.name == "sqlite":
        own.set_progress_handler(lambda: monotonic() > deadline, _SQLITE_STEPS)
    elif dialect.driver == "pyodbc":
        own.timeout = ceil(seconds)


def _text(value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, Decimal) and value.is_finite() and value == value.to_integral_value():
        return str(int(value))  # a job's number may have more digits than a float
    if isinstance(value, float | Decimal):
        return number_text(float(value))
    if isinstance(value, timedelta):
        return duration_text(value / timedelta(days=1))
    if isinstance(value, bytes | memoryview):  # MySQL gives a BIT so
        raw = bytes(value)
        return str(raw[0]) if raw in (b"\0", b"\1") else raw.decode(errors="replace")
    return str(value)
