"""Ties, rounding, and the one fixed order."""

from itertools import permutations

import pytest

from tests.dispatcher.snapshots import (
    BUILT_IN_RULES,
    decided,
    downstream,
    job,
    order,
    scores,
    snapshot,
)


def test_a_tie_on_the_first_score_is_broken_among_the_tied_jobs_only():
    decision = decided(snapshot(job("a", 9, 2), job("b", 9, 5), job("best_second", 11, 90)))
    assert scores(decision, "second_idle") == {"a": 6, "b": 3, "best_second": 0}
    assert (order(decision), decision.decided_by) == (["b", "a", "best_second"], "second_idle")


@pytest.mark.parametrize("rule", BUILT_IN_RULES)
def test_jobs_that_tie_on_every_score_keep_the_queues_order(rule):
    for ids in permutations(["b", 10, 9]):
        data = snapshot(*(job(name, 5) for name in ids), blocked_upstream=[job("a", 5)])
        decision = decided(data, rule)
        assert (order(decision), decision.decided_by) == ([*ids, "a"], "queue_order")


def test_a_time_of_zero_is_zero():
    data = snapshot(job("a", 1e-7, 1e-7), job("zero", 0, 0))
    for rule in ("lookahead", "spt", "srpt"):
        first = decided(data, rule).ranking[0]
        assert (first.job_id, set(first.scores.values())) == ("zero", {0})


@pytest.mark.parametrize("rule", BUILT_IN_RULES)
@pytest.mark.parametrize("times", [(0.1 + 0.2, 0.3), (0.3, 0.1 + 0.2)])
def test_times_that_differ_by_rounding_tie(rule, times):
    queue = (job(n, time, time, due_in=3 * time) for n, time in enumerate(times))
    decision = decided(snapshot(*queue, downstream=downstream(0.3)), rule)
    assert (decision.job_id, decision.decided_by) == (0, "queue_order")


def test_a_tie_by_rounding_passes_to_the_next_score():
    data = snapshot(job("a", 0.3, 9), job("b", 0.1 + 0.2, 8), downstream=downstream(0.1))
    decision = decided(data)
    assert (decision.job_id, decision.decided_by) == ("b", "next_processing_time")


def by_rows(**rows):
    return decided(snapshot(*(job(name, 1) for name in rows)), lambda job, _: rows[job.id])


def test_after_a_tie_by_rounding_the_second_score_counts_before_the_third():
    decision = by_rows(a=(0.3, 2.0, 1.0), b=(0.1 + 0.2, 1.0, 2.0))
    assert (order(decision), decision.decided_by) == (["b", "a"], "score_2")


def test_equal_whole_numbers_tie_beside_a_tie_by_rounding():
    decision = by_rows(a=(7, 0.3, 2.0), b=(7, 0.1 + 0.2, 1.0))
    assert (order(decision), decision.decided_by) == (["b", "a"], "score_3")


def test_a_tie_by_rounding_among_the_last_jobs_does_not_change_what_decided():
    decision = by_rows(best=(0.1, 9.0), a=(0.3, 2.0), b=(0.1 + 0.2, 1.0))
    assert (order(decision), decision.decided_by) == (["best", "b", "a"], "score_1")


def test_rounding_is_judged_by_the_times_that_cancelled():
    queue = job("a", 1e6 + 0.1 + 0.2, 1e7), job("b", 1e6 + 0.3 + 1e-9, 2e6)
    assert decided(snapshot(*queue, downstream=downstream(1e6))).job_id == "b"


def test_rounding_in_the_second_idle_is_judged_by_the_times_that_cancelled():
    queue = job("a", 6e5, 1.00001), job("b", 6e5, 1)
    decision = decided(snapshot(*queue, downstream=downstream(12e5 - 3)))
    assert (decision.job_id, decision.decided_by) == ("b", "next_processing_time")


def test_atc_scores_near_zero_tie_by_rounding():
    queue = job("a", 0.3 + 1e-13, due_in=0), job("b", 0.3, due_in=0)
    assert decided(snapshot(*queue), "atc").decided_by == "queue_order"


@pytest.mark.parametrize("unit", [1e-7, 1e-300, 1e12])
def test_small_real_differences_are_no_ties_in_any_unit(unit):
    data = snapshot(job("a", 1.000001 * unit), job("b", unit), downstream=downstream(0))
    assert decided(data, "spt").job_id == decided(data).job_id == "b"


@pytest.mark.parametrize("unit", [1e-12, 1, 1e12])
@pytest.mark.parametrize(
    ("rule", "field", "decided_by"),
    [
        ("lookahead", "next_processing_time", "next_processing_time"),
        ("lookahead_due", "due_in", "due_in"),
        (lambda job, _: job.due_in, "due_in", "score"),
    ],
)
def test_the_last_score_tells_a_real_difference_from_rounding(rule, field, decided_by, unit):
    def decision(more):
        # Neither job has slack or starves the next machine.
        plain = job("b", unit, unit, due_in=unit)
        other = plain | {"id": "a", field: unit * (1 + more)}
        return decided(snapshot(other, plain, downstream=downstream(9 * unit)), rule)

    assert (decision(1e-6).job_id, decision(1e-6).decided_by) == ("b", decided_by)
    assert (decision(1e-12).job_id, decision(1e-12).decided_by) == ("a", "queue_order")


@pytest.mark.parametrize("rule", ["lookahead", "spt", "srpt", "edd", "mdd", "cr", "atc"])
def test_one_huge_job_does_not_tie_the_rest(rule):
    small = [job(n, p, 1, due_in=p * p) for n, p in enumerate([0.003, 0.001, 0.002])]
    huge = job("huge", 1e15, 1e15, remaining_work=1e15, due_in=1e15)
    data = snapshot(huge, *small, downstream=downstream(0))
    assert order(decided(data, rule)) == [1, 2, 0, "huge"]


def test_a_chain_of_near_values_does_not_grow_into_one_tie():
    queue = [job(n, 1 + n * 0.6e-9) for n in reversed(range(6))]
    assert order(decided(snapshot(*queue), "spt")) == [1, 0, 3, 2, 5, 4]
