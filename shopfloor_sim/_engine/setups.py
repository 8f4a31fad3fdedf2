"""A change of family costs time."""

from shopfloor_sim._engine.compiling import compiled
from shopfloor_sim._engine.state import NONE, Machine, State


@compiled
def has_setups(state: State, at: int) -> bool:
    station = state.stations[at]
    return bool(state.extras) and (station.setup_time > 0 or station.setup_table != NONE)


@compiled
def setup_time(state: State, machine: Machine, job: int) -> float:
    """A machine that is set up for nothing yet, or a job of no family, needs no setup."""
    before, after = machine.family, state.jobs[job].family
    if not state.extras or before == NONE or after == NONE:
        return 0.0
    station = state.stations[machine.station]
    if station.setup_table != NONE:
        return float(state.setups[station.setup_table, before, after])
    return 0.0 if before == after else station.setup_time


@compiled
def set_up_for(state: State, machine: Machine, job: int) -> None:
    if state.extras and state.jobs[job].family != NONE:
        machine.family = state.jobs[job].family
