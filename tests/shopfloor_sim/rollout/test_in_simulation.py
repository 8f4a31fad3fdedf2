"""The rule inside a run: it is the same rule, it cannot see the future, and it pays."""

from copy import copy
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.shops import job_shop, taillard_like
from dispatcher import LineSnapshot, decide
from shopfloor_sim import Orders, Rollout, simulate
from shopfloor_sim._engine.state import DOWN
from shopfloor_sim._rollout.planner import Planner
from tests.shopfloor_sim.lines import (
    WatchingTheLine,
    any_cases,
    exponential,
    paper_shop,
    schedule,
    shift_cases,
    shop_of,
    uniform,
)


class ThroughJson(WatchingTheLine):
    def score_line(self, jobs, line):
        return super().score_line(jobs, LineSnapshot.model_validate_json(line.model_dump_json()))


rollouts = st.sampled_from(["rollout", "rollout_due", "rollout_makespan"])


@settings(max_examples=120)
@given(any_cases() | shift_cases(), rollouts)
def test_every_choice_equals_decide_on_the_snapshot_as_json(case, rule):
    assert schedule(case.run(rule)) == schedule(case.run(ThroughJson(rule)))


@settings(max_examples=80)
@given(any_cases(), rollouts)
def test_the_time_unit_changes_no_choice(case, rule):
    assert schedule(case.in_unit(1 / 64).run(rule), 1 / 64) == schedule(case.run(rule))


@pytest.mark.parametrize("buffer_limit", [None, 2])
def test_it_pays_in_a_job_shop(buffer_limit):
    def time_in_shop(rule):
        shop, options = job_shop(0.85, buffer_limit), {"jobs": 500, "warm_up": 100}
        runs = [simulate(shop, rule, replication=number, **options) for number in range(2)]
        return sum(run.work_in_process * run.cycle_time for run in runs)

    assert time_in_shop("rollout") < time_in_shop("lookahead")


def test_hours_and_minutes_give_the_same_run():
    def shop(unit):
        station = {"buffer_limit": 3, "processing_time": uniform(unit, 100 * unit)}
        return shop_of(*[station] * 5, interval=exponential(40 * unit))

    minutes, hours = (simulate(shop(unit), "rollout", jobs=300, warm_up=0) for unit in (1, 1 / 60))
    assert minutes.job_numbers.tolist() == hours.job_numbers.tolist()


def test_the_runs_own_future_changes_no_outcome(monkeypatch):
    """At every choice, all that lies in the run's future is replaced, and the scores stay."""
    choose, seen = Planner.choose, {"choices": 0, "with a machine down": 0}

    def choose_twice(self, state):
        other = type(state)(*map(copy, state))
        line, random = other.line[0], np.random.default_rng(seen["choices"])
        other.times[line.next_job :] = random.uniform(0, 500, other.times[line.next_job :].shape)
        other.jobs["family"][line.next_job :] = 0
        other.arrivals[:] = np.nan
        other.outages["uptime"], other.outages["repair"] = 0.001, 999.0
        other.machines["uptime"] = 0.001
        other.timers["time"] = np.nan  # the next arrival, every failure and every repair
        assert self.scores(other) == self.scores(state)
        seen["choices"] += 1
        seen["with a machine down"] += bool((state.machines["activity"] == DOWN).any())
        return choose(self, state)

    monkeypatch.setattr(Planner, "choose", choose_twice)
    station = {
        "buffer_limit": 3,
        "processing_time": uniform(1, 20),
        "setup_time": 2,
        "time_to_failure": exponential(60),
        "time_to_repair": exponential(15),
    }
    shop = shop_of(*[station] * 4, interval=exponential(12), families={"a": 1, "b": 1})
    simulate(shop, "rollout", jobs=100, warm_up=0)
    assert min(seen.values()) > 50


def test_orders_that_are_not_yet_released_change_no_choice():
    random = np.random.default_rng(5)
    times, release = random.integers(1, 100, (40, 5)), np.repeat([0, 600], 20)
    other = np.vstack([times[:20], random.integers(1, 100, (20, 5))])

    def starts_before_600(times):
        run = simulate(
            None, "rollout", orders=Orders(range(40), range(5), times, release=release), trace=True
        )
        return sorted(
            (op.start, op.station, op.job_id) for op in run.trace.operations() if op.start < 600
        )

    assert len(starts_before_600(times)) > 30
    assert starts_before_600(times) == starts_before_600(other)


def test_it_waits_less_than_lookahead_without_letting_fewer_jobs_in():
    shop = paper_shop(10, 30, 4)
    theirs, ours = (
        simulate(shop, rule, jobs=3000, warm_up=200) for rule in ("lookahead", "rollout")
    )
    assert ours.mean_wait < 0.93 * theirs.mean_wait
    assert ours.cycle_time < 1.01 * theirs.cycle_time


def test_an_order_list_never_ends_worse_than_its_first_playout_promised():
    for seed in range(5):
        times = np.random.default_rng(seed).integers(1, 100, (15, 6))
        orders, watching = Orders(range(15), range(6), times), WatchingTheLine("rollout")
        total = simulate(None, watching, orders=orders).departures.sum()
        promised = decide(watching.snapshots[0], "rollout").ranking[0].scores["total_time_in_line"]
        assert total <= promised < simulate(None, "lookahead", orders=orders).departures.sum()


def test_each_aim_wins_by_its_own_measure():
    aims = {"rollout": "mean_wait", "rollout_due": "mean_tardiness", "rollout_makespan": "makespan"}
    totals = np.zeros((len(aims), len(aims)))
    for seed in range(4):
        orders = taillard_like(np.random.default_rng(seed), jobs=10, machines=5)
        orders = replace(orders, due=np.linspace(250, 700, 10))
        runs = [simulate(None, rule, orders=orders) for rule in aims]
        totals += [[getattr(run, measure) for measure in aims.values()] for run in runs]
    assert totals.argmin(axis=0).tolist() == [0, 1, 2]


def test_it_never_sees_a_true_time():
    orders = taillard_like(np.random.default_rng(2), jobs=10, machines=5)

    def first_starts(seed):
        run = simulate(None, "rollout", orders=orders, estimate_error=0.6, seed=seed, trace=True)
        return {(op.job_id, op.station) for op in run.trace.operations() if op.start == 0}

    assert all(first_starts(seed) == first_starts(0) for seed in range(1, 5))


class Subclass(Rollout):
    def score_line(self, jobs, line):
        return [{"total_time_in_line": -job.processing_time} for job in jobs]


class Wrapper:
    score_line = Subclass.score_line

    def __getattr__(self, name):
        return getattr(Rollout(), name)


@pytest.mark.parametrize("rule", [Subclass(), Wrapper()], ids=["subclass", "wrapper"])
def test_a_rule_that_is_built_on_it_keeps_its_own_scores(rule):
    orders = Orders(range(3), ["Saw"], [[2], [9], [5]])

    assert simulate(None, "rollout", orders=orders).job_numbers.tolist() == [0, 2, 1]
    assert simulate(None, rule, orders=orders).job_numbers.tolist() == [1, 2, 0]
