import pytest

from tests.dispatcher.service.helper import BODY, LINE, PAPER, one_job, refusal


def outcomes(response):
    """The pick, or the problem's code, for each snapshot."""
    assert response.status_code == 200
    results = response.json()["results"]
    return [r["problem"]["code"] if r["problem"] else r["decision"]["job_id"] for r in results]


def test_each_result_equals_the_single_answer(client):
    answer = client.post("/v1/decide/batch?rule=spt", json={"snapshots": [PAPER, LINE]}).json()
    singles = [client.post("/v1/decide?rule=spt", json=each).json() for each in (PAPER, LINE)]
    assert answer == {"results": [{"decision": each, "problem": None} for each in singles]}


@pytest.mark.parametrize(
    "bad",
    [
        b"null",
        b'{"queue": []}',
        b'{"queue": [], "queue": [], "downstream": null}',
        b'{"queue": [], "downstream": null, "machine": "\\ud800"}',
        b'{"queue": [], "downstream": null, "expedite_after": NaN}',
        b"[" * 50 + b"]" * 50,
    ],
)
def test_a_bad_snapshot_does_not_fail_the_rest(client, bad):
    response = client.post("/v1/decide/batch", content=b"[%b, %b, %b]" % (BODY, bad, BODY))
    assert outcomes(response) == ["3", "invalid_input", "3"]


def test_a_rule_that_fails_on_one_snapshot_does_not_fail_the_rest(client):
    snapshots = [one_job(attributes={"mood": "raise"}), one_job()]
    response = client.post("/v1/decide/batch?rule=moody", json=snapshots)
    assert outcomes(response) == ["rule_failed", "A"]


@pytest.mark.parametrize("count", [0, 1000])
def test_results_keep_their_order(client, count):
    response = client.post("/v1/decide/batch", json=[one_job(id=n) for n in range(count)])
    assert outcomes(response) == list(range(count))


@pytest.mark.parametrize(
    ("body", "words"),
    [
        (BODY, "snapshots is required"),
        (b"3", "must be an object"),
        (b'{"snapshots": [], "snapshots": []}', "given twice"),
        (b"[" + b"{}," * 1000 + b"{}]", "limit of 1,000"),
        (b'{"snapshots": []%b}' % b"".join(b', "%d": 0' % n for n in range(200)), "not a known"),
    ],
    ids=["one snapshot", "a number", "a key twice", "too many", "other keys"],
)
def test_a_bad_envelope_is_refused(client, body, words):
    problem = refusal(client.post("/v1/decide/batch", content=body), 422, "invalid_input")
    assert words in problem["detail"]
