"""``fallback``, ``timeout`` and ``faulty_jobs`` over HTTP, in the log and in the metrics."""

import json
import re

import pytest
from fastapi.testclient import TestClient

from dispatcher import LineSnapshot, Snapshot, UnknownRuleError, decide
from dispatcher._service.app import create_app
from tests.dispatcher.cli.helper import assert_refused, dispatcher, in_a_process
from tests.dispatcher.corrupting import case
from tests.dispatcher.service import own_rules
from tests.dispatcher.service.helper import (
    OWN_RULES,
    PAPER,
    answer_on,
    client_of,
    install_rules,
    many_jobs,
    metric,
    one_job,
    own,
    post_and_go,
    records_in,
    refusal,
)
from tests.dispatcher.snapshots import BUILT_IN_RULES, job, snapshot
from tests.server import serving
from tests.waiting import wait_until

ROUTES = ["/v1/decide", "/v1/decide/batch", "/page/decide"]
RAISES = one_job(attributes={"mood": "raise"})


def asked(client, route, query, data):
    """The decision or the problem, from any of the routes."""
    is_batch = route.endswith("batch")
    answer = client.post(f"{route}?{query}", json=[data] if is_batch else data).json()
    if "results" in answer:
        [result] = answer["results"]
        return result["decision"] or result["problem"]
    return answer.get("decision", answer)


def cause_in(decision, rule="fifo"):
    [warning] = decision["warnings"]
    assert (decision["rule"], warning["code"]) == (rule, "fallback_used")
    return warning["message"]


def app_client(**settings):
    return TestClient(create_app(only=BUILT_IN_RULES, token="", **settings))


@pytest.mark.parametrize("route", ROUTES)
@pytest.mark.parametrize(
    ("rule", "fallback", "data", "words"),
    [
        ("edd", "fifo", PAPER, 'due_in is required by rule "edd"'),
        ("edd", "fifo", many_jobs(1_000), 'due_in is required by rule "edd"'),
        ("edd", "longest", PAPER, 'due_in is required by rule "edd"'),
        ("moody", "fifo", RAISES, "raised KeyError"),
        ("moody", "longest", one_job(attributes={"mood": "interrupt"}), "KeyboardInterrupt"),
    ],
)
def test_the_fallback_decides_when_the_rule_cannot(client, route, rule, fallback, data, words):
    decision = asked(client, route, f"rule={rule}&fallback={fallback}", data)
    assert words in cause_in(decision, fallback)
    assert decision | {"warnings": []} == asked(client, route, f"rule={fallback}", data)


@pytest.mark.parametrize("route", ROUTES)
def test_every_route_gives_the_librarys_decision(client, route):
    data = snapshot(job("a", 1, due_in=None), job("b", -1), job("c", 2, waited=-1))
    expected = decide(data, "edd", fallback="fifo", faulty_jobs="exclude")
    query = "rule=edd&fallback=fifo&faulty_jobs=exclude&timeout=60"
    assert asked(client, route, query, data) == expected.model_dump()
    assert (expected.job_id, len(expected.excluded)) == ("c", 2)


@pytest.mark.parametrize("route", ROUTES)
@pytest.mark.parametrize(
    ("query", "data", "code", "words"),
    [
        ("rule=moody&fallback=edd", RAISES, "rule_failed", "KeyError.*either.*due_in"),
        ("rule=edd&fallback=moody", RAISES, "rule_failed", "due_in.*either.*KeyError"),
        ("rule=edd&fallback=srpt", PAPER, "invalid_input", "due_in.*either.*remaining_work"),
        ("rule=moody&fallback=fifo", one_job(due_in="x"), "invalid_input", 'not "x"$'),
        ("faulty_jobs=exclude", {"queue": [None]}, "invalid_input", "downstream is required$"),
    ],
)
def test_what_no_rule_can_decide_is_refused_with_its_causes(
    client, route, query, data, code, words
):
    problem = asked(client, route, query, data)
    assert problem["code"] == code
    assert re.search(words, problem["detail"])


