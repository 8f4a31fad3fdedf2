"""A jam: blocked jobs that wait for each other in a circle, which no finished work will ever break.

The engine compiles ``find_circle``.
"""

from collections.abc import Iterator, MutableSequence, Sequence
from typing import NamedTuple

from dispatcher._model.compilable import compilable
from dispatcher._model.floor import Floor
from dispatcher._model.job import LineJob

MOVING, STUCK = -1, -2


class Wait(NamedTuple):
    """A blocked job, and one of the stations that it could go to."""

    station: int
    onward: int
    has_room: bool


@compilable
def find_circle(waits: Sequence[Wait], leads: MutableSequence[int]) -> int:
    """A station of a jam, or ``MOVING`` if there is none.

    ``leads`` has ``STUCK`` for each station whose machines are all blocked, and ``MOVING`` for the
    others. Afterwards it has, for each station of the circle, the place of its first wait.
    """
    for _ in range(len(leads)):
        freed = 0
        for place in range(len(waits)):
            wait = waits[place]
            if leads[wait.station] == STUCK and (wait.has_room or leads[wait.onward] == MOVING):
                leads[wait.station] = MOVING
                freed += 1
        if not freed:
            break
    found = MOVING
    for place in range(len(waits) - 1, -1, -1):
        if leads[waits[place].station] != MOVING:
            found = int(waits[place].station)
            leads[found] = place
    # Every wait of a stuck station leads to another. After this many steps, that is going round.
    for _ in range(len(leads) if found != MOVING else 0):
        found = int(waits[leads[found]].onward)
    return found


def circles(floor: Floor) -> Iterator[list[tuple[LineJob, Wait]]]:
    """The jobs of each jam, where each waits for the station of the next."""
    stuck = {at for at, s in enumerate(floor.stations) if len(s.blocked) == s.parallel_machines}
    jobs, waits = [], []
    for at, job in floor.blocked_jobs():
        if at in stuck and (prospects := floor.ranked_prospects(job, at)):
            waits += [Wait(at, each.station, each.has_room) for each in prospects]
            jobs += [job] * len(prospects)
        else:
            stuck.discard(at)
    while stuck:
        leads = [STUCK if at in stuck else MOVING for at in range(len(floor.stations))]
        if (at := find_circle(waits, leads)) == MOVING:
            return
        circle = []
        while at in stuck:
            stuck.remove(at)
            circle.append((jobs[leads[at]], waits[leads[at]]))
            at = waits[leads[at]].onward
        yield circle
