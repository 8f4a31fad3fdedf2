"""How times are compared, so that rounding and the choice of unit change no decision."""

from collections.abc import Callable
from typing import Any, TypeVar

_Function = TypeVar("_Function", bound=Callable[..., Any])

ROUNDING = 1e-9
"""Two values tie if they differ by no more than this share of the times that went into them."""

COMPILABLE: list[Callable[..., Any]] = []


def compilable(function: _Function) -> _Function:
    """Mark a function that the simulator compiles with numba: plain arithmetic, no allocation."""
    COMPILABLE.append(function)
    return function


@compilable
def excess(time: float, other: float) -> float:
    """[time − other]+, and exactly 0 where the two differ by rounding alone."""
    difference = time - other
    return difference if difference >= ROUNDING * time else 0.0


@compilable
def ties(least: float, value: float, scale: float) -> bool:
    """Whether ``value``, which is not below ``least``, is above it by rounding alone.

    ``scale`` is the size of any times that cancelled out on the way to the two values.
    """
    return value == least or value <= least + ROUNDING * (abs(least) + scale)


@compilable
def urgency(waited: float, expedite_after: float) -> float:
    """A score, lowest first, that puts expedited jobs ahead and the longest wait before all."""
    return -waited if waited >= expedite_after * (1 - ROUNDING) else 1.0
