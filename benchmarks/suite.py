"""A suite of made-up shops, to judge rules on. One seed gives one suite.

Every level of every trait is dealt out equally often within each kind of shop, in a random order.
``python -m benchmarks.suite`` lists the shops that the manual reports on.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import cycle, islice
from typing import Any, NamedTuple

import numpy as np

from shopfloor_sim import Calendar, Orders, Shop, simulate
from shopfloor_sim._input.sampling import draw

REPORTED = 2027
"""The seed of the shops that are reported, and of their runs. Tuning uses any other."""

KINDS = {"line": 30, "job shop": 18, "products": 12, "line orders": 6, "job shop orders": 6}
"""How many shops there are of each. The last two work off an order list."""

MEAN_TIME, LONG_LIST = 20.0, 400
SHIFTS, LONGER_SHIFTS = ["Mon-Fri 06:00-22:00"], ["Mon-Sat 06:00-22:00"]


class Traits(NamedTuple):
    stations: int
    bottleneck: float
    """How much more work one station has than the others."""
    buffer_limit: int | None
    setup: float
    """As a share of the station's mean processing time."""
    has_parallel_machines: bool
    has_breakdowns: bool
    has_shifts: bool
    estimate_error: float
    times: str
    load: float
    """Of the busiest station. Where buffers turn arrivals away, it is raised further."""
    late: float
    """The share of jobs that are late under ``same_family``, which sets the due dates."""


LEVELS: dict[str, Sequence[Any]] = {
    "stations": (3, 4, 6, 8, 12, 18),
    "bottleneck": (1, 1, 1, 1.15, 1.3, 1.6),
    "buffer_limit": (1, 3, 6, 15, None, None),
    "setup": (0, 0, 0, 0.15, 0.5, 1.2),
    "has_parallel_machines": (False, False, True),
    "has_breakdowns": (False, False, True),
    "has_shifts": (False,) * 5 + (True,),
    "estimate_error": (0, 0, 0, 0.15, 0.3, 0.6),
    "times": ("wide", "wide", "narrow", "exponential", "lognormal", "lognormal"),
    "load": (0.75, 0.8, 0.85, 0.88, 0.9, 0.93),
    "late": (0.6, 0.6, 0.3, 0.3, 0.1, 0.1),
}
MANY_LATE = 0.3


@dataclass(frozen=True)
class Case:
    kind: str
    traits: Traits
    undated: Shop
    """The shop without due dates."""
    orders: int
    """The length of its order list, or 0 if jobs come at random. A long list comes bit by bit."""
    seed: int

    def __str__(self) -> str:
        t = self.traits
        parts = {
            f"{self.kind}, {len(self.undated.stations)} stations": True,
            "bottleneck": t.bottleneck > 1,
            f"buffers {t.buffer_limit}": t.buffer_limit,
            f"setups {t.setup:.0%}": t.setup,
            "parallel": t.has_parallel_machines,
            "breakdowns": t.has_breakdowns,
            "shifts": t.has_shifts,
            f"error {t.estimate_error}": t.estimate_error,
            f"{t.late:.0%} late": True,
        }
        return ", ".join(text for text, applies in parts.items() if applies)

    def inputs(self, replication: int) -> tuple[Shop, Orders | None]:
        """With due dates. Each replication has an order list of its own."""
        return self._dated, self._order_list(replication, self.due_factor) if self.orders else None

    @cached_property
    def due_factor(self) -> float:
        shop, ratios = self.undated, []
        if not self.orders:  # a random job's time until due counts in working time
            stations = [station.model_copy(update={"shifts": None}) for station in shop.stations]
            shop = shop.model_copy(update={"stations": stations, "calendar": None})
        for replication in range(10**6, 10**6 + (20 if self.orders else 1)):
            orders = self._order_list(replication, 1.0) if self.orders else None
            run = simulate(shop, "same_family", orders=orders, jobs=10_000, replication=replication)
            flow_times = run.departures - run.arrivals
            allowed = (
                (orders.due - orders.release)[run.job_numbers] if orders else flow_times - run.waits
            )
            ratios += [*(flow_times / allowed)]
        return round(float(np.quantile(ratios, 1 - self.traits.late)), 2)

    @cached_property
    def _dated(self) -> Shop:
        arrivals = self.undated.arrivals.model_copy(update={"due_factor": self.due_factor})
        return self.undated.model_copy(update={"arrivals": arrivals})

    def _order_list(self, replication: int, due_factor: float) -> Orders:
        """A due date only loosely follows the order's work."""
        random, shop = np.random.default_rng([self.seed, replication]), self.undated
        names = [station.name for station in shop.stations]
        times = np.transpose([draw(s.processing_time, random, self.orders) for s in shop.stations])
        families = list(shop.arrivals.families)
        facts = {"family": random.choice(families, self.orders).tolist() if families else None}
        if shop.arrivals.operations:
            lengths = draw(shop.arrivals.operations, random, self.orders).astype(int)
            visits = [random.permutation(len(names))[:length] for length in lengths]
            steps = zip(times.tolist(), visits, strict=True)
            facts["routes"] = [[(names[at], own[at]) for at in visited] for own, visited in steps]
        else:
            facts["times"] = times
        if self.orders == LONG_LIST:
            gaps = draw(shop.arrivals.interval, random, self.orders)
            facts["release"] = gaps.cumsum() / (shop.calendar or Calendar())._share_open()
        orders = Orders(range(self.orders), names, time_unit="min", **facts)
        work = orders._total_work()
        allowed = (work + work.mean()) * random.uniform(0.2, 0.8, self.orders)
        return replace(orders, due=orders.release + due_factor * allowed)


