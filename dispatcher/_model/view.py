"""What one station sees of the shop: where its jobs go next, and the jobs that are coming to it.

The engine compiles these functions, and gives them its own machines and jobs.
"""

from collections.abc import Sequence
from math import inf
from typing import NamedTuple, Protocol

from dispatcher._model.compilable import compilable
from dispatcher._model.working_time import Hours, on_my_clock

AT_HAND = -1.0
"""In place of a time: the job is not coming, since it can be started now."""


class MachineTimes(Protocol):
    """Either may be negative after an overrun. A free or blocked machine has no time left."""

    @property
    def time_left(self) -> float: ...
    @property
    def down_for(self) -> float: ...


class NextStation(NamedTuple):
    """The fields of a snapshot's ``downstream`` that a rule does arithmetic on."""

    workload: float
    time_left: float
    down_for: float
    parallel_machines: int
    transport_time: float


@compilable
def work_of(processing_time: float, on_hold: bool) -> float:
    """For a job that waits at the next station, or is on its way there.

    A job on hold takes up a place, but will not keep a machine busy.
    """
    return 0.0 if on_hold else processing_time


@compilable
def next_station(machines: Sequence[MachineTimes], work: float, transport: float) -> NextStation:
    """W and τ, from all its machines and the sum of ``work_of`` its jobs."""
    time_left = down_for = soonest = inf
    for place in range(len(machines)):
        left, down = max(machines[place].time_left, 0.0), max(machines[place].down_for, 0.0)
        if left + down < soonest or (left + down == soonest and down < down_for):
            time_left, down_for, soonest = left, down, left + down
    count = len(machines)
    return NextStation(time_left + work / count, time_left, down_for, count, transport)


@compilable
def seen_from(mine: Hours, there: NextStation, theirs: Hours, now: float) -> NextStation:
    """A next station that has other hours, with its times on my clock.

    While it is closed and I am not, it neither starves nor makes room, just as if it were down.
    """
    down = on_my_clock(there.down_for, theirs, mine, now, True)
    left = on_my_clock(there.down_for + there.time_left, theirs, mine, now, True) - down
    work = on_my_clock(there.down_for + there.workload, theirs, mine, now, True) - down
    return NextStation(work, left, down, there.parallel_machines, there.transport_time)


@compilable
def can_hand_over(transport: float) -> bool:
    """Whether a station can start a job that is still blocking a machine elsewhere."""
    return transport <= 0


@compilable
def is_reserved(reserved_machines: int, idle_machines: int) -> bool:
    """Whether a station's next start must be a job that holds a place in its buffer."""
    return reserved_machines >= max(idle_machines, 1)


@compilable
def comes_in(machine: MachineTimes, is_blocked: bool, transport: float) -> float:
    """When the job on a machine upstream gets here, or ``AT_HAND``."""
    if is_blocked and can_hand_over(transport):
        return AT_HAND
    return max(machine.time_left, 0.0) + max(machine.down_for, 0.0) + transport
