"""Help, ``rules``, ``schema``, and what ``serve`` refuses at start."""

import json
import socket
import sys

import pytest
from jsonschema_rs import Draft202012Validator

from dispatcher import __version__
from tests.dispatcher.cli.helper import assert_refused, dispatcher, in_a_process
from tests.dispatcher.service.helper import EXAMPLES, LINE, PAPER, install_rules, own


def test_version():
    assert dispatcher("--version") == (0, f"dispatcher {__version__}\n", "")


@pytest.mark.parametrize("command", ["", "decide", "rules", "schema", "serve", "replay"])
def test_help_has_examples(command):
    status, out, _ = dispatcher(*command.split(), "--help")
    assert status == 0
    assert f"dispatcher {command}" in out.partition("Examples:")[2]


def test_rules_lists_the_installed_ones_even_if_one_is_broken(tmp_path):
    env = install_rules(tmp_path, good="own_rules:longest", lost="no_such_module:rule")
    rows = {line.split()[0]: line for line in in_a_process("rules", env=env).out.splitlines()}
    assert "(default)" in rows["lookahead"]
    assert "remaining_work" in rows["srpt"]
    assert "The longest job first." in rows["good"]
    assert "Not available" in rows["lost"]
    listed = json.loads(in_a_process("rules", "--json", env=env).out)
    assert ["rule"] + [rule["name"] for rule in listed["rules"]] == list(rows)


def test_each_schema_accepts_its_own_document_and_no_other():
    sample_log = EXAMPLES.parent / "tests/dispatcher/log/format-1.jsonl"
    record = json.loads(sample_log.read_bytes().splitlines()[0])
    documents = {
        "snapshot": PAPER,
        "line-snapshot": LINE,
        "decision": record["decision"],
        "log-record": record,
        "station-decision": json.loads(
            dispatcher(
                "choose-station", EXAMPLES / "machine-shop.json", "--job", "S-204", "--json"
            ).out
        ),
    }
    schemas = json.loads(dispatcher("schema").out)
    assert schemas.keys() == documents.keys()
    for name, schema in schemas.items():
        assert json.loads(dispatcher("schema", name).out) == schema
        validator = Draft202012Validator(schema)
        assert [kind for kind, each in documents.items() if validator.is_valid(each)] == [name]


def test_an_unknown_schema_is_refused():
    assert_refused(dispatcher("schema", "snapshots"), 'Did you mean "snapshot"?')


def test_serve_names_the_extra_that_it_lacks(monkeypatch):
    monkeypatch.setitem(sys.modules, "uvicorn", None)
    assert_refused(dispatcher("serve"), 'pip install ".[server]"')


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (own("spt"), 'two rules are named "spt"'),
        (["--load", "nowhere:rule", "--workers", 2], 'cannot load rule "nowhere:rule"'),
        (["--log", "no/such/folder/log"], "cannot write the log"),
        (["--tls-cert", EXAMPLES / "paper.json"], "PEM format"),
        (["--tls-key", "key.pem"], "--tls-key needs --tls-cert"),
    ],
)
def test_serve_refuses_to_start_with_bad_settings(flags, words):
    assert_refused(in_a_process("serve", "--port", 0, "--only", "spt", *flags), words)


def test_serve_says_that_its_port_is_taken():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert_refused(in_a_process("serve", "--port", port), f"on 127.0.0.1, port {port}")
