"""The example clients, against a real service and against each way that it can fail them."""

import json
import os
import re
import socket
import subprocess
import sys
import threading
from contextlib import ExitStack
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path
from urllib.parse import parse_qs, urlsplit

import pytest

from tests.dispatcher.snapshots import EXAMPLES, example, job, snapshot
from tests.server import serving
from tests.tools import require_tool
from tests.waiting import wait_until

CLIENTS = EXAMPLES / "clients"
QUICK_JAVA = ["-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC"]
TOKEN = "a-token-for-tests"
FALLBACK = "No decision, so the queue's own order is used."

# The job to start, and what a client says of the cause. Job 0 is first in the queue, but on hold.
CASES = {
    "open": ("3", None),
    "right token": ("3", None),
    "wrong token": ("1", "401"),
    "never answers": ("1", "(?i)timed ?out|timeout"),
    "not there": ("1", "(?i)connect|refused"),
    "not the dispatcher": ("1", ""),
}


class LoginPage(BaseHTTPRequestHandler):
    last_path = None

    def do_POST(self):
        LoginPage.last_path = self.path
        self.rfile.read(int(self.headers["Content-Length"]))
        self.send_response(200)
        self.end_headers()
        self.wfile.write(b"<html>Please log in</html>")

    def log_message(self, *arguments):
        pass


@pytest.fixture(scope="module")
def settings():
    """The environment variables of a client, for each case."""

    def at(url, token="", timeout="60"):
        return {"DISPATCHER_URL": url, "DISPATCHER_TOKEN": token, "DISPATCHER_TIMEOUT": timeout}

    def url_of(listener):
        return f"http://127.0.0.1:{listener.getsockname()[1]}"

    with ExitStack() as stack:
        unguarded = stack.enter_context(serving())
        guarded = stack.enter_context(serving(env={"DISPATCHER_TOKEN": TOKEN}))
        silent = stack.enter_context(socket.create_server(("127.0.0.1", 0)))
        # Bound but not listening, so it refuses, and nothing else can take the port.
        closed = stack.enter_context(socket.socket())
        closed.bind(("127.0.0.1", 0))
        other = stack.enter_context(HTTPServer(("127.0.0.1", 0), LoginPage))
        threading.Thread(target=other.serve_forever, daemon=True).start()
        stack.callback(other.shutdown)
        yield {
            "open": at(unguarded.url),
            "right token": at(guarded.url, TOKEN),
            "wrong token": at(guarded.url, "wrong"),
            "never answers": at(url_of(silent), timeout="0.5"),
            "not there": at(url_of(closed)),
            "not the dispatcher": at(url_of(other.socket)),
        }


def environment(variables):
    return os.environ | {"no_proxy": "127.0.0.1"} | variables


def run(client, variables, file=CLIENTS / "snapshot.json"):
    if client == "java":
        require_tool("javac")  # A single-file launch needs the whole JDK.
        command = [require_tool("java"), *QUICK_JAVA, CLIENTS / "NextJob.java"]
    elif client == "curl":
        require_tool("curl")
        require_tool("jq")
        command = [require_tool("sh"), CLIENTS / "next_job.sh", file]
    else:
        # Without site-packages, to show that the standard library is enough.
        command = [sys.executable, "-S", CLIENTS / "next_job.py", file]
    return output_of(command, variables)


def output_of(command, variables):
    result = subprocess.run(
        command, env=environment(variables), capture_output=True, text=True, timeout=120
    )
    assert result.returncode == 0, result.stderr
    return result.stdout.strip(), result.stderr


def check(case, job_id, said):
    expected, cause = CASES[case]
    assert job_id == expected, said
    assert (FALLBACK in said) == (cause is not None)
    assert re.search(cause or "", said)


@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize("client", ["curl", "python", "java"])
def test_a_client_gets_the_decision_or_falls_back(client, case, settings):
    check(case, *run(client, settings[case]))