@pytest.mark.parametrize(
    ("query", "code", "path", "words"),
    [
        ("fallback=fifoo", "unknown_rule", "fallback", 'Did you mean "fifo"?'),
        ("fallback=", "unknown_rule", "fallback", "Known rules"),
        ("rule=sptt&fallback=fifo", "unknown_rule", "rule", 'Did you mean "spt"?'),
        ("fallback=spt&fallback=fifo", "invalid_input", "fallback", "twice"),
        ("faulty_jobs=skip", "invalid_input", "faulty_jobs", '"refuse" or "exclude", not "skip"'),
        ("faulty-jobs=exclude", "invalid_input", "faulty-jobs", 'Did you mean "faulty_jobs"?'),
        *(
            (f"timeout={text}", "invalid_input", "timeout", f'above 0, such as 0.5, not "{text}"')
            for text in ("0", "-1", "nan", "inf", "1e999", "1s", "0,5", "")
        ),
    ],
)
def test_a_bad_option_is_refused_by_name(client, query, code, path, words):
    for route in ROUTES:
        [fault] = refusal(client.post(f"{route}?{query}", json=PAPER), 422, code)["faults"]
        assert (fault["path"], words in fault["message"]) == (path, True)


def test_in_a_batch_each_snapshot_falls_back_on_its_own(client):
    route = "/v1/decide/batch?rule=moody&fallback=fifo"
    results = client.post(route, json=[one_job(), RAISES, {}, one_job()] * 250).json()["results"]
    told = [(r["decision"] or {}).get("rule") or r["problem"]["code"] for r in results]
    assert told == ["moody", "fifo", "invalid_input", "moody"] * 250
    assert client.post(route, json=[]).json() == {"results": []}


def test_the_services_fallback_is_the_default_and_a_request_may_name_another():
    client = app_client(fallback="fifo")
    assert cause_in(client.post("/v1/decide?rule=edd", json=PAPER).json())
    assert cause_in(client.post("/v1/decide?rule=edd&fallback=spt", json=PAPER).json(), "spt")
    problem = refusal(
        client.post("/v1/decide?rule=edd&fallback=edd", json=PAPER), 422, "invalid_input"
    )
    assert "fallback" not in problem["detail"]


def test_a_fallback_that_is_not_served_stops_the_start():
    with pytest.raises(UnknownRuleError, match="the fallback must be a rule that is served"):
        create_app(only=["spt"], fallback="fifo")


def test_a_rule_that_is_not_ready_or_not_available_falls_back(tmp_path):
    env = install_rules(tmp_path, slow="own_rules:slow", lost="no_such_module:rule")
    env["GATE"] = str(tmp_path)
    with (
        serving("--fallback", "fifo", env=env, installed_rules=True) as server,
        client_of(server) as client,
    ):
        for route in ROUTES:
            assert "no_such_module" in cause_in(asked(client, route, "rule=lost", PAPER))
            assert "still preparing" in cause_in(asked(client, route, "rule=slow", PAPER))
            assert "still preparing" in cause_in(
                asked(client, route, "rule=slow&timeout=.1", PAPER)
            )
            alone = client.post(f"{route}?rule=slow&fallback=slow&timeout=.1", json=PAPER)
            refusal(alone, 424, "rule_not_ready")
        assert asked(client, ROUTES[0], "rule=spt&fallback=lost", PAPER)["rule"] == "spt"
        assert metric(client, "dispatcher_fallbacks_total", rule="slow", code="rule_not_ready") == 4

        patient = post_and_go(server, PAPER, "/v1/decide?rule=slow&timeout=600")
        client.get("/health")
        (tmp_path / "open").touch()
        assert answer_on(patient)[1]["rule"] == "slow"


