"""Drawing random times. Each use has a stream of its own, so that none disturbs another."""

from math import log, log1p, sqrt
from typing import assert_never

import numpy as np
from numpy.typing import NDArray

from dispatcher._for_simulator import distributions

INTERVALS, TIMES, FAMILIES, FAILURES, ROUTES = range(5)


class Streams:
    """The random streams of one replication."""

    def __init__(self, seed: int, replication: int) -> None:
        self._seed, self._replication = seed, replication

    def stream(self, *use: int) -> np.random.Generator:
        key = np.random.SeedSequence(self._seed, spawn_key=(self._replication, *use))
        return np.random.Generator(np.random.PCG64(key))


def draw(
    kind: distributions.AnyDistribution, random: np.random.Generator, size: int
) -> NDArray[np.float64]:
    match kind:
        case distributions.Constant():
            return np.full(size, kind.value)
        case distributions.Uniform():
            return random.uniform(kind.low, kind.high, size)
        case distributions.DiscreteUniform():
            values = random.random(size)  # several times quicker than drawing integers
            values *= kind.high - kind.low + 1
            return np.add(np.floor(values, out=values), kind.low, out=values)
        case distributions.Exponential():
            return random.exponential(kind.mean, size)
        case distributions.Triangular():
            if kind.low == kind.high:
                return np.full(size, kind.low)
            return random.triangular(kind.low, kind.mode, kind.high, size)
        case distributions.Lognormal() | distributions.Gamma():
            return _skewed(kind, random, size)
        case distributions.Observed():
            return np.array(
                [kind.values[at] for at in random.integers(len(kind.values), size=size)]
            )
        case _:
            assert_never(kind)


def _skewed(
    kind: distributions.Lognormal | distributions.Gamma, random: np.random.Generator, size: int
) -> NDArray[np.float64]:
    spread = (kind.sd / kind.mean) ** 2
    if spread < np.finfo(float).eps ** 2:
        return np.full(size, kind.mean)
    if isinstance(kind, distributions.Gamma):
        return random.gamma(1 / spread, kind.mean * spread, size)
    return random.lognormal(log(kind.mean) - log1p(spread) / 2, sqrt(log1p(spread)), size)
