"""The calendar: a knock-out tree over a fixed set of timers, with the earliest at its root."""

import numpy as np

from shopfloor_sim._engine.compiling import compiled
from shopfloor_sim._engine.records import Records, records
from shopfloor_sim._engine.state import State, Timer, as_index

ROOT = 1


def new_timers(count: int) -> Records[Timer]:
    """A calendar for timers 0 to ``count`` − 1, none of them set."""
    leaves = 1 << (count - 1).bit_length()
    return records(Timer, 2 * leaves, owner=np.arange(2 * leaves) % leaves)


@compiled
def set_timer(state: State, owner: int, time: float) -> None:
    timers = state.timers
    node = as_index(len(timers) // 2 + owner)
    timers[node].time, winner = time, float(owner)
    while node > ROOT:
        rival = timers[node ^ 1]
        rival_time, rival_owner = rival.time, rival.owner
        winner = rival_owner if rival_time < time else winner
        time = min(time, rival_time)
        node >>= 1
        timers[node].time = time
        timers[node].owner = winner


@compiled
def start_timer(state: State, owner: int, time: float) -> None:
    """As ``set_timer``, for a timer that is not set. It is quicker, since no rival can move up."""
    timers = state.timers
    node = as_index(len(timers) // 2 + owner)
    timers[node].time = time
    while node > ROOT:
        node >>= 1
        earliest, its_owner = timers[node].time, timers[node].owner
        timers[node].owner = its_owner if earliest < time else float(owner)
        timers[node].time = min(time, earliest)
