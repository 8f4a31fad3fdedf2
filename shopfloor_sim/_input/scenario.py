"""What is to be simulated: a shop with random arrivals, or an order list on a shop."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dispatcher import Fault, InputError, LineSnapshot
from dispatcher._for_simulator import (
    SECONDS_IN,
    Arrivals,
    Scorer,
    Shop,
    Station,
    StationLayout,
    breakdown_faults,
    known_unit,
    name_key,
    setup_faults,
    shortened,
    suggest,
)
from dispatcher._model.orders import Orders


class Layout(NamedTuple):
    """What stays the same while a line runs, whether a shop or a snapshot describes it."""

    stations: Sequence[StationLayout]
    families: Sequence[str]
    arrivals: Arrivals | None

    @classmethod
    def of(cls, line: LineSnapshot) -> "Layout":
        return cls(line.stations, line._families(), line.arrivals)


@dataclass(frozen=True)
class Scenario:
    """A shop and its jobs, known to fit each other. Make one with ``Scenario.of``."""

    shop: Shop
    orders: Orders | None
    families: Sequence[str]

    @classmethod
    def of(cls, shop: Shop | None, orders: Orders | None) -> "Scenario":
        """Fit the orders to the shop's stations and time unit, or refuse what does not fit."""
        if not isinstance(shop, Shop | None) or not isinstance(orders, Orders | None):
            raise InputError("Give a Shop and Orders, as read_shop and read_orders return them.")
        if orders is None:
            if shop is None:
                raise InputError("There is nothing to simulate: give a shop or an order list.")
            if shop.arrivals is None:
                raise InputError("The shop has no [arrivals], so it needs an order list.")
            return cls(shop, None, list(shop.arrivals.families))

        shop = shop or Shop(stations=[Station(name=name) for name in orders.stations])
        families = [name for name in dict.fromkeys(orders.family or ()) if name is not None]
        orders = _fitted(_in_unit(orders, known_unit(shop.time_unit)), shop)
        faults = list(_family_faults(shop, orders, families))
        for at, mean_time in enumerate(orders.times.mean(axis=0).tolist()):
            faults += breakdown_faults(shop.stations[at], ("stations", at), mean_time)
        if faults:
            raise InputError([_with_station(fault, shop) for fault in faults])
        # An order is never lost, so the first station's limit does not apply.
        first = shop.stations[0].model_copy(update={"buffer_limit": None})
        changes = {"stations": [first, *shop.stations[1:]], "arrivals": None}
        return cls(shop.model_copy(update=changes), orders, families)

    def job_id(self, number: int) -> str | int:
        """Random jobs are numbered from 1."""
        return number + 1 if self.orders is None else self.orders.jobs[number]

    def check(self, rule: Scorer) -> None:
        """Refuse a rule that needs due dates which the jobs lack."""
        if "due_in" not in rule.needs:
            return
        need = f'Rule "{rule.name}" needs due dates'
        if self.orders is None:
            if self.shop.arrivals and self.shop.arrivals.due_factor is None:
                raise InputError(f"{need}. Set due_factor under [arrivals], or use --due-factor.")
        elif self.orders.due is None:
            raise InputError(f"{need}. Add a due column to the order list, or use --due-factor.")
        elif np.isnan(self.orders.due).any():
            job = self.orders.jobs[int(np.isnan(self.orders.due).argmax())]
            raise InputError(f'{need}, and job "{shortened(job)}" has none.')


def due_by_factor(orders: Orders, factor: float) -> NDArray[np.float64]:
    """Each order is due ``factor`` times its total work after its release."""
    due: NDArray[np.float64] = orders.release + factor * orders.times.sum(axis=1)
    return due


def _family_faults(shop: Shop, orders: Orders, families: Sequence[str]) -> Iterator[Fault]:
    """Gaps in the setup tables. A family that a table never names is likely a slip in the list."""
    for fault in setup_faults(shop.stations, families):
        table = shop.stations[int(fault.location[1])].setup_time
        rows = table.items() if isinstance(table, dict) else ()
        known = dict.fromkeys(name for old, row in rows for name in (old, *row))
        unknown = next((name for name in families if name not in known), None)
        if unknown is None or not known:
            yield fault
            continue
        job = orders.jobs[(orders.family or ()).index(unknown)]
        yield Fault(
            fault.location,
            f'has no family "{shortened(unknown)}", which order "{shortened(job)}" has. '
            + suggest(unknown, map(shortened, known)),
        )


def _with_station(fault: Fault, shop: Shop) -> Fault:
    _, index, field = fault.location
    name = shortened(shop.stations[int(index)].name)
    return Fault(fault.location, f'station "{name}": {field} {fault.message}')


def _in_unit(orders: Orders, unit: str | None) -> Orders:
    if unit is None or orders.time_unit is None or orders.time_unit == unit:
        return orders
    theirs, ours = SECONDS_IN[orders.time_unit], SECONDS_IN[unit]
    note = f"The order list's times were turned from {orders.time_unit} into the shop's {unit}."
    return replace(
        orders,
        times=orders.times * theirs / ours,
        release=orders.release * theirs / ours,
        due=None if orders.due is None else orders.due * theirs / ours,
        time_unit=unit,
        notes=(*orders.notes, note),
    )


def _fitted(orders: Orders, shop: Shop) -> Orders:
    """The orders with their columns in the shop's order, and due dates if it sets them."""
    columns = _columns(orders.stations, [station.name for station in shop.stations])
    factor = shop.arrivals.due_factor if shop.arrivals and orders.due is None else None
    if columns == sorted(columns) and factor is None:
        return orders
    return replace(
        orders,
        stations=[orders.stations[column] for column in columns],
        times=orders.times[:, columns],
        due=orders.due if factor is None else due_by_factor(orders, factor),
    )


def _columns(listed: Sequence[str], stations: Sequence[str]) -> list[int]:
    """Each station's column: by name in any case or spacing, or by position if none is shared."""
    if sorted(listed) == sorted(stations):
        return [listed.index(name) for name in stations]
    theirs, ours = ([name_key(name) for name in names] for names in (listed, stations))
    if sorted(theirs) == sorted(ours) and len(set(ours)) == len(ours):
        return [theirs.index(name) for name in ours]
    if len(theirs) == len(ours) and not set(theirs) & set(ours):
        return list(range(len(ours)))
    for name, key in zip(stations, ours, strict=True):
        if key not in theirs:
            hint = suggest(name, map(shortened, listed))
            raise InputError(f'The order list has no times for station "{shortened(name)}". {hint}')
    extra = [name for name, key in zip(listed, theirs, strict=True) if key not in ours] or listed
    raise InputError(
        f'The order list has the station "{shortened(extra[0])}", and the shop does not.'
    )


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
