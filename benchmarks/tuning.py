"""Tunes the weights of ``balanced`` and its kin: ``python -m benchmarks.tuning waiting --write``.

It uses CMA-ES, and starts from the weights that the rules have now. Each generation meets a fresh
draw of shops and jobs. None is from the reported suite, and no public instance is used.
"""

import argparse
import os
from collections.abc import Sequence
from concurrent.futures import Executor, ProcessPoolExecutor
from dataclasses import astuple, fields
from functools import cache, partial
from inspect import getfile
from pathlib import Path

import cma
import numpy as np
from numpy.typing import NDArray

from benchmarks.by_arrival import by_arrival
from benchmarks.shops import job_shop, paper_shop, taillard_like
from benchmarks.suite import Case, suite
from dispatcher._for_simulator import AIMS, Balanced, Weights, weights_for
from dispatcher._rules.balanced import tuned
from shopfloor_sim import Orders, Shop

SEEDS = (1, 2, 3, 5)
"""Of the suites that it tunes on."""
PAPER = [(5, 50, 2, 3), (10, 30, 4, 2.2), (15, 40, 1, 1.7), (20, 20, 8, 2.8), (25, 30, 4, 2.2)]
JOBS = 1000
FOR_THROUGHPUT = 2.5
"""1% more cycle time counts like this many percent of the aim, so that no gain is bought."""

Array = NDArray[np.float64]


@cache
def cases() -> list[Case]:
    return [case for seed in SEEDS for case in suite(seed)]


def drawn(aim: str, seed: int) -> tuple[Shop | None, Orders | None]:
    random = np.random.default_rng(seed)
    if aim == "makespan" and random.random() < 0.6:
        size = random.choice([10, 15, 20, 30, 50]), random.choice([5, 10, 15, 20])
        return None, taillard_like(random, *size)
    if aim != "makespan" and (chance := random.random()) < 0.15:
        is_paper = chance < 0.08
        setting, load = PAPER[random.integers(len(PAPER))], random.choice([0.85, 0.95])
        return paper_shop(*setting) if is_paper else job_shop(load), None
    fitting = [case for case in cases() if case.orders or aim != "makespan"]
    return fitting[random.integers(len(fitting))].inputs(seed)


def rule_of(values: Array) -> Balanced:
    return Balanced.of("tuned", "", [Weights(*row) for row in values.reshape(2, -1).tolist()])


def losses(aim: str, tried: Array, seed: int) -> Array:
    """Of each set of weights on one shop, scaled so that no noisy shop outweighs the others."""
    shop, orders = drawn(aim, seed)
    found = []
    for values in tried:
        run = by_arrival(shop, rule_of(values), JOBS // 8, JOBS, seed, orders=orders, patience=2)
        measure = {
            "waiting": run.mean_wait,
            "lateness": run.mean_tardiness + run.mean_wait / 100,  # it may be 0
            "makespan": run.cycle_time,
        }[aim]
        found.append(np.log(measure) + (0.5 if orders else FOR_THROUGHPUT) * np.log(run.cycle_time))
    return (found - np.mean(found)) / (np.std(found) + 0.02)


def tune(aim: str, options: argparse.Namespace, pool: Executor) -> Array:
    """A weight of 0 stays 0, which switches its term off."""
    start = np.ravel([astuple(weights) for weights in weights_for(aim)])
    scales = np.where(start == 0, 0, 0.3 + abs(start) / 3)
    is_free = scales > 0
    settings = {"seed": options.seed, "popsize": 24, "CMA_mirrors": 0.5, "verbose": -9}
    settings |= {"minstd": options.sigma / 2, "maxstd": options.sigma, "CMA_cmean": 0.5}
    search = cma.CMAEvolutionStrategy(np.zeros(is_free.sum()), options.sigma, settings)

    def weights_at(points: Sequence[Array]) -> Array:
        steps = np.zeros((len(points), len(start)))
        steps[:, is_free] = points
        return start + steps * scales

    means, random = [], np.random.default_rng(options.seed)
    for generation in range(options.generations):
        points, seeds = search.ask(), random.integers(10**7, 10**9, options.shops).tolist()
        by_shop = pool.map(partial(losses, aim, weights_at(points)), seeds)
        search.tell(points, np.mean([*by_shop], axis=0).tolist())
        means.append(search.mean.copy())
        print(f"Generation {generation + 1} of {options.generations}", end="\r", flush=True)
    # The search never settles, since the runs are noisy. So its later means are averaged.
    return weights_at(means[len(means) // 2 :]).mean(axis=0).reshape(2, -1)


def table_with(aim: str, values: Array) -> str:
    """The text of ``tuned.py``."""
    columns = np.transpose([[*row] for row in tuned.TUNED.values()])
    columns[2 * AIMS.index(aim) :][:2] = values
    rows = (
        f'    "{field.name}": ({", ".join(f"{value:z.2f}" for value in row)}),\n'
        for field, row in zip(fields(Weights), columns.T, strict=True)
    )
    head = Path(getfile(tuned)).read_text(encoding="utf-8").partition("TUNED = {\n")[:2]
    return "".join([*head, *rows, "}\n"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("aim", choices=AIMS)
    parser.add_argument("--generations", type=int, default=200)
    parser.add_argument("--shops", type=int, default=24, help="in each generation")
    parser.add_argument("--sigma", type=float, default=0.2, help="how far it first looks")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--workers", type=int, default=os.cpu_count())
    parser.add_argument("--write", action="store_true", help="give the rules the new weights")
    options = parser.parse_args()
    with ProcessPoolExecutor(options.workers) as pool:
        table = table_with(options.aim, tune(options.aim, options, pool))
    print(f"\n{table}")
    if options.write:
        Path(getfile(tuned)).write_text(table, encoding="utf-8")


if __name__ == "__main__":
    main()
