"""What each machine did in a run, and when."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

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


class Span(NamedTuple):
    """A stretch of time in which a machine did one thing."""

    station: str
    machine: int
    """Counted from 1 within the station."""
    activity: str
    """``setup``, ``working``, ``blocked`` or ``down``. Between its spans a machine is starved."""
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
    """How long repairs interrupted it."""


class Trace:
    """Every operation of a run, warm-up included. ``start`` and ``end`` bound it in time."""

    def __init__(
        self,
        log: Sequence[Records[Change]],
        machines: Sequence[tuple[str, int]],
        job_id: Callable[[int], str | int],
        origin: float,
        length: float,
    ) -> None:
        self._log, self._machines, self._job_id = log, machines, job_id
        self.start, self.end = origin, origin + length

    def spans(self) -> Iterator[Span]:
        """In the order that they end. Only work is listed when it takes no time."""
        for machine, activity, number, start, end in self._stretches():
            if activity == WORKING or (activity != STARVED and end != start):
                job_id = None if number == NONE else self._job_id(number)
                until = self.end if end is None else end
                yield Span(*self._machines[machine], ACTIVITIES[activity], job_id, start, until)

    def operations(self) -> Iterator[Operation]:
        """In the order that the jobs leave their machines, and then those still on one."""
        under_way: dict[int, Operation] = {}
        for machine, activity, number, start, end in self._stretches():
            if number == NONE:
                continue
            if machine not in under_way:
                under_way[machine] = Operation(
                    self._job_id(number), *self._machines[machine], start
                )
            operation = under_way[machine]
            if activity != SETUP and operation.processing_start is None:
                operation.processing_start = start
            if activity == DOWN:
                operation.down += (self.end if end is None else end) - start
            if activity == BLOCKED:
                operation.end, operation.left = start, end
                if end is not None:
                    yield under_way.pop(machine)
        yield from under_way.values()

    def _stretches(self) -> Iterator[tuple[int, int, int, float, float | None]]:
        """Machine, activity, job number, start, and the end unless it is still going on."""
        current: dict[int, tuple[int, int, float]] = {}
        for block in self._log:
            times = (block["time"] + self.start).tolist()
            columns = (block[field].tolist() for field in ("machine", "activity", "job_number"))
            for time, machine, activity, number in zip(times, *columns, strict=True):
                if machine in current:
                    yield machine, *current[machine], time
                current[machine] = activity, number, time
        for machine, stretch in current.items():
            yield machine, *stretch, None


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
        return Trace(log, machines, self._scenario.job_id, self._origin, max(end, 0.0))
