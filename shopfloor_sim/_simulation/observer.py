"""The engine's state as the snapshots that an MES would send."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice
from math import isnan
from types import SimpleNamespace
from typing import Any, cast

from dispatcher import LineJob, LineSnapshot, LineStation, Snapshot
from dispatcher._for_simulator import Floor, StationLayout
from shopfloor_sim._engine.listing import (
    FINISHED,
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

_DEFAULTS = vars(LineJob(id=0))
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
        """The whole shop, at the moment when a station must choose."""
        return LineSnapshot._read(
            {
                "station": self.layout.stations[state.line[0].station].name,
                "stations": [*self._stations(state, 0, len(state.stations) - 1, dict).values()],
                "arrivals": self.layout.arrivals,
                "products": self.layout.products,
                "expedite_after": self.expedite_after,
            }
        )

    def local(self, state: State) -> Snapshot:
        """The view of that station, from only as much of a line as a view reads."""
        here, last = int(state.line[0].station), len(state.stations) - 1
        span = (0, last) if state.routes else (here, min(here + 1, last))
        near = self._stations(state, *span, SimpleNamespace)
        stations = [_BLANK_STATION.model_copy(update=fields) for fields in near.values()]
        return Floor(stations, bool(state.routes)).local_view(
            list(near).index(here), self.expedite_after
        )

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
                stations[at]["reserved_machines"] = int(state.stations[at].reserved)
            if place == FREE:
                fields = {"family": self._family(family), "down_for": down_for}
            else:
                fields = self._job(state, job, wait, due)
                if state.routes:
                    steps = self._route(state, job, place < FREE, kind)
                    fields["route"] = [step for step, _ in steps] if kind is dict else _cut(steps)
                else:
                    fields["processing_times"] = state.times[job, at + (place > FREE) :].tolist()
            if place == IN_TRANSIT:
                fields["arrives_in"] = time_left
            elif place == FINISHED:
                fields["blocked_for"] = 0.0 - time_left
            elif place == IN_PROCESS:
                fields |= {"time_left": time_left, "down_for": down_for}
            stations[at][PLACES[place]].append(kind(**fields))
        return stations

    def _job(self, state: State, row: int, wait: float, due: float) -> Fields:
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
            "outside": bool(job.outside),
        }

    def _route(
        self, state: State, row: int, is_waiting: bool, kind: Callable[..., Any]
    ) -> Iterator[tuple[Any, float]]:
        """Each step, with the work after it. A job that waits at a station has no alternative."""
        job, stops = state.jobs[row], cast(Any, state.routes.stops)
        first = int(job.step)
        while first < job.end:
            own = stops[first : first + int(stops["left"][first])].tolist()
            entries = [
                {"station": self.layout.stations[at].name, "processing_time": time}
                for at, _, time, _ in own
            ]
            if len(own) == 1 or (is_waiting and first == job.step):
                yield kind(**entries[0], alternatives=None), own[0][-1]
            else:
                yield kind(alternatives=[kind(**entry) for entry in entries]), own[0][-1]
            first += len(own)

    def _family(self, number: int) -> str | None:
        return None if number == NO_FAMILY else self.layout.families[number - 1]


def _cut(steps: Iterator[tuple[Any, float]]) -> list[Any]:
    """A view reads two steps, and only the sum of the others. A long route then costs no more."""
    near = list(islice(steps, 2))
    rest = [SimpleNamespace(processing_time=work, alternatives=None) for _, work in near[1:]]
    return [*(step for step, _ in near), *rest]
