"""The curves of a sweep."""

from collections.abc import Sequence
from math import inf, isfinite, nan

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from shopfloor_sim._experiment.estimates import change
from shopfloor_sim._experiment.outcome import Outcome
from shopfloor_sim._present.tables import in_unit
from shopfloor_sim._report.plotting import GREY, Plot, finished, new_axes, styles
from shopfloor_sim._studies.buffer_sweep import BufferSweep, limit_of
from shopfloor_sim._studies.wording import limit_name, per_hour, rate_unit

_MOST_TICKS = 14
_LEAST_TRADE = 0.02


def trade(study: BufferSweep) -> Plot | None:
    """None if the throughput hardly moves, as when no arrival is lost: it would show only noise."""
    settled = [o.means["throughput"] for o in study.experiment.outcomes() if not o.growing_queue]
    if not settled or not change(max(settled), min(settled)) > _LEAST_TRADE:
        return None
    axes, by_rule = new_axes(10.4, 4), styles(study.experiment.rules)
    for rule, style in by_rule.items():
        axes.plot(waits(study.curve(rule)), _rates(study, rule), **style.line())
    title = _throughput_axis(study, axes)
    _label_points(axes, study, by_rule[study.baseline].colour)
    return finished(axes, f"{title}, against waiting", f"mean wait{in_unit(study)}")


def by_buffer(study: BufferSweep) -> list[Plot]:
    output, waiting = new_axes(), new_axes()
    places = buffer_axis(study.curve(study.baseline), output, waiting)
    for rule, style in styles(study.experiment.rules).items():
        output.plot(places, _rates(study, rule), **style.line())
        waiting.plot(places, waits(study.curve(rule)), **style.line())
    plots = [finished(output, _throughput_axis(study, output), "buffer limit")]
    if any(outcome.growing_queue is None for outcome in study.experiment.outcomes()):
        waiting.set_ylim(bottom=0)
        plots.append(finished(waiting, f"Mean wait{in_unit(study)}", "buffer limit"))
    return plots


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


def _rates(study: BufferSweep, rule: str) -> list[float]:
    return [o.means["throughput"] * (per_hour(study.unit) or 1) for o in study.curve(rule)]


def _throughput_axis(study: BufferSweep, axes: Axes) -> str:
    """Draw the target and scale the axis, so that noise looks small. Returns the axis's title."""
    if study.target is not None:
        height = study.target * (per_hour(study.unit) or 1)
        axes.axhline(height, color=GREY, linestyle="--", linewidth=1)
    axes.margins(y=0.1)
    low, high = axes.get_ylim()
    axes.set_ylim(min(low, 0.9 * high), high)
    return f"Throughput, in {rate_unit(study.unit)}"


def _label_points(axes: Axes, study: BufferSweep, colour: str) -> None:
    """With their buffer limits, leaving out any that would print over the one before."""
    curve, rates = study.curve(study.baseline), _rates(study, study.baseline)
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
