"""Which rule to use: the simplest of those that no other rule really beats."""

from collections.abc import Sequence
from math import inf
from typing import NamedTuple

from shopfloor_sim._experiment.estimates import reaches, rounded
from shopfloor_sim._experiment.outcome import ByRule, Outcome, by_mean

MEASURE_OF = {"waiting": "mean_wait", "lateness": "mean_tardiness", "makespan": "makespan"}
"""For each aim."""

SMALL = 0.02
"""A gain of less than this share is not worth a change of rule."""
_LEAST_SCALE = 0.01  # of the flow time, or a wait near 0 would make any gain look large

_SIMPLEST_FIRST = """fifo edd spt srpt mwkr same_family mdd cr atc winq lookahead lookahead_due
    balanced balanced_due""".split()  # noqa: SIM905


class Choice(NamedTuple):
    chosen: Outcome
    ties: list[Outcome]
    """The other rules that are not really worse than the best."""
    slow: list[Outcome]
    """Rules that seem better, but only because they turn more jobs away."""


def choose(
    outcomes: Sequence[Outcome], current: Outcome, measure: str, exact: ByRule | None = None
) -> Choice:
    """``outcomes`` hold ``current``, and at least one rule that keeps up.

    If they are a check with times that are off, ``exact`` has the same rules without that.
    """
    steady = [outcome for outcome in outcomes if not outcome.is_overloaded]
    fastest = max(steady, key=by_mean("throughput"))
    fair = [outcome for outcome in steady if not puts_out_more(fastest, outcome)]
    best = min(fair, key=lambda outcome: rounded(value_of(outcome, measure)))
    close = [outcome for outcome in fair if not beats(best, outcome, measure)]
    if current in close:
        chosen = current
    else:
        better = [o for o in close if current not in fair or beats(o, current, measure)]
        for judged in filter(None, ({o.rule: o for o in better}, exact)):
            better = _not_outdone(better, judged, measure)
        chosen = min(better, key=lambda o: (complexity(o), rounded(value_of(o, measure))))
    slow = [o for o in steady if o not in fair and beats(o, chosen, measure)]
    return Choice(chosen, [outcome for outcome in close if outcome is not chosen], slow)


def _not_outdone(outcomes: list[Outcome], judged: ByRule, measure: str) -> list[Outcome]:
    """Simplicity is no reason for a rule that is really worse in one way, and better in none."""

    def outdoes(one: Outcome, other: Outcome) -> bool:
        measures = [each for each in MEASURE_OF.values() if each in one.means]
        wins, losses = (
            any(beats(*pair, each) for each in measures) for pair in ((one, other), (other, one))
        )
        return wins and not losses and value_of(one, measure) <= value_of(other, measure)

    own = [judged[outcome.rule] for outcome in outcomes]
    kept = [o for o in outcomes if not any(outdoes(other, judged[o.rule]) for other in own)]
    return kept or outcomes


def amount_of(outcome: Outcome, measure: str) -> float:
    """Its mean. A makespan counts from the first release, since the list's clock may not."""
    orders = outcome.setting.scenario.orders
    start = float(orders.release.min()) if orders and measure == "makespan" else 0.0
    return outcome.means[measure] - start


def value_of(outcome: Outcome, measure: str) -> float:
    """A mean wait with that of the jobs which the rule strands."""
    stranded = outcome.uncounted_wait if measure == "mean_wait" else 0.0
    return amount_of(outcome, measure) + stranded


def is_large(one: Outcome, other: Outcome, measure: str) -> bool:
    """Whether ``one`` seems lower by enough to matter."""
    gain = value_of(other, measure) - value_of(one, measure)
    scale = max(value_of(other, measure), _LEAST_SCALE * other.means["mean_flow_time"])
    return gain > 0 and reaches(gain, SMALL * scale)


def beats(one: Outcome, other: Outcome, measure: str) -> bool:
    """By enough to matter, and by more than the noise."""
    gap = other.minus(one, measure)
    noise = 0.0 if gap.is_exact else inf if gap.margin is None else gap.margin
    gain = value_of(other, measure) - value_of(one, measure)
    return is_large(one, other, measure) and gain > noise


def puts_out_more(one: Outcome, other: Outcome) -> bool:
    """With random arrivals. An order is never lost, so there it is a matter of the makespan."""
    if "makespan" in one.means:
        return False
    is_clear = one.minus(other, "throughput").sign > 0
    return is_clear and reaches(one.means["throughput"], (1 + SMALL) * other.means["throughput"])


def complexity(outcome: Outcome) -> int:
    """A user's own rule comes after the built-in ones, and a rollout last."""
    name = outcome.rule.partition("(")[0]
    if name in _SIMPLEST_FIRST:
        return _SIMPLEST_FIRST.index(name)
    return len(_SIMPLEST_FIRST) + name.startswith("rollout")
