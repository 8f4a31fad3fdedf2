"""The envelope of several snapshots in one request."""

from itertools import islice
from typing import Any

from pydantic import Field

from dispatcher._errors import InputError
from dispatcher._json import json_faults
from dispatcher._limits import MAX_FAULTS
from dispatcher._model import Document
from dispatcher._service.limits import MAX_BATCH


class Batch(Document):
    """Snapshots of either kind, each decided on its own."""

    snapshots: list[Any] = Field(max_length=MAX_BATCH)


def snapshots_in(data: Any) -> list[Any]:
    """The snapshots, still unchecked, of ``{"snapshots": [...]}`` or of a bare list."""
    if isinstance(data, list):
        data = {"snapshots": data}
    elif isinstance(data, dict) and len(data) > MAX_FAULTS:
        data = dict(islice(data.items(), MAX_FAULTS))  # it is refused either way, but sooner
    snapshots = Batch._read(data).snapshots
    data["snapshots"] = []  # a fault inside one of them must not fail the rest
    if faults := json_faults(data):
        raise InputError(faults)
    return snapshots
