"""Shortest processing time."""

from dispatcher._model.compilable import compilable
from dispatcher._rules.base import Contest
from dispatcher._rules.frame import NO_SCALES, BuiltIn, Choice, Triple, Triples, machine_time


@compilable
def score_spt(choice: Choice, scores: Triples) -> Triple:
    for place in range(len(choice.jobs)):
        scores[place] = (machine_time(choice.jobs[place]), 0.0, 0.0)
    return NO_SCALES


def _wording(contest: Contest) -> str:
    return f"it takes the least time here{contest.setup_note()}: {contest.against()}"


SPT = BuiltIn(
    name="spt",
    description="Shortest processing time on this machine.",
    arithmetic=score_spt,
    score_names=("processing_time",),
    wording=_wording,
    sorts_by="processing_time",
)
