"""The whole shop at one moment, with what a snapshot does not hold: dates, steps and products."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from os import PathLike
from typing import Any, NamedTuple

from dispatcher._deciding.faulty_jobs import FaultyJob, Screened
from dispatcher._errors import InputError
from dispatcher._files import write_text
from dispatcher._model.decision import Notice
from dispatcher._model.line import LineSnapshot


class Label(NamedTuple):
    """What a list says of a job beside its times."""

    job_id: str | int
    """A job that runs at two stations has another id in the snapshot for one of them."""
    step: str | None = None
    product: str | None = None
    note: str = ""


class Unreleased(NamedTuple):
    """An order that may not start yet, and so is not in the snapshot."""

    label: Label
    station: str
    time: float
    released_in: float
    due_in: float | None


@dataclass(frozen=True)
class OpenWork:
    """What ``OperationsTable.read`` finds. Give it to ``dispatch_lists``."""

    snapshot: LineSnapshot
    """A faulty job is on hold in it, since it still fills a place or a machine."""
    now: datetime | None = None
    time_unit: str | None = None
    faulty: Sequence[Notice] = ()
    """The jobs and rows that could not be used, each with the reason."""
    warnings: Sequence[Notice] = ()
    notes: Sequence[str] = ()
    """How the table was read."""
    _stand_ins: Sequence[FaultyJob] = field(default=(), repr=False)
    _labels: Mapping[str | int, Label] = field(default_factory=dict, repr=False)
    _unreleased: Sequence[Unreleased] = field(default=(), repr=False)

    @classmethod
    def _of(
        cls, screened: Screened, now: datetime | None = None, unit: str | None = None
    ) -> "OpenWork":
        if not isinstance(screened.snapshot, LineSnapshot):
            raise InputError('lists need a snapshot of the whole shop, with "stations"')
        faulty = [job.notice for job in screened.faulty]
        return cls(screened.snapshot, now, unit, faulty, _stand_ins=screened.faulty)

    def write_snapshot(self, path: str | PathLike[str]) -> None:
        """As JSON, for ``dispatcher decide --station NAME`` or for a forecast."""
        if not self.snapshot.stations:
            raise InputError("There is no open work and no station, so there is no snapshot.")
        write_text(path, json.dumps(self._snapshot_data(), separators=(",", ":")) + "\n")

    def _snapshot_data(self) -> dict[str, Any]:
        return self.snapshot.model_dump(mode="json", exclude_defaults=True)
