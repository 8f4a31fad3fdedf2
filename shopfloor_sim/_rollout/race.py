"""Spending a rollout's effort on the contenders that might win."""

from collections.abc import Callable, Sequence
from math import sqrt

FIRST_ROUND = 2
"""Futures that every contender plays. Each later round doubles them."""

HOPELESS = 2.0
"""A contender drops out when it trails the leader by this many standard errors."""

PlayRound = Callable[[Sequence[int], range], Sequence[Sequence[float]]]
"""Plays these contenders in these futures, and gives the costs by contender and future."""


def race(margins: Sequence[float], futures: int, play_round: PlayRound) -> list[float]:
    """By how much each contender's mean cost, with its margin added, is above the winner's."""
    contenders = len(margins)
    costs: dict[int, list[float]] = {contender: [] for contender in range(contenders)}
    beaten: list[tuple[int, int, float]] = []
    played = 0
    while not played or len(costs) > 1:
        next_futures = range(played, min(max(2 * played, FIRST_ROUND), futures))
        for contender, new in zip(costs, play_round(list(costs), next_futures), strict=True):
            costs[contender] += [cost + margins[contender] for cost in new]
        played = next_futures.stop
        leader = min(costs, key=lambda contender: sum(costs[contender]))
        for contender in [other for other in costs if other != leader]:
            gap, error = _gap(costs[contender], costs[leader])
            if played == futures or gap >= HOPELESS * error:
                beaten.append((contender, leader, gap))
                del costs[contender]

    # One that dropped out early is measured against its leader, who may have lost in turn.
    behind = [0.0] * contenders
    for contender, leader, gap in reversed(beaten):
        behind[contender] = behind[leader] + gap
    return behind


def _gap(costs: list[float], leaders: list[float]) -> tuple[float, float]:
    """The mean difference in the same futures, and its standard error."""
    gaps = [mine - theirs for mine, theirs in zip(costs, leaders, strict=True)]
    mean = sum(gaps) / len(gaps)
    squares = sum([(gap - mean) ** 2 for gap in gaps])
    return mean, sqrt(squares / len(gaps) / max(len(gaps) - 1, 1))
