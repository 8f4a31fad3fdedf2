"""Taking a snapshot's faulty jobs out of the choice, so that the others can still be ranked.

A faulty job is not removed, since it still fills a place in a buffer or on a machine. A stand-in on
hold takes that place, and keeps every field that was sound.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache, lru_cache
from itertools import islice
from typing import Any

from pydantic import TypeAdapter, ValidationError

from dispatcher._deciding.warnings import Survey
from dispatcher._errors import Fault, InputError, Location, path_of
from dispatcher._model.base import replaced
from dispatcher._model.decision import Notice
from dispatcher._model.faults import located, member, not_a_field, quoted, reworded
from dispatcher._model.fields import JobId
from dispatcher._model.job import Job, JobFacts, LineJob
from dispatcher._model.line import LineSnapshot
from dispatcher._model.route import Step
from dispatcher._model.snapshot import Snapshot
from dispatcher._model.station import ON_A_MACHINE, job_faults, times_wanted
from dispatcher._reading.json import json_faults, members_of
from dispatcher._reading.snapshots import kind_of, read_snapshot, refuse_flood
from dispatcher._rules.base import Scorer
from dispatcher._text import shortened

INVALID_JOB = "invalid_job"

_MOST_CAUSES = 3  # for one job
_FILLERS = {
    "id": "?",
    "processing_time": 0,
    "arrives_in": 0,
    "time_left": 0,
}
_SetupTimes = dict[str, dict[str, float]]


@dataclass(frozen=True)
class FaultyJob:
    location: Location
    stand_in_id: str | int
    """The job's own id, unless that is missing, unusable or shared."""
    notice: Notice


@dataclass(slots=True)
class Screened:
    """A valid snapshot, and the faulty jobs that have a stand-in there."""

    snapshot: Snapshot | LineSnapshot
    faulty: Sequence[FaultyJob] = ()
    survey: Survey | None = None
    """If other stations decide on it too."""

    def not_of_stand_ins(self, notices: Iterable[Notice]) -> list[Notice]:
        """A jam concerns other jobs too, so it is kept."""
        stand_ins = {job.stand_in_id for job in self.faulty}
        return [each for each in notices if each.job_id not in stand_ins or each.code == "jam"]


def screen(data: Any, *, is_json: bool) -> Screened:
    """The snapshot in ``data``, or an ``InputError`` with the faults that lie outside its jobs.

    ``is_json`` is for a value from ``parse_json``, which may also hold such faults as a key twice.
    """
    kind = kind_of(data)
    read = read_snapshot if is_json else kind._read
    try:
        if is_json:
            refuse_flood(data)
        return Screened(read(data))  # the usual case, and much quicker than job by job
    except InputError:
        lists = [each for each in kind._job_lists(data) if each[2]]
        if not lists or kind._oversize(data):
            raise
    without_jobs = replaced(data, {location: [] for location, _, _ in lists})
    if is_json:
        refuse_flood(without_jobs)
    frame = read(without_jobs)
    entries = []
    for location, model, jobs in lists:
        for place, sent in enumerate(jobs):
            entries.append(_examined(sent, (*location, place), model, is_json))
            entries[-1].has_route = member(sent, "route") is not None
    _check_ids(entries)
    if isinstance(frame, LineSnapshot):
        has_routes = any(entry.has_route for entry in entries) or frame._has_routes()
        _check_routes(entries, frame, has_routes)
        _check_families(entries, frame, has_routes)
    else:
        _check_next_stations(entries, frame)
    faulty = list(_put_on_hold(entries))
    return Screened(kind._read(replaced(data, {e.location: e.job for e in entries})), faulty)


def without_lacking(screened: Screened, rule: Scorer) -> Screened:
    """The same, with the jobs that lack a field which the rule needs as faulty ones too."""
    snapshot = screened.snapshot
    if not rule.needs or (rule.needs_line and not isinstance(snapshot, LineSnapshot)):
        return screened
    if isinstance(local := snapshot, LineSnapshot):
        floor = screened.survey.floor if screened.survey else local._floor()
        local = floor.local_view(local._index_of(), None)
    causes = {
        job.id: [rule.requirement(name) for name in rule.needs if rule.lacks(job, name, local)]
        for job in local.queue + local.blocked_upstream
        if not job.on_hold
    }
    if not any(causes.values()):
        return screened
    lacking = [
        FaultyJob(location, job.id, _notice(job.id, location, causes[job.id]))
        for location, job in snapshot._located_jobs()
        if causes.get(job.id)
    ]
    held = replaced(snapshot, {(*job.location, "on_hold"): True for job in lacking})
    return Screened(held, [*screened.faulty, *lacking])


