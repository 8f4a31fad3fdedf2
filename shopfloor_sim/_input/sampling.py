"""Drawing random times. Each use has a stream of its own, so that none disturbs another."""

from collections.abc import Sequence
from math import erfc, exp, log, log1p, sqrt
from statistics import NormalDist
from typing import Any, assert_never

import numpy as np
from numpy.typing import ArrayLike, NDArray

from dispatcher._for_simulator import distributions

INTERVALS, TIMES, FAMILIES, FAILURES, ROUTES, ERRORS = range(6)


class Streams:
    """The random streams of one replication."""

    def __init__(self, seed: int, replication: int) -> None:
        self._seed, self._replication = seed, replication

    def stream(self, *use: int) -> np.random.Generator:
        key = np.random.SeedSequence(self._seed, spawn_key=(self._replication, *use))
        return np.random.Generator(np.random.PCG64(key))


def sigmas_of(errors: ArrayLike) -> NDArray[np.float64]:
    """The standard deviations of the logarithms, for these coefficients of variation."""
    sigmas: NDArray[np.float64] = np.sqrt(np.log1p(np.square(errors)))
    return sigmas


class Errors:
    """Draws true times: each is the planned time multiplied by a lognormal number with mean 1."""

    def __init__(self, by_station: Sequence[float], streams: Streams) -> None:
        self._sigmas, self._random = sigmas_of(by_station), streams.stream(ERRORS)

    def true_times(self, planned: NDArray[np.float64], stations: Any = ...) -> NDArray[np.float64]:
        """``planned`` has a column for each station, unless ``stations`` places each time."""
        sigmas = self._sigmas[stations]
        normal = self._random.standard_normal(planned.shape)
        times: NDArray[np.float64] = planned * np.exp(sigmas * (normal - sigmas / 2))
        return times

    def true_time_left(self, planned: float, so_far: float, station: int) -> float:
        """Of an operation that has run for ``so_far``, and so cannot take less."""
        sigma, chance = float(self._sigmas[station]), 1 - self._random.random()
        if sigma and planned and so_far:
            chance *= erfc(((log(so_far) - log(planned)) / sigma + sigma / 2) / sqrt(2)) / 2
        if not sigma or not 0 < chance < 1:
            return max(planned - so_far, 0.0)
        return max(planned * exp(-sigma * (NormalDist().inv_cdf(chance) + sigma / 2)) - so_far, 0.0)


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
        case distributions.Normal():
            return _normal_from_0(kind, random, size)
        case distributions.Weibull():
            return kind.scale * random.weibull(kind.shape, size)
        case distributions.Observed():
            return np.array(
                [kind.values[at] for at in random.integers(len(kind.values), size=size)]
            )
        case _:
            assert_never(kind)


def _normal_from_0(
    kind: distributions.Normal, random: np.random.Generator, size: int
) -> NDArray[np.float64]:
    """It draws no more than it needs, so it does not matter how the draws are split."""
    times = np.empty(0)
    while len(times) < size:
        more = random.normal(kind.mean, kind.sd, size - len(times))
        times = np.append(times, more[more >= 0])
    return times


def _skewed(
    kind: distributions.Lognormal | distributions.Gamma, random: np.random.Generator, size: int
) -> NDArray[np.float64]:
    spread = (kind.sd / kind.mean) ** 2
    if spread < np.finfo(float).eps ** 2:
        return np.full(size, kind.mean)
    if isinstance(kind, distributions.Gamma):
        return random.gamma(1 / spread, kind.mean * spread, size)
    return random.lognormal(log(kind.mean) - log1p(spread) / 2, sqrt(log1p(spread)), size)
