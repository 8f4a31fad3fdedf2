"""The curves of a sweep."""

from collections.abc import Sequence
from math import inf, isfinite, nan

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from dispatcher._text import shortened
from shopfloor_sim._experiment.outcome import Outcome
from shopfloor_sim._present.tables import in_unit
from shopfloor_sim._report.plotting import GREY, Plot, finished, new_axes, styles
from shopfloor_sim._studies.buffer_sweep import BufferSweep, limit_of
from shopfloor_sim._studies.wording import limit_name, per_hour

_MOST_TICKS = 14


def plots(study: BufferSweep) -> list[Plot]:
    """First the trade itself, if any rule has waits that mean something."""
    factor = per_hour(study.unit)
    rate = "jobs an hour" if factor else f"jobs per {shortened(study.unit or 'time unit')}"
    factor = factor or 1
    trade, output, waiting = new_axes(10.4, 4), new_axes(), new_axes()
    places = buffer_axis(study.curve(study.baseline), output, waiting)
    by_rule = styles(study.experiment.rules)
    for rule, style in by_rule.items():
        curve = study.curve(rule)
        rates = [outcome.means["throughput"] * factor for outcome in curve]
        output.plot(places, rates, **style.line())
        waiting.plot(places, waits(curve), **style.line())
        trade.plot(waits(curve), rates, **style.line())
    if study.target is not None:
        for axes in (trade, output):
            axes.axhline(study.target * factor, color=GREY, linestyle="--", linewidth=1)
    trade.margins(y=0.1)
    _label_points(trade, study.curve(study.baseline), factor, by_rule[study.baseline].colour)
    waiting.set_ylim(bottom=0)
    unit, across = in_unit(study), "buffer limit"
    throughput = finished(output, f"Throughput, in {rate}", across)
    if all(outcome.growing_queue is not None for outcome in study.experiment.outcomes()):
        return [throughput]
    return [
        finished(trade, f"Throughput, in {rate}, against waiting", f"mean wait{unit}"),
        throughput,
        finished(waiting, f"Mean wait{unit}", across),
    ]


def waits(curve: Sequence[Outcome]) -> list[float]:
    """With a gap where the line is overloaded."""
    return [o.means["mean_wait"] if o.growing_queue is None else nan for o in curve]


def buffer_axis(curve: Sequence[Outcome], *plotted: Axes) -> list[float]:
    """Where each buffer limit goes. No limit stands a little way past the largest."""
    limits = list(map(limit_of, curve))
    largest = max((limit for limit in limits if limit is not None), default=0)
    places = [largest + max(1, largest / 5) if limit is None else limit for limit in limits]
    ticks = dict(zip(places, map(limit_name, limits), strict=True))
    if largest > 2 * _MOST_TICKS or len(ticks) > _MOST_TICKS:
        even = MaxNLocator(6, integer=True).tick_values(places[0], largest)
        ticks = {float(at): f"{at:,.0f}" for at in even if places[0] <= at <= largest}
        ticks |= {places[-1]: limit_name(None)} if None in limits else {}
    for axes in plotted:
        axes.set_xticks(list(ticks), list(ticks.values()))
    return places


def _label_points(axes: Axes, curve: Sequence[Outcome], factor: float, colour: str) -> None:
    """With their buffer limits, leaving out any that would print over the one before."""
    rates = [outcome.means["throughput"] * factor for outcome in curve]
    points = [
        (wait, rate, limit_name(limit_of(outcome)))
        for wait, rate, outcome in zip(waits(curve), rates, curve, strict=True)
        if isfinite(wait + rate)
    ]
    (left, right), (low, high), last = axes.get_xlim(), axes.get_ylim(), (inf, inf)
    for wait, rate, label in points:
        if abs(wait - last[0]) > (right - left) / 40 or abs(rate - last[1]) > (high - low) / 14:
            axes.annotate(
                label, (wait, rate), (-3, 6), textcoords="offset points", ha="right", color=colour
            )
            last = wait, rate
