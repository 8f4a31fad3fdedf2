"""The headline gains when times are only estimates: ``python -m benchmarks.estimates``.

It prints the tables of docs/estimates.md, which takes a few minutes. It has no
target.
"""

from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np
from numpy.typing import NDArray

from benchmarks.by_arrival import by_arrival
from benchmarks.due_dates import RIVALS, SETTINGS, print_table
from benchmarks.job_shop import UTILISATIONS
from benchmarks.shops import job_shop, paper_shop
from shopfloor_sim import simulate

ERRORS = (0, 0.3, 0.6)
FIRST_SEED = 14_000  # each setting has a seed of its own, and none was used in tuning
ONE_SETTING, ITS_RULES = (10, 30, 4), ("fifo", "spt", "lookahead")

Setting = tuple[int, int, int]
Array = NDArray[np.float64]


def means(
    setting: Setting, rules: Sequence[str], error: float, runs: int, jobs: int = 5000
) -> Array:
    """Each rule's mean wait, cycle time and tardiness. About half the jobs are late under FIFO."""
    run = partial(simulate, estimate_error=error, seed=FIRST_SEED + SETTINGS.index(setting))
    fifo = run(paper_shop(*setting), "fifo", jobs=30_000)
    flow_times = fifo.departures - fifo.arrivals
    shop = paper_shop(*setting, float(np.median(flow_times / (flow_times - fifo.waits))))
    done = ([run(shop, rule, jobs=jobs, replication=n) for n in range(runs)] for rule in rules)
    figures = [[(r.mean_wait, r.cycle_time, r.mean_tardiness) for r in own] for own in done]
    return np.mean(figures, axis=1)


def in_the_job_shop(rule: str, load: float, replication: int, error: float) -> tuple[float, float]:
    shop = job_shop(load).model_copy(update={"estimate_error": error})
    run = by_arrival(shop, rule, 500, 2500, 1, replication, patience=64)
    return run.mean_flow_time, run.mean_tardiness


def change(ours: Array, theirs: Array, decimals: int = 1) -> str:
    return f"{np.mean(ours / theirs - 1):+.{decimals}%}"


def gains(error: float) -> dict[str, str]:
    rules = ("lookahead", "spt", "srpt", "fifo", "lookahead_due", *RIVALS)
    wait, _, late = np.transpose([means(setting, rules, error, 8) for setting in SETTINGS])
    found = {
        f"`lookahead` against `{rules[n]}`, mean wait": change(wait[0], wait[n]) for n in (1, 2, 3)
    }
    found["`lookahead_due` against the best of four, mean tardiness"] = change(
        late[4].mean(), late[5:].min(axis=0).mean()
    )
    for column, (measure, *pair) in enumerate(
        [("flow time", "lookahead", "spt"), ("tardiness", "lookahead_due", "atc")]
    ):
        runs = [
            [[in_the_job_shop(rule, load, n, error)[column] for n in range(200)] for rule in pair]
            for load in UTILISATIONS
        ]
        cells = [change(*at_load) for at_load in np.mean(runs, axis=2)]
        found["`{}` against `{}` in the job shop, ".format(*pair) + measure] = " / ".join(cells)
    return found


def waits(error: float) -> list[str]:
    return [f"{wait:,.0f}" for wait in means(ONE_SETTING, ITS_RULES, error, 8, 2500)[:, 0]]


def main() -> None:
    with ProcessPoolExecutor(len(ERRORS)) as pool:
        by_error, of_one = list(pool.map(gains, ERRORS)), list(pool.map(waits, ERRORS))
    headings = ", ".join(f"Error {error}" for error in ERRORS)
    print_table(
        f"Change, {headings}", ([name, *(own[name] for own in by_error)] for name in by_error[0])
    )
    print_table(f"Mean wait, {headings}", zip(ITS_RULES, *of_one, strict=True))


if __name__ == "__main__":
    main()
