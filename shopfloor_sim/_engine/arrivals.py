"""Jobs entering the line."""

from shopfloor_sim._engine.compiling import compiled
from shopfloor_sim._engine.lists import append
from shopfloor_sim._engine.machines import wake
from shopfloor_sim._engine.routes import remaining_work
from shopfloor_sim._engine.state import State
from shopfloor_sim._engine.timers import set_timer

FIRST = 0


@compiled
def await_arrival(state: State) -> None:
    line = state.line[0]
    set_timer(state, line.arrival_timer, state.arrivals[line.next_arrival] - line.arrival_origin)


@compiled
def arrive(state: State) -> None:
    """A job comes to the door. It gets its times only if it is let in."""
    line = state.line[0]
    line.at_door += 1
    line.next_arrival += 1
    await_arrival(state)
    wake(state, FIRST)
    if needs_arrivals(state) or needs_jobs(state):
        line.steps = 0


@compiled
def needs_arrivals(state: State) -> bool:
    """Whether the awaited arrival is the last that has been drawn."""
    return state.line[0].next_arrival + 1 >= len(state.arrivals)


@compiled
def needs_jobs(state: State) -> bool:
    """Whether one more arrival would find no job drawn for it."""
    return state.line[0].next_job + state.line[0].at_door >= len(state.jobs)


@compiled
def let_in(state: State) -> None:
    """Let in those at the door that can start or queue."""
    line, station = state.line[0], state.stations[FIRST]
    places = station.buffer_limit + station.idle - station.in_transit.length
    for _ in range(min(line.at_door, places - station.queue.length)):
        job = state.jobs[line.next_job]
        job.entered, job.due_at, job.worked = line.now, line.now + job.allowance, 0.0
        if line.needs_work:
            job.work_ahead = remaining_work(state, line.next_job, FIRST)
        append(state, station.queue, line.next_job)
        line.next_job += 1
        line.at_door -= 1
        line.in_line += 1


@compiled
def turn_away(state: State) -> None:
    line = state.line[0]
    line.lost += line.at_door
    line.at_door = 0
