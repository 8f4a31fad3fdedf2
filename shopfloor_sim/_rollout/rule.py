"""The rule as the dispatcher sees it. This file must load without the ``sim`` extra."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from importlib.util import find_spec
from typing import Any, ClassVar, Literal

from dispatcher import InputError, Job, LineSnapshot, RankedJob, RuleError, Score
from dispatcher._for_simulator import AIMS, LINE_EXAMPLE, how_to_install, number, ties

_NAMES = {"waiting": "rollout", "lateness": "rollout_due", "makespan": "rollout_makespan"}
_TOTALS = {"waiting": "total_time_in_line", "lateness": "total_tardiness", "makespan": "makespan"}
_SAVED = {
    "waiting": "the jobs' total time in the line",
    "lateness": "the jobs' expected tardiness and waiting",
    "makespan": "the makespan",
}
_RANK, _MARGIN = "fast_rank", "margin"

_QUEUE = [{"id": n, "route": [{"station": "A", "processing_time": n}]} for n in (1, 2)]
_ROUTES_EXAMPLE = {"station": "A", "stations": [{"name": "A", "buffer_limit": 2, "queue": _QUEUE}]}


@dataclass(frozen=True, kw_only=True)
class Rollout:
    """Play each choice forward on a copy of the whole shop, and take the best outcome.

    ``steps`` bounds the effort of one decision: a step is an event, or a look at one job.
    ``futures`` is the most sampled futures that a job is tried in, if the snapshot has
    ``arrivals`` or an ``estimate_error``. With the defaults, the three aims give the rules
    ``rollout``, ``rollout_due`` and ``rollout_makespan``.
    """

    steps: int = 10_000_000
    futures: int = 8
    aim: Literal["waiting", "lateness", "makespan"] = "waiting"

    _RANGES: ClassVar = {"steps": (10_000, 10**12), "futures": (1, 1024)}

    def __post_init__(self) -> None:
        for field, (least, most) in self._RANGES.items():
            value = getattr(self, field)
            if type(value) is not int or not least <= value <= most:
                span = f"from {least:,} to {most:,}"
                raise InputError(f"{field} must be a whole number {span}, not {value!r}.")
        if self.aim not in AIMS:
            raise InputError(f"aim must be one of {', '.join(AIMS)}, not {self.aim!r}.")

    @property
    def name(self) -> str:
        effort = f"({self.steps} steps {self.futures} futures)"
        return _NAMES[self.aim] + ("" if self == Rollout(aim=self.aim) else effort)

    @property
    def _minds_due_dates(self) -> bool:
        return self.aim == "lateness"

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
                f'rule "{self.name}" needs flowshop-dispatcher[sim]. {how_to_install("sim")}'
            )
        from shopfloor_sim._rollout.planner import scores_for

        scores = scores_for(line, self.aim, self.steps, self.futures)
        return [dict(zip((_TOTALS[self.aim], _RANK, _MARGIN), own, strict=True)) for own in scores]

    def _state_chooser(self, layout: Any) -> Callable[[Any], int] | None:
        """For the simulator's ``ReadsState``. A subclass may score in its own way."""
        from shopfloor_sim._rollout.planner import Planner

        planner = Planner(layout, self.aim, self.steps, self.futures)
        return planner.choose if type(self) is Rollout else None

    def explain(self, first: RankedJob, second: RankedJob) -> str:
        total, rival = _TOTALS[self.aim], f"job {second.job_id}"
        mine, theirs = first.scores[total], second.scores[total]
        if mine is None or theirs is None:
            return f"the base rule prefers it to {rival}, which was not played forward"
        mine -= first.scores.get(_MARGIN) or 0.0
        theirs -= second.scores.get(_MARGIN) or 0.0
        if ties(min(mine, theirs), max(mine, theirs), 0.0):
            return f"played forward it does as well as {rival}, and the base rule prefers it"
        gap = number(float(f"{abs(theirs - mine):.3g}"))
        if theirs < mine:
            return (
                f"the base rule prefers it, and played forward {rival} saves only {gap} of "
                f"{_SAVED[self.aim]}, which may be chance"
            )
        return f"played forward, it saves {gap} of {_SAVED[self.aim]}, against starting {rival}"


def _described(aim: Any, description: str) -> Rollout:
    rule = Rollout(aim=aim)
    vars(rule)["__doc__"] = description
    return rule


ROLLOUT = Rollout()
ROLLOUT_DUE = _described("lateness", "As rollout, but for the least lateness.")
ROLLOUT_MAKESPAN = _described("makespan", "As rollout, but for the earliest end of all work.")
