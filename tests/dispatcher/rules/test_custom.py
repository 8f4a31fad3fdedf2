"""A user's own rule, passed to ``decide``."""

import json
import sys
from decimal import Decimal
from fractions import Fraction
from functools import partial
from math import inf, nan

import pytest

from dispatcher import InputError, LineSnapshot, RuleError, decide
from tests.dispatcher.snapshots import decided, example, job, order, snapshot

PAPER = example("paper")
LINE = LineSnapshot.model_validate(example("line"))


def longest(job, snapshot, weight=1):
    return -weight * job.processing_time


class Hottest:
    name = "hottest"
    needs = ("due_in",)

    def __call__(self, job, snapshot):
        return {"cold": -job.attributes["degrees"], "due_in": job.due_in}

    def explain(self, first, second):
        return f"it is at {-first.scores['cold']:g} degrees, and job {second.job_id} is cooler."


class OverTheLine:
    def __init__(self, answer):
        self.answer = answer

    def score_line(self, jobs, line):
        return self.answer(jobs, line)


@pytest.mark.parametrize("rule", [longest, partial(longest, weight=1)])
def test_a_function(rule):
    decision = decided(PAPER, rule)
    assert (decision.rule, order(decision)) == ("longest", ["4", "1", "3", "2"])
    assert decision.reason == "Start job 4: its score under longest is -12, against -9 for job 1."


def test_an_object_with_a_name_named_scores_and_its_own_reason():
    queue = job("a", 1, attributes={"degrees": 20}), job("b", 1, attributes={"degrees": 80})
    decision = decided(snapshot(*queue), Hottest())
    assert (decision.rule, decision.decided_by) == ("hottest", "cold")
    assert decision.ranking[0].scores == {"cold": -80, "due_in": 50}
    assert decision.reason == "Start job b: it is at 80 degrees, and job a is cooler."


def test_what_a_rule_needs_is_checked_before_it_runs():
    with pytest.raises(InputError, match='job "1": due_in is required by rule "hottest"'):
        decided(PAPER, Hottest())


def test_a_partial_needs_what_its_function_needs():
    def latest(job, snapshot, weight):
        return -weight * job.due_in

    latest.needs = ["due_in"]
    with pytest.raises(InputError, match='job "1": due_in is required by rule "latest"'):
        decided(PAPER, partial(latest, weight=2))


def test_needs_may_come_from_a_file_and_the_last_machine_is_spared_the_next_time():
    rule = partial(longest)
    rule.needs = json.loads('["next_processing_time"]')
    queue = [{"id": "a", "processing_time": 1}]
    assert decided(snapshot(*queue, downstream=None), rule).job_id == "a"
    with pytest.raises(InputError, match="next_processing_time is required"):
        decided(snapshot(*queue), rule)


def test_several_scores_are_compared_in_order():
    decision = decided(PAPER, lambda job, _: (job.processing_time > 8, -job.next_processing_time))
    assert (order(decision), decision.decided_by) == (["2", "3", "4", "1"], "score_2")


def by_scores(*values):
    return decided(snapshot(*(job(n, 1) for n in range(len(values)))), lambda j, _: values[j.id])


@pytest.mark.parametrize("count", [1, 2, 3, 4])
def test_scores_without_names_are_numbered_however_many_there_are(count):
    named = [("score_1", 5), ("score_2", 6), ("score_3", 7), ("score_4", 8)]
    [entry] = by_scores([5, 6, 7, 8][:count]).ranking
    assert list(entry.scores.items()) == named[:count]


def test_any_kind_of_number_will_do_and_an_infinite_one_shows_as_null():
    decision = by_scores(inf, Decimal("0.5"), Fraction(1, 3), True, -inf)
    assert order(decision) == [4, 2, 1, 3, 0]
    assert decision.ranking[0].scores == {"score": None}
    assert decision.reason.endswith("is better than that of job 2.")


def test_floats_tie_by_rounding_but_integers_never_do():
    assert by_scores(0.1 + 0.2, 0.3).decided_by == "queue_order"
    decision = by_scores(1_800_000_000_001, 1_800_000_000_000)
    assert decision.job_id == 1
    assert decision.reason.endswith("1800000000000, against 1800000000001 for job 0.")


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("large", [1_800_000_000 * 10**9, 10**308], ids=["nanoseconds", "largest"])
def test_integers_too_long_for_a_float_do_not_tie_either(large):
    decision = by_scores((large + 2, 0, 0), (large + 1, 0, 0), (large + 3, 0, 0))
    assert order(decision) == [1, 0, 2]
    assert decision.reason.endswith(f"{large + 1}, against {large + 2} for job 0.")
    [first, *_] = json.loads(decision.model_dump_json())["ranking"]
    assert float(first["scores"]["score_1"]) == float(large)


def test_a_score_is_a_float_until_that_would_lose_a_digit():
    decision = by_scores(2**53 + 1, 2**53, 2**53 - 1, True)
    assert [repr(entry.scores["score"]) for entry in decision.ranking] == [
        "1.0",
        "9007199254740991.0",
        "9007199254740992",
        "9007199254740993",
    ]


