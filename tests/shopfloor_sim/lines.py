"""Shops to simulate in tests: builders, strategies, and rules that watch a run."""

import time
from dataclasses import dataclass, replace
from string import ascii_lowercase

import numpy as np
from hypothesis import strategies as st

from benchmarks.shops import paper_shop
from dispatcher import decide
from dispatcher._rules.registry import BUILT_IN
from shopfloor_sim import Orders, Shop, simulate

__all__ = ["paper_shop"]

RULES = list(BUILT_IN)
FAMILIES = ("red", "green", "blue")


def exponential(mean):
    return {"distribution": "exponential", "mean": mean}


def uniform(low, high):
    return {"distribution": "uniform", "low": low, "high": high}


def shop_of(*stations, products=(), keys=None, **arrivals):
    """Stations M1, M2... and the shop's other ``keys``. Other keywords go to ``arrivals``."""
    named = [{"name": f"M{number}"} | fields for number, fields in enumerate(stations, 1)]
    return Shop.model_validate(
        {
            "stations": named,
            "arrivals": arrivals or None,
            "products": list(products),
            **(keys or {}),
        }
    )


def orders_of(times=None, **columns):
    """Jobs a, b, c... (or numbers, if there are many) on stations M1, M2... or on ``routes``."""
    count = len(columns["routes"] if times is None else times)
    jobs = ascii_lowercase[:count] if count <= 26 else range(count)
    if times is None:
        return Orders(list(jobs), **columns)
    stations = [f"M{number + 1}" for number in range(len(times[0]))]
    return Orders(list(jobs), stations, times, **columns)


