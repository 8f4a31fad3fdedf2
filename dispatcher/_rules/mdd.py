"""Modified due date: a job's due date, or the earliest that it can finish if that is later."""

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
def score_mdd(choice: Choice, scores: Triples) -> Triple:
    for place in range(len(choice.jobs)):
        job = choice.jobs[place]
        scores[place] = (max(work_left(job), time_until_due(job)), 0.0, 0.0)
    return NO_SCALES


def _wording(contest: Contest) -> str:
    return f"the later of its due date and its earliest finish comes first: in {contest.against()}"


MDD = BuiltIn(
    name="mdd",
    description="Modified due date: the least of max(work left, time until due).",
    arithmetic=score_mdd,
    score_names=("modified_due_in",),
    wording=_wording,
    needs=("due_in", "remaining_work"),
)
