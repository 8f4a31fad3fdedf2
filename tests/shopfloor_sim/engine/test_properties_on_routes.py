"""What is true of every run in which jobs have their own routes."""

from collections import defaultdict
from dataclasses import replace
from math import inf

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from dispatcher import LineSnapshot, choose_station
from shopfloor_sim._engine.hours import hours_in
from shopfloor_sim._engine.loading import from_snapshot
from shopfloor_sim._engine.routing import bound_for
from shopfloor_sim._engine.state import NONE
from tests.generated import closed_snapshot, routed_snapshot
from tests.shopfloor_sim.lines import RULES, by_job, cases, routed_cases, schedule

rules = st.sampled_from(RULES)


def operations_by_job(run):
    """Each job's operations, in the order of its route."""
    found = defaultdict(list)
    for operation in run.trace.operations():
        found[ord(operation.job_id) - ord("a")].append(operation)
    return found


@settings(max_examples=200)
@given(routed_cases(arrivals=False), rules)
def test_every_order_takes_each_step_of_its_route_in_turn_and_leaves(case, rule):
    run = case.run(rule)
    done, stations = operations_by_job(run), {s.name: s for s in case.shop.stations}

    assert (run.lost, run.in_line, len(done)) == (0, 0, len(case.orders["routes"]))
    for job, route in enumerate(case.orders["routes"]):
        ready, origin, work = case.orders["release"][job], None, 0
        for step, op in zip(route, done[job], strict=True):
            travels = origin not in (None, op.station)
            assert op.start >= ready + travels * stations[op.station].transport_time
            assert op.end - op.processing_start - op.down == step[op.station]
            ready, origin, work = op.left, op.station, work + step[op.station]
        assert by_job(run, run.departures)[job] == op.end == op.left
        assert by_job(run, run.waits)[job] == ready - case.orders["release"][job] - work
    flow_times = run.departures - run.arrivals
    assert run.work_in_process * (run.end - run.start) == pytest.approx(flow_times.sum())


@settings(max_examples=200)
@given(routed_cases(arrivals=False, breakdowns=False), rules)
def test_no_buffer_overflows_and_nothing_stands_still(case, rule):
    run = case.run(rule)
    done, routes = operations_by_job(run), case.orders["routes"]
    for now in np.arange(run.start + 0.5, run.end):  # every event falls on a whole number
        for station in case.shop.stations:
            busy = placed = queued = outside = blocked = 0
            for job, ops in done.items():
                for before, op, step in zip([None, *ops], ops, routes[job], strict=False):
                    if before and before.end < now < before.left:
                        blocked += station.name in step
                    if op.station != station.name:
                        continue
                    busy += op.start < now < op.left
                    if before is None:
                        outside += case.orders["release"][job] < now < op.start
                    elif before.left < now < op.start:
                        travel = station.transport_time * (before.station != op.station)
                        placed, queued = placed + 1, queued + (before.left + travel < now)
            idle = station.parallel_machines - busy
            limit = inf if station.buffer_limit is None else station.buffer_limit

            assert idle >= 0
            assert queued <= limit
            assert placed <= limit + idle
            assert not (idle and queued), "a machine idles while a job waits"
            assert not outside or idle <= max(placed - limit, 0), "or while an order does"
            assert not blocked or placed == limit + idle, "a job is blocked with room ahead"


@given(routed_cases(arrivals=True), rules, st.sampled_from([1, 2, 5]))
def test_each_arrival_has_finished_or_is_in_the_shop_or_was_lost(case, rule, interval):
    case.arrivals["interval"] = interval
    run = case.run(rule)
    finished = (run.end - run.start) / run.cycle_time

    assert finished + run.in_line + run.lost == pytest.approx(run.end // interval)


def as_line_and_as_routes(case, rule):
    orders = dict(case.orders)
    routes = [[(f"M{at}", time) for at, time in enumerate(row, 1)] for row in orders.pop("times")]
    # A station that no job visits keeps it from being run as a line.
    on_routes = replace(case, stations=[*case.stations, {}], orders=orders | {"routes": routes})
    line, routed = case.run(rule), on_routes.run(rule)
    assert (line.jams, routed.jams) == (None, 0)
    return schedule(line), schedule(routed)


@settings(max_examples=200)
@given(cases(arrivals=False), rules)
def test_a_line_of_single_machines_that_is_given_as_routes_has_the_same_schedule(case, rule):
    single = [station | {"parallel_machines": 1} for station in case.stations]
    line, routed = as_line_and_as_routes(replace(case, stations=single), rule)
    assert routed == line


@settings(max_examples=200)
@given(cases(arrivals=False, setups=False, breakdowns=False), rules)
def test_with_parallel_machines_only_the_choice_between_two_that_are_alike_may_differ(case, rule):
    """Of two that come free at one instant, either may count as the longest idle."""
    line, routed = ({(*op[:2], *op[3:]) for op in ops} for ops in as_line_and_as_routes(case, rule))
    assert routed == line


@settings(max_examples=150)
@given(routed_cases(), rules)
def test_the_engine_for_plain_shops_gives_what_the_full_one_gives(case, rule):
    plain = [{key: s[key] for key in ("buffer_limit", "processing_time")} for s in case.stations]
    # A failure that never comes changes nothing, but it calls for the full engine.
    full = [plain[0] | {"time_to_failure": 1e15, "time_to_repair": 1}, *plain[1:]]
    one, other = (replace(case, stations=stations).run(rule) for stations in (plain, full))

    assert schedule(one) == schedule(other)
    assert (one.lost, one.station_jams) == (other.lost, other.station_jams)


@settings(max_examples=30)
@given(routed_cases(arrivals=False, breakdowns=False))
def test_rollout_finishes_every_order(case):
    assume(len(case.orders["routes"]) > 1)
    assert len(case.run("rollout").departures) == len(case.orders["routes"])


@pytest.mark.parametrize("make", [routed_snapshot, lambda seed: closed_snapshot(2 * seed + 1)])
def test_the_engine_sends_a_job_where_choose_station_does(make):
    with_a_choice = 0
    for seed in range(300):
        shop = LineSnapshot.model_validate(make(seed))
        state = from_snapshot(shop, hours_in(shop))
        for row, ((_, at, place, _), job) in enumerate(shop._located_jobs()):
            if place in ("in_process", "blocked") and row % 3 == 0:
                onward, decision = bound_for(state, row, at), choose_station(shop, job.id)
                assert decision.station == (None if onward == NONE else f"M{onward + 1}"), seed
                with_a_choice += len(decision.ranking) > 1
    assert with_a_choice > 50
