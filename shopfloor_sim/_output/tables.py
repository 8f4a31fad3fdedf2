"""The tables of rules and of stations. The terminal and the report share them."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from math import isfinite
from typing import Any, NamedTuple

from dispatcher._for_simulator import shortened
from shopfloor_sim._experiment.measures import ACTIVITIES, MEASURES
from shopfloor_sim._experiment.outcome import ByRule, Outcome
from shopfloor_sim._experiment.plan import Setting
from shopfloor_sim._output.wording import count, figure, in_unit, interval, limit_name, per_hour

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

    def jams(self) -> list[TextColumn]:
        """No column if there were none."""
        most = self.scale("jams")
        return [self.each("jams", lambda o, _: count(o.means["jams"], most))] if most else []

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


def rule_tables(make: Columns, keys: Sequence[TextColumn]) -> list[TextTable]:
    """The rules side by side: a table for each topic, which begins with the ``keys``."""
    unit = make.first.setting.time_unit
    titles = {
        "mean_wait": f"Waiting{in_unit(unit)}",
        "throughput": f"Throughput, in jobs per {shortened(unit or 'time unit')}",
        "mean_tardiness": f"Due dates{in_unit(unit)}",
    }
    return [
        TextTable(title, [*keys, *topic_columns(make, main)])
        for main, title in titles.items()
        if main in make.first.measures
    ]


def topic_columns(make: Columns, main: str) -> Iterator[TextColumn]:
    """This measure with its difference from the baseline, and then the others of its topic."""
    is_rate, heading = main == "throughput", MEASURES[main].heading
    yield make.mean(heading, main) if is_rate else make.estimate(heading, main)
    yield from make.difference(main)
    if is_rate and (factor := per_hour(make.first.setting.time_unit)):
        yield make.mean("an hour", main, factor)
    for name in make.first.measures:
        measure = MEASURES[name]
        if name == main or measure.topic != MEASURES[main].topic:
            continue
        if name == "jams":
            yield from make.jams()
        elif name != "lost":
            yield (make.share if measure.is_share else make.mean)(measure.heading, name)
        elif make.first.setting.scenario.orders is None:  # an order is never lost
            yield make.each(measure.heading, lambda outcome, _: f"{outcome.means['lost']:,.0f}")


def station_table(title: str, outcomes: Sequence[Outcome]) -> TextTable:
    """How each station spent its time under each of these rules."""
    rows = [(name, outcome) for name in outcomes[0].stations for outcome in outcomes]
    names = [shortened(name) if outcome is outcomes[0] else "" for name, outcome in rows]
    columns = [TextColumn("station", names, True)]
    if len(outcomes) > 1:
        columns.append(TextColumn("rule", [shortened(outcome.rule) for _, outcome in rows], True))
    for activity in activities_seen(outcomes):
        columns.append(TextColumn(activity, [f"{o.stations[n][activity]:.1%}" for n, o in rows]))
    if most := max(jams for outcome in outcomes for jams in (0, *outcome.jams_at.values())):
        columns.append(TextColumn("jams", [count(o.jams_at[n], most) for n, o in rows]))
    return TextTable(title, columns)


def line_table(settings: Sequence[Setting]) -> TextTable:
    """What was simulated, for a reader who does not have the files."""
    unit = in_unit(settings[0].time_unit)
    stations, times = settings[0].scenario.shop.stations, settings[0].scenario.mean_times()
    limits = [
        limit_name(first.buffer_limit) if first.buffer_limit == last.buffer_limit else "varied"
        for first, last in zip(stations, settings[-1].scenario.shop.stations, strict=True)
    ]
    columns = [
        TextColumn("station", [shortened(station.name) for station in stations], True),
        TextColumn("machines", [str(station.parallel_machines) for station in stations]),
        TextColumn("buffer limit", limits),
        TextColumn(f"mean processing time{unit}", [figure(t, max(times)) for t in times]),
    ]
    return TextTable(f"The {settings[0].scenario.noun}", columns)


def activities_seen(outcomes: Sequence[Outcome]) -> list[str]:
    """Setup, down and closed time are shown only if there is any."""
    return [
        activity
        for activity in ACTIVITIES
        if activity not in ("setup", "down", "closed")
        or any(shares.get(activity) for outcome in outcomes for shares in outcome.stations.values())
    ]
