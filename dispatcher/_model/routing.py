"""Where a job goes if its next step has alternatives: to the station that would finish it soonest.

A station with room goes before one without, since a job that cannot leave blocks its machine.
The engine compiles these functions.
"""

from collections.abc import Sequence
from math import inf
from typing import Any, NamedTuple

from dispatcher._model.compilable import compilable
from dispatcher._model.rounding import ties
from dispatcher._model.working_time import Hours, time_after

ROUTING_RULE = "earliest_finish"


class Prospect(NamedTuple):
    """What a job can expect at one of its alternatives, if it sets off now."""

    station: int
    has_room: bool
    starts_in: float
    done_in: float
    """Both are elapsed time, so they include any closed periods."""


@compilable
def has_room(places_taken: int, buffer_limit: float, idle_machines: int) -> bool:
    """Whether one more job can queue at a station, or start there."""
    return places_taken < buffer_limit + idle_machines


@compilable
def room_in(there: Any, is_full: bool) -> float:
    """How long the buffer stays full, at a station that is described as ``downstream``."""
    return float(there.time_left + there.down_for) if is_full else 0.0


@compilable
def starts_in(there: Any, free_in: float) -> float:
    """At such a station, if the job goes last in its queue.

    ``free_in`` is when its first machine comes free. Unlike in ``there``, a blocked machine is not
    free until the least ``room_in`` of the stations that its job could go to.
    """
    return float(max(there.workload - there.time_left + free_in, there.transport_time))


@compilable
def start_and_end(hours: Hours, now: float, wait: float, time: float) -> tuple[float, float]:
    """In elapsed time from now, for a job that must first wait for this much working time."""
    if len(hours) == 1 and hours[0].opens <= now:
        return wait, wait + time
    end = time_after(hours, now, wait + time, wait + time == 0)
    return min(time_after(hours, now, wait, True), end) - now, end - now


@compilable
def best_prospect(prospects: Sequence[Prospect]) -> int:
    """Its place. Of those that tie, the first."""
    any_room, soonest, best = False, inf, 0
    for place in range(len(prospects)):
        any_room |= prospects[place].has_room
    for place in range(len(prospects)):
        if prospects[place].has_room == any_room:
            soonest = min(soonest, prospects[place].done_in)
    for place in range(len(prospects) - 1, -1, -1):
        if prospects[place].has_room == any_room and ties(soonest, prospects[place].done_in, 0.0):
            best = place
    return best
