"""The calendar: a knock-out tree over a fixed set of timers, with the earliest at its root."""

import numpy as np

from shopfloor_sim._engine.compiling import compiled
from shopfloor_sim._engine.state import State, Timer
from shopfloor_sim._engine.tables import Table, table

ROOT = 1


def new_timers(count: int) -> Table[Timer]:
    """A calendar for timers 0 to ``count`` − 1, none of them set."""
    leaves = 1 << (count - 1).bit_length()
    return table(Timer, 2 * leaves, owner=np.arange(2 * leaves) % leaves)


@compiled
def set_timer(state: State, owner: int, time: float) -> None:
    """Of timers that are set for the same time, the one with the lowest number wins."""
    timers = state.timers
    node = len(timers) // 2 + owner
    timers[node].time = time
    while node > ROOT:
        rival = timers[node ^ 1]
        rival_time, rival_owner = rival.time, rival.owner
        beaten = (rival_time < time) | ((rival_time == time) & (rival_owner < owner))
        owner = rival_owner if beaten else owner
        time = min(time, rival_time)
        node >>= 1
        timers[node].time = time
        timers[node].owner = owner
