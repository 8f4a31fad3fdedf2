"""What each machine did in a run, and when."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from heapq import merge
from itertools import pairwise
from typing import Any, NamedTuple

from dispatcher._for_simulator import SAME_INSTANT, Hours, Stretch, time_after, working_time
from shopfloor_sim._engine.machines import LOG_MARGIN
from shopfloor_sim._engine.records import Records, records
from shopfloor_sim._engine.state import (
    ACTIVITIES,
    BLOCKED,
    DOWN,
    NONE,
    SETUP,
    STARVED,
    WORKING,
    Change,
    State,
)
from shopfloor_sim._input.scenario import Scenario

_ENTRIES_IN_BLOCK = 16_384
_CLOSED, _OPENS = len(ACTIVITIES), len(ACTIVITIES) + 1
_NAMES = (*ACTIVITIES, "closed")


class Span(NamedTuple):
    """A stretch of time in which a machine did one thing."""

    station: str
    machine: int
    """Counted from 1 within the station."""
    activity: str
    """``setup``, ``working``, ``blocked``, ``down`` or ``closed``. Otherwise it is starved."""
    job_id: str | int | None
    start: float
    end: float


@dataclass(slots=True)
class Operation:
    """One job on one machine. What had not happened when the trace ended is ``None``."""

    job_id: str | int
    station: str
    machine: int
    start: float
    """When the machine took the job. Any setup begins here."""
    processing_start: float | None = None
    end: float | None = None
    left: float | None = None
    """Later than ``end`` if the machine was blocked."""
    down: float = 0.0
    """How long repairs interrupted it, in working time."""
    closed: float = 0.0
    """How long its station was closed between ``start`` and ``end``."""
    # Left out of comparisons, so that an operation still equals one that is built without them.
    planned_time: float | None = field(default=None, compare=False)
    true_time: float | None = field(default=None, compare=False)
    """Of its processing. The two differ only with an estimate error."""

    def __setstate__(self, state: tuple[None, dict[str, Any]]) -> None:
        """A pickle of version 0.1 lacks the last three, but they follow from the others."""
        own = state[1]
        time = None if own["end"] is None else own["end"] - own["processing_start"] - own["down"]
        for name, value in ({"closed": 0.0, "planned_time": time, "true_time": time} | own).items():
            setattr(self, name, value)


_Change = tuple[float, int, int, int, float]
"""The fields of a ``Change``."""


class Trace:
    """Every operation of a run, warm-up included. ``start`` and ``end`` bound it in time."""

    def __init__(
        self,
        log: Sequence[Records[Change]],
        machines: Sequence[tuple[str, int]],
        job_id: Callable[[int], str | int],
        origin: float,
        length: float,
        hours: Mapping[str, Hours],
    ) -> None:
        self._log, self._machines, self._job_id, self._hours = log, machines, job_id, hours
        self.start, self.end = origin, origin + length

    def spans(self) -> Iterator[Span]:
        """In the order that they end. Only work is listed when it takes no time."""
        changes = self._with_closed_time(self._changes()) if self._hours else self._changes()
        for (start, machine, activity, number, _), end, following in _stretches(changes):
            is_work = activity == WORKING and following != _CLOSED
            if is_work or (activity != STARVED and end != start):
                job_id = None if number == NONE else self._job_id(number)
                until = self.end if end is None else end
                yield Span(*self._machines[machine], _NAMES[activity], job_id, start, until)

    def operations(self) -> Iterator[Operation]:
        """In the order that the jobs leave their machines, and then those still on one."""
        under_way: dict[int, Operation] = {}
        for (start, machine, activity, number, time), end, _ in _stretches(self._changes()):
            if number == NONE:
                continue
            station, until = self._machines[machine][0], self.end if end is None else end
            if machine not in under_way:
                job_id, place = self._job_id(number), self._machines[machine]
                under_way[machine] = Operation(job_id, *place, start, planned_time=time)
            operation, hours = under_way[machine], self._hours.get(station)
            if activity != SETUP and operation.processing_start is None:
                # A setup may end just as the shift does.
                begins = time_after(hours, start, 0.0, True) if hours else start
                operation.processing_start = min(begins, until)
            if activity == BLOCKED:
                operation.end, operation.left, operation.true_time = start, end, time
                if end is not None:
                    yield under_way.pop(machine)
                continue
            worked = working_time(hours, start, until) if hours else until - start
            if activity == DOWN:
                operation.down += worked
            if until - start - worked > SAME_INSTANT * until:
                operation.closed += until - start - worked
        yield from under_way.values()

    def _changes(self) -> Iterator[_Change]:
        for block in self._log:
            fields = ("machine", "activity", "job_number", "processing_time")
            columns = (block[name].tolist() for name in fields)
            yield from zip((block["time"] + self.start).tolist(), *columns, strict=True)

    def _with_closed_time(self, changes: Iterable[_Change]) -> Iterator[_Change]:
        """While its station is closed, that stands in for whatever a machine is doing."""
        latest: dict[int, _Change] = {}
        closed: set[int] = set()
        ends = (self._shift_ends(machine) for machine in range(len(self._machines)))
        for change in merge(changes, *ends, key=_order):
            time, machine, activity = change[:3]
            before = latest.get(machine, (time, machine, STARVED, NONE, 0.0))
            if activity >= _CLOSED:
                (closed.add if activity == _CLOSED else closed.discard)(machine)
                change = (max(time, before[0]), *before[1:])
            latest[machine] = change
            yield (*change[:2], _CLOSED, *change[3:]) if machine in closed else change

    def _shift_ends(self, machine: int) -> Iterator[_Change]:
        for before, after in pairwise(self._hours.get(self._machines[machine][0], ())):
            if before.closes < min(after.opens, self.end) and after.opens > self.start:
                yield max(before.closes, self.start), machine, _CLOSED, NONE, 0.0
                if after.opens <= self.end * (1 + SAME_INSTANT):
                    yield min(after.opens, self.end), machine, _OPENS, NONE, 0.0


def _order(change: _Change) -> float:
    """A station opens before all else at that instant, and closes after it."""
    time, _, activity = change[:3]
    return time * (1 + SAME_INSTANT * ((activity == _CLOSED) - (activity == _OPENS)))


def _stretches(changes: Iterable[_Change]) -> Iterator[tuple[_Change, float | None, int | None]]:
    """Each change, with the time and the activity of its machine's next, if there is one."""
    current: dict[int, _Change] = {}
    for change in changes:
        if (before := current.get(change[1])) is not None:
            yield before, change[0], change[2]
        current[change[1]] = change
    for change in current.values():
        yield change, None, None


