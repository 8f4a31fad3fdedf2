"""Slow rules, large bodies and slow clients hold up nobody else."""

import asyncio
import socket
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import httpx
import pytest

from dispatcher._service.app import create_app
from dispatcher._service.lane import Allowance, Lane
from dispatcher._service.problems import Refusal
from dispatcher._service.run import server_options
from tests.dispatcher.service.helper import (
    BODY,
    PAPER,
    answer_on,
    begin_post,
    client_of,
    many_jobs,
    one_job,
    own,
    post_and_go,
    refusal,
)
from tests.server import serving, serving_in_thread
from tests.waiting import wait_until


@pytest.fixture(scope="module")
def impatient():
    with serving("--timeout", 0.5, *own("endless")) as server:
        yield server


def result_of(coroutine):
    # In a thread, since a browser test may have left an event loop running in this one.
    with ThreadPoolExecutor() as pool:
        return pool.submit(asyncio.run, coroutine).result()


def test_many_waiting_requests_hold_up_no_other_kind(server, client, tmp_path):
    snapshots = [one_job(id=n, attributes={"gate": str(tmp_path)}) for n in range(100)]
    waiting = [post_and_go(server, each, "/v1/decide?rule=gated") for each in snapshots]
    wait_until(lambda: any(tmp_path.iterdir()))

    assert client.get("/health").json()["status"] == "ok"
    assert client.post("/v1/decide", json=PAPER).json()["job_id"] == "3"
    assert client.post("/v1/decide?rule=longest", json=PAPER).json()["job_id"] == "4"
    assert client.post("/v1/decide", json=many_jobs(1000)).json()["job_id"] == 999
    assert client.post("/v1/decide/batch", json=[PAPER]).json()["results"][0]["problem"] is None

    (tmp_path / "open").touch()
    assert [answer_on(each)[1]["job_id"] for each in waiting] == list(range(100))


def test_a_small_request_overtakes_a_large_one():
    async def race():
        # With no socket between, the large body is all there before the small one is sent.
        transport, picks = httpx.ASGITransport(create_app(only=["lookahead"], token="")), []
        async with httpx.AsyncClient(transport=transport, base_url="http://localhost") as client:

            async def ask(snapshot):
                picks.append((await client.post("/v1/decide", json=snapshot)).json()["job_id"])

            await asyncio.gather(ask(many_jobs(10_000)), ask(PAPER))
        return picks

    assert result_of(race()) == ["3", 9_999]


def test_a_slow_client_holds_up_nobody_and_is_answered_in_the_end(server, client):
    slow = begin_post(server, f"Content-Length: {len(BODY)}", body=BODY[:20])
    assert client.post("/v1/decide", json=PAPER).json()["job_id"] == "3"
    slow.sendall(BODY[20:])
    assert answer_on(slow)[1]["job_id"] == "3"


def test_a_body_that_never_arrives_gets_a_408(impatient):
    status, problem = answer_on(begin_post(impatient, "Content-Length: 99", body=b"{"))
    assert (status, problem["code"]) == (408, "slow_request")


def test_a_client_that_hangs_up_leaves_no_traceback(impatient):
    begin_post(impatient, "Content-Length: 99", body=b"{").close()
    with client_of(impatient) as client:
        assert client.get("/health").status_code == 200
    assert "Traceback" not in impatient.output()


def test_an_endless_loop_is_ended_and_a_sleeping_rule_shows_in_the_health(impatient, tmp_path):
    route = "/v1/decide?rule=endless"
    with client_of(impatient) as client:
        spinning = one_job(attributes={"spin": str(tmp_path / "ended")})
        response = client.post("/v1/decide/batch?rule=endless", json=[one_job(), spinning])
        first, second = response.json()["results"]
        assert (first["decision"]["job_id"], second["problem"]["code"]) == ("A", "rule_timeout")
        wait_until((tmp_path / "ended").exists)
        assert client.post(route, json=one_job()).json()["job_id"] == "A"

        asleep = one_job(attributes={"sleep": 600})
        waiting = [post_and_go(impatient, asleep, route) for _ in range(4)]
        assert [answer_on(each)[1]["code"] for each in waiting] == ["rule_timeout"] * 4
        health = client.get("/health").json()
        assert (health["status"], health["stuck_rules"]) == ("degraded", ["endless"])
        assert "stuck" in refusal(client.post(route, json=one_job()), 424, "rule_timeout")["detail"]
        assert client.post("/v1/decide", json=PAPER).json()["job_id"] == "3"
    assert impatient.stop() == 0


@pytest.mark.parametrize(("count", "patience"), [(34, 60), (2, 0.2)], ids=["too much", "too long"])
def test_a_lane_refuses_work_that_it_cannot_hold_or_start_in_time(count, patience):
    async def flood():
        lane, gate = Lane("the service", 1, 60), threading.Event()
        now = asyncio.get_running_loop().time()
        limits = [now + 60] * (count - 1) + [now + patience]
        tasks = [
            asyncio.create_task(lane.run(gate.wait, 4 * 2**20, Allowance(by))) for by in limits
        ]
        with pytest.raises(Refusal) as refused:
            await tasks.pop()
        gate.set()
        return refused.value.code, await asyncio.gather(*tasks)

    assert result_of(flood()) == ("busy", [True] * (count - 1))


@pytest.mark.parametrize("sent", [b"", b"POST /v1/decide HTTP/1.1\r\nHos"])
def test_a_connection_that_never_finishes_its_headers_is_dropped(sent):
    options = server_options("127.0.0.1", 0) | {"timeout_keep_alive": 0.2}
    with (
        serving_in_thread(create_app(only=["spt"]), **options) as port,
        socket.create_connection(("127.0.0.1", port), 60) as idle,
    ):
        idle.sendall(sent)
        with suppress(ConnectionResetError):
            assert idle.recv(1) == b""
