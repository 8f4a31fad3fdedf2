"""Lists of jobs, linked through the jobs themselves, so that a buffer needs no set size.

They are written without branches, which the processor could not predict. A walk along a list
counts to its length, and does not look for its end, so that no broken link can make it endless.
"""

from shopfloor_sim._engine.compiling import compiled
from shopfloor_sim._engine.state import NONE, JobList, State


@compiled
def append(state: State, jobs: JobList, job: int) -> None:
    state.jobs[jobs.tail if jobs.length else job].next = job
    state.jobs[job].next = NONE
    jobs.head = jobs.head if jobs.length else job
    jobs.tail = job
    jobs.length += 1


@compiled
def insert(state: State, jobs: JobList, job: int, ahead: int) -> None:
    """``ahead`` is the job to come before it, or NONE."""
    if ahead == NONE:
        state.jobs[job].next, jobs.head = jobs.head, job
    else:
        state.jobs[job].next, state.jobs[ahead].next = state.jobs[ahead].next, job
    jobs.tail = job if state.jobs[job].next == NONE else jobs.tail
    jobs.length += 1


@compiled
def remove(state: State, jobs: JobList, job: int, ahead: int) -> None:
    """``ahead`` is the job before it, or NONE."""
    behind = state.jobs[job].next
    state.jobs[job if ahead == NONE else ahead].next = behind
    jobs.head = behind if ahead == NONE else jobs.head
    jobs.tail = ahead if behind == NONE else jobs.tail
    jobs.length -= 1


@compiled
def take_first(state: State, jobs: JobList) -> int:
    job = jobs.head
    jobs.head = state.jobs[job].next
    jobs.length -= 1
    return job


def members(state: State, jobs: JobList) -> list[int]:
    """The list's jobs, for code that is not compiled."""
    found, job = [], jobs.head
    following = state.jobs["next"]
    for _ in range(jobs.length):
        found.append(int(job))
        job = following[job]
    return found