class Recorder:
    """Keeps the engine's log while it runs, for a ``Trace``."""

    def __init__(self, scenario: Scenario, origin: float, until: float) -> None:
        self._scenario, self._origin, self._until = scenario, origin, until - origin
        self._blocks: list[Records[Change]] = []

    def attend(self, state: State) -> State:
        line = state.line[0]
        self._blocks.append(state.log[: line.logged].copy())
        line.logged = 0
        size = (
            _ENTRIES_IN_BLOCK + LOG_MARGIN * len(state.machines) if line.now <= self._until else 0
        )
        return state if len(state.log) == size else state._replace(log=records(Change, size))

    def trace(self, state: State) -> Trace:
        self.attend(state)
        end, stations = min(float(state.line[0].now), self._until), self._scenario.shop.stations
        log = [block[block["time"] <= end] for block in self._blocks if len(block)]
        machines = [(s.name, number + 1) for s in stations for number in range(s.parallel_machines)]
        clocks = {s.name: own.clock for s, own in zip(stations, state.stations, strict=True)}
        tables = {
            c.first: state.hours[c.first : c.row + 2][: c.end - c.first] for c in clocks.values()
        }
        shifted = {first: self._on_the_runs_clock(table) for first, table in tables.items()}
        hours = {name: shifted[c.first] for name, c in clocks.items() if c.end - c.first > 1}
        return Trace(log, machines, self._scenario.job_id, self._origin, max(end, 0.0), hours)

    def _on_the_runs_clock(self, table: Any) -> Hours:
        origin = self._origin
        return [
            Stretch(opens + origin, closes + origin, work) for opens, closes, work in table.tolist()
        ]