@dataclass(slots=True)
class _Examined:
    """One entry of a list of jobs. ``job`` is valid, with fillers where the entry was not."""

    location: Location
    job: JobFacts
    ids: list[str | int]
    """Each usable id that it gives: one, unless something is wrong."""
    causes: list[str] = field(default_factory=list)
    has_route: bool = False
    """Whether it was sent with one, even if that was unusable."""

    def blame(self, faults: Iterable[Fault]) -> None:
        for fault in islice(faults, _MOST_CAUSES + 1):
            own = Fault(fault.location[len(self.location) :], fault.message)
            self.causes.append(located(own, self.job, None)[0].message)

    def change(self, **fields: Any) -> None:
        self.job = self.job.model_copy(update=fields)


def _examined(sent: Any, location: Location, model: type[JobFacts], is_json: bool) -> _Examined:
    if isinstance(sent, model):
        return _Examined(location, sent, [sent.id])
    if not isinstance(sent, Mapping):
        return _Examined(location, _filled(model, {}), [], [f"it is {quoted(sent)}, not an object"])
    known = _field_names(model)
    # Unknown fields are looked for here, since pydantic is slow to list thousands of them.
    fields = {name: value for name, value in sent.items() if name in known}
    unknown = [str(name) for name in sent if name not in known][: _MOST_CAUSES + 1]
    causes: dict[Location, str] = {}
    if is_json and (faults := json_faults(sent, location)):
        causes = {fault.location[len(location) :]: fault.message for fault in faults}
        fields.pop("attributes", None)  # the one field in which the model lets such faults pass
    try:
        job = model.model_validate(fields)
    except ValidationError as error:
        details = error.errors(include_url=False)
        for detail in details[: _MOST_CAUSES + 1]:
            fault, _ = located(reworded(model, detail), fields, model)
            causes[fault.location] = fault.message
        bad = {detail["loc"][0] for detail in details}
        job = _filled(model, {name: value for name, value in fields.items() if name not in bad})
    if not causes and not unknown:
        return _Examined(location, job, [job.id])
    slips = [_unknown_field(shortened(name), model) for name in unknown]
    return _Examined(location, job, _ids_in(sent), [*causes.values(), *slips])


def _filled(model: type[JobFacts], fields: dict[str, Any]) -> JobFacts:
    known = _field_names(model)
    return model.model_validate({k: v for k, v in _FILLERS.items() if k in known} | fields)


@cache
def _field_names(model: type[JobFacts]) -> frozenset[str]:
    return frozenset(model.model_fields)


@lru_cache(maxsize=256)  # finding the nearest name is slow, and every job tends to have the same
def _unknown_field(name: str, model: type[JobFacts]) -> str:
    return f"{name} {not_a_field(name, list(model.model_fields))}"


@cache
def _id_reader() -> TypeAdapter[str | int]:
    return TypeAdapter(JobId)


def _ids_in(sent: Mapping[str, Any]) -> list[str | int]:
    ids: dict[str, str | int] = {}
    for name, value in members_of(sent):
        if name == "id":
            with suppress(ValidationError):
                job_id = _id_reader().validate_python(value)
                ids[str(job_id)] = job_id
    return list(ids.values())


def _check_ids(entries: list[_Examined]) -> None:
    """Every job that shares an id is faulty, the first too: the id could mean any of them."""
    users: dict[str, list[_Examined]] = defaultdict(list)
    for entry in entries:
        for job_id in entry.ids:
            users[str(job_id)].append(entry)
    for first, *later in users.values():
        if later:
            first.causes.append(f"its id is also used at {path_of(later[0].location)}")
        for entry in later:
            entry.causes.append(f"its id is also used at {path_of(first.location)}")


def _check_next_stations(entries: list[_Examined], frame: Snapshot) -> None:
    for entry in entries:
        assert isinstance(entry.job, Job)
        if faults := list(frame._next_station_faults(entry.job, entry.location)):
            if entry.job.next_station is not None or not entry.causes:  # or else it was unusable
                entry.blame(faults)
            entry.change(next_station=None, next_processing_time=None)


