"""Earliest due date."""

from collections.abc import MutableSequence

from dispatcher._rules.base import Contest
from dispatcher._rules.builtin import NO_SCALES, BuiltIn, Choice, Triple
from dispatcher._times import compilable


@compilable
def score_edd(choice: Choice, scores: MutableSequence[Triple]) -> Triple:
    for place in range(len(choice.jobs)):
        scores[place] = (float(choice.jobs[place].due_in), 0.0, 0.0)
    return NO_SCALES


def _wording(contest: Contest) -> str:
    return f"it is due first: in {contest.against()}"


EDD = BuiltIn(
    name="edd",
    description="Earliest due date.",
    arithmetic=score_edd,
    score_names=("due_in",),
    wording=_wording,
    needs=("due_in",),
)
