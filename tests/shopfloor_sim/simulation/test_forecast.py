"""Playing a line on from a snapshot."""

from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dispatcher import InputError, LineSnapshot
from shopfloor_sim import Finish, forecast
from tests.shopfloor_sim.lines import RULES, Watching, WatchingTheLine, by_job, cases, exponential


def line_of(*stations, **fields):
    named = [{"name": f"M{n}", "buffer_limit": None} | s for n, s in enumerate(stations, 1)]
    return LineSnapshot.model_validate({"stations": named, **fields})


def job(name, *times, **fields):
    return {"id": name, "processing_times": times, **fields}


def finishes(line, rule="fifo", **options):
    return {finish.job_id: finish.finishes_in for finish in forecast(line, rule, **options)}


def with_families(case):
    families = [family or "red" for family in case.orders["family"]]
    return replace(case, orders=case.orders | {"family": families})


# A snapshot knows no future failures, nor which part of a job's time left is setup and so waiting,
# nor what a machine is set up for while it holds a job of no family.
foreseeable = st.one_of(
    cases(arrivals=False, breakdowns=False, expediting=False).map(with_families),
    cases(arrivals=False, breakdowns=False, setups=False),
)


@settings(max_examples=60)
@given(foreseeable, st.sampled_from(RULES))
def test_from_any_moment_of_a_run_it_gives_that_runs_finish_times(case, rule):
    watcher = WatchingTheLine(rule)
    run = case.run(watcher)
    names = [chr(ord("a") + number) for number in range(len(run.departures))]
    left = dict(zip(names, by_job(run, run.departures).tolist(), strict=True))
    due = dict(zip(names, case.orders["due"], strict=True))

    for line in watcher.snapshots:
        finishing = forecast(line, rule)
        now = due[finishing[0].job_id] - finishing[0].due_in
        if now > max(case.orders["release"]):
            expected = {name: time for name, time in left.items() if time > now}
            assert expected.items() <= {f.job_id: now + f.finishes_in for f in finishing}.items()


def test_jobs_are_listed_soonest_first_under_the_rule():
    line = line_of(
        {"queue": [job("long", 5, 1, due_in=9), job("short", 1, 1)]},
        {"in_process": [job("on", time_left=4)]},
    )

    listed = [(f.job_id, f.finishes_in, f.p90_finishes_in, f.due_in) for f in forecast(line, "spt")]

    assert listed == [("on", 4, 4, None), ("short", 5, 5, None), ("long", 7, 7, 9)]
    assert finishes(line, Watching("spt")) == finishes(line, "spt")
    assert finishes(line, "fifo") == {"on": 4, "long": 6, "short": 7}


def test_an_empty_line_has_nothing_to_finish():
    assert forecast(line_of({}, {})) == []
    assert forecast(line_of({"processing_time": 1}, arrivals={"interval": 2})) == []


def test_priorities_and_waits_so_far_count():
    queue = [job("a", 1), job("b", 2, priority=-1), job("c", 3, waited=50), job("d", 4, priority=1)]
    line = line_of({"queue": queue}, expedite_after=50)
    assert finishes(line, "spt") == {"d": 4, "c": 7, "a": 8, "b": 10}


class TestHolds:
    def test_a_held_job_never_finishes_and_others_pass_it(self):
        line = line_of({"queue": [job("held", 1, on_hold=True), job("b", 2)]})
        assert list(finishes(line).items()) == [("b", 2), ("held", None)]

    def test_a_held_job_keeps_its_place_in_the_buffer(self):
        line = line_of(
            {"queue": [job("a", 1, 5), job("b", 1, 5), job("c", 9, 1)]},
            {"buffer_limit": 1, "queue": [job("held", 1, on_hold=True)]},
        )
        assert finishes(line) == {"a": 6, "b": 11, "c": 16, "held": None}

    def test_a_held_job_that_blocks_its_machine_stops_those_behind_it(self):
        line = line_of(
            {"queue": [job("b", 1, 1)], "in_process": [job("held", 1, time_left=2, on_hold=True)]},
            {"buffer_limit": 0},
        )
        assert finishes(line) == {"b": None, "held": None}

    @pytest.mark.parametrize("transport_time", [0, 3])
    def test_but_not_those_on_the_machine_beside_it(self, transport_time):
        first = {"blocked": [job("held", 1, on_hold=True)], "queue": [job("b", 1, 1)]}
        line = line_of(
            first | {"parallel_machines": 2}, {"buffer_limit": 0, "transport_time": transport_time}
        )
        assert finishes(line) == {"b": 2 + transport_time, "held": None}

    @pytest.mark.parametrize("other_takes", [1, 20])
    def test_a_held_job_on_the_last_machine_needs_no_start_and_so_finishes(self, other_takes):
        on = [job("held", time_left=5, on_hold=True), job("b", time_left=other_takes)]
        line = line_of({"parallel_machines": 2, "in_process": on})
        assert finishes(line) == {"held": 5, "b": other_takes}


