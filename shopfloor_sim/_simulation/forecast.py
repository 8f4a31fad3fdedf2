"""When will the jobs that are on the line now be finished?"""

from dataclasses import dataclass
from math import inf, isnan, nan
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dispatcher import Fault, InputError, LineSnapshot
from dispatcher._for_simulator import DEFAULT_RULE, JobFacts, RuleLike, Scorer, find_rule
from shopfloor_sim._engine.loading import from_snapshot, with_future
from shopfloor_sim._engine.state import State
from shopfloor_sim._engine.supplies import JobSource
from shopfloor_sim._input.arguments import DEFAULT_SEED, MAX_REPLICATIONS, check_count
from shopfloor_sim._input.sampling import Streams
from shopfloor_sim._input.scenario import Layout
from shopfloor_sim._simulation.driver import Driver
from shopfloor_sim._simulation.observer import Observer
from shopfloor_sim._simulation.progress import Progress, part_of, unheard

STRANDED_AFTER = 5000
"""A job is stranded once a station has started this many new jobs ahead of it."""


# Arrivals are drawn a block at a time, for as long as they can delay a job of the snapshot.
ARRIVALS_IN_BLOCK, MOST_BLOCKS = 5000, 10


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
    for location, job in line._located_jobs():
        if job.due_in is None and job._steps_left() and not job.on_hold:
            raise InputError([rule.lack(location, job.id, "due_in")])
    if line.arrivals and line.arrivals.due_factor is None:
        raise InputError([Fault(("arrivals", "due_factor"), rule.requirement("due_factor"))])


def _known(time: float) -> float | None:
    return None if isnan(time) else time


class Future:
    """One future of a snapshot's line, played until each of its jobs has left or is stranded."""

    def __init__(self, line: LineSnapshot, rule: Scorer, streams: Streams, tell: Progress) -> None:
        self._listed = [job for _, job in line._located_jobs()]
        # Future jobs need ids that no job of the snapshot has.
        self._prefix = "future" + "+" * max((len(str(job.id)) for job in self._listed), default=0)
        self._tell, self._blocks = tell, 0
        state, layout = from_snapshot(line), Layout.of(line)
        self._source = line.arrivals and JobSource(layout, streams, bool(state.routes))
        self._line = state.line[0]
        self._line.first_future, self._line.stranded_after = len(self._listed), STRANDED_AFTER
        observer = Observer(layout, line.expedite_after, self._identify)
        self._driver = Driver(state, rule, observer, self._watch)

    def finish_times(self, given_up: NDArray[np.bool_]) -> NDArray[np.float64]:
        """Infinite for a job that is stranded, and NaN for one that has not left.

        It does not wait for the jobs that are ``given_up``.
        """
        # A hold stops a job from being started, and one on the last station needs no start.
        can_leave = np.array([not (j.on_hold and j._steps_left()) for j in self._listed], bool)
        wanted = can_leave & ~given_up
        while self._source and (self._pending(wanted) & ~self._has_begun_last()).any():
            if self._blocks == MOST_BLOCKS:
                # From here on, a job that is passed over would finish only because arrivals end.
                self._line.stranded_after = 1
                break
            self._draw_block(self._source)
            self._play(wanted)
        self._line.stop_at = inf
        self._play(wanted)
        return np.where(can_leave & self._is_stranded(), inf, self._own("departed_at"))

    def _play(self, wanted: NDArray[np.bool_]) -> None:
        """The engine also stops when it strands a job, since there may be no more to wait for."""
        while pending := int(self._pending(wanted).sum()):
            self._driver.run(self._line.departed + pending)
            if self._line.departed < self._line.stop_after:
                return

    def _draw_block(self, source: JobSource) -> None:
        state, size = self._driver.state, source.at_most(ARRIVALS_IN_BLOCK)
        arrivals = self._line.now + source.intervals(size).cumsum()
        self._driver.state = with_future(state, source.jobs(size, len(state.jobs)), arrivals)
        self._line.stop_at = arrivals[-1]
        self._blocks += 1

    def _own(self, field: str) -> NDArray[Any]:
        return self._driver.state.jobs[field][: len(self._listed)]

    def _pending(self, wanted: NDArray[np.bool_]) -> NDArray[np.bool_]:
        has_not_left: NDArray[np.bool_] = np.isnan(self._own("departed_at"))
        return wanted & has_not_left & ~self._is_stranded()

    def _is_stranded(self) -> NDArray[np.bool_]:
        return self._own("passed_over") >= self._line.stranded_after

    def _has_begun_last(self) -> NDArray[np.bool_]:
        """No new job can delay such a job."""
        state = self._driver.state
        if state.routes:
            has_no_step: NDArray[np.bool_] = self._own("step") == self._own("end")
            return has_no_step
        on_last = state.machines["job"][state.machines["station"] == len(state.stations) - 1]
        return np.isin(np.arange(len(self._listed)), on_last)

    def _watch(self, state: State) -> None:
        gone = np.count_nonzero(self._own("departed_at") >= 0) / (len(self._listed) + 1)
        blocks = max(self._blocks - 1, 0) + int(self._line.next_arrival) / ARRIVALS_IN_BLOCK
        self._tell(max(gone, 1 - 0.5**blocks))  # the later blocks are seldom needed

    def _identify(self, number: int) -> dict[str, Any]:
        if number >= len(self._listed):
            return {"id": f"{self._prefix}{number}"}
        return {name: getattr(self._listed[number], name) for name in JobFacts.model_fields}
