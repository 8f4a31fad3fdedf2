"""The time until a job is due: as it passes, and as the time in which the job can be worked on."""

from math import inf

from dispatcher._for_simulator import left_before
from shopfloor_sim._engine.clocks import ahead_at, differ, rounding, worked_now, working_time_until
from shopfloor_sim._engine.compiling import compiled
from shopfloor_sim._engine.routes import stop_at
from shopfloor_sim._engine.state import State, as_index


@compiled
def due_in(state: State, job: int) -> float:
    """NaN if it has no due date."""
    time = state.jobs[job].due_at - state.line[0].now
    return 0.0 if abs(time) <= rounding(state) else time


@compiled
def describe_working_dues(state: State) -> None:
    """Of the candidates. A job's due date on the station's clock seldom changes, so it is kept."""
    here = as_index(state.line[0].station)
    worked = worked_now(state, state.stations[here].clock)
    for place in range(state.line[0].candidates):
        candidate = state.candidates[place]
        job = state.jobs[candidate.job]
        if job.due_seen_at != here or worked >= job.due_holds_until:
            time, holds_for = _working_due_in(state, candidate.job, here)
            job.due_seen_at, job.due_worked = here, worked + time
            job.due_holds_until = worked + holds_for
        time = job.due_worked - worked
        candidate.working_due_in = 0.0 if abs(time) <= rounding(state) else time


@compiled
def _working_due_in(state: State, job: int, here: int) -> tuple[float, float]:
    """As ``Clocks.working_due_in``, and for how long that will only count down on this clock."""
    first = end = 0
    if state.line[0].hours_differ:
        first, end = int(here) + 1, len(state.stations)
        if state.routes:
            row = stop_at(state, job, here)
            first, end = row + int(state.routes.stops[row].left), int(state.jobs[job].end)
    at, time, end = _step_before(state, job, here, first, end)
    left, work = working_time_until(state, state.stations[at].clock, state.jobs[job].due_at), 0.0
    has_crossed, work_there = False, 0.0
    for _ in range(end - first + 1):
        left, work, work_there = left - time, work + time, work_there + time
        before, time, end = _step_before(state, job, here, first, end)
        if differ(state, at, before):
            theirs, mine = state.hours[ahead_at(state, at)], state.hours[ahead_at(state, before)]
            left = left_before(left, work_there, theirs, mine, state.line[0].now)
            has_crossed, work_there = True, 0.0
        at = before
    return left + work, left if has_crossed else inf


@compiled
def _step_before(state: State, job: int, here: int, first: int, end: int) -> tuple[int, float, int]:
    """The station, the time and the first row of the step that ends at the row ``end``.

    On a line, a row is a station. Before ``first``, the job is ``here`` and needs no time.
    """
    if end <= first:
        return as_index(here), 0.0, first - 1
    row = best = as_index(end - 1)
    if not state.routes:
        return row, float(state.times[job, row]), int(row)
    stops = state.routes.stops
    for _ in range(row - first):
        if stops[row - 1].left == 1:
            break
        row = as_index(row - 1)
        best = row if stops[row].time <= stops[best].time else best
    return as_index(stops[best].station), stops[best].time, int(row)
