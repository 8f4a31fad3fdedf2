"""Doing all the runs of a plan, and gathering their outcomes."""

from collections.abc import Mapping, Sequence
from contextlib import closing
from dataclasses import replace
from importlib.util import find_spec

from dispatcher import DispatcherError, InputError
from dispatcher._for_simulator import Scorer, how_to_install
from shopfloor_sim._experiment.local import run_locally
from shopfloor_sim._experiment.measures import Figures
from shopfloor_sim._experiment.options import Options
from shopfloor_sim._experiment.outcome import ByRule, Outcome
from shopfloor_sim._experiment.plan import Batch, Finished, Plan, Setting, Task, Underway
from shopfloor_sim._experiment.rules import PackedRule
from shopfloor_sim._simulation.progress import Progress, unheard

MAX_RUNS = 1_000_000


def run_experiment(
    settings: Sequence[Setting], rules: Mapping[str, Scorer], options: Options
) -> tuple[Plan, list[ByRule]]:
    """The plan, and the outcomes in each of its settings.

    A run depends on its setting, rule, seed and replication, and not on where it is done.
    """
    check_size(len(settings) * len(rules) * options.replications)
    for rule in rules.values():
        settings[0].scenario.check(rule)
    for rule in rules.values():
        rule.prepare()
    packed = [PackedRule.of(rule) for rule in rules.values()]
    plan = Plan(settings, packed, replace(options, progress=None))
    return plan, outcomes_of(plan, [*rules], options.progress or unheard)


def outcomes_of(plan: Plan, names: Sequence[str], progress: Progress) -> list[ByRule]:
    """In each of its settings. ``names`` has one for each of its rules."""
    done = _do_runs(plan, progress)
    return [
        {
            name: Outcome(setting, name, [done[task] for task in plan.tasks(at, place)])
            for place, name in enumerate(names)
        }
        for at, setting in enumerate(plan.settings)
    ]


def check_size(runs: int) -> None:
    """A caller that makes many settings checks first, so that a refusal is quick."""
    if runs > MAX_RUNS:
        raise InputError(f"That would be at least {runs:,} runs, and the limit is {MAX_RUNS:,}.")


def _do_runs(plan: Plan, progress: Progress) -> dict[Task, Figures]:
    batches = plan.batches()
    tally = _SumOfShares(batches, progress)
    done: dict[Task, Figures] = {}
    with closing(_start(plan, batches, tally.note)) as finished:
        progress(0.0)
        for batch, figures in finished:
            done.update(zip(batch.tasks, figures, strict=True))
            tally.note(batch.tasks[0], 1.0)
    progress(1.0)
    return done


class _SumOfShares:
    """Adds up the batches' shares. The sum never falls, though news may be late or come twice."""

    def __init__(self, batches: Sequence[Batch], progress: Progress) -> None:
        total = sum(batch.seconds for batch in batches)
        self._weights = {batch.tasks[0]: batch.seconds / total for batch in batches}
        self._shares = dict.fromkeys(self._weights, 0.0)
        self._progress, self._sum, self._left = progress, 0.0, len(batches)

    def note(self, first: Task, share: float) -> None:
        before = self._shares[first]
        if before < 1:
            self._shares[first] = max(before, share)
            self._sum += (self._shares[first] - before) * self._weights[first]
            self._left -= share == 1
            if self._left:
                self._progress(min(self._sum, 1.0))


def _start(plan: Plan, batches: Sequence[Batch], underway: Underway) -> Finished:
    if plan.options.scheduler is None:
        return run_locally(plan, batches, underway)
    if find_spec("distributed") is None:
        raise DispatcherError(
            f"A scheduler needs flowshop-dispatcher[cluster]. {how_to_install('cluster')}"
        )
    from shopfloor_sim._experiment.cluster import run_on_cluster

    return run_on_cluster(plan, batches, underway, plan.options.scheduler)
