"""The start of a rollout: what is known of the line, and the candidates worth playing."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from shopfloor_sim._engine.choosing import narrow_down, score_candidates, score_precedence
from shopfloor_sim._engine.compiling import called_from_python
from shopfloor_sim._engine.copying import copy_what_is_known, restore
from shopfloor_sim._engine.state import State
from shopfloor_sim._engine.view import gather_candidates


class Shortlisting(NamedTuple):
    real: State
    empty: State
    known: State
    places: NDArray[np.int64]


@called_from_python
def shortlist(arrays: Shortlisting) -> int:
    """Make ``known`` a snapshot of ``real``, and count the candidates that go into ``places``.

    They are the best by precedence and then by the fast rule, best first.
    """
    real, empty, known, places = arrays
    restore(known, empty)
    copy_what_is_known(known, real)
    line, real_line = known.line[0], real.line[0]
    line.expedite_after, line.has_precedence = real_line.expedite_after, real_line.has_precedence

    count = min(gather_candidates(known, real_line.station), len(places))
    scales = score_candidates(known)
    score_precedence(known)
    for place in range(line.candidates):
        known.candidates[place].is_listed = False
    for rank in range(count):
        left = 0
        for place in range(line.candidates):
            known.running[left] = place
            left += not known.candidates[place].is_listed
        places[rank] = narrow_down(known, left, scales)
        known.candidates[places[rank]].is_listed = True
    return count
