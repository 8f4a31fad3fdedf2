"""No text of a request can forge a line of the service's output, or steer the terminal."""

import pytest

from tests.dispatcher.service.helper import answer_on, begin_post, client_of, one_job
from tests.server import serving

RULE = """
import logging, warnings

def quoting(job, snapshot):
    exec(job.attributes["way"], globals(), {"text": job.id})
    return 0
"""
FORGERY = "\nINFO:     forged\r\x1b[2J\x85\u2028"
ESCAPED = r"\nINFO:     forged\r\x1b[2J\x85\u2028"
WAYS = {
    "message": "raise ValueError(text)",
    "note": "error = ValueError(); error.add_note(text); raise error",
    "cause": "raise KeyError from ValueError(text)",
    "context": "try: raise ValueError(text)\nfinally: raise KeyError",
    "group": "raise ExceptionGroup('several', [KeyError(), ValueError(text)])",
    "syntax error": "raise SyntaxError(text)",
    "circle": "error = ValueError(text); raise error from error",
    "warning": "warnings.warn(text)",
    "the rule's logger": "logging.getLogger('mine').warning('%s', text)",
    "uvicorn's logger": "logging.getLogger('uvicorn.error').error('', exc_info=ValueError(text))",
}


@pytest.fixture(scope="module", params=[1, 2], ids=["one worker", "two workers"])
def quoting(request, tmp_path_factory):
    rule = tmp_path_factory.mktemp("rule") / "quoting_rule.py"
    rule.write_text(RULE)
    with serving("--workers", request.param, "--access-log", "--load", f"{rule}:quoting") as server:
        yield server


def printed_for(server, way):
    before = len(server.output())
    with client_of(server) as client:
        snapshot = one_job(id=f"A{FORGERY}Z", attributes={"way": way})
        client.post("/v1/decide?rule=quoting", json=snapshot)
    return server.output()[before:]


@pytest.mark.parametrize("way", WAYS)
def test_a_job_id_is_escaped_however_a_rule_quotes_it(quoting, way):
    printed = printed_for(quoting, WAYS[way])
    assert f"A{ESCAPED}Z" in printed
    assert printed.count("forged") == printed.count(ESCAPED)


def test_a_traceback_still_shows_where_and_why_in_order(quoting):
    printed = printed_for(quoting, WAYS["cause"])
    parts = ["ValueError: A", "direct cause", "Traceback", "line 5, in quoting\n", "\nKeyError\n"]
    assert sorted(parts, key=printed.index) == parts


def test_the_access_log_escapes_the_address_and_the_path(quoting):
    answer_on(begin_post(quoting, "X-Forwarded-For: \x1b[2J", path="/%0Aforged"))
    assert '\\x1b[2J:0 - "POST /%0Aforged HTTP/1.1" 404' in quoting.output()
