"""Playing a candidate forward on a copy of the line."""

from math import inf, sqrt
from typing import NamedTuple

import numpy as np

from shopfloor_sim._engine.arrivals import await_arrival, needs_arrivals, needs_jobs
from shopfloor_sim._engine.clocks import after, worked_now
from shopfloor_sim._engine.compiling import called_from_python, compiled
from shopfloor_sim._engine.loop import STEPS_BETWEEN_PAUSES, play
from shopfloor_sim._engine.records import Index, Records
from shopfloor_sim._engine.routes import guessed_factor
from shopfloor_sim._engine.state import BLOCKED, MUST_CHOOSE, NONE, STOPPED, WORKING, State
from shopfloor_sim._engine.timers import set_timer
from shopfloor_sim._rollout.lateness import Urgency, lateness
from shopfloor_sim._rollout.shortlist import restore
from shopfloor_sim._rollout.worth import Worth, cost_so_far

LOOKS = 6
"""A playout is judged at this many even steps up to its horizon, so that no one event sways it."""

_MOST_GUESSES = 16


class Playout:
    # What to play.
    job: Index  # the one to start
    future: int = NONE  # of the jobs that arrive
    guess: int  # at the true times, or 0 to take the plan
    variant: Index  # of the base rule
    horizon: float  # on the clock of the station that chooses; infinite: until the line is empty
    steps: int  # the effort allowed; on return, what is left of it
    # How it went.
    has_begun: bool
    looks: int
    cost: float
    job_time: float  # of the jobs that can leave
    lateness: float  # their tardiness in all, as far as it can be foreseen
    end: float
    reached: float  # that clock at the end


class Playouts(NamedTuple):
    known: State
    copy: State  # the one that is played; its jobs past those of `known` are future jobs
    worth: Records[Worth]
    urgency: Records[Urgency]
    playouts: Records[Playout]


@called_from_python
def play_out(arrays: Playouts) -> int:
    """Play the playouts in turn until a pause, and return how many were completed.

    If the next one has steps left, call again to go on with it. If not, it was cut short.
    """
    known, copy, worth, urgency, playouts = arrays
    crowding = (known.line[0].in_line - known.line[0].held) / len(known.machines)
    station = known.line[0].station
    line, until_pause = copy.line[0], STEPS_BETWEEN_PAUSES
    for row in range(len(playouts)):
        playout = playouts[row]
        if not playout.has_begun:
            _begin(copy, known, playout)
        looks = 1 if playout.horizon == inf else LOOKS
        for look in range(playout.looks + 1, looks + 1):
            line.steps = steps = min(playout.steps, until_pause)
            line.stop_at = playout.horizon * look / looks
            if playout.horizon < inf:
                line.stop_at = after(known, known.stations[station].clock, line.stop_at)
            # Not in a helper, since each function that calls the engine takes seconds to compile.
            status = play(copy)
            if status == MUST_CHOOSE:
                _answer_with(copy, playout.job)
                status = play(copy)
            until_pause -= _settle(copy, playout, steps - line.steps, status == STOPPED)
            playout.reached = worked_now(copy, copy.stations[station].clock)
            if status != STOPPED:
                return row
            cost = playout.job_time if looks == 1 else cost_so_far(copy, worth, crowding)
            if line.needs_due:
                playout.lateness, beyond_waiting = lateness(copy, known, urgency[0], looks == 1)
                cost = urgency[0].of_waiting * cost + beyond_waiting
            playout.cost += cost / looks
            playout.looks, playout.end = look, line.now
    return len(playouts)


@compiled
def _begin(copy: State, known: State, playout: Playout) -> None:
    restore(copy, known)
    line = copy.line[0]
    playout.steps -= line.in_line - line.held + len(copy.machines)
    playout.has_begun, line.ask_at = True, line.station
    line.first_weights, line.guess = 2 * playout.variant, playout.guess
    for at in range(len(copy.machines) if playout.guess else 0):
        _guess_time_left(copy, at)
    if playout.future != NONE:
        _open_future(copy, len(known.jobs), playout.future)


@compiled
def _guess_time_left(copy: State, at: int) -> None:
    """The true time is at least what the job has had so far."""
    machine = copy.machines[at]
    if machine.job == NONE or machine.activity == BLOCKED:
        return
    so_far = machine.planned_time - machine.work_left
    for attempt in range(_MOST_GUESSES):
        time = machine.planned_time * guessed_factor(copy, machine.job, machine.station, ~attempt)
        if time > so_far:
            machine.true_time, machine.work_left = time, time - so_far
            break
    if machine.activity == WORKING:
        set_timer(copy, at, after(copy, copy.stations[machine.station].clock, machine.work_left))


@compiled
def _settle(copy: State, playout: Playout, steps_taken: int, got_there: bool) -> int:
    """Note how far a stretch of play came, and return the steps that it cost."""
    line = copy.line[0]
    if needs_arrivals(copy) or needs_jobs(copy):  # the stock of futures has run out
        steps_taken = playout.steps
    playout.steps -= steps_taken
    # A job that never leaves would count for as long as the others take, and so for their haste.
    never_leave = line.in_line if line.stop_at == inf and got_there else line.held
    playout.job_time = line.job_time - never_leave * line.now
    return steps_taken


@compiled
def _open_future(copy: State, first_row: int, number: int) -> None:
    """A future is a stretch of the stock of drawn jobs, and one of the stock of arrivals."""
    line, arrivals = copy.line[0], copy.arrivals
    # The multiples of a square root spread evenly, in their fractional parts, from 0 to 1.
    line.next_job = first_row + int(number * sqrt(2) % 1 * (len(copy.jobs) - first_row) / 2)
    line.arrival_origin = number * sqrt(3) % 1 * arrivals[len(arrivals) // 2]
    line.next_arrival = int(np.searchsorted(arrivals, line.arrival_origin, side="right"))
    await_arrival(copy)


@compiled
def _answer_with(copy: State, job: int) -> None:
    """For the station's first choice only, which comes later if it has no free machine now.

    With routes, the job may have gone another way by then, and the base rule chooses.
    """
    line = copy.line[0]
    line.ask_at = NONE
    for place in range(line.candidates):
        if copy.candidates[place].job == job:
            line.answer = place
            return
    if not copy.routes:
        raise IndexError("the job to start is no candidate")
