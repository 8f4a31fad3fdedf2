"""The standard dynamic job shop: how fast it runs.

Run it as ``python -m benchmarks.job_shop``. Ours runs ``lookahead`` and SimPy runs FIFO, in turns
on one core, and the times are CPU times of whole runs. The exit status is 1 if a target is missed,
or if the two disagree on what FIFO does.
"""

import random
import sys
from collections.abc import Iterator
from statistics import median
from time import process_time
from typing import Any

import numpy as np
import simpy
from numpy.typing import NDArray

from benchmarks.shops import job_shop
from benchmarks.simulator import Estimate
from shopfloor_sim import simulate

AGAINST_SIMPY = 40
UTILISATIONS = (0.85, 0.95)
FIRST = 500  # jobs that are not measured


def in_simpy(jobs: int, seed: int, utilisation: float = UTILISATIONS[0]) -> NDArray[np.float64]:
    """A process for each job, and a resource for each machine. It gives the flow times."""
    env, draw = simpy.Environment(), random.Random(seed)
    machines = [simpy.Resource(env) for _ in range(10)]
    flow_times: list[float] = []
    done = env.event()

    def job() -> Iterator[Any]:
        entered = env.now
        for machine in draw.sample(machines, draw.randint(2, 10)):
            with machine.request() as turn:
                yield turn
                yield env.timeout(draw.randint(1, 49))
        flow_times.append(env.now - entered)
        if len(flow_times) == jobs:
            done.succeed()

    def source() -> Iterator[Any]:
        while True:
            yield env.timeout(draw.expovariate(utilisation / 15))
            env.process(job())

    env.process(source())
    env.run(until=done)
    return np.array(flow_times[:jobs])


def ours(jobs: int, seed: int, rule: str = "lookahead") -> NDArray[np.float64]:
    run = simulate(job_shop(UTILISATIONS[0]), rule, jobs=jobs, warm_up=0, seed=seed)
    return run.departures - run.arrivals


def speed() -> bool:
    ours(1, 0)  # compiles, or loads the cache
    speeds: dict[str, list[float]] = {"ours": [], "SimPy": []}
    theirs, under_fifo = [], []
    for seed in range(1, 10):
        for name, model, jobs in (("ours", ours, 200_000), ("SimPy", in_simpy, 10_000)):
            start = process_time()
            flow_times = model(jobs, seed)
            speeds[name].append(6 * jobs / (process_time() - start))
        theirs.append(flow_times[FIRST:].mean())
        under_fifo.append(ours(200_000, seed, "fifo")[FIRST:].mean())
    ratio = median(np.divide(speeds["ours"], speeds["SimPy"]).tolist())
    mine, other = Estimate.of(np.array(under_fifo)), Estimate.of(np.array(theirs))
    for name, own in speeds.items():
        print(f"{name}: {median(own):,.0f} operations/s")
    agree = mine.agrees_with(other)
    print(f"Flow time under FIFO: {mine}, and {other} in SimPy. {'Agreed' if agree else 'NO'}")
    print(f"{ratio:.1f} times SimPy. At least {AGAINST_SIMPY}: {_met(ratio >= AGAINST_SIMPY)}")
    return agree and ratio >= AGAINST_SIMPY


def _met(is_met: bool) -> str:
    return "met" if is_met else "MISSED"


if __name__ == "__main__":
    sys.exit(0 if speed() else 1)
