"""How late the jobs of a snapshot will be, as far as a playout that ends early can tell."""

from math import isnan, sqrt

from shopfloor_sim._engine.clocks import worked_now, working_time_until
from shopfloor_sim._engine.compiling import called_from_python, compiled
from shopfloor_sim._engine.machines import time_left
from shopfloor_sim._engine.records import Records
from shopfloor_sim._engine.routes import likely_stop
from shopfloor_sim._engine.state import NONE, State, as_index


class Urgency:
    stretch: float  # a job is expected to need this many times its work
    doubt: float  # give or take this share of that
    of_waiting: float  # the share of any waiting that becomes tardiness


@compiled
def lateness(copy: State, known: State, urgency: Urgency, is_over: bool) -> tuple[float, float]:
    """Their total tardiness, and how much of that the cost of waiting does not hold already.

    Until the playout ``is_over``, times are on the clock of the station that chooses.
    """
    clock = known.stations[known.line[0].station].clock
    now, total, finishes = worked_now(copy, copy.stations[known.line[0].station].clock), 0.0, 0.0
    for row in range(known.line[0].in_line):
        job = copy.jobs[row]
        finish, due, doubt = job.departed_at, job.due_at, 0.0
        if isnan(due) or (isnan(finish) and (is_over or job.on_hold)):
            continue
        if isnan(finish):
            ahead = urgency.stretch * _work_left(copy, row)
            finish, doubt = now + ahead, urgency.doubt * ahead
        elif not is_over:
            finish = working_time_until(known, clock, finish)
        late = finish - (due if is_over else working_time_until(known, clock, due))
        total, finishes = total + _smooth_excess(late, doubt), finishes + finish
    return total, total - urgency.of_waiting * finishes


@called_from_python
def late_share(arrays: tuple[State, Records[Urgency]]) -> float:
    """Of the jobs in a state at time 0: how many are expected to be late."""
    known, urgency = arrays[0], arrays[1][0]
    clock, total, count = known.stations[known.line[0].station].clock, 0.0, 0
    for row in range(known.line[0].in_line):
        job = known.jobs[row]
        count += not job.on_hold
        if not (isnan(job.due_at) or job.on_hold):
            ahead = urgency.stretch * _work_left(known, row)
            late = ahead - working_time_until(known, clock, job.due_at)
            size = sqrt(late**2 + (urgency.doubt * ahead) ** 2)
            total += (1 + late / size) / 2 if size > 0 else 0.5
    return total / max(count, 1)


@compiled
def _smooth_excess(late: float, doubt: float) -> float:
    """[late]+, with its corner rounded off over the width of ``doubt``."""
    return (late + sqrt(late**2 + doubt**2)) / 2 if doubt > 0 else max(late, 0.0)


@compiled
def _work_left(state: State, row: int) -> float:
    job, work = state.jobs[row], state.jobs[row].work_ahead
    is_on_machine = job.machine != NONE and state.machines[job.machine].job == row
    if state.routes:
        work, step = 0.0, as_index(job.step)
        if step < job.end:  # a job that waits has its station already
            stop = state.routes.stops[likely_stop(state, step) if is_on_machine else step]
            work = stop.time + stop.work_after
    return work + (time_left(state, state.machines[job.machine]) if is_on_machine else 0.0)
