"""What many plants do about setups: first a job that needs none, and then the shortest."""

from dispatcher._model.compilable import compilable
from dispatcher._rules.base import Contest
from dispatcher._rules.frame import NO_SCALES, BuiltIn, Choice, Triple, Triples, machine_time
from dispatcher._rules.spt import SPT
from dispatcher._text import number


@compilable
def score_same_family(choice: Choice, scores: Triples) -> Triple:
    for place in range(len(choice.jobs)):
        job = choice.jobs[place]
        scores[place] = (1.0 if job.setup_time > 0 else 0.0, machine_time(job), 0.0)
    return NO_SCALES


def _wording(contest: Contest) -> str:
    if contest.decided_by == "needs_setup":
        setup = number(contest.second.setup_time)
        return f"it needs no setup, and job {contest.second.id} needs {setup}"
    if contest.first.setup_time:
        return f"every job needs a setup, and {SPT.wording(contest)}"
    return f"of the jobs that need no setup, {SPT.wording(contest)}"


SAME_FAMILY = BuiltIn(
    name="same_family",
    description="First a job that needs no setup, and then the shortest.",
    arithmetic=score_same_family,
    score_names=("needs_setup", "processing_time"),
    wording=_wording,
)