def test_a_timeout_gets_an_answer_though_every_thread_of_the_rule_hangs():
    # Far longer than the client here waits, so only the request's own timeout can answer.
    asleep, query = one_job(attributes={"sleep": 600}), "rule=endless&fallback=fifo&timeout=0.5"
    with serving("--timeout", 600, *own("endless")) as server, client_of(server) as client:
        problem = asked(client, ROUTES[0], "rule=endless&timeout=0.5", asleep)
        assert problem["detail"] == 'rule "endless" gave no answer in 0.5 seconds'
        response = client.post(f"/v1/decide/batch?{query}", json=[one_job(), asleep, one_job(), {}])
        *decided, bad = response.json()["results"]
        assert [each["decision"]["rule"] for each in decided] == ["endless", "fifo", "fifo"]
        assert bad["problem"]["code"] == "invalid_input"
        for route in ("/v1/decide", "/page/decide"):
            assert "no answer in 0.5 seconds" in cause_in(asked(client, route, query, asleep))

        for route in ROUTES:  # all four threads hang now
            assert "more work than it can do" in cause_in(asked(client, route, query, one_job()))
        assert client.get("/health").json()["stuck_rules"] == []


def test_a_timeout_is_at_most_the_services_own_and_a_stuck_rule_falls_back():
    asleep = one_job(attributes={"sleep": 600})
    with serving("--timeout", 0.5, *own("endless")) as server, client_of(server) as client:
        problem = asked(client, ROUTES[0], "rule=endless&timeout=600", asleep)
        assert "in 0.5 seconds" in problem["detail"]
        for route in ROUTES[:2]:
            problem = asked(client, route, "rule=edd&fallback=endless", asleep)
            assert problem["code"] == "rule_timeout"
            assert re.search("due_in.*either.*no answer", problem["detail"])
        assert cause_in(asked(client, ROUTES[0], "rule=endless&fallback=fifo", asleep))
        wait_until(lambda: client.get("/health").json()["stuck_rules"])
        for route in ROUTES:
            assert "stuck" in cause_in(asked(client, route, "rule=endless&fallback=fifo", PAPER))


@pytest.mark.parametrize("seconds", ["1e-9", "1e-4", "0.002"])
def test_an_impatient_client_costs_the_service_no_thread(client, seconds):
    large = many_jobs(2_000)
    for route in ROUTES * 3:
        assert asked(client, route, f"fallback=spt&timeout={seconds}", large)["job_id"] == 1_999
    assert asked(client, ROUTES[0], "", large)["rule"] == "lookahead"


def test_fall_backs_and_faulty_jobs_are_counted_but_not_the_pages():
    client = app_client()
    data = snapshot(job("a", 1, due_in=None), None, None, job("h", 1, on_hold=True))
    for route in ROUTES:
        asked(client, route, "rule=edd&fallback=fifo&faulty_jobs=exclude", data)
    assert metric(client, "dispatcher_fallbacks_total", rule="edd", code="invalid_input") == 2
    assert metric(client, "dispatcher_faulty_jobs_total") == 4
    assert metric(client, "dispatcher_decisions_total", rule="fifo") == 2
    assert metric(client, "dispatcher_decisions_total", rule="edd") == 0
    assert metric(client, "dispatcher_refusals_total") == 0


def test_the_log_has_the_rule_that_decided_and_the_snapshot_as_sent(tmp_path):
    log, data = tmp_path / "log", snapshot(job("a", 1, due_in=None), job("b", -1))
    client = app_client(log=log)
    decision = asked(client, ROUTES[0], "rule=edd&fallback=fifo&faulty_jobs=exclude", data)
    asked(client, ROUTES[0], "fallback=fifo", PAPER)
    first, plain = records_in(log)
    assert {name: first[name] for name in first.keys() - plain.keys()} == {
        "asked_rule": "edd",
        "faulty_jobs": "exclude",
    }
    assert (first["format_version"], first["rule"]) == (1, "fifo")
    assert (first["snapshot"], first["decision"]) == (data, decision)


