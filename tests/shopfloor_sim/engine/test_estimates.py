"""True times that stray from the planned ones, and that no rule may see."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from shopfloor_sim import simulate
from shopfloor_sim._input.sampling import Errors
from tests.shopfloor_sim.estimates import assert_mean
from tests.shopfloor_sim.lines import (
    RULES,
    Watching,
    WatchingTheLine,
    any_cases,
    exponential,
    orders_of,
    schedule,
    shift_cases,
    shop_of,
)

rules = st.sampled_from(RULES)


@pytest.mark.parametrize("error", [0.3, 1])
@pytest.mark.parametrize("route", [{}, {"operations": 1}])
def test_equal_planned_times_give_the_wait_of_pollaczek_and_khinchine(error, route):
    shop = shop_of({"processing_time": 7}, interval=exponential(10), **route)
    # Jobs that look alike are taken in turn. A rule that saw their true times would do better.
    run = simulate(shop, "spt", jobs=1_000_000, estimate_error=error)

    assert_mean(run.waits, 0.7 / 0.3 * 7 * (1 + error**2) / 2, resolves=0.05)


def test_a_station_has_its_own_error_and_the_trace_has_both_times():
    shop = shop_of({}, {"estimate_error": 0}, {"estimate_error": 0.8}, keys={"estimate_error": 0.3})
    run = simulate(shop, "fifo", orders=orders_of(np.full((20_000, 3), 5)), trace=True)

    operations = list(run.trace.operations())
    assert {op.planned_time for op in operations} == {5}
    assert [op.end - op.start for op in operations] == pytest.approx(
        [op.true_time for op in operations]
    )
    for station, error in ("M1", 0.3), ("M2", 0), ("M3", 0.8):
        factors = np.array([op.true_time / 5 for op in operations if op.station == station])
        assert (factors.mean(), factors.std()) == pytest.approx((1, error), rel=0.04)
        assert np.median(factors) == pytest.approx((1 + error**2) ** -0.5, rel=0.02)
    work = np.bincount([int(op.job_id) for op in operations], [op.true_time for op in operations])
    assert run.waits == pytest.approx(run.departures - work[run.job_numbers])


def true_times(run):
    """By job, step and station."""
    steps, found = Counter(), {}
    for op in run.trace.operations():
        steps[op.job_id] += 1
        if op.end is not None:
            found[op.job_id, steps[op.job_id], op.station] = op.true_time
    return found


@given(any_cases(), rules, rules)
def test_every_rule_meets_the_same_true_times(case, one, other):
    case = replace(case, keys={"estimate_error": 0.5})
    first, second = (true_times(case.run(rule)) for rule in (one, other))

    shared = first.keys() & second.keys()
    assume(shared)
    assert {key: first[key] for key in shared} == {key: second[key] for key in shared}


@given(any_cases(), rules)
def test_an_error_of_0_changes_nothing(case, rule):
    assert schedule(replace(case, keys={"estimate_error": 0}).run(rule)) == schedule(case.run(rule))


@pytest.mark.parametrize("rule", [*RULES, "rollout", "a user's", "a user's for the whole shop"])
@settings(max_examples=12)
@given(shift_cases(errors=[0.6], breakdowns=True), st.floats(0.2, 0.8))
def test_true_times_that_lie_ahead_change_no_decision(rule, case, share):
    """Every operation that is not done by some moment is made to take longer."""

    def run():
        kind = {"a user's": Watching, "a user's for the whole shop": WatchingTheLine}.get(rule)
        watcher = kind and kind("lookahead_due")
        return case.run(watcher or rule), watcher.snapshots if watcher else []

    first, seen = run()
    moment = first.start + share * (first.end - first.start)
    passed = [
        op.true_time for op in first.trace.operations() if op.end is not None and op.end <= moment
    ]
    draw = Errors.true_times

    def otherwise(*arguments):
        times = draw(*arguments)
        return np.where(np.isin(times, passed), times, 3 * times)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Errors, "true_times", otherwise)
        second, seen_too = run()

    def starts(run):
        operations = (op for op in run.trace.operations() if op.start <= moment)
        return sorted((op.start, op.station, op.machine, op.job_id) for op in operations)

    assert starts(second) == starts(first)
    if seen and case.orders:
        dues = dict(zip("abcdefghijklmn", case.orders["due"], strict=False))

        def until_then(snapshots):
            jobs = (next(each._located_jobs())[1] for each in snapshots)
            return [
                s
                for s, job in zip(snapshots, jobs, strict=True)
                if dues[job.id] - job.due_in < moment
            ]

        assert until_then(seen_too) == until_then(seen)


def test_a_rule_sees_the_planned_time_less_what_has_passed_and_never_less_than_0():
    watcher = WatchingTheLine("fifo")
    shop = shop_of({}, {"estimate_error": 1})
    run = simulate(shop, watcher, orders=orders_of([[1, 5]] * 300), trace=True)

    starts = {op.job_id: op.start for op in run.trace.operations() if op.station == "M2"}
    at_first = [line for line in watcher.snapshots if line.station == "M1"]
    running = [
        (now, job) for now, line in enumerate(at_first) for job in line.stations[1].in_process
    ]
    for now, job in running:
        assert job.running_for == pytest.approx(now - starts[job.id])
        assert job.time_left == pytest.approx(max(5 - job.running_for, 0))
    assert sum(job.running_for > 5 for _, job in running) > 20
