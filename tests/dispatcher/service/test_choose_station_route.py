"""Choosing a station over HTTP and by the command, and replaying that from the log."""

import json

import pytest

from dispatcher import LineSnapshot, choose_station
from tests.dispatcher.cli.helper import assert_refused, dispatcher
from tests.dispatcher.service.helper import EXAMPLES, PAPER, client_of, metric, records_in, refusal
from tests.generated import routed_snapshot
from tests.server import serving

ROUTE, FILE = "/v1/choose-station", EXAMPLES / "machine-shop.json"
ASKED = json.loads(FILE.read_text()) | {"job": "S-204"}


def test_every_way_in_gives_the_same_answer_and_the_log_replays(tmp_path):
    log, file, asked = tmp_path / "log", tmp_path / "shop.json", 0
    with serving("--log", log) as server, client_of(server) as client:
        for data in map(routed_snapshot, range(25)):
            file.write_text(json.dumps(data))
            shop = LineSnapshot.model_validate(data)
            for _, job in list(shop._located_jobs())[::9]:
                expected, asked = choose_station(shop, job.id).model_dump(), asked + 1
                assert client.post(ROUTE, json=data | {"job": job.id}).json() == expected
                as_json = dispatcher("choose-station", file, "--job", job.id, "--json")
                assert json.loads(as_json.out) == expected
        assert metric(client, "dispatcher_decisions_total", rule="earliest_finish") == asked > 25

    for flags in ([], ["--rule", "spt"]):
        assert f"Read {asked} decisions: {asked} the same" in dispatcher("replay", log, *flags).out


def test_a_replay_says_when_the_station_differs(client, shared_log, tmp_path):
    client.post(ROUTE, json=ASKED, headers={"X-Request-ID": "which-mill"})
    (record,) = (each for each in records_in(shared_log) if each["request_id"] == "which-mill")
    record["decision"]["station"] = "New mill"
    (tmp_path / "log").write_text(json.dumps(record))

    result = dispatcher("replay", tmp_path / "log")

    assert result.status == 1
    assert "picked New mill for job S-204, earliest_finish now picks Old mill" in result.out


def test_the_command_gives_the_reason_and_the_alternatives():
    assert dispatcher("choose-station", FILE, "--job", "S-204").out.splitlines() == [
        "Send job S-204 to Old mill: it will be done there soonest: in 11, against 19 at New mill.",
        "",
        "station   has_room  starts_in  done_in",
        "Old mill       yes          3       11",
        "New mill       yes         13       19",
    ]
    assert_refused(dispatcher("choose-station", FILE), "job is required")
    assert_refused(dispatcher("choose-station", EXAMPLES / "paper.json", "--job", 1), "whole shop")


@pytest.mark.parametrize(
    ("query", "body", "words"),
    [
        ("?rule=spt", ASKED, "is not a known query parameter"),
        ("", ASKED | {"job": "none"}, "is not in the snapshot"),
        ("", PAPER, "needs a snapshot of the whole shop"),
    ],
)
def test_a_bad_request_is_refused(client, query, body, words):
    assert words in refusal(client.post(ROUTE + query, json=body), 422, "invalid_input")["detail"]


def test_a_faulty_job_elsewhere_can_be_excluded_and_is_counted(client):
    body = json.loads(json.dumps(ASKED))
    body["stations"][0]["queue"][0]["route"] = "lost"
    before = metric(client, "dispatcher_faulty_jobs_total")

    refusal(client.post(ROUTE, json=body), 422, "invalid_input")
    answer = client.post(ROUTE + "?faulty_jobs=exclude&timeout=5", json=body).json()

    assert (answer["station"], answer["warnings"][0]["job_id"]) == ("Old mill", "S-206")
    assert metric(client, "dispatcher_faulty_jobs_total") == before + 1
