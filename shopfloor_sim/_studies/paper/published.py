"""The paper's shop, and the figures that it prints."""

import csv
from collections.abc import Mapping
from functools import cache
from importlib.resources import files
from typing import NamedTuple

from dispatcher._for_simulator import Arrivals, DiscreteUniform, Exponential, Shop, Station
from shopfloor_sim._experiment.options import Options
from shopfloor_sim._experiment.outcome import Outcome
from shopfloor_sim._experiment.plan import Setting

CREDIT = (
    "The paper's figures are from Jongtae Rhee (Dongguk University), "
    '"A Dynamic Dispatching Method to Improve Performance of Flow shop".'
)
MACHINES = (5, 10, 15, 20, 25)
MEAN_INTERARRIVALS = (20, 30, 40, 50)
BUFFER_LIMITS = (2, 4, 6, 8)
REPLICATIONS = 30
RULE, RIVALS = "lookahead", ("spt", "srpt", "fifo")
SIGNIFICANT_T = 1.282

# Our name for each column of the paper's tables.
COLUMNS = {
    "mean_wait": "total_wait",
    "cycle_time": "cycle_time",
    "utilisation": "utilisation",
    "t_wait": "t_wait",
    "t_cycle": "t_cycle",
}
_LABELS = ("machines", "mean_interarrival", "buffer_limit")


class _Cell(NamedTuple):
    is_usable: bool
    figures: Mapping[str, float]


def paper_setting(
    machines: int, mean_interarrival: float, buffer_limit: int | None, options: Options
) -> Setting:
    """One job may wait before the first machine, and times are whole numbers from 1 to 100."""
    times = DiscreteUniform(low=1, high=100)
    stations = [
        Station(name=f"M{n + 1}", buffer_limit=buffer_limit if n else 1, processing_time=times)
        for n in range(machines)
    ]
    arrivals = Arrivals(interval=Exponential(mean=mean_interarrival))
    shop = Shop._read({"arrivals": arrivals, "stations": stations})
    labels = dict(zip(_LABELS, (machines, mean_interarrival, buffer_limit), strict=True))
    return Setting(labels, options.scenario(shop, None))


def line_of(setting: Setting) -> tuple[int, float]:
    """The number of machines and the mean interarrival time: all but the buffer limit."""
    return setting.labels["machines"], setting.labels["mean_interarrival"]


def printed(outcome: Outcome) -> Mapping[str, float]:
    """Whichever of ``COLUMNS`` the paper gives for this setting and rule, if they are usable."""
    cell = _cells().get((*outcome.setting.labels.values(), outcome.rule))
    is_exact = not outcome.setting.scenario.shop.estimate_error
    return cell.figures if cell and cell.is_usable and is_exact else {}


def is_misprinted(setting: Setting) -> bool:
    cell = _cells().get((*setting.labels.values(), RULE))
    return cell is not None and not cell.is_usable


@cache
def _cells() -> dict[tuple[object, ...], _Cell]:
    text = files(__package__).joinpath("published.csv").read_text(encoding="utf-8")
    rows = csv.DictReader(line for line in text.splitlines() if not line.startswith("#"))
    return {
        (*(int(row[label]) for label in _LABELS), row["rule"]): _Cell(
            row["usable"] == "yes",
            {name: float(row[column]) for name, column in COLUMNS.items() if row[column]},
        )
        for row in rows
    }
