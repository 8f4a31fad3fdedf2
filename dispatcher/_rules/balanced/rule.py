"""The two rules, which differ only in their weights."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from dispatcher._model.decision import Notice, RankedJob
from dispatcher._model.job import Job
from dispatcher._model.snapshot import Snapshot
from dispatcher._rules.balanced.costs import Outlook, score_balanced
from dispatcher._rules.balanced.outlooks import outlooks_of
from dispatcher._rules.balanced.reasons import PARTS, wording
from dispatcher._rules.balanced.weights import Weights, weights_for
from dispatcher._rules.base import Scores, WholeShop
from dispatcher._rules.frame import NO_SCALES, BuiltIn, choice_of, short_remaining_work


@dataclass(slots=True)
class _ScoresInParts(Scores):
    """Only the cost decides. Its parts are shown after it."""

    parts: tuple[str, ...]
    outlooks: Sequence[Outlook]

    def ranking(self, jobs: list[Job], order: list[int]) -> list[RankedJob]:
        ranked = Scores.ranking(self, jobs, order)
        for entry, place in zip(ranked, order, strict=True):
            entry.scores |= {part: getattr(self.outlooks[place], part) + 0.0 for part in self.parts}
        return ranked


class Balanced(BuiltIn):
    """It needs no optional field, and uses each one that is there."""

    @classmethod
    def of(cls, name: str, description: str, weights: Sequence[Weights]) -> "Balanced":
        return cls(
            name, description, score_balanced, ("cost",), wording, looks_ahead=True, weights=weights
        )

    @property
    def minds_due_dates(self) -> bool:
        return bool(self.weights[0].slack_far)

    def score(
        self, jobs: list[Job], snapshot: Snapshot, shop: WholeShop | None, warnings: list[Notice]
    ) -> Scores:
        rows: list[Any] = [NO_SCALES] * len(jobs)
        outlooks = outlooks_of(jobs, snapshot, shop)
        choice = choice_of(jobs, snapshot)._replace(outlooks=outlooks, weights=self.weights)
        scales = self.arithmetic(choice, rows)
        warnings += short_remaining_work(jobs)
        warnings += self.due_warnings(jobs)
        parts = PARTS if self.minds_due_dates else PARTS[:-1]
        return _ScoresInParts(self.score_names, rows, scales, parts, outlooks)


BALANCED = Balanced.of(
    "balanced",
    "Little waiting on any shop: it weighs time, setups, the work ahead and blocking.",
    weights_for("waiting"),
)
BALANCED_DUE = Balanced.of(
    "balanced_due",
    "Little lateness on any shop: as balanced, and it weighs each job's time to spare.",
    weights_for("lateness"),
)
