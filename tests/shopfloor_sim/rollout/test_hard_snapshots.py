"""Snapshots that a simulation never asks about: lone jobs, holds and backlogs."""

import copy
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from dispatcher import DispatcherError, LineSnapshot, RuleError, decide
from shopfloor_sim import forecast, simulate
from shopfloor_sim._rollout import planner
from shopfloor_sim._rollout.stage import Stage
from shopfloor_sim._simulation import future
from tests.generated import line_snapshot
from tests.shopfloor_sim.lines import WatchingTheLine, orders_of, shop_of
from tests.shopfloor_sim.rollout.test_decisions import job, line_of, outcomes
from tests.waiting import PATIENCE_SECONDS


def test_a_lone_job_with_others_about_to_arrive():
    coming = [job(name, 10, arrives_in=0) for name in "BC"]
    mill = {"parallel_machines": 2, "queue": [job("A", 10)], "in_transit": coming}
    assert outcomes(decide(line_of(mill), "rollout")) == {"A": 10 + 10 + 20}


def test_a_lone_job_with_others_upstream():
    saw = {"queue": [job("C", 3, 5)], "in_process": [job("B", 5, time_left=2)]}
    line = line_of(saw, {"queue": [job("A", 10)]}, station="M2")
    assert outcomes(decide(line, "rollout")) == {"A": 10 + 15 + 20}


@pytest.mark.parametrize("held", [0, 1, 10, 200])
def test_jobs_on_hold_do_not_make_it_hurry(held):
    waiting = [job(number, 1, 1, on_hold=True) for number in range(held)]
    line = line_of({"queue": [job("a", 1, 10), job("b", 2, 1), *waiting]}, {})
    assert outcomes(decide(line, "rollout")) == {"b": 16, "a": 23}


def test_jobs_on_hold_count_only_for_the_places_that_they_take():
    for seed in range(300):
        data = line_snapshot(seed)
        more = copy.deepcopy(data)
        for at, station in enumerate(more["stations"]):
            times = [7] * (len(more["stations"]) - at)
            station["queue"] += [job(f"held {at} {n}", *times, on_hold=True) for n in range(3)]
            if station["buffer_limit"] is not None:
                station["buffer_limit"] += 3
        without, with_more = (decide(LineSnapshot(**d), "rollout") for d in (data, more))
        assert with_more.ranking == without.ranking, seed


def backlog_of(jobs):
    return orders_of(np.random.default_rng(1).integers(1, 100, (jobs, 3)))


def test_a_backlog_gets_a_short_look_that_still_beats_the_other_rules(monkeypatch):
    shop, orders = shop_of({}, {"buffer_limit": 2}, {"buffer_limit": 2}), backlog_of(400)
    steps, load = [], Stage.load
    monkeypatch.setattr(Stage, "load", lambda s, real: steps.append(s.steps_used) or load(s, real))

    flow_time = simulate(shop, "rollout", orders=orders).mean_flow_time

    assert sum(steps) < 100_000_000
    for rule in ("lookahead", "srpt"):
        assert flow_time < 0.95 * simulate(shop, rule, orders=orders).mean_flow_time


def test_as_a_backlog_runs_down_each_choice_is_that_of_decide():
    shop, orders = shop_of({}, {"buffer_limit": 1}, {"buffer_limit": 1}), backlog_of(110)
    watched = simulate(shop, WatchingTheLine("rollout"), orders=orders)
    assert simulate(shop, "rollout", orders=orders).departures.tolist() == list(watched.departures)


@pytest.mark.parametrize(
    ("module", "run", "error"),
    [(planner, decide, RuleError), (future, forecast, DispatcherError)],
)
def test_a_fault_in_compiled_code_is_an_ordinary_error(monkeypatch, module, run, error):
    def with_a_broken_link(line, hours, load=module.from_snapshot):
        state = load(line, hours)
        state.jobs[0].next = 2**31
        return state

    line = line_of({"queue": [job("a", 1), job("b", 2)]})
    monkeypatch.setattr(module, "from_snapshot", with_a_broken_link)
    with pytest.raises(error, match="out of bounds"):
        run(line, "rollout")


# With this effort, the decision would take hours.
ENDLESS = """
import signal
from dispatcher import decide
from shopfloor_sim import Rollout
from shopfloor_sim._rollout import stage
from tests.shopfloor_sim.rollout.test_decisions import _crowd

signal.signal(signal.SIGINT, signal.default_int_handler)
Rollout().prepare()
play_out = stage.play_out
stage.play_out = lambda arrays: print("playing", flush=True) or play_out(arrays)
decide(_crowd(10_000, 100, 100, 50), Rollout(steps=10**12, futures=1024))
"""


@pytest.mark.skipif(sys.platform == "win32", reason="it sends a POSIX signal")
def test_ctrl_c_ends_a_long_decision():
    with subprocess.Popen(
        [sys.executable, "-c", ENDLESS],
        cwd=Path(__file__).parents[3],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    ) as process:
        try:
            # The second line shows that compiled code hands control back within a round.
            assert [process.stdout.readline() for _ in range(2)] == ["playing\n"] * 2
            process.send_signal(signal.SIGINT)
            assert "KeyboardInterrupt" in process.communicate(timeout=PATIENCE_SECONDS)[1]
        finally:
            process.kill()
