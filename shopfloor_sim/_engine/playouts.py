"""Playing a candidate forward on a copy of the line."""

from math import inf, sqrt
from typing import NamedTuple

import numpy as np

from shopfloor_sim._engine.compiling import called_from_python, compiled
from shopfloor_sim._engine.copying import restore
from shopfloor_sim._engine.doors import await_arrival
from shopfloor_sim._engine.loop import play
from shopfloor_sim._engine.state import MUST_CHOOSE, NONE, PAUSED, State
from shopfloor_sim._engine.tables import Row, Table
from shopfloor_sim._engine.valuing import Worth, cost_so_far

LOOKS = 6
"""A playout is judged at this many even steps up to its horizon, so that no one event sways it."""


class Playout:
    # What to play.
    job: Row  # the one to start
    future: int = NONE
    work_weight: float  # the fast rule's parameter
    horizon: float  # infinite: until the line is empty
    steps: int  # the effort allowed; on return, what is left of it
    # How it went.
    cost: float
    job_time: float
    reached: float  # the clock at the end


class Playouts(NamedTuple):
    known: State
    copy: State  # the one that is played; its jobs past those of `known` are future jobs
    worth: Table[Worth]
    playouts: Table[Playout]


@called_from_python
def play_out(arrays: Playouts) -> int:
    """Play the playouts in turn, until one runs out of steps. Return how many were completed."""
    known, copy, worth, playouts = arrays
    line = copy.line[0]
    crowding = known.line[0].in_line / len(known.machines)
    for row in range(len(playouts)):
        playout = playouts[row]
        _begin(copy, known, playout)
        looks = 1 if playout.horizon == inf else LOOKS
        for look in range(1, looks + 1):
            line.stop_at = playout.horizon * look / looks
            status = MUST_CHOOSE
            while status == MUST_CHOOSE:
                status = play(copy)
                if status == MUST_CHOOSE:
                    _answer_with(copy, playout.job)
            playout.steps, playout.reached, playout.job_time = line.steps, line.now, line.job_time
            if status == PAUSED:
                return row
            cost = line.job_time if looks == 1 else cost_so_far(copy, worth, crowding)
            playout.cost += cost / looks
    return len(playouts)


@compiled
def _begin(copy: State, known: State, playout: Playout) -> None:
    restore(copy, known)
    line = copy.line[0]
    line.steps, line.ask_at = playout.steps - line.in_line - len(copy.machines), line.station
    line.rule_parameter, line.needs_work = playout.work_weight, playout.work_weight > 0
    if playout.future != NONE:
        _open_future(copy, len(known.jobs), playout.future)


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
    """For the station's first choice only, which comes later if it has no free machine now."""
    line = copy.line[0]
    line.answer, line.ask_at = 0, NONE
    while copy.candidates[line.answer].job != job:
        line.answer += 1
