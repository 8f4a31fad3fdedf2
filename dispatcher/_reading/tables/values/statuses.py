"""What the word in a column of statuses says of a row."""

from collections.abc import Mapping
from enum import Enum

from dispatcher._reading.tables.cells import is_no_value
from dispatcher._reading.words.vocabulary import key, keys, mentions, words_in


class Status(Enum):
    """The value is its name in ``--status``."""

    WAITING = "waiting"
    RUNNING = "running"
    ON_HOLD = "on_hold"
    DONE = "done"
    CANCELLED = "cancelled"
    BLOCKED = "blocked"
    """On hold. But an ERP also says this of each step that waits for an earlier one."""
    NONE = "none"
    UNKNOWN = "unknown"


Words = Mapping[str, Status]
"""A plant's own, by their ``key``."""


def status_of(text: str, own: Words) -> Status:
    word = key(text)
    if word in own:
        return own[word]
    if not text or is_no_value(text):
        return Status.NONE
    if word in keys("progress.done"):
        return Status.DONE
    if word in keys("progress.blocked"):
        return Status.BLOCKED
    if word in keys("started.names"):
        return Status.RUNNING
    first = next(iter(words_in(text)), "")
    if word in keys("cancelled") or first in keys("cancelled"):
        return Status.CANCELLED
    if word in keys("progress.waiting") | keys("planned"):
        return Status.WAITING
    if first in keys("progress.not"):
        return Status.UNKNOWN
    if mentions(text, "progress.held"):
        return Status.ON_HOLD
    if mentions(text, "progress.running"):
        return Status.RUNNING
    if word in keys("unfinished"):
        return Status.WAITING
    # To wait for something, such as parts, is a hold.
    return Status.ON_HOLD if mentions(text, "progress.for") else Status.UNKNOWN
