"""``fallback``: a second rule decides when the first cannot."""

import pytest

from dispatcher import InputError, LineSnapshot, RuleError, Snapshot, UnknownRuleError, decide
from tests.dispatcher.snapshots import example, job, order, snapshot

PAPER = Snapshot.model_validate(example("paper"))


def broken(job, snapshot):
    raise KeyError("colour")


def no_number(job, snapshot):
    return None


class WholeLine:
    def score_line(self, jobs, line):
        return [0] * len(jobs)


def test_a_rule_that_can_decide_does():
    assert decide(PAPER, "lookahead", fallback="fifo") == decide(PAPER, "lookahead")


@pytest.mark.parametrize(
    ("rule", "cause"),
    [
        ("edd", 'queue[0].due_in: job "1": due_in is required by rule "edd" (and 3 more).'),
        (broken, "raised KeyError ('colour')"),
        (no_number, "returned None in place of a number"),
        (WholeLine(), "needs a snapshot of the whole shop"),
        (WholeLine, "is a class"),
    ],
)
def test_the_fallback_decides_as_it_would_alone_and_the_warning_says_why(rule, cause):
    decision = decide(PAPER, rule, fallback="spt")
    [warning] = decision.warnings
    assert (warning.code, warning.job_id) == ("fallback_used", None)
    assert warning.message.startswith('The fallback "spt" decided.')
    assert cause in warning.message
    assert decision.model_copy(update={"warnings": []}) == decide(PAPER, "spt")


@pytest.mark.parametrize(("count", "words"), [(99, "(and 98 more)"), (200, "at least 99 more")])
def test_the_cause_does_not_understate_how_many_jobs_lack_a_field(count, words):
    undated = Snapshot.model_validate(snapshot(*(job(n, 1, due_in=None) for n in range(count))))
    assert words in decide(undated, "edd", fallback="fifo").warnings[0].message


def test_the_fallback_may_be_your_own_rule():
    assert decide(PAPER, "edd", fallback=lambda job, _: -job.processing_time).job_id == "4"


def test_the_snapshots_own_warnings_come_once():
    skewed = Snapshot.model_validate(snapshot(job("a", 1, waited=-1)))
    codes = [warning.code for warning in decide(skewed, broken, fallback="fifo").warnings]
    assert codes == ["fallback_used", "negative_time"]


@pytest.mark.parametrize(("rule", "fallback"), [("sptt", "fifo"), ("fifo", "sptt")])
def test_an_unknown_name_is_a_typo_even_if_the_other_rule_could_decide(rule, fallback):
    with pytest.raises(UnknownRuleError, match='Did you mean "spt"'):
        decide(PAPER, rule, fallback=fallback)


def test_a_fallback_that_cannot_be_loaded_matters_only_when_it_is_needed():
    assert decide(PAPER, "spt", fallback=WholeLine).rule == "spt"
    with pytest.raises(RuleError, match=r"due_in is required.*is a class"):
        decide(PAPER, "edd", fallback=WholeLine)


def test_if_both_lack_a_field_the_error_has_the_faults_of_both():
    with pytest.raises(InputError) as caught:
        decide(PAPER, "edd", fallback="srpt")
    first, *others = caught.value.faults
    assert 'rule "edd"' in first.message and 'rule "srpt"' in first.message
    assert {fault.location[-1] for fault in others} == {"due_in", "remaining_work"}


@pytest.mark.parametrize(("rule", "fallback"), [(broken, "edd"), ("edd", broken)])
def test_if_both_fail_the_error_tells_both_and_keeps_the_rules_exception(rule, fallback):
    with pytest.raises(RuleError) as caught:
        decide(PAPER, rule, fallback=fallback)
    assert "KeyError" in str(caught.value) and "due_in is required" in str(caught.value)
    assert isinstance(caught.value.__cause__, KeyError)


def test_a_fault_that_stops_every_rule_is_told_once():
    line = LineSnapshot.model_validate(example("line") | {"station": None})
    with pytest.raises(InputError) as caught:
        decide(line, "spt", fallback="fifo")
    assert [fault.path for fault in caught.value.faults] == ["station"]


def test_an_interrupt_is_no_failure_of_the_rule():
    def interrupted(job, snapshot):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        decide(PAPER, interrupted, fallback="fifo")


UNDATED = job("undated", 1, due_in=None)


@pytest.mark.parametrize(
    ("queue", "rule", "ranked", "excluded"),
    [
        ([UNDATED, job("a", 1)], "edd", ["a"], ["undated"]),
        ([UNDATED, job("bad", -1)], "fifo", ["undated"], ["bad"]),
        ([UNDATED, job("held", 1, on_hold=True)], "fifo", ["undated"], ["held"]),
        ([job("bad", -1)], "edd", [], ["bad"]),
        ([], "edd", [], []),
    ],
)
def test_with_both_options_it_falls_back_only_if_no_job_is_left(queue, rule, ranked, excluded):
    decision = decide(snapshot(*queue), "edd", fallback="fifo", faulty_jobs="exclude")
    assert (decision.rule, order(decision)) == (rule, ranked)
    assert [notice.job_id for notice in decision.excluded] == excluded
    assert bool(decision.warnings) == (rule == "fifo")


def test_the_fallback_excludes_the_jobs_that_lack_its_own_field():
    data = snapshot(UNDATED, job("bare", 1, due_in=None, remaining_work=None))
    decision = decide(data, "edd", fallback="srpt", faulty_jobs="exclude")
    [notice] = decision.excluded
    assert (order(decision), 'by rule "srpt"' in notice.message) == (["undated"], True)
