"""A station's working time: a clock that stands still while the station is closed.

Work, setups, repairs and transport all count on that clock. The engine compiles the functions that
read it, and gives them its own table of stretches.
"""

from collections.abc import Iterable, Sequence
from itertools import accumulate
from math import inf
from operator import sub
from typing import Annotated, NamedTuple, Self

from pydantic import Field, model_validator

from dispatcher._model.base import Model
from dispatcher._model.compilable import compilable
from dispatcher._model.fields import SignedTime
from dispatcher._model.limits import MAX_CLOSED_PERIODS
from dispatcher._model.rounding import ROUNDING, SAME_INSTANT
from dispatcher._text import two_numbers


class ClosedPeriod(Model):
    """A time in which a station does no work, such as a break, a night or a weekend."""

    starts_in: SignedTime = Field(description="0 or less if it has begun.")
    ends_in: SignedTime = Field(description="When work goes on, counted from now.")

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.ends_in < self.starts_in:
            texts = two_numbers(self.ends_in, self.starts_in)
            raise ValueError(
                "has ends_in ({}) below starts_in ({}). Both count from now".format(*texts)
            )
        return self


ClosedPeriods = Annotated[list[ClosedPeriod], Field(max_length=MAX_CLOSED_PERIODS)]


class Stretch(NamedTuple):
    """The time between two closed periods."""

    opens: float
    closes: float
    worked: float
    """The working time from time 0 until it opens. It is negative in the past."""


Hours = Sequence[Stretch]
"""In order. The station is open before the first, and the last never closes."""

ALWAYS_OPEN: Hours = (Stretch(0.0, inf, 0.0),)


def hours_between(closed: Iterable[tuple[float, float]]) -> Hours:
    """From the starts and ends of closed periods, which may overlap and come in any order."""
    opens: list[float] = []
    closes: list[float] = []
    # A stretch ends at time 0, so that a period far away cannot round the times that are near.
    for start, end in sorted([(0.0, 0.0), *(each for each in closed if each[0] < each[1])]):
        if opens and start <= opens[-1]:
            opens[-1] = max(opens[-1], end)
        else:
            closes.append(start)
            opens.append(end)
    opens, closes = [closes[0], *opens], [*closes, inf]
    return list(map(Stretch, opens, closes, worked_until_each(opens, closes)))


def worked_until_each(opens: Sequence[float], closes: Sequence[float]) -> list[float]:
    """The ``worked`` of these stretches. Time 0 may not lie inside one."""
    lengths, past = list(map(sub, closes, opens)), sum(time < 0 for time in opens)
    before = list(accumulate(reversed(lengths[:past]), sub, initial=0.0))
    return [*reversed(before), *accumulate(lengths[past:-1])]


def hours_of(closed: Sequence[ClosedPeriod] | None) -> Hours:
    return hours_between((p.starts_in, p.ends_in) for p in closed) if closed else ALWAYS_OPEN


@compilable
def last_stretch(hours: Hours, limit: float, by_work: bool) -> int:
    """The last that opens by this time, or by this much work. If there is none, the first.

    It takes few steps if that stretch is near the front.
    """
    found, step = 0, 1
    while step > 0:
        ahead = hours[min(found + step, len(hours) - 1)]
        if found + step < len(hours) and (ahead.worked if by_work else ahead.opens) <= limit:
            found, step = found + step, 2 * step
        else:
            step //= 2
    return found


@compilable
def worked_by(stretch: Stretch, time: float) -> float:
    """The working time from time 0, if no later stretch has opened by then."""
    return stretch.worked + (min(time, stretch.closes) - stretch.opens)


@compilable
def working_time(hours: Hours, start: float, end: float) -> float:
    """Between two times. It is negative if ``end`` comes first."""
    first, last = hours[last_stretch(hours, start, False)], hours[last_stretch(hours, end, False)]
    return worked_by(last, end) - worked_by(first, start)


@compilable
def time_after(hours: Hours, now: float, work: float, to_start: bool) -> float:
    """When this much work from now is done, or with ``to_start``, when the next can begin.

    The two differ if the work ends just as the station closes.
    """
    goal = worked_by(hours[last_stretch(hours, now, False)], now) + work
    rounding = ROUNDING * work + SAME_INSTANT * now
    stretch = hours[last_stretch(hours, goal + rounding if to_start else goal - rounding, True)]
    time = min(stretch.opens + (goal - stretch.worked), stretch.closes)
    if to_start:
        return max(time, stretch.opens, now)
    return max(time, now) if work > 0 else now


@compilable
def on_my_clock(work: float, theirs: Hours, mine: Hours, now: float, to_start: bool) -> float:
    """My working time until another station has done this much work."""
    return working_time(mine, now, time_after(theirs, now, work, to_start))


@compilable
def left_before(left: float, work: float, theirs: Hours, mine: Hours, now: float) -> float:
    """My working time until a job must reach stations that keep other hours.

    It has ``work`` to be done there, and ``left`` to spare. If it has none to spare, the figure
    stays what it lacks there. Even work that takes no time must be there before they close.
    """
    if left < -ROUNDING * work - SAME_INSTANT * now:
        return left
    return on_my_clock(max(left, 0.0), theirs, mine, now, work > 0)
