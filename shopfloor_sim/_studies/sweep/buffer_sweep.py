"""``sweep``: how does the size of the buffers trade waiting against throughput?"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any, Unpack

from dispatcher import InputError
from dispatcher._for_simulator import (
    SECONDS_IN,
    Calendar,
    Record,
    Shop,
    counted,
    known_unit,
    name_key,
    shortened,
    suggest,
)
from dispatcher._model.orders import Orders
from shopfloor_sim._experiment.estimates import change, reaches
from shopfloor_sim._experiment.options import Keywords, options_for
from shopfloor_sim._experiment.outcome import Outcome, by_mean
from shopfloor_sim._experiment.plan import Setting
from shopfloor_sim._experiment.rules import Rules, named_rules
from shopfloor_sim._experiment.running import check_size, run_experiment
from shopfloor_sim._input.arguments import buffer_limits_in, check_positive
from shopfloor_sim._input.scenario import Scenario, with_buffer_limit
from shopfloor_sim._output.tables import Columns, TextTable, line_table, rule_tables
from shopfloor_sim._output.wording import duration, figure, limit_name, percent, rate, series
from shopfloor_sim._simulation.progress import Progress
from shopfloor_sim._studies.results import Results
from shopfloor_sim._studies.study import Study

_DEFAULT_LIMITS = (0, 1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 16)
_NEARLY_ALL = 0.99


def sweep(
    shop: Shop | None = None,
    rules: Rules | None = None,
    *,
    orders: Orders | None = None,
    buffer_limits: Iterable[float | None] = _DEFAULT_LIMITS,
    before: str | None = None,
    throughput: float | str | None = None,
    **options: Unpack[Keywords],
) -> Results:
    """As ``compare``, for each of several buffer limits.

    Args:
        buffer_limits: Each is tried between all stations; ``None`` is no limit.
        before: Vary only the buffer in front of the station of this name.
        throughput: Name the smallest buffer that reaches this many jobs per time unit. If the
            unit is known, text such as ``"4.5/h"`` works too.
    """
    chosen, limits = options_for(sweep, options), buffer_limits_in(buffer_limits)
    check_size(len(limits) * chosen.replications)
    scenario = chosen.scenario(shop, orders)
    before = None if before is None else _station_named(scenario, str(before))
    if before is None and not scenario.inner_stations():
        whole = "A route of one step" if scenario.has_routes else "One station"
        raise InputError(
            f"{whole} has no buffer between stations. To vary its own, name it with --before."
        )
    settings = [
        Setting({"buffer_limit": limit}, with_buffer_limit(scenario, limit, before))
        for limit in limits
    ]
    target = None if throughput is None else _jobs_per_time_unit(throughput, settings[0].time_unit)
    plan, by_setting = run_experiment(settings, named_rules(rules, scenario), chosen)
    return Results(BufferSweep(plan, by_setting, target, before))


def _station_named(scenario: Scenario, name: str) -> str:
    """The shop's own spelling of a station that is named in any letter case or spacing."""
    names = [station.name for station in scenario.shop.stations]
    alike = [other for other in names if name_key(other) == name_key(name)]
    if name in names:
        return name
    if len(alike) == 1:
        return alike[0]
    hint = suggest(name, map(shortened, names))
    raise InputError(f'There is no station "{shortened(name)}". {hint}')


def _jobs_per_time_unit(throughput: float | str, unit: str | None) -> float:
    """From a number, or from text such as ``4.5/h``."""
    if not isinstance(throughput, str):
        check_positive("throughput", throughput)
        return float(throughput)
    number, has_unit, per = map(str.strip, throughput.partition("/"))
    try:
        value = float(number)
    except ValueError:
        raise InputError(
            f'throughput must be a number such as 0.075 or 4.5/h, not "{shortened(throughput)}".'
        ) from None
    check_positive("throughput", value)
    if not has_unit or per == unit:
        return value
    theirs, ours = known_unit(per), known_unit(unit)
    if theirs is None or ours is None:
        raise InputError(
            f'A throughput per "{shortened(per)}" needs that unit and the line\'s time_unit each '
            f"to be one of {', '.join(SECONDS_IN)}. Or give jobs per time unit, as a plain number."
        )
    return value * SECONDS_IN[ours] / SECONDS_IN[theirs]


