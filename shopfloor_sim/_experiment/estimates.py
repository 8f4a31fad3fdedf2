"""Means over replications, with their 95% intervals."""

from dataclasses import dataclass
from math import inf, sqrt

import numpy as np
from numpy.typing import NDArray
from scipy.special import stdtrit

from dispatcher._for_simulator import ROUNDING


@dataclass(frozen=True)
class Estimate:
    mean: float
    margin: float | None
    """Half the width of the interval. One run gives none."""
    is_exact: bool
    """Whether nothing was random, so that one run is the whole truth."""
    least: float = -inf
    most: float = inf
    """What the figure can be at all. The interval stops there."""

    @classmethod
    def of(cls, values: NDArray[np.float64], is_exact: bool) -> "Estimate":
        count, margin = len(values), None
        if count > 1 and np.isfinite(values).all():
            margin = float(stdtrit(count - 1, 0.975) * values.std(ddof=1) / sqrt(count))
        return cls(float(values.mean()), margin, is_exact)

    @classmethod
    def paired(
        cls, values: NDArray[np.float64], others: NDArray[np.float64], is_exact: bool
    ) -> "Estimate":
        """Of ``values`` less ``others``, replication by replication."""
        differ = ~np.isclose(values, others, rtol=ROUNDING, atol=0)
        gaps = np.subtract(values, others, out=np.zeros(len(values)), where=differ)
        return cls.of(gaps, is_exact)

    @property
    def low(self) -> float | None:
        return None if self.margin is None else max(self.mean - self.margin, self.least)

    @property
    def high(self) -> float | None:
        return None if self.margin is None else min(self.mean + self.margin, self.most)

    @property
    def sign(self) -> int:
        """1 or −1 if it is clearly above or below 0, and otherwise 0."""
        is_clear = self.is_exact or (self.margin is not None and abs(self.mean) > self.margin)
        return int(np.sign(self.mean)) if is_clear else 0


def change(value: float, base: float) -> float:
    """How far ``value`` is above ``base``, as a share of it; 0 if there is nothing to share."""
    return value / base - 1 if 0 < base < np.inf else 0.0


def reaches(value: float, target: float) -> bool:
    return value >= target * (1 - ROUNDING)


def rounded(value: float) -> float:
    """To sort by: figures that differ by rounding alone keep their order, in any time unit."""
    return float(f"{value:.9g}")
