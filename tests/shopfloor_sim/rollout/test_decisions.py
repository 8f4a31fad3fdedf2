"""The rule on snapshots."""

import json
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

from dispatcher import InputError, LineSnapshot, Snapshot, decide, rule_names
from shopfloor_sim import Rollout
from shopfloor_sim._rollout.stage import Stage

EXAMPLES = Path(__file__).parents[3] / "examples"


def line_of(*stations, station="M1", **fields):
    named = [
        {"name": f"M{number}", "buffer_limit": None} | more
        for number, more in enumerate(stations, 1)
    ]
    return LineSnapshot.model_validate({"station": station, "stations": named} | fields)


def job(name, *times, **fields):
    return {"id": name, "processing_times": list(times)} | fields


def outcomes(decision):
    return {entry.job_id: entry.scores["total_time_in_line"] for entry in decision.ranking}


def example():
    return LineSnapshot.model_validate_json((EXAMPLES / "line.json").read_bytes())


TRAP = [job("a", 1, 1, 20), job("b", 2, 2, 1)]


def test_it_sees_a_trap_that_lies_beyond_the_next_machine():
    line = line_of({"queue": TRAP}, {}, {})
    decision = decide(line, "rollout")

    # a first: a leaves at 22, and b waits for it and leaves at 23. b first: 5, and then 25.
    assert decide(line, "lookahead").job_id == "a"
    assert outcomes(decision) == {"b": 30, "a": 45}
    assert (decision.job_id, decision.decided_by) == ("b", "total_time_in_line")
    assert decision.reason == (
        "Start job b: played forward, it saves 15 of the jobs' total time in the line, "
        "against starting job a."
    )


def test_equal_outcomes_go_to_the_earlier_job():
    decision = decide(line_of({"queue": [job("x", 3, 4), job("y", 3, 4)]}, {}), "rollout")
    assert (decision.job_id, decision.decided_by) == ("x", "fast_rank")
    assert "does as well as job y" in decision.reason


def test_holds_priority_and_expediting_come_first():
    def pick(a, b, **fields):
        queue = [TRAP[0] | a, TRAP[1] | b]
        decision = decide(line_of({"queue": queue}, {}, {}, **fields), "rollout")
        return decision.job_id, decision.decided_by

    assert pick({"priority": 1}, {}) == ("a", "priority")
    assert pick({"waited": 9}, {}, expedite_after=9) == ("a", "expedited")
    assert pick({}, {"on_hold": True}) == ("a", "only_job")
    assert pick({"on_hold": True}, {"on_hold": True}) == (None, "no_job")


def test_a_blocked_job_is_a_candidate():
    line = line_of(
        {"blocked": [TRAP[1]]}, {"queue": TRAP[:1], "buffer_limit": 1}, {}, {}, station="M2"
    )
    decision = decide(line, "rollout")
    assert (decision.job_id, decision.source) == ("b", "blocked_upstream")


def test_a_station_with_no_free_machine_gets_its_next_choice():
    busy = {"queue": TRAP, "in_process": [job("c", 0, 0, time_left=10)]}
    decision = decide(line_of(busy, {}, {}), "rollout")
    assert outcomes(decision) == {"b": 10 + 20 + 30, "a": 10 + 20 + 45}
    assert [warning.code for warning in decision.warnings] == ["no_free_machine"]


def test_it_plays_a_repair_for_as_long_as_it_is_expected():
    down = {"free_machines": [{"down_for": 100}]}
    decision = decide(line_of({"queue": TRAP}, {}, down), "rollout")
    # Both jobs wait for the last machine, which then takes the shorter: 101 and 121.
    assert outcomes(decision) == {"a": 222, "b": 222}


def test_one_snapshot_gives_one_decision_in_any_thread_or_process():
    decision = decide(example(), "rollout")
    with ThreadPoolExecutor(4) as pool:
        assert all(d == decision for d in pool.map(decide, [example()] * 16, ["rollout"] * 16))
    command = [sys.executable, "-m", "dispatcher", "decide", "--rule", "rollout", "--json"]
    output = subprocess.run([*command, EXAMPLES / "line.json"], capture_output=True, check=True)
    assert json.loads(output.stdout) == decision.model_dump()
    assert len(set(outcomes(decision).values())) == 3


