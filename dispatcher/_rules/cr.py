"""Critical ratio: time until due, over work left."""

from math import inf

from dispatcher._model.compilable import compilable
from dispatcher._rules.base import Contest
from dispatcher._rules.frame import (
    NO_SCALES,
    BuiltIn,
    Choice,
    Triple,
    Triples,
    time_until_due,
    work_left,
)


@compilable
def score_cr(choice: Choice, scores: Triples) -> Triple:
    for place in range(len(choice.jobs)):
        job = choice.jobs[place]
        due_in, work = float(time_until_due(job)), work_left(job)
        scores[place] = (due_in / work if work > 0 else -inf, 0.0, 0.0)
    return NO_SCALES


def _wording(contest: Contest) -> str:
    if contest.first.setup_time == contest.first.remaining_work == 0:
        return "it has no work left, so it delays no other job"
    return f"its ratio of time until due to work left is the lowest: {contest.against()}"


CR = BuiltIn(
    name="cr",
    description="Critical ratio: the least time until due over work left.",
    arithmetic=score_cr,
    score_names=("critical_ratio",),
    wording=_wording,
    needs=("due_in", "remaining_work"),
)
