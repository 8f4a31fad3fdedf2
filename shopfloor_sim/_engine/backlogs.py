"""Long queues under a rule whose order of the waiting jobs does not change with time.

To look at every job at every choice would take time that grows with the square of a backlog. So a
long queue is also kept sorted, and only the few jobs that could win become candidates. The rule's
own arithmetic still chooses among those, so the pick is the same.

This is one of the ``extras``, since it takes long to compile and few runs need it.
"""

from math import inf, isnan

from dispatcher._for_simulator import NOT_EXPEDITED, ties
from shopfloor_sim._engine.buffers import is_on_hold, keeps_machines
from shopfloor_sim._engine.compiling import compiled
from shopfloor_sim._engine.due_dates import due_in
from shopfloor_sim._engine.machines import has_setups, longest_idle, setup_time
from shopfloor_sim._engine.routes import time_at, work_ahead
from shopfloor_sim._engine.sorting import add_sorted, first_after, remove_sorted
from shopfloor_sim._engine.state import (
    BY_DUE,
    BY_TIME,
    BY_WORK,
    NONE,
    Entry,
    Machine,
    State,
    Station,
)
from shopfloor_sim._engine.view import (
    describe_candidate,
    gather_blocked,
    gather_candidates,
    precedence_of,
)

# A queue is sorted once for the rule, and with expediting once more, by the longest wait first.
BY_RULE, BY_WAIT = 0, 1


@compiled
def gather_contenders(state: State, at: int) -> int:
    """As ``gather_candidates``, but of a backlog it lists only the jobs that could go first."""
    if not state.extras:
        return gather_candidates(state, at)
    station = state.stations[at]
    # What is sorted counts twice, so that a queue near the mark is not sorted again and again.
    if station.queue.length + station.sorted < station.long_queue:
        station.sorted = 0
    else:
        _take_in_new_jobs(state, at)
        if not keeps_machines(state, at):  # or else the best of the backlog may have to wait
            return gather_blocked(state, at, _gather_from_backlog(state, at))
    return gather_candidates(state, at)


@compiled
def _gather_from_backlog(state: State, at: int) -> int:
    station, machine = state.stations[at], state.machines[longest_idle(state, at)]
    order = BY_RULE
    if state.line[0].expedite_after < inf:
        job = first_after(state.entries[BY_WAIT], station.roots[BY_WAIT], -inf, 0.0, 0.0, 0.0)
        order = BY_WAIT if job != NONE and _urgency(state, job) != NOT_EXPEDITED else BY_RULE

    entries, root = state.entries[order], station.roots[order]
    leader = job = best = first_after(entries, root, -inf, 0.0, 0.0, 0.0)
    count, least = 0, inf
    # Of jobs that are alike only the earliest matters, so each turn goes on to one that differs.
    for _ in range(station.queue.length):
        if job == NONE or entries[job].rank != entries[leader].rank:
            break
        if order == BY_WAIT and not ties(_urgency(state, leader), _urgency(state, job), 0.0):
            break
        entry, score = entries[job], _score(state, job, at, machine)
        if job == leader or entry.since != entries[best].since:
            best, least = job, score
        could_win = score < least or ties(least, score, 0.0)
        if could_win and (score < least or entry.turn <= entries[best].turn):
            count = _list(state, job, at, count)
            if score <= least:
                best, least = job, score
        last_key = entry.key if could_win else inf  # or else skip the rest of its family
        job = first_after(entries, root, entry.rank, entry.since, entry.family, last_key)
    return count


@compiled
def leave_backlog(state: State, station: Station, job: int) -> None:
    """Call before the job is taken out of the queue."""
    for order in range(_orders(state)):
        station.roots[order] = remove_sorted(state.entries[order], station.roots[order], job)
    ahead = state.entries[BY_RULE][job].ahead
    if job == station.last_sorted:
        station.last_sorted = ahead
    else:
        state.entries[BY_RULE][state.jobs[job].next].ahead = ahead
    station.sorted -= 1


@compiled
def sorts_by_family(state: State, at: int) -> bool:
    """A setup changes the order between families with each job, but never that within one."""
    return has_setups(state, at) and _counts_setups(state)


@compiled
def _counts_setups(state: State) -> bool:
    return (state.line[0].sorts_by == BY_TIME) | (state.line[0].sorts_by == BY_WORK)


@compiled
def _orders(state: State) -> int:
    return 2 if state.line[0].expedite_after < inf else 1


@compiled
def _take_in_new_jobs(state: State, at: int) -> None:
    line, station = state.line[0], state.stations[at]
    if not station.sorted:
        station.last_sorted = station.roots[BY_RULE] = station.roots[BY_WAIT] = NONE
    for _ in range(station.queue.length - station.sorted):
        ahead = station.last_sorted
        job = station.queue.head if ahead == NONE else state.jobs[ahead].next
        state.entries[BY_RULE][job].ahead, station.last_sorted = ahead, job
        line.turns += 1
        for order in range(0 if is_on_hold(state, job) else _orders(state)):
            _describe(state, state.entries[order][job], job, at, order)
            station.roots[order] = add_sorted(state.entries[order], station.roots[order], job)
    station.sorted = station.queue.length


@compiled
def _describe(state: State, entry: Entry, job: int, at: int, order: int) -> None:
    line, record = state.line[0], state.jobs[job]
    since = record.entered + record.worked
    entry.rank, entry.turn = precedence_of(state, job)[0], line.turns
    entry.since = 0.0 if order == BY_RULE else inf if isnan(since) else since
    entry.family = record.family if sorts_by_family(state, at) else 0.0
    entry.key = record.due_at if line.sorts_by == BY_DUE else _work(state, job, at)


@compiled
def _score(state: State, job: int, at: int, machine: Machine) -> float:
    """What the rule will give the job. Within a family it never falls as the key rises."""
    if _counts_setups(state):
        return setup_time(state, machine, job) + _work(state, job, at)
    return due_in(state, job) if state.line[0].sorts_by == BY_DUE else 0.0


@compiled
def _work(state: State, job: int, at: int) -> float:
    sorts_by = state.line[0].sorts_by
    if sorts_by == BY_TIME:
        return time_at(state, job, at)
    return work_ahead(state, job, at) if sorts_by == BY_WORK else 0.0


@compiled
def _urgency(state: State, job: int) -> float:
    return precedence_of(state, job)[1]


@compiled
def _list(state: State, job: int, at: int, count: int) -> int:
    """Add a job to the candidates, keeping them in the queue's order."""
    entries, candidates, place = state.entries[BY_RULE], state.candidates, count
    for _ in range(count):
        if entries[candidates[place - 1].job].turn < entries[job].turn:
            break
        candidates[place] = candidates[place - 1]
        place -= 1
    candidate = candidates[place]
    candidate.ahead, candidate.is_blocked = entries[job].ahead, False
    describe_candidate(state, candidate, job, at)
    return count + 1
