"""On Windows, only one process at a time accepts from a port."""

import socket
import subprocess
import sys
import threading

import pytest

from dispatcher._service import accept_turns

HOLDER = """
import sys, types
from dispatcher._service.accept_turns import turns_at

with turns_at(types.SimpleNamespace(getsockname=lambda: ("127.0.0.1", int(sys.argv[1])))):
    print("my turn", flush=True)
    input()
"""


@pytest.mark.skipif(sys.platform != "win32", reason="only Windows needs the turns")
def test_a_worker_waits_for_its_turn_and_gets_it_when_the_holder_is_killed(monkeypatch):
    monkeypatch.setattr(accept_turns, "_PATIENCE_MILLISECONDS", 600_000)
    has_turn = threading.Event()

    def take_a_turn(port):
        with accept_turns.turns_at(port):
            has_turn.set()

    with socket.create_server(("127.0.0.1", 0)) as port:
        command = [sys.executable, "-c", HOLDER, str(port.getsockname()[1])]
        with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as holder:
            assert holder.stdout.readline().strip() == b"my turn"
            threading.Thread(target=take_a_turn, args=[port], daemon=True).start()
            assert not has_turn.wait(1)
            holder.kill()
        assert has_turn.wait(60)
