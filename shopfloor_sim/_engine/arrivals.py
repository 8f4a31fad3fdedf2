"""Jobs entering the shop."""

from dispatcher._for_simulator import has_room
from shopfloor_sim._engine.buffers import count_in, places_taken
from shopfloor_sim._engine.clocks import after, is_open, when_it_reads
from shopfloor_sim._engine.compiling import compiled
from shopfloor_sim._engine.lists import append
from shopfloor_sim._engine.machines import wake
from shopfloor_sim._engine.routes import add_up_work
from shopfloor_sim._engine.routing import best_stop
from shopfloor_sim._engine.state import NONE, State, as_index
from shopfloor_sim._engine.timers import ROOT, set_timer

FIRST = 0


@compiled
def await_arrival(state: State) -> None:
    line = state.line[0]
    reading = state.arrivals[line.next_arrival] - line.arrival_origin
    set_timer(state, line.arrival_timer, when_it_reads(state, line.door, reading))


@compiled
def arrive(state: State) -> None:
    """A job comes to the door. On a line, it gets its times only if it is let in."""
    line = state.line[0]
    line.at_door += 1
    line.next_arrival += 1
    await_arrival(state)
    if not state.routes:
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
    """On a line, let in those at the door that can start or queue."""
    line, station = state.line[0], state.stations[FIRST]
    idle = station.idle * is_open(state, station.clock)
    places = station.buffer_limit + idle - station.in_transit.length
    for _ in range(min(line.at_door, places - station.queue.length)):
        _enter(state, FIRST)


@compiled
def let_in_on_routes(state: State, is_settled: bool) -> bool:
    """The same, each at its own first station. Return whether any came in.

    An idle machine counts as room only once all else ``is_settled``, so that a blocked job gets it
    first. If nothing more is to happen at this instant, a job without room is then lost.
    """
    line, in_before = state.line[0], state.line[0].in_line
    for _ in range(line.at_door):
        row = line.next_job
        job = state.jobs[row]
        at = as_index(state.routes.stops[best_stop(state, row, as_index(job.step), NONE)].station)
        station = state.stations[at]
        idle = station.idle * (is_settled and is_open(state, station.clock))
        if job.outside or has_room(places_taken(state, at), station.buffer_limit, idle):
            _enter(state, at)
            count_in(state, row, at)
        elif (
            is_settled and line.in_line == in_before and state.timers[ROOT].time > line.instant_end
        ):
            job.departed_at = line.now
            line.next_job, line.at_door, line.lost = row + 1, line.at_door - 1, line.lost + 1
        else:
            break
    return line.in_line > in_before


@compiled
def _enter(state: State, at: int) -> None:
    line = state.line[0]
    job = state.jobs[line.next_job]
    job.entered, job.due_at, job.worked = line.now, after(state, line.door, job.allowance), 0.0
    if state.shifts:
        job.due_seen_at = NONE
    if state.routes or line.needs_work:
        add_up_work(state, line.next_job, at)
    append(state, state.stations[at].queue, line.next_job)
    line.next_job += 1
    line.at_door -= 1
    line.in_line += 1


@compiled
def turn_away(state: State) -> None:
    line = state.line[0]
    line.lost += line.at_door
    line.at_door = 0
