"""Tables in SQLite, PostgreSQL and MariaDB. The last two are real servers."""

import json
import socket
import sqlite3
import traceback
from contextlib import closing
from pathlib import Path
from types import SimpleNamespace

import pytest
import sqlalchemy as sa
from python_calamine import CalamineWorkbook

from dispatcher import InputError, OperationsTable, dispatch_lists
from tests.databases import PASSWORD
from tests.dispatcher.cli.helper import assert_refused, dispatcher, in_a_process
from tests.dispatcher.listing.helper import NOW, ROOT, entry, lists_of, outline

LEVY = ROOT.parent / "shared/plants/levy.xlsx"


@pytest.fixture
def sqlite(tmp_path):
    path = tmp_path / "a #1 100%.db"

    def run(*statements):
        with closing(sqlite3.connect(path)) as connection, connection:
            return [connection.execute(each).fetchall() for each in statements][-1]

    url = sa.URL.create("sqlite", database=str(path)).render_as_string()
    return SimpleNamespace(url=url, run=run)


@pytest.fixture(params=["sqlite", "postgres", "mariadb"])
def database(request):
    server = request.getfixturevalue(request.param)
    server.kind = request.param
    date = "datetime" if request.param == "mariadb" else "timestamp"
    server.run(
        "DROP TABLE IF EXISTS steps",
        "CREATE TABLE steps (job text, step integer, station text, minutes numeric(9, 3), "
        f"started {date}, finished {date}, on_hold boolean)",
        """INSERT INTO steps VALUES
            ('A', 10, 'Säge', 12, '2026-03-02 09:00:00', '2026-03-02 09:14:00', false),
            ('A', 20, 'Mill', 30.125, '2026-03-02 09:50:00', NULL, false),
            ('B', 10, 'Säge', 1.250, NULL, NULL, NULL),
            ('C: 5%', 10, 'Säge', 7, NULL, NULL, true)""",
    )
    return server


def read(database, query="SELECT * FROM steps", **options):
    return OperationsTable(sql=database.url, query=query, now=NOW, **options).read()


def test_it_gives_the_lists_that_a_file_does(database, tmp_path):
    rows = """A,10,Säge,12,@09:00,@09:14; A,20,Mill,30.125,@09:50; B,10,Säge,1.25
        C: 5%,10,Säge,7,,,x"""
    of_a_file = lists_of(tmp_path, rows, "job,step,station,minutes,started,finished,on_hold")
    query = "-- open; work\nSELECT * FROM steps WHERE job LIKE '%' AND job <> ':a;' ORDER BY job;\n"
    lists = dispatch_lists(read(database, query), "fifo")
    assert (lists.decisions, lists.lists) == (of_a_file.decisions, of_a_file.lists)
    assert outline(lists) == {"Säge": "next B, on_hold C: 5%", "Mill": "running A"}


def test_no_rows_are_no_open_work(database):
    nothing = "SELECT * FROM steps WHERE step < 0"
    assert dispatch_lists(read(database, nothing)).decisions == []
    lists = dispatch_lists(read(database, nothing, shop=ROOT / "examples/machine-shop.toml"))
    assert [each.job_id for each in lists.decisions] == [None] * 5


@pytest.mark.parametrize(
    "query",
    [
        "DELETE FROM steps",
        "SELECT 1; COMMIT; DELETE FROM steps",
        "WITH gone AS (DELETE FROM steps RETURNING *) SELECT * FROM gone",
        "WITH one AS (SELECT 1) DELETE FROM steps",
        "",
    ],
)
def test_a_query_changes_nothing(database, query):
    with pytest.raises(InputError, match=r"must be one statement|The query failed"):
        read(database, query)
    assert database.run("SELECT count(*) FROM steps") == [(4,)]


@pytest.mark.parametrize("kind", ["postgres", "mariadb"])
def test_the_transaction_is_read_only(kind, request):
    server = request.getfixturevalue(kind)
    server.run("CREATE SEQUENCE IF NOT EXISTS counter")  # which no rollback would turn back
    name = "'counter'" if kind == "postgres" else "counter"
    with pytest.raises(InputError, match=r"(?i)read.only transaction"):
        read(server, f"SELECT nextval({name})")


def test_the_row_limit(database):
    assert len(read(database, row_limit=4).snapshot.stations) == 2
    with pytest.raises(InputError, match="more than 3 rows"):
        read(database, row_limit=3)


def test_the_time_limit_ends_the_query_in_the_database_too(database):
    endless = {
        "sqlite": "WITH n(i) AS (VALUES (1) UNION ALL SELECT i FROM n) SELECT max(i) FROM n",
        "postgres": "SELECT pg_sleep(600)",
        "mariadb": "SELECT sleep(600) FROM steps",
    }
    table = OperationsTable(sql=database.url, query=endless[database.kind], query_timeout=0.3)
    with pytest.raises(InputError, match=r"no answer in 0\.3 seconds"):
        table.read()
    [reader] = table._source.__self__._readers
    reader.join(120)
    assert not reader.is_alive()


