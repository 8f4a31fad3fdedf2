"""Every rule against its rivals: ``python -m benchmarks.rules --instances FOLDER``.

It prints the tables of docs/rules.md, and exits with 1 if a target is missed. All parts together
take over an hour of one core. ``--only balanced`` takes a few minutes.
"""

import argparse
import sys
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, ProcessPoolExecutor
from functools import cache, partial
from itertools import cycle, product
from math import inf
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from benchmarks.by_arrival import Figures, by_arrival
from benchmarks.due_dates import print_table
from benchmarks.instances import makespan_gaps
from benchmarks.shops import job_shop, paper_shop
from benchmarks.suite import LONG_LIST, MANY_LATE, REPORTED, suite
from shopfloor_sim._experiment.estimates import Estimate
from shopfloor_sim._studies.paper.published import BUFFER_LIMITS, MACHINES, MEAN_INTERARRIVALS

WAIT, P99, CYCLE, FLOW, TARDINESS, LATE = range(len(Figures._fields))
RIVALS = {
    "balanced": ("fifo", "spt", "srpt", "lookahead", "winq", "same_family"),
    "balanced_due": ("edd", "mdd", "cr", "atc", "lookahead_due"),
    "rollout": ("balanced",),
    "rollout_due": ("balanced_due",),
}
CYCLE_LIMIT = 0.003
FAIR = 1.02
"""A rival whose cycle time is longer than this times ours cuts waits by turning jobs away."""
SEED = 2026  # of the runs in the standard shops. Tuning never uses it
# Of the evolved rule of Hildebrandt and others (2010), or of COVERT where that is lower.
TARDINESS_TO_BEAT = {0.85: 26, 0.95: 314}
OLDER_PAIRS = (("lookahead", "spt", FLOW), ("lookahead_due", "atc", TARDINESS))
PAPER = [
    (*pair, limit)
    for pair, limit in zip(
        product(MACHINES, MEAN_INTERARRIVALS), cycle([*BUFFER_LIMITS, 4]), strict=False
    )
]
"""Each number of machines with each load, and the buffer limits in turn."""

Array = NDArray[np.float64]
cases = cache(suite)


class Row(NamedTuple):
    rule: str
    what: str
    measured: str
    target: str
    is_met: bool


class Change(NamedTuple):
    """On one shop, against the best rival there."""

    rival: str
    main: Estimate
    p99_wait: float
    cycle_time: float

    @classmethod
    def of(cls, ours: Array, rivals: dict[str, Array], measure: int) -> "Change":
        """Each array has a row for each run. A tardiness may be near 0, so a change is never taken
        as a share of less than 1% of the flow time."""
        rival = min(rivals, key=lambda name: rivals[name][:, measure].mean())
        theirs = rivals[rival]
        scale = max(theirs[:, measure].mean(), theirs[:, FLOW].mean() / 100)
        main = Estimate.paired(ours[:, measure] / scale, theirs[:, measure] / scale, False)
        return cls(
            rival, main, *(ours[:, m].mean() / theirs[:, m].mean() - 1 for m in (P99, CYCLE))
        )

    def __str__(self) -> str:
        return f"{self.main.mean:+.1%} ± {self.main.margin:.1%} against `{self.rival}`"


