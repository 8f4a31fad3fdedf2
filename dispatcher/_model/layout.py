"""How a line is built and fed. A snapshot of the whole line and a shop file share these words."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Sequence
from functools import partial
from typing import Annotated, Any

from pydantic import Discriminator, Field, Tag, field_validator

from dispatcher._errors import Fault
from dispatcher._model.base import Model
from dispatcher._model.compilable import compilable
from dispatcher._model.distributions import Distribution
from dispatcher._model.fields import (
    Count,
    MachineCount,
    Name,
    PositiveTime,
    Time,
    TimeOrZero,
    null_means,
)
from dispatcher._text import shortened

_SetupTime = Annotated[
    Annotated[Time, Tag("figure")] | Annotated[dict[Name, dict[Name, Time]], Tag("table")],
    Discriminator(lambda value: "table" if isinstance(value, dict) else "figure"),
]
_Shares = dict[Name, PositiveTime]


class Arrivals(Model):
    """Jobs that come at random."""

    interval: Distribution = Field(description="The time between two arrivals.")
    families: Annotated[_Shares, null_means(dict, _Shares)] = Field(
        default_factory=dict, description="Each family's share of the arrivals, as any weights."
    )
    due_factor: PositiveTime | None = Field(
        default=None, description="A job is due this many times its total work after it arrives."
    )

    @field_validator("interval")
    @classmethod
    def _takes_time(cls, interval: Any) -> Any:
        if interval.average() <= 0:
            raise ValueError("must have a mean above 0")
        return interval


class StationLayout(Model):
    """What stays the same at a station from one moment to the next."""

    name: Name
    buffer_limit: Count | None = Field(description="Places in front of it; null for no limit.")
    parallel_machines: MachineCount = Field(default=1, description="Identical machines in it.")
    transport_time: TimeOrZero = Field(
        default=0.0, description="Time to get here from the station before."
    )
    setup_time: Annotated[_SetupTime, null_means(float, _SetupTime)] = Field(
        default=0.0,
        description="For a change of family: one figure, or a table {from: {to: time}}.",
    )
    processing_time: Distribution | None = Field(
        default=None, description="The processing times here of jobs that have yet to arrive."
    )

    def _setups_after(self, before: str | None) -> Callable[[str | None], float]:
        """Gives the setup for a job of any family, on a machine that is set up for ``before``."""
        if before is None or not isinstance(self.setup_time, dict):
            return partial(setup_between, self.setup_time, {}, before)
        # Only the change from a family to itself may be left out.
        row = defaultdict(float, self.setup_time.get(before, {}))
        return partial(setup_between, 0.0, {before: row}, before)


@compilable
def setup_between(figure: Any, table: Any, before: Any, after: Any) -> float:
    """By the table, or by the one figure if that is empty. No family is ``None``, or 0 if numbered.

    A machine that is set up for nothing yet, or a job of no family, needs no setup.
    """
    if not before or not after:
        return 0.0
    if len(table):
        return float(table[before][after])
    return 0.0 if before == after else float(figure)


def layout_faults(stations: Sequence[StationLayout], arrivals: Arrivals | None) -> Iterator[Fault]:
    """What is wrong with these stations as a line."""
    names: set[str] = set()
    for index, station in enumerate(stations):
        if station.name in names:
            yield Fault(("stations", index, "name"), "is used by an earlier station too")
        names.add(station.name)
        if arrivals is not None and station.processing_time is None:
            yield Fault(("stations", index, "processing_time"), "is required with arrivals")
    if stations[0].transport_time:
        yield Fault(("stations", 0, "transport_time"), "must be 0: no station comes before it")


def setup_faults(stations: Sequence[StationLayout], families: Collection[str]) -> Iterator[Fault]:
    """A table that leaves out a change between two of these families: 0 would be a guess."""
    for index, station in enumerate(stations):
        table = station.setup_time
        if isinstance(table, dict):
            changes = ((old, new) for old in families for new in families if old != new)
            gap = next(((old, new) for old, new in changes if new not in table.get(old, ())), None)
            if gap:
                message = 'has no time from family "{}" to "{}"'.format(*map(shortened, gap))
                yield Fault(("stations", index, "setup_time"), message)
