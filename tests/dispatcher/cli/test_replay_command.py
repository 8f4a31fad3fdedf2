"""``dispatcher replay``, on the stored sample of format 1."""

import gzip
import json
from pathlib import Path

import pytest

from tests.dispatcher.cli.helper import assert_refused, dispatcher, in_a_process
from tests.dispatcher.service.helper import OWN_RULES

SAMPLE = Path(__file__).parents[1] / "log" / "format-1.jsonl"
LINES = SAMPLE.read_bytes().splitlines()
FIRST = json.loads(LINES[0])
ALL_THE_SAME = "Read 7 decisions: 7 the same, 0 different. Skipped 0 lines.\n"


@pytest.fixture
def log_of(tmp_path):
    def save(*lines):
        raw = [line if isinstance(line, bytes) else json.dumps(line).encode() for line in lines]
        (tmp_path / "log").write_bytes(b"\n".join(raw))
        return tmp_path / "log"

    return save


def changed(**decision):
    return FIRST | {"decision": FIRST["decision"] | decision}


def test_the_sample_holds_both_kinds_of_snapshot_and_still_replays():
    assert {"stations" in json.loads(line)["snapshot"] for line in LINES} == {True, False}
    assert dispatcher("replay", SAMPLE) == (0, ALL_THE_SAME, "")


def test_the_sample_with_a_fallback_and_faulty_jobs_still_replays():
    result = dispatcher("replay", SAMPLE.with_name("format-1-fallback.jsonl"), "--rule", "edd")
    assert result == (0, "Read 1 decision: 1 the same, 0 different. Skipped 0 lines.\n", "")


@pytest.mark.parametrize(
    "resaved",
    [
        gzip.compress,
        lambda raw: raw.replace(b"\n", b"\r\n\r\n"),
        lambda raw: raw.decode().encode("utf-8-sig"),
        lambda raw: raw.decode().encode("utf-16"),
        lambda raw: b"\0" * 100 + raw,
    ],
    ids=["gzip", "blank lines", "mark", "powershell", "power cut"],
)
def test_a_log_that_was_saved_again_reads_the_same(log_of, resaved):
    assert dispatcher("replay", log_of(resaved(SAMPLE.read_bytes()))).out == ALL_THE_SAME


def test_standard_input_is_read():
    assert (
        in_a_process("replay", "-", stdin=SAMPLE.read_bytes()).out.strip() == ALL_THE_SAME.strip()
    )


def test_differences_are_listed_and_exit_with_1(log_of):
    reranked = changed(ranking=FIRST["decision"]["ranking"][::-1])
    status, out, _ = dispatcher("replay", log_of(FIRST, changed(job_id="\x1b[1m"), reranked))
    where = f"differs ({FIRST['time']}, machine M3, request {FIRST['request_id']})"
    assert status == 1
    assert out.splitlines() == [
        f"Line 2 {where}: lookahead picked job \\x1b[1m, lookahead now picks job 3",
        f"Line 3 {where}: lookahead still picks job 3, but ranks the others differently",
        "Read 3 decisions: 1 the same, 2 different. Skipped 0 lines.",
    ]


def test_another_rule_shows_what_it_would_have_picked(log_of):
    status, out, _ = dispatcher("replay", log_of(*LINES[:2], b"{"), "--rule", "spt", "--json")
    difference = {
        "line": 1,
        "kind": "pick",
        "time": FIRST["time"],
        "request_id": FIRST["request_id"],
        "machine": "M3",
        "logged": {"rule": "lookahead", "job_id": "3"},
        "replayed": {"rule": "spt", "job_id": "2"},
    }
    skipped = {"line": 3, "kind": "skipped", "reason": "it is cut short or is not JSON"}
    tally = {"read": 2, "same": 1, "different": 1, "skipped": 1}
    assert (status, json.loads(out)) == (0, {"findings": [difference, skipped]} | tally)


@pytest.mark.parametrize(
    ("bad", "words"),
    [
        (LINES[0][:200], "cut short"),
        (b'{"id": "Fr\xc3', "cut short"),
        (b"[" * 5000, "not JSON"),
        (b"[1]", "not a record"),
        (FIRST | {"format_version": 2}, "newer dispatcher"),
        (FIRST | {"decision": None}, "not a whole record"),
        (FIRST | {"snapshot": {"queue": []}}, "downstream is required"),
        (FIRST | {"rule": "srpt"}, "remaining_work"),
        (LINES[0].replace(b'"id":"1"', b'"id":"\xe4"'), "not UTF-8"),
    ],
    ids=range(9),
)
def test_a_bad_line_is_named_and_costs_no_other(log_of, bad, words):
    status, out, _ = dispatcher("replay", log_of(FIRST, bad, FIRST | {"new_field": 1}))
    skipped, summary = out.splitlines()
    assert (status, summary) == (0, "Read 2 decisions: 2 the same, 0 different. Skipped 1 line.")
    assert skipped.startswith("Line 2 skipped: ")
    assert words in skipped


def test_a_line_too_long_to_hold_is_passed_over(log_of, monkeypatch):
    monkeypatch.setattr("dispatcher._log.replay._LONGEST_LINE", 5000)
    out = dispatcher("replay", log_of(b"x" * 12_000, FIRST, b"{")).out
    assert [line[:14] for line in out.splitlines()] == [
        "Line 1 skipped",
        "Line 3 skipped",
        "Read 1 decisio",
    ]


def test_a_cut_archive_gives_what_it_can(log_of):
    out = dispatcher("replay", log_of(gzip.compress(SAMPLE.read_bytes() * 20)[:-20])).out
    assert "cannot be read from here on" in out
    assert int(out.splitlines()[-1].split()[1]) > 100


def test_a_rule_is_loaded_only_if_the_command_line_names_it(log_of, tmp_path):
    module = tmp_path / "planted.py"
    module.write_text("open(__file__ + '.ran', 'w').close()\nrule = lambda job, snapshot: 0")
    names = [f"{module}:rule", "planted:rule", "planted", "chatty"]
    log = log_of(*(json.loads(LINES[2]) | {"rule": name} for name in names))
    result = in_a_process("replay", log, "--load", f"{OWN_RULES}:chatty", "--json", cwd=tmp_path)
    report = json.loads(result.out)
    assert (report["same"], report["skipped"]) == (1, 3)
    assert "--load" in report["findings"][0]["reason"]
    assert not Path(f"{module}.ran").exists()


def test_a_file_that_is_no_log_is_bad_input_and_an_empty_log_is_not(log_of):
    assert_refused(dispatcher("replay", "nowhere.jsonl"), "cannot read nowhere.jsonl")
    assert dispatcher("replay", OWN_RULES).status == 2
    assert dispatcher("replay", log_of()).status == 0
