"""Apparent tardiness cost: the greatest (1/p)·exp(−[slack]+ / (k·mean p)).

The score is −ln(mean p × that index). It ranks the same, has no unit, and does not round to 0
for every job when due dates are far off.
"""

from collections.abc import MutableSequence
from dataclasses import replace
from math import inf, log

from dispatcher._rules.base import Contest
from dispatcher._rules.builtin import BuiltIn, Choice, Triple, machine_time, work_left
from dispatcher._text import number
from dispatcher._times import compilable, excess


@compilable
def score_atc(choice: Choice, scores: MutableSequence[Triple]) -> Triple:
    jobs, k = choice.jobs, choice.parameter
    total = 0.0
    for place in range(len(jobs)):
        total += machine_time(jobs[place])
    for place in range(len(jobs)):
        job = jobs[place]
        time, slack = machine_time(job), excess(job.due_in, work_left(job))
        cost = -inf
        if time > 0:
            cost = log(time) - log(total) + log(len(jobs)) + slack / total * len(jobs) / k
        scores[place] = (cost, 0.0, 0.0)
    return (1.0, 0.0, 0.0)


def _wording(contest: Contest) -> str:
    if contest.first_scores["leeway"] is None:
        return "it takes no time here, so it delays no other job"
    first, second = (
        f"{number(job.setup_time + job.processing_time)} with a slack of "
        f"{number((job.due_in or 0) - job.setup_time - (job.remaining_work or 0))}"
        for job in (contest.first, contest.second)
    )
    return (
        f"it is the most urgent for the time that it takes: {first}, "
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
