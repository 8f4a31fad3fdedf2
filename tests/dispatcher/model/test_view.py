"""One station's snapshot from the whole line, against cases worked out here."""

import pytest

from dispatcher import LineSnapshot, Snapshot, decide
from tests.dispatcher.snapshots import example


def at(job_id, *times, **fields):
    return {"id": job_id, "processing_times": list(times), **fields}


def view(before=(), here=(), after=()):
    """The view from the middle one of three stations."""
    named = {"Saw": before, "Mill": here, "Paint": after}
    stations = [{"name": name, "buffer_limit": 3, **dict(rest)} for name, rest in named.items()]
    return LineSnapshot.model_validate({"station": "Mill", "stations": stations}).local_snapshot()


@pytest.mark.filterwarnings("error")
def test_the_example_in_full():
    def local(job_id, p, q, work, waited, due_in):
        times = {"processing_time": p, "next_processing_time": q, "remaining_work": work}
        return {"id": job_id, **times, "waited": waited, "due_in": due_in}

    derived = LineSnapshot.model_validate(example("line") | {"expedite_after": 9}).local_snapshot()
    assert Snapshot.model_validate_json(derived.model_dump_json()) == derived
    assert derived.model_dump(exclude_defaults=True) == {
        "machine": "Mill",
        "queue": [local("A-106", 17, 4, 32, 21, 50), local("A-107", 9, 8, 22, 14, 70)],
        "blocked_upstream": [local("A-108", 6, 14, 29, 8, 95)],
        "downstream": {"workload": 4 + 6, "time_left": 4, "queue_length": 1, "buffer_limit": 2},
        "expedite_after": 9,
    }


@pytest.mark.parametrize(("buffer_limit", "name"), [(2, "paper"), (1, "paper-full-buffer")])
def test_the_papers_example_as_a_line(buffer_limit, name):
    queue = [at("1", 9, 2), at("2", 5, 7), at("3", 6, 1), at("4", 12, 3)]
    after = {"queue": [at("w", 3)], "in_process": [at("x", time_left=7)]}
    derived = view(here={"queue": queue}, after=after | {"buffer_limit": buffer_limit})
    assert decide(derived).ranking == decide(Snapshot.model_validate(example(name))).ranking


def test_the_ends_of_the_line():
    line = LineSnapshot.model_validate(example("line"))
    first, last = line.local_snapshot("Saw"), line.local_snapshot("Paint")
    assert first.blocked_upstream == first.in_process_upstream == []
    [coming] = last.in_process_upstream
    assert (last.downstream, coming.next_processing_time, coming.arrives_in) == (None, None, 4)


QUEUE = [at("v", 6), at("w", 4)]
BUSY, SOONER = at("x", time_left=9), at("y", time_left=5)


@pytest.mark.parametrize(
    ("after", "workload", "time_left", "down_for", "queue_length"),
    [
        ({}, 0, 0, 0, 0),
        ({"queue": QUEUE, "in_process": [BUSY]}, 19, 9, 0, 2),
        ({"queue": QUEUE, "blocked": [at("x")]}, 10, 0, 0, 2),
        ({"queue": QUEUE, "in_process": [at("x", time_left=-3)]}, 10, 0, 0, 2),
        ({"queue": [*QUEUE, at("held", 50, on_hold=True)], "in_process": [BUSY]}, 19, 9, 0, 3),
        ({"in_transit": [at("t", 6, arrives_in=1)], "in_process": [BUSY]}, 15, 9, 0, 1),
        ({"in_process": [BUSY | {"down_for": 20}]}, 9, 9, 20, 0),
        ({"queue": QUEUE, "free_machines": [{"down_for": 20}]}, 10, 0, 20, 2),
        ({"parallel_machines": 2, "queue": QUEUE, "in_process": [BUSY, SOONER]}, 10, 5, 0, 2),
        ({"parallel_machines": 4, "queue": QUEUE}, 2.5, 0, 0, 2),
        ({"parallel_machines": 2, "in_process": [BUSY]}, 0, 0, 0, 0),
        ({"parallel_machines": 2, "in_process": [BUSY, SOONER | {"down_for": 7}]}, 9, 9, 0, 0),
    ],
)
def test_the_next_station(after, workload, time_left, down_for, queue_length):
    assert view(after=after | {"transport_time": 2}).downstream.model_dump() == {
        "workload": workload,
        "time_left": time_left,
        "down_for": down_for,
        "queue_length": queue_length,
        "buffer_limit": 3,
        "parallel_machines": after.get("parallel_machines", 1),
        "transport_time": 2,
        "closed": None,
    }


def first_free(**after):
    """The time left and the time down of the machine at Paint that comes free first."""
    ahead = view(after={"parallel_machines": 2, **after}).downstream
    return ahead.time_left, ahead.down_for


