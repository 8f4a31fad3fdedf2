"""``POST /v1/lists``, and the board as a program sees it."""

import json
import socket
import sqlite3
from concurrent.futures import ThreadPoolExecutor

import pytest
from fastapi import FastAPI
from fastapi.testclient import TestClient

from dispatcher import OperationsTable
from dispatcher.server import create_app
from tests.dispatcher.cli.helper import assert_refused, dispatcher, in_a_process
from tests.dispatcher.listing.helper import EXAMPLE, EXAMPLE_NOW, NOW, table_text
from tests.dispatcher.service.helper import LINE, PAPER, client_of, metric, own, records_in, refusal
from tests.server import serving
from tests.waiting import wait_until

FIRST = "A,1,Saw,9; B,1,Saw,5; C,1,Mill,5; C,2,Oven,1"


def picks(answer):
    return [each["job_id"] for each in answer["decisions"]]


def line_with(**fields):
    line = json.loads(json.dumps(LINE))
    next(each for each in line["stations"] if each.get("queue"))["queue"][0] |= fields
    return line


@pytest.fixture
def table(tmp_path):
    (tmp_path / "work.csv").write_text(table_text(FIRST))
    return tmp_path / "work.csv"


def board_of(table, *flags, **options):
    return serving("--operations", table, "--now", NOW, "--refresh", 0.05, *flags, **options)


def lists_once(client, condition):
    return wait_until(lambda: condition(found := client.get("/v1/lists").json()) and found)


def test_a_posted_snapshot_has_the_options_that_always_give_an_answer(client, tmp_path):
    broken = line_with(processing_times=None)
    refusal(client.post("/v1/lists", json=broken), 422, "invalid_input")
    refusal(client.post("/v1/lists", json=PAPER), 422, "invalid_input")
    assert len(client.post("/v1/lists?faulty_jobs=exclude", json=broken).json()["faulty"]) == 1

    moody = line_with(attributes={"mood": "raise"})
    refusal(client.post("/v1/lists?rule=moody", json=moody), 424, "rule_failed")
    answer = client.post("/v1/lists?rule=moody&fallback=fifo", json=moody).json()
    assert {each["rule"] for each in answer["decisions"]} == {"moody", "fifo"}

    hanging = line_with(attributes={"gate": str(tmp_path)})
    answer = client.post("/v1/lists?rule=gated&fallback=spt&timeout=0.3", json=hanging).json()
    assert answer["decisions"][-1]["warnings"][0]["code"] == "fallback_used"


def test_posted_lists_take_one_line_of_the_log_and_replay(tmp_path):
    log = tmp_path / "log.jsonl"
    client = TestClient(create_app(only=["edd", "fifo"], log=log, token=""))
    body = json.dumps(line_with(due_in=float("nan")))
    answer = client.post("/v1/lists?faulty_jobs=exclude&fallback=fifo", content=body).json()
    [record] = records_in(log)
    assert answer["rule"] == "edd"
    assert [record["decision"], *record["more_decisions"]] == answer["decisions"]
    count = len(LINE["stations"])
    assert f"Read {count} decisions: {count} the same" in dispatcher("replay", log).out
    record["more_decisions"][-1]["job_id"] = "another"
    log.write_text(json.dumps(record))
    assert f"machine {LINE['stations'][-1]['name']}," in dispatcher("replay", log).out


def test_without_a_table_there_is_no_board(client):
    refusal(client.get("/board"), 404, "not_found")
    refusal(client.get("/v1/lists"), 405, "method_not_allowed")
    assert client.get("/health").json()["table"] == "off"


def test_it_serves_what_the_command_prints_under_each_rule():
    flags = ["--now", EXAMPLE_NOW, "--shifts", "Mon-Fri 6-14"]
    with (
        serving("--operations", EXAMPLE, *flags, *own("longest")) as server,
        client_of(server) as client,
    ):
        for query, rule in (("", []), ("?rule=spt", ["--rule", "spt"])):
            printed = json.loads(dispatcher("list", EXAMPLE, *flags, *rule, "--json").out)
            served = client.get(f"/v1/lists{query}").json()
            assert printed.items() <= served.items() and not served["is_stale"]
        assert "by the rule longest" in client.get("/board/saw?rule=longest").text
        assert 'href="board/New%20mill?rule=spt"' in client.get("/board?rule=spt").text
        assert client.get("/board/Nowhere").status_code == 404
        assert client.get("/board?rule=rollout").status_code == 422
        for query in ("sql=sqlite://", "query=select+1", "operations=a.csv"):
            refusal(client.get(f"/v1/lists?{query}"), 422, "invalid_input")
        assert "get" in client.get("/openapi.json").json()["paths"]["/v1/lists"]


@pytest.mark.parametrize("workers", [1, 2])
def test_only_a_changed_list_is_logged_and_it_replays(table, tmp_path, workers):
    log = tmp_path / "log.jsonl"
    with board_of(table, "--log", log, "--workers", workers) as server:
        wait_until(lambda: len(server.workers()) == workers)
        with client_of(server, headers={"Connection": "close"}) as client:
            first = lists_once(client, lambda lists: "decisions" in lists)
            for _ in range(6):
                first = lists_once(client, lambda lists: lists["read_at"] > first["read_at"])  # noqa: B023
            assert len(records_in(log)) == 1
            table.write_text(table_text(f"{FIRST}; D,1,Mill,1"))
            lists_once(client, lambda lists: picks(lists) == ["B", "D", None])
    first, second = records_in(log)[:2]
    assert len(first["more_decisions"]) == 2
    assert (second["decision"]["machine"], second["more_decisions"]) == ("Mill", [])
    assert ", 0 different. Skipped 0" in dispatcher("replay", log).out


