"""One rollout decision: shortlist the candidates, and play as many as the effort allows."""

from math import inf

from dispatcher import LineSnapshot
from dispatcher._for_simulator import rank_by_precedence
from shopfloor_sim._engine.hours import hours_in
from shopfloor_sim._engine.loading import from_snapshot, set_precedence
from shopfloor_sim._engine.state import State
from shopfloor_sim._input.scenario import Layout
from shopfloor_sim._rollout.stage import CutShort, Stage

FEWEST_CONTENDERS = 4
_MOST_ATTEMPTS = 12
# A decision that plays to the end plans to use only a part of its steps, since more gain little.
_THRIFT = 32


class Planner:
    """Decides for one line, again and again. It is not to be shared between threads."""

    def __init__(self, layout: Layout, aim: str, steps: int, futures: int) -> None:
        self._layout, self._aim, self._steps, self._futures = layout, aim, steps, futures
        self._stage: Stage | None = None

    def choose(self, state: State) -> int:
        """The place of the candidate that ``decide`` would put first."""
        stage = self._stage_for(state)
        totals = self._totals(stage, stage.load(state))
        ahead = stage.known.precedence[list(totals)].tolist()
        order, _, _ = rank_by_precedence(ahead, zip(totals.values()), (0.0,))
        return list(totals)[order[0]]

    def scores(self, state: State) -> list[tuple[float, float, float]]:
        """For each candidate: its total if played, its rank under the base rule, and its margin."""
        stage = self._stage_for(state)
        places = stage.load(state)
        totals = self._totals(stage, places) if places else {}
        margins = dict(zip(totals, stage.margins([*totals]) if totals else (), strict=True))
        ranks = {place: number for number, place in enumerate(places, start=1)}
        return [
            (totals.get(place, inf), ranks.get(place, inf), margins.get(place, inf))
            for place in range(stage.known.line[0].candidates)
        ]

    def _totals(self, stage: Stage, places: list[int]) -> dict[int, float]:
        """What the aim is expected to come to, for the first of ``places`` or for all.

        When the effort does not suffice, play fewer candidates, and after that look less far.
        """
        places, horizon, variants = places[: stage.look.contenders], stage.horizon, 1
        if horizon == inf:
            playouts = self._steps // _THRIFT // stage.steps_to_the_end()
            variants = stage.variants_for(playouts)
            if self._aim == "makespan":  # it has no shorter look to fall back on
                if playouts < 2:
                    return {places[0]: inf}
                places = places[:playouts]
        for _ in range(_MOST_ATTEMPTS):
            steps = (self._steps - stage.steps_used) // 2
            try:
                totals = stage.totals(places, horizon, steps, self._futures, variants)
                return dict(zip(places, totals, strict=True))
            except CutShort as cut:
                if variants > 1:
                    variants = 1
                elif len(places) > FEWEST_CONTENDERS:
                    places = places[: max(len(places) // 2, FEWEST_CONTENDERS)]
                elif cut.reached > 0 and self._aim != "makespan":
                    horizon = cut.reached / 2
                else:
                    break
        return {places[0]: inf}

    def _stage_for(self, state: State) -> Stage:
        jobs = int(state.line[0].in_line)
        if self._stage is None or len(self._stage.known.jobs) < jobs:
            self._stage = Stage(state, self._layout, self._aim, 2 * jobs)
        return self._stage


def scores_for(
    line: LineSnapshot, aim: str, steps: int, futures: int
) -> list[tuple[float, float, float]]:
    """As ``Planner.scores``, for the station that the snapshot names."""
    state = from_snapshot(line, hours_in(line))
    set_precedence(state, line.expedite_after)
    state.line[0].station = line._index_of()
    return Planner(Layout.of(line), aim, steps, futures).scores(state)