def test_a_server_that_accepts_and_says_nothing_costs_only_the_time_limit():
    with socket.create_server(("127.0.0.1", 0)) as silent:
        url = f"mysql+pymysql://plant@127.0.0.1:{silent.getsockname()[1]}/erp"
        with pytest.raises(InputError, match="no answer in"):
            OperationsTable(sql=url, query="SELECT 1", query_timeout=0.2).read()


def test_a_missing_sqlite_file_is_not_made(tmp_path):
    with pytest.raises(InputError, match="cannot be reached"):
        OperationsTable(sql=f"sqlite:///{tmp_path}/none.db", query="SELECT 1").read()
    assert not [*tmp_path.iterdir()]


def test_the_types_of_postgresql(postgres):
    query = """SELECT 12345678901234567890::numeric AS job, 'Saw' AS station,
        interval '1:30' AS time,
        timestamptz '2026-03-02 09:30+01' AS started, date '2026-03-05' AS due"""
    lists = dispatch_lists(read(postgres, query, time_zone="Europe/Berlin"))
    found = entry(lists, "12345678901234567890")
    assert (found.time, str(found.due_at)) == (60, "2026-03-05 00:00:00+01:00")


SECRET = "s3cr3t-Xq"


@pytest.mark.parametrize(
    "url",
    [
        f"postgresql+psycopg://plant:{SECRET}@127.0.0.1:PORT/postgres",
        f"postgresql+psycopg://plant:a@{SECRET}@127.0.0.1:PORT/postgres",
        f"postgresql+psycopg://plant:a/{SECRET}@127.0.0.1:PORT/postgres",
        f"postgresql+psycopg://plant:a%40{SECRET}@127.0.0.1:PORT/{SECRET}",
        f"postgresql+psycopg://plant@127.0.0.1:PORT/postgres?password={SECRET}&{SECRET}=1",
        f"postgresql+psycopg2://plant:{SECRET}@127.0.0.1:PORT/postgres",
        f"postgress://plant:{SECRET}@127.0.0.1:PORT/postgres",
        f"postgresql+psycopg://plant:{SECRET}",
        f"plant:{SECRET}@127.0.0.1",
    ],
)
def test_the_password_never_shows(postgres, url):
    url = url.replace("PORT", str(postgres.port))
    with pytest.raises(InputError) as refused:
        OperationsTable(sql=url, query="SELECT 1").read()
    assert refused.value.__context__ is None
    assert SECRET not in "".join(traceback.format_exception(refused.value))


def test_nor_in_the_command_to_paste_or_where_a_file_belongs(postgres, tmp_path):
    query = tmp_path / "open.sql"
    query.write_text("VALUES ('A', 'Saw', '1:30'), ('B', 'Saw', '0:45')")
    query.write_text(f"SELECT * FROM ({query.read_text()}) AS t (job, station, time)", "utf-16")
    for arguments, words in (
        (["--sql", postgres.url, "--query", query], "plant:***@127.0.0.1"),
        ([f"--sql={postgres.url}", "--query", query], "plant:***@127.0.0.1"),
        ([postgres.url], "That is a URL"),
        ([Path(postgres.url)], "That is a URL"),
        (["--query", Path(postgres.url), "--sql", query], "--query takes a file"),
        (["work.csv", "--shop", postgres.url], "That is a URL"),
    ):
        refused = dispatcher("list", *arguments)
        assert_refused(refused, words)
        assert PASSWORD not in refused.err
    flags = ["--query", query, "--duration-format", "h:mm"]
    assert (
        "Start job B" in in_a_process("list", *flags, env={"DISPATCHER_SQL_URL": postgres.url}).out
    )


@pytest.mark.skipif(not LEVY.exists(), reason="the public log is not here")
def test_a_public_log_gives_the_same_lists_as_a_file_and_from_postgresql(postgres, tmp_path):
    headings, *rows = CalamineWorkbook.from_path(LEVY).get_sheet_by_index(0).to_python()
    kinds = {"Start": sa.DateTime, "Complete": sa.DateTime}
    columns = (sa.Column(name, kinds.get(name, sa.Text)) for name in headings[:6])
    log = sa.Table("levy", sa.MetaData(), sa.Column("line", sa.Integer), *columns)
    with postgres.engine().begin() as connection:
        log.create(connection)
        insert = "INSERT INTO levy VALUES (%s, %s, %s, %s, %s::timestamp, %s::timestamp, %s)"
        connection.exec_driver_sql(insert, [(n, *row[:6]) for n, row in enumerate(rows)])
    names = ", ".join(f'"{name}"' for name in headings[:6])
    (tmp_path / "q.sql").write_text(f"SELECT {names} FROM levy ORDER BY line")

    flags = ["--column", "time=Span", "--now", "2012-02-15 10:00", "--json"]
    one, other = (
        json.loads(dispatcher("list", *source, *flags).out)
        for source in ([LEVY], ["--sql", postgres.url, "--query", tmp_path / "q.sql"])
    )
    assert (one["decisions"], one["lists"]) == (other["decisions"], other["lists"])
    assert {each["machine"] for each in one["decisions"]} == {row[2] for row in rows}
    still_open = {row[0] for row in rows if row[4] > "2012/02/15 10:00:00.000"}
    assert {entry["job_id"] for own in one["lists"] for entry in own["entries"]} == still_open