def test_a_rule_sees_overruns_as_zero_and_is_not_asked_about_held_jobs():
    seen = []
    data = snapshot(job("a", 1), job("held", 1, on_hold=True))
    data["downstream"]["time_left"] = -4
    decided(data, lambda job, view: seen.append((job.id, view.downstream.time_left)) or 0)
    assert seen == [("a", 0)]


@pytest.mark.parametrize(
    "score", [None, nan, "1", (), {}, (1, None), {"a": nan}, 1j, 10**400, Decimal("sNaN")], ids=type
)
def test_an_unusable_score_names_the_rule_and_the_job(score):
    with pytest.raises(RuleError, match=r'^rule "<lambda>" returned .* number for job "1"$'):
        by_scores(0, score)


@pytest.mark.parametrize("given", [({"a": 1}, {"b": 1}), ((1, 2), (1,))])
def test_scores_of_different_shapes_are_refused(given):
    with pytest.raises(RuleError, match=r'gave the scores .* for job "1"'):
        by_scores(*given)


@pytest.mark.parametrize(
    ("fail", "cause"), [(lambda: 1 / 0, ZeroDivisionError), (sys.exit, SystemExit)]
)
def test_a_rule_that_raises_names_the_rule_and_the_job(fail, cause):
    def fragile(job, snapshot):
        return fail() if job.id == "3" else 0

    with pytest.raises(RuleError, match=f'^rule "fragile" raised {cause.__name__}.*job "3"$') as e:
        decided(PAPER, fragile)
    assert isinstance(e.value.__cause__, cause)


def test_a_line_rule_may_refuse_the_input_but_a_rule_for_one_job_has_failed():
    def refuse(*_):
        raise InputError("the oven is missing")

    with pytest.raises(InputError, match=r"^the oven is missing$"):
        decide(LINE, OverTheLine(refuse))
    with pytest.raises(RuleError, match=r'raised InputError \(the oven is missing\) for job "1"$'):
        decided(PAPER, refuse)


def test_a_reason_that_is_no_text_is_refused():
    rule = partial(longest)
    rule.explain = lambda first, second: None
    with pytest.raises(RuleError, match='rule "longest" gave no text from explain'):
        decided(PAPER, rule)


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        (Hottest, "is a class. Give an instance"),
        (None, "is not a function"),
        (type("Typo", (Hottest,), {"needs": "due"})(), 'needs "due", which is no field'),
        (type("Typos", (Hottest,), {"needs": ["due", "wait"]})(), 'needs "due", which'),
        (type("Method", (Hottest,), {"needs": lambda self: ()})(), "which is no field"),
    ],
)
def test_what_is_no_rule(rule, message):
    with pytest.raises(RuleError, match=message):
        decided(PAPER, rule)


def test_a_line_rule_gets_the_eligible_jobs_and_the_line():
    rule = OverTheLine(lambda jobs, line: [j.processing_time * len(line.stations) for j in jobs])
    decision = decide(LINE, rule)
    assert (decision.job_id, decision.source) == ("A-108", "blocked_upstream")
    assert decision.ranking[0].scores == {"score": 6 * 4}
    with pytest.raises(InputError, match="needs a snapshot of the whole shop"):
        decided(PAPER, rule)


def test_a_line_rule_ranks_a_long_queue():
    queue = [{"id": n, "processing_times": [1]} for n in range(1000)]
    line = LineSnapshot(
        station="Saw", stations=[{"name": "Saw", "buffer_limit": None, "queue": queue}]
    )
    newest_first = OverTheLine(lambda jobs, line: [-job.id for job in jobs])
    assert order(decide(line, newest_first)) == list(reversed(range(1000)))


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        (lambda jobs, line: [1], "gave 1 score for 3 jobs"),
        (lambda jobs, line: [1, 2, 3, 4], "gave 4 scores for 3 jobs"),
        (lambda jobs, line: None, "returned None in place of a list of scores"),
        (lambda jobs, line: {1: 0, 2: 0, 3: 0}, "in place of a list of scores"),
        (lambda jobs, line: [1, nan, 2], 'for job "A-107"'),
        (lambda jobs, line: (1 / 0 for _ in jobs), "raised ZeroDivisionError"),
    ],
)
def test_a_line_rule_that_fails(answer, message):
    with pytest.raises(RuleError, match=f'^rule "OverTheLine" .*{message}'):
        decide(LINE, OverTheLine(answer))


@pytest.mark.parametrize(
    "rule",
    [lambda job, _: -job.next_processing_time, lambda _, snapshot: snapshot.downstream.workload],
)
def test_a_rule_that_trips_on_the_last_machine_is_told_why(rule):
    with pytest.raises(RuleError, match=r'for job "A"\. This is the last machine') as caught:
        decided(snapshot({"id": "A", "processing_time": 1}, downstream=None), rule)
    assert isinstance(caught.value.__cause__, TypeError | AttributeError)


def test_the_last_machine_is_not_blamed_for_other_faults():
    with pytest.raises(RuleError, match=r'for job "A"$'):
        decided(snapshot(job("A", 1), downstream=None), lambda job, _: 1 / 0)
    with pytest.raises(RuleError, match=r'for job "A"$'):
        decided(snapshot(job("A", 1)), lambda job, _: -job.waited)
