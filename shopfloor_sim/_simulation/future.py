"""One future of a snapshot, played until each of its jobs has left or is stranded."""

from collections.abc import Sequence
from math import inf
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dispatcher import LineSnapshot
from dispatcher._for_simulator import Hours, JobFacts, Scorer
from shopfloor_sim._engine.clocks import when_it_reads, worked_now
from shopfloor_sim._engine.loading import from_snapshot, with_future, with_true_times
from shopfloor_sim._engine.state import State
from shopfloor_sim._engine.supplies import JobSource
from shopfloor_sim._input.sampling import Streams
from shopfloor_sim._input.scenario import Layout
from shopfloor_sim._simulation.driver import Driver
from shopfloor_sim._simulation.observer import Observer
from shopfloor_sim._simulation.progress import Progress

STRANDED_AFTER = 5000
"""A job is stranded once a station has started this many new jobs ahead of it."""


# Arrivals are drawn a block at a time, for as long as they can delay a job of the snapshot.
ARRIVALS_IN_BLOCK, MOST_BLOCKS = 5000, 10


class Future:
    def __init__(
        self,
        line: LineSnapshot,
        hours: Sequence[Hours],
        rule: Scorer,
        streams: Streams,
        tell: Progress,
    ) -> None:
        self._listed = [job for _, job in line._located_jobs()]
        # Future jobs need ids that no job of the snapshot has.
        self._prefix = "future" + "+" * max((len(str(job.id)) for job in self._listed), default=0)
        self._tell, self._blocks = tell, 0
        state, layout = from_snapshot(line, hours), Layout.of(line)
        if errors := layout.errors(streams):
            state = with_true_times(state, errors)
        self._source = line.arrivals and JobSource(layout, streams, bool(state.routes), errors)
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
        arrivals = worked_now(state, self._line.door) + source.intervals(size).cumsum()
        self._driver.state = with_future(state, source.jobs(size, len(state.jobs)), arrivals)
        self._line.stop_at = when_it_reads(state, self._line.door, arrivals[-1])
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
