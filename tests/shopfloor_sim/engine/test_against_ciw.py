"""Parallel machines with blocking, against Ciw. Both get the same jobs, so they agree exactly."""

import ciw
import numpy as np
import pytest

from shopfloor_sim import simulate
from tests.shopfloor_sim.lines import orders_of, shop_of

JOBS = 300


class TimesOfEachJob(ciw.dists.Distribution):
    def __init__(self, times):
        self.times = times

    def sample(self, t=None, ind=None):
        return self.times[ind.id_number - 1]


def in_ciw(machines, limits, gaps, times):
    onward = [ciw.routing.Direct(to=node + 1) for node in range(1, len(machines))]
    network = ciw.create_network(
        arrival_distributions=[ciw.dists.Sequential([*gaps, 1e9])] + [None] * len(onward),
        service_distributions=[TimesOfEachJob(column) for column in times.T.tolist()],
        number_of_servers=machines,
        queue_capacities=[float("inf"), *limits],
        routing=ciw.routing.NetworkRouting([*onward, ciw.routing.Leave()]),
    )
    simulation = ciw.Simulation(network)
    simulation.simulate_until_max_time(1e8)
    return {
        (str(r.id_number - 1), f"M{r.node}"): (r.service_start_date, r.exit_date)
        for r in simulation.get_all_records()
    }


@pytest.mark.parametrize(
    ("machines", "limits"),
    [([2, 1], [0]), ([3, 2, 4], [1, 0]), ([1, 3, 2, 1], [2, 1, 1]), ([4, 4, 1, 2], [0, 3, 0])],
)
def test_every_operation_starts_and_leaves_when_it_does_in_ciw(machines, limits):
    random = np.random.default_rng(1)
    gaps, times = random.exponential(1.2, JOBS), random.exponential(machines, (JOBS, len(machines)))
    stations = (
        {"parallel_machines": count, "buffer_limit": limit}
        for count, limit in zip(machines, [None, *limits], strict=True)
    )
    orders = orders_of(times, release=gaps.cumsum())

    run = simulate(shop_of(*stations), "fifo", orders=orders, trace=True)

    theirs = in_ciw(machines, limits, gaps.tolist(), times)
    ours = {(op.job_id, op.station): (op.start, op.left) for op in run.trace.operations()}
    assert ours.keys() == theirs.keys()
    np.testing.assert_allclose([ours[key] for key in theirs], list(theirs.values()), rtol=1e-12)
    assert all(station.blocked > 0.01 for station in run.stations[:-1])