@pytest.mark.parametrize("case", ["open", "not there"])
@pytest.mark.parametrize("client", ["curl", "python"])
@pytest.mark.parametrize(("blocked", "expected"), [(None, ""), ([job(0, 1)], "0")])
def test_with_the_whole_queue_on_hold(client, case, blocked, expected, settings, tmp_path):
    file = tmp_path / "all on hold.json"
    file.write_text(json.dumps(snapshot(job("a", 1, on_hold=True), blocked_upstream=blocked)))
    job_id, said = run(client, settings[case], file)
    assert (job_id, FALLBACK in said) == (expected, case == "not there")


@pytest.mark.parametrize("client", ["curl", "python"])
def test_a_refused_snapshot_falls_back_and_shows_the_fault(client, settings, tmp_path):
    file = tmp_path / "bad.json"
    file.write_text(json.dumps(snapshot(job("a", 9), job("b", 1, 5), expedite_after=-1)))
    job_id, said = run(client, settings["open"], file)
    assert job_id == "a"
    assert "expedite_after must be at least 0" in said


@pytest.fixture(scope="module")
def java_from_file(tmp_path_factory):
    """The command of a Java program that gives the example a snapshot from a file."""
    classes = tmp_path_factory.mktemp("classes")
    sources = [CLIENTS / "NextJob.java", Path(__file__).with_name("FromFile.java")]
    subprocess.run([require_tool("javac"), "-d", classes, *sources], check=True)
    return [require_tool("java"), *QUICK_JAVA, "-cp", classes, "FromFile"]


# A snapshot, and the job that the service picks.
PICKS = {
    "a whole line": (example("line"), "A-107"),
    "an integer": (snapshot(job("a", 999), job(7, 1)), "7"),
    "a string, ahead of an integer": (snapshot(job(7, 999), job("a", 1)), "a"),
    "the word null": (snapshot(job("a", 999), job("null", 1)), "null"),
    "escapes": (snapshot(job("a", 999), job('3/4" pipe\\b', 1)), '3/4" pipe\\b'),
    "no job": (snapshot(job(7, 1, on_hold=True)), ""),
}


@pytest.mark.parametrize("case", PICKS)
@pytest.mark.parametrize("client", ["curl", "python", "java"])
def test_a_client_prints_the_pick_as_it_was_sent(client, case, settings, tmp_path, request):
    file = tmp_path / "snapshot.json"
    file.write_text(json.dumps(PICKS[case][0]))
    if client == "java":
        command = [*request.getfixturevalue("java_from_file"), file]
        job_id, said = output_of(command, settings["open"])
    else:
        job_id, said = run(client, settings["open"], file)
    assert (job_id, FALLBACK in said) == (PICKS[case][1], False)


# A snapshot that a plain request would get no decision for, the pick, and what is said of it.
# The client's own last resort would pick job "a".
TROUBLES = {
    "a faulty job": (
        snapshot(job("a", -1, 5), job("h", 1, on_hold=True), job("b", 1)),
        "b",
        "Job a at queue[0] is faulty: processing_time must be at least 0",
    ),
    "no job has the field": (
        snapshot(
            *(
                job(name, 1, priority=n) | {"next_processing_time": None}
                for n, name in enumerate("ab")
            )
        ),
        "b",
        'The fallback "fifo" decided',
    ),
}


@pytest.mark.parametrize("case", TROUBLES)
@pytest.mark.parametrize("client", ["curl", "python", "java"])
def test_a_client_gets_a_decision_despite_trouble(client, case, settings, tmp_path, request):
    data, expected, words = TROUBLES[case]
    file = tmp_path / "snapshot.json"
    file.write_text(json.dumps(data))
    if client == "java":
        command = [*request.getfixturevalue("java_from_file"), file]
        job_id, said = output_of(command, settings["open"])
    else:
        job_id, said = run(client, settings["open"], file)
    assert (job_id, words in said, "is on hold" in said) == (expected, True, False), said


def timeout_sent():
    [seconds] = parse_qs(urlsplit(LoginPage.last_path).query)["timeout"]
    return float(seconds)


@pytest.mark.parametrize("client", ["curl", "python", "java"])
def test_a_client_gives_the_rule_half_of_its_time(client, settings):
    LoginPage.last_path = None
    run(client, settings["not the dispatcher"] | {"DISPATCHER_TIMEOUT": "45"})
    assert timeout_sent() == 22.5


