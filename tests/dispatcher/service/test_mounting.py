"""The routes inside someone else's FastAPI app."""

import pytest
from fastapi import FastAPI
from fastapi.testclient import TestClient

from dispatcher import InputError
from dispatcher._service.app import create_app
from tests.dispatcher.service import own_rules
from tests.dispatcher.service.helper import PAPER, metric, records_in, refusal


@pytest.mark.parametrize("prefix", ["", "/plant/dispatch"])
def test_the_routes_work_beside_the_hosts_own(tmp_path, prefix):
    host, log = FastAPI(), tmp_path / "log"
    host.get("/orders")(lambda: ["A-100"])
    mounted = create_app(rules=[own_rules.longest], only=["lookahead"], log=log, token="t")
    host.mount(prefix, mounted)
    client = TestClient(host)

    assert client.get("/orders").json() == ["A-100"]
    refusal(client.post(f"{prefix}/v1/decide", json=PAPER), 401, "unauthorized")
    client.headers["Authorization"] = "Bearer t"
    assert client.post(f"{prefix}/v1/decide", json=PAPER).json()["job_id"] == "3"
    assert client.post(f"{prefix}/v1/decide?rule=longest", json=PAPER).json()["job_id"] == "4"
    assert [record["rule"] for record in records_in(log)] == ["lookahead", "longest"]


def test_the_description_knows_its_prefix_and_the_hosts_errors_stay_its_own():
    host = FastAPI()
    host.mount("/dispatch", create_app(only=["spt"]))
    client = TestClient(host)
    assert client.get("/dispatch/openapi.json").json()["servers"] == [{"url": "/dispatch"}]
    assert client.get("/nothing").json() == {"detail": "Not Found"}


def test_two_apps_keep_their_own_rules_and_metrics():
    one, other = (TestClient(create_app(only=names, token="")) for names in (["spt"], ["fifo"]))
    assert one.post("/v1/decide", json=PAPER).json()["rule"] == "spt"
    refusal(other.post("/v1/decide?rule=spt", json=PAPER), 422, "unknown_rule")
    assert [metric(each, "dispatcher_decisions_total") for each in (one, other)] == [1, 0]


def test_the_token_comes_from_the_environment_unless_one_is_given(monkeypatch):
    monkeypatch.setenv("DISPATCHER_TOKEN", "t")
    assert TestClient(create_app(only=["spt"])).get("/v1/rules").status_code == 401
    assert TestClient(create_app(only=["spt"], token="")).get("/v1/rules").status_code == 200


@pytest.mark.parametrize(
    "setting", [{"timeout": 0}, {"timeout": float("nan")}, {"token": "pässword"}, {"only": []}]
)
def test_a_setting_that_cannot_work_is_refused(setting):
    with pytest.raises(InputError):
        create_app(**{"only": ["spt"]} | setting)
