"""The examples that embed the dispatcher, extend it and install it."""

import runpy
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import given

from dispatcher import InputError
from dispatcher._rules.registry import load_rule
from tests.dispatcher import literal
from tests.dispatcher.snapshots import EXAMPLES, decided, example, order, snapshot
from tests.dispatcher.strategies import paper_snapshots
from tests.server import serving
from tests.tools import require_tool

pt_winq_npt = runpy.run_path(str(EXAMPLES / "my_rules.py"))["pt_winq_npt"]
UNIT = (EXAMPLES / "dispatcher.service").read_text(encoding="utf-8")


def test_the_mes_loop_runs_as_a_program():
    output = subprocess.check_output([sys.executable, EXAMPLES / "mes_loop.py"], text=True)
    *starts, last = output.splitlines()
    assert starts[0].startswith("  0 min  Saw    Start job A-5: it starves the next machine")
    assert (len(starts), last) == (5 * 3, "All orders were finished after 39 min.")


def test_the_mes_loop_goes_on_in_queue_order_when_there_is_no_decision(caplog):
    run = runpy.run_path(str(EXAMPLES / "mes_loop.py"))["run"]
    # Its orders have no due dates, so edd cannot decide.
    assert run("edd") == run("fifo") == {"A-1": 17, "A-2": 24, "A-3": 32, "A-4": 37, "A-5": 50}
    assert 'due_in is required by rule "edd"' in caplog.text
    assert 'The fallback "fifo" decided' in caplog.text
    assert "No decision" not in caplog.text
    assert run("no such rule") == run("fifo")
    assert "No decision for Saw" in caplog.text


def test_the_mes_loop_works_off_the_other_orders_when_one_is_faulty(caplog):
    example = runpy.run_path(str(EXAMPLES / "mes_loop.py"))
    example["ORDERS"]["A-1"][1] = None
    assert sorted(example["run"]()) == ["A-2", "A-3", "A-4", "A-5"]
    assert "Job A-1 at stations[0].queue[0] is faulty" in caplog.text


@given(paper_snapshots)
def test_pt_winq_npt_ranks_by_twice_p_plus_q(data):
    def score(job):
        return 2 * literal.p(job) + (literal.q(job) if data["downstream"] else 0)

    expected = [job["id"] for job in sorted(literal.candidates(data), key=score)]
    assert order(decided(data, pt_winq_npt)) == expected


def test_pt_winq_npt_can_be_named_on_a_command_line_and_says_what_it_needs(monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    try:
        rule = load_rule(f"{EXAMPLES / 'my_rules.py'}:pt_winq_npt")
    finally:
        sys.modules.pop("my_rules", None)
    assert decided(example("paper"), rule).ranking[0].scores == {"score": 2 * 6 + 10 + 1}
    with pytest.raises(InputError, match='job "a": next_processing_time is required'):
        decided(snapshot({"id": "a", "processing_time": 1}), rule)


@pytest.mark.skipif(sys.platform != "linux", reason="systemd is Linux's")
def test_systemd_finds_no_fault_in_the_unit(tmp_path):
    # The check wants the program to exist.
    unit = tmp_path / "dispatcher.service"
    unit.write_text(UNIT.replace("/opt/dispatcher/bin", str(Path(sys.executable).parent)))
    command = [require_tool("systemd-analyze"), "verify", unit]
    result = subprocess.run(command, capture_output=True, text=True)
    assert (result.returncode, unit.name in result.stderr) == (0, False), result.stderr


def test_the_flags_in_the_unit_start_the_service(tmp_path):
    [line] = [line for line in UNIT.splitlines() if line.startswith("ExecStart=")]
    _, command, *flags = shlex.split(line.replace("/var/log/dispatcher", tmp_path.as_posix()))
    with serving(*flags) as server:
        assert (command, server.stop()) == ("serve", 0)
