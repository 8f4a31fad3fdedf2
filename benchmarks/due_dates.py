"""``lookahead_due`` against the standard due-date rules: ``python -m benchmarks.due_dates``.

It runs each of the paper's 80 settings with tight, medium and loose due dates, and prints the
results that docs/due-dates.md sums up. That takes a few minutes of one core. The exit status is 1
unless the rule is clearly better than the best rival at all three levels.
"""

import argparse
import sys
from collections.abc import Iterable, Sequence
from itertools import product

import numpy as np
from numpy.typing import NDArray

from benchmarks.shops import paper_shop
from shopfloor_sim import simulate
from shopfloor_sim._experiment.estimates import Estimate
from shopfloor_sim._studies.paper.published import BUFFER_LIMITS, MACHINES, MEAN_INTERARRIVALS

SETTINGS = list(product(MACHINES, MEAN_INTERARRIVALS, BUFFER_LIMITS))
LATE_UNDER_FIFO = {"tight": 0.8, "medium": 0.5, "loose": 0.2}
RIVALS = ("edd", "mdd", "cr", "atc")
RULE, TUNED_ATC = "lookahead_due", "atc(k=4)"  # the best k from 1 to 10, where it was tuned
RULES = (*RIVALS, TUNED_ATC, "lookahead", RULE)
FIRST_SEED = 7000  # each setting has a seed of its own, and none was used in tuning
MEASURES = ("mean_tardiness", "max_tardiness", "late_share", "cycle_time")
TARDINESS, CYCLE_TIME = MEASURES.index("mean_tardiness"), MEASURES.index("cycle_time")

Array = NDArray[np.float64]


def due_factors(setting: tuple[int, int, int]) -> Array:
    """One factor suits no two settings, so each level is set by how many jobs FIFO makes late."""
    run = simulate(paper_shop(*setting), "fifo", jobs=30_000)
    flow_times = run.departures - run.arrivals
    on_time = [1 - share for share in LATE_UNDER_FIFO.values()]
    return np.quantile(flow_times / (flow_times - run.waits), on_time).round(2)


def measure(factors: Array, replications: int) -> Array:
    """The ``MEASURES`` of each rule, setting and replication."""
    figures = np.empty((len(RULES), len(SETTINGS), replications, len(MEASURES)))
    for at, setting in enumerate(SETTINGS):
        shop = paper_shop(*setting, due_factor=factors[at])
        for (row, rule), n in product(enumerate(RULES), range(replications)):
            run = simulate(shop, rule, seed=FIRST_SEED + at, replication=n)
            figures[row, at, n] = [getattr(run, name) for name in MEASURES]
    return figures


def difference(values: Array, others: Array) -> Estimate:
    """Of the mean over the settings, paired by replication, as a percentage of the others'."""
    scale = 100 / others.mean()
    return Estimate.paired(values.mean(axis=0) * scale, others.mean(axis=0) * scale, False)


def print_table(headings: str, rows: Iterable[Sequence[object]]) -> None:
    columns = headings.split(", ")
    print()
    for cells in (columns, ["---"] * len(columns), *rows):
        print(f"| {' | '.join(map(str, cells))} |")


def against_best(figures: Array, rivals: Sequence[str]) -> tuple[Estimate, list[str]]:
    """Against whichever of the rivals has the least mean tardiness in each setting."""
    ours, theirs = figures[RULES.index(RULE)], figures[[RULES.index(name) for name in rivals]]
    places = range(len(SETTINGS))
    best = theirs[theirs[..., TARDINESS].mean(axis=2).argmin(axis=0), places]
    tardiness = difference(ours[..., TARDINESS], best[..., TARDINESS])
    cycle_time = difference(ours[..., CYCLE_TIME], best[..., CYCLE_TIME])
    each = [difference(ours[[at], :, TARDINESS], best[[at], :, TARDINESS]) for at in places]
    worst = max(places, key=lambda at: each[at].mean)
    return tardiness, [
        f"{tardiness.mean:+.1f}% ± {tardiness.margin:.1f}",
        f"{cycle_time.mean:+.2f}% ± {cycle_time.margin:.2f}",
        " / ".join(str(sum(one.sign == sign for one in each)) for sign in (-1, 0, 1)),
        f"{each[worst].mean:+.0f}% ± {each[worst].margin:.0f} at {SETTINGS[worst]}",
    ]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--replications", type=int, default=8, choices=range(2, 101), metavar="N")
    replications = parser.parse_args().replications
    factors = dict(zip(LATE_UNDER_FIFO, np.transpose([*map(due_factors, SETTINGS)]), strict=True))
    print_table(
        "Due dates, Late under FIFO, Due factors",
        (
            (level, f"{LATE_UNDER_FIFO[level]:.0%}", f"{own.min():.2f} to {own.max():.2f}")
            for level, own in factors.items()
        ),
    )
    levels = {level: measure(own, replications) for level, own in factors.items()}
    print_table(
        "Due dates, Rule, Mean tardiness, Greatest tardiness, Late, Cycle time",
        (
            (level, f"`{rule}`", f"{mean:.1f}", f"{most:,.0f}", f"{late:.1%}", f"{cycle_time:.2f}")
            for level, figures in levels.items()
            for rule, (mean, most, late, cycle_time) in zip(
                RULES, figures.mean(axis=(1, 2)), strict=True
            )
        ),
    )
    comparisons = {
        (level, name): against_best(figures, rivals)
        for name, rivals in (("best of four", RIVALS), (f"`{TUNED_ATC}`", [TUNED_ATC]))
        for level, figures in levels.items()
    }
    print_table(
        "Due dates, Against, Mean tardiness, Cycle time, Better / unclear / worse, Worst setting",
        ((*labels, *cells) for labels, (_, cells) in comparisons.items()),
    )
    return 0 if all(comparisons[level, "best of four"][0].sign < 0 for level in levels) else 1


if __name__ == "__main__":
    sys.exit(main())
