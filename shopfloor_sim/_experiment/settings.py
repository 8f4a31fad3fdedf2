"""The lines that an experiment tries, and the changes that its options make to a shop."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from math import inf
from typing import Any

from dispatcher._errors import InputError
from dispatcher._limits import MAX_COUNT
from shopfloor_sim._arguments import check_count, listed
from shopfloor_sim._scenario import Scenario, due_by_factor


@dataclass(frozen=True)
class Setting:
    labels: Mapping[str, Any]
    """What sets it apart from the others, under the names that the results use."""
    scenario: Scenario

    @property
    def buffer_limit(self) -> int | None:
        """The limit that a sweep or the paper's experiment tries here."""
        limit: int | None = self.labels["buffer_limit"]
        return limit

    @property
    def is_random(self) -> bool:
        stations = self.scenario.shop.stations
        return self.scenario.orders is None or any(station.time_to_failure for station in stations)

    @property
    def time_unit(self) -> str | None:
        orders = self.scenario.orders
        return self.scenario.shop.time_unit or (orders.time_unit if orders else None)


def with_due_factor(scenario: Scenario, factor: float | None) -> Scenario:
    """With each job due ``factor`` times its total work after it arrives, whenever it was due."""
    shop, orders = scenario.shop, scenario.orders
    if factor is None:
        return scenario
    if orders is not None:
        note = f"Each order is due {factor:g} times its total work after its release."
        orders = replace(orders, due=due_by_factor(orders, factor), notes=(*orders.notes, note))
    elif shop.arrivals is not None:
        arrivals = shop.arrivals.model_copy(update={"due_factor": float(factor)})
        shop = shop.model_copy(update={"arrivals": arrivals})
    return replace(scenario, shop=shop, orders=orders)


def with_buffer_limit(scenario: Scenario, limit: int | None, before: str | None = None) -> Scenario:
    """With this limit between all stations, or only before the one that is named."""
    stations = scenario.shop.stations
    names = [station.name for station in stations]
    if before == names[0] and scenario.orders is not None:
        raise InputError("An order is never lost, so the first station's buffer has no limit.")
    chosen = names[1:] if before is None else [before]
    changed = [
        station.model_copy(update={"buffer_limit": limit}) if station.name in chosen else station
        for station in stations
    ]
    return replace(scenario, shop=scenario.shop.model_copy(update={"stations": changed}))


def buffer_limits_in(given: Iterable[Any]) -> list[int | None]:
    """Checked, each once, smallest first. ``None`` and infinity both mean no limit."""
    limits = [None if limit == inf else limit for limit in listed("buffer_limits", given)]
    finite = [limit for limit in limits if limit is not None]
    for limit in finite:
        check_count("buffer_limit", limit, 0, MAX_COUNT)
    ordered = sorted(set(map(int, finite)))
    return [*ordered, None] if None in limits else [*ordered]
