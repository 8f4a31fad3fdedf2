"""The copies of a shop that a rollout plays on, and playing its contenders on them."""

import zlib
from collections.abc import Sequence
from math import inf
from statistics import fmean

import numpy as np

from shopfloor_sim._engine.jobs import Jobs
from shopfloor_sim._engine.listing import Listed
from shopfloor_sim._engine.loading import empty_shop, set_rule, with_future, with_jobs
from shopfloor_sim._engine.records import Records, records, unfilled
from shopfloor_sim._engine.state import LISTS, NONE, Job, State, in_full
from shopfloor_sim._engine.supplies import JobSource
from shopfloor_sim._input.sampling import sigmas_of
from shopfloor_sim._input.scenario import Layout
from shopfloor_sim._rollout import looks
from shopfloor_sim._rollout.lateness import Urgency, late_share
from shopfloor_sim._rollout.playouts import Playout, Playouts, play_out
from shopfloor_sim._rollout.race import race
from shopfloor_sim._rollout.shortlist import Shortlisting, shortlist
from shopfloor_sim._rollout.worth import (
    Times,
    Worth,
    usual_time,
    worth_running_empty,
    worth_with_arrivals,
)

MOST_RANKED = 256
_PLAYOUTS_A_VARIANT = 16

# Futures are stretches of one fixed stock.
_JOBS_IN_STOCK, _ARRIVALS_IN_STOCK = 2048, 8192

_SHOWN = {"waiting": "job_time", "lateness": "lateness", "makespan": "end"}
"""The field of a playout that the winner's total is taken from."""


class CutShort(Exception):
    """A playout ran out of steps when its clock read ``reached``."""

    def __init__(self, reached: float) -> None:
        self.reached = reached


