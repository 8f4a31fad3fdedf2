"""First in, first out: no scores, so the place in the queue decides."""

from dispatcher._model.compilable import compilable
from dispatcher._rules.base import Contest
from dispatcher._rules.frame import NO_SCALES, BuiltIn, Choice, Triple, Triples


@compilable
def score_fifo(choice: Choice, scores: Triples) -> Triple:
    for place in range(len(choice.jobs)):
        scores[place] = (0.0, 0.0, 0.0)
    return NO_SCALES


FIFO = BuiltIn(
    name="fifo",
    description="First in, first out: the queue's own order.",
    arithmetic=score_fifo,
    score_names=(),
    wording=Contest.against,  # never used: no score of its own ever decides
    sorts_by="queue_order",
)
