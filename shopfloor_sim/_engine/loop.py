"""The engine's main loop, and the order of things within one instant."""

from math import inf

from dispatcher._for_simulator import SAME_INSTANT
from shopfloor_sim._engine.arrivals import FIRST, arrive, let_in, let_in_on_routes, turn_away
from shopfloor_sim._engine.backlogs import gather_contenders
from shopfloor_sim._engine.choosing import pick
from shopfloor_sim._engine.clocks import is_open, set_clocks
from shopfloor_sim._engine.compiling import called_from_python, compiled
from shopfloor_sim._engine.jams import clear_jam
from shopfloor_sim._engine.machines import wake
from shopfloor_sim._engine.moving import deliver, move_on
from shopfloor_sim._engine.operations import end_activity, start
from shopfloor_sim._engine.routes import station_before
from shopfloor_sim._engine.state import (
    EVERY_STATION,
    MUST_CHOOSE,
    NONE,
    PAUSED,
    STOPPED,
    State,
    as_index,
)
from shopfloor_sim._engine.timers import ROOT

STEPS_BETWEEN_PAUSES = 1_000_000
"""A few hundredths of a second. Python sees Ctrl-C only between two calls of compiled code."""


def _play(state: State) -> int:
    """Run under the line's rule until a pause, a stop, or a choice that is the caller's.

    The caller makes its choice by setting ``answer`` before it calls again. Each choice and each
    event costs a step, so the call always ends.
    """
    line = state.line[0]
    place, line.answer = as_index(line.answer), NONE  # one type, so that start compiles once
    while True:
        if place != NONE:
            start(state, place)
        if line.steps <= 0:
            return PAUSED
        status = _run_until_choice(state)
        if status != MUST_CHOOSE:
            return status
        line.steps -= line.candidates
        if line.ask_at == line.station or (line.ask_at == EVERY_STATION and line.candidates > 1):
            return MUST_CHOOSE
        place = 0 if line.candidates == 1 else pick(state)


play = called_from_python(_play)
play_plain = called_from_python(_play, is_checked=False)
"""For a state whose ``extras`` is off. No snapshot's state is."""


@compiled
def _run_until_choice(state: State) -> int:
    line = state.line[0]
    while True:
        # First, all that ends or arrives at this instant counts.
        while line.counting:
            if line.steps <= 0:
                return PAUSED
            if state.timers[ROOT].time <= line.instant_end:
                _count_event(state)
            else:
                line.counting = False

        # Then jobs move on, and free machines choose.
        if _settle_routes(state) if state.routes else _visit_stations(state):
            return MUST_CHOOSE

        # A job with a time of 0 ends as it starts, and then the same instant goes round again.
        if not state.timers[ROOT].time <= line.instant_end:  # as above, so that NaN stops the run
            turn_away(state)
            if not _advance_clock(state):
                return STOPPED
        line.counting = True


@compiled
def _count_event(state: State) -> None:
    line, timer = state.line[0], as_index(state.timers[ROOT].owner)
    line.steps -= 1
    if timer < len(state.machines):
        end_activity(state, timer)
    elif not state.extras or timer == line.arrival_timer:
        arrive(state)
    else:
        deliver(state, timer)


@compiled
def _settle_routes(state: State) -> bool:
    """Return at a choice, or when all is at rest. Each round lets a job in or unblocks some."""
    line, is_settled = state.line[0], False
    while True:
        while line.blocked.length and move_on(state, NONE):
            pass
        if line.at_door and let_in_on_routes(state, is_settled):
            is_settled = False
        if _visit_stations(state):
            return True
        if line.blocked.length > 1 and clear_jam(state):
            is_settled = False
        elif is_settled or not line.at_door:
            return False
        else:
            is_settled = True


@compiled
def _visit_stations(state: State) -> bool:
    """From the last to the first, until one must choose."""
    line = state.line[0]
    station = line.last_awake
    while station >= line.first_awake:
        if _must_choose(state, as_index(station)):
            line.last_awake = station
            return True
        station -= 1
    line.first_awake, line.last_awake = len(state.stations), -1
    return False


@compiled
def _must_choose(state: State, at: int) -> bool:
    station = state.stations[at]
    if not station.awake:
        return False
    if not state.routes and station.finished.length and not _awaits_next_choice(state, at):
        move_on(state, at)
    if not state.routes and state.line[0].at_door and at == FIRST:
        let_in(state)
    if station.idle and gather_contenders(state, at):
        if not state.shifts or is_open(state, station.clock):
            return True
        state.line[0].awaits_opening = True
    station.awake = False
    before = station_before(at)
    if not state.routes and before != NONE and state.stations[before].finished.length:
        wake(state, before)
    return False


@compiled
def _awaits_next_choice(state: State, at: int) -> bool:
    """On a line, the next station chooses first, and so settles which machine here is free first.

    That holds across closed time too, where staying on their machines costs the jobs nothing.
    """
    if not state.extras or state.stations[at].finished.length < 2 or at + 1 == len(state.stations):
        return False
    if is_open(state, state.stations[at].clock) or is_open(state, state.stations[at + 1].clock):
        return False
    state.line[0].awaits_opening = True
    return True


@compiled
def _advance_clock(state: State) -> bool:
    """Go to the next event, unless the run is to stop first."""
    line, next_event = state.line[0], state.timers[ROOT].time
    if state.shifts and line.awaits_opening:
        next_event = min(next_event, line.next_opening)
    time = min(next_event, line.stop_at)
    if line.departed >= line.stop_after or time == inf:
        return False
    line.job_time += line.in_line * (time - line.now)
    line.now, line.instant_end = time, time * (1 + SAME_INSTANT)
    if state.shifts and line.next_opening <= line.instant_end:
        set_clocks(state)
    return next_event <= line.instant_end