class TestMachines:
    def test_a_job_resumes_after_the_expected_repair(self):
        line = line_of({"in_process": [job("a", time_left=2, down_for=10)], "queue": [job("b", 1)]})
        assert finishes(line) == {"a": 12, "b": 13}

    def test_a_free_machine_that_is_down_starts_nothing_until_it_is_back(self):
        station = {"parallel_machines": 2, "free_machines": [{"down_for": 3}]}
        line = line_of(station | {"queue": [job("a", 10), job("b", 1)]})
        assert finishes(line) == {"a": 10, "b": 4}

    def test_a_machine_keeps_the_setup_that_it_has(self):
        queue = [job("a", 1, 1, family="x")]
        line = line_of(
            {"setup_time": 5, "free_machines": [{"family": "y"}], "queue": queue},
            {"setup_time": 20, "in_process": [job("b", time_left=1, family="y")]},
        )
        assert finishes(line) == {"b": 1, "a": 27}

    def test_overruns_count_as_nothing_left(self):
        line = line_of(
            {"in_process": [job("a", 2, time_left=-5, down_for=-1)]},
            {"in_transit": [job("b", 3, arrives_in=-4)], "free_machines": [{"down_for": -2}]},
        )
        assert finishes(line) == {"b": 3, "a": 5}

    def test_an_overfilled_buffer_takes_no_more_until_it_has_room(self):
        line = line_of(
            {"blocked": [job("d", 1)], "queue": [job("e", 10, 1)]},
            {"buffer_limit": 1, "queue": [job(name, 1) for name in "abc"]},
        )
        assert finishes(line) == {"a": 1, "b": 2, "c": 3, "d": 4, "e": 13}

    def test_jobs_in_transit_come_by_their_times_and_none_overtakes_them(self):
        moving = [job("late", 1, arrives_in=9), job("soon", 1, arrives_in=1)]
        line = line_of({"blocked": [job("c", 1)]}, {"transport_time": 2, "in_transit": moving})
        assert finishes(line) == {"soon": 2, "late": 10, "c": 11}


class TestArrivals:
    BUSY = line_of(
        {"processing_time": exponential(2), "queue": [job("a", 3), job("b", 4), job("c", 9)]},
        arrivals={"interval": exponential(3)},
    )

    def test_they_delay_only_the_jobs_that_the_rule_lets_them_pass(self):
        assert finishes(self.BUSY, "fifo") == {"a": 3, "b": 7, "c": 16}
        first, _, last = forecast(self.BUSY, "spt")
        assert first.finishes_in == first.p90_finishes_in == 3
        assert 16 < last.finishes_in < last.p90_finishes_in

    def test_the_seed_fixes_the_futures_for_any_rule(self):
        assert finishes(self.BUSY, "spt") == finishes(self.BUSY, Watching("spt"))
        assert finishes(self.BUSY, "spt") != finishes(self.BUSY, "spt", seed=2)

    def test_known_arrivals_give_the_worked_answer(self):
        station = {"processing_time": 1, "in_process": [job("a", time_left=7)]}
        line = line_of(station | {"queue": [job("b", 5)]}, arrivals={"interval": 3})
        assert finishes(line, "spt") == {"a": 7, "b": 15}


