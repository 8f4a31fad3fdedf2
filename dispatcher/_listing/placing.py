"""From a table's jobs to a snapshot of the whole shop: where each job is now."""

from collections import defaultdict
from dataclasses import dataclass
from math import inf, isfinite, isnan
from typing import Any

from dispatcher._deciding.faulty_jobs import INVALID_JOB, FaultyJob, Screened, screen
from dispatcher._errors import InputError
from dispatcher._listing.open_work import Label, OpenWork, Unreleased
from dispatcher._listing.plant import Plant
from dispatcher._listing.progress import Progress, Visit, is_finished, progress_of
from dispatcher._model.decision import Notice
from dispatcher._model.limits import MAX_JOBS, MAX_PARALLEL_MACHINES, MAX_STATIONS, MAX_TIME
from dispatcher._model.line import LineSnapshot
from dispatcher._model.routing import Prospect, best_prospect, has_room, start_and_end
from dispatcher._model.units import in_words
from dispatcher._reading.tables.open_work.jobs import TableJob, TableOfWork
from dispatcher._reading.tables.refusals import some
from dispatcher._text import counted, nearest, shortened

_Json = dict[str, Any]


@dataclass(eq=False)
class _Spot:
    """A job at one station, on a machine or waiting."""

    job: TableJob
    progress: Progress
    visit: Visit
    route: list[list[Visit]]
    """The steps that it has not started."""
    id: str
    fault: str

    @property
    def ready_since(self) -> float:
        since = self.progress.last.finished if self.progress.last else self.job.release
        return -inf if isnan(since) else since


def placed(table: TableOfWork, plant: Plant, expedite_after: float | None) -> OpenWork:
    return _Placing(table, plant).open_work(expedite_after)


