"""What is true of every run, with all the features in combination."""

from collections import defaultdict
from dataclasses import replace
from itertools import pairwise
from math import inf

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dispatcher._rules.registry import BUILT_IN
from tests.shopfloor_sim.lines import (
    RULES,
    Case,
    Watching,
    WatchingTheLine,
    any_cases,
    by_job,
    cases,
    routed_cases,
    schedule,
    shift_cases,
    uniform,
)

rules = st.sampled_from(RULES)


def rounded(value):
    if isinstance(value, dict):
        return {key: rounded(item) for key, item in value.items()}
    if isinstance(value, list):
        return [rounded(item) for item in value]
    return round(value, 9) if isinstance(value, float) else value


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("kind", [cases, routed_cases, shift_cases])
@settings(max_examples=15)
@given(data=st.data())
def test_each_choice_is_that_of_decide_on_either_snapshot(rule, kind, data):
    case = data.draw(kind())
    local, whole = Watching(rule), WatchingTheLine(rule)

    compiled = list(case.run(rule).trace.spans())

    assert list(case.run(whole).trace.spans()) == compiled
    if BUILT_IN[rule].weights:
        return  # it sees more in the whole shop than in one station's view
    assert list(case.run(local).trace.spans()) == compiled
    # The whole shop has more jobs, so its closed periods may reach further.
    assert [
        rounded(line.local_snapshot().model_dump(exclude={"closed"})) for line in whole.snapshots
    ] == [rounded(snapshot.model_dump(exclude={"closed"})) for snapshot in local.snapshots]


@pytest.mark.parametrize("rule", ["lookahead", "lookahead_due"])
@pytest.mark.parametrize(("transport_time", "buffer_limit"), [(0, 1), (1, 2), (6, 4)])
def test_and_so_it_is_where_the_jobs_on_their_way_decide(rule, transport_time, buffer_limit):
    """In the small lines above they seldom do. Here many are coming, and M3 often starves."""
    middle = {"transport_time": transport_time, "buffer_limit": buffer_limit, "setup_time": 3}
    stations = [
        {"processing_time": uniform(0, 60), "parallel_machines": 4, "buffer_limit": 0},
        {"processing_time": uniform(0, 16), **middle},
        {"processing_time": uniform(0, 20)},
    ]
    case = Case(stations, arrivals={"interval": 3, "families": {"x": 1, "y": 1}, "due_factor": 2})

    assert schedule(case.run(Watching(rule), jobs=300)) == schedule(case.run(rule, jobs=300))


@settings(max_examples=400)
@given(any_cases(), rules, st.sampled_from([1 / 60, 0.1, 1e-7, 1 / 3, 86_400.7]))
def test_a_change_of_time_unit_changes_no_schedule(case, rule, unit):
    whole, scaled = case.run(rule), case.in_unit(unit).run(rule)

    assert schedule(scaled, unit) == schedule(whole)
    assert (scaled.lost, scaled.late_share) == (whole.lost, whole.late_share)


def visits(run):
    """Each station's operations, by job."""
    stations = {station.name: {} for station in run.stations}
    for op in run.trace.operations():
        assert op.job_id not in stations[op.station], "a job visits a station once"
        stations[op.station][op.job_id] = op
    return list(stations.values())


def or_never(time):
    return inf if time is None else time


@settings(max_examples=100)
@given(cases(), rules)
def test_no_buffer_overflows_and_nothing_stands_still(case, rule):
    run = case.run(rule)
    stations = visits(run)
    names = [chr(ord("a") + n) if case.orders else n + 1 for n in run.job_numbers.tolist()]
    entered = dict(zip(names, run.arrivals, strict=True))

    for at, station in enumerate(case.shop.stations):
        here, before = stations[at], stations[at - 1] if at else {}
        set_off = {job: or_never(op.left) for job, op in before.items()} if at else entered
        limit = inf if at == 0 and case.orders else or_never(station.buffer_limit)
        for now in np.arange(run.start + 0.5, run.end):  # every event falls on a whole number
            busy = [op.machine for op in here.values() if op.start < now < or_never(op.left)]
            idle = station.parallel_machines - len(busy)
            started = {job for job, op in here.items() if op.start < now}
            placed = [time for job, time in set_off.items() if time < now and job not in started]
            queued = sum(time + station.transport_time < now for time in placed)
            blocked = any(or_never(op.end) < now < or_never(op.left) for op in before.values())

            assert len(set(busy)) == len(busy), "a machine holds two jobs"
            assert all(set_off.get(job, 0) + station.transport_time < now for job in started)
            assert queued <= limit
            assert len(placed) <= limit + idle
            assert not (idle and queued), "a machine idles while a job waits"
            assert not blocked or len(placed) == limit + idle, "a job is blocked with room ahead"