def _check_routes(entries: list[_Examined], frame: LineSnapshot, has_routes: bool) -> None:
    """A stand-in without a sound route takes no time: along the line, or else where it waits."""
    names = [station.name for station in frame.stations]
    known = dict.fromkeys(names)
    for entry in entries:
        job, (_, index, where, _) = entry.job, entry.location
        assert isinstance(job, LineJob) and isinstance(index, int) and isinstance(where, str)
        if not (
            faults := list(islice(job_faults(job, entry.location, names, known), _MOST_CAUSES))
        ):
            continue
        if job.route is not None or job.processing_times is not None or not entry.causes:
            entry.blame(faults)  # or else the field was unusable, which is told already
        entry.change(outside=job.outside and where == "queue", blocked_for=0.0)
        if all(fault.location[-1] in ("outside", "blocked_for") for fault in faults):
            continue
        if has_routes:
            here = [] if where in ON_A_MACHINE else [Step(station=names[index], processing_time=0)]
            entry.change(route=here, processing_times=None)
        else:
            entry.change(processing_times=[0.0] * times_wanted(where, len(names) - index))


def _check_families(entries: list[_Examined], frame: LineSnapshot, has_routes: bool) -> None:
    """Keep families that the setup tables cover between them. A job of any other is faulty.

    A gap lies between two families. The one that gives way is the one that the tables know less
    of, as with a misspelt name, or else the one with fewer jobs.
    """
    stations = enumerate(frame.stations)
    tables = {at: s.setup_time for at, s in stations if isinstance(s.setup_time, dict)}
    mentions = Counter(
        family
        for table in tables.values()
        for old, row in table.items()
        for new in row
        for family in (old, new)
    )
    # A machine's family that no table knows is no job's fault, and gets the snapshot refused.
    kept = {
        at: dict.fromkeys(
            filter(mentions.get, frame._families_at(at) if has_routes else frame._families())
        )
        for at in tables
    }
    jobs = Counter(entry.job.family for entry in entries if not entry.causes)
    members: dict[str, list[Any]] = defaultdict(list)
    for entry in entries if tables else ():
        if entry.job.family is not None:
            members[entry.job.family].append(entry)
    for family in sorted(members, key=lambda name: (not jobs[name], -mentions[name], -jobs[name])):
        gaps = {at: _gap(family, kept[at], tables[at], frame.stations[at].name) for at in tables}
        for entry in members[family]:
            met = [
                a for a in tables if not has_routes or frame._meets(entry.job, entry.location, a)
            ]
            if gap := next(filter(None, map(gaps.get, met)), None):
                entry.causes.append(gap)
                entry.change(family=None)
            else:
                for at in met:
                    kept[at][family] = None


def _gap(family: str, others: Mapping[str, None], table: _SetupTimes, station: str) -> str | None:
    for other in () if family in others else others:
        for old, new in ((other, family), (family, other)):
            if new not in table.get(old, ()):
                names = map(shortened, (station, old, new))
                return 'setup_time at {} has no time from family "{}" to "{}"'.format(*names)
    return None


def _put_on_hold(entries: list[_Examined]) -> Iterator[FaultyJob]:
    """Make each faulty entry's job its stand-in."""
    uses = Counter(str(job_id) for entry in entries for job_id in entry.ids)
    for entry in entries:
        if entry.causes:
            job_id = stand_in_id = entry.ids[0] if len(entry.ids) == 1 else None
            if stand_in_id is None or uses[str(job_id)] > 1:
                stand_in_id = path_of(entry.location)
                while stand_in_id in uses:
                    stand_in_id += "?"
            entry.change(id=stand_in_id, on_hold=True)
            notice = _notice(job_id, entry.location, entry.causes)
            yield FaultyJob(entry.location, stand_in_id, notice)


def _notice(job_id: str | int | None, location: Location, causes: list[str]) -> Notice:
    who = "The job" if job_id is None else f"Job {shortened(str(job_id))}"
    told = [cause.removesuffix(".") for cause in causes[:_MOST_CAUSES]]
    why = "; ".join(told if len(causes) == len(told) else [*told, "and more"])
    message = f"{who} at {path_of(location)} is faulty: {why}{'' if why.endswith('?') else '.'}"
    return Notice(code=INVALID_JOB, message=message, job_id=job_id)
