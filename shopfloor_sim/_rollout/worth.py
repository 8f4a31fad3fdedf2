"""What the state that a playout ends in is worth.

It follows from the line's own mean times, so the time unit does not matter. The terms were chosen
by regressing long playouts on short ones, and the weights were then tuned on random lines to cut
waiting without lengthening the cycle time. A short horizon with this value beats a long one, whose
outcome is mostly luck that later decisions would not reproduce.
"""

import numpy as np
from numpy.typing import NDArray

from shopfloor_sim._engine.buffers import places_taken
from shopfloor_sim._engine.clocks import worked_now
from shopfloor_sim._engine.compiling import compiled
from shopfloor_sim._engine.records import Records, records
from shopfloor_sim._engine.routes import station_before
from shopfloor_sim._engine.state import NONE, WORKING, State

WORK, CROWDED_WORK = 2.0, 4.0
# These are in units of the line's pace.
ENTRY, OPERATION, PILE, TIGHTNESS = 2.7, 0.34, 0.4, 8.0
CREDIT, CREDIT_LOST, LEAST_CREDIT = 0.6, 1.0, 0.35
"""The share of those gains that just keeps the cycle time. An ``estimate_error`` lowers it."""

Times = NDArray[np.float64]


class Worth:
    """What one station's progress and state are worth, in the jobs' time in the line."""

    work: float  # gained for each unit of processing done
    crowded_work: float  # and this much more for each job that the line holds per machine
    entry: float  # gained for each job that has reached it
    operation: float  # gained for each job that it has finished
    pile: float  # lost with the square of the jobs at it
    tightness: float  # lost as its buffer comes near to blocking the station before


def usual_time(mean_times: Times, machines: NDArray[np.int64]) -> float:
    """Of an operation: of the slowest station, or of an average one if that takes longer."""
    return max(_pace(mean_times, machines), float(mean_times.mean()))


def worth_with_arrivals(
    mean_times: Times, machines: NDArray[np.int64], error: float
) -> Records[Worth]:
    """For a line that keeps being fed. Progress counts for more the nearer it is to the end."""
    pace, count = _pace(mean_times, machines), len(machines)
    position = np.arange(1, count + 1) / count
    credit = max(CREDIT - CREDIT_LOST * error, LEAST_CREDIT)
    work = credit * _share_of_delay(mean_times, machines) * (1 + position / 2)
    return records(
        Worth,
        count,
        work=WORK * work,
        crowded_work=CROWDED_WORK * work,
        entry=credit * ENTRY * pace * (np.arange(count) == 0),
        operation=credit * OPERATION * pace * (1 + position),
        pile=PILE * pace,
        tightness=TIGHTNESS * pace,
    )


def worth_running_empty(
    mean_times: Times, machines: NDArray[np.int64], jobs: int
) -> Records[Worth]:
    """For a line with too many jobs to play to the end. All of them gain from any progress."""
    each = jobs / len(machines) / 2
    return records(
        Worth,
        len(machines),
        work=each * _share_of_delay(mean_times, machines),
        operation=each * _pace(mean_times, machines),
    )


def _pace(mean_times: Times, machines: NDArray[np.int64]) -> float:
    """The mean time between jobs that the slowest station can keep up."""
    return float((mean_times / machines).max())


def _share_of_delay(mean_times: Times, machines: NDArray[np.int64]) -> Times:
    """How much of a machine's idle time the line loses: less where there is capacity to spare."""
    load = mean_times / machines / (_pace(mean_times, machines) or 1.0)
    return load / machines


@compiled
def cost_so_far(state: State, worth: Records[Worth], crowding: float) -> float:
    """The jobs' time in the line so far, less what the line has to show for it."""
    cost, further_on = state.line[0].job_time, state.line[0].departed
    for at in range(len(state.stations) - 1, -1, -1):
        station, weights = state.stations[at], worth[at]
        busy = station.machines - station.idle
        cost -= (weights.work + crowding * weights.crowded_work) * _worked(state, at)
        if state.routes:
            cost -= weights.operation * station.started
            continue
        cost -= weights.operation * (further_on + station.finished.length)
        further_on += places_taken(state, at) + busy
        cost -= weights.entry * further_on
        cost += weights.pile * (_able_to_start(state, at) + busy / station.machines) ** 2
        if station_before(at) != NONE:
            wanted = places_taken(state, at) + state.stations[station_before(at)].finished.length
            cost += weights.tightness / max(2 + station.buffer_limit - wanted, 1)
    return cost


@compiled
def _able_to_start(state: State, at: int) -> int:
    """The jobs in the queue that are not on hold."""
    queue = state.stations[at].queue
    count, job = queue.length, queue.head
    for _ in range(queue.length if state.line[0].held else 0):
        count -= state.jobs[job].on_hold
        job = state.jobs[job].next
    return count


@compiled
def _worked(state: State, at: int) -> float:
    station = state.stations[at]
    worked, now = float(station.spent[WORKING]), worked_now(state, station.clock)
    for row in range(station.first_machine, station.first_machine + station.machines):
        machine = state.machines[row]
        worked += now - machine.since_worked if machine.activity == WORKING else 0.0
    return worked
