"""A shop to simulate, as a shop file describes it."""

from collections.abc import Iterable

from pydantic import Field

from dispatcher._errors import Fault, Location
from dispatcher._model.base import Document
from dispatcher._model.calendar import Calendar, WorkingWeek
from dispatcher._model.distributions import Distribution
from dispatcher._model.fields import Count, EstimateError, Name
from dispatcher._model.limits import MAX_STATIONS
from dispatcher._model.products import Demand, Products
from dispatcher._model.station import Arrivals, StationLayout, line_faults, setup_faults

# Each arrival and each failure is an event, so past this a run would take for ever.
_MOST_EVENTS_A_JOB = 10_000


class Station(WorkingWeek, StationLayout):
    """One or more identical machines behind one buffer. It may have its own working week."""

    buffer_limit: Count | None = None
    time_to_failure: Distribution | None = None
    """Processing time between two failures of one machine."""
    time_to_repair: Distribution | None = None

    def _is_plain(self) -> bool:
        """Whether it is one perfect machine, as in the paper."""
        extras = self.transport_time, self.setup_time, self.time_to_failure
        return self.parallel_machines == 1 and not any(extras)


class Shop(Document):
    """It needs ``arrivals`` unless its jobs come from an order list.

    Jobs visit the stations in the order of the list, unless they have routes of their own.
    """

    time_unit: Name | None = None
    arrivals: Arrivals | None = None
    stations: list[Station] = Field(min_length=1, max_length=MAX_STATIONS)
    products: Products = Field(default_factory=list)
    calendar: Calendar | None = None
    estimate_error: EstimateError | None = None
    """The coefficient of variation of true processing times around the planned ones."""

    def _calendars(self) -> list[Calendar]:
        """Each station's, and last the shop's own. Empty if it has no key of a calendar."""
        keys = tuple(WorkingWeek.model_fields)
        own = (getattr(station, key) for station in self.stations for key in keys)
        if self.calendar is None and all(value is None for value in own):
            return []
        calendar = self.calendar or Calendar()
        return [*map(calendar._for, self.stations), calendar]

    def _has_hours(self) -> bool:
        """Whether anyone has said when it works. A time zone or a start alone does not."""
        return any(each.shifts or each.breaks or each.closed for each in self._calendars())

    def _demand(self) -> Demand:
        return Demand(self.stations, self.arrivals, self.products)

    def _contradictions(self) -> Iterable[Fault]:
        places = [*(("stations", at) for at in range(len(self.stations))), ("calendar",)]
        for place, calendar in reversed([*zip(places, self._calendars(), strict=False)]):
            if not calendar._share_open():
                yield Fault((*place, "breaks"), "leave no time of the shifts to work in")
                break
        demand = self._demand()
        faults = list(demand.faults())
        yield from faults
        if self.arrivals and not demand.has_routes():
            yield from line_faults(self.stations)
        if not faults:
            yield from setup_faults(self.stations, demand.families)
        times = [0.0] * len(self.stations) if faults else demand.mean_times()
        longest = 0.0
        for index, (station, time) in enumerate(zip(self.stations, times, strict=True)):
            yield from breakdown_faults(station, ("stations", index), time)
            longest = max(longest, _longest_delay(station, time) / station.parallel_machines)
        if self.arrivals and longest > _MOST_EVENTS_A_JOB * self.arrivals.interval.average():
            yield Fault(("arrivals", "interval"), _too_short("arrivals"))


def estimate_errors(stations: Iterable[StationLayout], of_the_shop: float | None) -> list[float]:
    """Of each station."""
    own = (station.estimate_error for station in stations)
    return [(of_the_shop if error is None else error) or 0.0 for error in own]


def breakdown_faults(station: Station, location: Location, mean_time: float) -> Iterable[Fault]:
    """What is wrong with the station's breakdowns, for jobs that take ``mean_time`` there."""
    failure, repair = station.time_to_failure, station.time_to_repair
    if failure is None:
        if repair is not None:
            yield Fault((*location, "time_to_failure"), "is required with time_to_repair")
    elif repair is None:
        yield Fault((*location, "time_to_repair"), "is required with time_to_failure")
    elif mean_time >= _MOST_EVENTS_A_JOB * failure.average():
        yield Fault((*location, "time_to_failure"), _too_short("failures"))


def _longest_delay(station: Station, time: float) -> float:
    """The largest part of the time that a job may spend on it. Arrivals go on meanwhile."""
    setup = station.setup_time
    if isinstance(setup, dict):
        setup = max((figure for row in setup.values() for figure in row.values()), default=0.0)
    failure, repair = station.time_to_failure, station.time_to_repair
    failures = time / failure.average() if failure and failure.average() else 0.0
    return max(time, setup, station.transport_time, failures * repair.average() if repair else 0.0)


def _too_short(events: str) -> str:
    return (
        f"is so short that over {_MOST_EVENTS_A_JOB:,} {events} would fall within one job. "
        "Are all times in one unit?"
    )
