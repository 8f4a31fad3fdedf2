"""One line of the decision log. This is stored data: add fields, and never change one."""

from collections.abc import Sequence
from datetime import UTC, datetime
from typing import Annotated, Any, Literal

from pydantic import BaseModel, Discriminator, Field, Tag
from pydantic_core import to_json

from dispatcher import __version__
from dispatcher._deciding.decide import FaultyJobs
from dispatcher._deciding.faulty_jobs import FaultyJob
from dispatcher._errors import InputError
from dispatcher._model.base import replaced
from dispatcher._model.decision import Decision, StationDecision
from dispatcher._model.faults import member
from dispatcher._reading.json import json_faults, json_text, parse_text

FORMAT_VERSION = 1

DECISION_TAGS = _JOB, _STATION = "of a job", "of a station"
"""pydantic names one of them in the location of a fault."""

_EitherDecision = Annotated[
    Annotated[Decision, Tag(_JOB)] | Annotated[StationDecision, Tag(_STATION)],
    Discriminator(lambda it: _STATION if isinstance(it, dict) and "station" in it else _JOB),
]


class LogRecord(BaseModel):
    """A decision, and all that it was made from. A reader ignores fields that it does not know."""

    format_version: Literal[1]
    product_version: str = Field(description="The version of the dispatcher that decided.")
    time: str = Field(description="When, in UTC, as RFC 3339.")
    request_id: str = Field(description="The X-Request-ID of the answer.")
    batch_index: int | None = Field(default=None, description="Its place in a batch, from 0.")
    rule: str = Field(description="The rule that decided.")
    asked_rule: str | None = Field(
        default=None, description="If the fallback decided, the rule that was asked for."
    )
    faulty_jobs: FaultyJobs = Field(default="refuse", description="The option of that name.")
    quoted_jobs: list[list[str | int]] = Field(
        default_factory=list,
        description="The places of faulty jobs that JSON cannot hold, such as one with NaN or a "
        "key twice. The snapshot has each of them as a string with its text.",
    )
    snapshot: dict[str, Any] = Field(description="As it was sent: of one machine or of the line.")
    decision: _EitherDecision = Field(description="As it was answered.")
    more_decisions: list[Decision] = Field(
        default_factory=list,
        description="Of lists: those of other stations, each named in machine, on this snapshot.",
    )

    def as_sent(self) -> Any:
        """The snapshot, as ``parse_json`` gave it to the service."""
        jobs = {}
        for location in self.quoted_jobs:
            text = _at(self.snapshot, location)
            if not isinstance(text, str):
                raise InputError("it is not a whole record: quoted_jobs names a place with no text")
            jobs[tuple(location)] = parse_text(text)
        return replaced(self.snapshot, jobs) if jobs else self.snapshot


def snapshot_fields(data: Any, faulty: Sequence[FaultyJob]) -> bytes:
    """The part of a record that holds the snapshot, as JSON without the braces."""
    if not faulty:
        return b'"snapshot":%b' % to_json(data)
    sent = {job.location: _at(data, job.location) for job in faulty}
    texts = {at: json_text(job) for at, job in sent.items() if json_faults([job], at[:-1])}
    places = b'"quoted_jobs":%b,' % to_json(list(texts)) if texts else b""
    return b'%b"snapshot":%b' % (places, to_json(replaced(data, texts)))


def _at(data: Any, location: Sequence[str | int]) -> Any:
    for step in location:
        if isinstance(data, str) or (isinstance(step, int) and step < 0):
            return None
        data = member(data, step)
    return data


def record_line(
    request_id: str, rule: str, snapshot: bytes, decision: bytes, optional: dict[str, Any]
) -> bytes:
    """A ``LogRecord`` and its newline, from ``snapshot_fields`` and a decision that is JSON.

    ``optional`` has those of the other fields that differ from their defaults.
    """
    head: dict[str, Any] = {
        "format_version": FORMAT_VERSION,
        "product_version": __version__,
        "time": datetime.now(UTC).isoformat(timespec="microseconds").replace("+00:00", "Z"),
        "request_id": request_id,
        "rule": rule,
        **optional,
    }
    return b'%b,%b,"decision":%b}\n' % (to_json(head)[:-1], snapshot, decision)