class TestStranding:
    def line(self, limit=None, **fields):
        """Jobs of 10 come every 9, so one that is shorter than b is always waiting."""
        mill = {"processing_time": 10, "buffer_limit": limit, "queue": [job("b", 11, waited=0)]}
        mill["in_process"] = [job("a", time_left=10)]
        return line_of(mill, arrivals={"interval": 9}, **fields)

    @pytest.mark.parametrize("limit", [None, 5])
    @pytest.mark.parametrize("rule", ["lookahead", "spt"])
    def test_a_job_that_is_always_passed_over_gets_no_time(self, rule, limit):
        assert forecast(self.line(limit), rule) == [
            Finish("a", 10, 10, None),
            Finish("b", None, None, None, stranded=True),
        ]

    def test_nor_does_one_that_stands_blocked(self):
        first = {"parallel_machines": 2, "processing_time": 1, "blocked": [job("b", 11)]}
        mill = {"processing_time": 10, "buffer_limit": 0, "in_process": [job("a", time_left=10)]}
        assert forecast(line_of(first, mill, arrivals={"interval": 9}), "spt")[1].stranded

    def test_fifo_or_expediting_lets_it_finish(self):
        assert finishes(self.line(), "fifo") == {"a": 10, "b": 21}
        assert finishes(self.line(expedite_after=100), "spt") == {"a": 10, "b": 111}

    def test_a_job_that_only_outlasts_the_arrivals_is_not_stranded(self):
        station = {"processing_time": 1, "queue": [job("a", 10**6), job("b", 5)]}
        line = line_of(station, arrivals={"interval": 2})
        assert finishes(line, "fifo") == {"a": 10**6, "b": 10**6 + 5}

    def test_nor_is_one_that_is_passed_over_and_then_takes_long(self):
        station = {"processing_time": 1, "in_process": [job("a", time_left=4)]}
        line = line_of(station | {"queue": [job("b", 10**6)]}, arrivals={"interval": 3})
        assert finishes(line, "spt") == {"a": 4, "b": 10**6 + 5}

    def test_nor_is_one_that_is_passed_over_and_then_spends_long_on_the_way(self):
        quick = {"processing_time": 0.5}
        first = quick | {"queue": [job("j", 2, 6000, 1), job("s", 1, 1, 1)]}
        line = line_of(first, quick | {"parallel_machines": 2}, quick, arrivals={"interval": 1})
        assert 6003 < finishes(line, "spt")["j"] < 6006

    def test_arrivals_go_on_for_as_long_as_they_can_delay_a_job(self):
        """6,000 of them come before it is expedited, and half of those are lost."""
        mill = {"processing_time": 10, "buffer_limit": 3, "queue": [job("b", 50, waited=0)]}
        mill["in_process"] = [job("a", time_left=10)]
        line = line_of(mill, arrivals={"interval": 5}, expedite_after=30_000)
        assert finishes(line, "spt") == {"a": 10, "b": 30_050}

    def test_a_job_is_stranded_though_the_first_5000_arrivals_are_all_lost(self):
        mill = {"processing_time": 10, "buffer_limit": 1, "queue": [job("b", 50)]}
        line = line_of(mill | {"free_machines": [{"down_for": 30_000}]}, arrivals={"interval": 5})
        assert forecast(line, "spt")[0].stranded

    def test_and_if_it_is_still_being_passed_over_when_the_arrivals_end(self):
        """Only 500 of the 50,000 are let in."""
        mill = {"processing_time": 10, "buffer_limit": 3, "queue": [job("b", 50)]}
        line = line_of(mill | {"in_process": [job("a", time_left=1)]}, arrivals={"interval": 0.1})
        assert forecast(line, "spt", replications=2)[1].stranded

    def test_a_job_on_hold_is_not_called_stranded(self):
        station = {"processing_time": 10, "queue": [job("held", 1, on_hold=True), job("b", 1)]}
        held = forecast(line_of(station, arrivals={"interval": 9}))[1]
        assert held == Finish("held", None, None, None, stranded=False)


def test_it_asks_for_a_snapshot_of_the_whole_line():
    with pytest.raises(InputError, match="needs a LineSnapshot, not dict"):
        forecast({"stations": []})


def test_a_rule_that_needs_due_dates_names_what_lacks_one():
    with pytest.raises(InputError, match='job "b": due_in is required by rule "edd"'):
        forecast(line_of({"queue": [job("a", 1, due_in=1), job("b", 1)]}), "edd")
    with pytest.raises(InputError, match='due_factor is required by rule "edd"'):
        forecast(TestArrivals.BUSY.model_copy(update={"stations": []}), "edd")
