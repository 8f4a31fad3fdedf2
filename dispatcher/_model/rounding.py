"""How times are compared, so that rounding and the choice of unit change no decision."""

from math import inf

from dispatcher._model.compilable import compilable

ROUNDING = 1e-9
"""Two values tie if they differ by no more than this share of the times that went into them."""

SAME_INSTANT = 1e-12
"""Events this close, as a share of the clock's reading, differ by rounding alone."""

EXACT = -inf
"""The scale of a score that is a whole number and no time: only equal values tie."""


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
