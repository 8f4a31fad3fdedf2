"""Rules that are not built in: a user's own, and installed ones."""

import pytest

from dispatcher import InputError, RuleError
from dispatcher._service.app import create_app
from tests.dispatcher.service import own_rules
from tests.dispatcher.service.helper import PAPER, client_of, install_rules, one_job, refusal
from tests.server import serving


def test_a_rule_loaded_at_start_is_listed_and_served(client):
    listed = client.get("/v1/rules").json()
    descriptions = {rule["name"]: rule["description"] for rule in listed["rules"]}
    assert (listed["default"], descriptions["longest"]) == ("lookahead", "The longest job first.")
    assert client.post("/v1/decide?rule=longest", json=PAPER).json()["job_id"] == "4"


def test_a_built_in_rule_with_a_parameter_can_be_loaded(client):
    snapshot = one_job(due_in=5, remaining_work=3)
    assert client.post("/v1/decide?rule=atc(k=3)", json=snapshot).json()["rule"] == "atc(k=3)"


def test_a_rule_is_prepared_at_start(client, server):
    assert client.post("/v1/decide?rule=compiled", json=PAPER).json()["job_id"] == "2"
    assert 'Preparing rule "compiled"' in server.output()


def test_a_request_never_causes_an_import(client, tmp_path):
    module = tmp_path / "planted.py"
    module.write_text("open(__file__ + '.ran', 'w').close()\nrule = lambda job, snapshot: 0")
    response = client.post("/v1/decide", params={"rule": f"{module}:rule"}, json=PAPER)
    refusal(response, 422, "unknown_rule")
    assert list(tmp_path.iterdir()) == [module]


@pytest.mark.parametrize("mood", ["raise", "nan", "nothing", "interrupt"])
def test_a_rule_that_fails_gets_a_424_and_is_still_served(client, mood):
    response = client.post("/v1/decide?rule=moody", json=one_job(attributes={"mood": mood}))
    assert 'rule "moody"' in refusal(response, 424, "rule_failed")["detail"]
    assert client.post("/v1/decide?rule=moody", json=one_job()).json()["job_id"] == "A"


def test_the_answer_names_the_job_and_the_output_has_the_traceback(client, server):
    response = client.post("/v1/decide?rule=moody", json=one_job(attributes={"mood": "raise"}))
    assert response.json()["detail"] == """rule "moody" raised KeyError ('colour') for job "A\""""
    assert 'raise KeyError("colour")' in server.output().split(response.json()["request_id"])[1]


def test_a_traceback_cannot_steer_the_terminal(client, server):
    client.post("/v1/decide?rule=moody", json=one_job(id="\x1b[2J", attributes={"mood": "quote"}))
    assert "ValueError: \\x1b[2J" in server.output()


def test_an_installed_rule_that_fails_does_not_stop_the_others(tmp_path):
    env = install_rules(
        tmp_path, good="own_rules:longest", lost="no_such_module:rule", unfit="own_rules:unprepared"
    )
    with serving(env=env, installed_rules=True) as server, client_of(server) as client:
        assert client.post("/v1/decide?rule=good", json=PAPER).json()["job_id"] == "4"
        why = {
            rule["name"]: rule["unavailable"] for rule in client.get("/v1/rules").json()["rules"]
        }
        assert why["good"] is None
        for name, cause in (("lost", "no_such_module"), ("unfit", "no compiler")):
            response = client.post(f"/v1/decide?rule={name}", json=PAPER)
            assert cause in refusal(response, 424, "rule_failed")["detail"]
            assert cause in why[name]
            assert f'Rule "{name}" is not served' in server.output()


@pytest.mark.parametrize("only", [["spt"], ["fifo"]])
def test_a_built_in_rules_name_is_taken_even_if_it_is_not_served(only):
    with pytest.raises(InputError, match='two rules are named "spt"'):
        create_app(rules=[own_rules.spt], only=only)


def test_two_rules_of_your_own_cannot_share_a_name():
    with pytest.raises(InputError, match='two rules are named "compiled"'):
        create_app(rules=[own_rules.Compiled(), own_rules.Compiled()], only=[])


def test_a_rule_that_was_asked_for_must_prepare():
    with pytest.raises(RuleError, match="no compiler"):
        create_app(rules=[own_rules.unprepared], only=[])