def on_a_shop(rule: str, seed: int, number: int) -> tuple[Change, Change]:
    """Against the best rival, and against the best of those that keep the throughput up."""
    case, is_slow = cases(seed)[number], rule.startswith("rollout")
    runs, last, patience = (4, 1000, 1.5) if is_slow else (16, 5000, 3)
    if case.orders and case.orders < LONG_LIST:
        runs *= 2 if is_slow else 10

    def figures(name: str) -> Array:
        inputs = map(case.inputs, range(runs))
        return np.array(
            [
                by_arrival(shop, name, last // 10, last, seed + number, run, orders, patience)
                for run, (shop, orders) in enumerate(inputs)
            ]
        )

    rivals = {name: figures(name) for name in RIVALS[rule]}
    ours, measure = figures(rule), TARDINESS if rule.endswith("due") else WAIT
    cycle_times = {name: own[:, CYCLE].mean() for name, own in rivals.items()}
    slowest = inf if case.orders else max(FAIR * ours[:, CYCLE].mean(), min(cycle_times.values()))
    fair = {name: own for name, own in rivals.items() if cycle_times[name] <= slowest}
    return Change.of(ours, rivals, measure), Change.of(ours, fair, measure)


def on_the_suite(rule: str, pool: Executor, options: argparse.Namespace) -> Iterator[Row]:
    shops = cases(options.seed)
    both = pool.map(partial(on_a_shop, rule, options.seed), range(len(shops)))
    strictly, changes = zip(*both, strict=True)
    means = np.array([(c.main.mean, c.p99_wait, c.cycle_time) for c in changes])
    groups = {kind: [case.kind == kind for case in shops] for kind in {s.kind: 0 for s in shops}}
    groups["setups of 50% or more"] = [case.traits.setup >= 0.5 for case in shops]
    groups["errors of 0.3 or more"] = [case.traits.estimate_error >= 0.3 for case in shops]
    groups["all"] = [True] * len(shops)
    print_table(
        f"`{rule}` on, Shops, Mean, 99th percentile of waiting, Cycle time",
        ([name, sum(own), *_three(means[own].mean(axis=0))] for name, own in groups.items()),
    )
    worst = np.argsort(-means[:, 0], kind="stable")
    print_table(
        "Shop, Mean, 99th percentile of waiting, Cycle time",
        (
            [f"{at + 1}: {shops[at]}", changes[at], *_three(means[at])[1:]]
            for at in (worst if options.every_shop else worst[:6])
        ),
    )

    mean, _, cycle_time = means.mean(axis=0)
    if rule.startswith("rollout"):
        worse = sum(change.main.sign > 0 for change in changes)
        yield Row(rule, "Suite, average", f"{mean:+.1%}", "below 0", mean < 0)
        yield Row(rule, "Suite, shops clearly worse", str(worse), "none", not worse)
    else:
        is_due = rule.endswith("due")
        counts = np.array([not is_due or case.traits.late >= MANY_LATE for case in shops])
        on_average, at_worst = (-0.10, 0.05) if is_due else (-0.03, 0.03)
        for rivals, own in (("fair rivals", changes), ("all rivals", strictly)):
            gaps = np.array([change.main.mean for change in own])
            yield _at_most(rule, f"Suite, {rivals}, average", gaps.mean(), on_average)
            what = f"Suite, {rivals}, worst shop" + " with many late" * is_due
            yield _at_most(rule, what, gaps[counts].max(), at_worst)
        unfair = [
            (at, c) for at, c in enumerate(strictly) if c != changes[at] and c.main.mean > at_worst
        ]
        print_table(
            "Shop where a rival turns jobs away, Mean, Cycle time",
            ([f"{at + 1}: {shops[at]}", c, f"{c.cycle_time:+.1%}"] for at, c in unfair),
        )
    yield _at_most(rule, "Suite, cycle time", cycle_time, CYCLE_LIMIT, ".2%")


def _three(changes: Array) -> list[str]:
    return [f"{changes[0]:+.1%}", f"{changes[1]:+.0%}", f"{changes[2]:+.2%}"]


def _at_most(rule: str, what: str, value: float, most: float, form: str = ".1%") -> Row:
    return Row(rule, what, f"{value:+{form}}", f"{most:+.1%} at most", bool(value <= most))


def in_the_job_shop(rule: str, load: float, seed: int) -> Array:
    """Jobs 501 to 2,500 in 200 runs, as the literature measures them."""
    shop = job_shop(load)
    runs = [by_arrival(shop, rule, 500, 2500, seed, run, patience=64) for run in range(200)]
    return np.mean(runs, axis=0)


def standard_job_shop(pool: Executor, options: argparse.Namespace) -> Iterator[Row]:
    rules = ("fifo", "spt", "winq", "lookahead", "balanced", "atc", "lookahead_due", "balanced_due")
    pairs = list(product(TARDINESS_TO_BEAT, rules))
    done = pool.map(partial(in_the_job_shop, seed=SEED), *[*zip(*pairs, strict=True)][::-1])
    found = dict(zip(pairs, done, strict=True))
    print_table(
        "Load, Rule, Flow time, Tardiness, 99th percentile of waiting, Cycle time",
        (
            [
                load,
                f"`{rule}`",
                *(f"{own[m]:,.0f}" for m in (FLOW, TARDINESS, P99)),
                f"{own[CYCLE]:.2f}",
            ]
            for (load, rule), own in found.items()
        ),
    )
    for load, most in zip(TARDINESS_TO_BEAT, (-0.06, -0.09), strict=True):
        change = found[load, "balanced"][FLOW] / found[load, "winq"][FLOW] - 1
        yield _at_most("balanced", f"Job shop at {load}, flow time against `winq`", change, most)
    for load, (ours, theirs, measure) in product(TARDINESS_TO_BEAT, OLDER_PAIRS):
        change = found[load, ours][measure] / found[load, theirs][measure] - 1
        yield _at_most(ours, f"Job shop at {load}, against `{theirs}`", change, 0)
    for load, most in TARDINESS_TO_BEAT.items():
        late, what = found[load, "balanced_due"][TARDINESS], f"Job shop at {load}, tardiness"
        yield Row("balanced_due", what, f"{late:.0f}", f"below {most}", late < most)


def in_a_setting(error: float, jobs: int, seed: int, number: int) -> Array:
    """The changes against ``lookahead`` under ``rollout``, and then under ``balanced``."""
    shop = paper_shop(*PAPER[number]).model_copy(update={"estimate_error": error})
    theirs, *ours = (
        np.array(by_arrival(shop, rule, 200, 200 + jobs, seed + number, patience=1.5))
        for rule in ("lookahead", "rollout", "balanced")
    )
    return np.array(ours)[:, : CYCLE + 1] / theirs[: CYCLE + 1] - 1


def papers_shop(pool: Executor, options: argparse.Namespace) -> Iterator[Row]:
    rows = []
    for error, jobs, most in ((0, 3000, -0.14), (0.3, 2000, -0.06), (0.6, 800, 0)):
        run = partial(in_a_setting, error, jobs, SEED)
        ours, balanced = np.mean([*pool.map(run, range(len(PAPER)))], axis=0)
        rows += [[error, "`rollout`", *_three(ours)], [error, "`balanced`", *_three(balanced)]]
        what = f"Paper's shop, error {error}"
        yield _at_most("rollout", f"{what}, against `lookahead`", ours[WAIT], most)
        yield _at_most("rollout", f"{what}, cycle time", ours[CYCLE], CYCLE_LIMIT, ".2%")
    print_table("Error, Rule, Mean wait, 99th percentile of waiting, Cycle time", rows)


def public_instances(pool: Executor, options: argparse.Namespace) -> Iterator[Row]:
    if options.instances is None:
        print("\nThe public instances are left out. Give their folder with --instances.")
        return
    rules = ("mwkr", "rollout_makespan")
    gaps = makespan_gaps(options.instances, rules, pool)
    print_table(
        f"Above the best known, Instances, {', '.join(f'`{rule}`' for rule in rules)}",
        ([name, len(own), *(f"{gap:.1%}" for gap in own.mean(0))] for name, own in gaps.items()),
    )
    name, own = next(iter(gaps.items()))
    yield _at_most(rules[1], f"{name}, above the best known", own[:, 1].mean(), 0.11)


Part = Callable[[Executor, argparse.Namespace], Iterator[Row]]
PARTS: dict[str, Sequence[Part]] = {
    "balanced": (
        partial(on_the_suite, "balanced"),
        partial(on_the_suite, "balanced_due"),
        standard_job_shop,
    ),
    "instances": (public_instances,),
    "paper": (papers_shop,),
    "rollouts": (partial(on_the_suite, "rollout"), partial(on_the_suite, "rollout_due")),
}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--instances", type=Path, metavar="FOLDER", help="see instances.py")
    parser.add_argument("--only", choices=PARTS, action="append", help="may be repeated")
    parser.add_argument("--seed", type=int, default=REPORTED, help="for another suite")
    parser.add_argument("--every-shop", action="store_true", help="and not only the worst")
    parser.add_argument("--workers", type=int, help="default: all cores")
    options = parser.parse_args()
    parts = [part for name in options.only or PARTS for part in PARTS[name]]
    with ProcessPoolExecutor(options.workers) as pool:
        rows = [row for part in parts for row in part(pool, options)]
    print_table(
        "Rule, Measure, Result, Target, Met",
        ([f"`{row.rule}`", *row[1:-1], "yes" if row.is_met else "NO"] for row in rows),
    )
    return int(not all(row.is_met for row in rows))


if __name__ == "__main__":
    sys.exit(main())