@pytest.mark.parametrize("flags", [[], ["--rule", "fifo"], ["--rule", f"{OWN_RULES}:moody"]])
def test_a_fall_back_replays_as_the_same(tmp_path, flags):
    client = app_client(log=tmp_path / "log", rules=[own_rules.moody])
    data = snapshot(None, job("a", 9, attributes={"mood": "raise"}), job("b", 1))
    for route in ROUTES[:2]:
        assert cause_in(asked(client, route, "rule=moody&fallback=fifo&faulty_jobs=exclude", data))
    result = dispatcher("replay", tmp_path / "log", *flags)
    assert result.out == "Read 2 decisions: 2 the same, 0 different. Skipped 0 lines.\n"


def test_another_rule_that_cannot_decide_does_not_pass_for_the_fallback(tmp_path):
    asked(app_client(log=tmp_path / "log"), ROUTES[0], "rule=edd&fallback=fifo", PAPER)
    assert "1 the same" in dispatcher("replay", tmp_path / "log", "--rule", "edd").out
    assert "Skipped 1 line" in dispatcher("replay", tmp_path / "log", "--rule", "srpt").out


def test_the_log_is_not_changed_by_a_rule_that_meddles_and_then_fails(tmp_path):
    def meddler(job, snapshot):
        job.attributes["notes"].append("was here")

    client, data = (
        app_client(log=tmp_path / "log", rules=[meddler]),
        one_job(attributes={"notes": []}),
    )
    for route in ROUTES[:2]:
        asked(client, route, "rule=meddler&fallback=fifo", data)
    assert [record["snapshot"] for record in records_in(tmp_path / "log")] == [data, data]


@pytest.mark.parametrize("places", [[["queue", 9]], [["queue", -1]], [["queue", 0, "id", 0]], [[]]])
def test_a_record_whose_quoted_jobs_are_wrong_is_skipped(tmp_path, places):
    log = tmp_path / "log"
    asked(app_client(log=log), ROUTES[0], "", PAPER)
    log.write_text(json.dumps(records_in(log)[0] | {"quoted_jobs": places}))
    assert "quoted_jobs names a place with no text" in dispatcher("replay", log).out


def no_constant(name):
    raise AssertionError(f"{name} is not JSON")


@pytest.mark.parametrize("rule", BUILT_IN_RULES)
def test_spoilt_jobs_count_as_jobs_on_hold_and_every_record_replays(tmp_path, rule):
    log, first = tmp_path / "log", 100 * BUILT_IN_RULES.index(rule)
    cases = [case(seed) for seed in range(first, first + 100)]
    route = f"/v1/decide/batch?rule={rule}&fallback=spt&faulty_jobs=exclude"
    response = app_client(log=log).post(route, content=f"[{','.join(c.text for c in cases)}]")
    for each, result in zip(cases, response.json()["results"], strict=True):
        assert result["problem"] is None, each.text
        decision = result["decision"]
        model = LineSnapshot if "stations" in each.with_holds else Snapshot
        sound = model.model_validate(each.with_holds)
        expected = decide(sound, rule, fallback="spt", faulty_jobs="exclude").model_dump()
        for name in ("job_id", "source", "rule", "ranking"):
            assert decision[name] == expected[name], each.text
        told = [n["message"] for n in decision["excluded"] if n["code"] == "invalid_job"]
        spoilt = [
            re.search(r" at (\S+) is faulty", text)[1] for text in told if "by rule" not in text
        ]
        assert spoilt == each.spoilt

    lines = log.read_text(encoding="utf-8").splitlines()
    records = [json.loads(line, parse_constant=no_constant) for line in lines]
    assert any("quoted_jobs" in record for record in records)
    for flags in ([], ["--rule", rule]):
        assert dispatcher("replay", log, *flags).out.startswith("Read 100 decisions: 100 the same")


def test_the_command_refuses_a_fallback_that_is_not_served():
    result = in_a_process("serve", "--port", 0, "--only", "spt", "--fallback", "fifo")
    assert_refused(result, "the fallback must be a rule that is served")
