"""The lengths and labels of the bars that set the rules side by side."""

from collections.abc import Mapping
from math import isfinite
from typing import NamedTuple

from shopfloor_sim._experiment.outcome import Outcome, by_mean
from shopfloor_sim._output.wording import figure, in_unit, per_hour, rate_unit
from shopfloor_sim._studies.compare.choosing import amount_of

_SPREAD = ("median_wait", "p90_wait", "p99_wait", "max_wait")


class Bar(NamedTuple):
    rule: str
    length: float
    """As a share of the longest bar."""
    label: str
    mark: str
    """For the rule to use, and the one that is used now."""


class Panel(NamedTuple):
    title: str
    hint: str
    bars: list[Bar]


class Spread(NamedTuple):
    rule: str
    lengths: list[float]
    """Of the median, and the 90th and 99th percentiles."""
    labels: list[str]
    """Of those, and of the longest wait."""


def panels(everyone: list[Outcome], first: str, marks: Mapping[str, str]) -> list[Panel]:
    """The measure ``first`` comes first. An overloaded rule's waits mean nothing."""
    means, time_unit = everyone[0].means, everyone[0].setting.time_unit
    steady, unit = _not_overloaded(everyone), in_unit(time_unit)
    titles = {"mean_wait": "Mean wait", "makespan": "Makespan", "mean_tardiness": "Mean tardiness"}
    found = [
        Panel(titles[measure] + unit, "less is better", _bars(steady, measure, marks))
        for measure in dict.fromkeys([first, *titles])
        if measure in means
    ]
    if "makespan" not in means:
        bars = _bars(everyone, "throughput", marks, per_hour(time_unit) or 1)
        found.append(Panel(f"Throughput, in {rate_unit(time_unit)}", "more is better", bars))
    return [panel for panel in found if panel.bars]


def spreads(outcomes: list[Outcome]) -> list[Spread]:
    steady = sorted(_not_overloaded(outcomes), key=by_mean("p99_wait"))
    scale = max((outcome.means["p99_wait"] for outcome in steady), default=0) or 1
    return [
        Spread(
            outcome.rule,
            [outcome.means[measure] / scale for measure in _SPREAD[:-1]],
            [figure(outcome.means[measure], scale) for measure in _SPREAD],
        )
        for outcome in steady
    ]


def _not_overloaded(outcomes: list[Outcome]) -> list[Outcome]:
    return [outcome for outcome in outcomes if not outcome.is_overloaded]


def _bars(
    outcomes: list[Outcome], measure: str, marks: Mapping[str, str], factor: float = 1
) -> list[Bar]:
    """The best first."""
    ranked = sorted(outcomes, key=by_mean(measure), reverse=measure == "throughput")
    values = {outcome.rule: amount_of(outcome, measure) * factor for outcome in ranked}
    scale = max(filter(isfinite, values.values()), default=0)
    return [
        Bar(rule, min(value / (scale or 1), 1), figure(value, scale), marks.get(rule, ""))
        for rule, value in values.items()
    ]
