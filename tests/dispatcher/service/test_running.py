"""The service as a process: the token, TLS, workers, and stopping."""

import signal
import socket
import ssl
import sys
from contextlib import suppress

import httpx
import pytest
import trustme

from dispatcher._service import run
from tests.dispatcher.service.helper import (
    BODY,
    PAPER,
    answer_on,
    begin_post,
    client_of,
    metric,
    one_job,
    own,
    post_and_go,
    records_in,
    refusal,
)
from tests.server import serving
from tests.waiting import wait_until


@pytest.fixture(scope="module")
def guarded(tmp_path_factory):
    folder, authority = tmp_path_factory.mktemp("tls"), trustme.CA()
    certificate = authority.issue_cert("127.0.0.1")
    certificate.cert_chain_pems[0].write_to_path(folder / "cert.pem")
    certificate.private_key_pem.write_to_path(folder / "key.pem")
    trust = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    authority.configure_trust(trust)
    flags = "--tls-cert", folder / "cert.pem", "--tls-key", folder / "key.pem"
    with (
        serving(*flags, env={"DISPATCHER_TOKEN": "s3cret "}) as server,
        client_of(server, verify=trust) as client,
    ):
        yield client


@pytest.mark.parametrize("header", ["Bearer s3cret", "bearer  s3cret"])
def test_the_token_gets_a_decision_over_tls(guarded, header):
    response = guarded.post("/v1/decide", json=PAPER, headers={"Authorization": header})
    assert (response.url.scheme, response.json()["job_id"]) == ("https", "3")


@pytest.mark.parametrize(
    ("header", "challenge"),
    [
        (b"", "Bearer"),
        (b"Bearer", "Bearer"),
        (b"Basic s3cret", "Bearer"),
        (b"Bearer s3cre", 'Bearer error="invalid_token"'),
        (b"Bearer \xff", 'Bearer error="invalid_token"'),
    ],
)
def test_anything_but_the_token_is_refused(guarded, header, challenge):
    routes = ["POST /v1/decide", "POST /v1/decide/batch", "GET /v1/rules", "GET /metrics"]
    for route in routes:
        response = guarded.request(*route.split(), headers={"Authorization": header})
        refusal(response, 401, "unauthorized")
        assert response.headers["www-authenticate"] == challenge


def test_the_health_check_and_the_description_need_no_token(guarded):
    assert [guarded.get(path).status_code for path in ("/health", "/docs")] == [200, 200]
    paths = guarded.get("/openapi.json").json()["paths"]
    assert paths["/v1/decide"]["post"]["security"] == [{"token": []}]
    assert "security" not in paths["/health"]["get"]


@pytest.mark.parametrize(
    ("address", "token", "warns"),
    [("0.0.0.0", "", True), ("::", "", True), ("0.0.0.0", "x", False), ("127.0.0.1", "", False)],
)
def test_listening_beyond_loopback_with_no_token_is_warned_of(caplog, address, token, warns):
    run.warn_if_open(address, token.encode())
    assert ("DISPATCHER_TOKEN" in caplog.text) is warns


@pytest.mark.parametrize("workers", [1, 2])
def test_a_stop_closes_the_port_and_finishes_the_requests_in_hand(tmp_path, workers):
    log = tmp_path / "log"
    with serving("--workers", workers, "--log", log, "--timeout", 600, *own("gated")) as server:
        stalled = begin_post(server, "Content-Length: 99", body=b"{")
        snapshot = one_job(attributes={"gate": str(tmp_path)})
        in_hand = post_and_go(server, snapshot, "/v1/decide?rule=gated")
        wait_until((tmp_path / "began-A").exists)
        server.ask_to_stop()
        wait_until(lambda: "Shutting down" in server.output())
        wait_until(server.is_closed)
        # By the time that this one is dropped, the request in hand has outlasted the grace.
        with stalled, suppress(ConnectionError):
            assert stalled.recv(1) == b""
        (tmp_path / "open").touch()
        assert answer_on(in_hand)[1]["job_id"] == "A"
        assert server.process.wait(60) == 0
        assert "Traceback" not in server.output()
    assert len(records_in(log)) == 1


def test_a_stop_lets_an_upload_finish_within_the_grace():
    long_grace = "from dispatcher._service import connection; connection._GRACE_SECONDS = 600"
    with serving(first=long_grace) as server:
        late = begin_post(server, f"Content-Length: {len(BODY)}", "Expect: 100-continue")
        assert late.recv(99).startswith(b"HTTP/1.1 100")
        server.ask_to_stop()
        wait_until(lambda: "Waiting for connections" in server.output())
        late.sendall(BODY)
        assert answer_on(late)[1]["job_id"] == "3"


def test_a_stop_does_not_wait_for_a_client_that_never_reads():
    with serving("--timeout", 600) as server, socket.socket() as deaf:
        deaf.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1024)
        deaf.connect(("127.0.0.1", server.port))
        deaf.sendall(b"GET /docs/assets/swagger-ui-bundle.js HTTP/1.1\r\nHost: x\r\n\r\n" * 20)
        deaf.recv(1)
        with client_of(server) as client:  # meanwhile the answers fill every buffer
            for _ in range(20):
                client.get("/health")
        assert server.stop() == 0


@pytest.mark.skipif(sys.platform == "win32", reason="it sends POSIX signals")
def test_the_signals_that_come_with_rotating_logs_change_nothing():
    with serving() as server, client_of(server) as client:
        for number in (signal.SIGHUP, signal.SIGUSR1, signal.SIGUSR2):
            server.process.send_signal(number)
            assert client.post("/v1/decide", json=PAPER).json()["job_id"] == "3"
        assert server.stop() == 0


def test_workers_all_load_the_rule_share_their_metrics_and_end_with_their_parent(tmp_path):
    (tmp_path / "open").touch()
    snapshot, workers, sent = one_job(attributes={"gate": str(tmp_path)}), set(), []
    with (
        serving("--workers", 2, *own("gated")) as server,
        client_of(server, limits=httpx.Limits(max_keepalive_connections=0)) as client,
    ):

        def both_have_answered():
            sent.append(client.post("/v1/decide?rule=gated", json=snapshot).status_code)
            workers.add((tmp_path / "began-A").read_text())
            return len(workers) == 2

        wait_until(both_have_answered)
        assert set(sent) == {200}
        assert metric(client, "dispatcher_decisions_total", rule="gated") == len(sent)
        server.process.kill()
        wait_until(server.is_closed)
