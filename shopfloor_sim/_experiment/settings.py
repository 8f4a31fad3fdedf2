"""The lines that an experiment tries, and the changes that its options make to a shop."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from math import inf
from typing import Any

from dispatcher._errors import InputError, suggest
from dispatcher._limits import MAX_COUNT
from dispatcher._text import shortened
from shopfloor_sim._arguments import check_count, listed
from shopfloor_sim._orders.model import Orders
from shopfloor_sim._scenario import Scenario, due_by_factor
from shopfloor_sim._shop import Shop
from shopfloor_sim._time_units import SECONDS_IN, known_unit


@dataclass(frozen=True)
class Setting:
    labels: Mapping[str, float | None]
    """What sets it apart from the others, under the names that the results use."""
    scenario: Scenario

    @property
    def is_random(self) -> bool:
        stations = self.scenario.shop.stations
        return self.scenario.orders is None or any(station.time_to_failure for station in stations)

    @property
    def time_unit(self) -> str | None:
        orders = self.scenario.orders
        return self.scenario.shop.time_unit or (orders.time_unit if orders else None)


def scenario_of(shop: Shop | None, orders: Orders | None, due_factor: float | None) -> Scenario:
    """The shop and its jobs in one time unit. ``due_factor`` replaces any due dates."""
    if not isinstance(shop, Shop | None) or not isinstance(orders, Orders | None):
        raise InputError("Give a Shop and Orders, as read_shop and read_orders return them.")
    if orders is not None and shop is not None:
        orders = _in_unit(orders, known_unit(shop.time_unit))
    if due_factor is not None and orders is not None:
        note = f"Each order is due {due_factor:g} times its total work after its release."
        orders = _changed(orders, note, due=due_by_factor(orders, due_factor))
    elif due_factor is not None and shop is not None and shop.arrivals is not None:
        arrivals = shop.arrivals.model_copy(update={"due_factor": float(due_factor)})
        shop = shop.model_copy(update={"arrivals": arrivals})
    return Scenario.of(shop, orders)


def station_named(scenario: Scenario, name: str) -> str:
    """The shop's own spelling of a station that is named in any letter case."""
    names = [station.name for station in scenario.shop.stations]
    alike = [other for other in names if other.casefold() == name.strip().casefold()]
    if name in names:
        return name
    if len(alike) == 1:
        return alike[0]
    hint = suggest(name, map(shortened, names))
    raise InputError(f'There is no station "{shortened(name)}". {hint}')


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
    for limit in limits:
        check_count("buffer_limit", 0 if limit is None else limit, 0, MAX_COUNT)
    finite: list[int | None] = [*sorted({int(limit) for limit in limits if limit is not None})]
    return [*finite, None] if None in limits else finite


def _in_unit(orders: Orders, unit: str | None) -> Orders:
    if unit is None or orders.time_unit in (None, unit):
        return orders
    theirs, ours = SECONDS_IN[str(orders.time_unit)], SECONDS_IN[unit]
    return _changed(
        orders,
        f"The order list's times were turned from {orders.time_unit} into the shop's {unit}.",
        times=orders.times * theirs / ours,
        release=orders.release * theirs / ours,
        due=None if orders.due is None else orders.due * theirs / ours,
        time_unit=unit,
    )


def _changed(orders: Orders, note: str, **changes: Any) -> Orders:
    return replace(orders, notes=(*orders.notes, note), **changes)
