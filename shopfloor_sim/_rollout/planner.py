"""One rollout decision: shortlist the candidates, and play as many as the effort allows."""

from collections.abc import Sequence
from math import inf

from dispatcher import LineSnapshot
from dispatcher._for_simulator import Arrivals, StationLayout, rank
from shopfloor_sim._engine.building import set_precedence
from shopfloor_sim._engine.loading import from_snapshot
from shopfloor_sim._engine.state import State
from shopfloor_sim._rollout.rule import Rollout
from shopfloor_sim._rollout.stage import CutShort, Stage

FEWEST_CONTENDERS = 4
_MOST_ATTEMPTS = 12


class Planner:
    """Decides for one line, again and again. It is not to be shared between threads."""

    def __init__(
        self,
        rule: Rollout,
        layout: Sequence[StationLayout],
        families: Sequence[str],
        arrivals: Arrivals | None,
    ) -> None:
        self._rule, self._layout, self._families, self._arrivals = rule, layout, families, arrivals
        self._stage: Stage | None = None

    def choose(self, state: State) -> int:
        """The place of the candidate that ``decide`` would put first."""
        stage = self._stage_for(state)
        outcomes = self._outcomes(stage, stage.load(state))
        precedence = stage.known.precedence[list(outcomes)].tolist()
        rows = [(*ahead, time) for ahead, time in zip(precedence, outcomes.values(), strict=True)]
        return list(outcomes)[rank(rows, (0.0, 0.0, 0.0))[0][0]]

    def scores(self, state: State) -> list[tuple[float, float]]:
        """For each candidate: its outcome if it was played, and its rank under the fast rule."""
        stage = self._stage_for(state)
        places = stage.load(state)
        outcomes = self._outcomes(stage, places) if places else {}
        ranks = {place: number for number, place in enumerate(places, start=1)}
        every_place = range(stage.known.line[0].candidates)
        return [(outcomes.get(place, inf), ranks.get(place, inf)) for place in every_place]

    def _outcomes(self, stage: Stage, places: list[int]) -> dict[int, float]:
        """The jobs' expected total time in the line, for the first of ``places`` or for all.

        When the effort does not suffice, play fewer candidates, and after that look less far.
        """
        places, horizon = places[: stage.most_contenders], stage.horizon
        for _ in range(_MOST_ATTEMPTS):
            steps = (self._rule.steps - stage.steps_used) // 2
            try:
                if self._arrivals:
                    times = stage.in_sampled_futures(places, horizon, steps, self._rule.futures)
                else:
                    times = stage.running_empty(places, horizon, steps)
                return dict(zip(places, times, strict=True))
            except CutShort as cut:
                if len(places) > FEWEST_CONTENDERS:
                    places = places[: max(len(places) // 2, FEWEST_CONTENDERS)]
                elif cut.reached > 0:
                    horizon = cut.reached / 2
                else:
                    break
        return {places[0]: inf}

    def _stage_for(self, state: State) -> Stage:
        jobs = int(state.line[0].in_line)
        if self._stage is None or len(self._stage.known.jobs) < jobs:
            self._stage = Stage(state, self._layout, self._families, self._arrivals, 2 * jobs)
        return self._stage


def scores_for(rule: Rollout, line: LineSnapshot) -> list[tuple[float, float]]:
    """As ``Planner.scores``, for the station that the snapshot names."""
    state = from_snapshot(line)
    set_precedence(state, line.expedite_after)
    state.line[0].station = line._index_of()
    return Planner(rule, line.stations, line._families(), line.arrivals).scores(state)
