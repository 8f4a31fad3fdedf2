"""What is to be simulated: a shop with random arrivals, or an order list on a shop."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from dispatcher import InputError, LineSnapshot
from dispatcher._for_simulator import (
    Arrivals,
    Demand,
    Product,
    Scorer,
    Shop,
    Station,
    StationLayout,
    estimate_errors,
    shortened,
)
from dispatcher._model.orders import Orders
from shopfloor_sim._input.calendars import Dates, Timetable
from shopfloor_sim._input.fitting import due_by_factor, fitted
from shopfloor_sim._input.logs import as_logged, with_logged_stations
from shopfloor_sim._input.sampling import Errors, Streams

Shifts = str | Sequence[str]


class Layout(NamedTuple):
    """What stays the same while a shop runs, whether a shop file or a snapshot describes it."""

    stations: Sequence[StationLayout]
    families: Sequence[str]
    arrivals: Arrivals | None
    products: Sequence[Product]
    estimate_error: float | None

    @classmethod
    def of(cls, line: LineSnapshot) -> "Layout":
        return cls(
            line.stations, line._families(), line.arrivals, line.products, line.estimate_error
        )

    def demand(self) -> Demand:
        return Demand(self.stations, self.arrivals, self.products)

    def estimate_errors(self) -> list[float]:
        return estimate_errors(self.stations, self.estimate_error)

    def errors(self, streams: Streams) -> Errors | None:
        """``None`` if every operation takes as long as planned."""
        return Errors(by_station, streams) if any(by_station := self.estimate_errors()) else None


@dataclass(frozen=True)
class Scenario:
    """A shop and its jobs, known to fit each other. Make one with ``Scenario.of``."""

    shop: Shop
    orders: Orders | None
    families: Sequence[str]

    @classmethod
    def of(
        cls,
        shop: Shop | None,
        orders: Orders | None,
        shifts: Shifts | None = None,
        estimate_error: float | None = None,
    ) -> "Scenario":
        """Fit the orders to the shop's stations, unit and calendar, or refuse what does not fit.

        ``shifts`` and ``estimate_error`` replace the shop's, but not a station's own.
        """
        if not isinstance(shop, Shop | None) or not isinstance(orders, Orders | None):
            raise InputError("Give a Shop and Orders, as read_shop and read_orders return them.")
        if orders is None:
            if shop is None:
                raise InputError("There is nothing to simulate: give a shop or an order list.")
            if shop.arrivals is None:
                raise InputError("The shop has no [arrivals], so it needs an order list.")
            return cls(
                changed(shop, estimate_error, shifts=shifts), None, shop._demand().families()
            )

        shop = changed(shop or shop_with(orders.stations), estimate_error, shifts=shifts)
        if orders._log:
            shop, orders = with_logged_stations(shop, orders)
        orders = fitted(orders, shop)
        if orders._log:
            shop, orders = as_logged(shop, orders)
        stations = list(shop.stations)
        if orders.routes is None:
            # An order is never lost, so the first station's limit does not apply.
            stations[0] = stations[0].model_copy(
                update={"buffer_limit": None, "transport_time": 0.0}
            )
        changes = {"stations": stations, "arrivals": None, "products": []}
        families = [name for name in dict.fromkeys(orders.family or ()) if name is not None]
        return cls(shop.model_copy(update=changes), orders, families)

    @property
    def has_routes(self) -> bool:
        return self.orders.routes is not None if self.orders else self.shop._demand().has_routes()

    @property
    def noun(self) -> str:
        """What the results call it."""
        return "shop" if self.has_routes else "line"

    @property
    def layout(self) -> Layout:
        shop = self.shop
        return Layout(
            shop.stations, self.families, shop.arrivals, shop.products, shop.estimate_error
        )

    @property
    def time_unit(self) -> str | None:
        return self.shop.time_unit or (self.orders.time_unit if self.orders else None)

    @property
    def is_random(self) -> bool:
        fails = any(station.time_to_failure for station in self.shop.stations)
        return self.orders is None or fails or any(self.layout.estimate_errors())

    @cached_property
    def true_times(self) -> NDArray[np.float64] | None:
        """Of each operation, if a log has them beside the planned ones."""
        log = self.orders._log if self.orders else None
        return log.true_times() if log and log.is_planned.any() else None

    @cached_property
    def timetable(self) -> Timetable | None:
        return Timetable.of(self.shop, self.orders.origin if self.orders else None, self.time_unit)

    @cached_property
    def ever_closes(self) -> bool:
        return any(each._ever_closes() for each in set(self.shop._calendars()))

    @cached_property
    def dates(self) -> Dates:
        if self.timetable:
            return self.timetable.dates
        return Dates(self.orders.origin, self.orders.time_unit) if self.orders else Dates()

    def mean_times(self) -> list[float]:
        """Of an operation at each station."""
        if self.orders is None:
            return self.shop._demand().mean_times()
        return [*self.orders._mean_times().tolist()]

    def inner_stations(self) -> list[Station]:
        """Those whose buffer lies between stations: some job comes there from an earlier step."""
        places = set(range(1, len(self.shop.stations)))
        if self.orders is None:
            places = {visit.station for visit in self.shop._demand().visits() if visit.is_later}
        elif (routes := self.orders.routes) is not None:
            places = set(np.unique(routes._station[routes._step_numbers() > 0]).tolist())
        return [station for at, station in enumerate(self.shop.stations) if at in places]

    def job_id(self, number: int) -> str | int:
        """Random jobs are numbered from 1."""
        return number + 1 if self.orders is None else self.orders.jobs[number]

    def facts_of(self, number: int) -> dict[str, Any]:
        """The fields of a job that the engine does not keep."""
        job, known = self.job_id(number), self.orders and self.orders.attributes
        return {"id": job, "attributes": dict(known.get(str(job), ()))} if known else {"id": job}

    def check(self, rule: Scorer) -> None:
        """Refuse a rule that needs due dates which the jobs lack."""
        if not rule.minds_due_dates:
            return
        need = f'Rule "{rule.name}" needs due dates'
        if self.orders is None:
            if self.shop.arrivals and self.shop.arrivals.due_factor is None:
                raise InputError(f"{need}. Set due_factor under [arrivals], or use --due-factor.")
        elif self.orders.due is None or np.isnan(self.orders.due).all():
            raise InputError(f"{need}. Add a due column to the order list, or use --due-factor.")
        elif "due_in" in rule.needs and np.isnan(self.orders.due).any():
            job = self.orders.jobs[int(np.isnan(self.orders.due).argmax())]
            raise InputError(f'{need}, and job "{shortened(job)}" has none.')


def shop_with(stations: Iterable[str]) -> Shop:
    """For jobs that come without a shop."""
    return Shop.model_construct(stations=[Station(name=name) for name in stations])


def changed(
    shop: Shop, estimate_error: float | None = None, time_unit: str | None = None, **calendar: Any
) -> Shop:
    """With these values, and these keys of its calendar, where they are not ``None``."""
    own = {"estimate_error": estimate_error, "time_unit": time_unit}
    changes: dict[str, Any] = {key: value for key, value in own.items() if value is not None}
    if keys := {key: value for key, value in calendar.items() if value is not None}:
        changes["calendar"] = dict(shop.calendar or {}) | keys
    return Shop._read(dict(shop) | changes) if changes else shop


def with_due_factor(scenario: Scenario, factor: float | None) -> Scenario:
    """With each job due ``factor`` times its total work after it arrives, whenever it was due."""
    shop, orders = scenario.shop, scenario.orders
    if factor is None:
        return scenario
    if orders is not None:
        note = f"Each order is due {factor:g} times its total work after its release."
        due = due_by_factor(orders, factor, scenario.timetable)
        orders = replace(orders, due=due, notes=(*orders.notes, note))
    elif shop.arrivals is not None:
        arrivals = shop.arrivals.model_copy(update={"due_factor": float(factor)})
        shop = shop.model_copy(update={"arrivals": arrivals})
    return replace(scenario, shop=shop, orders=orders)


def with_buffer_limit(scenario: Scenario, limit: int | None, before: str | None = None) -> Scenario:
    """With this limit between all stations, or only before the one that is named."""
    stations, inner = scenario.shop.stations, [s.name for s in scenario.inner_stations()]
    if before is not None and before not in inner and scenario.orders is not None:
        raise InputError("An order is never lost, so the first station's buffer has no limit.")
    chosen = inner if before is None else [before]
    stations = [
        station.model_copy(update={"buffer_limit": limit}) if station.name in chosen else station
        for station in stations
    ]
    return replace(scenario, shop=scenario.shop.model_copy(update={"stations": stations}))
