"""The lengths and labels of the bars that set the rules side by side."""

from math import isfinite
from typing import NamedTuple

from shopfloor_sim._experiment.outcome import Outcome
from shopfloor_sim._output.wording import figure, in_unit, per_hour, rate_unit
from shopfloor_sim._studies.study import Study

_SPREAD = ("median_wait", "p90_wait", "p99_wait", "max_wait")


class Bar(NamedTuple):
    rule: str
    length: float
    """As a share of the longest bar."""
    label: str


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


def panels(study: Study) -> list[Panel]:
    """Waits under a rule that is overloaded mean nothing, so they are left out."""
    everyone, unit = study.outcomes(), in_unit(study.unit)
    steady = _not_overloaded(study)
    found = [Panel(f"Mean wait{unit}", "less is better", _bars(steady, "mean_wait"))]
    if "makespan" in study.first.means:
        found.append(Panel(f"Makespan{unit}", "less is better", _bars(everyone, "makespan")))
    else:
        throughput = _bars(everyone, "throughput", per_hour(study.unit) or 1)
        found.append(Panel(f"Throughput, in {rate_unit(study.unit)}", "more is better", throughput))
    if "mean_tardiness" in study.first.means:
        tardiness = _bars(steady, "mean_tardiness")
        found.append(Panel(f"Mean tardiness{unit}", "less is better", tardiness))
    return [panel for panel in found if panel.bars]


def spreads(study: Study) -> list[Spread]:
    steady = _not_overloaded(study)
    scale = max((outcome.means["p99_wait"] for outcome in steady), default=0) or 1
    return [
        Spread(
            outcome.rule,
            [outcome.means[measure] / scale for measure in _SPREAD[:-1]],
            [figure(outcome.means[measure], scale) for measure in _SPREAD],
        )
        for outcome in steady
    ]


def _not_overloaded(study: Study) -> list[Outcome]:
    return [outcome for outcome in study.outcomes() if not outcome.is_overloaded]


def _bars(outcomes: list[Outcome], measure: str, factor: float = 1) -> list[Bar]:
    values = {outcome.rule: outcome.means[measure] * factor for outcome in outcomes}
    scale = max(filter(isfinite, values.values()), default=0)
    return [
        Bar(rule, min(value / (scale or 1), 1), figure(value, scale))
        for rule, value in values.items()
    ]