def taillard(seed, jobs, machines):
    """The generator of E. Taillard, "Benchmarks for basic scheduling problems" (1993)."""
    times, modulus = [], 2**31 - 1
    for _ in range(jobs * machines):
        seed = seed * 16807 % modulus
        times.append(1 + seed * 99 // modulus)
    return np.reshape(times, (machines, jobs)).T


def by_job(run, values):
    """One of a run's arrays, in the order of the order list or of entry."""
    return values[np.argsort(run.job_numbers)]


def schedule(run, unit=1.0):
    """Every operation, in an order that does not depend on the run, with times in ``unit``."""

    def in_unit(value):
        return None if value is None else round(value / unit, 6)

    operations = (
        (op.station, op.job_id, op.machine, *map(in_unit, (op.start, op.processing_start, op.left)))
        for op in run.trace.operations()
    )
    return sorted(operations, key=repr)


def slow_rule():
    """For 12 orders, a run takes a few seconds."""
    return lambda job, _: time.sleep(0.04) or job.processing_time


class Watching:
    """A user's rule that picks what ``decide`` picks, and keeps the local snapshots."""

    def __init__(self, rule):
        self.rule, self.snapshots = rule, []

    def __call__(self, job, snapshot):
        if not self.snapshots or self.snapshots[-1].queue is not snapshot.queue:
            # With routes, each job comes with its own next station as downstream.
            shared = {} if snapshot.next_stations is None else {"downstream": None}
            self.snapshots.append(snapshot.model_copy(update=shared))
            self._pick = decide(snapshot, self.rule).job_id
        return int(job.id != self._pick)


class WatchingTheLine:
    """The same, with snapshots of the whole shop."""

    def __init__(self, rule):
        self.rule, self.snapshots = rule, []

    def score_line(self, jobs, line):
        self.snapshots.append(line)
        pick = decide(line, self.rule).job_id
        return [int(job.id != pick) for job in jobs]


@dataclass(frozen=True)
class Case:
    """All that a run needs but the rule. Without ``orders``, jobs arrive at random."""

    stations: list[dict]
    orders: dict | None = None
    arrivals: dict | None = None
    expedite_after: float | None = None
    seed: int = 1
    keys: dict | None = None

    @property
    def shop(self):
        return shop_of(*self.stations, keys=self.keys, **(self.arrivals or {}))

    def run(self, rule, **options):
        options = {"jobs": 15, "warm_up": 0, "trace": True} | options
        orders = self.orders and orders_of(**self.orders)
        return simulate(
            self.shop,
            rule,
            orders=orders,
            expedite_after=self.expedite_after,
            seed=self.seed,
            **options,
        )

    def in_unit(self, unit):
        """The same case with every time multiplied by ``unit``."""

        def scaled(value):
            if isinstance(value, dict):
                return {key: v if key in _NOT_TIMES else scaled(v) for key, v in value.items()}
            if isinstance(value, list):
                return [scaled(item) for item in value]
            return None if value is None else value * unit

        fields = ("stations", "orders", "arrivals", "expedite_after")
        return replace(self, **{field: scaled(getattr(self, field)) for field in fields})


_NOT_TIMES = {
    *("buffer_limit", "parallel_machines", "distribution"),
    *("priority", "family", "families", "due_factor"),
    *("operations", "name", "share", "station"),
}


def _one_of_these(*values):
    return {"distribution": "observed", "values": list(values)}


def _station(random, is_first, breakdowns, setups):
    def pick(*options):
        return options[random.integers(len(options))]

    table = {old: {new: pick(0, 1, 2, 3) for new in FAMILIES} for old in FAMILIES}
    fields = {
        "buffer_limit": pick(0, 1, 2, 3, None),
        "parallel_machines": pick(1, 1, 2, 3),
        "transport_time": 0 if is_first else pick(0, 0, 1, 3),
        "setup_time": pick(0, 2, table) if setups else 0,
        "processing_time": _one_of_these(*pick((0, 1, 2, 5), (1, 3, 4, 9), (0, 6, 7, 12))),
    }
    if breakdowns and pick(True, False):
        fields["time_to_failure"] = _one_of_these(0, 2, 5, 9)
        fields["time_to_repair"] = _one_of_these(0, 1, 2, 5)
    return fields


@st.composite
def cases(draw, *, arrivals=None, breakdowns=True, setups=True, expediting=True):
    """Small lines with every feature. Times are small whole numbers, so that much coincides.

    ``arrivals`` is True for random arrivals, False for an order list, and None for either.
    """
    # Drawn from a seed, since hypothesis alone favours near-empty lines with nothing to choose.
    seed, length = draw(st.integers(0, 2**32)), draw(st.integers(1, 5))
    random = np.random.default_rng(seed)
    stations = [_station(random, at == 0, breakdowns, setups) for at in range(length)]
    expedite_after = draw(st.sampled_from([None, None, 0, 4, 12])) if expediting else None
    case = Case(stations, expedite_after=expedite_after, seed=seed)
    if draw(st.booleans()) if arrivals is None else arrivals:
        families = dict(zip(FAMILIES, (3, 2, 1), strict=True))
        fields = {"interval": _one_of_these(0, 1, 2, 4), "families": families, "due_factor": 2}
        return replace(case, arrivals=fields)

    jobs = draw(st.sampled_from([1, 2, 4, 8, 12, 14]))
    times = [random.choice(s["processing_time"]["values"], jobs) for s in stations]
    orders = {
        "times": np.transpose(times).tolist(),
        "release": random.integers(0, draw(st.sampled_from([1, 8, 30])), jobs).tolist(),
        "due": (random.integers(-1, 12, jobs) * 3).tolist(),
        "priority": random.integers(-1, draw(st.sampled_from([0, 2])), jobs).tolist(),
        "family": random.choice([*FAMILIES, None], jobs).tolist(),
    }
    return replace(case, orders=orders)


def _route(random, stations):
    """Each step as the time at each of its stations. It may stay at a station, or come back."""
    length = random.choice([1, 2, 3, 4, 7])
    widths = random.choice(random.choice([[1, 1, 1], [1, 1, 2], [1, 2, 5]]), length)
    return [
        {
            f"M{at + 1}": int(random.choice(stations[at]["processing_time"]["values"]))
            for at in random.permutation(len(stations))[:width]
        }
        for width in widths
    ]


def _product(random, stations, number):
    def entry(station, time):
        own = random.choice([None, time, _one_of_these(time, 3)])
        return {"station": station, "processing_time": own}

    steps = [[entry(*each) for each in step.items()] for step in _route(random, stations)]
    return {
        "name": f"P{number}",
        "share": int(random.integers(1, 4)),
        "family": random.choice([None, *FAMILIES]),
        "route": [step[0] if len(step) == 1 else {"alternatives": step} for step in steps],
    }


@st.composite
def routed_cases(draw, **options):
    """As ``cases``, but each job has its own route. The buffers are often small enough to jam."""
    case = draw(cases(**options))
    random = np.random.default_rng(case.seed)
    wide = None if case.orders else 12  # with no limit, new jobs may keep all from finishing
    limits = draw(st.sampled_from([(0,), (0, 1), (0, 1, 2, wide), (wide,)]))
    stations = [s | {"buffer_limit": limits[random.integers(len(limits))]} for s in case.stations]
    stations[0]["transport_time"] = int(random.choice([0, 0, 2]))
    case = replace(case, stations=stations)
    if case.orders:
        orders = dict(case.orders)
        routes = [_route(random, stations) for _ in orders.pop("times")]
        routes[0] += routes[0][:1]  # or else it may be a line by chance
        return replace(case, orders=orders | {"routes": routes})
    if draw(st.booleans()):
        operations = {"distribution": "discrete_uniform", "low": 1, "high": len(stations)}
        return replace(case, arrivals=case.arrivals | {"operations": operations})
    products = [_product(random, stations, n) for n in range(draw(st.sampled_from([1, 2, 5])))]
    return replace(case, arrivals=case.arrivals | {"products": products})


def any_cases(**options):
    return cases(**options) | routed_cases(**options)


WEEKS = [
    ["Mon-Fri 08:00-16:00"],
    ["Mon-Sun 00:00-03:00", "Mon-Sun 04:00-09:00", "Mon-Sat 20:00-23:00"],
    ["Mon-Sat 22:00-04:00"],
    ["Fri-Sun 18:00-02:00", "Sun 03:00-05:00", "Wed 06:00-07:00"],
    ["24/7"],
]
# Each is a day or two before the clocks change there.
STARTS = [
    ("Europe/Berlin", "2026-03-27 13:00"),
    ("Europe/Berlin", "2026-10-24 00:00"),
    ("America/New_York", "2026-10-31 17:00"),
    ("Australia/Sydney", "2026-10-02 09:00"),
    ("UTC", "2026-07-03 15:00"),
]


def calendar_of(random):
    zone, start = STARTS[random.integers(len(STARTS))]
    days = np.datetime64(start[:10]) + random.integers(0, 6, random.integers(3))
    shifts = WEEKS[random.integers(len(WEEKS))]
    return {"time_zone": zone, "start": start, "shifts": shifts, "closed": [*map(str, days)]}


@st.composite
def shift_cases(draw, *, errors=(None, None, 0.5), **options):
    """As ``any_cases``, in hours. Stations may keep their own hours, and times be estimates."""
    case = draw(any_cases(**options))
    random = np.random.default_rng(case.seed + 1)
    own = draw(st.sampled_from([0, 0.4, 1]))
    stations = [
        station | {"shifts": WEEKS[random.integers(len(WEEKS))] if random.random() < own else None}
        for station in case.stations
    ]
    for station in stations if case.arrivals else ():
        if station["shifts"] and station["buffer_limit"] == 0:
            station["buffer_limit"] = 1  # or else it may be closed whenever a job arrives
    keys = {"time_unit": "h", "calendar": calendar_of(random)}
    if case.orders:
        case = replace(case, orders=case.orders | {"due": [4 * due for due in case.orders["due"]]})
    keys["estimate_error"] = draw(st.sampled_from(errors))
    return replace(case, stations=stations, keys=keys)
