"""The timeline, against the paper's example and against two machines run tick by tick."""

from collections import defaultdict
from dataclasses import asdict
from itertools import pairwise, product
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


def routed(*queue, machine="Saw", **stations):
    return {"machine": machine, "queue": list(queue), "next_stations": stations}


def test_each_job_is_measured_against_its_own_next_station():
    data = routed(
        job("A", 4, 5, next_station="Mill"),
        job("B", 6, 2, next_station="Paint"),
        job("C", 9, 1, next_station="Mill"),
        Mill=downstream(1),
        Paint=downstream(20, 12, full=True),
    )
    assert gaps(data) == {"A": ("B", 0, 3, 0), "B": ("A", 6, 0, 15), "C": ("A", 0, 8, 3)}
    a, b, c = timeline(data, "spt").outcomes
    assert [(each.next_station, each.second_next_station) for each in (a, b, c)] == [
        ("Mill", "Paint"),
        ("Paint", "Mill"),
        ("Mill", "Mill"),
    ]
    assert ticks(a.here)["blocked"] == {10, 11}
    assert (set(ticks(a.there)), ticks(a.elsewhere)["second"]) == (
        {"in_hand", "starved", "first"},
        {20, 21},
    )
    assert c.elsewhere == []


def test_a_job_that_leaves_or_stays_starves_and_blocks_nothing():
    data = routed(
        {"id": "A", "processing_time": 1},
        job("B", 2, next_station="Saw"),
        job("C", 3, next_station="Mill"),
        Saw=downstream(9, 9, full=True, parallel_machines=2),
        Mill=downstream(0),
    )
    assert gaps(data) == {
        "A": (None, 0, None, None),
        "B": (None, 0, None, None),
        "C": ("A", 0, 3, None),
    }
    drawn = timeline(data, "spt")
    assert [each.next_station for each in drawn.outcomes] == [None, "Saw", "Mill"]
    assert not drawn.notes and not any(each.notes for each in drawn.outcomes)


def test_a_job_that_is_coming_may_be_second_where_jobs_go_different_ways():
    data = routed(
        job("A", 5, next_station="Mill"), {"id": "B", "processing_time": 9}, Mill=downstream()
    )
    data["in_process_upstream"] = [job("C", 1, next_station="Mill", arrives_in=2)]
    assert gaps(data)["A"][0] == "C"


def test_a_note_names_the_station_that_it_is_about():
    data = routed(job("A", 1, next_station="Mill"), Mill=downstream(queue_length=3))
    [outcome] = timeline(data).outcomes
    assert outcome.notes == [
        "The buffer at Mill is overfilled, so N may stay blocked for longer than is drawn."
    ]


def test_a_job_with_alternatives_is_drawn_to_the_one_that_is_best_now():
    mills = [{"station": "Slow", "processing_time": 9}, {"station": "Fast", "processing_time": 2}]
    route = [{"station": "Saw", "processing_time": 3}, {"alternatives": mills}]
    stations = [{"name": name, "buffer_limit": 1} for name in ("Saw", "Slow", "Fast")]
    stations[0]["queue"] = [{"id": "A", "route": route}]
    drawn = timeline({"station": "Saw", "stations": stations}, model=LineSnapshot)
    [outcome], [note] = drawn.outcomes, drawn.notes
    assert (outcome.next_station, ticks(outcome.there)["first"]) == ("Fast", {3, 4})
    assert "alternatives" in note


@given(snapshots)
def test_jobs_that_all_go_one_way_are_drawn_as_on_a_line(data):
    there = data["downstream"]
    way = {"next_station": "Next"} if there else {"next_processing_time": None}
    named = data | {"downstream": None, "next_stations": {"Next": there} if there else {}}
    for field in ("queue", "blocked_upstream", "in_process_upstream"):
        named[field] = [each | way for each in data.get(field, ())]
    for plain, with_routes in zip(timeline(data).outcomes, timeline(named).outcomes, strict=True):
        assert "next_station" not in asdict(plain)
        assert asdict(plain).items() <= asdict(with_routes).items()


