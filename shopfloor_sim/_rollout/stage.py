"""The copies of a line that a rollout plays on, and the ways of playing on them."""

import zlib
from collections.abc import Sequence
from math import inf

import numpy as np

from shopfloor_sim._engine.fast_rule import FAST_RULE
from shopfloor_sim._engine.jobs import Jobs
from shopfloor_sim._engine.listing import Listed
from shopfloor_sim._engine.loading import empty_shop, set_rule, with_future, with_jobs
from shopfloor_sim._engine.records import Records, records, unfilled
from shopfloor_sim._engine.state import LISTS, NONE, Job, State, in_full
from shopfloor_sim._engine.supplies import JobSource
from shopfloor_sim._input.sampling import Streams
from shopfloor_sim._input.scenario import Layout
from shopfloor_sim._rollout.playouts import Playout, Playouts, play_out
from shopfloor_sim._rollout.race import race
from shopfloor_sim._rollout.shortlist import Shortlisting, shortlist
from shopfloor_sim._rollout.worth import (
    Times,
    Worth,
    horizon_for,
    worth_running_empty,
    worth_with_arrivals,
)

MOST_CONTENDERS = 256

WORK_WEIGHTS: tuple[float, ...] = (0.14, 0.04, 0.4)
"""The fast rule's parameters for a line that is running empty. With jobs to come, 0 is best."""

BACKLOG_WORK_WEIGHTS: tuple[float, ...] = (0.4,)
"""With very many jobs waiting, it pays more to start the small ones first."""

# A line that is running empty from more jobs than this has a backlog. To play that to the end takes
# time with the square of its length, and picks no better than a short look at a few jobs does.
BACKLOG = 100
CONTENDERS_IN_BACKLOG = 24

SHORT_LOOK = 4
"""In operations. With routes no arrivals are played, so a shop that has them is played no further.

To play it until it is empty would starve the busiest stations of the work that they need later.
"""

# Futures are stretches of one fixed stock. It is the same for every decision, and is drawn from
# streams that no experiment reaches.
_JOBS_IN_STOCK, _ARRIVALS_IN_STOCK = 2048, 8192
_OWN_STREAMS = Streams(seed=0, replication=2**64)


class CutShort(Exception):
    """A playout ran out of steps when its clock read ``reached``."""

    def __init__(self, reached: float) -> None:
        self.reached = reached


