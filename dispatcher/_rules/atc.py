"""Apparent tardiness cost: the greatest (1/p)·exp(−[slack]+ / (k·mean p)).

The score is −ln(mean p × that index). It ranks the same, has no unit, and does not round to 0
for every job when due dates are far off.
"""

from dataclasses import replace
from math import inf, log
from typing import Any

from dispatcher._model.compilable import compilable
from dispatcher._model.rounding import excess
from dispatcher._rules.base import Contest
from dispatcher._rules.frame import (
    BuiltIn,
    Choice,
    Triple,
    Triples,
    machine_time,
    time_until_due,
    work_left,
)
from dispatcher._text import two_numbers


@compilable
def score_atc(choice: Choice, scores: Triples) -> Triple:
    jobs, k = choice.jobs, choice.parameter
    total = 0.0
    for place in range(len(jobs)):
        total += machine_time(jobs[place])
    for place in range(len(jobs)):
        job = jobs[place]
        time, slack = machine_time(job), excess(time_until_due(job), work_left(job))
        cost = -inf
        if time > 0:
            cost = log(time) - log(total) + log(len(jobs)) + slack / total * len(jobs) / k
        scores[place] = (cost, 0.0, 0.0)
    return (1.0, 0.0, 0.0)


def _wording(contest: Contest) -> str:
    if contest.first_scores["leeway"] is None:
        return "it takes no time here, so it delays no other job"
    jobs: list[Any] = [contest.first, contest.second]
    times = two_numbers(*(machine_time(job) for job in jobs))
    slacks = two_numbers(*(excess(time_until_due(job), work_left(job)) for job in jobs))
    first, second = (
        f"{time} with no slack" if slack == "0" else f"{time} with a slack of {slack}"
        for time, slack in zip(times, slacks, strict=True)
    )
    return (
        f"it is the most urgent for the time that it takes{contest.setup_note()}: {first}, "
        f"against {second} for job {contest.second.id}"
    )


ATC = BuiltIn(
    name="atc",
    description="Apparent tardiness cost: short jobs with little slack. k is 2, or use atc(k=3).",
    arithmetic=score_atc,
    score_names=("leeway",),
    wording=_wording,
    needs=("due_in", "remaining_work"),
    parameter=2.0,
)


def atc_with(k: float) -> BuiltIn:
    """The rule with another k. A larger k minds slack less, and comes closer to ``spt``."""
    return replace(ATC, name=f"atc(k={k:.12g})", parameter=k)
