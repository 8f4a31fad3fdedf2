from math import exp

import pytest

from dispatcher import InputError, Snapshot, decide
from tests.dispatcher import literal
from tests.dispatcher.snapshots import BUILT_IN_RULES, decided, job, order, scores, snapshot

FOUR = snapshot(
    job("a", 8, remaining_work=40, due_in=20),
    job("b", 2, remaining_work=30, due_in=90),
    job("c", 6, remaining_work=10, due_in=25),
    job("d", 4, remaining_work=35, due_in=18),
)


@pytest.mark.parametrize(
    ("rule", "score", "values", "ranking"),
    [
        ("spt", "processing_time", [8, 2, 6, 4], "bdca"),
        ("srpt", "remaining_work", [40, 30, 10, 35], "cbda"),
        ("edd", "due_in", [20, 90, 25, 18], "dacb"),
        ("mdd", "modified_due_in", [40, 90, 25, 35], "cdab"),
        ("cr", "critical_ratio", [0.5, 3, 2.5, 18 / 35], "adcb"),
    ],
)
def test_four_jobs_worked_out_in_full(rule, score, values, ranking):
    decision = decided(FOUR, rule)
    assert scores(decision, score) == dict(zip("abcd", values, strict=True))
    assert (order(decision), decision.decided_by) == (list(ranking), score)


def test_fifo_keeps_the_queues_order_with_blocked_jobs_last():
    decision = decided(FOUR | {"blocked_upstream": [job("e", 1)]}, "fifo")
    assert (order(decision), decision.decided_by) == (list("abcde"), "queue_order")


@pytest.mark.parametrize(
    ("rule", "k", "ranking"),
    [("atc", 2, "dacb"), ("atc(k=0.5)", 0.5, "dacb"), ("atc(k=100)", 100, "bdca")],
)
def test_the_atc_score_gives_back_the_index(rule, k, ranking):
    decision, mean_p = decided(FOUR, rule), 5
    indexes = {name: exp(-value) / mean_p for name, value in scores(decision, "leeway").items()}
    expected = {entry["id"]: literal.atc_index(entry, FOUR, k) for entry in FOUR["queue"]}
    assert indexes == pytest.approx(expected)
    assert (order(decision), decision.rule) == (list(ranking), rule)


def test_atc_still_ranks_when_every_index_would_round_to_zero():
    data = snapshot(job("a", 2, due_in=90_000), job("b", 2, due_in=80_000))
    assert order(decided(data, "atc")) == ["b", "a"]


@pytest.mark.parametrize("rule", ["cr", "atc"])
def test_a_job_that_would_divide_by_zero_goes_first(rule):
    decision = decided(snapshot(job("late", 1, due_in=-99), job("x", 0, 0), job("y", 0, 0)), rule)
    assert (order(decision), decision.decided_by) == (["x", "y", "late"], "queue_order")
    assert list(decision.ranking[0].scores.values()) == [None]


@pytest.mark.parametrize("rule", ["lookahead", "spt", "srpt", "mdd", "atc"])
def test_a_setup_counts_as_time_on_the_machine(rule):
    data = snapshot(job("a", 11, due_in=0, setup_time=5), job("b", 13, due_in=0))
    assert decided(data, rule).job_id == "b"


def test_a_setup_counts_as_work_left_in_the_critical_ratio():
    decision = decided(snapshot(job("a", 4, 1, due_in=20, setup_time=5)), "cr")
    assert scores(decision, "critical_ratio") == {"a": 2}


@pytest.mark.parametrize(
    ("setup", "work", "ratio"), [(0, 0.5, 4), (0.5, 0, 4), (0.5, 0.5, 2)], ids=str
)
def test_a_job_with_little_work_or_only_a_setup_still_has_a_critical_ratio(setup, work, ratio):
    queue = job("a", work, 0, setup_time=setup, due_in=2), job("b", 4, 1, due_in=50)
    decision = decided(snapshot(*queue), "cr")
    assert decision.reason.endswith(f"is the lowest: {ratio}, against 10 for job b.")


def test_a_job_that_is_due_now_is_due_in_0():
    decision = decided(snapshot(job("a", 1, due_in=0), job("b", 1, due_in=-2)), "edd")
    assert decision.reason == "Start job b: it is due first: 2 overdue, against in 0 for job a."


NEEDS = [
    ("lookahead", "next_processing_time"),
    ("srpt", "remaining_work"),
    ("edd", "due_in"),
    *((rule, field) for rule in ("mdd", "cr", "atc") for field in ("due_in", "remaining_work")),
    *(("lookahead_due", field) for field in ("next_processing_time", "due_in", "remaining_work")),
]


@pytest.mark.parametrize("p", [0, 5])
@pytest.mark.parametrize(("rule", "field"), NEEDS)
def test_a_rule_that_misses_a_field_names_the_job_and_the_field(rule, field, p):
    data = snapshot(job("a", 1), blocked_upstream=[job("b", p, 0) | {field: None}])
    with pytest.raises(InputError) as caught:
        decided(data, rule)
    assert str(caught.value) == (
        f'blocked_upstream[0].{field}: job "b": {field} is required by rule "{rule}"'
    )


@pytest.mark.parametrize("field", ["due_in", "remaining_work"])
def test_the_last_machine_needs_every_field_but_the_next_time(field):
    data = snapshot(job("a", 1, next_processing_time=None) | {field: None}, downstream=None)
    with pytest.raises(InputError) as caught:
        decided(data, "lookahead_due")
    assert [fault.path for fault in caught.value.faults] == [f"queue[0].{field}"]


@pytest.mark.parametrize("rule", BUILT_IN_RULES)
def test_jobs_that_are_not_ranked_need_only_an_id_and_a_time(rule):
    held = {"id": "h", "processing_time": 1, "on_hold": True}
    coming = {"id": "u", "processing_time": 1, "arrives_in": 0}
    data = snapshot(held, job("a", 1), in_process_upstream=[coming])
    assert decided(data, rule).job_id == "a"


def test_a_field_missing_from_every_job_gives_a_short_list_of_faults():
    queue = [{"id": n, "processing_time": 1} for n in range(10_000)]
    with pytest.raises(InputError) as caught:
        decide(Snapshot.model_validate(snapshot(*queue)), "edd")
    assert len(caught.value.faults) == 100
