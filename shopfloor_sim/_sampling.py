"""Drawing random times. Each use has a stream of its own, so that none disturbs another."""

from collections.abc import Sequence
from math import log, log1p, nan, sqrt
from typing import assert_never

import numpy as np
from numpy.typing import NDArray

from dispatcher import _distributions as kinds
from dispatcher._layout import Arrivals, StationLayout
from shopfloor_sim._engine.state import Job
from shopfloor_sim._engine.tables import Table, table

INTERVALS, TIMES, FAMILIES, FAILURES = range(4)


class Streams:
    """The random streams of one replication."""

    def __init__(self, seed: int, replication: int) -> None:
        self._seed, self._replication = seed, replication

    def stream(self, *use: int) -> np.random.Generator:
        key = np.random.SeedSequence(self._seed, spawn_key=(self._replication, *use))
        return np.random.Generator(np.random.PCG64(key))


def draw(
    kind: kinds.AnyDistribution, random: np.random.Generator, size: int
) -> NDArray[np.float64]:
    match kind:
        case kinds.Constant():
            return np.full(size, kind.value)
        case kinds.Uniform():
            return random.uniform(kind.low, kind.high, size)
        case kinds.DiscreteUniform():
            values = random.random(size)  # several times quicker than drawing integers
            values *= kind.high - kind.low + 1
            return np.add(np.floor(values, out=values), kind.low, out=values)
        case kinds.Exponential():
            return random.exponential(kind.mean, size)
        case kinds.Triangular():
            if kind.low == kind.high:
                return np.full(size, kind.low)
            return random.triangular(kind.low, kind.mode, kind.high, size)
        case kinds.Lognormal() | kinds.Gamma():
            return _skewed(kind, random, size)
        case kinds.Observed():
            return np.array(
                [kind.values[at] for at in random.integers(len(kind.values), size=size)]
            )
        case _:
            assert_never(kind)


def _skewed(
    kind: kinds.Lognormal | kinds.Gamma, random: np.random.Generator, size: int
) -> NDArray[np.float64]:
    spread = (kind.sd / kind.mean) ** 2
    if spread < np.finfo(float).eps ** 2:
        return np.full(size, kind.mean)
    if isinstance(kind, kinds.Gamma):
        return random.gamma(1 / spread, kind.mean * spread, size)
    return random.lognormal(log(kind.mean) - log1p(spread) / 2, sqrt(log1p(spread)), size)


class JobSource:
    """Random jobs and the times between their arrivals, which no rule can influence."""

    def __init__(
        self, arrivals: Arrivals, stations: Sequence[StationLayout], streams: Streams
    ) -> None:
        self._arrivals = arrivals
        self._intervals, self._families = streams.stream(INTERVALS), streams.stream(FAMILIES)
        self._times = [
            (station.processing_time, streams.stream(TIMES, index))
            for index, station in enumerate(stations)
            if station.processing_time is not None
        ]

    def intervals(self, size: int) -> NDArray[np.float64]:
        return draw(self._arrivals.interval, self._intervals, size)

    def jobs(self, size: int, first_number: int) -> tuple[Table[Job], NDArray[np.float64]]:
        """The next jobs and their times."""
        jobs, times = table(Job, size), np.empty((size, len(self._times)))
        self.fill(jobs, times, first_number)
        return jobs, times

    def fill(self, jobs: Table[Job], times: NDArray[np.float64], first_number: int) -> None:
        """Draw the next jobs into these rows. How the draws are split makes no difference.

        A family's number is its place in the arrivals' ``families``.
        """
        size = len(jobs)
        for index, (kind, random) in enumerate(self._times):
            times[:, index] = draw(kind, random, size)
        jobs["number"], jobs["departed_at"] = np.arange(first_number, first_number + size), nan
        if self._arrivals.due_factor is not None:
            jobs["allowance"] = self._arrivals.due_factor * times.sum(axis=1)
        if self._arrivals.families:
            weights = np.array(list(self._arrivals.families.values()))
            jobs["family"] = self._families.choice(len(weights), size, p=weights / weights.sum())
