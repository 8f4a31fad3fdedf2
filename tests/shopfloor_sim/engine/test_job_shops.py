"""Job shops, against the work of others and against queueing theory."""

import csv

import numpy as np
import pytest
from job_shop_lib import JobShopInstance
from job_shop_lib.dispatching.rules import DispatchingRuleSolver

from benchmarks.estimates import in_the_job_shop
from dispatcher import InputError
from dispatcher._model.limits import MAX_STEPS
from shopfloor_sim import Orders, read_orders, simulate
from tests.shopfloor_sim.command import ROOT
from tests.shopfloor_sim.estimates import assert_mean
from tests.shopfloor_sim.lines import exponential, shop_of

INSTANCES = ROOT.parent / "shared" / "benchmarks" / "jobshop"
THEIR_NAMES = {"spt": "shortest_processing_time", "mwkr": "most_work_remaining"}


@pytest.mark.parametrize("rule", THEIR_NAMES)
@pytest.mark.parametrize(("jobs", "machines"), [(1, 1), (1, 4), (6, 1), (6, 6), (15, 8), (30, 4)])
@pytest.mark.parametrize("comes_back", [False, True])
def test_a_static_schedule_is_that_of_job_shop_lib(rule, jobs, machines, comes_back):
    random = np.random.default_rng([jobs, machines])
    routes = [random.choice(machines, machines, replace=comes_back).tolist() for _ in range(jobs)]
    times = random.integers(1, 10**6, (jobs, machines)).tolist()  # so that none tie
    solver = DispatchingRuleSolver(
        THEIR_NAMES[rule], ready_operations_filter="non_immediate_operations"
    )
    theirs = solver.solve(JobShopInstance.from_matrices(times, routes)).schedule

    orders = Orders(
        range(jobs), routes=[[*zip(*own, strict=True)] for own in zip(routes, times, strict=True)]
    )
    ours = simulate(None, rule, orders=orders, trace=True).trace.operations()

    assert {(int(op.job_id), int(op.station), op.start) for op in ours} == {
        (op.job_id, op.machine_id, op.start_time) for machine in theirs for op in machine
    }


@pytest.mark.skipif(not INSTANCES.is_dir(), reason="Taillard's job shops are not at hand")
def test_taillards_job_shops_end_as_far_above_the_best_known_as_was_published():
    rows = csv.DictReader((INSTANCES / "makespans.csv").read_text().splitlines())
    best = {row["instance"]: int(row["best_known"]) for row in rows if row["instance"][:2] == "ta"}
    lists = {name: read_orders(INSTANCES / f"{name}.txt") for name in best}

    assert len(best) == 80
    for rule, published in (("spt", 0.274), ("mwkr", 0.195)):
        gaps = [simulate(None, rule, orders=lists[n]).makespan / best[n] - 1 for n in best]
        assert np.mean(gaps) == pytest.approx(published, abs=0.005)


@pytest.mark.parametrize(
    ("rule", "utilisation", "flow_time", "tardiness"),
    [
        ("fifo", 0.85, 663, 142),
        ("spt", 0.85, 468, 78),
        ("winq", 0.85, 457, 56),
        ("fifo", 0.95, 1472, 879),
        ("spt", 0.95, 950, 485),
        ("winq", 0.95, 858, 360),
    ],
)
def test_the_standard_dynamic_job_shop_agrees_with_another_simulator(
    rule, utilisation, flow_time, tardiness
):
    runs = np.array([in_the_job_shop(rule, utilisation, number, 0) for number in range(60)])
    assert_mean(runs[:, 0], flow_time, resolves=0.2)
    assert_mean(runs[:, 1], tardiness, resolves=0.35)


def test_the_look_aheads_beat_spt_and_atc_there():
    means = {
        rule: np.mean([in_the_job_shop(rule, 0.85, number, 0) for number in range(20)], axis=0)
        for rule in ("lookahead", "spt", "lookahead_due", "atc")
    }
    assert means["lookahead"][0] < means["spt"][0]
    assert means["lookahead_due"][1] < means["atc"][1]


def test_an_open_network_follows_jacksons_formula():
    """Each station holds as many jobs as it would alone, with the same rate of visits."""
    means, rate = {"M1": 1.0, "M2": 2.0, "M3": 1.5}, 0.4
    routes = {("M1", "M2", "M1"): 2, ("M3", "M3", "M1"): 1, ("M2", "M3"): 1}
    products = [
        {"name": "".join(route), "share": share, "route": [{"station": at} for at in route]}
        for route, share in routes.items()
    ]
    stations = [{"processing_time": exponential(mean)} for mean in means.values()]
    shop = shop_of(*stations, products=products, interval=exponential(1 / rate))
    loads = [
        rate * mean * sum(route.count(at) * share for route, share in routes.items()) / 4
        for at, mean in means.items()
    ]

    run = simulate(shop, "fifo", jobs=400_000, warm_up=2000)

    exact = sum(load / (1 - load) for load in loads) / rate
    assert_mean(run.departures - run.arrivals, exact, resolves=0.03)
    assert [station.working for station in run.stations] == pytest.approx(loads, rel=0.02)


def test_a_run_in_which_new_jobs_keep_all_others_from_finishing_ends_with_a_message():
    route = [{"station": "M1", "processing_time": time} for time in (2, 3)]
    shop = shop_of({}, products=[{"name": "twice", "route": route}], interval=1)

    with pytest.raises(InputError, match='Under rule "spt" hardly any job leaves the shop'):
        simulate(shop, "spt")
    assert len(simulate(shop, "spt", expedite_after=50, jobs=20, warm_up=0).departures) == 20


def test_a_route_may_be_as_long_as_the_limit():
    routes = [[(f"M{(step + job) % 200}", 1) for step in range(MAX_STEPS)] for job in range(3)]
    assert simulate(orders=Orders(range(3), routes=routes)).makespan == MAX_STEPS
    with pytest.raises(InputError, match="Job '0' has more than 10,000 steps"):
        Orders([0], routes=[[*routes[0], ("M1", 1)]])
