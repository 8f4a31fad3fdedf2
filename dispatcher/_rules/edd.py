"""Earliest due date."""

from dispatcher._model.compilable import compilable
from dispatcher._rules.base import Contest
from dispatcher._rules.frame import NO_SCALES, BuiltIn, Choice, Triple, Triples
from dispatcher._text import two_numbers


@compilable
def score_edd(choice: Choice, scores: Triples) -> Triple:
    for place in range(len(choice.jobs)):
        scores[place] = (float(choice.jobs[place].due_in), 0.0, 0.0)
    return NO_SCALES


def _wording(contest: Contest) -> str:
    mine, theirs = two_numbers(contest.first.due_in or 0.0, contest.second.due_in or 0.0)
    return f"it is due first: {_due(mine)}, against {_due(theirs)} for job {contest.second.id}"


def _due(time: str) -> str:
    return f"{time[1:]} overdue" if time.startswith("-") else f"in {time}"


EDD = BuiltIn(
    name="edd",
    description="Earliest due date.",
    arithmetic=score_edd,
    score_names=("due_in",),
    wording=_wording,
    needs=("due_in",),
    sorts_by="due_in",
)
