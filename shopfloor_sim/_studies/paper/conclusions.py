"""The paper's three conclusions, judged by our own results."""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from statistics import fmean
from typing import NamedTuple

import numpy as np

from dispatcher._for_simulator import counted
from shopfloor_sim._experiment.estimates import change
from shopfloor_sim._experiment.outcome import ByRule, Outcome
from shopfloor_sim._output.wording import series
from shopfloor_sim._studies.paper.published import RIVALS, RULE, SIGNIFICANT_T, line_of, printed

_NEGLIGIBLE = 0.01
_VARIANCES = {"mean_wait": "wait_variance", "cycle_time": "cycle_variance"}
_NEEDS_RIVALS = f"It takes {RULE} and one of {series(RIVALS, 'or')}."


class Conclusion(NamedTuple):
    claim: str
    status: str
    """``holds``, ``mostly holds``, ``does not hold``, ``undecided`` or ``not tested``."""
    evidence: str


def t_value(rival: Outcome, base: Outcome, measure: str) -> float | None:
    """The paper's two-sample t over the jobs of one run, as a mean over the replications."""
    variance = _VARIANCES[measure]
    error = np.sqrt((rival.samples[variance] + base.samples[variance]) / base.samples["jobs"])
    if rival is base or not error.all():
        return None
    return float(((rival.samples[measure] - base.samples[measure]) / error).mean())


def least_waiting(by_setting: Sequence[ByRule]) -> Conclusion:
    claim = f"{RULE} gives less waiting than its rivals"
    if not (rivals := _rivals(by_setting)):
        return Conclusion(claim, "not tested", _NEEDS_RIVALS)
    gaps = [[c[rival].minus(c[RULE], "mean_wait") for rival in rivals] for c in by_setting]
    least = sum(all(gap.mean > 0 for gap in row) for row in gaps)
    won = sum(all(gap.sign > 0 for gap in row) for row in gaps)
    lost = sum(any(gap.sign < 0 for gap in row) for row in gaps)
    status = _status(won, lost, len(by_setting))
    if status == "holds" and least < len(by_setting):
        status = "mostly holds"
    return Conclusion(
        claim,
        status,
        f"It waits least in {least} of {counted(len(by_setting), 'setting')}, beyond chance in "
        f"{won}. The mean cut is {series(_cut(by_setting, rival) for rival in rivals)}.",
    )


def same_cycle_time(by_setting: Sequence[ByRule]) -> Conclusion:
    claim = "Cycle time is mostly no different between the rules"
    if not (rivals := _rivals(by_setting)):
        return Conclusion(claim, "not tested", _NEEDS_RIVALS)
    pairs = [(by_rule[rival], by_rule[RULE]) for by_rule in by_setting for rival in rivals]
    gaps = [change(rival.means["cycle_time"], own.means["cycle_time"]) for rival, own in pairs]
    small = sum(abs(gap) < _NEGLIGIBLE for gap in gaps)
    by_t = sum(abs(t_value(*pair, "cycle_time") or 0) < SIGNIFICANT_T for pair in pairs)
    real = [rival.minus(own, "cycle_time").sign != 0 for rival, own in pairs]
    large = sum(
        is_real and abs(gap) >= _NEGLIGIBLE for is_real, gap in zip(real, gaps, strict=True)
    )
    status = "undecided"
    if 2 * small > len(pairs):
        status = "holds"
    elif 2 * large >= len(pairs):
        status = "does not hold"
    widest = max(range(len(pairs)), key=lambda place: abs(gaps[place]))
    return Conclusion(
        claim,
        status,
        f"A rival is within {_NEGLIGIBLE:.0%} of {RULE} in {small} of "
        f"{counted(len(pairs), 'comparison')}, and the paper's t-test sees no difference "
        f"in {by_t}. Paired replications are keener, and find one in {sum(real)}. "
        f"The widest is {gaps[widest]:+.1%}, for {pairs[widest][0].rule}.",
    )


def larger_buffers(by_setting: Sequence[ByRule]) -> Conclusion:
    claim = "A larger buffer raises waiting and shortens cycle time, until it stops mattering"
    curves: dict[object, list[Outcome]] = {}
    for by_rule in by_setting:
        for rule, outcome in by_rule.items():
            if not outcome.is_overloaded:
                curves.setdefault((line_of(outcome.setting), rule), []).append(outcome)
    steps = Counter(_step(*pair) for curve in curves.values() for pair in pairwise(curve))
    if not steps:
        return Conclusion(claim, "not tested", "It takes two buffer limits or more.")
    return Conclusion(
        claim,
        _status(steps["agrees"], steps["differs"], steps.total() - steps["flat"]),
        f"Of {counted(steps.total(), 'step')} to a larger buffer, {steps['agrees']} do both, "
        f"{steps['flat']} change neither by {_NEGLIGIBLE:.0%}, {steps['differs']} go against it"
        + (f" and {steps['unclear']} are unclear." if steps["unclear"] else "."),
    )


def _step(small: Outcome, large: Outcome) -> str:
    changes = (change(large.means[name], small.means[name]) for name in ("mean_wait", "cycle_time"))
    if max(map(abs, changes)) < _NEGLIGIBLE:
        return "flat"
    wait, cycle = large.minus(small, "mean_wait"), large.minus(small, "cycle_time")
    if wait.sign < 0 or cycle.sign > 0:
        return "differs"
    return "agrees" if wait.sign > 0 and cycle.mean < 0 else "unclear"


def _status(clearly_for: int, clearly_against: int, cases: int) -> str:
    if 2 * clearly_for > cases:
        return "mostly holds" if clearly_against else "holds"
    return "does not hold" if clearly_against > clearly_for else "undecided"


def _rivals(by_setting: Sequence[ByRule]) -> list[str]:
    if not by_setting or RULE not in by_setting[0]:
        return []
    return [rival for rival in RIVALS if rival in by_setting[0]]


def _cut(by_setting: Sequence[ByRule], rival: str) -> str:
    ours = fmean(
        -change(c[RULE].means["mean_wait"], c[rival].means["mean_wait"]) for c in by_setting
    )
    text = f"{ours:z.1%} against {rival}"
    cells = [(printed(by_rule[RULE]), printed(by_rule[rival])) for by_rule in by_setting]
    if not all(own for own, _ in cells):
        return text
    theirs = fmean(-change(own["mean_wait"], other["mean_wait"]) for own, other in cells)
    return f"{text} (paper {theirs:.1%})"
