"""A route: the steps that a job has yet to take. A step has a station, or several alternatives."""

from collections.abc import Collection, Iterator, Sequence
from functools import lru_cache
from typing import Any

from pydantic import Field

from dispatcher._errors import Fault, Location
from dispatcher._model.base import Model
from dispatcher._model.fields import Name, Time
from dispatcher._model.limits import MAX_STATIONS
from dispatcher._text import shortened, suggest


class Alternative(Model):
    """One of the stations that can do a step."""

    station: Name
    processing_time: Time


class Step(Model):
    """One operation of a route. Give a station and a time, or else alternatives."""

    station: Name | None = None
    processing_time: Time | None = None
    alternatives: list[Alternative] | None = Field(
        default=None, min_length=1, max_length=MAX_STATIONS, fail_fast=True
    )


def alternatives_of(step: Any) -> Sequence[Any]:
    """Of a checked step, a job's or a product's. Each has a station and a processing time."""
    return step.alternatives or (step,)


def step_faults(
    route: Sequence[Any], location: Location, names: Collection[str], timed: Collection[str] = ()
) -> Iterator[Fault]:
    """What is wrong with these steps. A step at a station in ``timed`` needs no time."""
    for number, step in enumerate(route):
        if step.alternatives is None:
            entries = [((*location, number), step)]
        elif step.station is None and step.processing_time is None:
            at = (*location, number, "alternatives")
            entries = [((*at, place), entry) for place, entry in enumerate(step.alternatives)]
        else:
            problem = (
                "cannot be given together with a station or a time. Give those in each alternative"
            )
            yield Fault((*location, number, "alternatives"), problem)
            continue
        seen = set()
        for at, entry in entries:
            if entry.station is None:
                yield Fault((*at, "station"), "is required, or else alternatives")
            elif entry.station not in names:
                yield Fault((*at, "station"), _not_a_station(entry.station, tuple(names)))
            elif entry.station in seen:
                yield Fault((*at, "station"), f'"{shortened(entry.station)}" is given twice')
            elif entry.processing_time is None and entry.station not in timed:
                yield Fault((*at, "processing_time"), "is required")
            seen.add(entry.station)


@lru_cache(maxsize=256)  # finding the nearest name is slow, and many jobs tend to have the same
def _not_a_station(name: str, names: tuple[str, ...]) -> str:
    """Words to follow the name of the field."""
    return f'"{shortened(name)}" is not in the shop. {suggest(name, map(shortened, names))}'
