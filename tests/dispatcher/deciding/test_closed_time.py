"""Decisions on snapshots that say when stations are closed. The times are in hours."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from dispatcher import LineSnapshot, Snapshot, choose_station, decide
from dispatcher._model.working_time import hours_between, time_after, working_time
from tests.dispatcher.snapshots import (
    FORMULA_RULES,
    decided,
    downstream,
    faults,
    job,
    order,
    scores,
    snapshot,
)
from tests.generated import closed_snapshot, line_snapshot, routed_snapshot


def closed(*periods):
    return [{"starts_in": start, "ends_in": end} for start, end in periods]


WEEKEND = closed((1, 65))  # it is Friday at 15:00


def test_a_job_that_is_due_on_monday_morning_has_no_slack_on_friday_afternoon():
    jobs = job("monday", 1, 1, due_in=65), job("today", 0.5, 0.25, due_in=1)

    assert order(decided(snapshot(*jobs), "cr")) == ["today", "monday"]
    decision = decided(snapshot(*jobs, closed=WEEKEND), "cr")
    assert scores(decision, "critical_ratio") == {"monday": 1 / 2, "today": 1 / 0.75}


@pytest.mark.parametrize("rule", ["mdd", "cr", "atc", "lookahead_due"])
def test_each_rule_that_minds_slack_scores_the_working_time_left(rule):
    def decision(one, other, **fields):
        return decided(snapshot(job(1, 3, due_in=one), job(2, 2, due_in=other), **fields), rule)

    name = next(iter(decision(6, 9).ranking[0].scores))
    assert scores(decision(70, 73, closed=WEEKEND), name) == scores(decision(6, 9), name)
    given = snapshot(job(1, 3, due_in=70, working_due_in=6), job(2, 2, due_in=73, working_due_in=9))
    assert scores(decided(given, rule), name) == scores(decision(6, 9), name)


def test_edd_goes_by_the_dates_themselves():
    jobs = job("sunday", 1, due_in=50), job("saturday", 1, due_in=20)
    assert order(decided(snapshot(*jobs, closed=WEEKEND), "edd")) == ["saturday", "sunday"]


@pytest.mark.parametrize(
    ("mine", "theirs", "idle"),
    [
        (None, None, 4),
        (WEEKEND, None, 4),  # it keeps our hours
        (None, closed((0, 8)), 0),  # it is shut, and its 2 hours of work last until 10
        (None, closed((1, 4)), 1),
        (None, closed((2, 5)), 1),  # it has no need of work before it opens again
        (None, closed((3, 9)), 4),
        (closed((1, 9)), [], 5),  # it works on without us
    ],
)
def test_the_next_station_starves_in_our_working_time(mine, theirs, idle):
    data = snapshot(job("A", 6), closed=mine, downstream=downstream(2, closed=theirs))
    assert scores(decided(data), "idle") == {"A": idle}


def test_a_job_for_a_station_that_is_shut_waits_while_another_is_open():
    ahead = {"Paint": downstream(0, closed=closed((-2, 10))), "Mill": downstream(3)}
    jobs = job("P", 1, next_station="Paint"), job("M", 2, next_station="Mill")
    assert order(decided({"queue": jobs, "next_stations": ahead})) == ["M", "P"]


def test_a_closed_machine_gets_its_answer_and_a_warning():
    decision = decided(snapshot(job(1, 2), machine="Saw", closed=closed((-3, 2), (2, 5))))

    assert decision.job_id == 1
    assert [(each.code, each.message) for each in decision.warnings] == [
        ("station_closed", "Saw is closed, and opens in 5. Ask again then.")
    ]
    assert not decided(snapshot(job(1, 2), closed=closed((-3, 0), (1, 5)))).warnings


def shop(*stations, **fields):
    named = [{"name": f"M{n}", "buffer_limit": None} | s for n, s in enumerate(stations, 1)]
    return LineSnapshot.model_validate({"station": "M1", "stations": named, **fields})


@pytest.mark.parametrize(
    ("hours", "due_in", "working"),
    [
        ((None, None), 67, 3),
        (([], None), 67, 67),  # M2 can do its 2 hours on Monday, and M1 has until then
        (([], None), 66, 2),  # M2 would have to start now
        (([], None), 30, 1),
        ((None, []), 30, 3),  # M2 works on Saturday, but M1 has only one more hour
        ((None, None), -5, -5),
    ],
)
def test_each_later_step_needs_the_working_time_of_its_own_station(hours, due_in, working):
    queue = [{"id": "A", "processing_times": [4, 2], "due_in": due_in}]
    line = shop({"queue": queue, "closed": hours[0]}, {"closed": hours[1]}, closed=WEEKEND)
    assert line.local_snapshot().queue[0].working_due_in == working


def test_a_later_step_that_takes_no_time_still_needs_its_station_to_be_open():
    queue = [{"id": "A", "processing_times": [4, 0], "due_in": 30}]
    line = shop({"queue": queue}, {"closed": WEEKEND})
    assert line.local_snapshot().queue[0].working_due_in == 1


def test_a_rule_gets_the_working_time_even_if_no_closed_period_is_in_sight():
    def rule(job, snapshot):
        return job.working_due_in

    line = shop({"queue": [{"id": "A", "processing_times": [4], "due_in": 30}]}, closed=[])
    assert scores(decide(line, rule), "score") == {"A": 30}
    assert scores(decided(snapshot(job("A", 4), closed=[]), rule), "score") == {"A": 50}


def test_a_job_that_pauses_upstream_comes_later():
    running = [{"id": "A", "processing_times": [1], "time_left": 3}]
    line = shop({"in_process": running, "closed": WEEKEND}, {"transport_time": 0.5})
    assert line.local_snapshot("M2").in_process_upstream[0].arrives_in == 67.5


def test_a_station_is_chosen_by_when_it_will_really_finish():
    step = [{"station": "M1", "processing_time": 2}, {"station": "M2", "processing_time": 9}]
    order = {"id": "A", "route": [{"alternatives": step}]}

    decision = choose_station(shop({}, {"closed": []}, closed=WEEKEND), order)

    assert [(each.station, each.done_in) for each in decision.ranking] == [("M2", 9), ("M1", 66)]


@pytest.mark.parametrize("rule", FORMULA_RULES)
def test_a_stations_own_snapshot_gives_the_decision_of_the_whole_shop(rule):
    for seed in range(60):
        line = LineSnapshot.model_validate(closed_snapshot(seed))
        local = line.local_snapshot()
        assert decide(local, rule).ranking == decide(line, rule).ranking, seed


@pytest.mark.parametrize("rule", ["lookahead", "winq", "spt", "edd"])
def test_the_same_hours_everywhere_change_no_rule_that_ignores_slack(rule):
    for seed in range(60):
        data = line_snapshot(seed) if seed % 2 else routed_snapshot(seed)
        if "alternatives" not in str(data):
            one, other = (
                LineSnapshot.model_validate(data | {"closed": c}) for c in (None, WEEKEND)
            )
            assert decide(one, rule) == decide(other, rule), seed


def test_a_period_that_ends_before_it_starts_is_refused():
    found = faults(snapshot(closed=closed((0, 1), (8, 2))), Snapshot)
    assert found == {
        ("closed", 1): "entry 2 of closed has ends_in (2) below starts_in (8). Both count from now"
    }


hour = st.integers(-12, 30)


@given(st.lists(st.tuples(hour, hour), max_size=8), hour, st.integers(0, 12), st.integers(0, 20))
def test_the_clock_counts_the_open_hours(periods, end, now, work):
    hours = hours_between(periods)
    is_open = [h for h in range(-12, 80) if not any(a <= h < b for a, b in periods)]
    ahead = [h for h in is_open if h >= now]

    assert working_time(hours, now, end) == sum((h < end) - (h < now) for h in is_open)
    assert time_after(hours, now, work, True) == ahead[work]
    assert time_after(hours, now, work, False) == (ahead[work - 1] + 1 if work else now)
