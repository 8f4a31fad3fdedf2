"""Whether a queue grows without end, so that the waits depend on nothing but the run's length."""

from collections.abc import Mapping, Sequence
from math import isclose

from dispatcher._for_simulator import Constant, Shop, Station, estimate_errors

_NEVER_STARVED = 0.01
_LEAST_GROWTH = 3
_SHARE_OF_STEADY_GROWTH = 0.25


def growing_queue(
    shop: Shop, starved: Sequence[float], means: Mapping[str, float], strands_jobs: bool
) -> str | None:
    """The name of the station that the queue is in front of.

    The shop's own figures show plain overload, however short the run. What setups and blocking
    cost depends on the rule, so for those the runs must show it.
    """
    if shop.arrivals is None:
        return None
    if strands_jobs or _kept_growing(means):
        for station, share in zip(shop.stations, starved, strict=True):
            has_room = station.buffer_limit is None or station.buffer_limit > means["in_line"]
            if has_room and share < _NEVER_STARVED:
                return station.name
    return _beyond_capacity(shop)


def _kept_growing(means: Mapping[str, float]) -> bool:
    """A line that has settled ends with about its mean number of jobs; a growing one with more."""
    half = means["jobs"] / 2
    if_steady = means["work_in_process"] * half / (means["warm_up_jobs"] + half)
    growth = means["in_line"] - means["work_in_process"]
    return growth > max(_LEAST_GROWTH, _SHARE_OF_STEADY_GROWTH * if_steady)


def _beyond_capacity(shop: Shop) -> str | None:
    demand, stations = shop._demand(), shop.stations
    visits = list(demand.visits())
    entries = [stations[visit.station] for visit in visits if visit.is_first]
    if shop.arrivals is None or any(station.buffer_limit is not None for station in entries):
        return None  # arrivals are turned away, so only a run can say how many get in
    interval, queue = shop.arrivals.interval, entries[0].name
    *own_hours, hours = [each._share_open() for each in shop._calendars()] or [1.0]
    errors = estimate_errors(stations, shop.estimate_error)
    for at, station in enumerate(stations):
        if station.buffer_limit is None:
            queue = station.name
        elif demand.has_routes():
            queue = entries[0].name
        # Work that has an alternative may go elsewhere.
        own = [visit for visit in visits if visit.station == at and visit.is_certain]
        work = sum(visit.share * visit.time.average() for visit in own)
        load = _time_a_job(station, work) / interval.average()
        load *= hours / own_hours[at] if own_hours else 1.0
        if isclose(load, 1):
            times = (interval, *(visit.time for visit in own))
            # At exactly full load, only clockwork keeps up.
            is_mixed = len(shop.products) > 1 or shop.arrivals.operations
            is_random = is_mixed or station.time_to_failure or errors[at]
            if is_random or not all(isinstance(time, Constant) for time in times):
                return queue
        elif load > 1:
            return queue
    return None


def _time_a_job(station: Station, work: float) -> float:
    """The mean time between jobs that it can keep up if it is never starved, blocked or set up."""
    if station.time_to_failure and station.time_to_repair:
        work *= 1 + station.time_to_repair.average() / station.time_to_failure.average()
    return work / station.parallel_machines
