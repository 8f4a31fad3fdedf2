"""Lists of jobs, linked through the jobs themselves, so that a buffer needs no set size."""

from shopfloor_sim._engine.compiling import compiled
from shopfloor_sim._engine.state import NONE, JobList, State


@compiled
def append(state: State, jobs: JobList, job: int) -> None:
    state.jobs[job].next = NONE
    if jobs.length:
        state.jobs[jobs.tail].next = job
    else:
        jobs.head = job
    jobs.tail = job
    jobs.length += 1


@compiled
def remove(state: State, jobs: JobList, job: int, ahead: int) -> None:
    """``ahead`` is the job before it, or NONE."""
    behind = state.jobs[job].next
    if ahead == NONE:
        jobs.head = behind
    else:
        state.jobs[ahead].next = behind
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
    while job != NONE:
        found.append(int(job))
        job = following[job]
    return found
