"""When will the jobs that are on the line now be finished?"""

from dataclasses import dataclass
from math import inf, isnan, nan

import numpy as np

from dispatcher import Fault, InputError, LineSnapshot
from dispatcher._rules.base import Scorer
from dispatcher._rules.registry import DEFAULT_RULE, RuleLike, find_rule
from dispatcher._text import shortened
from shopfloor_sim._arguments import DEFAULT_SEED, MAX_REPLICATIONS, check_count
from shopfloor_sim._progress import Progress, part_of, unheard
from shopfloor_sim._running.future import Future
from shopfloor_sim._sampling import Streams


@dataclass(frozen=True)
class Finish:
    """When one job leaves the line, as a duration from the snapshot.

    The times are ``None`` for a job that is stranded, or cannot finish until a hold is lifted.
    """

    job_id: str | int
    finishes_in: float | None
    """The mean over the sampled futures."""
    p90_finishes_in: float | None
    """It is done by then in nine futures of ten."""
    due_in: float | None
    stranded: bool = False
    """Whether, in some future, the rule starts thousands of new jobs ahead of it."""


def forecast(
    line: LineSnapshot,
    rule: RuleLike = DEFAULT_RULE,
    *,
    replications: int = 20,
    seed: int = DEFAULT_SEED,
    progress: Progress | None = None,
) -> list[Finish]:
    """Play the line on from the snapshot under ``rule``, and list its jobs, soonest first.

    If the snapshot has ``arrivals``, new jobs keep coming, in ``replications`` sampled futures.
    Otherwise nothing is random, and one run gives the answer. ``progress`` is called now and then
    with the share of the work that is done, and at the end with 1.
    """
    if not isinstance(line, LineSnapshot):
        raise InputError(
            f"A forecast needs a LineSnapshot, not {type(line).__name__}. "
            "Make one with LineSnapshot.model_validate(data)."
        )
    check_count("replications", replications, 1, MAX_REPLICATIONS)
    check_count("seed", seed, 0)
    scorer, jobs = find_rule(rule), [job for _, job in line._located_jobs()]
    _check_due_dates(line, scorer)
    futures = replications if line.arrivals else 1
    times, stranded = np.empty((futures, len(jobs))), np.zeros(len(jobs), bool)
    for future in range(futures):
        part = part_of(progress or unheard, future, futures)
        times[future] = Future(line, scorer, Streams(seed, future), part).finish_times(stranded)
        stranded |= times[future] == inf
        part(1.0)
    times[:, stranded] = nan
    means, p90s = times.mean(axis=0).tolist(), np.percentile(times, 90, axis=0).tolist()
    finishes = [
        Finish(job.id, _known(mean), _known(p90), job.due_in, is_stranded)
        for job, mean, p90, is_stranded in zip(jobs, means, p90s, stranded.tolist(), strict=True)
    ]
    return sorted(finishes, key=lambda finish: (finish.finishes_in is None, finish.finishes_in))


def _check_due_dates(line: LineSnapshot, rule: Scorer) -> None:
    if "due_in" not in rule.needs:
        return
    need = f'is required by rule "{rule.name}"'
    for location, job in line._located_jobs():
        if job.due_in is None and job.processing_times and not job.on_hold:
            message = f'job "{shortened(str(job.id))}": due_in {need}'
            raise InputError([Fault((*location, "due_in"), message)])
    if line.arrivals and line.arrivals.due_factor is None:
        raise InputError([Fault(("arrivals", "due_factor"), f"due_factor {need}")])


def _known(time: float) -> float | None:
    return None if isnan(time) else time