def line(station, **mill):
    stations = [
        {"name": "Saw", "queue": [{"id": "s"}], "blocked": [{"id": "b"}]},
        {"name": "Mill", **mill},
        {"name": "Paint", "blocked": [{"id": "p"}]},
    ]
    return {"station": station, "stations": stations}


# A snapshot of the whole line, and the job to fall back on.
LINES = {
    "first station": (line("Saw"), "s"),
    "own queue": (line("Mill", queue=[{"id": "h", "on_hold": True}, {"id": "m"}]), "m"),
    "no id": (line("Mill", queue=[None, {}, {"id": "m"}]), "m"),
    "blocked before": (line("Mill"), "b"),
    "transport": (line("Mill", transport_time=2), None),
    "no such station": (line("Oven"), None),
}


@pytest.mark.parametrize("case", LINES)
@pytest.mark.parametrize("client", ["curl", "python"])
def test_a_whole_line_falls_back_on_the_named_station(client, case, settings, tmp_path):
    file = tmp_path / "line.json"
    file.write_text(json.dumps(LINES[case][0]))
    job_id, said = run(client, settings["not there"], file)
    assert (job_id or None, FALLBACK in said) == (LINES[case][1], True)


def flow_for(case, variables, payload=None):
    """A copy of the example flow with these settings, so that one Node-RED runs every case."""
    text = (CLIENTS / "node-red-flow.json").read_text(encoding="utf-8")
    tab, *nodes = json.loads(text.replace('"dispatcher-', f'"{case.replace(" ", "-")}-'))
    tab["env"] = [
        {"name": name, "value": value, "type": "str"} for name, value in variables.items()
    ]
    nodes[-1]["name"] = case
    if payload:
        nodes[0]["payload"] = json.dumps(payload)
    return [tab, *nodes]


def test_the_node_red_flow_gets_the_decision_or_falls_back(settings, tmp_path):
    require_tool("node")
    node_red = require_tool("node-red", EXAMPLES.parent / ".venv/node/node_modules/.bin/node-red")
    flows = [node for case in CASES for node in flow_for(case, settings[case])]
    for case, (payload, _) in LINES.items():
        flows += flow_for(case, settings["not there"], payload)
    for case, (payload, _, _) in TROUBLES.items():
        flows += flow_for(case, settings["open"], payload)
    (tmp_path / "flows.json").write_text(json.dumps(flows))
    options = {
        "uiHost": "127.0.0.1",
        "httpAdminRoot": False,
        "httpNodeRoot": False,
        "telemetry": {"enabled": False, "updateNotification": False},
        "externalModules": {"autoInstall": False, "palette": {"allowInstall": False}},
    }
    (tmp_path / "settings.js").write_text(f"module.exports = {json.dumps(options)};")
    log = tmp_path / "log.txt"
    cases = CASES.keys() | LINES.keys() | TROUBLES.keys()

    def answers():
        return dict(re.findall(r"\[debug:(.+?)\] (\{.*\})\n", log.read_text()))

    command = [node_red, "--no-telemetry", "--userDir", tmp_path, "flows.json"]
    with log.open("w") as output:
        process = subprocess.Popen(command, env=environment({}), stdout=output, stderr=output)
    try:
        # Node-RED listens on no port here, so it may end by itself after the last answer.
        wait_until(lambda: process.poll() is not None or answers().keys() == cases)
        assert process.poll() in (None, 0), log.read_text()
    finally:
        process.kill()
        process.wait()

    picks = {case: json.loads(answer) for case, answer in answers().items()}
    assert picks.keys() == cases, log.read_text()
    for case in CASES:
        check(case, picks[case]["job_id"], picks[case]["reason"])
    for case, (_, expected) in LINES.items():
        assert picks[case]["job_id"] == expected, case
    for case, (_, expected, words) in TROUBLES.items():
        [notice] = picks[case]["notices"]
        assert (picks[case]["job_id"], words in notice) == (expected, True), case
    assert timeout_sent() == 30
