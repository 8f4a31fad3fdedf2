"""Tables of outcomes, a column at a time. The terminal and the report show the same ones."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from math import isfinite
from typing import Any, NamedTuple

from dispatcher._for_simulator import shortened
from shopfloor_sim._experiment.measures import MEASURES
from shopfloor_sim._experiment.outcome import ByRule, Outcome
from shopfloor_sim._output.wording import figure, interval

_LONGEST_HEADING = 20


class TextColumn(NamedTuple):
    heading: str
    cells: list[str]
    is_text: bool = False


@dataclass(frozen=True)
class TextTable:
    title: str
    columns: Sequence[TextColumn]

    @property
    def rows(self) -> list[tuple[str, ...]]:
        return list(zip(*(column.cells for column in self.columns), strict=True))


class Columns:
    """Makes columns with a row for each rule in each of these settings."""

    def __init__(self, by_setting: Iterable[ByRule], baseline: str) -> None:
        self._pairs = [(o, by_rule[baseline]) for by_rule in by_setting for o in by_rule.values()]
        self._baseline, self.first = baseline, self._pairs[0][0]

    def each(self, heading: str, cell: Callable[[Outcome, Outcome], str]) -> TextColumn:
        """``cell`` gets the outcome, and the baseline's in the same setting."""
        return TextColumn(heading, [cell(outcome, base) for outcome, base in self._pairs])

    def rule(self) -> TextColumn:
        return TextColumn("rule", [shortened(outcome.rule) for outcome, _ in self._pairs], True)

    def label(self, heading: str, name: str, text: Callable[[Any], str]) -> TextColumn:
        """Only in the first row of each setting."""
        return self.each(
            heading, lambda o, _: text(o.setting.labels[name]) if o.rule == self.first.rule else ""
        )

    def mean(self, heading: str, measure: str, factor: float = 1) -> TextColumn:
        scale = self.scale(measure) * factor
        return self._measured(heading, measure, lambda o: figure(o.means[measure] * factor, scale))

    def share(self, heading: str, measure: str) -> TextColumn:
        return self._measured(heading, measure, lambda o: f"{o.means[measure]:.1%}")

    def estimate(self, heading: str, measure: str) -> TextColumn:
        scale = self.scale(measure)
        return self._measured(heading, measure, lambda o: interval(o.estimate(measure), scale))

    def difference(self, measure: str) -> list[TextColumn]:
        """The paired difference from the baseline: no column if that is the only rule."""
        scale = self.scale(measure)

        def cell(outcome: Outcome, base: Outcome) -> str:
            if outcome is base or _means_nothing(outcome, measure) or _means_nothing(base, measure):
                return ""
            return interval(outcome.minus(base, measure), scale, "+")

        name = shortened(self._baseline)
        column = self.each(f"vs {name if len(name) <= _LONGEST_HEADING else 'first rule'}", cell)
        return filled([column])

    def scale(self, measure: str) -> float:
        values = (o.means[measure] for o, _ in self._pairs if not _means_nothing(o, measure))
        return max(filter(isfinite, values), default=0.0)

    def _measured(self, heading: str, measure: str, text: Callable[[Outcome], str]) -> TextColumn:
        return self.each(heading, lambda o, _: "grows" if _means_nothing(o, measure) else text(o))


def filled(columns: Iterable[TextColumn]) -> list[TextColumn]:
    return [column for column in columns if any(column.cells)]


def _means_nothing(outcome: Outcome, measure: str) -> bool:
    return outcome.is_overloaded and MEASURES[measure].grows
