import pytest

from dispatcher import Snapshot
from dispatcher._model.snapshot import PAPER_EXAMPLE
from tests.dispatcher import literal
from tests.dispatcher.snapshots import decided, downstream, example, job, order, scores, snapshot

# The paper's tables: D′ of each job against the other three, in their order.
SECOND_IDLE = {
    "paper": {"1": [2, 3, 9], "2": [0, 0, 0], "3": [4, 0, 7]},
    "paper-full-buffer": {"1": [2, 3, 9], "2": [0, 0, 2], "3": [5, 1, 8]},
}


def test_the_worked_example_picks_job_3():
    decision = decided(example("paper"))
    assert decision.model_dump(exclude={"ranking", "reason"}) == {
        "machine": "M3",
        "job_id": "3",
        "source": "queue",
        "rule": "lookahead",
        "decided_by": "next_processing_time",
        "excluded": [],
        "warnings": [],
    }
    assert order(decision) == ["3", "2", "1", "4"]
    assert decision.ranking[0].scores == {"idle": 0, "second_idle": 0, "next_processing_time": 1}


def test_the_worked_example_with_a_full_buffer_picks_job_2():
    decision = decided(example("paper-full-buffer"))
    assert (order(decision), decision.decided_by) == (["2", "3", "1", "4"], "second_idle")


def test_the_example_file_is_the_one_in_the_schema():
    assert Snapshot.model_json_schema()["examples"] == [example("paper")] == [PAPER_EXAMPLE]


@pytest.mark.parametrize("case", SECOND_IDLE)
def test_every_number_of_the_worked_example(case):
    data = example(case)
    decision = decided(data)
    assert scores(decision, "idle") == {"1": 0, "2": 0, "3": 0, "4": 2}
    assert scores(decision, "next_processing_time") == {"1": 2, "2": 7, "3": 1, "4": 3}
    station = literal.NextStation(data["downstream"])
    for first in data["queue"][:3]:
        printed = SECOND_IDLE[case][first["id"]]
        others = [other for other in data["queue"] if other is not first]
        pairs = [decided(data | {"queue": [first, other]}) for other in others]
        assert [scores(pair, "second_idle")[first["id"]] for pair in pairs] == printed
        assert [station.second_idle(first, other) for other in others] == printed
        assert scores(decision, "second_idle")[first["id"]] == min(printed)


def test_the_last_machine_takes_the_shortest_job_and_needs_no_next_time():
    queue = [{"id": "a", "processing_time": 9}, {"id": "b", "processing_time": 5}]
    decision = decided({"queue": queue, "downstream": None})
    assert (decision.job_id, decision.decided_by) == ("b", "processing_time")
    assert decision.ranking[0].scores == {"processing_time": 5}


def test_a_job_that_nothing_can_follow_has_no_second_idle():
    assert scores(decided(snapshot(job("a", 5))), "second_idle") == {"a": None}


def test_a_blocked_job_is_a_candidate_and_can_follow():
    decision = decided(snapshot(job("a", 12, 1), blocked_upstream=[job("b", 4, 9)]))
    assert (decision.job_id, decision.source) == ("b", "blocked_upstream")
    assert scores(decision, "second_idle") == {"a": 12 + 4 - (10 + 2 + 1), "b": 0}


@pytest.mark.parametrize(
    ("p", "arrives_in", "second_idle"),
    [(8, 7, 1), (8, 8, 1), (8, 8.001, 19), (8, -1, 1), (0.3, 0.1 + 0.2, 0)],
)
def test_a_job_upstream_can_follow_if_it_arrives_by_the_end(p, arrives_in, second_idle):
    coming = [job("u", 4, arrives_in=arrives_in)]
    decision = decided(snapshot(job("a", p), job("b", 22), in_process_upstream=coming))
    assert scores(decision, "second_idle")["a"] == second_idle
    assert order(decision) == ["a", "b"]


@pytest.mark.parametrize("count", range(1, 8))
def test_of_many_jobs_upstream_the_shortest_that_arrives_by_the_end_follows(count):
    # One arrives every half hour, and each is shorter than the one before.
    times = [70, 60, 50, 40, 30, 20, 10][:count]
    coming = [job(n, time, arrives_in=n / 2) for n, time in enumerate(times, 1)]

    def follower(p):
        # The next machine has no work and gets none, so it waits for all of the second job's time.
        data = snapshot(job("a", p, 0), in_process_upstream=coming[::-1], downstream=downstream(0))
        return scores(decided(data), "second_idle")["a"]

    assert [follower(n / 2) for n in range(count + 1)] == [None, *times]
    assert [follower(n / 2 + 0.25) for n in range(count + 1)] == [None, *times]


def test_the_reason_can_be_that_the_following_job_is_not_waited_for_at_all():
    # The second job is there at 12. By then the next machine has had work until 11, or until 13.
    decision = decided(snapshot(job("a", 6, 1), job("b", 6, 3)))
    assert decision.reason.endswith("a shorter wait for the following job: 0, against 1 for job a.")


@pytest.mark.parametrize(("workload", "repair"), [(0, 1e6 / 3), (1e6 / 3, 0), (1e6 / 6, 1e6 / 6)])
def test_rounding_in_long_times_is_not_called_a_wait_for_the_following_job(workload, repair):
    # After job a, the following job gets there just as the next machine comes free.
    p, ahead = 1e6 / 3 + 0.04, downstream(workload, full=True, down_for=repair)
    decision = decided(snapshot(job("a", p, p), job("b", p, p + 1), downstream=ahead))
    assert 0 < scores(decision, "second_idle")["a"] - scores(decision, "idle")["a"] < 1e-10
    assert decision.reason.endswith("leaves it more work in hand when the following job arrives.")


def test_a_buffer_without_a_limit_is_never_full():
    data = example("paper")
    data["downstream"] |= {"queue_length": 500, "buffer_limit": None}
    assert decided(data) == decided(example("paper"))


def test_an_overfilled_buffer_counts_as_full():
    data = example("paper")
    data["downstream"]["queue_length"] = 5
    assert decided(data) == decided(example("paper-full-buffer"))


def test_with_a_full_buffer_second_idle_keeps_the_papers_overstatement():
    def second_idle(full):
        data = snapshot(job("a", 12, 3), job("b", 20), downstream=downstream(full=full))
        return scores(decided(data), "second_idle")["a"]

    assert (second_idle(full=False), second_idle(full=True)) == (17, 17 + 2)


@pytest.mark.parametrize(
    ("setup", "ahead", "idle", "second_idle"),
    [
        (0, {}, 2, 12 + 20 - (10 + 2 + 6)),
        (3, {}, 5, 15 + 20 - (10 + 5 + 6)),
        (0, {"transport_time": 4}, 6, 12 + 20 + 4 - (10 + 6 + 6)),
        (0, {"parallel_machines": 2}, 2, 12 + 20 - (10 + 2 + 3)),
        (0, {"down_for": 5}, 0, 12 + 20 - (15 + 6)),
        # Blocked until the repair and the job in process are done, at 16, and there at 20.
        (0, {"full": True, "time_left": 7, "down_for": 9, "transport_time": 4}, 1, 40 - (19 + 6)),
    ],
)
def test_setup_transport_parallel_machines_and_repair(setup, ahead, idle, second_idle):
    queue = job("a", 12, 6, setup_time=setup), job("b", 18, setup_time=2)
    decision = decided(snapshot(*queue, downstream=downstream(**ahead)))
    assert scores(decision, "idle")["a"] == idle
    assert scores(decision, "second_idle")["a"] == second_idle
