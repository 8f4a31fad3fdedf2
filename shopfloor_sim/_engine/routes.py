"""A job's route: the stations that it has yet to visit, and its time at each.

On a line the route need not be stored, and ``times`` has a column for each station. Otherwise each
job has its own rows of ``stops``. ``routing.py`` chooses between alternatives.
"""

from math import exp, inf

from shopfloor_sim._engine.compiling import compiled
from shopfloor_sim._engine.sorting import scrambled
from shopfloor_sim._engine.state import NONE, State, as_index


@compiled
def station_after(state: State, station: int) -> int:
    """On a line. NONE after the last."""
    return as_index(station + 1) if station + 1 < len(state.stations) else NONE


@compiled
def station_before(station: int) -> int:
    """On a line. NONE before the first."""
    return as_index(int(station) - 1)


@compiled
def stop_at(state: State, job: int, station: int) -> int:
    """The row of ``stops`` for the job's next step, if this station does it."""
    row = as_index(state.jobs[job].step)
    for _ in range(state.routes.stops[row].left):
        if state.routes.stops[row].station == station:
            break
        row = as_index(row + 1)
    return row


@compiled
def time_at(state: State, job: int, station: int) -> float:
    """The planned time of the job's next step, if this station does it."""
    if state.routes:
        return state.routes.stops[stop_at(state, job, station)].time
    return float(state.times[job, station])


@compiled
def true_time_at(state: State, job: int, station: int) -> float:
    """Only the machine that starts the job may ask."""
    if state.extras and state.line[0].guess:
        operation = int(station)
        if state.routes:
            row = stop_at(state, job, station)
            operation = int(state.jobs[job].end) - int(row) - int(state.routes.stops[row].left)
        return time_at(state, job, station) * guessed_factor(state, job, station, operation)
    if not state.extras or not state.line[0].has_true_times:
        return time_at(state, job, station)
    if state.routes:
        return state.routes.stops[stop_at(state, job, station)].true_time
    return float(state.times[job, len(state.stations) + station])


@compiled
def guessed_factor(state: State, job: int, station: int, operation: int) -> float:
    """True over planned time, in a playout. It is the same whenever the operation starts."""
    bits = scrambled(scrambled(state.line[0].guess + 1_000_003 * int(job)) + operation)
    # The sum of four random bytes is close to normal.
    total = (bits & 255) + (bits >> 8 & 255) + (bits >> 16 & 255) + (bits >> 24)
    sigma = state.stations[station].guess_sigma
    return exp(sigma * ((total - 510) / 147.8 - sigma / 2))


@compiled
def likely_stop(state: State, first: int) -> int:
    """Of the step that begins at this row of ``stops``: its shortest alternative."""
    stops, best = state.routes.stops, as_index(first)
    for row in range(first + 1, first + stops[first].left):
        best = as_index(row) if stops[row].time < stops[best].time else best
    return best


@compiled
def work_ahead(state: State, job: int, station: int) -> float:
    """That time, and the times of all its later steps."""
    if state.routes:
        stop = state.routes.stops[stop_at(state, job, station)]
        return stop.time + stop.work_after
    return state.jobs[job].work_ahead


@compiled
def add_up_work(state: State, at: int, first_station: int) -> None:
    """Make ``work_ahead`` ready. A step with alternatives counts with its shortest."""
    job, total, shortest = state.jobs[at], 0.0, 0.0
    if state.routes:
        for row in range(int(job.end) - 1, int(job.step) - 1, -1):
            stop = state.routes.stops[as_index(row)]
            if stop.left == 1:
                total, shortest = total + shortest, inf
            stop.work_after, shortest = total, min(shortest, stop.time)
    else:
        for station in range(first_station, len(state.stations)):
            total += state.times[at, station]
        job.work_ahead = total


@compiled
def begin_step(state: State, job: int, station: int) -> None:
    """The job's next step has started at this station."""
    if state.routes:
        row = stop_at(state, job, station)
        state.jobs[job].step = row + state.routes.stops[row].left
        state.stations[station].started += 1
    elif state.line[0].needs_work:
        add_up_work(state, job, station + 1)
