"""How far one job has come: the steps that are running, those that are left, or what is wrong."""

from collections.abc import Callable, Iterable, Sequence
from itertools import groupby
from math import isfinite, isnan, nan
from typing import NamedTuple

from dispatcher._model.limits import MAX_TIME
from dispatcher._reading.tables.open_work.jobs import UNDATED, Operation, TableJob
from dispatcher._text import shortened

Worked = Callable[[str, float, float], float]
"""A station's working time between two times."""


class Visit(NamedTuple):
    """A job's work at one station in one step. A table may report it in several pieces."""

    station: str
    step_name: str
    row: int
    time: float
    """Planned, and not yet done. It is below 0 after an overrun."""
    done: float = 0.0
    started: float = nan
    """Of the piece that is running."""

    @property
    def time_left(self) -> float:
        """One that is not known counts as 0, and its job is faulty."""
        return min(self.time, MAX_TIME) if self.time > 0 else 0.0


class Progress(NamedTuple):
    running: list[Visit]
    """In route order. A lot may be at the next station before its last piece is done."""
    ahead: list[list[Visit]]
    """The steps that are left after those, each with its alternatives."""
    last: Operation | None
    """The one that finished last, in route order."""
    has_begun: bool
    waited: float
    """Since its release or its first start, less the work. NaN if neither is known."""
    fault: str


def is_finished(operation: Operation) -> bool:
    return operation.finished <= 0


def progress_of(job: TableJob, worked: Worked) -> Progress | None:
    """``None`` for a job that has nothing left to do."""
    if all(map(is_finished, job.operations)):
        return None
    running: list[Visit] = []
    ahead: list[list[Visit]] = []
    last, faults = None, []
    for _, group in groupby(job.operations, lambda operation: operation.step):
        rows = _that_count([*group])
        is_begun, is_done = any(map(_has_begun, rows)), all(map(is_finished, rows))
        has_overtaken = is_done and any(visit.station != rows[0].station for visit in running)
        if is_begun and (ahead or has_overtaken):
            earlier = ahead[0][0] if ahead else running[0]
            faults.append(_out_of_order(rows[0], is_done, earlier, is_running=not ahead))
        if is_done:
            last = max(rows, key=lambda operation: operation.finished)
            continue
        faults += [fault for row in rows if not is_finished(row) and (fault := _fault_of(row))]
        visits = _visits(rows, worked)
        if own := [visit for visit in visits if not isnan(visit.started)]:
            running += own
        else:
            ahead.append(visits)
    if not (running or ahead):
        return None
    if len(running) > 1 and not (ahead or last) and all(v.started == UNDATED for v in running):
        faults.insert(0, "It has started, but the table does not say at which step.")
        running, ahead = [], [[visit] for visit in running]
    has_begun = any(map(_has_begun, job.operations))
    fault = next(filter(None, (job.fault, *faults)), "")
    return Progress(running, ahead, last, has_begun, _waited(job, worked), fault)


def _has_begun(operation: Operation) -> bool:
    return operation.started <= 0 or operation.finished <= 0


def _that_count(rows: list[Operation]) -> list[Operation]:
    """Of one step. Once a station has begun it, the other alternatives fall away."""
    if len(rows) == 1:
        return rows
    chosen = {row.station for row in rows if _has_begun(row)}
    return [row for row in rows if row.station in chosen] or rows


def _visits(rows: list[Operation], worked: Worked) -> list[Visit]:
    """One for each station that has not finished."""
    by_station: dict[str, list[Operation]] = {}
    for row in rows:
        by_station.setdefault(row.station, []).append(row)
    return [_visit(own, worked) for own in by_station.values() if not all(map(is_finished, own))]


def _visit(pieces: Sequence[Operation], worked: Worked) -> Visit:
    first = pieces[0]
    if len(pieces) == 1 and not _has_begun(first):
        return Visit(first.station, first.step_name, first.row, first.time)
    left = [piece for piece in pieces if not is_finished(piece)]
    started = min((piece.started for piece in left if piece.started <= 0), default=nan)
    done = worked(first.station, started, 0.0) if isfinite(started) else 0.0
    plan = sum(piece.time for piece in left)
    # Some tables repeat the whole plan in each piece, and others give each piece its own.
    if all(piece.time == first.time for piece in pieces):
        plan, done = first.time, done + _work_in(filter(is_finished, pieces), worked)
    return Visit(first.station, first.step_name, left[0].row, plan - done, done, started)


def _work_in(operations: Iterable[Operation], worked: Worked) -> float:
    spans = ((o.station, o.started, o.finished if o.finished <= 0 else 0.0) for o in operations)
    return sum(worked(*span) for span in spans if UNDATED < span[1] <= span[2])


def _waited(job: TableJob, worked: Worked) -> float:
    times = (time for row in job.operations for time in (row.started, row.finished))
    entered = min((time for time in (job.release, *times) if UNDATED < time <= 0), default=nan)
    return nan if isnan(entered) else max(-entered - _work_in(job.operations, worked), 0.0)


def _fault_of(row: Operation) -> str:
    return row.fault or (f"Row {row.row} has no time." if isnan(row.time) else "")


def _out_of_order(later: Operation, is_done: bool, earlier: Visit, is_running: bool) -> str:
    """Someone may have forgotten to book the earlier step, or to do it. Only a person can tell."""
    one, other = (
        f"{f'step {each.step_name}' if each.step_name else 'its step'} at "
        f"{shortened(each.station)} (row {each.row})"
        for each in (later, earlier)
    )
    return (
        f"{one[0].upper()}{one[1:]} has {'finished' if is_done else 'started'}, but before it "
        f"{other} has not {'finished' if is_running else 'started'}."
    )
