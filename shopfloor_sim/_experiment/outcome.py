"""All the replications of one rule in one setting."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from types import MappingProxyType

import numpy as np

from shopfloor_sim._experiment.estimates import Estimate, rounded
from shopfloor_sim._experiment.measures import ACTIVITIES, MEASURES, Figures
from shopfloor_sim._experiment.overload import growing_queue
from shopfloor_sim._experiment.plan import Setting

_MUCH_OF_THE_WAIT = 0.05


class Outcome:
    jams_at: Mapping[str, float] = MappingProxyType({})
    """By station, the jams of a run that it was part of. Empty on a line."""

    def __init__(self, setting: Setting, rule: str, runs: Sequence[Figures]) -> None:
        self.setting, self.rule = setting, rule
        self.samples = {name: np.array([run[name] for run in runs]) for name in runs[0]}
        shares = self.samples.pop("shares").mean(axis=0).tolist()
        jams = self.samples.pop("station_jams").mean(axis=0).tolist()
        self.means = {name: float(values.mean()) for name, values in self.samples.items()}
        self.measures = [name for name in MEASURES if name in self.samples]
        shown = ACTIVITIES if setting.scenario.ever_closes else ACTIVITIES[:-1]
        self.stations: dict[str, dict[str, float]] = {
            station.name: dict(zip(shown, row, strict=False))
            for station, row in zip(setting.scenario.shop.stations, shares, strict=True)
        }
        self.jams_at = dict(zip(self.stations, jams, strict=False))
        self._is_exact = not setting.is_random

    def estimate(self, measure: str) -> Estimate:
        estimate = Estimate.of(self.samples[measure], self._is_exact)
        return replace(estimate, least=0.0, most=1.0 if MEASURES[measure].is_share else np.inf)

    def minus(self, other: "Outcome", measure: str) -> Estimate:
        """The paired difference: both met the same jobs in each replication."""
        return Estimate.paired(self.samples[measure], other.samples[measure], self._is_exact)

    def is_same_as(self, other: "Outcome", measure: str) -> bool:
        """In every replication, but for rounding."""
        gap = self.minus(other, measure)
        return not gap.mean and not gap.margin

    def of_shift_time(self, station: str, *activities: str) -> float:
        """The share of these activities in the time that the station was open."""
        shares = self.stations[station]
        return sum(map(shares.__getitem__, activities)) / (1 - shares.get("closed", 0.0) or 1.0)

    def busy(self, station: str) -> float:
        """The share of its shift time in which the station was not kept waiting by another."""
        return self.of_shift_time(station, "working", "setup", "down")

    @property
    def bottleneck(self) -> str:
        return max(self.stations, key=lambda station: rounded(self.busy(station)))

    @cached_property
    def uncounted_wait(self) -> float:
        """How much waiting a job the mean leaves out, if the rule clearly strands jobs, or 0.

        Only jobs that leave have a wait. Little's law gives the flow time of all of them.
        """
        whole = self.samples["work_in_process"] * self.samples["cycle_time"]
        gap = Estimate.paired(whole, self.samples["mean_flow_time"], self._is_exact)
        matters = gap.mean > _MUCH_OF_THE_WAIT * self.means["mean_wait"] > 0
        return gap.mean if matters and gap.sign > 0 else 0.0

    @property
    def is_overloaded(self) -> bool:
        return self.growing_queue is not None

    @cached_property
    def growing_queue(self) -> str | None:
        """The station whose queue grows without end, if the line is overloaded."""
        starved = [self.of_shift_time(station, "starved") for station in self.stations]
        return growing_queue(
            self.setting.scenario.shop, starved, self.means, self.uncounted_wait > 0
        )


ByRule = Mapping[str, Outcome]
"""The outcomes in one setting."""


def by_mean(measure: str) -> Callable[[Outcome], float]:
    """A key for ``sorted``, ``min`` and ``max``. Of rules that tie, they take the first."""
    return lambda outcome: rounded(outcome.means[measure])
