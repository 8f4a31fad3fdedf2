"""The envelope of several snapshots in one request."""

from typing import Any

from pydantic import Field

from dispatcher._errors import InputError
from dispatcher._json import json_faults
from dispatcher._model import Document
from dispatcher._service.limits import MAX_BATCH


class Batch(Document):
    """Snapshots of either kind, each decided on its own."""

    snapshots: list[Any] = Field(max_length=MAX_BATCH)


def snapshots_in(data: Any) -> list[Any]:
    """The snapshots, still unchecked, of ``{"snapshots": [...]}`` or of a bare list."""
    if isinstance(data, list):
        data = {"snapshots": data}
    snapshots = Batch._read(data).snapshots
    data["snapshots"] = []  # a fault inside one of them must not fail the rest
    if faults := json_faults(data):
        raise InputError(faults)
    return snapshots
