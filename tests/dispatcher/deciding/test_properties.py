"""What holds for the worked example, and for any other snapshot."""

from fractions import Fraction
from math import inf

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from dispatcher import Decision, Snapshot
from tests.dispatcher import literal
from tests.dispatcher.snapshots import BUILT_IN_RULES, FORMULA_RULES, decided, order
from tests.dispatcher.strategies import in_unit, paper_snapshots, snapshots, worked_example

NOT_FULL, FULL = worked_example("paper"), worked_example("paper-full-buffer")
UNITS = [1 / 60, 1 / 3600, 0.1, 1e-7, 60, 1e12 / 7]


@settings(max_examples=400)
@given(paper_snapshots, st.sampled_from([1, Fraction(1, 10), Fraction(1, 3)]))
@example(NOT_FULL, 1)
@example(FULL, 1)
def test_the_pick_is_that_of_the_papers_steps_over_all_pairs(data, grid):
    exact = in_unit(data, grid)
    assert decided(in_unit(exact, 1.0)).job_id == literal.lookahead_pick(exact)


@settings(max_examples=300)
@given(snapshots)
@example(NOT_FULL)
@example(FULL)
def test_every_rule_ranks_as_its_literal_version(data):
    for rule in FORMULA_RULES:
        assert order(decided(data, rule)) == literal.ranking(data, rule), rule


@given(snapshots)
def test_the_scores_are_those_of_the_literal_version(data):
    jobs = {job["id"]: job for job in literal.candidates(data)}
    for rule in ("lookahead", "spt", "srpt", "edd", "mdd", "cr", "lookahead_due"):
        for entry in decided(data, rule).ranking:
            exact = literal.SCORES[rule](jobs[entry.job_id], data)
            expected = [None if abs(value) == inf else float(value) for value in exact]
            assert list(entry.scores.values()) == pytest.approx(expected), rule


@given(snapshots, st.sampled_from(FORMULA_RULES))
def test_decided_by_names_the_first_thing_that_parts_the_best_two(data, rule):
    decision = decided(data, rule)
    keys = sorted(literal.key(job, data, rule) for job in literal.candidates(data))
    if len(keys) < 2:
        assert decision.decided_by == ("only_job" if keys else "no_job")
        return
    names = ["priority", "expedited", *decision.ranking[0].scores]
    parting = [name for name, one, other in zip(names, *keys[:2], strict=True) if one != other]
    assert decision.decided_by == [*parting, "queue_order"][0]


@settings(max_examples=300)
@given(snapshots, st.sampled_from(UNITS))
@example(NOT_FULL, 1 / 60)
@example(FULL, 1 / 60)
def test_a_change_of_unit_changes_no_ranking(data, factor):
    for rule in BUILT_IN_RULES:
        before, after = decided(data, rule), decided(in_unit(data, factor), rule)
        assert (order(after), after.decided_by) == (order(before), before.decided_by), rule


@given(snapshots, st.randoms(use_true_random=True))
def test_reordering_the_queue_reorders_only_jobs_that_tie(data, random):
    shuffled = data | {"queue": random.sample(data["queue"], len(data["queue"]))}
    for rule in set(FORMULA_RULES) - {"fifo"}:
        keys = {job["id"]: literal.key(job, data, rule) for job in literal.candidates(data)}
        before, after = (order(decided(version, rule)) for version in (data, shuffled))
        assert [keys[job_id] for job_id in after] == [keys[job_id] for job_id in before], rule


@given(snapshots.filter(lambda data: data["downstream"]), st.sampled_from([2, 100, None]))
@example(NOT_FULL, 2)
def test_a_larger_buffer_limit_changes_nothing_while_the_buffer_is_not_full(data, spare):
    def with_spare_places(count):
        limit = None if count is None else data["downstream"]["queue_length"] + count
        return data | {"downstream": data["downstream"] | {"buffer_limit": limit}}

    assert decided(with_spare_places(spare)) == decided(with_spare_places(1))


@given(snapshots, st.sampled_from(BUILT_IN_RULES))
def test_scores_do_not_depend_on_urgency(data, rule):
    calm = data | {"queue": [job | {"priority": 0} for job in data["queue"]]}
    urgent, plain = decided(data, rule), decided(calm | {"expedite_after": None}, rule)
    assert {e.job_id: e.scores for e in urgent.ranking} == {
        e.job_id: e.scores for e in plain.ranking
    }


@given(snapshots, st.sampled_from(UNITS), st.sampled_from(BUILT_IN_RULES))
def test_snapshots_and_decisions_come_back_from_json_as_they_were(data, factor, rule):
    data = in_unit(data, factor)
    snapshot, decision = Snapshot.model_validate(data), decided(data, rule)
    for options in ({}, {"exclude_defaults": True}, {"exclude_unset": True}):
        assert Snapshot.model_validate_json(snapshot.model_dump_json(**options)) == snapshot
    assert Decision.model_validate_json(decision.model_dump_json()) == decision


EXTREMES = st.sampled_from([0, 5e-324, 1e-300, 1e-7, 0.1 + 0.2, 0.3, 1, 1e15])


@given(st.lists(st.tuples(*[EXTREMES] * 5), min_size=1, max_size=4), EXTREMES, st.booleans())
def test_times_at_the_ends_of_the_range_still_get_a_decision(times, workload, full):
    fields = ("processing_time", "next_processing_time", "remaining_work", "setup_time", "due_in")
    queue = [dict(zip(fields, row, strict=True), id=n) for n, row in enumerate(times)]
    queue[0]["due_in"] *= -1
    ahead = {"workload": workload, "time_left": workload, "queue_length": 1}
    data = {"queue": queue, "downstream": ahead | {"buffer_limit": 1 if full else 2}}
    for rule in BUILT_IN_RULES:
        decision = decided(data, rule)
        assert sorted(order(decision)) == list(range(len(queue)))
        assert Decision.model_validate_json(decision.model_dump_json()) == decision
        assert not {"nan", "inf", "-inf", "None"} & set(decision.reason.replace(",", "").split())
