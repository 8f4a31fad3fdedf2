"""What the curves over buffer limits share, in a sweep and in the paper's experiment."""

from collections.abc import Sequence
from math import nan

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from shopfloor_sim._experiment.outcome import Outcome
from shopfloor_sim._studies.wording import limit_name

_MOST_TICKS = 14


def waits(curve: Sequence[Outcome]) -> list[float]:
    """With a gap where the line is overloaded."""
    return [nan if o.is_overloaded else o.means["mean_wait"] for o in curve]


def buffer_axis(curve: Sequence[Outcome], *plotted: Axes) -> list[float]:
    """Where each buffer limit goes. No limit stands a little way past the largest."""
    limits = [outcome.setting.buffer_limit for outcome in curve]
    largest = max((limit for limit in limits if limit is not None), default=0)
    places = [largest + max(1, largest / 5) if limit is None else limit for limit in limits]
    ticks = dict(zip(places, map(limit_name, limits), strict=True))
    if largest > 2 * _MOST_TICKS or len(ticks) > _MOST_TICKS:
        even = MaxNLocator(6, integer=True).tick_values(places[0], largest)
        ticks = {float(at): f"{at:,.0f}" for at in even if places[0] <= at <= largest}
        if None in limits:
            ticks[places[-1]] = limit_name(None)
    for axes in plotted:
        axes.set_xticks(list(ticks), list(ticks.values()))
    return places