class Stage:
    """Room for a shop of up to ``rows`` jobs. It is not to be shared between threads."""

    def __init__(self, like: State, layout: Layout, aim: str, rows: int) -> None:
        stations, families, has_routes = layout.stations, layout.families, bool(like.routes)
        in_transit = (like.stations["transport_timer"] != NONE).tolist()
        empty, known, copy = (
            empty_shop(stations, families, has_routes, in_transit) for _ in range(3)
        )
        copy = with_jobs(copy, Jobs.blank(copy, rows))
        set_rule(empty, looks.base_rule(aim))
        empty.line[0].counting, empty.line[0].has_arrivals = False, layout.arrivals is not None
        errors = np.array(layout.estimate_errors())
        self._aim, self._error = aim, float(errors.mean())
        self._sigmas = sigmas_of(looks.SHARE_OF_ERROR * errors)
        self._worth, self._urgency = records(Worth, len(stations)), records(Urgency, 1)
        self._usual_time = 0.0
        self._is_fed = layout.arrivals is not None and aim != "makespan"
        means = np.array(layout.demand().mean_times()) if self._is_fed else np.zeros(1)
        self._samples_arrivals = self._is_fed and not has_routes and looks.is_tight(stations, means)
        if self._samples_arrivals:
            source = JobSource(layout, looks.OWN_STREAMS, has_routes)
            times = source.intervals(_ARRIVALS_IN_STOCK).cumsum()
            copy = with_future(copy, source.jobs(_JOBS_IN_STOCK, rows), times)
            self._usual_time = usual_time(means, like.stations["machines"]) or float(times[0])
            self._worth = worth_with_arrivals(means, like.stations["machines"], self._error)
        elif means.any():
            self._usual_time = float(means[means > 0].mean())
        known = with_jobs(known, Jobs(records(Job, rows), copy.times))
        self.known, self._copy = (s._replace(weights=looks.variants(aim)) for s in (known, copy))
        self.steps_used, self._empty = 0, empty
        self._listed = unfilled(Listed, rows + len(like.machines))
        self._places = np.zeros(MOST_RANKED, np.int64)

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
        count = shortlist(Shortlisting(real, self._empty, self.known, self._listed, self._places))
        self._choose_look()
        places: list[int] = self._places[:count].tolist()
        return places

    def _choose_look(self) -> None:
        known = self.known
        jobs, machines = int(known.line[0].in_line - known.line[0].held), known.stations["machines"]
        if self._is_fed:
            self.look = looks.WITH_ARRIVALS if self._samples_arrivals else looks.SHORT
        elif self._aim == "makespan":
            self.look = looks.FOR_MAKESPAN
        else:
            self.look = looks.IN_A_BACKLOG if jobs > looks.BACKLOG else looks.TO_THE_END
        self._usual = self._usual_time
        if not self._samples_arrivals:
            means = self._mean_times()
            self._usual = max(self._usual, usual_time(means, machines))
            self._worth = worth_running_empty(means, machines, jobs)
        self.horizon = self.look.horizon * self._usual if self._usual else inf
        if self._error:
            known.stations["guess_sigma"] = self._sigmas
        if self._aim == "lateness":
            busy = len(known.machines) - int(known.stations["idle"].sum()) + 1
            urgency = self._urgency[0]
            urgency.stretch, urgency.doubt = (
                1 + looks.SHARE_OF_QUEUES * (jobs / busy - 1),
                looks.DOUBT,
            )
            urgency.of_waiting = late_share((known, self._urgency)) * (self.horizon < inf)

    def margins(self, places: Sequence[int]) -> list[float]:
        """What each must save to go before the first."""
        costs = self.known.scores[places, 0]
        for part, weight in looks.SLOW_PARTS.items() if self._is_fed else ():
            costs += weight * self.known.outlooks[part][places]
        each = self.look.margin + self.look.margin_for_error * self._error
        if self._aim == "lateness" and self.horizon < inf:
            each *= looks.MARGIN_FOR_LATENESS * (
                self._urgency[0].of_waiting + looks.LEAST_LATE_SHARE
            )
        margins: list[float] = (each * self._usual * (costs - costs.min())).tolist()
        return margins

    def totals(
        self, places: Sequence[int], horizon: float, steps: int, futures: int, variants: int
    ) -> list[float]:
        """Each candidate's total, with its margin. ``steps`` is the effort for all of them."""
        if self._error:
            futures *= looks.GUESSES_A_FUTURE
        elif not self._samples_arrivals:
            futures = 1
        jobs = self.known.candidates["job"][places]
        # Counts choose the futures, so that they vary between decisions but not with the unit.
        counts = np.transpose([self.known.stations[kind]["length"] for kind in LISTS])
        first = zlib.crc32(counts.tobytes()) % 100_000 * futures
        margins = self.margins(places)
        shown: list[list[float]] = [[] for _ in places]

        def play_round(contenders: Sequence[int], numbers: range) -> list[list[float]]:
            playouts = records(Playout, len(contenders), len(numbers), variants, horizon=horizon)
            playouts["job"], playouts["variant"] = jobs[contenders, None, None], range(variants)
            sampled = first + np.array(numbers)[:, None]
            if self._samples_arrivals:
                playouts["future"] = sampled
            if self._error:
                playouts["guess"] = sampled + 1
            self._play(playouts, steps // (len(places) * futures * variants))
            costs = playouts["end" if self._aim == "makespan" else "cost"].min(axis=2)
            for contender, own in zip(
                contenders, playouts[_SHOWN[self._aim]].min(axis=2), strict=True
            ):
                shown[contender] += own.tolist()
            rows: list[list[float]] = costs.tolist()
            return rows

        behind = race(margins, futures, play_round)
        winner = behind.index(min(behind))
        return [fmean(shown[winner]) + margins[winner] + gap for gap in behind]

    def variants_for(self, playouts: int) -> int:
        """Of the base rule, if the effort allows this many playouts to the end."""
        most = 1 if self._error else looks.MOST_VARIANTS
        return min(max(playouts // _PLAYOUTS_A_VARIANT, 1), most)

    def steps_to_the_end(self) -> int:
        """Roughly, for one playout: each operation is an event, and a look at its queue."""
        known = self.known
        jobs, rows = int(known.line[0].in_line), known.jobs[: known.line[0].in_line]
        operations = np.count_nonzero(known.times[:jobs])
        if known.routes:  # each alternative counts, but for those of a job's next step
            rows = rows[rows["step"] < rows["end"]]
            later = rows["end"] - rows["step"] - known.routes.stops["left"][rows["step"]]
            operations = later.sum() + len(rows)
        return max(int(operations), 1) * (
            3 + (jobs - int(known.line[0].held)) // len(known.stations)
        )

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
                Playouts(self.known, self._copy, self._worth, self._urgency, in_turn[completed:])
            )
        self.steps_used += steps_each * len(in_turn) - int(in_turn["steps"].sum())
        if completed < len(in_turn):
            raise CutShort(float(in_turn[completed].reached))
