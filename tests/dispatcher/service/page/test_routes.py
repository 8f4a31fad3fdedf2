"""What the service gives the page, with no browser."""

import pytest
from fastapi.testclient import TestClient

from dispatcher._model.limits import MAX_JSON_BYTES
from dispatcher._service.app import create_app
from tests.dispatcher.service.helper import PAPER, metric, records_in, refusal


@pytest.fixture
def client(tmp_path):
    app = create_app(only=["lookahead"], log=tmp_path / "log", token="t")
    return TestClient(app, headers={"Authorization": "Bearer t"})


def test_a_trial_gets_the_real_decision_but_is_neither_logged_nor_counted(client, tmp_path):
    tried = client.post("/page/decide", json=PAPER).json()
    refusal(client.post("/page/decide", json={}), 422, "invalid_input")
    assert metric(client, "dispatcher_decisions_total") == 0
    assert metric(client, "dispatcher_refusals_total") == 0
    assert metric(client, "dispatcher_requests_total", route="/page/decide") == 2

    assert tried["decision"] == client.post("/v1/decide", json=PAPER).json()
    assert len(records_in(tmp_path / "log")) == 1


def test_the_pages_routes_are_guarded_as_the_others_are(client):
    refusal(client.post("/page/decide?rule=none", json=PAPER), 422, "unknown_rule")
    refusal(client.post("/page/decide", content=b"{"), 400, "invalid_json")
    refusal(client.post("/page/decide", content=b" " * (MAX_JSON_BYTES + 1)), 413, "too_large")
    del client.headers["Authorization"]
    refusal(client.post("/page/decide", json=PAPER), 401, "unauthorized")
    refusal(client.get("/page/rules"), 401, "unauthorized")


def test_the_pages_routes_are_no_part_of_the_api(client):
    paths = client.get("/openapi.json").json()["paths"]
    assert not [path for path in paths if path == "/" or path.startswith("/page")]


def test_the_page_may_load_only_its_own_files(client):
    policy = client.get("/").headers["content-security-policy"]
    assert policy.startswith("default-src 'none';")
    sources = {source for part in policy.split(";") for source in part.split()[1:]}
    assert sources == {"'none'", "'self'", "'script'"}


@pytest.mark.parametrize("path", ["/", "/page/main.js", "/page/paper.json"])
def test_a_browser_may_not_guess_a_files_type_or_keep_an_old_one(client, path):
    headers = client.get(path).headers
    assert (headers["x-content-type-options"], headers["cache-control"]) == ("nosniff", "no-cache")
