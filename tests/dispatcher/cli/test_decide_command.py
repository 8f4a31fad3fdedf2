import json
import os

import pytest

from dispatcher import LineSnapshot, Snapshot, decide
from tests.dispatcher.cli.helper import assert_refused, dispatcher, in_a_process
from tests.dispatcher.service.helper import BODY, EXAMPLES, LINE, OWN_RULES, many_jobs, one_job

PAPER_FILE, LINE_FILE = EXAMPLES / "paper.json", EXAMPLES / "line.json"


@pytest.fixture
def saved(tmp_path):
    def save(snapshot):
        (tmp_path / "snapshot.json").write_text(json.dumps(snapshot))
        return tmp_path / "snapshot.json"

    return save


def test_the_table_of_the_papers_example():
    status, out, _ = dispatcher("decide", PAPER_FILE)
    reason, *rest = out.splitlines()
    assert (status, reason[:12]) == (0, "Start job 3:")
    assert rest == [
        "Machine M3, rule lookahead, decided by next_processing_time.",
        "",
        "rank  job  idle  second_idle  next_processing_time",
        "   1  3       0            0                     1",
        "   2  2       0            0                     7",
        "   3  1       0            2                     2",
        "   4  4       2            2                     3",
    ]


@pytest.mark.parametrize(("file", "pick"), [("paper.json", "3"), ("paper-full-buffer.json", "2")])
def test_json_is_the_librarys_decision(file, pick):
    answer = json.loads(dispatcher("decide", EXAMPLES / file, "--json").out)
    assert answer["job_id"] == pick
    assert (
        answer == decide(Snapshot.model_validate_json((EXAMPLES / file).read_text())).model_dump()
    )


def test_standard_input_is_read_as_powershell_sends_it():
    result = in_a_process("decide", "-", "--json", stdin=BODY.decode().encode("utf-16"))
    assert json.loads(result.out)["job_id"] == "3"


@pytest.mark.parametrize("station", [station["name"] for station in LINE["stations"]])
def test_station_overrides_the_files_and_local_prints_its_snapshot(saved, station):
    line = LineSnapshot.model_validate(LINE | {"station": station})
    file = saved(LINE | {"station": "Nowhere"})
    answer = dispatcher("decide", file, "--station", station, "--json").out
    assert json.loads(answer) == decide(line).model_dump()
    local = dispatcher("decide", file, "--station", station, "--local").out
    assert Snapshot.model_validate_json(local) == line.local_snapshot()


def test_your_own_rule_is_found_in_the_current_folder_and_may_print():
    arguments = "decide", PAPER_FILE, "--rule", "own_rules:chatty", "--json"
    _, out, err = in_a_process(*arguments, cwd=OWN_RULES.parent)
    assert (json.loads(out)["rule"], json.loads(out)["job_id"]) == ("chatty", "2")
    assert "scoring 1" in err


def test_a_rule_that_raises_is_named_with_the_job(saved):
    file = saved(one_job(attributes={"mood": "raise"}))
    result = in_a_process("decide", file, "--rule", f"{OWN_RULES}:moody")
    assert_refused(result, """rule "moody" raised KeyError ('colour') for job "A\"""")


def test_holds_are_shown_and_no_job_is_no_error(saved):
    status, out, _ = dispatcher("decide", saved(one_job(on_hold=True)))
    assert status == 0
    assert "Excluded: Job A is on hold." in out


def test_a_long_ranking_is_cut_short_and_says_so(saved):
    assert "and 10 more, which --json lists" in dispatcher("decide", saved(many_jobs(60))).out


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["nowhere.json"], "cannot read nowhere.json"),
        ([EXAMPLES], "cannot read"),
        ([OWN_RULES], "not valid JSON at line 1, column 3"),
        ([PAPER_FILE, "--rule", "sbt"], 'Did you mean "spt"?'),
        ([PAPER_FILE, "--rule", "srpt"], 'queue[0].remaining_work: job "1"'),
        ([PAPER_FILE, "--station", "Saw"], "needs a snapshot of the whole shop"),
        ([LINE_FILE, "--station", "Mil"], 'Did you mean "Mill"?'),
        ([], "Missing argument"),
    ],
)
def test_bad_input_exits_with_2_and_a_short_message(arguments, words):
    assert_refused(dispatcher("decide", *arguments), words)


def test_many_faults_are_cut_short(saved):
    result = dispatcher(
        "decide", saved({"queue": [{"id": n} for n in range(50)], "downstream": None})
    )
    assert_refused(result, "and 30 more")


def test_an_id_is_neither_markup_nor_an_escape(saved):
    job_id = "[red]:smile:[/x]\x1b[2J\n"
    shown = "[red]:smile:[/x]\\x1b[2J\\n"
    assert dispatcher("decide", saved(one_job(id=job_id))).out.count(shown) == 2
    assert_refused(dispatcher("decide", saved(one_job(id=job_id, setup_time=-1))), shown)


def test_a_legacy_code_page_loses_nothing(saved):
    file, env = saved(one_job(id="Fräse-鋼")), {"PYTHONIOENCODING": "cp1252"}
    assert in_a_process("decide", file, env=env).out.count("Fräse-\\u92fc") == 2
    assert json.loads(in_a_process("decide", file, "--json", env=env).out)["job_id"] == "Fräse-鋼"


@pytest.mark.parametrize("count", [1, 1000])
def test_a_closed_pipe_is_no_traceback(saved, count):
    reader, writer = os.pipe()
    os.close(reader)
    result = in_a_process("decide", saved(many_jobs(count)), "--json", stdout=writer)
    os.close(writer)
    assert (result.status, result.err) == (1, "")
