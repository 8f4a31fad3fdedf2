"""POST /v1/decide, with requests as people really send them."""

import json
from urllib.error import HTTPError
from urllib.request import ProxyHandler, build_opener

import pytest

from dispatcher import LineSnapshot, Snapshot, decide
from tests.dispatcher.service.helper import (
    BODY,
    EXAMPLES,
    LINE,
    PAPER,
    answer_on,
    begin_post,
    many_jobs,
    metric,
    one_job,
    refusal,
)

LIMIT = 4 * 2**20


def job_with(member):
    return b'{"queue": [{"id": "A", "processing_time": 1, %b}], "downstream": null}' % member


@pytest.mark.parametrize(("file", "pick"), [("paper.json", "3"), ("paper-full-buffer.json", "2")])
def test_the_papers_example_gives_the_librarys_decision(client, file, pick):
    body = (EXAMPLES / file).read_bytes()
    answer = client.post("/v1/decide", content=body).json()
    assert answer["job_id"] == pick
    assert answer == decide(Snapshot.model_validate_json(body)).model_dump()


def test_a_document_with_stations_is_a_whole_line(client):
    answer = client.post("/v1/decide?rule=spt", json=LINE).json()
    assert answer == decide(LineSnapshot.model_validate(LINE), "spt").model_dump()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_any_unicode_encoding_is_read(client, encoding):
    body = json.dumps(one_job(id="Fräse-鋼"), ensure_ascii=False).encode(encoding)
    assert client.post("/v1/decide", content=body).json()["job_id"] == "Fräse-鋼"


@pytest.mark.parametrize(
    "kind", [None, "application/x-www-form-urlencoded", "text/plain", "multipart/form-data"]
)
def test_any_content_type_is_read(client, kind):
    headers = {"Content-Type": kind} if kind else {}
    assert client.post("/v1/decide", content=BODY, headers=headers).json()["job_id"] == "3"


def test_a_legacy_code_page_is_read_only_if_it_is_declared(client):
    body = json.dumps(one_job(id="Fräse"), ensure_ascii=False).encode("cp1252")
    declared = {"Content-Type": "application/json; charset=Windows-1252"}
    assert client.post("/v1/decide", content=body, headers=declared).json()["job_id"] == "Fräse"
    problem = refusal(client.post("/v1/decide", content=body), 400, "invalid_json")
    assert "not UTF-8 at line 1, column 22" in problem["detail"]


def test_javas_offer_to_upgrade_does_not_lose_the_body(server):
    offer = ["Connection: Upgrade, HTTP2-Settings", "Upgrade: h2c", "HTTP2-Settings: AAEAAEAA"]
    status, answer = answer_on(
        begin_post(server, *offer, f"Content-Length: {len(BODY)}", body=BODY)
    )
    assert (status, answer["job_id"]) == (200, "3")
    assert "upgrade" not in server.output().lower()


@pytest.mark.parametrize(
    ("member", "path", "words"),
    [
        (b'"waited": NaN', "queue[0].waited", 'job "A": waited must be a finite number'),
        (b'"waited": 1e999', "queue[0].waited", "must be a finite number"),
        (b'"waited": true', "queue[0].waited", "not true"),
        (b'"setup_time": -1', "queue[0].setup_time", "at least 0"),
        (b'"wiated": 1', "queue[0].wiated", 'Did you mean "waited"?'),
        (b'"processing_time": 2', "queue[0].processing_time", "is given twice"),
        (b'"family": "\\ud800"', "queue[0].family", "lone surrogate"),
        (b'"\\ud800": 1', "queue[0]", "lone surrogate"),
        (b'"attributes": {"a": "\\udc00"}', "queue[0].attributes.a", "lone surrogate"),
        (b'"attributes": {"a": [Infinity]}', "queue[0].attributes.a[0]", "finite"),
    ],
)
def test_a_fault_is_listed_by_its_path(client, member, path, words):
    problem = refusal(client.post("/v1/decide", content=job_with(member)), 422, "invalid_input")
    (fault,) = problem["faults"]
    assert fault["path"] == path
    assert words in fault["message"]


def test_a_lone_surrogate_in_an_id_is_refused(client):
    response = client.post("/v1/decide", content=json.dumps(one_job(id="\ud800")))
    assert refusal(response, 422, "invalid_input")["faults"][0]["location"] == ["queue", 0, "id"]


def test_a_syntax_error_gives_its_line_and_column(client):
    problem = refusal(client.post("/v1/decide", content='{\n "queue": [1 2]}'), 400, "invalid_json")
    assert "line 2, column 14" in problem["detail"]


@pytest.mark.parametrize("depth", [29, 200, 300, *range(900, 1010, 9), 100_000])
def test_deep_nesting_is_refused_at_every_depth(client, depth):
    body = job_with(b'"attributes": {"a": %b}' % (b"[" * depth + b"]" * depth))
    response = client.post("/v1/decide", content=body)
    assert response.status_code in (400, 422)
    assert "limit of 32 levels" in response.json()["detail"]


