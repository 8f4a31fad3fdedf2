"""``rollout`` against ``lookahead``. Run it as ``python -m benchmarks.rollout``.

It times one decision. ``--instances FOLDER`` adds Taillard's flow shops, and it then exits with 1
if their target is missed.
"""

import argparse
import csv
import sys
from collections.abc import Sequence
from itertools import product
from pathlib import Path
from time import perf_counter

import numpy as np

from benchmarks.shops import paper_shop
from dispatcher import Job, LineSnapshot, decide
from shopfloor_sim import read_orders, simulate

GAP_TARGET = 7.0
INSTANCES = ("tai20_5", "tai20_20", "tai50_10", "tai100_20")
SEED = 90_000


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
    simulate(paper_shop(25, 20, 8), collector, jobs=300, warm_up=0, seed=SEED)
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


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--instances", type=Path, metavar="FOLDER", help="Taillard's files")
    arguments = parser.parse_args()
    time_decisions()
    met = [taillard(arguments.instances)] if arguments.instances else []
    if met:
        print("\nThe targets are met." if all(met) else "\nA target is MISSED.")
    return int(not all(met))


if __name__ == "__main__":
    sys.exit(main())
