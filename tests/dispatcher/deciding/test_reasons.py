"""Each sentence in full, as an operator reads it."""

import pytest

from tests.dispatcher.snapshots import decided, downstream, example, job, snapshot


def why(data, rule="lookahead"):
    decision = decided(data, rule)
    start = f"Start job {decision.job_id}: "
    assert decision.reason.startswith(start) and decision.reason.endswith(".")
    return decision.reason[len(start) : -1]


def test_no_contest():
    assert decided(snapshot()).reason == "Start nothing: no job is waiting."
    assert decided(snapshot(job("a", 1, on_hold=True))).reason == (
        "Start nothing: every job that is waiting is on hold."
    )
    assert why(snapshot(job("a", 1))) == "it is the only job that can be started"


def test_the_steps_of_lookahead():
    assert why(snapshot(job("a", 12), job("b", 10.5))) == (
        "it starves the next machine for the shortest time: 0.5, against 2 for job a"
    )
    assert why(example("paper-full-buffer")) == (
        "it starves the next machine no longer than job 3 does, "
        "and leaves it a shorter wait for the following job: 0, against 1 for job 3"
    )
    assert why(example("paper")) == (
        "it keeps the next machine as well fed as job 2 does, "
        "and is quicker there: 1, against 7 for job 2"
    )
    assert why(example("paper") | {"downstream": None}) == (
        "this is the last machine, and it takes the least time here: 5, against 6 for job 3"
    )


@pytest.mark.parametrize("full", [False, True])
def test_the_wait_for_the_following_job_is_the_true_one(full):
    # The first job gets there at 12, and the second at 24.
    data = snapshot(job("a", 12, 3), job("b", 12, 5), downstream=downstream(full=full))
    assert why(data).endswith("the following job: 7, against 9 for job a")


@pytest.mark.parametrize("workload", [10, 1e6 / 3])
def test_no_starving_is_claimed_where_only_the_full_buffer_formula_sees_some(workload):
    p = workload + 0.01
    data = snapshot(job("a", p, p), job("b", p, p + 1), downstream=downstream(workload, full=True))
    assert why(data).endswith("and leaves it more work in hand when the following job arrives")


A, B = job("a", 8, 2, due_in=30), job("b", 4, 1, due_in=10)


@pytest.mark.parametrize(
    ("rule", "second", "expected"),
    [
        ("spt", B, "it takes the least time here: 4, against 8 for job a"),
        ("srpt", B, "it has the least work left: 5, against 10 for job a"),
        (
            "srpt",
            B | {"setup_time": 2},
            "it has the least work left, setup included: 7, against 10 for job a",
        ),
        ("edd", B, "it is due first: in 10, against in 30 for job a"),
        ("edd", B | {"due_in": -5}, "it is due first: 5 overdue, against in 30 for job a"),
        ("edd", B | {"due_in": -0.0}, "it is due first: in 0, against in 30 for job a"),
        (
            "mdd",
            B,
            "the later of its due date and its earliest finish comes first: "
            "in 10, against 30 for job a",
        ),
        (
            "cr",
            B,
            "its ratio of time until due to work left is the lowest: 2, against 3 for job a",
        ),
        ("cr", job("b", 0, 0), "it has no work left, so it delays no other job"),
        ("atc", job("b", 0, 9), "it takes no time here, so it delays no other job"),
        (
            "atc",
            job("b", 0.1, 0.2, due_in=0.3),
            "it is the most urgent for the time that it takes: "
            "0.1 with no slack, against 8 with a slack of 20 for job a",
        ),
    ],
)
def test_the_standard_rules(rule, second, expected):
    assert why(snapshot(A, second), rule) == expected


@pytest.mark.parametrize(
    ("times", "shown"),
    [
        ((1.0000001, 1.0000002), "1.0000001, against 1.0000002"),
        ((1_200_000.2, 1_200_000.4), "1200000.2, against 1200000.4"),
        ((0.1 + 0.2, 1 / 3), "0.3, against 0.333333"),
    ],
)
def test_numbers_have_the_digits_that_tell_them_apart(times, shown):
    data = snapshot(job("a", times[0]), job("b", times[1]))
    assert why(data, "spt") == f"it takes the least time here: {shown} for job b"


def test_a_tie_says_where_the_two_jobs_stand():
    one, two = job(1, 5), job(2, 5)
    assert why(snapshot(one, two)) == (
        "it is earlier in the queue than job 2, and the two tie under lookahead"
    )
    assert why(snapshot(one, blocked_upstream=[two]), "fifo") == (
        "it is in the queue while job 2 is still blocked upstream"
    )
    assert why(snapshot(blocked_upstream=[one, two]), "fifo") == (
        "it comes before job 2 among the jobs blocked upstream"
    )


def test_priority_and_expediting():
    assert why(snapshot(A | {"priority": 2}, B)) == "its priority is 2, against 0 for job b"
    assert why(snapshot(A | {"waited": 70}, B, expedite_after=60)) == (
        "it has waited 70, and a job is expedited after 60"
    )
    assert why(snapshot(A | {"waited": 1}, B | {"waited": 0.3}, expedite_after=0.1 + 0.2)) == (
        "it is expedited and has waited 1, against 0.3 for job b"
    )


@pytest.mark.parametrize(
    ("urgent", "among"),
    [
        ({"priority": 1}, "of the jobs with priority 1"),
        ({"waited": 9}, "of the expedited jobs that have waited longest"),
        (
            {"priority": 1, "waited": 9},
            "of the expedited jobs with priority 1 that have waited longest",
        ),
    ],
)
def test_a_job_is_not_called_the_shortest_when_a_less_urgent_one_is_shorter(urgent, among):
    data = snapshot(A | urgent, B | urgent, job("shortest", 1), expedite_after=5)
    assert why(data, "spt") == f"{among}, it takes the least time here: 4, against 8 for job a"
