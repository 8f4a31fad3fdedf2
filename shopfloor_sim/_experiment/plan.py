"""Every run that an experiment needs, in batches that are worth sending to a worker."""

from collections.abc import Callable, Generator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product
from math import inf
from typing import Any, NamedTuple

import numpy as np

from shopfloor_sim._experiment.measures import Figures, figures_of
from shopfloor_sim._experiment.options import Options
from shopfloor_sim._experiment.rules import PackedRule
from shopfloor_sim._input.scenario import Scenario
from shopfloor_sim._simulation.progress import Progress, part_of
from shopfloor_sim._simulation.run import Run
from shopfloor_sim._simulation.simulate import expected_departures, simulate
from shopfloor_sim._simulation.trace import Trace

# Rough costs in seconds. They size the batches and the progress bar, and bound the checks of
# an advice.
_A_RUN = 3e-3
_AN_OPERATION = {"sorting": 2.5e-7, "built in": 2.5e-7, "installed": 2.5e-5, "own": 1e-4}
_A_LOOK_AT_A_JOB = {"sorting": 0.0, "built in": 1.5e-8, "installed": 5e-5, "own": 2e-5}
_A_BATCH = 0.2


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
        return self.scenario.is_random

    @property
    def time_unit(self) -> str | None:
        return self.scenario.time_unit


class Task(NamedTuple):
    """One run, by its places in the plan."""

    setting: int
    rule: int
    replication: int


class Batch(NamedTuple):
    tasks: list[Task]
    seconds: float


Finished = Generator[tuple[Batch, list[Figures]], None, None]
"""Each batch as it is done, with the figures for each of its tasks."""

Underway = Callable[[Task, float], object]
"""Called with the first task of a long batch, and the share of the batch that is done."""


@dataclass(frozen=True)
class Plan:
    """All that a worker needs to do any of the runs."""

    settings: Sequence[Setting]
    rules: Sequence[PackedRule]
    options: Options

    @property
    def replications(self) -> int:
        is_random = any(setting.is_random for setting in self.settings)
        return self.options.replications if is_random else 1

    def tasks(self, setting: int, rule: int) -> list[Task]:
        return [Task(setting, rule, number) for number in range(self.replications)]

    def batches(self) -> list[Batch]:
        """The longest first, so that no worker is left with a long one at the end."""
        batches = []
        for setting, rule in product(range(len(self.settings)), range(len(self.rules))):
            seconds = self._seconds(self.settings[setting], self.rules[rule])
            tasks = self.tasks(setting, rule)
            size = max(1, int(_A_BATCH / seconds))
            parts = (tasks[first : first + size] for first in range(0, len(tasks), size))
            batches += [Batch(part, seconds * len(part)) for part in parts]
        return sorted(batches, key=lambda batch: -batch.seconds)

    def seconds(self) -> float:
        """Roughly, for all its runs on one core."""
        return sum(batch.seconds for batch in self.batches())

    def figures(self, tasks: Sequence[Task], progress: Progress) -> list[Figures]:
        parts = (part_of(progress, number, len(tasks)) for number in range(len(tasks)))
        return [figures_of(run) for run in map(self.run, tasks, parts)]

    def trace(self, setting: int, rule: int, progress: Progress, until: float = inf) -> Trace:
        """Of the first replication, which is run again for it."""
        trace = self.run(Task(setting, rule, 0), progress, trace=True, trace_until=until).trace
        assert trace is not None
        return trace

    def run(
        self, task: Task, progress: Progress, *, trace: bool = False, trace_until: float = inf
    ) -> Run:
        scenario, options = self.settings[task.setting].scenario, self.options
        return simulate(
            scenario.shop,
            self.rules[task.rule].unpack(),
            orders=scenario.orders,
            jobs=options.jobs,
            warm_up=options.warm_up,
            seed=options.seed,
            replication=task.replication,
            expedite_after=options.expedite_after,
            trace=trace,
            trace_until=trace_until,
            progress=progress,
        )

    def shortened_to(self, jobs: int) -> "Plan":
        """Runs with random arrivals stop after this many departures in all."""
        return replace(self, options=replace(self.options, jobs=jobs, warm_up=0))

    def _seconds(self, setting: Setting, rule: PackedRule) -> float:
        scenario, kind = setting.scenario, rule.kind
        jobs = expected_departures(self.options.jobs, self.options.warm_up)
        operations = jobs * sum(visit.share for visit in scenario.shop._demand().visits())
        if scenario.orders is not None:
            operations = scenario.orders._operations()
        looks = _looks_at_backlog(scenario)
        return _A_RUN + operations * _AN_OPERATION[kind] + looks * _A_LOOK_AT_A_JOB[kind]


def _looks_at_backlog(scenario: Scenario) -> float:
    """The orders that wait at each release, added up, if the slowest station sets the pace."""
    orders = scenario.orders
    if orders is None:
        return 0.0
    machines = [station.parallel_machines for station in scenario.shop.stations]
    pace = float((orders._work_by_station() / machines).max()) / len(orders.jobs)
    lead = pace * np.arange(len(orders.jobs)) - (np.sort(orders.release) - orders.release.min())
    return float((lead - np.minimum.accumulate(lead)).sum()) / pace if pace else 0.0
