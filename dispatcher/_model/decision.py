"""The answer to "which job next?"."""

from dataclasses import dataclass
from typing import Literal

from pydantic import BaseModel, Field

Source = Literal["queue", "blocked_upstream"]


@dataclass(slots=True)
class RankedJob:
    """A job and its scores, which are compared in order, lowest first.

    A score is null where it has no finite value.
    """

    # A plain class, since one is made for every job of every decision.
    job_id: str | int
    scores: dict[str, float | None]


class Notice(BaseModel):
    """Why a job was left out, or something in the snapshot that needs a look."""

    code: str = Field(description="Stable, for programs.")
    message: str = Field(description="For people.")
    job_id: str | int | None = Field(default=None, description="The job concerned, if any.")


class Decision(BaseModel):
    """The job to start, and why."""

    machine: str | None = Field(description="The snapshot's label.")
    job_id: str | int | None = Field(description="The job to start; null if there is none.")
    source: Source | None = Field(description="Where the job is.")
    rule: str = Field(description="The rule that decided: the fallback, if that was used.")
    decided_by: str = Field(
        description="What separated the first job from the second: one of the rule's scores, or "
        "priority, expedited, queue_order, only_job or no_job."
    )
    reason: str = Field(description="One sentence for an operator.")
    ranking: list[RankedJob] = Field(
        description="Every eligible job, best first: what to start now if the first cannot be "
        "started. It is not a sequence to run, so ask again after each job."
    )
    excluded: list[Notice] = Field(description="Jobs that may not be started.")
    warnings: list[Notice] = Field(description="Things that did not stop the decision.")
