"""``rollout`` against ``lookahead``. Run it as ``python -m benchmarks.rollout``.

It times one decision. ``--instances FOLDER`` adds Taillard's instances, and ``--settings`` adds the
paper's shop, which takes over half an hour of one core. It exits with 1 if a target is missed.
"""

import argparse
import csv
import sys
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from itertools import product
from pathlib import Path
from time import perf_counter

import numpy as np
from numpy.typing import NDArray
from scipy import stats

from benchmarks.shops import paper_shop
from dispatcher import Job, LineSnapshot, decide
from shopfloor_sim import Run, read_orders, simulate
from shopfloor_sim._studies.paper.published import BUFFER_LIMITS, MACHINES, MEAN_INTERARRIVALS

WAIT_TARGET, CYCLE_TARGET, WORST_CYCLE_TARGET, GAP_TARGET = -12.0, 0.3, 1.0, 7.0
INSTANCES = ("tai20_5", "tai20_20", "tai50_10", "tai100_20")
JOBS, WARM_UP, BATCHES = 8000, 500, 8
FIRST_SEED = 90_000  # each setting has a seed of its own, and none was used in tuning

Setting = tuple[int, float, int]
PAPERS: list[Setting] = list(product(MACHINES, MEAN_INTERARRIVALS, BUFFER_LIMITS))
BETWEEN: list[Setting] = list(product((8, 13, 22), (25, 45), (3, 7)))


class _Collector:
    """Picks as ``lookahead`` does, and keeps the snapshots."""

    def __init__(self) -> None:
        self.lines: list[LineSnapshot] = []

    def score_line(self, jobs: Sequence[Job], line: LineSnapshot) -> list[bool]:
        self.lines.append(line)
        pick = decide(line).job_id
        return [job.id != pick for job in jobs]


def time_decisions() -> None:
    collector = _Collector()
    simulate(paper_shop(25, 20, 8), collector, jobs=300, warm_up=0, seed=FIRST_SEED)
    lines = collector.lines[-3000::6]
    decide(lines[0], "rollout")  # compiles, or loads the cache
    seconds = np.empty((len(lines), 2))
    for (row, line), (column, rule) in product(
        enumerate(lines), enumerate(("rollout", "lookahead"))
    ):
        start = perf_counter()
        decide(line, rule)
        seconds[row, column] = perf_counter() - start
    (median, theirs), (p99, _) = np.percentile(seconds * 1000, [50, 99], axis=0)
    jobs = np.mean([len(list(line._located_jobs())) for line in lines])
    print(f"One decision on 25 machines, buffer limit 8, {jobs:.0f} jobs in the line on average:")
    print(f"median {median:.1f} ms, 99th percentile {p99:.1f} ms, over {len(lines)} snapshots")
    print(f"The median is {median / theirs:.0f} times that of lookahead on the same snapshots.")


def taillard(folder: Path) -> bool:
    with (folder / "data_pfss_tct.csv").open(newline="") as file:
        best = {
            Path(row["Path"]).stem: row["Best known solution value"] for row in csv.DictReader(file)
        }
    gaps = np.empty((len(INSTANCES), 10, 2))
    for (row, name), number in product(enumerate(INSTANCES), range(10)):
        orders = read_orders(folder / f"{name}.txt", instance=number + 1)
        totals = [
            simulate(None, r, orders=orders).departures.sum() for r in ("lookahead", "rollout")
        ]
        gaps[row, number] = 100 * (np.divide(totals, float(best[f"{name}_{number}"])) - 1)
    print(
        "\n| Total completion time above the best known | `lookahead` | `rollout` |\n|---|---|---|"
    )
    means = [*gaps.mean(axis=1), gaps.mean(axis=(0, 1))]
    for name, (theirs, ours) in zip((*INSTANCES, "All 40"), means, strict=True):
        print(f"| {name} | {theirs:.1f}% | {ours:.1f}% |")
    return bool(gaps[..., 1].mean() <= GAP_TARGET)


def _by_batch(run: Run) -> NDArray[np.float64]:
    ends = [run.start, *run.departures.reshape(BATCHES, -1)[:, -1]]
    return np.array([run.waits.reshape(BATCHES, -1).mean(axis=1), np.diff(ends)])


def changes(setting: Setting) -> NDArray[np.float64]:
    """In wait and in cycle time, for each batch of jobs, as a percentage of lookahead's mean."""
    seed = FIRST_SEED + [*PAPERS, *BETWEEN].index(setting)
    theirs, ours = (
        _by_batch(simulate(paper_shop(*setting), rule, jobs=JOBS, warm_up=WARM_UP, seed=seed))
        for rule in ("lookahead", "rollout")
    )
    change: NDArray[np.float64] = 100 * (ours - theirs) / theirs.mean(axis=1, keepdims=True)
    print(setting, change.mean(axis=1).round(2), file=sys.stderr, flush=True)
    return change


def _print_row(label: str, group: NDArray[np.float64]) -> None:
    batches = group.mean(axis=0)
    wait, cycle = batches.mean(axis=1)
    margins = stats.t.ppf(0.975, BATCHES - 1) * stats.sem(batches, axis=1)
    print(
        f"| {label} | {wait:+.1f}% ± {margins[0]:.1f} | {cycle:+.2f}% ± {margins[1]:.2f} "
        f"| {group[:, 0].mean(axis=1).max():+.1f}% | {group[:, 1].mean(axis=1).max():+.2f}% |"
    )


def paper_settings(workers: int | None) -> bool:
    with ProcessPoolExecutor(workers) as pool:
        papers, between = (np.array(list(pool.map(changes, own))) for own in (PAPERS, BETWEEN))
    print("\n| Settings | Mean wait | Cycle time | Worst wait | Worst cycle time |")
    print("|---|---|---|---|---|")
    _print_row("The paper's 80", papers)
    for axis, label in enumerate(("{} machines", "μ = {}", "L = {}")):
        values = np.array(PAPERS)[:, axis]
        for value in np.unique(values):
            _print_row(label.format(int(value)), papers[values == value])
    _print_row(f"{len(BETWEEN)} between them", between)
    wait, cycle = papers.mean(axis=2).T
    return bool(
        wait.mean() <= WAIT_TARGET
        and cycle.mean() <= CYCLE_TARGET
        and cycle.max() <= WORST_CYCLE_TARGET
    )


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--instances", type=Path, metavar="FOLDER", help="Taillard's files")
    parser.add_argument("--settings", action="store_true", help="the paper's shop")
    parser.add_argument("--workers", type=int, help="default: all cores")
    arguments = parser.parse_args()
    time_decisions()
    met = [taillard(arguments.instances)] if arguments.instances else []
    met += [paper_settings(arguments.workers)] if arguments.settings else []
    if met:
        print("\nThe targets are met." if all(met) else "\nA target is MISSED.")
    return int(not all(met))


if __name__ == "__main__":
    sys.exit(main())
