"""From parsed JSON to a snapshot of either kind."""

from typing import Any

from dispatcher._errors import InputError
from dispatcher._json import json_faults
from dispatcher._line import LineSnapshot
from dispatcher._snapshot import Snapshot


def is_line(data: Any) -> bool:
    """Whether the document is meant as a snapshot of the whole line."""
    return isinstance(data, dict) and "stations" in data


def read_snapshot(data: Any) -> Snapshot | LineSnapshot:
    """The snapshot in a value from ``parse_json``, or an ``InputError`` with all its faults."""
    faults = json_faults(data)
    try:
        snapshot = LineSnapshot._read(data) if is_line(data) else Snapshot._read(data)
    except InputError as error:
        # Where both object to one value, keep the model's words: they name the job.
        named = {fault.location for fault in error.faults}
        others = [fault for fault in faults if fault.location not in named]
        raise InputError([*others, *error.faults]) from None
    if faults:
        raise InputError(faults)
    return snapshot