def test_of_two_machines_that_come_free_together_the_one_that_works_counts():
    # Each is free in 9: one is working, and the other is first down for a while.
    broken = at("y", time_left=2, down_for=7)
    assert first_free(in_process=[broken, BUSY]) == (9, 0)
    assert first_free(in_process=[BUSY, broken]) == (9, 0)
    assert first_free(in_process=[BUSY], free_machines=[{"down_for": 9}]) == (9, 0)


def test_a_repair_that_is_overdue_at_the_next_station_takes_no_more_time():
    assert first_free(in_process=[BUSY], free_machines=[{"down_for": -3}]) == (0, 0)
    # It does not win back any time, so the job with 5 left still ends before the one with 9.
    assert first_free(in_process=[BUSY | {"down_for": -6}, SOONER]) == (5, 0)


def test_a_blocked_machine_at_the_next_station_has_no_time_left():
    assert first_free(in_process=[BUSY], blocked=[at("done")]) == (0, 0)
    assert first_free(free_machines=[{"down_for": 4}], blocked=[at("done")]) == (0, 0)


def test_a_job_upstream_that_is_overdue_is_here_as_soon_as_it_can_be():
    before = {
        "parallel_machines": 2,
        "in_process": [
            at("repair overdue", 1, 1, time_left=4, down_for=-3),
            at("end overdue", 1, 1, time_left=-3, down_for=0.5),
        ],
    }
    moving = [at("overdue", 1, 1, arrives_in=-3), at("nearly here", 1, 1, arrives_in=0.5)]
    derived = view(before, {"transport_time": 2, "in_transit": moving})
    assert {job.id: job.arrives_in for job in derived.in_process_upstream} == {
        "overdue": 0,
        "nearly here": 0.5,
        "repair overdue": 4 + 2,
        "end overdue": 0.5 + 2,
    }


@pytest.mark.parametrize(
    ("transport", "blocked", "coming"),
    [(0, ["b"], {"t": 1, "p": 4 + 10}), (3, [], {"t": 1, "b": 3, "p": 4 + 10 + 3})],
)
def test_transport_and_repair_delay_the_jobs_upstream(transport, blocked, coming):
    before = {
        "parallel_machines": 2,
        "queue": [at("not started", 1, 1, 1)],
        "blocked": [at("b", 1, 1)],
        "in_process": [at("p", 1, 1, time_left=4, down_for=10)],
    }
    derived = view(
        before, {"transport_time": transport, "in_transit": [at("t", 1, 1, arrives_in=1)]}
    )
    assert [job.id for job in derived.blocked_upstream] == blocked
    assert {job.id: job.arrives_in for job in derived.in_process_upstream} == coming


TABLE = {"red": {"blue": 7}, "blue": {"red": 2}}


@pytest.mark.parametrize(
    ("setup_time", "free_machines", "red_blue_and_none"),
    [
        (5, [{"family": "red"}], [0, 5, 0]),
        (5, [], [0, 0, 0]),
        (TABLE, [{"family": "red"}, {"family": "blue"}], [0, 7, 0]),
        (TABLE, [{"family": "red", "down_for": 1}, {"family": "blue"}], [2, 0, 0]),
        # A repair that is overdue does not put a machine ahead of one that has been idle longer.
        (TABLE, [{"family": "red"}, {"family": "blue", "down_for": -3}], [0, 7, 0]),
    ],
)
def test_setups_are_those_of_the_first_free_machine_that_works(
    setup_time, free_machines, red_blue_and_none
):
    queue = [at(n, 1, 1, family=family) for n, family in enumerate(["red", "blue", None])]
    machines = {"parallel_machines": 2, "free_machines": free_machines}
    derived = view(here={"queue": queue, "setup_time": setup_time, **machines})
    assert [job.setup_time for job in derived.queue] == red_blue_and_none


def test_a_blocked_machine_is_not_taken_for_a_free_one_that_needs_no_setup():
    here = {
        "parallel_machines": 3,
        "setup_time": TABLE,
        "queue": [at("a", 1, 1, family="blue")],
        "blocked": [at("done", 1), at("also done", 1)],
        "free_machines": [{"family": "red", "down_for": 4}],
    }
    assert [job.setup_time for job in view(here=here).queue] == [7]


def test_a_wait_below_zero_is_zero_and_one_that_is_not_known_stays_so():
    queue = [at(n, 1, 1, waited=waited) for n, waited in enumerate([-3, 0, 0.5, None])]
    assert [job.waited for job in view(here={"queue": queue}).queue] == [0, 0, 0.5, None]


def test_what_is_known_of_a_job_is_kept():
    facts = {"waited": 3, "priority": 2, "on_hold": True, "family": "red", "attributes": {"a": 1}}
    [job] = view(here={"queue": [at(1, 1, 1, **facts)]}).queue
    assert job.model_dump(include=set(facts)) == facts
