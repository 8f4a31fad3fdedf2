"""A decision at every station, and the list that goes with it."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime
from os import PathLike
from typing import Any

from dispatcher._deciding.decide import FaultyJobs, answer, as_screened
from dispatcher._deciding.faulty_jobs import INVALID_JOB, Screened
from dispatcher._deciding.warnings import Survey
from dispatcher._errors import MAX_FAULTS
from dispatcher._listing.model import ListEntry, Lists, StationList, Status
from dispatcher._listing.open_work import Label, OpenWork
from dispatcher._listing.page import write_page
from dispatcher._listing.rows import write_entries
from dispatcher._model.calendar import date_after, day_and_time
from dispatcher._model.decision import Decision, Notice
from dispatcher._model.job import LineJob
from dispatcher._model.line import LineSnapshot
from dispatcher._model.units import in_words
from dispatcher._model.view import AT_HAND
from dispatcher._rules.registry import RuleLike, find_rule
from dispatcher._text import shortened


class DispatchLists(Lists):
    """A list for every station."""

    def write_csv(self, path: str | PathLike[str]) -> None:
        """A row for each entry. If the name ends in .xlsx, it is a workbook."""
        write_entries(self, path)

    def write_report(self, path: str | PathLike[str]) -> None:
        """A page that needs no other file, and prints one station to a sheet."""
        write_page(self, path)


def dispatch_lists(
    work: OpenWork | LineSnapshot | Mapping[str, Any],
    rule: RuleLike | None = None,
    *,
    fallback: RuleLike | None = None,
    faulty_jobs: FaultyJobs | None = None,
) -> DispatchLists:
    """A list for every station, from ``OperationsTable.read`` or a snapshot of the whole shop.

    The default rule is ``balanced``, or ``balanced_due`` if any job has a due date. The other
    arguments and the errors are those of ``decide``, but a table's faulty jobs are excluded by
    default.
    """
    faulty_jobs = faulty_jobs or ("exclude" if isinstance(work, OpenWork) else "refuse")
    if not isinstance(work, OpenWork):
        work = OpenWork._of(as_screened(work, faulty_jobs))
    return lists_by(work, rule, fallback, faulty_jobs, find_rule)


def lists_by(
    work: OpenWork, rule: Any, fallback: Any, faulty_jobs: FaultyJobs, find: Any
) -> DispatchLists:
    """``find`` makes a rule of ``rule`` or of ``fallback``, as for ``answer``."""
    rule, stations = usual_rule(work) if rule is None else rule, Stations(work)
    found: dict[int, Any] = {}

    def find_once(wanted: Any) -> Any:
        if id(wanted) not in found:
            found[id(wanted)] = find(wanted)
        return found[id(wanted)]

    decisions = [answer(each, rule, fallback, faulty_jobs, find_once) for each in stations.each()]
    is_loaded = id(rule) in found or not decisions
    return stations.lists(decisions, find_once(rule).name if is_loaded else str(rule))


def usual_rule(work: OpenWork) -> str:
    jobs = work.snapshot._located_jobs()
    return "balanced_due" if any(job.due_in is not None for _, job in jobs) else "balanced"


class Stations:
    """The stations of one shop, which is looked over only once for all of them."""

    def __init__(self, work: OpenWork) -> None:
        self._work, self._survey = work, Survey.of(work.snapshot)
        self._floor = self._survey.floor
        self._faults = {job.stand_in_id: job.notice for job in work._stand_ins}

    def each(self) -> list[Screened]:
        """What each decides on. Of other stations' faults, a decision tells only the first."""
        line, stand_ins = self._work.snapshot, self._work._stand_ins
        survey = self._survey._replace(warnings=self._survey.warnings[:MAX_FAULTS])
        later = stand_ins[MAX_FAULTS:]
        return [
            Screened(
                line.model_copy(update={"station": station.name}),
                [*stand_ins[:MAX_FAULTS], *(job for job in later if job.location[1] == at)],
                survey,
            )
            for at, station in enumerate(line.stations)
        ]

    def lists(self, decisions: Sequence[Decision], rule: str) -> DispatchLists:
        work = self._work
        faulty = {each.message: each for each in work.faulty}
        faulty |= {
            n.message: n for each in decisions for n in each.excluded if n.code == INVALID_JOB
        }
        of_the_shop = Screened(work.snapshot, work._stand_ins).not_of_stand_ins(
            self._survey.warnings
        )
        lists = [
            StationList.model_construct(
                station=each.machine,
                opens_in=self._floor.clocks.opens_in(at),
                entries=[*self._entries(at, each)],
            )
            for at, each in enumerate(decisions)
        ]
        return DispatchLists(
            decisions=[*decisions],
            rule=rule,
            now=work.now,
            time_unit=work.time_unit,
            lists=lists,
            faulty=[*faulty.values()],
            warnings=[*work.warnings, *of_the_shop],
            notes=[*work.notes],
        )

    def _entries(self, at: int, decision: Decision) -> Iterator[ListEntry]:
        floor, station = self._floor, self._floor.stations[at]
        for running in station.in_process:
            yield self._entry("running", running, at, max(running.time_left, 0.0))
        for job in station.blocked:
            yield self._entry("blocked", job, at, 0.0)
        upstream = sorted(floor.upstream(at), key=lambda each: each[2])
        waiting = {job.id: job for job in station.queue}
        waiting |= {job.id: job for _, job, time in upstream if time == AT_HAND}
        for place, ranked in enumerate(decision.ranking):
            entry = self._entry("waiting" if place else "next", waiting.pop(ranked.job_id), at)
            if not place:
                entry.note = _why(decision)
            yield entry
        lacking = {each.job_id: each for each in decision.excluded if each.code == INVALID_JOB}
        rest = [self._held_back(job, at, lacking.get(job.id)) for job in waiting.values()]
        rest += [self._held_back(job, at, None) for job in station.in_transit if job.on_hold]
        yield from sorted(
            rest, key=lambda entry: ("waiting", "on_hold", "faulty").index(entry.status)
        )
        for origin, job, time in upstream:
            if time != AT_HAND and origin != at and not job.on_hold:
                entry = self._entry("coming", job, at)
                where = "" if origin is None else f"from {shortened(floor.stations[origin].name)}, "
                entry.step, entry.note = None, f"{where}in {in_words(time, self._work.time_unit)}"
                yield entry
        yield from self._unreleased(station.name)

    def _held_back(self, job: LineJob, at: int, lack: Notice | None) -> ListEntry:
        """A job that is neither held nor faulty waits for a machine that is kept for others."""
        is_faulty = lack is not None or job.id in self._faults
        entry = self._entry(
            "faulty" if is_faulty else "on_hold" if job.on_hold else "waiting", job, at
        )
        entry.note = lack.message if lack else entry.note
        return entry

    def _entry(
        self, status: Status, job: LineJob, at: int, time_left: float | None = None
    ) -> ListEntry:
        """A job that is on a machine here has a ``time_left``."""
        floor, facts, is_waiting = self._floor, job.__dict__, time_left is None
        name, step, product, note = self._work._labels.get(facts["id"]) or Label(facts["id"])
        if fault := self._faults.get(facts["id"]):
            note = fault.message
        elif facts["on_hold"] and status != "on_hold":
            note = f"on hold: {note}" if note else "on hold"
        onward, _ = floor.destination(job, floor.step(job, is_waiting, at + (not is_waiting)), at)
        return ListEntry(
            status,
            name,
            step,
            product,
            floor.time_at(job, at) if time_left is None else time_left,
            None if onward is None else floor.stations[onward].name,
            facts["priority"],
            *self._due(facts["due_in"]),
            note,
        )

    def _unreleased(self, station: str) -> Iterator[ListEntry]:
        own = (order for order in self._work._unreleased if order.station == station)
        for label, _, time, released_in, due_in in sorted(own, key=lambda order: order.released_in):
            date = date_after(self._work.now, released_in, self._work.time_unit)
            note = f"released {day_and_time(date)}" if date else "not released yet"
            yield ListEntry("coming", *label[:3], time, None, 0, *self._due(due_in), note)

    def _due(self, due_in: float | None) -> tuple[float | None, datetime | None, bool]:
        if due_in is None:
            return None, None, False
        return due_in, date_after(self._work.now, due_in, self._work.time_unit), due_in < 0


def _why(decision: Decision) -> str:
    reason = decision.reason.removeprefix(f"Start job {decision.job_id}: ")
    is_elsewhere = decision.source == "blocked_upstream"
    return (
        f"{reason[:1].upper()}{reason[1:]}" + " It is still on the station before." * is_elsewhere
    )
