"""What a forecast finds: when each job finishes in each future, and what that says of the job."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from math import ceil, inf, isnan, nan

import numpy as np
from numpy.typing import NDArray

from dispatcher._for_simulator import Shop
from dispatcher._model.orders import Orders
from shopfloor_sim._input.calendars import Dates

_SURE = 0.9


@dataclass(frozen=True)
class Finish:
    """When one job leaves the shop, as a duration from the snapshot or from the list's time 0.

    The times are ``None`` for a job that is stranded, or cannot finish until a hold is lifted.
    """

    job_id: str | int
    finishes_in: float | None
    """The mean over the sampled futures. With closed time it is their median."""
    p90_finishes_in: float | None
    """It is done by then in nine futures of ten."""
    due_in: float | None
    stranded: bool = False
    """Whether, in some future, the rule starts thousands of new jobs ahead of it."""
    finishes_at: datetime | None = None
    p90_finishes_at: datetime | None = None
    due_at: datetime | None = None
    """The three times as dates, if the date of time 0 is known."""


@dataclass(frozen=True)
class Futures:
    """What was played, and how it went."""

    jobs: Sequence[tuple[str | int, float | None]]
    """Each one's id, and when it is due."""
    times: NDArray[np.float64]
    """By future and job. Infinite where a job is stranded, and NaN where it has not left."""
    shop: Shop
    dates: Dates
    is_random: bool
    has_errors: bool
    ever_closes: bool
    listed_until: float = inf
    """After this, a calendar that a snapshot lists period by period has probably run out."""
    orders: Orders | None = None

    def finishes(self) -> list[Finish]:
        stranded = (self.times == inf).any(axis=0)
        times = np.where(stranded, nan, self.times)
        likely, sure = times.mean(axis=0), np.percentile(times, 100 * _SURE, axis=0)
        # A time between two futures could fall on a weekend, and with few futures it holds less
        # often than it says. With neither errors nor closed time it stays, so that no result moves.
        ordered = np.where(np.isnan(likely), nan, np.sort(times, axis=0))
        if self.has_errors or self.ever_closes:
            sure = ordered[min(ceil(_SURE * (len(times) + 1)), len(times)) - 1]
        if self.ever_closes:
            likely = ordered[len(times) // 2]
        finishes = []
        columns = likely.tolist(), sure.tolist(), stranded.tolist()
        for (job_id, due), *found, is_stranded in zip(self.jobs, *columns, strict=True):
            first, second, last = (None if t is None or isnan(t) else t for t in (*found, due))
            dates = map(self.dates.at, (first, second, last))
            finishes.append(Finish(job_id, first, second, last, is_stranded, *dates))
        return sorted(finishes, key=lambda finish: (finish.finishes_in is None, finish.finishes_in))