def test_a_request_at_each_limit_is_answered(client):
    nested = job_with(b'"attributes": {"a": %b}' % (b"[" * 28 + b"]" * 28))
    assert client.post("/v1/decide", content=nested).json()["job_id"] == "A"
    assert client.post("/v1/decide", content=BODY.ljust(LIMIT)).json()["job_id"] == "3"
    assert client.post("/v1/decide", json=many_jobs(10_000)).json()["job_id"] == 9_999


def test_one_job_too_many_is_refused(client):
    problem = refusal(client.post("/v1/decide", json=many_jobs(10_001)), 422, "invalid_input")
    assert "limit of 10,000" in problem["detail"]


def test_a_flood_of_unknown_fields_is_refused_but_as_attributes_they_pass(client):
    foreign = {f"x_{n}": 0 for n in range(20)}
    snapshot = many_jobs(300)
    whole_rows = snapshot | {"queue": [job | foreign for job in snapshot["queue"]]}
    faults = refusal(client.post("/v1/decide", json=whole_rows), 422, "invalid_input")["faults"]
    assert (len(faults), faults[20]["path"]) == (100, "queue[1].x_0")
    wrapped = snapshot | {"queue": [job | {"attributes": foreign} for job in snapshot["queue"]]}
    assert client.post("/v1/decide", json=wrapped).json()["job_id"] == 299


def test_a_huge_declared_body_is_refused_before_it_is_sent(server):
    status, problem = answer_on(begin_post(server, f"Content-Length: {LIMIT + 1}"))
    assert (status, problem["code"]) == (413, "too_large")


def test_a_huge_chunked_body_is_refused_before_it_ends(server):
    chunk = b"%x\r\n%b\r\n" % (LIMIT + 1, b" " * (LIMIT + 1))
    assert answer_on(begin_post(server, "Transfer-Encoding: chunked", body=chunk))[0] == 413


def test_a_client_that_sends_everything_first_still_reads_the_refusal(server):
    with pytest.raises(HTTPError) as refused:
        build_opener(ProxyHandler({})).open(f"{server.url}/v1/decide", b" " * (4 * LIMIT))
    with refused.value as response:
        assert response.status == 413


@pytest.mark.parametrize(
    ("query", "code", "words"),
    [
        ("rule=lookahed", "unknown_rule", 'Did you mean "lookahead"?'),
        ("rule=", "unknown_rule", "Known rules: lookahead, spt"),
        ("rule=%ff%00%1b", "unknown_rule", "\\x1b"),
        ("rule=atc(k=4)", "unknown_rule", "loaded at start"),
        ("rules=spt", "invalid_input", 'Did you mean "rule"?'),
        ("rule=spt&rule=fifo", "invalid_input", "twice"),
    ],
)
def test_a_slip_in_the_query_is_refused(client, query, code, words):
    assert words in refusal(client.post(f"/v1/decide?{query}", json=PAPER), 422, code)["detail"]


def test_a_field_that_the_rule_needs_is_asked_for(client):
    problem = refusal(client.post("/v1/decide?rule=srpt", json=PAPER), 422, "invalid_input")
    assert [f["path"] for f in problem["faults"]] == [
        f"queue[{n}].remaining_work" for n in range(4)
    ]


def test_other_routes_and_methods_get_problem_documents(client):
    for path in ("/v1/nothing", "/docs/assets/%00", "/docs/assets/" + "x" * 5000):
        refusal(client.get(path), 404, "not_found")
    response = client.get("/v1/decide")
    refusal(response, 405, "method_not_allowed")
    assert response.headers["allow"] == "POST"


@pytest.mark.parametrize(
    ("given", "is_kept"),
    [(b"mes-17", True), (b"x" * 129, False), (b"a b", False), (b"\xff", False)],
)
def test_the_callers_request_id_is_kept_if_it_is_plain(client, given, is_kept):
    returned = client.get("/health", headers={"X-Request-ID": given}).headers["x-request-id"]
    assert (returned.encode() == given) if is_kept else len(returned) == 32


def test_metrics_count_answers_and_take_no_label_from_a_request(client):
    def counts():
        return [
            metric(client, "dispatcher_decisions_total", rule="fifo"),
            metric(client, "dispatcher_requests_total", route="/v1/decide", status="422"),
            metric(client, "dispatcher_refusals_total", code="not_found"),
            metric(client, "dispatcher_request_duration_seconds_count", route="/v1/decide"),
        ]

    before = counts()
    client.post("/v1/decide?rule=fifo", json=PAPER | {"machine": "marker"})
    client.post("/v1/decide?rule=marker", json=PAPER)
    client.get("/marker")
    assert [now - then for now, then in zip(counts(), before, strict=True)] == [1, 1, 1, 2]
    assert "marker" not in client.get("/metrics").text
