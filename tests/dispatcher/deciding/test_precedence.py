"""Holds, then priority, then expedited jobs, under every rule."""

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


def shortest(job, snapshot):
    return job.processing_time


@pytest.fixture(params=[*BUILT_IN_RULES, shortest])
def rule(request):
    return request.param


def best(job_id, **fields):
    """What every rule likes more than ``worst``, if it also stands earlier in the queue."""
    return job(job_id, 1, **{"due_in": 0, "remaining_work": 90, **fields})


def worst(job_id, **fields):
    return job(job_id, 90, **{"due_in": 900, "remaining_work": 90, **fields})


def test_an_empty_queue_is_a_decision_with_no_job(rule):
    decision = decided(snapshot(in_process_upstream=[job("u", 1, arrives_in=0)]), rule)
    assert (decision.job_id, decision.source, decision.decided_by) == (None, None, "no_job")
    assert decision.ranking == decision.excluded == decision.warnings == []


def test_every_job_on_hold_is_a_decision_with_no_job(rule):
    data = snapshot(best(1, on_hold=True), blocked_upstream=[best("b", on_hold=True)])
    decision = decided(data, rule)
    assert (decision.job_id, decision.source, decision.decided_by) == (None, None, "no_job")
    assert [notice.model_dump() for notice in decision.excluded] == [
        {"code": "on_hold", "message": "Job 1 is on hold.", "job_id": 1},
        {"code": "on_hold", "message": "Job b is on hold.", "job_id": "b"},
    ]


def test_a_hold_beats_priority_and_expediting(rule):
    data = snapshot(best("a", on_hold=True, priority=9, waited=99), worst("b"), expedite_after=1)
    decision = decided(data, rule)
    assert (order(decision), decision.decided_by) == (["b"], "only_job")


def test_priority_beats_expediting_and_the_rule(rule):
    queue = best("low", priority=-1, waited=99), best("plain", waited=50), worst("high", priority=1)
    decision = decided(snapshot(*queue, expedite_after=10), rule)
    assert (order(decision), decision.decided_by) == (["high", "plain", "low"], "priority")


def test_large_priorities_do_not_tie_as_times_would(rule):
    data = snapshot(best("a", priority=10**15 - 1), worst("b", priority=10**15))
    assert decided(data, rule).job_id == "b"


def test_expedited_jobs_go_ahead_with_the_longest_wait_first(rule):
    queue = best("a", waited=9.99), worst("b", waited=10), worst("c", waited=11), worst("d")
    decision = decided(snapshot(*queue, expedite_after=10), rule)
    assert (order(decision), decision.decided_by) == (list("cbad"), "expedited")


def test_waiting_counts_for_nothing_without_expedite_after(rule):
    assert decided(snapshot(best("a"), worst("b", waited=1e15)), rule).job_id == "a"


def test_a_job_without_waited_is_never_expedited(rule):
    assert decided(snapshot(best("a"), worst("b", waited=0), expedite_after=0), rule).job_id == "b"


def test_a_rule_sees_a_wait_below_zero_as_zero_even_when_no_job_is_urgent():
    data = snapshot(job("a", 1, waited=0), job("b", 1, waited=-0.5))
    decision = decided(data, lambda job, _: job.waited)
    assert scores(decision, "score") == {"a": 0, "b": 0}
    assert [(note.code, note.job_id) for note in decision.warnings] == [("negative_time", "b")]


def test_a_job_that_has_not_quite_waited_long_enough_is_left_to_the_rule():
    data = snapshot(worst("a", waited=10.499), best("b", waited=0), expedite_after=10.5)
    assert decided(data).job_id == "b"


def test_a_wait_short_of_the_limit_by_rounding_is_expedited():
    data = snapshot(best("a"), worst("b", waited=0.3), expedite_after=0.1 + 0.2)
    assert decided(data).job_id == "b"


def test_the_rule_parts_expedited_jobs_whose_waits_tie():
    data = snapshot(worst("a", waited=0.1 + 0.2), best("b", waited=0.3), expedite_after=0.1)
    decision = decided(data)
    assert (decision.job_id, decision.decided_by) == ("b", "idle")


@pytest.mark.parametrize("unit", [1e-12, 1, 1e12])
def test_a_slightly_longer_wait_goes_first_in_any_unit(unit):
    queue = best("a", waited=unit), worst("b", waited=1.000001 * unit)
    decision = decided(snapshot(*queue, expedite_after=unit))
    assert (decision.job_id, decision.decided_by) == ("b", "expedited")


@pytest.mark.parametrize("urgent", [{"priority": 1}, {"waited": 70}])
def test_among_urgent_jobs_the_rules_scores_tie_by_the_times_that_cancelled(urgent):
    # They starve the next machine for 2 and 2.00001. Beside its work of a million, that is a tie.
    queue = job("a", 1e6 + 2, 9e6, **urgent), job("b", 1e6 + 2.00001, 8e6, **urgent)
    decision = decided(snapshot(*queue, downstream=downstream(1e6), expedite_after=60))
    assert scores(decision, "idle") == pytest.approx({"a": 2, "b": 2.00001})
    assert (decision.job_id, decision.decided_by) == ("b", "next_processing_time")


def test_among_urgent_jobs_whole_number_scores_still_never_tie():
    queue = job(10**12 + 1, 1, priority=1), job(10**12, 1, priority=1)
    decision = decided(snapshot(*queue), lambda job, _: job.id)
    assert (decision.job_id, decision.decided_by) == (10**12, "score")


@pytest.mark.parametrize("place", ["queue", "blocked_upstream", "in_process_upstream"])
@pytest.mark.parametrize(
    ("fields", "second_idle"), [({"on_hold": True}, 28), ({"priority": -5}, 1)]
)
def test_any_job_but_one_on_hold_can_be_the_second_job(place, fields, second_idle):
    data = snapshot(job("a", 9), job("b", 30))
    short = job("short", 3, **fields, **({"arrives_in": 0} if "process" in place else {}))
    data[place] = [*data.get(place, []), short]
    assert scores(decided(data), "second_idle")["a"] == second_idle


@pytest.mark.parametrize(
    ("jobs", "limit", "codes"),
    [
        ([job("a", 1), job("b", 2)], 5, ["waited_missing"]),
        ([job("a", 1), job("b", 2), job("c", 2, waited=9, on_hold=True)], 5, ["waited_missing"]),
        ([job("a", 1), job("b", 2, waited=0)], 5, []),
        ([job("a", 1), job("b", 2, on_hold=True)], 5, []),
        ([job("a", 1), job("b", 2, priority=1)], None, []),
    ],
)
def test_expediting_with_nothing_to_act_on_gets_a_warning(jobs, limit, codes):
    decision = decided(snapshot(*jobs, expedite_after=limit), "fifo")
    assert [warning.code for warning in decision.warnings] == codes
