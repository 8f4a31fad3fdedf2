"""Where each open job is now: on a machine, in a queue, or not yet released."""

from collections import defaultdict
from dataclasses import dataclass
from math import inf, isnan

from dispatcher._deciding.faulty_jobs import INVALID_JOB
from dispatcher._errors import InputError
from dispatcher._listing.plant import Plant
from dispatcher._listing.progress import Progress, Visit, is_finished, progress_of
from dispatcher._model.decision import Notice
from dispatcher._model.limits import MAX_JOBS, MAX_PARALLEL_MACHINES
from dispatcher._model.routing import Prospect, best_prospect, has_room, start_and_end
from dispatcher._reading.tables.open_work.jobs import TableJob
from dispatcher._reading.tables.refusals import some
from dispatcher._text import counted, nearest, shortened


@dataclass
class Spot:
    """A job at one station."""

    job: TableJob
    progress: Progress
    visit: Visit
    route: list[list[Visit]]
    """The steps that it has not started."""
    id: str
    """In the snapshot. A job that runs at two stations needs a second one."""
    fault: str

    @property
    def is_held(self) -> bool:
        return self.job.hold is not None or bool(self.fault)

    @property
    def ready_since(self) -> float:
        since = self.progress.last.finished if self.progress.last else self.job.release
        return -inf if isnan(since) else since


class Placing:
    """``running``, ``waiting`` and ``machines`` are by station, and a queue is oldest first."""

    def __init__(self, jobs: list[TableJob], plant: Plant) -> None:
        self._plant, self._ids = plant, {job.name for job in jobs}
        self.running: dict[str, list[Spot]] = {name: [] for name in plant.stations}
        self.waiting: dict[str, list[Spot]] = {name: [] for name in plant.stations}
        self.machines = {name: each.parallel_machines for name, each in plant.stations.items()}
        self.unreleased: list[Spot] = []
        self.nowhere: list[Notice] = []
        """The faulty jobs whose station is not known."""
        self.warnings: list[Notice] = []

        found = [(job, own) for job in jobs if (own := progress_of(job, plant.worked))]
        if len(found) > MAX_JOBS:
            raise InputError(f"There are {len(found):,} open jobs, and the limit is {MAX_JOBS:,}.")
        waiting: list[Spot] = []
        for job, progress in found:
            if progress.running:
                self._put_on_machines(job, progress)
            elif spot := self._ready(job, progress):
                waiting.append(spot)
        for name in plant.stations:
            waiting += self._share_machines(name)
        self._queue(sorted(waiting, key=lambda spot: spot.ready_since))
        if plant.in_the_shop_file:
            self._warn_of_new_stations([job for job, _ in found])

    def _put_on_machines(self, job: TableJob, progress: Progress) -> None:
        """Two steps at one station take one machine, until the longer is done."""
        longest = {v.station: v for v in sorted(progress.running, key=lambda v: v.time_left)}
        visits = [v for v in progress.running if v.station and longest[v.station] is v]
        for visit in visits:
            is_front = visit is visits[-1]
            route, name = (progress.ahead, job.name) if is_front else ([], self._new_id(job, visit))
            spot = Spot(job, progress, visit, route, name, progress.fault)
            self.running[visit.station].append(spot)
        if not visits:
            self.nowhere.append(fault_notice(job.name, progress.fault))
        elif len(visits) > 1 and not progress.fault:
            where = some([visit.station for visit in visits])
            message = f"Job {shortened(job.name)} is running at {where} at once."
            self.warnings.append(Notice(code="two_stations", message=message, job_id=job.name))

    def _new_id(self, job: TableJob, visit: Visit) -> str:
        name = f"{job.name} at {visit.station}"
        while name in self._ids:
            name += "+"
        self._ids.add(name)
        return name

    def _ready(self, job: TableJob, progress: Progress) -> Spot | None:
        """The job, if it is to join a queue."""
        if not (first := [visit for visit in progress.ahead[0] if visit.station]):
            self.nowhere.append(fault_notice(job.name, progress.fault))
            return None
        spot = Spot(job, progress, first[0], [first, *progress.ahead[1:]], job.name, progress.fault)
        if job.release > 0 and not (progress.has_begun or spot.is_held):
            self.unreleased.append(spot)
            return None
        return spot

    def _share_machines(self, name: str) -> list[Spot]:
        """If more jobs run than there are machines, return those that must have stopped.

        Without the shop file's word, the station is taken to have that many machines.
        """
        spots = self.running[name]
        spots.sort(key=lambda spot: (spot.job.hold is not None, -spot.visit.started))
        at_work = [spot.job.name for spot in spots if spot.job.hold is None]
        if name not in self._plant.in_the_shop_file and len(at_work) > 1:
            self.machines[name] = min(len(at_work), MAX_PARALLEL_MACHINES)
            message = (
                f"Jobs {some(at_work)} are all running at {shortened(name)}, so it is taken to "
                f"have {self.machines[name]} machines. If it has, give its parallel_machines in a "
                "shop file."
            )
            self.warnings.append(Notice(code="more_machines", message=message))
        count = self.machines[name]
        self.running[name], stopped = spots[:count][::-1], spots[count:]
        for spot in stopped:
            spot.route = [[spot.visit], *spot.route]
            if not spot.is_held:
                spot.fault = (
                    f"Row {spot.visit.row} says that it is running at {shortened(name)}, which has "
                    f"{counted(count, 'machine')}, but job {shortened(spots[0].job.name)} has "
                    "started there too. Book its finish, or take back its start."
                )
        return stopped

    def _queue(self, spots: list[Spot]) -> None:
        """A job with alternatives goes where it will be done soonest, as in ``choose_station``."""
        work, places = dict.fromkeys(self.waiting, 0.0), dict.fromkeys(self.waiting, 0)

        def prospect(spot: Spot, visit: Visit) -> Prospect:
            name, limit = visit.station, self._plant.stations[visit.station].buffer_limit
            idle = self.machines[name] - len(self.running[name])
            has_place = has_room(places[name], inf if limit is None else limit, idle)
            free_in = 0.0 if idle else min(each.visit.time_left for each in self.running[name])
            wait = free_in + work[name] / self.machines[name]
            times = start_and_end(self._plant.hours(name), 0.0, wait, visit.time_left)
            return Prospect(0, has_place or not spot.progress.has_begun, *times)

        # Those that have no choice come first, so that the others can go round them.
        for spot in sorted(spots, key=lambda spot: len(spot.route[0]) > 1):
            if len(step := spot.route[0]) > 1:
                spot.visit = step[best_prospect([prospect(spot, visit) for visit in step])]
            work[spot.visit.station] += 0.0 if spot.is_held else spot.visit.time_left
            places[spot.visit.station] += spot.progress.has_begun
        for spot in spots:
            self.waiting[spot.visit.station].append(spot)

    def _warn_of_new_stations(self, jobs: list[TableJob]) -> None:
        known = self._plant.in_the_shop_file
        visitors: dict[str, dict[str, None]] = defaultdict(dict)
        for job in jobs:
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
            self.warnings.append(Notice(code="unknown_station", message=message, job_id=job_id))


def fault_notice(name: str | None, fault: str) -> Notice:
    message = fault if name is None else f"Job {shortened(name)} is faulty. {fault}"
    return Notice(code=INVALID_JOB, message=message, job_id=name)