@given(cases(arrivals=False), rules)
def test_each_operation_takes_its_setup_its_processing_and_its_repairs(case, rule):
    run = case.run(rule)
    stations, orders = visits(run), case.orders

    for at, station in enumerate(case.shop.stations):
        assert len(stations[at]) == len(orders["times"])
        set_up_for = {}
        for op in stations[at].values():
            number = ord(op.job_id) - ord("a")
            family = orders["family"][number]
            setup = station._setups_after(set_up_for.get(op.machine))(family)
            set_up_for[op.machine] = family or set_up_for.get(op.machine)
            assert op.processing_start - op.start == setup
            assert op.end - op.processing_start - op.down == orders["times"][number][at]
    left = [op.left for _, op in sorted(stations[-1].items())]
    flow_times = np.subtract(left, orders["release"])
    assert by_job(run, run.departures).tolist() == left
    assert by_job(run, run.waits).tolist() == (flow_times - np.sum(orders["times"], 1)).tolist()
    assert by_job(run, run.tardiness).tolist() == np.subtract(left, orders["due"]).clip(0).tolist()
    assert run.work_in_process * (run.end - run.start) == pytest.approx(flow_times.sum())


@settings(max_examples=200)
@given(any_cases() | shift_cases(), rules, st.integers(0, 8))
def test_a_stations_times_are_those_of_its_trace_and_fill_the_run(case, rule, warm_up):
    run = case.run(rule, warm_up=warm_up)
    spent, by_machine = defaultdict(float), defaultdict(list)
    for span in run.trace.spans():
        spent[span.station, span.activity] += max(span.end - max(span.start, run.start), 0)
        by_machine[span.station, span.machine].append(span)

    for spans in by_machine.values():
        assert all(one.end <= other.start for one, other in pairwise(spans))
    for times, station in zip(run.stations, case.shop.stations, strict=True):
        available = (run.end - run.start) * station.parallel_machines
        names = ("working", "setup", "blocked", "down", "closed")
        shares = {name: getattr(times, name) for name in names}
        assert sum(shares.values()) + times.starved == pytest.approx(1)
        for activity, share in shares.items():
            assert share * available == pytest.approx(spent[station.name, activity])


@settings(max_examples=50)
@given(cases(arrivals=True), rules, st.integers(0, 8))
def test_work_in_process_is_the_jobs_time_in_the_line_within_any_window(case, rule, warm_up):
    # A longer run tells when the jobs that are still in the line came, if the rule strands none.
    case = replace(case, expedite_after=12)
    run, longer = case.run(rule, warm_up=warm_up), case.run(rule, jobs=500, trace=False)

    entered, left = np.clip([longer.arrivals, longer.departures], run.start, run.end)
    assert run.in_line == ((longer.arrivals <= run.end) & (longer.departures > run.end)).sum()
    assert run.work_in_process * (run.end - run.start) == pytest.approx((left - entered).sum())


@given(cases(arrivals=True), rules, st.sampled_from([1, 2, 5]))
def test_each_arrival_has_finished_or_is_in_the_line_or_was_lost(case, rule, interval):
    case.arrivals["interval"] = interval
    run = case.run(rule)

    finished = sum(op.left is not None for op in visits(run)[-1].values())
    assert finished + run.in_line + run.lost == run.end // interval


@settings(max_examples=200)
@given(cases() | shift_cases(errors=[None]), rules)
def test_the_engine_for_plain_lines_gives_what_the_full_one_gives(case, rule):
    kept = ("buffer_limit", "processing_time", "shifts")
    plain = [{key: station.get(key) for key in kept} for station in case.stations]
    # A failure that never comes changes nothing, but it calls for the full engine.
    full = [plain[0] | {"time_to_failure": 1e15, "time_to_repair": 1}, *plain[1:]]
    one, other = (replace(case, stations=stations).run(rule) for stations in (plain, full))
    assert schedule(one) == schedule(other)
    untraced = replace(case, stations=plain).run(rule, trace=False)  # it takes a short cut
    for run in (one, untraced):
        assert (run.stations, run.lost) == (other.stations, other.lost)
        assert run.job_numbers.tolist() == other.job_numbers.tolist()
        assert run.departures.tolist() == other.departures.tolist()