class Stage:
    """Room for a line of up to ``rows`` jobs. It is not to be shared between threads."""

    def __init__(self, like: State, layout: Layout, rows: int) -> None:
        stations, families, has_routes = layout.stations, layout.families, bool(like.routes)
        in_transit = (like.stations["transport_timer"] != NONE).tolist()
        empty, known, copy = (
            empty_shop(stations, families, has_routes, in_transit) for _ in range(3)
        )
        copy = with_jobs(copy, Jobs.blank(copy, rows))
        set_rule(empty, FAST_RULE)
        empty.line[0].counting = False
        self.horizon, self._worth = inf, records(Worth, len(stations))
        self.most_contenders, self._weights = MOST_CONTENDERS, WORK_WEIGHTS
        self.runs_empty = has_routes or not layout.arrivals
        self._usual_time: float | None = None
        if has_routes and layout.arrivals:
            self._usual_time = float(np.mean([*filter(None, layout.demand().mean_times())] or 0))
        if not self.runs_empty:
            source = JobSource(layout, _OWN_STREAMS, has_routes)
            times = source.intervals(_ARRIVALS_IN_STOCK).cumsum()
            copy = with_future(copy, source.jobs(_JOBS_IN_STOCK, rows), times)
            means = np.array([s.processing_time.average() for s in stations if s.processing_time])
            self.horizon = horizon_for(means, like.stations["machines"]) or float(times[0])
            self._worth = worth_with_arrivals(means, like.stations["machines"])
        empty.line[0].needs_work = self.runs_empty
        self.known = with_jobs(known, Jobs(records(Job, rows), copy.times))
        self.steps_used = 0
        self._empty, self._copy = empty, copy
        self._listed = unfilled(Listed, rows + len(like.machines))
        self._places = np.zeros(MOST_CONTENDERS, np.int64)

    def load(self, real: State) -> list[int]:
        """Take in what a snapshot of ``real`` holds. Return the best candidates, best first."""
        self.steps_used = 0
        real = in_full(real)
        if len(self.known.hours) != len(real.hours):
            room = np.empty_like(real.hours)
            self.known, self._copy = (s._replace(hours=room) for s in (self.known, self._copy))
        if real.routes:
            shared = self.known.routes._replace(stops=real.routes.stops, waits=real.routes.waits)
            self.known, self._copy = (s._replace(routes=shared) for s in (self.known, self._copy))
        has_backlog = self.runs_empty and _has_backlog(real)
        if self.runs_empty:
            self.most_contenders = CONTENDERS_IN_BACKLOG if has_backlog else MOST_CONTENDERS
            self._weights = BACKLOG_WORK_WEIGHTS if has_backlog else WORK_WEIGHTS
            self._weights = self._weights if self._usual_time is None else (0.0,)
            self._empty.line[0].rule_parameter, self.horizon = self._weights[0], inf
        count = shortlist(Shortlisting(real, self._empty, self.known, self._listed, self._places))
        if self._usual_time is not None:
            self.horizon = SHORT_LOOK * max(self._usual_time, self._mean_times()[0]) or inf
        elif has_backlog:
            self.horizon = horizon_for(self._mean_times(), self.known.stations["machines"]) or inf
        places: list[int] = self._places[:count].tolist()
        return places

    def in_sampled_futures(
        self, places: Sequence[int], horizon: float, steps: int, futures: int
    ) -> list[float]:
        """Each candidate's total time while new jobs keep coming."""
        jobs = self.known.candidates["job"][places]
        # Counts choose the futures, so that they vary between decisions but not with the unit.
        counts = np.transpose([self.known.stations[kind]["length"] for kind in LISTS])
        first = zlib.crc32(counts.tobytes()) % 100_000 * futures
        job_times: list[float] = []

        def play_round(contenders: Sequence[int], numbers: range) -> list[list[float]]:
            playouts = records(Playout, len(contenders), len(numbers), horizon=horizon)
            playouts["job"], playouts["future"] = jobs[contenders, None], first + np.array(numbers)
            self._play(playouts, steps // (len(places) * futures))
            job_times[:] = playouts["job_time"][playouts["cost"].sum(axis=1).argmin()].tolist()
            costs: list[list[float]] = playouts["cost"].tolist()
            return costs

        behind = race(len(places), futures, play_round)
        return [sum(job_times) / len(job_times) + gap for gap in behind]

    def running_empty(self, places: Sequence[int], horizon: float, steps: int) -> list[float]:
        """Each candidate's total time if no more jobs come: the least under the fast rules."""
        if horizon < inf:
            jobs = int(self.known.line[0].in_line - self.known.line[0].held)
            machines = self.known.stations["machines"]
            self._worth = worth_running_empty(self._mean_times(), machines, jobs)
        playouts = records(Playout, len(places), len(self._weights), horizon=horizon)
        playouts["job"] = self.known.candidates["job"][places, None]
        playouts["work_weight"] = self._weights
        self._play(playouts, steps // (len(places) * len(self._weights)))
        costs = playouts["cost"].min(axis=1)
        best = playouts["job_time"].flat[playouts["cost"].argmin()]
        totals: list[float] = (best + (costs - costs.min())).tolist()
        return totals

    def _mean_times(self) -> Times:
        """By station, of the operations that are still to be done there.

        With routes, the candidates' mean time stands for all.
        """
        if self.known.routes:
            own = self.known.candidates["processing_time"][: self.known.line[0].candidates]
            return np.full(len(self.known.stations), own.sum() / max(len(own), 1))
        times = self.known.times[: self.known.line[0].in_line]
        means: Times = times.sum(axis=0) / np.maximum(np.count_nonzero(times, axis=0), 1)
        return means

    def _play(self, playouts: Records[Playout], steps_each: int) -> None:
        playouts["steps"], in_turn = steps_each, playouts.ravel()
        completed = 0
        while completed < len(in_turn) and in_turn[completed].steps > 0:
            completed += play_out(
                Playouts(self.known, self._copy, self._worth, in_turn[completed:])
            )
        self.steps_used += steps_each * len(in_turn) - int(in_turn["steps"].sum())
        if completed < len(in_turn):
            raise CutShort(float(in_turn[completed].reached))


def _has_backlog(state: State) -> bool:
    """Jobs on hold do not count."""
    line = state.line[0]
    return bool(line.in_line > BACKLOG and line.in_line - state.jobs["on_hold"].sum() > BACKLOG)
