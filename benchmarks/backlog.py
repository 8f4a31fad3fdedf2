"""Orders released together, against the same orders spread out: ``python -m benchmarks.backlog``.

The target is for the whole command, as a user runs it. The simulation's own time stands beside it.
The exit status is 1 if the target is missed.
"""

import subprocess
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from timeit import repeat

import numpy as np

from dispatcher._rules.registry import BUILT_IN
from shopfloor_sim import Orders, Rollout, simulate

TARGET = 2.0
STATIONS = ["Saw", "Mill", "Drill", "Paint", "Pack"]
SPREAD_OUT = 70  # between two releases; an operation takes 50 on average


def orders_of(count: int, interval: float) -> Orders:
    random = np.random.default_rng(1)
    times = random.integers(1, 100, (count, len(STATIONS)))
    due = random.integers(0, SPREAD_OUT * count, count)
    return Orders(range(count), STATIONS, times, release=interval * np.arange(count), due=due)


def saved(orders: Orders, file: Path) -> Path:
    assert orders.due is not None
    rows = np.column_stack([range(len(orders.jobs)), orders.release, orders.due, orders.times])
    heading = ",".join(["job", "release", "due", *STATIONS])
    np.savetxt(file, rows, "%d", ",", header=heading, comments="")
    return file


def command(file: Path, rule: str) -> None:
    flags = ["compare", "--orders", str(file), "--rules", rule]
    subprocess.run([sys.executable, "-m", "shopfloor_sim", *flags], capture_output=True, check=True)


def seconds(work: Callable[[], object], tries: int = 3) -> float:
    return min(repeat(work, number=1, repeat=tries))


def rules_that_sort(folder: Path) -> float:
    """Return the worst ratio."""
    lists = orders_of(100_000, SPREAD_OUT), orders_of(100_000, 0)
    files = [saved(orders, folder / f"{number}.csv") for number, orders in enumerate(lists)]
    print("100,000 orders, spread out and then together:")
    worst = 0.0
    for name in (name for name, rule in BUILT_IN.items() if rule.sorts_by):
        spread, together = (seconds(partial(command, file, name)) for file in files)
        alone = [seconds(partial(simulate, rule=name, orders=orders)) for orders in lists]
        worst = max(worst, together / spread)
        print(
            f"  {name:5} the command {spread:.2f} s, {together:.2f} s, {together / spread:.2f} "
            f"times; the simulation {alone[0]:.3f} s, {alone[1]:.3f} s"
        )
    return worst


def growth(rule: str, counts: tuple[int, int], tries: int) -> None:
    runs = (partial(simulate, rule=rule, orders=orders_of(count, 0)) for count in counts)
    small, large = (seconds(run, tries) for run in runs)
    print(
        f"  {rule:14} {counts[0]:,} orders {small:.2f} s, {counts[1]:,} orders {large:.2f} s, "
        f"{large / small:.1f} times"
    )


def main() -> int:
    simulate(orders=orders_of(1, 0))  # so that nothing compiles
    Rollout().prepare()
    with TemporaryDirectory() as folder:
        worst = rules_that_sort(Path(folder))
    print(f"The worst is {worst:.2f} times; the target is at most {TARGET}.")
    print("The rules that look at every waiting job:")
    for name in (name for name, rule in BUILT_IN.items() if not rule.sorts_by):
        growth(name, (5_000, 10_000), tries=3)
    growth("rollout", (500, 1_000), tries=1)
    return int(worst > TARGET)


if __name__ == "__main__":
    sys.exit(main())