def any_machine(random, jobs, stations):
    names = [f"S{n}" for n in range(stations)]

    def any_job(job_id, **fields):
        way = random.choice([None, *names])
        onward = {"next_station": way, "next_processing_time": way and random.randint(0, 9)}
        facts = {"setup_time": random.choice([0, 2]), "on_hold": random.random() < 0.1}
        return job(job_id, random.randint(0, 9)) | onward | facts | fields

    def any_station():
        left = random.randint(-1, 9)
        return {
            "workload": left + random.randint(0, 9),
            "time_left": left,
            "queue_length": random.randint(0, 3),
            "buffer_limit": random.choice([None, 0, 1, 2]),
            "parallel_machines": random.choice([1, 1, 3]),
            "transport_time": random.choice([0, 2]),
            "down_for": random.choice([0, 4]),
        }

    def some():
        return range(random.choice([0, 1, 4]))

    return Snapshot.model_validate(
        {
            "machine": random.choice([None, "S0"]),
            "queue": [any_job(n) for n in range(jobs)],
            "blocked_upstream": [any_job(f"b{n}") for n in some()],
            "in_process_upstream": [any_job(f"u{n}", arrives_in=n) for n in some()],
            "next_stations": {name: any_station() for name in names},
        }
    )


def any_shop(random, jobs, stations):
    names, ids = [f"S{n}" for n in range(stations + 1)], iter(range(10**6))

    def any_step(*places):
        stops = [{"station": name, "processing_time": random.randint(0, 9)} for name in places]
        return {"alternatives": stops} if len(stops) > 1 else stops[0]

    def any_job(*first, **fields):
        widths = random.choices([1, min(3, len(names))], k=random.choice([0, 1, 5]))
        later = [any_step(*random.sample(names, width)) for width in widths]
        return {"id": next(ids), "route": [*map(any_step, first), *later], "due_in": 30, **fields}

    def any_station(name):
        waiting = jobs if name == "S0" else random.choice([0, 1, 3])
        busy, blocked = random.choice([0, 1, 2]), random.choice([0, 1])
        return {
            "name": name,
            "buffer_limit": random.choice([None, 0, 1, 2]),
            "parallel_machines": max(1, busy + blocked + (name == "S0")),
            "transport_time": random.choice([0, 2]),
            "reserved_machines": int(name == "S0" and random.random() < 0.2),
            "queue": [any_job(name, outside=random.random() < 0.2) for _ in range(waiting)],
            "in_process": [any_job(time_left=random.randint(-1, 9)) for _ in range(busy)],
            "blocked": [any_job() for _ in range(blocked)],
        }

    built = [any_station(name) for name in names]
    built[0]["in_transit"] = [any_job("S0", arrives_in=random.randint(0, 9))]
    return LineSnapshot.model_validate({"station": "S0", "stations": built})


@pytest.mark.parametrize("generate", [any_machine, any_shop])
@pytest.mark.parametrize("rule", ["lookahead", "lookahead_due", "winq", "mwkr"])
def test_with_none_one_or_many_of_everything_each_figure_is_the_jobs_own(generate, rule):
    random, ways = Random(1), set()
    for jobs, stations, _ in product([0, 1, 7], [0, 1, 5], range(8)):
        read = generate(random, jobs, stations)
        local = read.local_snapshot() if generate is any_shop else read
        by_id = {each.id: each for _, each in local._located_jobs()}
        decision = decide(read, rule)
        outcomes = timeline_of(read, decision).outcomes
        assert [each.job_id for each in outcomes] == [each.job_id for each in decision.ranking]
        for outcome in outcomes:
            first = by_id[outcome.job_id]
            assert outcome.next_station == first.next_station
            for bars in (outcome.here, outcome.there, outcome.elsewhere):
                assert all(bar.start < bar.end for bar in bars)
                assert all(a.end == pytest.approx(b.start) for a, b in pairwise(bars))
            if first.next_station in (None, local.machine):
                ways.add("stays" if first.next_station else "leaves")
                assert (outcome.starved, outcome.blocked, outcome.there) == (None, 0, [])
                continue
            there = local.next_stations[first.next_station]
            alone = first.model_copy(update={"next_station": None})
            [on_a_line] = timeline({"queue": [alone], "downstream": there}).outcomes
            assert (outcome.starved, outcome.blocked) == (on_a_line.starved, on_a_line.blocked)
            assert outcome.there[: len(on_a_line.there)] == on_a_line.there
            if outcome.second_next_station in (None, local.machine):
                assert (outcome.second_starved, outcome.elsewhere) == (None, [])
            else:
                ways.add("same" if outcome.second_next_station == first.next_station else "apart")
                assert outcome.second_starved >= 0
    assert ways == {"leaves", "stays", "same", "apart"}
