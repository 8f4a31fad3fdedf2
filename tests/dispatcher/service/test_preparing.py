"""A rule that is slow to prepare keeps neither the port closed nor the other rules waiting."""

import os
import signal
import subprocess
import sys

import httpx
import pytest

from tests.dispatcher.service.helper import (
    PAPER,
    answer_on,
    client_of,
    install_rules,
    own,
    post_and_go,
    refusal,
)
from tests.server import serving
from tests.waiting import wait_until

SLOW = "/v1/decide?rule=slow"


def preparing(gate, *flags):
    return serving(*own("slow"), *flags, env={"GATE": str(gate)})


def test_the_port_opens_and_a_request_waits_for_its_rule(tmp_path):
    with preparing(tmp_path) as server, client_of(server) as client:
        waiting = post_and_go(server, PAPER, SLOW)
        health = client.get("/health").json()
        assert (health["status"], health["preparing_rules"]) == ("ok", ["slow"])
        assert client.post("/v1/decide", json=PAPER).json()["job_id"] == "3"
        assert 'Rule "slow" goes on preparing in the background' in server.output()

        (tmp_path / "open").touch()
        assert answer_on(waiting)[1]["job_id"] == "2"
        assert client.get("/health").json()["preparing_rules"] == []
        assert 'Rule "slow" is ready' in server.output()


@pytest.mark.parametrize("workers", ["1", "2"])
def test_no_line_waits_while_a_rule_prepares_for_routes(tmp_path, workers):
    flags = *own("slow_for_routes"), "--workers", workers
    with serving(*flags, env={"GATE": str(tmp_path)}) as server, client_of(server) as client:
        answer = client.post("/v1/decide?rule=slow_for_routes", json=PAPER)
        health = client.get("/health").json()
        assert answer.json()["job_id"] == "2"
        assert (health["preparing_rules"], health["preparing_for_routes"]) == (
            [],
            ["slow_for_routes"],
        )

        (tmp_path / "open").touch()
        wait_until(lambda: not client.get("/health").json()["preparing_for_routes"])


def test_an_installed_rule_prepares_in_the_background_and_holds_up_no_other(tmp_path):
    env = install_rules(tmp_path, a_slow="own_rules:slow", quick="own_rules:compiled")
    env["GATE"] = str(tmp_path)
    with serving(env=env, installed_rules=True) as server, client_of(server) as client:
        assert client.post("/v1/decide?rule=quick", json=PAPER).json()["job_id"] == "2"
        assert client.get("/health").json()["preparing_rules"] == ["a_slow"]


def test_a_rule_that_fails_after_the_start_is_set_aside_and_shows_in_the_health(tmp_path):
    with preparing(tmp_path) as server, client_of(server) as client:
        waiting = post_and_go(server, PAPER, SLOW)
        (tmp_path / "fail").touch()
        (tmp_path / "open").touch()
        status, problem = answer_on(waiting)
        assert (status, problem["code"]) == (424, "rule_failed")
        assert "no licence" in refusal(client.post(SLOW, json=PAPER), 424, "rule_failed")["detail"]
        health = client.get("/health").json()
        assert (health["status"], health["failed_rules"]) == ("degraded", ["slow"])
        assert 'Rule "slow" is not served' in server.output()


@pytest.mark.parametrize("workers", ["1", "2"])
def test_a_rule_that_fails_at_once_stops_the_start_while_another_prepares(tmp_path, workers):
    flags = ["--port", "0", "--workers", workers, "--only", "fifo", *own("slow", "unprepared")]
    ended = subprocess.run(
        [sys.executable, "-m", "dispatcher", "serve", *flags],
        env=os.environ | {"GATE": str(tmp_path)},
        capture_output=True,
        text=True,
        timeout=180,
    )
    assert ended.returncode == 2
    assert 'Error: rule "unprepared" raised OSError (no compiler)' in ended.stderr


def test_workers_prepare_only_once_their_parent_has_filled_the_cache(tmp_path):
    with (
        preparing(tmp_path, "--workers", 2) as server,
        client_of(server, limits=httpx.Limits(max_keepalive_connections=0)) as client,
    ):
        assert client.get("/health").json()["preparing_rules"] == ["slow"]
        assert [each.name for each in tmp_path.iterdir()] == [f"preparing-{server.process.pid}"]
        (tmp_path / "open").touch()
        assert client.post(SLOW, json=PAPER).json()["job_id"] == "2"
        wait_until(lambda: len(list(tmp_path.glob("preparing-*"))) == 3)


@pytest.mark.skipif(sys.platform == "win32", reason="it sends a POSIX signal")
@pytest.mark.parametrize(("name", "workers"), [("SIGTERM", 1), ("SIGINT", 1), ("SIGTERM", 2)])
def test_a_stop_does_not_wait_for_a_rule(tmp_path, name, workers):
    with preparing(tmp_path, "--workers", workers) as server:
        server.process.send_signal(getattr(signal, name))
        assert server.process.wait(60) == 0
        assert "Traceback" not in server.output()


@pytest.mark.skipif(sys.platform == "win32", reason="it sends a POSIX signal")
def test_a_stop_before_the_port_opens_is_no_failure(tmp_path):
    command = [sys.executable, "-m", "dispatcher", "serve", "--port", "0", "--only", "fifo"]
    env = os.environ | {"GATE": str(tmp_path)}
    with subprocess.Popen([*command, *own("slow")], env=env) as process:
        try:
            wait_until(lambda: any(tmp_path.iterdir()))
            process.terminate()
            assert process.wait(60) == 0
        finally:
            process.kill()
