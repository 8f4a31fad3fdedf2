"""The decision log, as the service writes it."""

import json
import sys
from collections import deque
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from datetime import UTC, datetime

import httpx
import pytest

from dispatcher import __version__
from dispatcher._log.append import _locked
from dispatcher._log.record import LogRecord
from dispatcher._log.replay import read_log
from tests.dispatcher.service.helper import (
    LINE,
    PAPER,
    client_of,
    many_jobs,
    metric,
    one_job,
    records_in,
)
from tests.server import serving
from tests.waiting import wait_until


def last_records(log, count):
    with log.open("rb") as file:
        return [json.loads(line) for line in deque(file, count)]


@pytest.mark.parametrize("snapshot", [PAPER, LINE])
def test_the_record_is_there_when_the_answer_is(client, shared_log, snapshot):
    response = client.post("/v1/decide?rule=spt", content=json.dumps(snapshot, indent=2))
    (record,) = last_records(shared_log, 1)
    LogRecord.model_validate(record)
    assert datetime.fromisoformat(record.pop("time")).tzinfo == UTC
    assert record == {
        "format_version": 1,
        "product_version": __version__,
        "request_id": response.headers["x-request-id"],
        "rule": "spt",
        "snapshot": snapshot,
        "decision": response.json(),
    }


def test_a_batch_logs_each_decision_and_no_refusal(client, shared_log):
    client.post("/v1/decide/batch", json=[PAPER, {}, LINE])
    client.post("/v1/decide", json={})
    logged = [(record["batch_index"], record["snapshot"]) for record in last_records(shared_log, 2)]
    assert logged == [(0, PAPER), (2, LINE)]


def test_a_rule_cannot_change_what_is_logged(client, shared_log):
    snapshot = one_job(attributes={"mood": "meddle", "notes": [10**30]})
    client.post("/v1/decide?rule=moody", json=snapshot)
    assert last_records(shared_log, 1)[0]["snapshot"] == snapshot


def test_no_answered_decision_is_missing_after_a_kill(tmp_path):
    log, answered = tmp_path / "log", []
    log.write_bytes(b'{"format_version":1,"torn')

    def keep_asking(server, size):
        with (
            client_of(server, headers={"Connection": "close"}) as client,
            suppress(httpx.HTTPError),
        ):
            while True:
                response = client.post("/v1/decide", json=many_jobs(size))
                assert response.json()["warnings"] == []
                answered.append(response.headers["x-request-id"])

    with ThreadPoolExecutor(6) as pool, serving("--workers", 2, "--log", log) as server:
        wait_until(lambda: len(server.workers()) == 2)
        askers = [pool.submit(keep_asking, server, size) for size in (1, 5, 9, 50, 200, 900)]
        wait_until(lambda: len(answered) > 200 or any(asker.done() for asker in askers))
    for asker in askers:
        asker.result()
    with log.open("rb") as file:
        lines = list(read_log(file))
    assert all(isinstance(record, LogRecord) for _, record in lines[1:-1])
    logged = {record.request_id for _, record in lines if isinstance(record, LogRecord)}
    assert len(answered) > 200
    assert logged >= set(answered)


def test_no_record_is_lost_while_the_log_is_renamed_again_and_again(tmp_path):
    log, renamed = tmp_path / "log", []

    def keep_asking(server):
        answered = []
        with client_of(server, headers={"Connection": "close"}) as client:
            while len(renamed) < 50:
                answered.append(client.post("/v1/decide", json=PAPER).headers["x-request-id"])
        return answered

    with ThreadPoolExecutor(4) as pool, serving("--workers", 2, "--log", log) as server:
        wait_until(lambda: len(server.workers()) == 2)
        askers = [pool.submit(keep_asking, server) for _ in range(4)]
        while len(renamed) < 50:
            wait_until(log.exists)
            renamed.append(log.rename(tmp_path / f"log.{len(renamed)}"))
        answered = [each for asker in askers for each in asker.result()]
        wait_until(lambda: sum(map(count_lines, tmp_path.iterdir())) >= len(answered))
    logged = [record["request_id"] for file in tmp_path.iterdir() for record in records_in(file)]
    assert sorted(logged) == sorted(answered)


def count_lines(file):
    return file.read_bytes().count(b"\n")


def assert_failing(client, cause, unlogged):
    answer = client.post("/v1/decide", json=PAPER).json()
    (warning,) = answer["warnings"]
    assert (answer["job_id"], warning["code"]) == ("3", "not_logged")
    assert cause in warning["message"]
    health = client.get("/health")
    assert (health.status_code, health.json()["status"]) == (200, "degraded")
    assert health.json()["log"] == "failing"
    assert metric(client, "dispatcher_log_failing") == 1
    assert metric(client, "dispatcher_unlogged_decisions_total") == unlogged


@pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full")
def test_on_a_full_disk_every_worker_answers_and_shows_it():
    with (
        serving("--workers", 2, "--log", "/dev/full") as server,
        client_of(server, headers={"Connection": "close"}) as client,
    ):
        wait_until(lambda: len(server.workers()) == 2)
        assert_failing(client, "No space left", unlogged=1)
        assert {client.get("/health").json()["log"] for _ in range(20)} == {"failing"}
        (result,) = client.post("/v1/decide/batch", json=[PAPER]).json()["results"]
        assert result["decision"]["warnings"][0]["code"] == "not_logged"


def test_the_log_survives_being_moved_blocked_and_locked(tmp_path):
    log = tmp_path / "log"
    with serving("--log", log) as server, client_of(server) as client:
        client.post("/v1/decide", json=PAPER)
        log.rename(tmp_path / "log.1")
        log.mkdir()
        assert_failing(client, "could not be written", unlogged=1)
        log.rmdir()
        assert client.post("/v1/decide", json=PAPER).json()["warnings"] == []
        assert client.get("/health").json()["log"] == "ok"
        assert len(records_in(log)) == len(records_in(tmp_path / "log.1")) == 1

        with log.open("a+b") as file, _locked(file.fileno()):
            assert_failing(client, "more than 2 seconds", unlogged=2)
        wait_until(lambda: client.post("/v1/decide", json=PAPER).json()["warnings"] == [])
