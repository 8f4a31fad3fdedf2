"""A machine fails only while it processes, and its job resumes after the repair."""

from dispatcher._for_simulator import excess
from shopfloor_sim._engine.compiling import compiled
from shopfloor_sim._engine.machines import set_activity
from shopfloor_sim._engine.state import DOWN, Machine, State
from shopfloor_sim._engine.timers import set_timer

OUTAGES_IN_STOCK = 256


@compiled
def fails_first(state: State, machine: Machine) -> bool:
    """Whether it fails before its job is done. If both fall together, the job is done first."""
    return bool(state.extras) and excess(machine.work_left, machine.uptime) > 0


@compiled
def use_up(state: State, machine: Machine) -> None:
    if state.extras:
        machine.uptime = max(machine.uptime - machine.work_left, 0.0)


@compiled
def break_down(state: State, at: int) -> None:
    line, machine = state.line[0], state.machines[at]
    machine.work_left -= machine.uptime
    set_activity(state, at, DOWN)
    machine.expected_back_at = line.now + state.stations[machine.station].mean_repair
    outage = state.outages[at, machine.next_outage]
    set_timer(state, at, line.now + outage.repair)
    machine.uptime = outage.uptime
    machine.next_outage += 1
    if machine.next_outage == OUTAGES_IN_STOCK:
        line.steps = 0


@compiled
def expected_down_for(state: State, machine: Machine) -> float:
    """What the shop floor can know: the usual repair time, less the time that it has been down."""
    if not state.extras or machine.activity != DOWN:
        return 0.0
    return max(machine.expected_back_at - state.line[0].now, 0.0)
