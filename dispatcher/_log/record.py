"""One line of the decision log. This is stored data: add fields, and never change one."""

from datetime import UTC, datetime
from typing import Any, Literal

from pydantic import BaseModel, Field
from pydantic_core import to_json

from dispatcher._decision import Decision
from dispatcher._version import __version__

FORMAT_VERSION = 1


class LogRecord(BaseModel):
    """A decision, and all that it was made from. A reader ignores fields that it does not know."""

    format_version: Literal[1]
    product_version: str = Field(description="The version of the dispatcher that decided.")
    time: str = Field(description="When, in UTC, as RFC 3339.")
    request_id: str = Field(description="The X-Request-ID of the answer.")
    batch_index: int | None = Field(default=None, description="Its place in a batch, from 0.")
    rule: str
    snapshot: dict[str, Any] = Field(description="As it was sent: of one machine or of the line.")
    decision: Decision = Field(description="As it was answered.")


def record_line(
    request_id: str, batch_index: int | None, rule: str, snapshot: bytes, decision: bytes
) -> bytes:
    """A ``LogRecord`` and its newline, from a snapshot and a decision that are already JSON."""
    head: dict[str, Any] = {
        "format_version": FORMAT_VERSION,
        "product_version": __version__,
        "time": datetime.now(UTC).isoformat(timespec="microseconds").replace("+00:00", "Z"),
        "request_id": request_id,
        "rule": rule,
    }
    if batch_index is not None:
        head["batch_index"] = batch_index
    return b'%b,"snapshot":%b,"decision":%b}\n' % (to_json(head)[:-1], snapshot, decision)
