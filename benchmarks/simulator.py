"""How fast the simulator is, against SimPy and Ciw. Run it as ``python -m benchmarks.simulator``.

All three model one of the paper's shops on one core. Ours runs ``lookahead``, and the other two
run FIFO, which costs them nothing. They take turns, and the times are CPU times of whole runs,
random numbers and results included. The exit status is 1 if the target is missed, or if the three
disagree on what FIFO does.
"""

import argparse
import os
import random
import subprocess
import sys
from collections.abc import Callable, Iterator
from itertools import combinations
from math import hypot
from statistics import median
from tempfile import TemporaryDirectory
from time import process_time
from typing import Any, NamedTuple

import ciw
import numpy as np
import simpy
from numpy.typing import NDArray

from benchmarks.shops import paper_shop
from shopfloor_sim import simulate

MACHINES, INTERARRIVAL, BUFFER_LIMIT = 10, 30, 4
SHORTEST, LONGEST, ENTRY_PLACES = 1, 100, 1
AGAINST_SIMPY = 80
BATCH = 500
"""Jobs whose mean counts as one observation. The first batch of a run is its warm-up."""
MOST_STANDARD_ERRORS = 4

Departures = tuple[NDArray[np.float64], NDArray[np.float64]]
"""When each job left the line, in order, and how long it had waited."""


def ours(jobs: int, seed: int, rule: str = "lookahead") -> Departures:
    shop = paper_shop(MACHINES, INTERARRIVAL, BUFFER_LIMIT)
    run = simulate(shop, rule, jobs=jobs, warm_up=0, seed=seed)
    return run.departures, run.waits


def ours_under_fifo(jobs: int, seed: int) -> Departures:
    return ours(jobs, seed, "fifo")


def in_simpy(jobs: int, seed: int) -> Departures:
    """A process for each machine, and a store for each buffer. A ``put`` that waits is blocking."""
    env, draw = simpy.Environment(), random.Random(seed)
    limits = [ENTRY_PLACES] + [BUFFER_LIMIT] * (MACHINES - 1)
    buffers = [simpy.Store(env, capacity=limit) for limit in limits]
    departures: list[float] = []
    waits: list[float] = []
    done = env.event()

    def source() -> Iterator[Any]:
        while True:
            yield env.timeout(draw.expovariate(1 / INTERARRIVAL))
            if len(buffers[0].items) < ENTRY_PLACES:
                times = [draw.randint(SHORTEST, LONGEST) for _ in range(MACHINES)]
                yield buffers[0].put((env.now, times))

    def machine(number: int) -> Any:
        while True:
            entered, times = job = yield buffers[number].get()
            yield env.timeout(times[number])
            if number + 1 < MACHINES:
                yield buffers[number + 1].put(job)
            else:
                departures.append(env.now)
                waits.append(env.now - entered - sum(times))
                if len(waits) == jobs:
                    done.succeed()

    env.process(source())
    for number in range(MACHINES):
        env.process(machine(number))
    env.run(until=done)
    return np.array(departures), np.array(waits)


def in_ciw(jobs: int, seed: int) -> Departures:
    whole = range(SHORTEST, LONGEST + 1)
    onward = [ciw.routing.Direct(to=node) for node in range(2, MACHINES + 1)]
    network = ciw.create_network(
        arrival_distributions=[ciw.dists.Exponential(1 / INTERARRIVAL)] + [None] * (MACHINES - 1),
        service_distributions=[ciw.dists.Empirical(list(whole))] * MACHINES,
        number_of_servers=[1] * MACHINES,
        queue_capacities=[ENTRY_PLACES] + [BUFFER_LIMIT] * (MACHINES - 1),
        routing=ciw.routing.NetworkRouting([*onward, ciw.routing.Leave()]),
    )
    ciw.seed(seed)
    simulation = ciw.Simulation(network)
    simulation.simulate_until_max_customers(jobs, method="Complete")
    # Arrivals that were turned away are at the exit too, with one record each.
    visits = [job.data_records for job in simulation.nodes[-1].all_individuals]
    visits = [records for records in visits if len(records) == MACHINES]
    return (
        np.array([records[-1].exit_date for records in visits]),
        np.array([sum(r.waiting_time + r.time_blocked for r in records) for records in visits]),
    )


