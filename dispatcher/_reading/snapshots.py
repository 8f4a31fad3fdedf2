"""From parsed JSON to a snapshot of either kind."""

from collections.abc import Iterator
from functools import cache
from itertools import islice
from typing import Any

from dispatcher._errors import MAX_FAULTS, Fault, InputError, Location
from dispatcher._model.faults import fields_at, not_a_field
from dispatcher._model.line import LineSnapshot
from dispatcher._model.snapshot import Snapshot, is_line
from dispatcher._reading.json import json_faults
from dispatcher._text import shortened

_Kind = type[Snapshot] | type[LineSnapshot]

_FLOOD = 5_000  # unknown fields


def read_snapshot(data: Any) -> Snapshot | LineSnapshot:
    """The snapshot in a value from ``parse_json``, or an ``InputError`` with its faults."""
    faults = json_faults(data)
    try:
        snapshot = kind_of(data)._read(data)
    except InputError as error:
        # Where both object to one value, keep the model's words: they name the job.
        named = {fault.location for fault in error.faults}
        others = [fault for fault in faults if fault.location not in named]
        raise InputError([*others, *error.faults][:MAX_FAULTS]) from None
    if faults:
        raise InputError(faults)
    return snapshot


def refuse_flood(data: Any) -> None:
    """Refuse thousands of unknown fields, as when an ERP's rows are sent whole.

    ``read_snapshot`` would refuse them too, but it would hold the GIL for seconds to do so.
    """
    unknown = list(islice(_unknown_fields(kind_of(data), data, ()), _FLOOD))
    if len(unknown) == _FLOOD:
        raise InputError([_unknown(*each) for each in unknown[:MAX_FAULTS]])


def kind_of(data: Any) -> _Kind:
    return LineSnapshot if is_line(data) else Snapshot


def _unknown_fields(
    kind: _Kind, value: Any, location: Location
) -> Iterator[tuple[Location, str, list[str]]]:
    known = _known_fields(kind, tuple(step for step in location if isinstance(step, str)))
    if not known:  # no model is expected here, so any key may be right
        return
    for place, entry in enumerate(value if isinstance(value, list) else [value]):
        if isinstance(entry, dict):
            at = (*location, place) if entry is not value else location
            for name, member in entry.items():
                if name not in known:
                    yield at, name, known
                elif isinstance(member, dict | list):
                    yield from _unknown_fields(kind, member, (*at, name))


_known_fields = cache(fields_at)


def _unknown(location: Location, name: str, known: list[str]) -> Fault:
    name = shortened(name)
    return Fault((*location, name), f"{name} {not_a_field(name, known)}")
