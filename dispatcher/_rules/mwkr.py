"""Most work remaining, which aims at an early end of all work. A setup is no reason to go first."""

from typing import Any

from dispatcher._model.compilable import compilable
from dispatcher._rules.base import Contest
from dispatcher._rules.frame import NO_SCALES, BuiltIn, Choice, Triple, Triples


@compilable
def score_mwkr(choice: Choice, scores: Triples) -> Triple:
    for place in range(len(choice.jobs)):
        scores[place] = (0.0 - choice.jobs[place].remaining_work, 0.0, 0.0)
    return NO_SCALES


def _wording(contest: Contest) -> str:
    work: list[Any] = [contest.first.remaining_work, contest.second.remaining_work]
    return f"it has the most work left: {contest.compare(*work)}"


MWKR = BuiltIn(
    name="mwkr",
    description="Most work remaining, on this machine and all later ones.",
    arithmetic=score_mwkr,
    score_names=("minus_remaining_work",),
    wording=_wording,
    needs=("remaining_work",),
)