class Model(NamedTuple):
    name: str
    run: Callable[[int, int], Departures]
    jobs: int


OURS = Model("shopfloor_sim, lookahead", ours, 200_000)
SIMPY = Model("SimPy, FIFO", in_simpy, 5_000)
UNDER_FIFO = (
    Model("shopfloor_sim, FIFO", ours_under_fifo, 200_000),
    SIMPY,
    Model("Ciw, FIFO", in_ciw, 2_500),
)


class Estimate(NamedTuple):
    mean: float
    error: float

    @classmethod
    def of(cls, batch_means: NDArray[np.float64]) -> "Estimate":
        return cls(batch_means.mean(), batch_means.std(ddof=1) / len(batch_means) ** 0.5)

    def __str__(self) -> str:
        return f"{self.mean:.2f} ± {self.error:.2f}"

    def agrees_with(self, other: "Estimate") -> bool:
        return abs(self.mean - other.mean) <= MOST_STANDARD_ERRORS * hypot(self.error, other.error)


def wait_and_cycle_time(runs: list[Departures]) -> tuple[Estimate, Estimate]:
    waits = [waits.reshape(-1, BATCH).mean(axis=1)[1:] for _, waits in runs]
    gaps = [np.diff(departures[BATCH - 1 :: BATCH]) / BATCH for departures, _ in runs]
    return Estimate.of(np.concatenate(waits)), Estimate.of(np.concatenate(gaps))


def first_run_seconds() -> list[float]:
    """CPU time of a new process's first run: with an empty cache, and then with a full one."""
    code = (
        "import time; from shopfloor_sim import Orders, simulate; start = time.process_time(); "
        "simulate(orders=Orders([1], [1], [[1]])); print(time.process_time() - start)"
    )
    with TemporaryDirectory() as cache:
        env = os.environ | {"NUMBA_CACHE_DIR": cache}
        command = [sys.executable, "-c", code]
        return [
            float(subprocess.run(command, env=env, capture_output=True, check=True).stdout)
            for _ in range(2)
        ]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--quick", action="store_true", help="leave out Ciw and the compile time")
    quick = parser.parse_args().quick
    under_fifo = UNDER_FIFO[:-1] if quick else UNDER_FIFO

    ours(1, 0)  # compiles, or loads the cache
    speeds: dict[Model, list[float]] = {model: [] for model in (OURS, *under_fifo)}
    runs: dict[Model, list[Departures]] = {model: [] for model in speeds}
    for seed in range(1, 8):
        for model in speeds:
            start = process_time()
            runs[model].append(model.run(model.jobs, seed))
            speeds[model].append(model.jobs * MACHINES / (process_time() - start))
    ratios = {m: median(np.divide(speeds[m], speeds[SIMPY]).tolist()) for m in speeds}
    figures = {model: wait_and_cycle_time(runs[model]) for model in speeds}

    print(f"{MACHINES} machines, mean interarrival {INTERARRIVAL}, buffer limit {BUFFER_LIMIT}")
    print(f"{'':<26}{'operations/s':>13}{'to SimPy':>10}{'mean wait':>18}{'cycle time':>15}")
    for model, (wait, cycle_time) in figures.items():
        speed = f"{median(speeds[model]):>13,.0f}{ratios[model]:>10.2f}"
        print(f"{model.name:<26}{speed}{wait!s:>18}{cycle_time!s:>15}")
    agree = all(
        mine.agrees_with(theirs)
        for one, other in combinations(under_fifo, 2)
        for mine, theirs in zip(figures[one], figures[other], strict=True)
    )
    met = ratios[OURS] >= AGAINST_SIMPY
    print(f"FIFO agrees within {MOST_STANDARD_ERRORS} standard errors: {'yes' if agree else 'NO'}")
    print(f"At least {AGAINST_SIMPY} times SimPy: {'met' if met else 'MISSED'}")
    if not quick:
        compiling, loading = first_run_seconds()
        print(f"Not counted above: {compiling:.1f} s to compile, or {loading:.1f} s from the cache")
    return 0 if met and agree else 1


if __name__ == "__main__":
    sys.exit(main())
