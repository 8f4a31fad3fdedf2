"""The pick of a built-in rule, by the same arithmetic and precedence as ``decide``."""

from collections.abc import Callable
from math import inf
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dispatcher._for_simulator import (
    BUILT_IN,
    PRECEDENCE_SCALES,
    Choice,
    NextStation,
    Triple,
    score_balanced,
    ties,
)
from shopfloor_sim._engine.buffers import describe_next, is_full, places_taken
from shopfloor_sim._engine.compiling import compiled
from shopfloor_sim._engine.due_dates import describe_working_dues
from shopfloor_sim._engine.machines import longest_idle
from shopfloor_sim._engine.outlooks import describe_outlooks
from shopfloor_sim._engine.routes import station_after
from shopfloor_sim._engine.state import NONE, State, as_index
from shopfloor_sim._engine.view import (
    MIXED,
    describe_coming,
    describe_onward,
    describe_setups,
    precedence_of,
)

ARITHMETIC = [rule.arithmetic for rule in BUILT_IN.values() if not rule.weights]
"""A rule's number is its place in this list. The rules that have weights need none."""

_FEW = 16  # with more candidates, it is quicker to narrow them down than to compare them in pairs

_Dispatch = Callable[[int, Choice, Any], Triple]


def _dispatch(numbers: range) -> _Dispatch:
    """A tree of if-else over these rules, so that a new rule needs no change to the engine.

    Each level compiles all that is below it again, so a chain would take much longer.
    """
    if len(numbers) <= 3:
        first, second, last = numbers[0], numbers[len(numbers) // 2], numbers[-1]
        one, two, three = ARITHMETIC[first], ARITHMETIC[second], ARITHMETIC[last]

        def leaf(rule: int, choice: Choice, scores: Any) -> Triple:
            if rule == first:
                return one(choice, scores)
            return two(choice, scores) if rule == second else three(choice, scores)

        return compiled(leaf)
    half = len(numbers) // 2
    lower, upper, middle = _dispatch(numbers[:half]), _dispatch(numbers[half:]), numbers[half]

    def fork(rule: int, choice: Choice, scores: Any) -> Triple:
        return lower(rule, choice, scores) if rule < middle else upper(rule, choice, scores)

    return compiled(fork)


_score = _dispatch(range(len(ARITHMETIC)))


@compiled
def pick(state: State) -> int:
    """The place of the candidate that ``decide`` would put first."""
    line, scales = state.line[0], score_candidates(state)
    if line.has_precedence:
        score_precedence(state)
    elif line.candidates <= _FEW:
        best, is_clear = _least(state, scales)
        if is_clear:
            return best
    for place in range(line.candidates):
        state.running[place] = place
    return narrow_down(state, line.candidates, scales)


@compiled
def score_candidates(state: State) -> Triple:
    """Fill in ``scores`` by the line's rule, and return their scales."""
    line = state.line[0]
    machine = state.machines[longest_idle(state, line.station)]
    here = as_index(line.station)
    describe_setups(state, machine)
    if state.shifts and line.needs_working_due:
        describe_working_dues(state)
    if state.routes:
        onward = describe_onward(state) if line.looks_ahead else NONE
    else:
        onward = station_after(state, here)
    downstream, coming, full = NextStation(0.0, 0.0, 0.0, 1, 0.0), 0, False
    if line.looks_ahead and onward < MIXED:
        downstream, full = describe_next(state, here, onward), is_full(state, here, onward)
        coming = describe_coming(state, machine)
        line.steps -= places_taken(state, onward) + coming
    if line.weighs:
        describe_outlooks(state, onward, downstream)
    arrays: Any = state
    choice = Choice(
        arrays.candidates[: line.candidates],
        arrays.coming_in[:coming],
        arrays.shortest_by_then[:coming],
        onward == NONE,
        downstream,
        full,
        line.rule_parameter,
        onward == MIXED if state.routes else None,
        arrays.routes.onward if state.routes else (),
        arrays.outlooks,
        arrays.weights[line.first_weights :],
    )
    if line.weighs:
        return score_balanced(choice, arrays.scores)
    return _score(line.rule, choice, state.scores)


@compiled
def _least(state: State, scales: Triple) -> tuple[int, bool]:
    """The first of the least scores, and whether it won by more than rounding.

    It nearly always does. So this is the hot path, written without branches.
    """
    scores, best, is_close = state.scores, 0, False
    for place in range(1, state.line[0].candidates):
        mine, theirs, scale = 0.0, 0.0, 0.0
        for level in (2, 1, 0):
            differs = scores[place, level] != scores[best, level]
            mine = scores[place, level] if differs else mine
            theirs = scores[best, level] if differs else theirs
            scale = scales[level] if differs else scale
        is_close |= (mine != theirs) & ties(min(mine, theirs), max(mine, theirs), scale)
        best = place if mine < theirs else best
    return best, not is_close


@compiled
def score_precedence(state: State) -> None:
    for place in range(state.line[0].candidates):
        ahead = precedence_of(state, state.candidates[place].job)
        state.precedence[place, 0], state.precedence[place, 1] = ahead


@compiled
def narrow_down(state: State, count: int, scales: Triple) -> int:
    """The winner among the first ``count`` places in ``running``, which are in the queue's order.

    Precedence goes first, then each score in turn, then the place in the queue.
    """
    for level in range(len(PRECEDENCE_SCALES) if state.line[0].has_precedence else 0):
        count = _keep_best(state.running[:count], state.precedence, level, PRECEDENCE_SCALES[level])
    for level in range(len(scales)):
        count = _keep_best(state.running[:count], state.scores, level, scales[level])
    return int(state.running[:count][0])


@compiled
def _keep_best(
    running: NDArray[np.uint32], scores: NDArray[np.float64], level: int, scale: float
) -> int:
    """Move to the front those that tie for the least score at this level, and count them."""
    least, kept = inf, 0
    for place in running:
        if scores[place, level] < least:
            least = scores[place, level]
    for place in running:
        running[kept] = place
        kept += ties(least, scores[place, level], scale)
    return kept
