"""Snapshots, rules and raw connections for the tests of the service and the command."""

import json
import socket
from http.client import HTTPResponse
from pathlib import Path

import httpx
from prometheus_client.parser import text_string_to_metric_families

EXAMPLES = Path(__file__).parents[3] / "examples"
OWN_RULES = Path(__file__).with_name("own_rules.py")
PAPER = json.loads((EXAMPLES / "paper.json").read_text())
LINE = json.loads((EXAMPLES / "line.json").read_text())
BODY = json.dumps(PAPER).encode()


def own(*names):
    """The flags that load these rules."""
    return [flag for name in names for flag in ("--load", f"{OWN_RULES}:{name}")]


def one_job(**fields):
    return {"queue": [{"id": "A", "processing_time": 1} | fields], "downstream": None}


def many_jobs(count):
    queue = [{"id": n, "processing_time": count - n} for n in range(count)]
    return {"queue": queue, "downstream": None}


def client_of(server, **options):
    options = {"verify": False, "timeout": 60} | options  # loading certificates is slow
    return httpx.Client(base_url=server.url, trust_env=False, **options)


def refusal(response, status, code):
    """The problem document, once it is known to be a proper one."""
    assert response.status_code == status, response.text
    assert response.headers["content-type"] == "application/problem+json"
    problem = response.json()
    assert (problem["status"], problem["code"]) == (status, code)
    assert problem["request_id"] == response.headers["x-request-id"]
    return problem


def metric(client, name, **labels):
    families = text_string_to_metric_families(client.get("/metrics").text)
    samples = [sample for family in families for sample in family.samples]
    return sum(s.value for s in samples if s.name == name and labels.items() <= s.labels.items())


def begin_post(server, *headers, body=b"", path="/v1/decide"):
    """A connection on which exactly this much of a request has been sent."""
    connection = socket.create_connection(("127.0.0.1", server.port), timeout=60)
    head = "\r\n".join([f"POST {path} HTTP/1.1", "Host: localhost", *headers, "", ""])
    connection.sendall(head.encode() + body)
    return connection


def post_and_go(server, snapshot, path):
    """Send a whole request, and leave the answer for later."""
    body = json.dumps(snapshot).encode()
    return begin_post(server, f"Content-Length: {len(body)}", body=body, path=path)


def answer_on(connection):
    with connection, HTTPResponse(connection) as response:
        response.begin()
        return response.status, json.loads(response.read())


def records_in(log):
    return [json.loads(line) for line in log.read_bytes().splitlines()]


def install_rules(folder, **targets):
    """The environment in which these, and no others, are the installed rules."""
    # Under the project's own name, it hides the project's own installed rules.
    info = folder / "flowshop_dispatcher-0.dist-info"
    info.mkdir()
    (info / "METADATA").write_text("Name: flowshop-dispatcher\nVersion: 0\n")
    points = [f"{name} = {target}" for name, target in targets.items()]
    (info / "entry_points.txt").write_text("\n".join(["[dispatcher.rules]", *points]))
    (folder / OWN_RULES.name).write_text(OWN_RULES.read_text())
    return {"PYTHONPATH": str(folder)}