def test_it_keeps_the_last_good_lists_of_a_broken_file_and_recovers(table):
    with board_of(table) as server, client_of(server) as client:
        whole = table.read_bytes()
        for broken, words in (
            (whole[:-6], "half written"),
            (b"", "nothing in it"),
            (None, "cannot be read"),
        ):
            table.unlink() if broken is None else table.write_bytes(broken)
            stale = lists_once(client, lambda lists: words in (lists["problem"] or ""))  # noqa: B023
            assert stale["is_stale"] and picks(stale) == ["B", "C", None]
        assert '<div id="stale" role="alert">' in client.get("/board/Saw").text
        assert (
            client.get("/health").json().items()
            >= {"status": "degraded", "table": "failing"}.items()
        )
        assert metric(client, "dispatcher_table_age_seconds") >= stale["age"] > 0

        table.write_text(table_text(f"{FIRST}; D,1,Mill,1"))
        assert picks(lists_once(client, lambda lists: not lists["is_stale"])) == ["B", "D", None]
        assert "is being read again" in server.output()


def test_the_table_is_read_once_for_all_screens(table):
    class Counted(OperationsTable):
        reads = 0

        def read(self):
            self.reads += 1
            return super().read()

    calls, operations = [], Counted(table, now=NOW)

    def counted(job, snapshot):
        calls.append(job.id)
        return 0

    app = FastAPI()
    app.mount(
        "/plant",
        create_app(only=["fifo"], rules=[counted], operations=operations, refresh=3600, token=""),
    )
    paths = ["/plant/board", "/plant/board/Saw", "/plant/board/Mill", "/plant/v1/lists"] * 5
    with TestClient(app) as client, ThreadPoolExecutor(8) as screens:
        wait_until(lambda: client.get("/plant/health").json()["table"] == "ok")
        answers = [*screens.map(lambda path: client.get(f"{path}?rule=counted"), paths)]
    assert {answer.status_code for answer in answers} == {200}
    assert (operations.reads, sorted(calls)) == (1, ["A", "B", "C"])


def test_a_slow_database_holds_up_no_route(tmp_path):
    (tmp_path / "q.sql").write_text("SELECT * FROM work")
    database = sqlite3.connect(tmp_path / "erp.db", isolation_level=None)
    database.executescript("CREATE TABLE work AS SELECT 'A' AS job, 'Saw' AS station, 5 AS minutes")
    flags = ["--query", tmp_path / "q.sql", "--refresh", 0.05, "--query-timeout", 600]
    env = {"DISPATCHER_SQL_URL": f"sqlite:///{tmp_path}/erp.db"}
    with serving(*flags, env=env) as server, client_of(server) as client:
        lists_once(client, lambda lists: "decisions" in lists)
        database.execute("BEGIN EXCLUSIVE")
        assert picks(lists_once(client, lambda lists: lists["is_stale"])) == ["A"]
        assert client.post("/v1/decide", json=PAPER).json()["job_id"] == "3"
        assert client.get("/board").status_code == 200
        database.close()
        lists_once(client, lambda lists: not lists["is_stale"])


def test_it_starts_while_the_database_is_down_and_never_tells_the_password(tmp_path):
    (tmp_path / "q.sql").write_text("SELECT 1")
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        url = f"postgresql+psycopg://plant:s3cr3t@127.0.0.1:{unused.getsockname()[1]}/erp"
        with (
            serving("--sql", url, "--query", tmp_path / "q.sql") as server,
            client_of(server) as client,
        ):
            wait_until(lambda: "cannot be reached" in client.get("/board").text)
            refusal(client.get("/v1/lists"), 424, "no_table")
            paths = ("/board", "/v1/lists", "/health", "/metrics", "/openapi.json")
            assert "s3cr3t" not in server.output() + "".join(client.get(p).text for p in paths)


def test_a_mistake_in_the_arguments_stops_the_start(table):
    table.write_text(table_text("A,1,Saw,1:30; B,1,Saw,0:45"))
    serve = ["serve", "--port", 0, "--only", "fifo", "--operations"]
    assert_refused(in_a_process(*serve, table), "work.csv --duration-format h:mm")
    assert_refused(in_a_process(*serve, table.with_name("wrk.csv")), "cannot be read")


def test_the_token_guards_every_part(table):
    with board_of(table, env={"DISPATCHER_TOKEN": "key"}) as server, client_of(server) as client:
        for path in ("/board", "/board/Saw", "/board/Nowhere", "/v1/lists"):
            refused = client.get(path, headers={"Authorization": "Bearer wrong"})
            assert refused.status_code == client.get(path).status_code == 401
            assert "Saw" not in refused.text and "Mill" not in refused.text
        assert client.post("/v1/lists", json=LINE).status_code == 401
        assert "Mill" in client.get("/board", headers={"Authorization": "Bearer key"}).text