@dataclass(frozen=True)
class BufferSweep(Study):
    """Its settings go from the smallest buffer to the largest."""

    target: float | None
    """The throughput to reach, in jobs per time unit."""
    before: str | None
    """The one station whose buffer is varied, if not all are."""

    def smallest(self, rule: str, target: float) -> Outcome | None:
        return next((o for o in self.curve(rule) if reaches(o.means["throughput"], target)), None)

    def findings(self) -> Record:
        if self.target is None:
            return {}
        answers = []
        for rule in self.rules:
            found = self.smallest(rule, self.target)
            answers.append(
                {
                    "rule": rule,
                    "reached": found is not None,
                    "buffer_limit": found.setting.buffer_limit if found else None,
                    "clearly": found is not None and _surely_reaches(found, self.target),
                }
            )
        return {"target_throughput": self.target, "smallest_buffer": answers}

    def verdict(self) -> list[str]:
        answer = self._enough() if self.target is None else self._reaching(self.target)
        return [*answer, *self._trade_off(), *self._first_jams()]

    def warnings(self) -> list[str]:
        share = (self.first.setting.scenario.shop.calendar or Calendar())._share_open()
        if self.target is None or share == 1:
            return super().warnings()
        wanted = rate(self.target * share, self.unit)
        return [
            *super().warnings(),
            f"The target throughput counts closed time too, and the shop is open {percent(share)} "
            f"of the week. If you mean it for working time, ask for {wanted}.",
        ]

    def tables(self) -> list[TextTable]:
        make = Columns(self.by_setting, self.baseline)
        return rule_tables(make, [make.label("buffer", "buffer_limit", limit_name), make.rule()])

    def page(self, progress: Progress) -> dict[str, Any]:
        from shopfloor_sim._studies.sweep import plots

        return {
            "trade": plots.trade(self, self.target),
            "by_buffer": plots.by_buffer(self, self.target),
            "tables": self.tables(),
            "line_table": line_table(self.plan.settings),
        }

    def _buffers(self) -> str:
        where = "between each two stations"
        if self.before is not None:
            where = f'before "{shortened(self.before)}"'
        return f"The buffer limit is the number of places {where}."

    def _enough(self) -> Iterator[str]:
        most = max(outcome.means["throughput"] for outcome in self.outcomes())
        best = self._first_to_reach(_NEARLY_ALL * most)[0]
        yield (
            f"{_size(best).capitalize()}, {shortened(best.rule)} comes within "
            f"{1 - _NEARLY_ALL:.0%} of the most throughput seen, {rate(most, self.unit)}."
        )

    def _reaching(self, target: float) -> Iterator[str]:
        wanted, found = rate(target, self.unit), self._first_to_reach(target)
        if not found:
            best = max(self.outcomes(), key=by_mean("throughput"))
            yield f"No buffer that was tried reaches {wanted}."
            most = rate(best.means["throughput"], self.unit)
            yield f"The most is {most}, under {shortened(best.rule)} {_size(best)}."
            return
        best, limit = found[0], found[0].setting.buffer_limit
        tried = [outcome.setting.buffer_limit for outcome in self.curve(best.rule)]
        first = series(shortened(o.rule) for o in found if o.setting.buffer_limit == limit)
        if limit is None:
            yield f"Only buffers with no limit reach {wanted}, under {first}."
        else:
            gap = "" if limit == 0 or limit - 1 in tried else " of those tried"
            places = counted(limit, "place")
            yield f"The smallest buffer{gap} that reaches {wanted} is {places}, under {first}."
        if not _surely_reaches(best, target):
            sure = next((o for o in self.curve(best.rule) if _surely_reaches(o, target)), None)
            safer = f" It is clearly reached {_size(sure)}." if sure else ""
            yield f"For {shortened(best.rule)} that is close enough to be chance.{safer}"
        if later := [o for o in found if o.setting.buffer_limit != limit]:
            others = series(f"{shortened(o.rule)} {_size(o)}" for o in later)
            yield f"It is also reached by {others}."
        if never := [rule for rule in self.rules if not self.smallest(rule, target)]:
            yield f"None of these buffers reaches it under {series(map(shortened, never), 'or')}."

    def _first_to_reach(self, target: float) -> list[Outcome]:
        """Of each rule that gets there: the smallest buffer first, and then the least waiting."""
        found = filter(None, (self.smallest(rule, target) for rule in self.rules))
        by_waiting = sorted(found, key=by_mean("mean_wait"))
        return sorted(by_waiting, key=lambda outcome: self.curve(outcome.rule).index(outcome))

    def _first_jams(self) -> Iterator[str]:
        curve = self.curve(self.baseline)
        jammed = [outcome for outcome in curve if outcome.means.get("jams")]
        if jammed:
            yield from self._jams(jammed[0], f" {_size(jammed[0])}")
            if free := curve[curve.index(jammed[-1]) + 1 :]:
                yield f"{_size(free[0]).capitalize()}, it had no jam."

    def _trade_off(self) -> Iterator[str]:
        curve = [o for o in self.curve(self.baseline) if not o.is_overloaded]
        if len(curve) < 2:
            return
        small, large = curve[0], curve[-1]
        gain = change(large.means["throughput"], small.means["throughput"])
        compared = f"{percent(abs(gain))} {'higher' if gain > 0 else 'lower'} than"
        if not large.minus(small, "throughput").sign:
            compared = "about the same as"
        yield (
            f"Under {shortened(self.baseline)}, throughput {_size(large)} is {compared} "
            f"{_size(small)}. The mean wait is {duration(large.means['mean_wait'], self.unit)}, "
            f"against {figure(small.means['mean_wait'])}."
        )


def _surely_reaches(outcome: Outcome, target: float) -> bool:
    estimate = outcome.estimate("throughput")
    least = estimate.mean if estimate.is_exact else estimate.low
    return least is not None and reaches(least, target)


def _size(outcome: Outcome) -> str:
    limit = outcome.setting.buffer_limit
    return "with no limit" if limit is None else f"with {counted(limit, 'place')}"
