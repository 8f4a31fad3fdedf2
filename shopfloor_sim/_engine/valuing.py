"""Judging a playout that ends with jobs in the line. ``_rollout/worth.py`` has the weights."""

from shopfloor_sim._engine.buffers import places_taken
from shopfloor_sim._engine.compiling import compiled
from shopfloor_sim._engine.routes import station_before
from shopfloor_sim._engine.state import NONE, WORKING, State
from shopfloor_sim._engine.tables import Table


class Worth:
    """What one station's progress and state are worth, in the jobs' time in the line."""

    work: float  # gained for each unit of processing done
    crowded_work: float  # and this much more for each job that the line holds per machine
    entry: float  # gained for each job that has reached it
    operation: float  # gained for each job that it has finished
    pile: float  # lost with the square of the jobs at it
    tightness: float  # lost as its buffer comes near to blocking the station before


@compiled
def cost_so_far(state: State, worth: Table[Worth], crowding: float) -> float:
    """The jobs' time in the line so far, less what the line has to show for it."""
    cost, further_on = state.line[0].job_time, state.line[0].departed
    for at in range(len(state.stations) - 1, -1, -1):
        station, weights = state.stations[at], worth[at]
        busy = station.machines - station.idle
        cost -= (weights.work + crowding * weights.crowded_work) * _worked(state, at)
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
    worked = float(station.spent[WORKING])
    for row in range(station.first_machine, station.first_machine + station.machines):
        machine = state.machines[row]
        worked += state.line[0].now - machine.since if machine.activity == WORKING else 0.0
    return worked