def suite(seed: int = REPORTED) -> list[Case]:
    random = np.random.default_rng(seed)
    return [
        _case(kind, traits, random)
        for kind, count in KINDS.items()
        for traits in _dealt(count, random)
    ]


def _dealt(count: int, random: np.random.Generator) -> Iterator[Traits]:
    columns = {name: list(islice(cycle(levels), count)) for name, levels in LEVELS.items()}
    orders = {name: random.permutation(count) for name in columns}
    for row in range(count):
        yield Traits(**{name: column[orders[name][row]] for name, column in columns.items()})


def _case(kind: str, traits: Traits, random: np.random.Generator) -> Case:
    count = traits.stations if kind.startswith("line") else min(traits.stations + 1, 14)
    names = [f"S{number + 1}" for number in range(count)]
    families = [f"F{number + 1}" for number in range(random.integers(3, 9))] if traits.setup else []
    arrivals: dict[str, Any] = {"families": {name: random.uniform(1, 3) for name in families}}
    products, visits = [], np.ones(count)
    if kind.startswith("job shop"):
        low, high = int(random.integers(1, 4)), int(random.integers(count // 2 + 1, count + 1))
        arrivals["operations"] = {"distribution": "discrete_uniform", "low": low, "high": high}
        visits *= (low + high) / 2 / count
    elif kind == "products":
        products, visits = _products(names, random)

    # Each station's share of the work is settled first, and its times follow from that.
    busy = random.uniform(0.9, 1, count)
    busy[random.integers(count)] = traits.bottleneck
    stations = [
        _station(name, share * visits.mean() / often, families, traits, random)
        for name, share, often in zip(names, busy, visits, strict=True)
    ]
    most = 1.0 if traits.buffer_limit is None else 1.5 if kind == "line" else 1.1
    load = traits.load * random.uniform(1, most)
    interval = MEAN_TIME * busy.max() * visits.mean() / load
    arrivals["interval"] = {"distribution": "exponential", "mean": interval}
    shop = {"time_unit": "min", "arrivals": arrivals, "stations": stations, "products": products}
    shop["estimate_error"] = traits.estimate_error
    if traits.has_shifts:
        shop["calendar"] = {"shifts": SHIFTS}
        stations[random.integers(count)]["shifts"] = LONGER_SHIFTS
    orders = int(random.choice([25, 60, LONG_LIST])) if kind.endswith("orders") else 0
    return Case(kind, traits, Shop.model_validate(shop), orders, int(random.integers(2**31)))


def _products(names: list[str], random: np.random.Generator) -> tuple[list[Any], Any]:
    """Routes that mostly run one way, and how often a job comes to each station."""
    count, products = len(names), []
    shares = random.uniform(1, 4, random.integers(4, 9))
    visits = np.zeros(count)
    for number, share in enumerate(shares / shares.sum()):
        length = random.integers(2, count + 1) if number else count
        places = sorted(random.permutation(count)[:length])
        if random.random() < 0.4:  # it comes back to an earlier station
            places.append(random.choice(places[:-1]))
        steps = [[at] for at in places]
        if random.random() < 0.3:
            steps[random.integers(len(steps))][:] = random.permutation(count)[:2]
        for step in steps:
            visits[step] += share / len(step)
        route = [{"alternatives": [{"station": names[at]} for at in step]} for step in steps]
        products.append({"name": f"P{number + 1}", "share": share, "route": route})
    return products, np.maximum(visits, 0.1)


def _station(
    name: str, size: float, families: list[str], traits: Traits, random: np.random.Generator
) -> dict[str, Any]:
    """A job takes ``size`` times ``MEAN_TIME`` of its capacity, if half of them need a setup."""
    machines = int(random.choice([1, 2, 3])) if traits.has_parallel_machines else 1
    setup = traits.setup if random.random() < 0.75 else 0
    repairs = random.uniform(0.03, 0.12) if traits.has_breakdowns and random.random() < 0.6 else 0
    mean = MEAN_TIME * size * machines / (1 + setup / 2 + repairs)
    station = {"name": name, "buffer_limit": traits.buffer_limit, "parallel_machines": machines}
    station["processing_time"] = {
        "wide": {"distribution": "uniform", "low": 0.02 * mean, "high": 1.98 * mean},
        "narrow": {"distribution": "uniform", "low": 0.5 * mean, "high": 1.5 * mean},
        "exponential": {"distribution": "exponential", "mean": mean},
        "lognormal": {"distribution": "lognormal", "mean": mean, "sd": 0.6 * mean},
    }[traits.times]
    station["setup_time"] = setup * mean
    if setup and random.random() < 0.3:
        changes = setup * mean * random.uniform(0.3, 1.7, (len(families), len(families)))
        station["setup_time"] = {
            old: {new: time for new, time in zip(families, row, strict=True) if new != old}
            for old, row in zip(families, changes.tolist(), strict=True)
        }
    if repairs:
        repair = mean * random.uniform(1, 5)
        station["time_to_repair"] = {"distribution": "exponential", "mean": repair}
        station["time_to_failure"] = {"distribution": "exponential", "mean": repair / repairs}
    return station


if __name__ == "__main__":
    for number, case in enumerate(suite(), start=1):
        print(number, case)
