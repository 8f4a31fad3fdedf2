"""When will the jobs that are on the line now be finished?"""

from dataclasses import dataclass
from math import inf, isnan, nan
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dispatcher import Fault, InputError, LineSnapshot
from dispatcher._rules.base import Scorer
from dispatcher._rules.registry import DEFAULT_RULE, RuleLike, find_rule
from dispatcher._text import shortened
from shopfloor_sim._arguments import DEFAULT_SEED, MAX_REPLICATIONS, check_count
from shopfloor_sim._engine.state import State
from shopfloor_sim._loading import from_snapshot, with_future
from shopfloor_sim._progress import Progress, part_of, unheard
from shopfloor_sim._running.driver import Driver
from shopfloor_sim._running.observer import Observer
from shopfloor_sim._sampling import JobSource, Streams

# A rule may pass one job over for as long as others keep coming, so arrivals must end somewhere.
_FUTURE_ARRIVALS = 5000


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
    """Whether, in some future, the rule puts new jobs before it for as long as they keep coming."""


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
    check_count("replications", replications, 1, MAX_REPLICATIONS)
    check_count("seed", seed, 0)
    scorer, jobs = find_rule(rule), [job for _, job in line._located_jobs()]
    _check_due_dates(line, scorer)
    futures = replications if line.arrivals else 1
    times, stranded = np.empty((futures, len(jobs))), np.zeros(len(jobs), bool)
    for future in range(futures):
        part = part_of(progress or unheard, future, futures)
        times[future] = _finish_times(line, scorer, Streams(seed, future), stranded, part)
        stranded |= times[future] == inf
        part(1.0)
    times[:, stranded] = nan
    means, p90s = times.mean(axis=0).tolist(), np.percentile(times, 90, axis=0).tolist()
    finishes = [
        Finish(job.id, _known(mean), _known(p90), job.due_in, is_stranded)
        for job, mean, p90, is_stranded in zip(jobs, means, p90s, stranded.tolist(), strict=True)
    ]
    return sorted(finishes, key=lambda finish: (finish.finishes_in is None, finish.finishes_in))


def _finish_times(
    line: LineSnapshot, rule: Scorer, streams: Streams, given_up: NDArray[np.bool_], tell: Progress
) -> NDArray[np.float64]:
    """In one future: infinite for a job that is stranded, and NaN for one that has not left."""
    jobs = [job for _, job in line._located_jobs()]
    # Future jobs need ids that no job of the snapshot has.
    prefix = "future" + "+" * max((len(str(job.id)) for job in jobs), default=0)

    def identify(number: int) -> dict[str, Any]:
        if number >= len(jobs):
            return {"id": f"{prefix}{number}"}
        return {
            name: getattr(jobs[number], name)
            for name in ("id", "priority", "on_hold", "attributes")
        }

    state, last_arrival = from_snapshot(line), inf
    if line.arrivals:
        source = JobSource(line.arrivals, line.stations, streams)
        arrivals = source.intervals(_FUTURE_ARRIVALS).cumsum()
        state = with_future(state, *source.jobs(_FUTURE_ARRIVALS, len(jobs)), arrivals)
        state.line[0].first_future, last_arrival = len(jobs), arrivals[-1]
    observer = Observer(
        line.stations, line._families(), line.arrivals, line.expedite_after, identify
    )
    own = state.jobs[: len(jobs)]

    def watch(state: State) -> None:
        gone = np.count_nonzero(own["departed_at"] >= 0) / (len(jobs) + 1)
        tell(max(gone, int(state.line[0].next_arrival) / (_FUTURE_ARRIVALS + 1)))

    driver = Driver(state, rule, observer, watch)
    # A hold stops a job from being started, and one on the last station needs no start.
    can_leave = np.array([not (job.on_hold and job.processing_times) for job in jobs], dtype=bool)
    while pending := int((np.isnan(own["departed_at"]) & can_leave & ~given_up).sum()):
        departures = state.line[0].departed + pending
        driver.run(departures)
        if state.line[0].departed < departures:
            break
    # A job that had to wait for the end of the arrivals would have gone on waiting.
    last_start = own["departed_at"] - state.times[: len(jobs), -1]
    return np.where(own["is_passed_over"] & (last_start >= last_arrival), inf, own["departed_at"])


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
