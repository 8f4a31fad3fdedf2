"""2PT+WINQ+NPT, of Holthaus and Rajendran: the least 2·p + W + q, each job with its own W."""

from typing import Any

from dispatcher._model.compilable import compilable
from dispatcher._rules.base import Contest
from dispatcher._rules.frame import (
    NO_SCALES,
    BuiltIn,
    Choice,
    Triple,
    Triples,
    machine_time,
    onward_of,
)
from dispatcher._text import number


@compilable
def score_winq(choice: Choice, scores: Triples) -> Triple:
    for place in range(len(choice.jobs)):
        job, ahead = choice.jobs[place], 0.0
        if choice.is_mixed:
            ahead = choice.onward[place].next_workload + choice.onward[place].next_processing_time
        elif not choice.is_last:
            downstream = choice.downstream
            ahead = downstream.workload + downstream.down_for + job.next_processing_time
        scores[place] = (2 * machine_time(job) + ahead, 0.0, 0.0)
    return NO_SCALES


def wording(contest: Contest) -> str:
    job: Any = contest.first
    onward = onward_of(job, contest.snapshot)
    here = f"it takes {number(machine_time(job))} here"
    here += " with its setup" if job.setup_time else ""
    there = "then leaves"
    if contest.snapshot.downstream is not None:
        time, work = number(onward.next_processing_time), number(onward.next_workload)
        there = f"{time} at {job.next_station or 'the next station'}, whose workload is {work}"
    return f"{here} and {there}, so its cost is the lowest: {contest.against()}"


WINQ = BuiltIn(
    name="winq",
    description="2PT+WINQ+NPT: short jobs that go on to a station with little work.",
    arithmetic=score_winq,
    score_names=("cost",),
    wording=wording,
    needs=("next_processing_time",),
    looks_ahead=True,
)
