"""The rule to use, with the further runs that check that advice before it is given."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from shopfloor_sim._experiment.outcome import ByRule, Outcome, by_mean
from shopfloor_sim._experiment.plan import Plan, Setting, Task
from shopfloor_sim._experiment.running import outcomes_of
from shopfloor_sim._input.scenario import changed
from shopfloor_sim._simulation.progress import Progress, part_of
from shopfloor_sim._studies.compare.choosing import (
    MEASURE_OF,
    Choice,
    beats,
    choose,
    puts_out_more,
    value_of,
)

A_LITTLE_OFF = 0.1
"""The ``estimate_error`` with which the advice for an order list is checked."""
_FEWEST_RUNS, _MOST_RUNS, _MOST_SLOW_RUNS, _MOST_CHECKED = 3, 20, 5, 5
# A check may take this long, or twice as long as the comparison. Both go by the plan's rough costs,
# so that the advice never depends on the computer.
_SECONDS_FOR_A_CHECK = 0.6

MUCH_LONGER = 1.5
_SHARE_OF_LONG_WAITS = 0.75  # docs/rules.md says why


class LateOrder(NamedTuple):
    job: str
    due: float
    done: float


@dataclass(frozen=True)
class Advice:
    aim: str
    current: Outcome
    """What the plant does now."""
    choice: Choice
    with_exact_times: Outcome
    """The rule that would be chosen without the next check."""
    a_little_off: ByRule | None = None
    """Some rules again, if the order list was exact. Empty if that would take too long."""
    expedited: Outcome | None = None
    """The chosen rule again with this ``expedite_after``, if it strands jobs."""
    expedite_after: float | None = None
    late: Sequence[LateOrder] | None = None
    """Under the chosen rule, the latest first."""

    @property
    def chosen(self) -> Outcome:
        return self.choice.chosen

    @property
    def measure(self) -> str:
        return MEASURE_OF[self.aim]

    @property
    def strands_jobs(self) -> bool:
        """Against what the plant does now."""
        chosen, current = self.chosen, self.current
        is_longer = chosen.means["max_wait"] > MUCH_LONGER * current.means["max_wait"]
        is_clear = chosen.minus(current, "max_wait").sign > 0
        return is_longer and is_clear and not current.is_overloaded

    @property
    def expediting_pays(self) -> bool:
        """Whether the chosen rule is still better than the current one with it."""
        trial, current = self.expedited, self.current
        if trial is None or trial.is_overloaded or puts_out_more(current, trial):
            return False
        return beats(trial, current, self.measure) or puts_out_more(trial, current)


def advise(plan: Plan, by_rule: ByRule, aim: str, current: str, progress: Progress) -> Advice:
    """``by_rule`` has the plan's rules in order. At least one of them keeps up."""
    choice = choose([*by_rule.values()], by_rule[current], MEASURE_OF[aim])
    advice = Advice(aim, by_rule[current], choice, choice.chosen)
    scenario = plan.settings[0].scenario
    is_planned = scenario.true_times is None and not any(scenario.layout.estimate_errors())
    if scenario.orders is not None and is_planned and advice.chosen is not advice.current:
        advice = _checked(advice, plan, by_rule, part_of(progress, 0, 3))
    own = replace(plan, rules=[plan.rules[[*by_rule].index(advice.chosen.rule)]])
    if advice.strands_jobs and plan.options.expedite_after is None:
        advice = _with_expediting(advice, own, part_of(progress, 1, 3))
    if "mean_tardiness" in advice.chosen.means and scenario.orders is not None:
        advice = replace(advice, late=_late_orders(own, part_of(progress, 2, 3)))
    return advice


def _checked(advice: Advice, plan: Plan, by_rule: ByRule, progress: Progress) -> Advice:
    """One exact run can favour a rule by luck. So the best few are chosen between once more."""
    ranked = sorted(by_rule.values(), key=by_mean(advice.measure))
    now, measure = value_of(advice.current, advice.measure), advice.measure
    better = [outcome for outcome in ranked if value_of(outcome, measure) < now]
    names = [*dict.fromkeys(o.rule for o in (advice.current, advice.chosen, *better))]
    names = names[:_MOST_CHECKED]
    scenario = plan.settings[0].scenario
    setting = Setting({}, replace(scenario, shop=changed(scenario.shop, A_LITTLE_OFF)))
    rules = [plan.rules[[*by_rule].index(name)] for name in names]
    once = Plan([setting], rules, replace(plan.options, replications=1))
    runs = int(max(_SECONDS_FOR_A_CHECK, 2 * plan.seconds()) / once.seconds())
    if runs < _FEWEST_RUNS:
        return replace(advice, a_little_off={})
    again = replace(once, options=replace(plan.options, replications=min(runs, _most_runs(once))))
    (off,) = outcomes_of(again, names, progress)
    chosen, ties, _ = choose([*off.values()], off[advice.current.rule], measure, by_rule)
    unchecked = [tie for tie in advice.choice.ties if tie.rule not in off]
    unchecked *= chosen.rule == advice.chosen.rule
    choice = Choice(by_rule[chosen.rule], [by_rule[tie.rule] for tie in ties] + unchecked, [])
    return replace(advice, choice=choice, a_little_off=off)


def _most_runs(plan: Plan) -> int:
    """A rule that is not built in may take any time."""
    is_built_in = all(rule.kind in ("sorting", "built in") for rule in plan.rules)
    return _MOST_RUNS if is_built_in else _MOST_SLOW_RUNS


def _with_expediting(advice: Advice, plan: Plan, progress: Progress) -> Advice:
    """Expediting can undo a rule's gain, so no value is suggested without a trial."""
    means = advice.current.means
    limit = max(_SHARE_OF_LONG_WAITS * means["p99_wait"], MUCH_LONGER * means["mean_wait"])
    limit = float(f"{limit:.2g}")
    again = replace(plan, options=replace(plan.options, expedite_after=limit))
    (by_rule,) = outcomes_of(again, [advice.chosen.rule], progress)
    return replace(advice, expedited=by_rule[advice.chosen.rule], expedite_after=limit)


def _late_orders(plan: Plan, progress: Progress) -> list[LateOrder]:
    """If runs differ, an order is done at its median time, and so late in at least half of them."""
    orders = plan.settings[0].scenario.orders
    assert orders is not None and orders.due is not None
    runs = min(plan.replications, _most_runs(plan))
    late_by = np.empty((runs, len(orders.jobs)))
    for number in range(runs):
        run = plan.run(Task(0, 0, number), part_of(progress, number, runs))
        late_by[number, run.job_numbers] = run.tardiness
    usual = np.nan_to_num(np.sort(late_by, axis=0)[runs // 2])
    return [
        LateOrder(orders.jobs[at], float(orders.due[at]), float(orders.due[at] + usual[at]))
        for at in np.argsort(-usual, kind="stable")[: np.count_nonzero(usual)].tolist()
    ]
