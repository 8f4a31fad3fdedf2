"""The engine's state as the snapshots that an MES would send."""

from collections.abc import Callable
from dataclasses import dataclass
from math import isnan
from types import SimpleNamespace
from typing import Any

from dispatcher import LineSnapshot, LineStation, Snapshot
from dispatcher._for_simulator import JobFacts, StationLayout, local_view
from shopfloor_sim._engine.listing import (
    FREE,
    IN_PROCESS,
    IN_TRANSIT,
    PLACES,
    Listed,
    Listing,
    list_line,
)
from shopfloor_sim._engine.records import unfilled
from shopfloor_sim._engine.state import EXTRAS, NO_FAMILY, State
from shopfloor_sim._input.scenario import Layout

Fields = dict[str, Any]

_DEFAULTS = vars(JobFacts(id=0))
_BLANK_STATION = LineStation(name="?", buffer_limit=None)
_LAYOUT = tuple(StationLayout.model_fields)


@dataclass(frozen=True)
class Observer:
    """Knows the names behind the engine's numbers."""

    layout: Layout
    expedite_after: float | None
    identify: Callable[[int], Fields]
    """From a job's number to its id, and any other fields that the engine does not keep."""

    def whole(self, state: State) -> LineSnapshot:
        """The whole line, at the moment when a station must choose."""
        return LineSnapshot._read(
            {
                "station": self.layout.stations[state.line[0].station].name,
                "stations": [*self._stations(state, 0, len(state.stations) - 1, dict).values()],
                "arrivals": self.layout.arrivals,
                "expedite_after": self.expedite_after,
            }
        )

    def local(self, state: State) -> Snapshot:
        """The view of that station, from only as much of the line as a view reads."""
        here = int(state.line[0].station)
        near = self._stations(state, here, min(here + 1, len(state.stations) - 1), SimpleNamespace)
        stations = [_BLANK_STATION.model_copy(update=fields) for fields in near.values()]
        return local_view(stations, list(near).index(here), self.expedite_after)

    def _stations(
        self, state: State, first: int, last: int, kind: Callable[..., Any]
    ) -> dict[int, Fields]:
        """As ``list_line`` has them. ``kind`` makes each job or free machine from its fields."""
        listed: Any = unfilled(Listed, state.line[0].in_line + len(state.machines))
        # One compiled form serves every line.
        count = list_line(Listing(state._replace(extras=EXTRAS), listed, first, last))
        stations: dict[int, Fields] = {}
        for at, place, job, family, wait, due, time_left, down_for in listed[:count].tolist():
            if at not in stations:
                layout = vars(self.layout.stations[at])
                stations[at] = {key: layout[key] for key in _LAYOUT} | {key: [] for key in PLACES}
            if place == FREE:
                fields = {"family": self._family(family), "down_for": down_for}
            else:
                fields = self._job(state, job, at + (place > FREE), wait, due)
            if place == IN_TRANSIT:
                fields["arrives_in"] = time_left
            elif place == IN_PROCESS:
                fields |= {"time_left": time_left, "down_for": down_for}
            stations[at][PLACES[place]].append(kind(**fields))
        return stations

    def _job(self, state: State, row: int, first_station: int, wait: float, due: float) -> Fields:
        job = state.jobs[row]
        return {
            **_DEFAULTS,
            "attributes": {},
            **self.identify(int(job.number)),
            "waited": None if isnan(wait) else wait,
            "priority": int(job.priority),
            "on_hold": bool(job.on_hold),
            "due_in": None if isnan(due) else due,
            "family": self._family(job.family),
            "processing_times": state.times[row, first_station:].tolist(),
        }

    def _family(self, number: int) -> str | None:
        return None if number == NO_FAMILY else self.layout.families[number - 1]
