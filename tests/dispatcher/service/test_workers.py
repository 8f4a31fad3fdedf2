"""Several workers: a slow start, replacing one, and what they share."""

import shutil
import signal
import sys
from pathlib import Path

import psutil
import pytest

from tests.dispatcher.service.helper import PAPER, client_of, metric, one_job, own, post_and_go
from tests.server import serving
from tests.waiting import wait_until

NEW_CONNECTIONS = {"headers": {"Connection": "close"}}

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="it sends POSIX signals")


def hung_after(seconds):
    return f"from dispatcher._service import workers; workers._SECONDS_UNTIL_HUNG = {seconds}"


def wait_for_workers(server, count):
    wait_until(lambda: len(server.workers()) >= count)
    return server.workers()


def has_ended(pid):
    return not psutil.pid_exists(pid)


def test_a_worker_may_take_any_time_to_start(tmp_path):
    slow = "import sys, time\nif '--multiprocessing-fork' in sys.argv: time.sleep(6)"
    (tmp_path / "sitecustomize.py").write_text(slow)
    with serving("--workers", 2, env={"PYTHONPATH": str(tmp_path)}, first=hung_after(5)) as server:
        wait_for_workers(server, 2)
        assert "could not start" not in server.output()


@posix_only
def test_a_worker_that_hangs_is_replaced_and_does_not_hold_up_a_stop():
    with serving("--workers", 2, first=hung_after(3)) as server:
        hung = wait_for_workers(server, 2)[0]
        psutil.Process(hung).suspend()
        wait_until(lambda: has_ended(hung))
        assert f"Worker {hung} hangs" in server.output()
        psutil.Process(wait_for_workers(server, 3)[-1]).suspend()
        assert server.stop() == 0


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux closes a port for all who hold it")
def test_a_stop_closes_the_port_even_in_a_worker_that_hangs():
    with serving("--workers", 2, first=hung_after(600)) as server:
        psutil.Process(wait_for_workers(server, 2)[0]).suspend()
        server.ask_to_stop()
        wait_until(lambda: "Finished server process" in server.output())
        assert server.is_closed()
        assert "WARNING" not in server.output()


@posix_only
def test_sighup_renews_the_workers_unless_the_new_ones_cannot_start(tmp_path):
    rule = tmp_path / "changing.py"
    rule.write_text("def mine(job, snapshot): return job.processing_time")
    with (
        serving("--workers", 2, "--load", f"{rule}:mine") as server,
        client_of(server, **NEW_CONNECTIONS) as client,
    ):
        old = wait_for_workers(server, 2)
        rule.write_text("half saved (")
        server.process.send_signal(signal.SIGHUP)
        wait_until(lambda: "A worker could not start" in server.output())
        assert not any(map(has_ended, old))
        assert client.post("/v1/decide?rule=mine", json=PAPER).json()["job_id"] == "2"

        rule.write_text("def mine(job, snapshot): return -job.processing_time")
        server.process.send_signal(signal.SIGHUP)
        wait_until(lambda: all(map(has_ended, old)))
        assert client.post("/v1/decide?rule=mine", json=PAPER).json()["job_id"] == "4"
        assert metric(client, "dispatcher_decisions_total", rule="mine") == 2
        assert len(wait_for_workers(server, 4)) == 4
        assert "Traceback" not in server.output()


@posix_only
def test_ctrl_c_in_a_terminal_finishes_the_request_in_hand(tmp_path):
    as_in_a_terminal = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)"
    with serving("--workers", 2, *own("gated"), first=as_in_a_terminal) as server:
        workers = wait_for_workers(server, 2)
        snapshot = one_job(attributes={"gate": str(tmp_path)})
        with post_and_go(server, snapshot, "/v1/decide?rule=gated") as in_hand:
            wait_until((tmp_path / "began-A").exists)
            server.press_ctrl_c()
            wait_until(server.is_closed)
            (tmp_path / "open").touch()
            assert in_hand.recv(12) == b"HTTP/1.1 200"
        assert server.process.wait(60) == 0
        assert all(map(has_ended, workers))
        assert "Traceback" not in server.output()


def test_health_and_metrics_outlast_the_temporary_folder_and_every_worker(tmp_path):
    (temporary := tmp_path / "temporary").mkdir()
    log, env = Path(temporary, "log"), {"TMPDIR": str(temporary)}
    with (
        serving("--workers", 2, "--log", log, env=env) as server,
        client_of(server, **NEW_CONNECTIONS) as client,
    ):

        def assert_the_truth(decisions):
            assert {client.get("/health").json()["log"] for _ in range(10)} == {"failing"}
            assert metric(client, "dispatcher_log_failing") == 1
            assert metric(client, "dispatcher_decisions_total") == decisions
            assert metric(client, "dispatcher_unlogged_decisions_total") == decisions - 1

        workers = wait_for_workers(server, 2)
        client.post("/v1/decide", json=PAPER)
        shutil.rmtree(temporary)
        client.post("/v1/decide", json=PAPER)
        assert_the_truth(2)

        for pid in workers:
            psutil.Process(pid).kill()
        wait_for_workers(server, 4)
        assert_the_truth(2)
        client.post("/v1/decide", json=PAPER)
        assert_the_truth(3)

        temporary.mkdir()
        client.post("/v1/decide", json=PAPER)
        assert {client.get("/health").json()["log"] for _ in range(10)} == {"ok"}
