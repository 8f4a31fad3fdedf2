"""``compare``: which rule should this shop use?"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal, Unpack

from dispatcher import InputError
from dispatcher._for_simulator import (
    Record,
    RuleLike,
    Scorer,
    Shop,
    day_and_time,
    find_rule,
    shortened,
)
from dispatcher._model.orders import Orders
from shopfloor_sim._experiment.options import Keywords, options_for
from shopfloor_sim._experiment.outcome import ByRule, Outcome, by_mean
from shopfloor_sim._experiment.plan import Plan, Setting
from shopfloor_sim._experiment.rules import (
    PackedRule,
    Rules,
    has_due_dates,
    named_rules,
    rules_to_compare,
)
from shopfloor_sim._experiment.running import outcomes_of, run_experiment
from shopfloor_sim._input.arguments import buffer_limits_in
from shopfloor_sim._input.scenario import Scenario, with_buffer_limit
from shopfloor_sim._output.tables import (
    Columns,
    TextColumn,
    TextTable,
    activities_seen,
    line_table,
    rule_tables,
    station_table,
)
from shopfloor_sim._output.wording import figure, in_unit
from shopfloor_sim._simulation.progress import Progress, unheard
from shopfloor_sim._studies.compare.advice import Advice, advise
from shopfloor_sim._studies.compare.bars import Panel, panels, spreads
from shopfloor_sim._studies.compare.choosing import MEASURE_OF, SMALL, amount_of
from shopfloor_sim._studies.compare.verdict import (
    advice_sentences,
    bottleneck_sentence,
    overload_sentences,
)
from shopfloor_sim._studies.results import Results
from shopfloor_sim._studies.study import Study

_MOST_STATION_ROWS, _MOST_LATE_ROWS = 48, 1000
_BEFORE_THE_CHECKS = 0.9  # of the progress


def compare(
    shop: Shop | None = None,
    rules: Rules | None = None,
    *,
    orders: Orders | None = None,
    buffer_limit: float | None = None,
    aim: Literal["waiting", "lateness", "makespan"] | None = None,
    current: RuleLike = "fifo",
    **options: Unpack[Keywords],
) -> Results:
    """Run several rules on a shop with random arrivals or on an order list, and advise one.

    Args:
        rules: Names or your own rules, or a mapping that names them. Differences are measured
            from the first. Default: the built-in rules that suit the shop.
        buffer_limit: Replaces the limit between each two stations; ``math.inf`` for no limit.
        aim: What the advice is to keep low. Lateness needs due dates, and makespan an order list.
            Default: lateness if the current rule makes jobs late, and otherwise waiting.
        current: The rule that the plant follows now. The advice gives the gain over it.
        jobs, warm_up, seed, expedite_after, shifts, estimate_error: As for ``simulate``.
        replications: Default 10. An order list in which nothing is random gets only one.
        due_factor: Each job is due this many times its total work after it arrives.
        workers: The most processes to use; by default, all cores. It never changes a result.
        scheduler: The address of a Dask scheduler, to run on its cluster.
        progress: Called now and then with the share of the work that is done.
    """
    chosen = options_for(compare, options)
    scenario, tell = chosen.scenario(shop, orders), chosen.progress or unheard
    if buffer_limit is not None:
        scenario = with_buffer_limit(scenario, buffer_limits_in([buffer_limit])[0])
    _check_aim(aim, scenario)
    asked = named_rules(rules_to_compare(scenario, aim) if rules is None else rules, scenario)
    everyone, now = _with_current(asked, current)
    first_part = replace(chosen, progress=lambda share: tell(_BEFORE_THE_CHECKS * share))
    plan, (by_rule,) = run_experiment([Setting({}, scenario)], everyone, first_part)

    study = Comparison(
        replace(plan, rules=plan.rules[: len(asked)]), [{name: by_rule[name] for name in asked}]
    )
    vars(study)["_advised"] = _advised(
        plan, by_rule, aim, now, lambda share: tell(1 - (1 - _BEFORE_THE_CHECKS) * (1 - share))
    )
    tell(1.0)
    return Results(study)


def _check_aim(aim: str | None, scenario: Scenario) -> None:
    if aim not in (None, *MEASURE_OF):
        raise InputError(f'aim must be waiting, lateness or makespan, not "{shortened(str(aim))}".')
    if aim == "makespan" and scenario.orders is None:
        raise InputError("The aim makespan needs an order list, since random jobs have no end.")
    if aim == "lateness" and not has_due_dates(scenario):
        raise InputError("The aim lateness needs due dates. Give them, or use --due-factor.")


def _with_current(rules: dict[str, Scorer], current: RuleLike) -> tuple[dict[str, Scorer], str]:
    """And its name. If it is not among the rules, it is run for the advice but gets no row."""
    if isinstance(current, str) and current in rules:
        return rules, current
    rule = find_rule(current)
    own = getattr(rule, "rule", rule)
    for name, other in rules.items():
        if getattr(other, "rule", other) == own:
            return rules, name
    name = f"{rule.name} (current)" if rule.name in rules else rule.name
    return rules | {name: rule}, name


@dataclass(frozen=True)
class _Advised:
    aim: str
    everyone: list[Outcome]
    """With the current rule."""
    meanings: dict[str, str]
    advice: Advice | None
    """``None`` if no rule keeps up."""


def _advised(
    plan: Plan, by_rule: ByRule, aim: str | None, current: str, progress: Progress
) -> _Advised:
    # Not by the current rule, or a plant that has followed the advice would get another.
    late_share = by_rule.get("fifo", by_rule[current]).means.get("late_share", 0)
    aim = aim or ("lateness" if late_share >= SMALL else "waiting")
    keeps_up = not all(outcome.is_overloaded for outcome in by_rule.values())
    meanings = {name: rule.description for name, rule in zip(by_rule, plan.rules, strict=True)}
    advice = advise(plan, by_rule, aim, current, progress) if keeps_up else None
    return _Advised(aim, [*by_rule.values()], meanings, advice)


@dataclass(frozen=True)
class Comparison(Study):
    @property
    def by_rule(self) -> ByRule:
        return self.by_setting[0]

    @cached_property
    def _advised(self) -> _Advised:
        """``compare`` sets it. For results that an earlier version pickled, it is made here."""
        plan = replace(self.plan, options=replace(self.plan.options, scheduler=None))
        by_rule, fifo = dict(self.by_rule), PackedRule.of(find_rule("fifo"))
        if "fifo" not in by_rule:
            by_rule |= outcomes_of(replace(plan, rules=[fifo]), ["fifo"], unheard)[0]
            plan = replace(plan, rules=[*plan.rules, fifo])
        return _advised(plan, by_rule, None, "fifo", unheard)

    @property
    def leader(self) -> Outcome:
        """The rule to use or, if the shop is overloaded, the one with the most throughput."""
        if advice := self._advised.advice:
            return advice.chosen
        return max(self._advised.everyone, key=by_mean("throughput"))

    def findings(self) -> Record:
        steady = [outcome for outcome in self.outcomes() if not outcome.is_overloaded]
        ranked = sorted(steady, key=by_mean("mean_wait"))
        least = ranked[0] if ranked else max(self.outcomes(), key=by_mean("throughput"))
        return {
            "least_waiting": least.rule if ranked else None,
            "tied_with": [o.rule for o in ranked[1:] if not o.minus(least, "mean_wait").sign],
            "bottleneck": least.bottleneck,
            "advice": self._advice_record(),
        }

    def verdict(self) -> list[str]:
        advice, everyone = self._advised.advice, self._advised.everyone
        if advice is None:
            return [*overload_sentences(self.leader), *self._where()]
        inside = ["All of this is inside the model, and not against the log."] * bool(self.logged)
        return [*advice_sentences(advice, everyone), *self._where(), *inside]

    def meanings(self) -> dict[str, str]:
        return {name: text for name, text in self._advised.meanings.items() if text}

    def panels(self) -> list[Panel]:
        """That of the aim comes first."""
        advice = self._advised.advice
        marks = {advice.current.rule: "now", advice.chosen.rule: "use"} if advice else {}
        return panels(self._advised.everyone, MEASURE_OF[self._advised.aim], marks)

    def late_table(self, most: int = _MOST_LATE_ROWS) -> TextTable | None:
        advice = self._advised.advice
        if not (advice and advice.late):
            return None
        late, dates = advice.late[:most], self.first.setting.scenario.dates
        scale = max(abs(order.done) for order in late)

        def moment(time: float) -> str:
            return day_and_time(date) if (date := dates.at(time)) else figure(time, scale)

        title = f"Late orders under {shortened(advice.chosen.rule)}"
        if len(late) < len(advice.late):
            title += f": the {len(late):,} latest of {len(advice.late):,} (--json lists all)"
        late_by = [figure(order.done - order.due, late[0].done - late[0].due) for order in late]
        return TextTable(
            title,
            [
                TextColumn("order", [shortened(order.job) for order in late], True),
                TextColumn("due", [moment(order.due) for order in late]),
                TextColumn("done", [moment(order.done) for order in late]),
                TextColumn(f"late by{in_unit(self.unit)}", late_by),
            ],
        )

    def tables(self) -> list[TextTable]:
        outcomes, title = self.outcomes(), "Stations"
        if len(outcomes) > 1 and len(outcomes) * len(self.leader.stations) > _MOST_STATION_ROWS:
            outcomes = [self.leader]
            title += f" under {shortened(self.leader.rule)} (--station-csv saves every rule)"
        return [*self._rule_tables(), station_table(title, outcomes)]

    def page(self, progress: Progress) -> dict[str, Any]:
        from shopfloor_sim._studies.compare.gantt import gantt_charts

        return {
            "panels": self.panels(),
            "late_table": self.late_table(),
            "spreads": spreads(self.outcomes()),
            "tables": self._rule_tables(),
            "activities": activities_seen(self.outcomes()),
            "station_table": station_table("Each station under each rule", self.outcomes()),
            "line_table": line_table(self.plan.settings),
            "gantts": gantt_charts(self, self.leader, progress),
        }

    def _rule_tables(self) -> list[TextTable]:
        make = Columns(self.by_setting, self.baseline)
        return rule_tables(make, [make.rule()])

    def _advice_record(self) -> Record | None:
        if (advice := self._advised.advice) is None:
            return None
        now = None if advice.current.is_overloaded else amount_of(advice.current, advice.measure)
        return {
            "aim": advice.aim,
            "rule": advice.chosen.rule,
            "current": advice.current.rule,
            "bottleneck": advice.chosen.bottleneck,
            "gain": None if now is None else now - amount_of(advice.chosen, advice.measure),
            "no_real_difference": [outcome.rule for outcome in advice.choice.ties],
            "expedite_after": advice.expedite_after if advice.expediting_pays else None,
            "late_orders": None if advice.late is None else [o._asdict() for o in advice.late],
        }

    def _where(self) -> Iterator[str]:
        """The bottleneck, and the leader's jams. If it has none, those of the rule with most."""
        most = max(self.outcomes(), key=lambda outcome: outcome.means.get("jams", 0))
        yield bottleneck_sentence(self.leader)
        yield from self._jams(self.leader if self.leader.means.get("jams") else most)
