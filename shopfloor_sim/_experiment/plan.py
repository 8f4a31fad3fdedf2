"""Every run that an experiment needs, in batches that are worth sending to a worker."""

from collections.abc import Generator, Sequence
from dataclasses import dataclass, replace
from itertools import product
from math import inf
from typing import NamedTuple

from dispatcher._rules.builtin import BuiltIn
from dispatcher._rules.registry import find_rule
from shopfloor_sim._experiment.options import Options
from shopfloor_sim._experiment.rules import PackedRule
from shopfloor_sim._experiment.settings import Setting
from shopfloor_sim._experiment.summary import Summary, summarise
from shopfloor_sim._run import Run
from shopfloor_sim._simulate import simulate
from shopfloor_sim._trace import Trace

# Rough costs in seconds. They size the batches and the progress bar, and never change a result.
_A_RUN = 3e-3
_AN_OPERATION = {"built in": 2.5e-7, "installed": 2.5e-5, "own": 1e-4}
_A_BATCH = 0.2
_USUAL_WARM_UP = 1000


class Task(NamedTuple):
    """One run, by its places in the plan."""

    setting: int
    rule: int
    replication: int


class Batch(NamedTuple):
    tasks: list[Task]
    seconds: float


Finished = Generator[tuple[Batch, list[Summary]], None, None]
"""Each batch as it is done, with a summary for each of its tasks."""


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

    def summaries(self, tasks: Sequence[Task]) -> list[Summary]:
        return [summarise(self.run(task)) for task in tasks]

    def trace(self, setting: int, rule: int, until: float = inf) -> Trace:
        """Of the first replication, which is run again for it."""
        trace = self.run(Task(setting, rule, 0), trace=True, trace_until=until).trace
        assert trace is not None
        return trace

    def run(self, task: Task, *, trace: bool = False, trace_until: float = inf) -> Run:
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
        )

    def shortened_to(self, jobs: int) -> "Plan":
        """Runs with random arrivals stop after this many departures in all."""
        return replace(self, options=replace(self.options, jobs=jobs, warm_up=0))

    def _seconds(self, setting: Setting, rule: PackedRule) -> float:
        kind = "own"
        if isinstance(rule.content, str):
            kind = "built in" if isinstance(find_rule(rule.content), BuiltIn) else "installed"
        scenario, warm_up = setting.scenario, self.options.warm_up
        jobs = self.options.jobs + (_USUAL_WARM_UP if warm_up is None else warm_up)
        if scenario.orders is not None:
            jobs = len(scenario.orders.jobs)
        return _A_RUN + jobs * len(scenario.shop.stations) * _AN_OPERATION[kind]
