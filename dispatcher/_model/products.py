"""The routes of jobs that come at random: by product, through random stations, or down the line."""

from collections.abc import Collection, Iterator, Sequence
from typing import Annotated, Any, NamedTuple

from pydantic import Field

from dispatcher._errors import Fault
from dispatcher._model.base import Model
from dispatcher._model.distributions import (
    AnyDistribution,
    Constant,
    DiscreteUniform,
    Distribution,
    Observed,
)
from dispatcher._model.fields import Name, PositiveTime, null_means
from dispatcher._model.limits import MAX_PRODUCTS, MAX_STATIONS, MAX_STEPS
from dispatcher._model.route import alternatives_of, step_faults
from dispatcher._model.station import Arrivals, StationLayout, repeated_names


class ProductAlternative(Model):
    """One of the stations that can do a step. Without a time, it takes its station's."""

    station: Name
    processing_time: Distribution | None = None


class ProductStep(Model):
    """A station, or else alternatives. Without a time, a step takes its station's."""

    station: Name | None = None
    processing_time: Distribution | None = None
    alternatives: list[ProductAlternative] | None = Field(
        default=None, min_length=1, max_length=MAX_STATIONS, fail_fast=True
    )


class Product(Model):
    """A kind of job that comes at random, and its route."""

    name: Name
    share: Annotated[PositiveTime, null_means(lambda: 1.0, PositiveTime)] = Field(
        default=1.0, description="Its share of the arrivals, as any weight."
    )
    family: Name | None = Field(
        default=None,
        description="By default one of the arrivals' families, or else the product's name.",
    )
    route: list[ProductStep] = Field(min_length=1, max_length=MAX_STEPS, fail_fast=True)


_Products = Annotated[list[Product], Field(max_length=MAX_PRODUCTS)]
Products = Annotated[_Products, null_means(list, _Products)]


class Visit(NamedTuple):
    """One way in which random jobs come to a station."""

    station: int
    share: float
    """Of all jobs. Alternatives each count in full."""
    time: AnyDistribution
    is_certain: bool
    """Whether it has no alternative."""
    is_first: bool
    """Whether a job may enter the shop by it."""
    is_later: bool
    """Whether a job may come to it from an earlier step."""
    families: Collection[str]


class Demand(NamedTuple):
    """The jobs that come at random, as a shop or a snapshot describes them."""

    stations: Sequence[StationLayout]
    arrivals: Arrivals | None
    products: Sequence[Product]

    def has_routes(self) -> bool:
        return self.arrivals is not None and bool(self.products or self.arrivals.operations)

    def families_of(self, product: Product) -> Collection[str]:
        drawn = self.arrivals.families if self.arrivals and product.family is None else ()
        return drawn or [product.family or product.name]

    def families(self, station: int | None = None) -> list[str]:
        """Those that may come to this station, or to any. The arrivals' own are the first."""
        named = [*self.arrivals.families] if self.arrivals else []
        if self.products:
            visits = (visit for visit in self.visits() if station in (None, visit.station))
            reached = [family for visit in visits for family in visit.families]
            named = named + reached if station is None else reached
        return list(dict.fromkeys(named))

    def visits(self) -> Iterator[Visit]:
        """For a product, in the order of its route."""
        if self.arrivals is None:
            return
        total = sum(product.share for product in self.products)
        places = {station.name: at for at, station in enumerate(self.stations)}
        for product in self.products:
            share, families = product.share / total, self.families_of(product)
            for number, step in enumerate(product.route):
                entries = alternatives_of(step)
                for entry in entries:
                    at = places[entry.station]
                    time: Any = entry.processing_time or self.stations[at].processing_time
                    yield Visit(
                        at, share, time, len(entries) == 1, not number, number > 0, families
                    )
        count = self.arrivals.operations
        share = count.average() / len(self.stations) if count else 1.0
        for at, station in enumerate(() if self.products else self.stations):
            time, is_any = station.processing_time, count is not None
            yield Visit(at, share, time, True, is_any or not at, is_any or at > 0, self.families())

    def mean_times(self) -> list[float]:
        """Of an operation at each station, or 0 if no job comes there."""
        work, shares = [0.0] * len(self.stations), [0.0] * len(self.stations)
        for visit in self.visits():
            work[visit.station] += visit.share * visit.time.average()
            shares[visit.station] += visit.share
        return [each / (share or 1.0) for each, share in zip(work, shares, strict=True)]

    def faults(self) -> Iterator[Fault]:
        """The other methods may be called only if there are none."""
        yield from repeated_names(self.stations, "stations", "station")
        yield from repeated_names(self.products, "products", "product")
        names = {station.name: station.processing_time for station in self.stations}
        timed = {name for name, time in names.items() if time is not None}
        for index, product in enumerate(self.products):
            yield from step_faults(product.route, ("products", index, "route"), names, timed)
        if self.arrivals is None:
            return
        for index, station in enumerate(() if self.products else self.stations):
            if station.processing_time is None:
                yield Fault(("stations", index, "processing_time"), "is required with arrivals")
        if (count := self.arrivals.operations) is not None:
            at, most = ("arrivals", "operations"), len(self.stations)
            if self.products:
                yield Fault(
                    at, "cannot be given together with products, which have routes of their own"
                )
            elif not all(1 <= value <= most and value % 1 == 0 for value in _whole_values(count)):
                yield Fault(
                    at,
                    f"must give whole numbers from 1 to {most}, the number of stations. Write a "
                    "number, or use the distribution discrete_uniform or observed",
                )


def _whole_values(count: AnyDistribution) -> Sequence[float]:
    """The values to check, or one that fails if the distribution gives fractions."""
    match count:
        case Constant():
            return [count.value]
        case DiscreteUniform():
            return [count.low, count.high]
        case Observed():
            return count.values
    return [0]
