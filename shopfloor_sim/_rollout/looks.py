"""How a rollout looks ahead in each kind of shop: how far, at how many jobs, and how warily.

The figures were chosen by short trials, on other runs than the reported ones.
"""

from collections.abc import Sequence
from dataclasses import astuple
from functools import cache
from math import inf
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dispatcher._for_simulator import Balanced, StationLayout, Weights, weights_for
from shopfloor_sim._engine.records import Records, records
from shopfloor_sim._input.sampling import Streams

OWN_STREAMS = Streams(seed=0, replication=2**64)
"""They are the same for every decision, and no experiment reaches them."""


class Look(NamedTuple):
    contenders: int
    """The most candidates that are played."""
    horizon: float
    """In usual operations."""
    margin: float
    """What a job must save to overrule the base rule: this many usual operations, for each unit
    by which it costs more under that rule. A playout's luck is otherwise taken for a gain."""
    margin_for_error: float
    """And this many more, for each unit of ``estimate_error``."""


WITH_ARRIVALS = Look(9, 20, 0.25, 4)
"""On a line that ``is_tight``, the jobs that keep coming are sampled."""
SHORT = Look(5, 10, 1.2, 2)
"""In other shops they are not. To go far without them would starve the busiest stations."""
TO_THE_END = Look(24, inf, 0, 4)
"""No more jobs come."""
IN_A_BACKLOG = Look(10, 20, 2, 8)
"""To play it to the end takes time with the square of its length, and picks no better."""
FOR_MAKESPAN = Look(6, inf, 0, 1)

BACKLOG = 100
"""In jobs."""

SLOW_PARTS = {"setup_cost": 3.0, "waited_cost": 10.0}
"""While jobs keep coming, these parts of a cost pay off beyond the horizon. The margin counts them
this many times more."""
MARGIN_FOR_LATENESS, LEAST_LATE_SHARE = 2.5, 0.2
"""The margin for that aim is this many times the usual, by the share of late jobs plus this."""
SHARE_OF_QUEUES, DOUBT = 0.7, 0.5
"""A job is expected to meet this share of the present queues, give or take half of its time."""

SHARE_OF_ERROR, GUESSES_A_FUTURE = 0.65, 2
"""Guesses at the true times stray less than those do, since noise costs more than bias."""

MOST_VARIANTS = 48
_SPREAD_OF_VARIANTS = 0.3
_SMALL_BUFFER, _BOTTLENECK = 10, 1.3


def is_tight(stations: Sequence[StationLayout], mean_times: NDArray[np.float64]) -> bool:
    """Whether a line has small buffers and no clear bottleneck."""
    paces = mean_times / [station.parallel_machines for station in stations]
    limits = [station.buffer_limit for station in stations]
    are_small = all(limit is not None and limit <= _SMALL_BUFFER for limit in limits)
    return are_small and bool(paces.max() <= _BOTTLENECK * np.median(paces) * (1 + 1e-9))


@cache
def base_rule(aim: str) -> Balanced:
    return Balanced.of(aim, "", weights_for(aim))


@cache
def variants(aim: str) -> Records[Weights]:
    """The base rule's weights, and then the same with random changes. Each has two rows.

    With exact times, the best of many ways to play to the end is one that later decisions can
    really follow, or improve on.
    """
    base = np.array([astuple(weights) for weights in base_rule(aim).weights])
    changes = OWN_STREAMS.stream(100).normal(0, _SPREAD_OF_VARIANTS, (MOST_VARIANTS, *base.shape))
    changes[0] = 0
    rows = (base * np.exp(changes)).reshape(-1, base.shape[1])
    table = records(Weights, len(rows))
    for row, values in enumerate(rows.tolist()):
        table[row] = tuple(values)
    return table