def test_it_says_that_it_needs_the_whole_line():
    local = Snapshot.model_validate_json((EXAMPLES / "paper.json").read_bytes())
    assert "rollout" in rule_names()
    with pytest.raises(InputError, match="needs a snapshot of the whole shop"):
        decide(local, "rollout")


def test_it_says_that_it_needs_the_extra():
    code = "import sys; sys.modules['numba'] = None; from dispatcher._cli import main; main()"
    arguments = ["decide", "--rule", "rollout", EXAMPLES / "line.json"]
    result = subprocess.run(
        [sys.executable, "-c", code, *arguments], capture_output=True, text=True
    )
    assert result.returncode == 2
    assert "flowshop-dispatcher[sim]" in result.stderr


@pytest.mark.parametrize("field, value", [("steps", 5), ("steps", 1e6), ("futures", True)])
def test_a_bad_effort_is_refused(field, value):
    with pytest.raises(InputError, match=f"{field} must be a whole number"):
        Rollout(**{field: value})


def test_another_effort_has_another_name():
    assert decide(example(), Rollout()).rule == "rollout"
    assert decide(example(), Rollout(futures=2)).rule != "rollout"


def _crowd(jobs, stations, high, interval):
    times = np.random.default_rng(1).integers(0, high + 1, (jobs, stations)).tolist()
    each = {"processing_time": {"distribution": "uniform", "low": 0, "high": high}}
    first = each | {"queue": [job(number, *own) for number, own in enumerate(times)]}
    arrivals = interval and {"interval": {"distribution": "exponential", "mean": interval}}
    return line_of(first, *[each] * (stations - 1), arrivals=arrivals)


@pytest.mark.parametrize(
    "jobs, stations, high, interval",
    [
        (10_000, 200, 100, None),
        (10_000, 5, 100, 50),
        (10_000, 3, 0, None),
        (5, 3, 0, 1),
        (5, 3, 1e15, 1e-300),
    ],
)
def test_the_effort_is_bounded_whatever_the_snapshot(monkeypatch, jobs, stations, high, interval):
    stages = []
    load = Stage.load
    monkeypatch.setattr(Stage, "load", lambda self, real: stages.append(self) or load(self, real))

    decision = decide(_crowd(jobs, stations, high, interval), "rollout")

    assert len(decision.ranking) == jobs
    assert decision.ranking[0].scores["fast_rank"] <= 256
    assert 0 < stages[0].steps_used <= Rollout().steps
    decision.model_dump_json()


def test_each_aim_gives_its_own_exact_total():
    queue = [job("a", 1, 1, 20, due_in=22), job("b", 2, 2, 1, due_in=30)]
    line = line_of({"queue": queue}, {}, {})

    def totals(rule, score):
        return {entry.job_id: entry.scores[score] for entry in decide(line, rule).ranking}

    # a first: a leaves at 22 and b at 23. b first: b leaves at 5 and a at 25.
    assert totals("rollout_due", "total_tardiness") == {"a": 0, "b": 3}
    assert totals("rollout_makespan", "makespan") == {"a": 23, "b": 25}
    assert "saves 2 of the makespan" in decide(line, "rollout_makespan").reason


def test_with_uncertain_times_a_job_must_save_a_margin_to_overrule_the_base_rule():
    def margins(error):
        decision = decide(line_of({"queue": TRAP}, {}, {}, estimate_error=error), "rollout")
        by_rank = sorted(decision.ranking, key=lambda entry: entry.scores["fast_rank"])
        return [entry.scores["margin"] for entry in by_rank]

    assert margins(0) == [0, 0]
    assert 0 == margins(0.2)[0] < margins(0.2)[1] < margins(0.6)[1]


def test_an_unknown_aim_is_refused():
    with pytest.raises(InputError, match="aim must be one of waiting, lateness, makespan"):
        Rollout(aim="speed")
