"""Shortest remaining processing time."""

from dispatcher._model.compilable import compilable
from dispatcher._rules.base import Contest
from dispatcher._rules.frame import NO_SCALES, BuiltIn, Choice, Triple, Triples, work_left


@compilable
def score_srpt(choice: Choice, scores: Triples) -> Triple:
    for place in range(len(choice.jobs)):
        scores[place] = (work_left(choice.jobs[place]), 0.0, 0.0)
    return NO_SCALES


def _wording(contest: Contest) -> str:
    return f"it has the least work left{contest.setup_note()}: {contest.against()}"


SRPT = BuiltIn(
    name="srpt",
    description="Least work left, on this machine and all later ones.",
    arithmetic=score_srpt,
    score_names=("remaining_work",),
    wording=_wording,
    needs=("remaining_work",),
    sorts_by="remaining_work",
)
