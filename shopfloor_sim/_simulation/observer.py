"""The engine's state as the snapshots that an MES would send."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import isnan
from typing import Any

from dispatcher import LineSnapshot, Snapshot
from dispatcher._for_simulator import Arrivals, StationLayout
from shopfloor_sim._engine.breakdowns import expected_down_for
from shopfloor_sim._engine.lists import members
from shopfloor_sim._engine.machines import longest_idle, setup_time
from shopfloor_sim._engine.moving import places_taken
from shopfloor_sim._engine.routes import station_after, station_before
from shopfloor_sim._engine.state import (
    BLOCKED,
    NONE,
    JobList,
    Machine,
    State,
)
from shopfloor_sim._engine.view import (
    arrives_in,
    comes_in,
    describe_downstream,
    due_in,
    time_left,
    waited,
    waited_on,
)

Fields = dict[str, Any]


@dataclass(frozen=True)
class Observer:
    """Knows the names behind the engine's numbers."""

    layout: Sequence[StationLayout]
    families: Sequence[str]
    arrivals: Arrivals | None
    expedite_after: float | None
    identify: Callable[[int], Fields]
    """From a job's number to its id, and any other fields that the engine does not keep."""

    def local(self, state: State) -> Snapshot:
        """The view of the station that must choose."""
        station = int(state.line[0].station)
        before, onward = station_before(station), station_after(state, station)
        chooser = state.machines[longest_idle(state, station)]
        transport = self.layout[station].transport_time

        def job(row: int, wait: float) -> Fields:
            times = state.times[row, station:].tolist()
            return self._facts(state, row, wait) | {
                "processing_time": times[0],
                "next_processing_time": times[1] if onward != NONE else None,
                "remaining_work": sum(times, 0.0),
                "setup_time": float(setup_time(state, chooser, row)),
            }

        def listed(jobs: JobList) -> dict[int, Fields]:
            return {row: job(row, waited(state, row, 0.0)) for row in members(state, jobs)}

        here = state.stations[station]
        finished = [*listed(state.stations[before].finished).values()] if before != NONE else []
        coming = [
            fields | {"arrives_in": arrives_in(state, row)}
            for row, fields in listed(here.in_transit).items()
        ]
        coming += [fields | {"arrives_in": transport} for fields in finished if transport]
        coming += [
            job(m.job, waited_on(state, m)) | {"arrives_in": comes_in(state, m, transport)}
            for m in _in_process(state, before)
        ]
        return Snapshot._read(
            {
                "machine": self.layout[station].name,
                "queue": [*listed(here.queue).values()],
                "blocked_upstream": [] if transport else finished,
                "in_process_upstream": coming,
                "downstream": None if onward == NONE else self._downstream(state, onward),
                "expedite_after": self.expedite_after,
            }
        )

    def whole(self, state: State) -> LineSnapshot:
        """The whole line, at the moment when a station must choose."""
        return LineSnapshot._read(
            {
                "station": self.layout[state.line[0].station].name,
                "stations": [self._station(state, at) for at in range(len(self.layout))],
                "arrivals": self.arrivals,
                "expedite_after": self.expedite_after,
            }
        )

    def _downstream(self, state: State, at: int) -> Fields:
        describe_downstream(state, at)
        record = state.downstream[0]
        return {
            "workload": record.workload,
            "time_left": record.time_left,
            "down_for": record.down_for,
            "queue_length": int(places_taken(state, at)),
            "buffer_limit": self.layout[at].buffer_limit,
            "parallel_machines": self.layout[at].parallel_machines,
            "transport_time": self.layout[at].transport_time,
        }

    def _station(self, state: State, at: int) -> Fields:
        def job(row: int, first_station: int, wait: float | None = None) -> Fields:
            facts = self._facts(state, row, waited(state, row, 0.0) if wait is None else wait)
            return facts | {"processing_times": state.times[row, first_station:].tolist()}

        station = state.stations[at]
        free = [m for m in _machines(state, at) if m.job == NONE]
        layout = {field: getattr(self.layout[at], field) for field in StationLayout.model_fields}
        return layout | {
            "queue": [job(row, at) for row in members(state, station.queue)],
            "in_transit": [
                job(row, at) | {"arrives_in": arrives_in(state, row)}
                for row in members(state, station.in_transit)
            ],
            "in_process": [
                job(m.job, at + 1, waited_on(state, m))
                | {"time_left": time_left(state, m), "down_for": expected_down_for(state, m)}
                for m in _in_process(state, at)
            ],
            "blocked": [job(row, at + 1) for row in members(state, station.finished)],
            "free_machines": [
                {"family": self._family(m.family), "down_for": expected_down_for(state, m)}
                for m in free
            ],
        }

    def _facts(self, state: State, row: int, wait: float) -> Fields:
        job, due = state.jobs[row], due_in(state, row)
        return {
            "waited": None if isnan(wait) else wait,
            "due_in": None if isnan(due) else due,
            "family": self._family(job.family),
        } | self.identify(int(job.number))

    def _family(self, number: int) -> str | None:
        return None if number == NONE else self.families[number]


def _machines(state: State, at: int) -> list[Machine]:
    station = state.stations[at]
    machines = (state.machines[station.first_machine + n] for n in range(station.machines))
    return sorted(machines, key=lambda machine: machine.turn)


def _in_process(state: State, at: int) -> list[Machine]:
    machines = _machines(state, at) if at != NONE else []
    return [m for m in machines if m.job != NONE and m.activity != BLOCKED]
