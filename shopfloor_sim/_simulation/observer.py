"""The engine's state as the snapshots that an MES would send."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from math import isnan
from types import SimpleNamespace
from typing import Any, cast

from dispatcher import ClosedPeriod, LineJob, LineSnapshot, LineStation, Snapshot
from dispatcher._for_simulator import Floor, StationLayout
from shopfloor_sim._engine.hours import closed_ahead, work_in
from shopfloor_sim._engine.listing import (
    FINISHED,
    FREE,
    IN_PROCESS,
    IN_TRANSIT,
    PLACES,
    Listed,
    listing_of,
)
from shopfloor_sim._engine.records import Records
from shopfloor_sim._engine.state import NO_FAMILY, State
from shopfloor_sim._input.scenario import Layout

Fields = dict[str, Any]

_OPERATIONS_IN_SIGHT = 25
"""Of future jobs. The closed periods of the whole shop reach further than a rollout plays."""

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

    @cached_property
    def _sight(self) -> float:
        return _OPERATIONS_IN_SIGHT * max(self.layout.demand().mean_times())

    def whole(self, state: State) -> LineSnapshot:
        """The whole shop, at the moment when a station must choose."""
        listed = listing_of(state, 0, len(state.stations) - 1)
        stations, (*closed, shops) = (
            self._stations(state, listed, dict),
            _closed(state, listed, self._sight),
        )
        for at, own in enumerate(closed):
            stations[at]["closed"] = None if own is shops else own
        return LineSnapshot._read(
            {
                "station": self.layout.stations[state.line[0].station].name,
                "stations": [*stations.values()],
                "arrivals": self.layout.arrivals,
                "products": self.layout.products,
                "expedite_after": self.expedite_after,
                "closed": shops if closed else None,
                "estimate_error": self.layout.estimate_error,
            }
        )

    def local(self, state: State) -> Snapshot:
        """The view of that station, from only as much of a line as a view reads."""
        here, last = int(state.line[0].station), len(state.stations) - 1
        listed = listing_of(state, *((0, last) if state.routes else (here, min(here + 1, last))))
        near = self._stations(state, listed, SimpleNamespace)
        first = min(near)
        for at, own in enumerate(_closed(state, listed, None)[first:-1], first):
            if at in near or state.line[0].hours_differ:  # later stations matter for due dates
                near.setdefault(at, {})["closed"] = own
        stations = [_BLANK_STATION.model_copy(update=fields) for fields in near.values()]
        return Floor(stations, bool(state.routes)).local_view(here - first, self.expedite_after)

    def _stations(self, state: State, listed: Any, kind: Callable[..., Any]) -> dict[int, Fields]:
        """``kind`` makes each job or free machine from its fields."""
        stations: dict[int, Fields] = {}
        is_whole = kind is dict or state.line[0].hours_differ
        for at, place, job, family, wait, due, time_left, down_for, running_for in listed.tolist():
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
                    fields["route"] = [step for step, _ in steps] if is_whole else _cut(steps)
                else:
                    planned = state.times[job, at + (place > FREE) : len(state.stations)]
                    fields["processing_times"] = planned.tolist()
            if place == IN_TRANSIT:
                fields["arrives_in"] = time_left
            elif place == FINISHED:
                fields["blocked_for"] = 0.0 - time_left
            elif place == IN_PROCESS:
                fields |= {"time_left": time_left, "down_for": down_for, "running_for": running_for}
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
                for at, _, time, *_ in own
            ]
            if len(own) == 1 or (is_waiting and first == job.step):
                yield kind(**entries[0], alternatives=None), own[0][-1]
            else:
                yield kind(alternatives=[kind(**entry) for entry in entries]), own[0][-1]
            first += len(own)

    def _family(self, number: int) -> str | None:
        return None if number == NO_FAMILY else self.layout.families[number - 1]


def _closed(state: State, listed: Records[Listed], sight: float | None) -> list[list[ClosedPeriod]]:
    """Each station's and then the shop's, or only an empty one if nothing ever closes.

    ``sight`` is work beyond that of these jobs. It is ``None`` for the view of one station, which
    sets work against closed time only if stations keep different hours.
    """
    if not state.line[0].has_shifts:
        return [[]]
    needs_work = sight is not None or state.line[0].hours_differ
    ahead = closed_ahead(state, listed, work_in(state, listed) + (sight or 0) if needs_work else 0)
    lists = {
        key: [ClosedPeriod(starts_in=start, ends_in=end) for start, end in own]
        for key, own in {id(own): own for own in ahead}.items()
    }
    return [lists[id(own)] for own in ahead]


def _cut(steps: Iterator[tuple[Any, float]]) -> list[Any]:
    """A view reads two steps, and only the sum of the others. A long route then costs no more."""
    near = list(islice(steps, 2))
    rest = [SimpleNamespace(processing_time=work, alternatives=None) for _, work in near[1:]]
    return [*(step for step, _ in near), *rest]
