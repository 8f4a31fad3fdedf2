"""Where a job goes next: every job visits every station in order.

Other files rely on that too. ``times`` has a column for each station, the loop goes through the
stations from the last to the first, and a station looks only at its two neighbours.
"""

from shopfloor_sim._engine.compiling import compiled
from shopfloor_sim._engine.state import NONE, State, as_index


@compiled
def station_after(state: State, station: int) -> int:
    """NONE after the last."""
    return as_index(station + 1) if station + 1 < len(state.stations) else NONE


@compiled
def station_before(station: int) -> int:
    """NONE before the first."""
    return as_index(int(station) - 1)


@compiled
def remaining_work(state: State, job: int, station: int) -> float:
    """The job's processing time on this station and all later ones."""
    total = 0.0
    for ahead in range(station, len(state.stations)):
        total += state.times[job, ahead]
    return total
