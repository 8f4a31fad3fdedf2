"""The curves of a sweep."""

from math import inf, isfinite

from matplotlib.axes import Axes

from shopfloor_sim._experiment.estimates import change
from shopfloor_sim._output.plots import GREY, Plot, buffer_axis, finished, new_axes, styles, waits
from shopfloor_sim._output.wording import in_unit, limit_name, per_hour, rate_unit
from shopfloor_sim._studies.study import Study

_LEAST_TRADE = 0.02


def trade(study: Study, target: float | None) -> Plot | None:
    """None if the throughput hardly moves, as when no arrival is lost: it would show only noise."""
    rates = [o.means["throughput"] for o in study.outcomes() if not o.is_overloaded]
    if not rates or not change(max(rates), min(rates)) > _LEAST_TRADE:
        return None
    axes, by_rule = new_axes(10.4, 4), styles(study.rules)
    for rule, style in by_rule.items():
        axes.plot(waits(study.curve(rule)), _rates(study, rule), **style.line())
    title = _throughput_axis(study, target, axes)
    _label_points(axes, study, by_rule[study.baseline].colour)
    return finished(axes, f"{title}, against waiting", f"mean wait{in_unit(study.unit)}")


def by_buffer(study: Study, target: float | None) -> list[Plot]:
    throughput, waiting = new_axes(), new_axes()
    places = buffer_axis(study.curve(study.baseline), throughput, waiting)
    for rule, style in styles(study.rules).items():
        throughput.plot(places, _rates(study, rule), **style.line())
        waiting.plot(places, waits(study.curve(rule)), **style.line())
    plots = [finished(throughput, _throughput_axis(study, target, throughput), "buffer limit")]
    if not all(outcome.is_overloaded for outcome in study.outcomes()):
        waiting.set_ylim(bottom=0)
        plots.append(finished(waiting, f"Mean wait{in_unit(study.unit)}", "buffer limit"))
    return plots


def _rates(study: Study, rule: str) -> list[float]:
    return [o.means["throughput"] * (per_hour(study.unit) or 1) for o in study.curve(rule)]


def _throughput_axis(study: Study, target: float | None, axes: Axes) -> str:
    """Draw the target and scale the axis, so that noise looks small. Returns the axis's title."""
    if target is not None:
        height = target * (per_hour(study.unit) or 1)
        axes.axhline(height, color=GREY, linestyle="--", linewidth=1)
    axes.margins(y=0.1)
    low, high = axes.get_ylim()
    axes.set_ylim(min(low, 0.9 * high), high)
    return f"Throughput, in {rate_unit(study.unit)}"


def _label_points(axes: Axes, study: Study, colour: str) -> None:
    """With their buffer limits, leaving out any that would print over the one before."""
    curve, rates = study.curve(study.baseline), _rates(study, study.baseline)
    points = [
        (wait, rate, limit_name(outcome.setting.buffer_limit))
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
