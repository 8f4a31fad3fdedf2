"""``dispatcher decide`` with ``--fallback`` and ``--faulty-jobs``."""

import json

import pytest

from tests.dispatcher.cli.helper import assert_refused, dispatcher
from tests.dispatcher.snapshots import EXAMPLES, example

PAPER = EXAMPLES / "paper.json"
ONE_FAULTY_JOB = {
    "queue": [
        {"id": "A", "processing_time": 4, "waited": -0.01},
        {"id": "B", "processing_time": None},
        {"id": "C", "processing_time": 9, "priority": 5},
    ],
    "downstream": None,
}


def saved(folder, data):
    (folder / "snapshot.json").write_text(json.dumps(data))
    return folder / "snapshot.json"


def test_a_faulty_job_is_refused_unless_it_may_be_excluded(tmp_path):
    file = saved(tmp_path, ONE_FAULTY_JOB)
    assert_refused(dispatcher("decide", file), 'job "B": processing_time must be a number')
    lines = dispatcher("decide", file, "--faulty-jobs", "exclude").out.splitlines()
    assert lines[0].startswith("Start job C")
    assert lines[-2:] == [
        "Excluded: Job B at queue[1] is faulty: processing_time must be a number, not null.",
        "Warning: waited of job A is -0.01, as when two clocks differ, and was read as 0.",
    ]


def test_the_local_view_says_which_of_its_held_jobs_are_faulty(tmp_path):
    line = example("line")
    line["stations"][1]["queue"][0]["due_in"] = "soon"
    flags = "--faulty-jobs", "exclude", "--local", "--station", line["stations"][1]["name"]
    result = dispatcher("decide", saved(tmp_path, line), *flags)
    assert json.loads(result.out)["queue"][0]["on_hold"]
    assert "stations[1].queue[0] is faulty" in result.err


@pytest.mark.parametrize(
    ("rule", "cause"), [("edd", "due_in is required"), ("gone.py:rule", "there is no file gone.py")]
)
def test_the_fallback_decides(rule, cause):
    result = dispatcher("decide", PAPER, "--rule", rule, "--fallback", "spt", "--json")
    decision = json.loads(result.out)
    assert (result.status, decision["rule"], decision["job_id"]) == (0, "spt", "2")
    assert cause in decision["warnings"][0]["message"]


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--fallback", "fifoo"], 'Did you mean "fifo"?'),
        (["--rule", "edd", "--fallback", "srpt"], "The fallback gave no decision either"),
        (["--faulty-jobs", "skip"], "exclude"),
    ],
)
def test_a_slip_in_an_option_is_refused(flags, words):
    assert_refused(dispatcher("decide", PAPER, *flags), words)
