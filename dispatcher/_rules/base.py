"""What ``decide`` asks of any rule."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from itertools import chain
from math import isfinite
from typing import NamedTuple

from dispatcher._errors import MAX_FAULTS, Fault, InputError, Location
from dispatcher._model.decision import Notice, RankedJob
from dispatcher._model.floor import Floor
from dispatcher._model.job import Job
from dispatcher._model.line import LineSnapshot
from dispatcher._model.snapshot import Snapshot
from dispatcher._rules.ranking import Keys
from dispatcher._text import shortened, two_numbers

_OF_THE_NEXT_STEP = ("next_processing_time", "next_station")


@dataclass(slots=True)
class Scores:
    """A row for each job. A row may run on past ``names``, with values that are all equal."""

    names: tuple[str, ...]
    rows: list[Keys]
    scales: Keys

    def ranking(self, jobs: list[Job], order: list[int]) -> list[RankedJob]:
        """The jobs at the places in ``order``, each with its scores under their names."""
        rows, ranked = self.rows, []
        if len(self.names) == 3 and isfinite(sum(chain.from_iterable(rows), 0.0)):
            # The usual case, and twice as quick as the general one below.
            one, two, three = self.names
            for place in order:
                first, second, third = rows[place]
                ranked.append(RankedJob(jobs[place].id, {one: first, two: second, three: third}))
            return ranked
        for place in order:
            row = rows[place]
            scores: dict[str, float | None] = {}
            for level, name in enumerate(self.names):
                scores[name] = row[level] if isfinite(row[level]) else None
            ranked.append(RankedJob(jobs[place].id, scores))
        return ranked


@dataclass(slots=True)
class Contest:
    """The best two jobs, and what separated them."""

    snapshot: Snapshot
    """As the first job sees it."""
    decided_by: str
    first: Job
    second: Job
    first_scores: dict[str, float | None]
    second_scores: dict[str, float | None]

    def against(self) -> str:
        """The deciding scores, as in "5, against 6 for job 3"."""
        mine, theirs = self.first_scores[self.decided_by], self.second_scores[self.decided_by]
        if mine is None or theirs is None:
            return f"better than that of job {self.second.id}"
        return self.compare(mine, theirs)

    def compare(self, mine: float, theirs: float) -> str:
        first, second = two_numbers(mine, theirs)
        return f"{first}, against {second} for job {self.second.id}"

    def setup_note(self) -> str:
        """Says so where a time that is quoted is more than the job's own field."""
        return ", setup included" if self.first.setup_time or self.second.setup_time else ""


class WholeShop(NamedTuple):
    """For a decision that was asked with a snapshot of the whole shop."""

    line: LineSnapshot
    floor: Floor
    """The same, as it has been read so far."""


class Scorer(ABC):
    """A rule that is ready for use, whether built in or a user's."""

    name: str
    description: str
    needs: tuple[str, ...] = ()
    """Optional job fields that it cannot do without."""
    needs_line = False
    """Whether it takes only a snapshot of the whole shop."""

    @abstractmethod
    def score(
        self, jobs: list[Job], snapshot: Snapshot, shop: WholeShop | None, warnings: list[Notice]
    ) -> Scores:
        """Score the eligible jobs, lowest first. It may add to ``warnings``."""

    @abstractmethod
    def explain(self, contest: Contest) -> str:
        """What follows "Start job 3: " when one of its scores decided."""

    @property
    def minds_due_dates(self) -> bool:
        """It may do so and yet not need one for every job."""
        return "due_in" in self.needs

    def prepare(self) -> None:  # noqa: B027
        """Do any slow work that would otherwise fall on the first decision."""

    def prepare_for_routes(self) -> None:  # noqa: B027
        """The same for shops with routes, where that is more work. No line waits for it."""

    def lacks(self, job: Job, field: str, snapshot: Snapshot) -> bool:
        """Whether the job is without one of ``needs``. A job that leaves has no next time."""
        if getattr(job, field) is not None:
            return False
        return field not in _OF_THE_NEXT_STEP or snapshot._downstream_of(job) is not None

    def due_warnings(self, jobs: list[Job]) -> list[Notice]:
        if len(jobs) < 2 or not self.minds_due_dates or any(j.due_in is not None for j in jobs):
            return []
        message = f'No job that can be started has the field "due_in", which {self.name} minds.'
        return [Notice(code="due_in_missing", message=message)]

    def requirement(self, field: str) -> str:
        return f'{field} is required by rule "{self.name}"'

    def lack(self, at: Location, job_id: str | int, field: str) -> Fault:
        return Fault((*at, field), f'job "{shortened(str(job_id))}": {self.requirement(field)}')

    def _check_needs(self, jobs: list[Job], snapshot: Snapshot, shop: WholeShop | None) -> None:
        for field in self.needs:
            lacking = [job.id for job in jobs if self.lacks(job, field, snapshot)]
            if lacking:
                sent = shop.line if shop else snapshot
                places = {job.id: place for place, job in sent._located_jobs()}
                named = lacking[:MAX_FAULTS]
                raise InputError([self.lack(places[job_id], job_id, field) for job_id in named])
