"""The rule as the dispatcher sees it. This file must load without the ``sim`` extra."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from importlib.util import find_spec
from typing import Any, ClassVar

from dispatcher import InputError, Job, LineSnapshot, RankedJob, RuleError, Score
from dispatcher._for_simulator import LINE_EXAMPLE, how_to_install, number, ties

_TIME, _RANK = "total_time_in_line", "fast_rank"

_QUEUE = [{"id": n, "route": [{"station": "A", "processing_time": n}]} for n in (1, 2)]
_ROUTES_EXAMPLE = {"station": "A", "stations": [{"name": "A", "buffer_limit": 2, "queue": _QUEUE}]}


@dataclass(frozen=True, kw_only=True)
class Rollout:
    """Play each choice forward on a copy of the whole shop, and take the best outcome.

    ``steps`` bounds the effort of one decision: a step is an event, or a look at one job.
    ``futures`` is the most sampled futures that a job is tried in, if the snapshot has
    ``arrivals``. The rule named ``rollout`` is this one with the defaults.
    """

    steps: int = 10_000_000
    futures: int = 8

    _RANGES: ClassVar = {"steps": (10_000, 10**12), "futures": (1, 1024)}

    def __post_init__(self) -> None:
        for field, (least, most) in self._RANGES.items():
            value = getattr(self, field)
            if type(value) is not int or not least <= value <= most:
                span = f"from {least:,} to {most:,}"
                raise InputError(f"{field} must be a whole number {span}, not {value!r}.")

    @property
    def name(self) -> str:
        return (
            "rollout"
            if self == Rollout()
            else f"rollout({self.steps} steps {self.futures} futures)"
        )

    def prepare(self, *, routes: bool = False) -> None:
        """Compile for a line, or else for ``routes``, so that the first decision need not wait."""
        self.score_line(
            (), LineSnapshot.model_validate(_ROUTES_EXAMPLE if routes else LINE_EXAMPLE)
        )

    def _prepare_for_routes(self) -> None:
        Rollout.prepare(self, routes=True)

    def score_line(self, jobs: Sequence[Job], line: LineSnapshot, /) -> list[Score]:
        if not all(map(find_spec, ("numpy", "numba"))):
            raise RuleError(
                f'rule "rollout" needs flowshop-dispatcher[sim]. {how_to_install("sim")}'
            )
        from shopfloor_sim._rollout.planner import scores_for

        scores = scores_for(line, self.steps, self.futures)
        return [{_TIME: time, _RANK: rank} for time, rank in scores]

    def _state_chooser(self, layout: Any) -> Callable[[Any], int] | None:
        """For the simulator's ``ReadsState``. A subclass may score in its own way."""
        from shopfloor_sim._rollout.planner import Planner

        return Planner(layout, self.steps, self.futures).choose if type(self) is Rollout else None

    def explain(self, first: RankedJob, second: RankedJob) -> str:
        mine, theirs = first.scores[_TIME], second.scores[_TIME]
        rival = f"job {second.job_id}"
        if mine is None or theirs is None:
            return f"a quick look favours it over {rival}, which took too long to play forward"
        if ties(mine, theirs, 0.0):
            return f"played forward it does as well as {rival}, and a quick look favours it"
        return (
            f"played forward, it saves {number(float(f'{theirs - mine:.3g}'))} of the jobs' "
            f"total time in the line, against starting {rival}"
        )


ROLLOUT = Rollout()
