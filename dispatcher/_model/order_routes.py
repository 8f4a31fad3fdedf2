"""Many jobs' routes in a few flat arrays, so that memory grows with the operations."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

PlainStep = tuple[str, float] | dict[str, float]
"""A station and the time there, or the time at each of several alternative stations."""


@dataclass(frozen=True, eq=False, repr=False)
class Routes(Sequence[list[PlainStep]]):
    """``routes[j]`` is job j's list of steps. The arrays have a row for each station of a step."""

    _names: tuple[str, ...]
    _first: NDArray[np.int64]
    """Each job's first row, and last the number of rows."""
    _station: NDArray[np.intp]
    """A place in ``_names``."""
    _time: NDArray[np.float64]
    _begins_step: NDArray[np.bool_]
    """False for a row that is an alternative to the row before it."""

    @classmethod
    def _of(
        cls, names: Sequence[str], routes: Iterable[Iterable[Iterable[tuple[int, float]]]]
    ) -> Self:
        """From each job's steps, where a step lists its stations by place, with their times."""
        first, stations, times, begins = [0], [], [], []
        for route in routes:
            for step in route:
                for place, (station, time) in enumerate(step):
                    stations.append(station)
                    times.append(time)
                    begins.append(place == 0)
            first.append(len(times))
        arrays = np.array(stations, np.intp), np.array(times, float), np.array(begins, bool)
        return cls(tuple(names), np.array(first), *arrays)

    @classmethod
    def _of_line(cls, names: Sequence[str], times: NDArray[np.float64]) -> Self:
        """Every job visits the columns of ``times`` in turn."""
        jobs, length = times.shape
        first, stations = np.arange(jobs + 1) * length, np.tile(np.arange(length), jobs)
        return cls(tuple(names), first, stations, times.flatten(), np.ones(times.size, bool))

    def _as_line(self) -> NDArray[np.float64] | None:
        """A row of times for each job, if every job visits every station in the order of names."""
        length = len(self._names)
        if (np.diff(self._first) != length).any() or not self._begins_step.all():
            return None
        is_in_order = (self._station.reshape(-1, length) == np.arange(length)).all()
        return self._time.reshape(-1, length) if is_in_order else None

    def _in_order_of_names(self) -> Self:
        """With each job's steps sorted by station. They must have no alternatives."""
        rows = np.lexsort((self._station, np.arange(len(self)).repeat(np.diff(self._first))))
        return replace(self, _station=self._station[rows], _time=self._time[rows])

    def _total_work(self) -> NDArray[np.float64]:
        """Of each job. A step with alternatives counts with its shortest time."""
        times, first = self._time, self._first[:-1]
        if not self._begins_step.all():
            steps = np.flatnonzero(self._begins_step)
            times, first = np.minimum.reduceat(times, steps), np.searchsorted(steps, first)
        work: NDArray[np.float64] = np.add.reduceat(times, first)
        return work

    def _work_by_station(self) -> NDArray[np.float64]:
        return np.bincount(self._station, self._time, len(self._names)).astype(float)

    def _mean_times(self) -> NDArray[np.float64]:
        """Of the operations that each station may get, or 0 if there are none."""
        visits = np.bincount(self._station, minlength=len(self._names))
        return self._work_by_station() / np.maximum(visits, 1)

    def _job_of(self, rows: Any) -> Any:
        """The place of the job that has this row, or of each of these."""
        return self._first.searchsorted(rows, "right") - 1

    def _step_numbers(self) -> NDArray[np.int64]:
        """For each row, its step's place in the job's route, from 0."""
        steps: NDArray[np.int64] = self._begins_step.cumsum()
        steps -= steps[self._first[:-1]].repeat(np.diff(self._first))
        return steps

    def __len__(self) -> int:
        return len(self._first) - 1

    def __getitem__(self, job: Any) -> Any:
        place = range(len(self))[job]
        if isinstance(place, range):
            return [self[each] for each in place]
        steps: list[dict[str, float]] = []
        for row in range(self._first[place], self._first[place + 1]):
            if self._begins_step[row]:
                steps.append({})
            steps[-1][self._names[self._station[row]]] = float(self._time[row])
        return [step if len(step) > 1 else step.popitem() for step in steps]

    def __repr__(self) -> str:
        return f"<Routes: {len(self)} jobs with {int(self._begins_step.sum())} steps>"
