"""The timeline, against the paper's example and against two machines run tick by tick."""

from collections import defaultdict
from random import Random

import pytest
from hypothesis import given

from dispatcher import LineSnapshot, Snapshot, decide
from dispatcher._service.timeline import MOST_CANDIDATES, timeline_of
from tests.dispatcher import literal
from tests.dispatcher.snapshots import downstream, example, job, snapshot
from tests.dispatcher.strategies import snapshots


def timeline(data, rule="lookahead", model=Snapshot):
    read = model.model_validate(data)
    return timeline_of(read, decide(read, rule))


def gaps(data, **options):
    return {
        each.job_id: (each.second_job_id, each.blocked, each.starved, each.second_starved)
        for each in timeline(data, **options).outcomes
    }


def test_the_papers_example():
    assert list(gaps(example("paper")).items()) == [
        ("3", ("2", 0, 0, 0)),
        ("2", ("3", 0, 0, 0)),
        ("1", ("2", 0, 0, 2)),
        ("4", ("2", 0, 2, 2)),
    ]


def test_with_the_buffer_full_the_second_gap_is_not_the_papers_score():
    # Job 4's D′ is 4, which counts its D of 2 again.
    assert gaps(example("paper-full-buffer")) == {
        "2": ("3", 2, 0, 0),
        "3": ("2", 1, 0, 1),
        "1": ("2", 0, 0, 2),
        "4": ("2", 0, 2, 2),
    }


def run_by_ticks(first, second, waiting, station):
    """The ticks that N and N+1 spend in each state. It knows each waiting job's time."""
    here, there = defaultdict(set), defaultdict(set)
    to_make = [("first", first), ("second", second)]
    buffer = [(0, "in_hand", time) for time in waiting]
    doing, left, made = "in_hand", station["time_left"], 0
    for tick in range(200):
        is_up = tick >= station["down_for"]
        for _ in range(2):  # a move may allow another at the same instant
            if is_up and not left and buffer and buffer[0][0] <= tick:
                _, doing, left = buffer.pop(0)
            has_room = len(buffer) < station["buffer_limit"]
            goes_straight_on = is_up and not (left or buffer or station["buffer_limit"])
            if to_make and made == literal.p(to_make[0][1]) and (has_room or goes_straight_on):
                name, done = to_make.pop(0)
                buffer.append((tick + station["transport_time"], name, literal.q(done)))
                made = 0
        if to_make:
            name, current = to_make[0]
            is_made = made == literal.p(current)
            here["blocked" if is_made else "setup" if made < current["setup_time"] else name].add(
                tick
            )
            made += not is_made
        elif not (left or buffer):
            return here, there
        there["down" if not is_up else doing if left else "starved"].add(tick)
        left -= is_up and left > 0
    raise AssertionError("the two jobs never got through")


def ticks(bars):
    by_kind = defaultdict(set)
    for bar in bars:
        by_kind[bar.kind] |= set(range(int(bar.start), int(bar.end)))
    return by_kind


def test_every_bar_is_what_two_machines_do_tick_by_tick():
    random, kinds = Random(1), set()
    for _ in range(600):
        limit = random.randint(0, 3)
        waiting = [random.randint(1, 6) for _ in range(random.randint(0, limit))]
        time_left = random.randint(0, 12)
        station = {
            "workload": time_left + sum(waiting),
            "time_left": time_left,
            "queue_length": len(waiting),
            "buffer_limit": limit,
            "transport_time": random.choice([0, 0, 3]) if limit else 0,
            "down_for": random.choice([0, 0, 4]),
        }
        jobs = [
            job(n, random.randint(1, 9), random.randint(1, 9), setup_time=random.choice([0, 2]))
            for n in range(3)
        ]
        for outcome in timeline(snapshot(*jobs, downstream=station)).outcomes:
            first, second = jobs[outcome.job_id], jobs[outcome.second_job_id]
            here, there = run_by_ticks(first, second, waiting, station)
            drawn = ticks(outcome.here)
            kinds |= {*drawn, *ticks(outcome.there)}
            sure, maybe = drawn.pop("blocked", set()), drawn.pop("maybe_blocked", set())
            assert sure <= here.pop("blocked", set()) <= sure | maybe
            assert drawn == here
            if not (maybe and station["transport_time"]):
                assert ticks(outcome.there) == there
                assert outcome.starved + outcome.second_starved == len(there["starved"])
    assert len(kinds) == 8


@given(snapshots)
def test_the_second_job_is_the_best_of_those_that_could_follow(data):
    candidates = {each["id"]: each for each in literal.candidates(data)}
    for outcome in timeline(data).outcomes:
        followers = literal.followers(candidates[outcome.job_id], data)
        if data["downstream"] is None or not followers:
            assert outcome.second_job_id is None
        else:
            times = {each["id"]: literal.p(each) for each in followers}
            assert times[outcome.second_job_id] == min(times.values())


def test_a_line_is_drawn_from_the_station_that_chooses():
    assert gaps(example("line"), model=LineSnapshot)["A-106"] == ("A-108", 0, 7, 2)


def test_rounding_and_overruns_make_no_gap_of_their_own():
    assert gaps(snapshot(job("A", 0.1 + 0.2), downstream=downstream(0.3)))["A"][2] == 0
    assert gaps(snapshot(job("A", 4), downstream=downstream(-5, -5)))["A"][2] == 4


def test_without_q_the_second_gap_is_unknown_and_not_guessed():
    data = snapshot({"id": "A", "processing_time": 12}, {"id": "B", "processing_time": 20})
    assert gaps(data, rule="spt")["A"] == ("B", 0, 2, None)
    assert "next_processing_time" in timeline(data, "spt").notes[0]


def test_parallel_machines_share_the_work():
    data = snapshot(job("A", 10, 8), job("B", 6), downstream=downstream(parallel_machines=2))
    assert gaps(data)["A"] == ("B", 0, 0, 2)


@pytest.mark.parametrize(
    ("fields", "word"),
    [
        ({"parallel_machines": 2}, "estimate"),
        ({"transport_time": 1}, "transit"),
        ({"queue_length": 3}, "overfilled"),
    ],
)
def test_it_says_when_it_cannot_be_exact(fields, word):
    assert timeline(snapshot(job("A", 1))).notes == []
    [note] = timeline(snapshot(job("A", 1), downstream=downstream(**fields))).notes
    assert word in note


def test_the_second_job_may_come_from_beyond_those_drawn():
    jobs = [job(n, 500 - n) for n in range(MOST_CANDIDATES + 5)]
    outcomes = timeline(snapshot(*jobs), "fifo").outcomes
    assert [each.second_job_id for each in outcomes] == [jobs[-1]["id"]] * MOST_CANDIDATES


def test_a_note_says_when_the_score_and_the_drawn_gap_differ():
    [note] = timeline(example("paper-full-buffer")).notes
    assert note.startswith("second_idle is the paper's formula")
    assert timeline(example("paper-full-buffer"), "spt").notes == []
    assert timeline(example("paper")).notes == []
