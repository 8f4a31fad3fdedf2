"""A job, as each kind of snapshot lists it. A field that every job has goes in ``JobFacts``."""

from pydantic import Field

from dispatcher._model.base import Model
from dispatcher._model.fields import (
    Attributes,
    Flag,
    JobId,
    Name,
    Priority,
    SignedTime,
    SignedTimeOrZero,
    Time,
    TimeOrZero,
)
from dispatcher._model.limits import MAX_STATIONS, MAX_STEPS
from dispatcher._model.route import Step


class JobFacts(Model):
    """What is true of a job wherever it stands."""

    id: JobId = Field(description='Returned as given. Unique, where 1 and "1" are the same.')
    waited: SignedTime | None = Field(
        default=None,
        description="Total waiting since it entered the line. Without it, it is never expedited.",
    )
    priority: Priority = Field(default=0, description="Higher goes first.")
    on_hold: Flag = Field(default=False, description="A job on hold is never picked.")
    due_in: SignedTime | None = Field(default=None, description="Negative when it is late.")
    family: Name | None = Field(default=None, description="Jobs of one family share a setup.")
    attributes: Attributes = Field(
        default_factory=dict, description="Your own data, for your own rules."
    )


class Job(JobFacts):
    """A job that this machine could start."""

    processing_time: Time = Field(description="On this machine (p).")
    next_processing_time: Time | None = Field(default=None, description="On the next one (q).")
    remaining_work: Time | None = Field(
        default=None, description="Processing time on this machine and all later ones."
    )
    setup_time: TimeOrZero = Field(
        default=0.0, description="The setup that this machine needs before it can process the job."
    )
    next_station: Name | None = Field(
        default=None, description="One of the snapshot's next_stations. Null if the job leaves."
    )
    working_due_in: SignedTime | None = Field(
        default=None,
        description="The working time until it is due. By default it is worked out from due_in "
        "and the closed periods.",
    )


class UpstreamJob(Job):
    """A job on its way to this machine."""

    arrives_in: SignedTime = Field(description="Time until it is here, transport included.")


class LineJob(JobFacts):
    """A job somewhere in the shop. It has either ``processing_times`` or a ``route``."""

    processing_times: list[Time] | None = Field(
        default=None,
        max_length=MAX_STATIONS,
        fail_fast=True,
        description="Its time on each station where it has yet to start, in line order.",
    )
    route: list[Step] | None = Field(
        default=None,
        max_length=MAX_STEPS,
        fail_fast=True,
        description="The operations that it has not started. In a queue, the first is here.",
    )
    outside: Flag = Field(
        default=False,
        description="For an order that has not started: it waits in the queue, but takes no place "
        "in the buffer.",
    )
    blocked_for: SignedTimeOrZero = Field(
        default=0.0, description="For a blocked job: how long ago it finished."
    )

    def _steps_left(self) -> int:
        return len(self.route or self.processing_times or ())


class JobInTransit(LineJob):
    """A job on its way to a station, where it already holds a place."""

    arrives_in: SignedTime = Field(description="Time until it is there.")


class JobInProcess(LineJob):
    """A job that a machine is working on."""

    time_left: SignedTime = Field(description="Setup and processing that it still needs here.")
    down_for: SignedTimeOrZero = Field(
        default=0.0, description="If its machine is down, the expected time until it is repaired."
    )
    running_for: SignedTimeOrZero = Field(
        default=0.0,
        description="The processing that it has had here. With an estimate_error, a forecast "
        "uses it to judge how much is really left.",
    )
