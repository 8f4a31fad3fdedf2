"""The pick of a built-in rule, by the same arithmetic and precedence as ``decide``."""

from collections.abc import Callable
from math import inf
from typing import Any

from dispatcher._rules.builtin import Arithmetic, Choice, Triple
from dispatcher._rules.registry import BUILT_IN
from dispatcher._times import ties, urgency
from shopfloor_sim._engine.buffers import places_taken
from shopfloor_sim._engine.compiling import compiled
from shopfloor_sim._engine.machines import longest_idle
from shopfloor_sim._engine.routes import station_after
from shopfloor_sim._engine.state import NONE, State
from shopfloor_sim._engine.view import (
    describe_candidates,
    describe_coming,
    describe_downstream,
    waited,
)

ARITHMETIC = [rule.arithmetic for rule in BUILT_IN.values()]
"""A rule's number is its place in this list."""

_Dispatch = Callable[[int, Choice, Any], Triple]


def _dispatch_from(number: int) -> _Dispatch:
    """An if-else chain over the rules, so that a new rule needs no change to the engine."""
    arithmetic: Arithmetic = ARITHMETIC[number]
    if number == len(ARITHMETIC) - 1:
        return compiled(lambda rule, choice, scores: arithmetic(choice, scores))
    others = _dispatch_from(number + 1)

    @compiled
    def dispatch(rule: int, choice: Choice, scores: Any) -> Triple:
        return arithmetic(choice, scores) if rule == number else others(rule, choice, scores)

    return dispatch


_score = _dispatch_from(0)


@compiled
def pick(state: State) -> int:
    """The place of the candidate that ``decide`` would put first."""
    line = state.line[0]
    coming, is_full = _look_around(state)
    if line.has_precedence:
        for place in range(line.candidates):
            job = state.candidates[place].job
            state.scores[place, 0] = -state.jobs[job].priority
            state.scores[place, 1] = urgency(waited(state, job, 0.0), line.expedite_after)
        _keep_best(state, 0, 0.0)
        _keep_best(state, 1, 0.0)
    arrays: Any = state
    choice = Choice(
        arrays.candidates[: line.candidates],
        arrays.coming_in[:coming],
        arrays.coming_times[:coming],
        station_after(state, line.station) == NONE,
        state.downstream[0],
        is_full,
        line.rule_parameter,
    )
    scales = _score(line.rule, choice, state.scores)
    for level in range(len(scales)):
        if _keep_best(state, level, scales[level]) == 1:
            break
    first = 0
    for place in range(line.candidates - 1, -1, -1):
        first = place if state.candidates[place].in_the_running else first
    return first


@compiled
def _look_around(state: State) -> tuple[int, bool]:
    """Fill in what the rule reads. Return how many jobs are coming, and if the buffer is full."""
    line = state.line[0]
    machine = state.machines[longest_idle(state, line.station)]
    onward = station_after(state, line.station)
    describe_candidates(state, machine)
    coming, is_full = 0, False
    if line.looks_ahead and onward != NONE:
        describe_downstream(state, onward)
        coming = describe_coming(state, machine)
        is_full = places_taken(state, onward) >= state.stations[onward].buffer_limit
    return coming, is_full


@compiled
def _keep_best(state: State, level: int, scale: float) -> int:
    """Keep in the running those that tie for the least score at this level, and count them."""
    least, kept = inf, 0
    for place in range(state.line[0].candidates):
        score = state.scores[place, level]
        least = min(least, score if state.candidates[place].in_the_running else inf)
    for place in range(state.line[0].candidates):
        candidate = state.candidates[place]
        candidate.in_the_running &= ties(least, state.scores[place, level], scale)
        kept += candidate.in_the_running
    return kept
