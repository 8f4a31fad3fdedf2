"""The answers to "which job next?" and "which station next?"."""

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


class RankedStation(BaseModel):
    """What the job can expect at one of its alternatives, if it sets off now."""

    station: str
    has_room: bool = Field(description="Whether a place in its buffer or a machine is free.")
    starts_in: float = Field(
        description="After transport, the work that is there already, and closed time."
    )
    done_in: float = Field(description="With the job's own time there.")


class StationDecision(BaseModel):
    """The station that a job should go to, and why."""

    job_id: str | int
    station: str | None = Field(description="Null if the job has no step left.")
    rule: str = Field(description="The way of choosing, which is earliest_finish.")
    decided_by: str = Field(
        description="What separated the first station from the second: has_room, done_in or "
        "route_order. Otherwise only_station or no_step."
    )
    reason: str = Field(description="One sentence for an operator.")
    ranking: list[RankedStation] = Field(description="Every alternative, best first.")
    warnings: list[Notice] = Field(description="Things that did not stop the decision.")
