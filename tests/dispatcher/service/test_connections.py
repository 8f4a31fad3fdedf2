"""No number of connections, and no way of ending one, makes the service deaf."""

import socket
import ssl
import struct
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from http.client import HTTPConnection

import pytest
import trustme

from tests.dispatcher.service.helper import (
    BODY,
    PAPER,
    answer_on,
    client_of,
    one_job,
    own,
    post_and_go,
)
from tests.server import serving
from tests.waiting import wait_until

HALF_AN_UPLOAD = b"POST /v1/decide HTTP/1.1\r\nHost: x\r\nContent-Length: 99\r\n\r\n{"

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="it sets a POSIX limit")

# The service's choices for Windows, on a select() that takes as few sockets as it does there.
AS_ON_WINDOWS = """
import importlib, select, selectors, sys, types
from dispatcher._service import listener, web_server

def select_as_on_windows(self, readers, writers, others, timeout):
    if max(len(readers), len(writers)) > 512:
        raise ValueError("too many file descriptors in select()")
    return select.select(readers, writers, others, timeout)

selectors.SelectSelector._select = select_as_on_windows
selectors.DefaultSelector = selectors.SelectSelector
platform, sys.platform = sys.platform, "win32"
importlib.reload(listener)
sys.platform = platform
importlib.reload(web_server).sys = types.SimpleNamespace(platform="win32")
"""

# As under Wine, a client that resets before it is accepted makes accept() itself fail.
FAILING_ACCEPTS = """
import errno, itertools, socket

def accept(port, accept=socket.socket.accept, count=itertools.count()):
    client, address = accept(port)
    if next(count) in range(1, 31):
        client.close()
        raise OSError(errno.ENOTCONN, "not connected")
    return client, address

socket.socket.accept = accept
"""


def file_limits(soft, hard):
    return f"import resource; resource.setrlimit(resource.RLIMIT_NOFILE, ({soft}, {hard}))"


@pytest.fixture(scope="module", autouse=True)
def enough_files_for_the_clients():
    if sys.platform != "win32":
        import resource

        soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
        resource.setrlimit(resource.RLIMIT_NOFILE, (max(soft, 2048), hard))


@contextmanager
def crowd(server, count, sent=b""):
    with ExitStack() as stack:
        address = "127.0.0.1", server.port
        members = [stack.enter_context(socket.create_connection(address, 60)) for _ in range(count)]
        for member in members:
            with suppress(ConnectionError):  # it has been dropped already
                member.sendall(sent)
        yield members


def is_open(connection):
    connection.setblocking(False)
    try:
        return connection.recv(1) != b""
    except OSError as error:
        return isinstance(error, BlockingIOError)


def assert_answers(server):
    with client_of(server) as client:
        decision = client.post("/v1/decide", json=PAPER).json()
    assert (decision["job_id"], decision["warnings"]) == ("3", [])


def complaints(server):
    return [line for line in server.output().splitlines() if not line.startswith("INFO:")]


@posix_only
def test_a_soft_limit_on_files_is_raised_when_it_is_reached():
    with serving(first=file_limits(1024, 2048)) as server, crowd(server, 1100) as idle:
        assert_answers(server)
        assert all(map(is_open, idle))
        (line,) = complaints(server)
        assert "the limit on open files was raised" in line


@posix_only
@pytest.mark.parametrize("sent", [b"", HALF_AN_UPLOAD], ids=["idle", "stalled"])
def test_at_a_hard_limit_the_quietest_are_closed_but_no_request_in_hand(tmp_path, sent):
    flags = "--log", tmp_path / "log", "--timeout", 600, *own("gated")
    with serving(*flags, first=file_limits(1024, 1024)) as server:
        snapshot = one_job(attributes={"gate": str(tmp_path)})
        in_hand = post_and_go(server, snapshot, "/v1/decide?rule=gated")
        wait_until((tmp_path / "began-A").exists)
        with crowd(server, 1100, sent) as idle:
            assert_answers(server)
            assert (is_open(idle[0]), is_open(idle[-1])) == (False, True)
            (tmp_path / "open").touch()
            assert answer_on(in_hand)[1]["job_id"] == "A"
            (line,) = complaints(server)
            assert "Too many connections: 896 are open" in line


@posix_only
def test_each_of_several_workers_keeps_within_its_limit():
    with serving("--workers", 2, first=file_limits(128, 128)) as server, crowd(server, 300):
        assert_answers(server)
        assert {line.split(": ")[1].strip() for line in complaints(server)} == {
            "Too many connections"
        }


@posix_only
def test_connections_that_never_begin_their_tls_handshake_are_closed_too(tmp_path):
    certificate = tmp_path / "cert.pem"
    trustme.CA().issue_cert("127.0.0.1").private_key_and_cert_chain_pem.write_to_path(certificate)
    with (
        serving("--tls-cert", certificate, first=file_limits(128, 128)) as server,
        crowd(server, 200) as idle,
    ):
        assert_answers(server)
        with ssl._create_unverified_context().wrap_socket(idle[-1]):  # it never says goodbye
            assert server.stop() == 0
        assert len(complaints(server)) == 1


@posix_only
def test_answers_go_on_when_something_else_has_used_up_the_files():
    leak = "import os; held = [os.open(os.devnull, os.O_RDONLY) for _ in range(200)]"
    with serving(first=f"{file_limits(256, 256)}; {leak}") as server:
        assert_answers(server)
        with crowd(server, 100):
            assert_answers(server)
            (line,) = complaints(server)
            assert "Too many open files" in line


@posix_only
def test_clients_that_are_never_quiet_take_turns_with_a_new_one():
    eight_fit = "from dispatcher._service import listener; listener._QUIET_SECONDS = 600; "
    eight_fit += "listener._room_for_connections = lambda: 8"
    enough, answered = threading.Event(), set()

    def keep_asking(number, port):
        connection = HTTPConnection("127.0.0.1", port, timeout=60)
        while not enough.is_set():
            connection.request("POST", "/v1/decide", BODY)
            assert b'"job_id":"3"' in connection.getresponse().read()
            answered.add(number)
        connection.close()

    with (
        ThreadPoolExecutor(12) as pool,
        serving(first=f"{file_limits(128, 128)}; {eight_fit}") as server,
    ):
        askers = [pool.submit(keep_asking, number, server.port) for number in range(12)]
        wait_until(lambda: len(answered) == 12 or any(asker.done() for asker in askers))
        enough.set()
        for asker in askers:
            asker.result()


def test_on_windows_it_holds_no_more_sockets_than_select_takes():
    with serving(first=AS_ON_WINDOWS) as server, crowd(server, 600):
        assert_answers(server)
        (line,) = complaints(server)
        assert "Too many connections: 500 are open" in line


def test_a_client_that_is_gone_before_it_is_accepted_is_not_taken_for_a_crowd():
    with serving(first=FAILING_ACCEPTS) as server, crowd(server, 30):
        assert_answers(server)
        assert complaints(server) == []


@pytest.mark.parametrize("workers", [1, 2])
def test_clients_that_reset_their_connections_leave_no_trace(workers):
    reset_on_close = struct.pack("hh" if sys.platform == "win32" else "ii", 1, 0)
    with serving("--workers", workers) as server:
        for sent in [b"", HALF_AN_UPLOAD, b"GET /health HTTP/1.1\r\nHost: x\r\n\r\n"] * 30:
            with crowd(server, 1, sent) as (client,):
                client.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, reset_on_close)
        assert_answers(server)
        assert complaints(server) == []