class _Placing:
    def __init__(self, table: TableOfWork, plant: Plant) -> None:
        self._table, self._plant = table, plant
        self._jobs = [self._in_the_shops_words(job) for job in table.jobs]
        plant.add(row.station for job in self._jobs for row in job.operations)
        if len(plant.stations) > MAX_STATIONS:
            raise InputError(f"There are more than {MAX_STATIONS} stations, which is the limit.")
        self._running: dict[str, list[_Spot]] = defaultdict(list)
        self._waiting: dict[str, list[_Spot]] = defaultdict(list)
        self._machines = {name: each.parallel_machines for name, each in plant.stations.items()}
        self._names = {job.name for job in self._jobs}
        self._unreleased: list[Unreleased] = []
        self._faulty = [_faulty(*lost) for lost in table.lost_rows]
        self._warnings = [Notice(code="table", message=text) for text in table.warnings]

    def _in_the_shops_words(self, job: TableJob) -> TableJob:
        name_of = self._plant.name_of
        rows = [
            row
            if name_of(row.station) == row.station
            else row._replace(station=name_of(row.station))
            for row in job.operations
        ]
        return job._replace(operations=rows, family=self._plant.family_of(job.family, job.product))

    def open_work(self, expedite_after: float | None) -> OpenWork:
        found = ((job, progress_of(job, self._plant.worked)) for job in self._jobs)
        jobs = [(job, progress) for job, progress in found if progress]
        if len(jobs) > MAX_JOBS:
            raise InputError(f"There are {len(jobs):,} open jobs, and the limit is {MAX_JOBS:,}.")
        waiting = [spot for job in jobs if (spot := self._start(*job))]
        for name in self._plant.stations:
            waiting += self._share_machines(name)
        self._queue(waiting)
        self._warn_of_new_stations(jobs)
        spots = {
            spot.id: spot
            for by in (self._running, self._waiting)
            for own in by.values()
            for spot in own
        }
        screened = self._snapshot(expedite_after, [*spots.values()])
        assert isinstance(screened.snapshot, LineSnapshot)
        stand_ins = [each for each in screened.faulty if not spots[str(each.notice.job_id)].fault]
        stand_ins += [
            FaultyJob(location, spot.id, _faulty(spot.job.name, spot.fault))
            for location, job in screened.snapshot._located_jobs()
            if (spot := spots[str(job.id)]).fault
        ]
        faulty = {
            each.message: each for each in (*self._faulty, *(job.notice for job in stand_ins))
        }
        labels: dict[str | int, Label] = {name: self._label(spot) for name, spot in spots.items()}
        table = self._table
        facts = table.now, table.time_unit, [*faulty.values()], self._warnings, table.notes
        return OpenWork(screened.snapshot, *facts, stand_ins, labels, self._unreleased)

    def _start(self, job: TableJob, progress: Progress) -> _Spot | None:
        """Put a job on the machines that it is running on. If it waits, return it."""
        # Two steps at one station take one machine, until the longer is done.
        longest = {visit.station: visit for visit in sorted(progress.running, key=_time)}
        running = [v for v in progress.running if v.station and longest[v.station] is v]
        for visit in running:
            is_front = visit is running[-1]
            route, name = (progress.ahead, job.name) if is_front else ([], self._new_id(job, visit))
            spot = _Spot(job, progress, visit, route, name, progress.fault)
            self._running[visit.station].append(spot)
        if len(running) > 1 and not progress.fault:
            where = some([visit.station for visit in running])
            message = f"Job {shortened(job.name)} is running at {where} at once."
            self._warnings.append(Notice(code="two_stations", message=message, job_id=job.name))
        if running:
            return None
        first = [] if progress.running else [each for each in progress.ahead[0] if each.station]
        if not first:
            self._faulty.append(_faulty(job.name, progress.fault))
            return None
        spot = _Spot(
            job, progress, first[0], [first, *progress.ahead[1:]], job.name, progress.fault
        )
        if job.release > 0 and not (progress.has_begun or progress.fault):
            times = first[0].time, job.release, _known(job.due)
            self._unreleased.append(Unreleased(self._label(spot), first[0].station, *times))
            return None
        return spot

    def _new_id(self, job: TableJob, visit: Visit) -> str:
        name = f"{job.name} at {visit.station}"
        while name in self._names:
            name += "+"
        self._names.add(name)
        return name

    def _share_machines(self, name: str) -> list[_Spot]:
        """If more jobs run than there are machines, return those that must have stopped.

        Without the shop file's word, the station is taken to have that many machines.
        """
        spots, is_known = self._running[name], name in self._plant.in_the_shop_file
        spots.sort(key=lambda spot: (spot.job.hold is not None, -spot.visit.started))
        at_work = [spot for spot in spots if spot.job.hold is None]
        if not is_known and len(at_work) > 1:
            self._machines[name] = min(len(at_work), MAX_PARALLEL_MACHINES)
            message = (
                f"Jobs {some([spot.job.name for spot in at_work])} are all running at "
                f"{shortened(name)}, so it is taken to have {self._machines[name]} machines. "
                "If it has, give its parallel_machines in a shop file."
            )
            self._warnings.append(Notice(code="more_machines", message=message))
        count = self._machines[name]
        self._running[name], stopped = spots[:count][::-1], spots[count:]
        for spot in stopped:
            spot.route = [[spot.visit], *spot.route]
            if spot.job.hold is None and not spot.fault:
                spot.fault = (
                    f"Row {spot.visit.row} says that it is running at {shortened(name)}, which has "
                    f"{counted(count, 'machine')}, but job {shortened(spots[0].job.name)} has "
                    "started there too. Book its finish, or take back its start."
                )
        return stopped

    def _queue(self, spots: list[_Spot]) -> None:
        """A job with alternatives goes where it will be done soonest, as in ``choose_station``."""
        work: dict[str, float] = defaultdict(float)
        places: dict[str, int] = defaultdict(int)
        left = {name: [_time(spot.visit) for spot in own] for name, own in self._running.items()}

        def prospect(spot: _Spot, visit: Visit) -> Prospect:
            name = visit.station
            limit, idle = (
                self._plant.stations[name].buffer_limit,
                self._machines[name] - len(left[name]),
            )
            fits = not spot.progress.has_begun or has_room(
                places[name], inf if limit is None else limit, idle
            )
            wait = (0.0 if idle else min(left[name])) + work[name] / self._machines[name]
            return Prospect(
                0, fits, *start_and_end(self._plant.hours(name), 0.0, wait, _time(visit))
            )

        in_turn = sorted(spots, key=lambda spot: spot.ready_since)
        for spot in sorted(in_turn, key=lambda spot: len(spot.route[0]) > 1):
            if len(step := spot.route[0]) > 1:
                spot.visit = step[best_prospect([prospect(spot, visit) for visit in step])]
            work[spot.visit.station] += _time(spot.visit) * (
                spot.job.hold is None and not spot.fault
            )
            places[spot.visit.station] += spot.progress.has_begun
        for spot in in_turn:
            self._waiting[spot.visit.station].append(spot)

    def _warn_of_new_stations(self, jobs: list[tuple[TableJob, Progress]]) -> None:
        known = self._plant.in_the_shop_file
        visitors: dict[str, dict[str, None]] = defaultdict(dict)
        for job, _ in jobs if known else ():
            for row in job.operations:
                if row.station and row.station not in known and not is_finished(row):
                    visitors[row.station][job.name] = None
        for name, own in visitors.items():
            like = nearest(name, sorted(known))
            message = (
                f'The shop file has no station "{shortened(name)}", which the table gives for '
                f"job{'s' * (len(own) > 1)} {some([*own])}. It gets a list of its own."
            ) + (f' Did you mean "{shortened(like)}"?' if like else "")
            job_id = next(iter(own)) if len(own) == 1 else None
            self._warnings.append(Notice(code="unknown_station", message=message, job_id=job_id))

    def _snapshot(self, expedite_after: float | None, spots: list[_Spot]) -> Screened:
        plant = self._plant
        if not plant.stations:
            return Screened(LineSnapshot.model_construct(stations=[]))
        work: dict[str, float] = defaultdict(float)
        for spot in spots:
            for visit, *_ in spot.route:
                work[visit.station] += _time(visit)
        dues = [0.0, *(spot.job.due for spot in spots if isfinite(spot.job.due))]
        longest = max((sum(_time(step[0]) for step in spot.route) for spot in spots), default=0.0)
        *closed, of_the_shop = plant.closed(
            min(dues), max(dues), max([0, *work.values()]) + longest
        )
        last_families = self._last_families()
        stations = [
            self._station(name, last_families[name]) | {"closed": own}
            for name, own in zip(plant.stations, closed, strict=True)
        ]
        data = {"stations": stations, "closed": of_the_shop, "expedite_after": expedite_after}
        return screen(
            data | {"estimate_error": plant.shop and plant.shop.estimate_error}, is_json=False
        )

    def _last_families(self) -> dict[str, list[str]]:
        """For each station, those of the jobs that have finished there, the latest last."""
        finishes = [
            (row.finished, row.station, job.family)
            for job in self._jobs
            for row in job.operations
            if job.family is not None and is_finished(row) and isfinite(row.finished)
        ]
        families = defaultdict(list)
        for _, station, family in sorted(finishes):
            families[station].append(family)
        return families

    def _station(self, name: str, last_families: list[str]) -> _Json:
        running, free = self._running[name], self._machines[name] - len(self._running[name])
        families = last_families[-free:] if free and self._plant.stations[name].setup_time else []
        known = [each if self._plant.is_sure_of(name, each) else None for each in families]
        travel = [(spot, self._travel_left(spot)) for spot in self._waiting[name]]
        return self._plant.layout(name) | {
            "parallel_machines": self._machines[name],
            "queue": [
                self._job(spot) | {"outside": not spot.progress.has_begun}
                for spot, left in travel
                if left <= 0
            ],
            "in_transit": [self._job(spot) | {"arrives_in": t} for spot, t in travel if t > 0],
            "in_process": [
                self._job(spot) | {"time_left": _time(spot.visit), "running_for": spot.visit.done}
                for spot in running
            ],
            "free_machines": [{"family": family} for family in known],
        }

    def _travel_left(self, spot: _Spot) -> float:
        name, last = spot.visit.station, spot.progress.last
        transport = self._plant.stations[name].transport_time
        if (
            not (transport and last and isfinite(last.finished))
            or last.station == name
            or spot.visit.done
        ):
            return 0.0
        return transport - self._plant.worked(name, last.finished, 0.0)

    def _job(self, spot: _Spot) -> _Json:
        job, steps = spot.job, spot.route
        if spot.fault:  # nothing is known of it but where it is
            steps = [[spot.visit]] if spot in self._waiting[spot.visit.station] else []
        route = [
            [{"station": v.station, "processing_time": _time(v)} for v in own] for own in steps
        ]
        return {
            "id": spot.id,
            "route": [own[0] if len(own) == 1 else {"alternatives": own} for own in route],
            "waited": _known(spot.progress.waited),
            "due_in": _known(job.due),
            "priority": job.priority,
            "on_hold": job.hold is not None or bool(spot.fault),
            "family": job.family,
            "attributes": job.attributes,
        }

    def _label(self, spot: _Spot) -> Label:
        notes = [spot.job.hold] if spot.job.hold else []
        if spot.visit.time < 0:
            notes.append(f"{in_words(-spot.visit.time, self._table.time_unit)} over its plan")
        return Label(
            spot.job.name, spot.visit.step_name or None, spot.job.product, ", ".join(notes)
        )


def _time(visit: Visit) -> float:
    """One that is not known counts as 0, and its job is faulty."""
    return min(visit.time, MAX_TIME) if visit.time > 0 else 0.0


def _known(value: float) -> float | None:
    return None if isnan(value) else value


def _faulty(name: str | None, fault: str) -> Notice:
    message = fault if name is None else f"Job {shortened(name)} is faulty. {fault}"
    return Notice(code=INVALID_JOB, message=message, job_id=name)
