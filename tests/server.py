"""A real ``dispatcher serve`` process on a free port of the loopback address.

with serving("--log", log) as server:
    httpx.post(f"{server.url}/v1/decide", json=snapshot)
"""

import os
import re
import signal
import socket
import ssl
import subprocess
import sys
import threading
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from urllib.parse import urlsplit
from urllib.request import HTTPSHandler, ProxyHandler, build_opener

import uvicorn

from dispatcher._rules.registry import BUILT_IN
from tests.waiting import wait_until

_ON_WINDOWS = sys.platform == "win32"
_MAIN = "from dispatcher._cli import main; main()"


@dataclass
class Server:
    process: subprocess.Popen
    output_file: Path
    url: str = ""

    @property
    def port(self):
        return urlsplit(self.url).port

    def output(self):
        """All that it has printed so far."""
        return self.output_file.read_text(errors="replace")

    def workers(self):
        """The process id of each worker that has begun to serve so far."""
        return [int(pid) for pid in re.findall(r"Started server process \[(\d+)", self.output())]

    def is_closed(self):
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", self.port)) != 0

    def ask_to_stop(self):
        self.process.send_signal(signal.CTRL_BREAK_EVENT if _ON_WINDOWS else signal.SIGTERM)

    def press_ctrl_c(self):
        """A terminal sends it to the workers too."""
        os.killpg(self.process.pid, signal.SIGINT)

    def stop(self):
        """Stop it as a service manager would, and return its exit status."""
        self.ask_to_stop()
        return self.process.wait(30)

    def kill(self):
        """End it and its workers with no chance to tidy up."""
        if _ON_WINDOWS:
            self.process.kill()
        else:
            with suppress(ProcessLookupError):
                os.killpg(self.process.pid, signal.SIGKILL)
        self.process.wait()


@contextmanager
def serving(*flags, env=None, cwd=None, installed_rules=False, python=sys.executable, first=None):
    """Start the service with these flags, and wait until it answers.

    Installed rules may take long to compile, so they are left out unless ``installed_rules`` is
    set or the flags have their own ``--only``. ``first`` is code to run in its process before it.
    """
    flags = [str(flag) for flag in flags]
    if not installed_rules and "--only" not in flags:
        flags += ["--only", ",".join(BUILT_IN)]
    program = ["-c", f"{first}\n{_MAIN}"] if first else ["-m", "dispatcher"]
    with TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        output_file = Path(folder, "output.txt")
        with output_file.open("wb") as output:
            process = subprocess.Popen(
                [python, *program, "serve", "--port", "0", *flags],
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
                cwd=cwd,
                env=os.environ | {"DISPATCHER_TOKEN": "", "TMPDIR": folder} | (env or {}),
                start_new_session=True,
                creationflags=subprocess.CREATE_NEW_PROCESS_GROUP if _ON_WINDOWS else 0,
            )
        server = Server(process, output_file)
        try:
            wait_until(lambda: _answers(server))
            yield server
        finally:
            server.kill()


@contextmanager
def serving_in_thread(app, **options):
    """The port of a uvicorn in this process, for what the flags cannot set up."""
    options |= {"host": "127.0.0.1", "port": 0, "log_config": None}
    server = uvicorn.Server(uvicorn.Config(app, **options))
    thread = threading.Thread(target=server.run, daemon=True)
    thread.start()
    try:
        wait_until(lambda: server.started)
        yield server.servers[0].sockets[0].getsockname()[1]
    finally:
        server.should_exit = True
        thread.join()


def _answers(server):
    assert server.process.poll() is None, f"the service did not start:\n{server.output()}"
    match = re.search(r"Uvicorn running on (\S+) ", server.output())
    if match is None:
        return False
    server.url = match[1].replace("0.0.0.0", "127.0.0.1")
    # Whether the certificate is right is for a test to check.
    any_certificate = HTTPSHandler(context=ssl._create_unverified_context())
    try:
        build_opener(ProxyHandler({}), any_certificate).open(
            f"{server.url}/health", timeout=5
        ).close()
    except OSError:
        return False
    return True
