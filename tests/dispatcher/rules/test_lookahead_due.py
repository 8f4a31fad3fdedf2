import pytest
from hypothesis import given
from hypothesis import strategies as st

from dispatcher import Decision
from tests.dispatcher.snapshots import decided, downstream, job, order, scores, snapshot

RULE = "lookahead_due"


def test_the_papers_example_with_due_dates():
    times = {"1": (9, 2, 11), "2": (5, 7, 48), "3": (6, 1, 14), "4": (12, 3, -5)}
    data = snapshot(*(job(name, p, q, due_in=due) for name, (p, q, due) in times.items()))

    decision = decided(data, RULE)

    assert scores(decision, "cost") == {"1": 15, "3": 31, "4": 31, "2": 48}
    assert order(decision) == ["1", "3", "4", "2"]


def test_a_lone_job_with_a_little_slack():
    # It starves the next machine for 0.25, no job follows it, and half of its time is slack.
    data = snapshot(job("a", 0.25, 0.25, due_in=1), downstream=downstream(0))
    assert decided(data, RULE).ranking[0].scores == {
        "cost": 6 * 0.25 + (0.25 + 0.25) + 6 * 0.25 * 0.5,
        "starving_cost": 6 * 0.25,
        "due_in": 1,
    }


@pytest.mark.parametrize(
    ("first", "second", "next_station", "reason"),
    [
        (
            job("a", 4, 4, due_in=10),
            job("b", 2, 2, due_in=40),
            downstream(workload=100),
            "its cost is the lowest, 11.6, against 20.2 for job b, mainly because less of its "
            "time until due is slack (20% against 90%)",
        ),
        (
            job("a", 2, 20, due_in=0),
            job("b", 14, 1, due_in=0),
            downstream(workload=10),
            "its cost is the lowest, 22, against 41 for job b, mainly because it costs less in "
            "starving the next machine (0 against 26)",
        ),
        (
            job("a", 2, 3, due_in=-1),
            job("b", 2, 5, due_in=-9, setup_time=1),
            downstream(workload=100),
            "its cost is the lowest, 5, against 8 for job b, mainly because it takes less time "
            "here and on the next machine, setup included (5 against 8)",
        ),
        # It gains 30 in time, and 108 in slack.
        (
            job("a", 20, 0, due_in=0),
            job("b", 20, 30, due_in=500),
            downstream(workload=100),
            "its cost is the lowest, 20, against 158 for job b, mainly because less of its "
            "time until due is slack (0% against 90%)",
        ),
        # Starving costs each of them 6, so it gains nothing there.
        (
            job("a", 11, 20, due_in=0),
            job("b", 11, 30, due_in=0),
            downstream(workload=10),
            "its cost is the lowest, 37, against 47 for job b, mainly because it takes less time "
            "here and on the next machine (31 against 41)",
        ),
        # Of two equal gains of 6, starving is named before time, and time before slack.
        (
            job("a", 1, 20, due_in=0),
            job("b", 11, 16, due_in=0),
            downstream(workload=10),
            "its cost is the lowest, 21, against 33 for job b, mainly because it costs less in "
            "starving the next machine (0 against 6)",
        ),
        (
            job("a", 2, 2, due_in=0),
            job("b", 2, 8, due_in=20),
            downstream(workload=100),
            "its cost is the lowest, 4, against 16 for job b, mainly because it takes less time "
            "here and on the next machine (4 against 10)",
        ),
        (
            job("a", 2, 9, due_in=0),
            job("b", 3, 1, due_in=0),
            None,
            "its cost is the lowest, 2, against 3 for job b, mainly because it takes less time "
            "here (2 against 3)",
        ),
        (
            job("a", 1, 20, due_in=0),
            job("b", 11, 4, due_in=0),
            downstream(workload=10),
            "it costs the same as job b, and less of that is for starving the next machine: 0, "
            "against 6 for job b",
        ),
        (
            job("a", 2, 2, due_in=-7),
            job("b", 2, 2, due_in=3),
            downstream(),
            "it costs the same as job b, and it is due first: 7 overdue, against in 3 for job b",
        ),
    ],
)
def test_the_reason_names_the_term_that_counted_most(first, second, next_station, reason):
    data = snapshot(second, first, downstream=next_station)
    assert decided(data, RULE).reason == f"Start job a: {reason}."


@pytest.mark.parametrize(
    ("far", "pick", "decided_by"), [(0, "quicker", "cost"), (1e6, "later", "due_in")]
)
def test_costs_tie_by_the_size_of_the_times_that_cancelled(far, pick, decided_by):
    # The way to the next machine is as long as its work, so each job starves it for its own time.
    queue = job("quicker", 5, 10, due_in=-1), job("later", 5.00001, 10, due_in=-9)
    decision = decided(snapshot(*queue, downstream=downstream(far, transport_time=far)), RULE)

    assert scores(decision, "starving_cost") == pytest.approx({"quicker": 30, "later": 30.00006})
    assert scores(decision, "cost") == pytest.approx({"quicker": 45, "later": 45.00007})
    # Beside times of a million, anything below 0.001 is rounding.
    assert (decision.job_id, decision.decided_by) == (pick, decided_by)


def test_the_last_machine_needs_no_next_time():
    queue = (job(name, p, next_processing_time=None) for name, p in (("a", 9), ("b", 2)))
    assert decided(snapshot(*queue, downstream=None), RULE).job_id == "b"


EXTREMES = st.sampled_from([0, 5e-324, 1e-300, 0.3, 1, 1e15])


@given(st.lists(st.tuples(*[EXTREMES] * 4), min_size=1, max_size=4), EXTREMES, st.booleans())
def test_times_at_the_ends_of_the_range_get_finite_scores(times, workload, full):
    queue = (
        job(n, p, q, remaining_work=work, due_in=due) for n, (p, q, work, due) in enumerate(times)
    )
    decision = decided(snapshot(*queue, downstream=downstream(workload, workload, full)), RULE)

    assert None not in scores(decision, "cost").values()
    assert Decision.model_validate_json(decision.model_dump_json()) == decision
    assert "nan" not in decision.reason
