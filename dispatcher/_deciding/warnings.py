"""Input that is legal but suspect. It gets a warning and a decision, so the line keeps going."""

from typing import Any, NamedTuple

from dispatcher._errors import Location, path_of
from dispatcher._model.base import replaced
from dispatcher._model.clocks import Clocks, in_working_time
from dispatcher._model.decision import Notice
from dispatcher._model.floor import Floor
from dispatcher._model.jams import Wait, circles
from dispatcher._model.job import Job, LineJob
from dispatcher._model.line import LineSnapshot
from dispatcher._model.rounding import excess
from dispatcher._model.snapshot import Downstream, Snapshot
from dispatcher._model.station import JOB_LISTS, LineStation
from dispatcher._rules.lookahead import HEAVY_SETUPS
from dispatcher._text import number, shortened

_OVERRUNS_DOWNSTREAM = ("workload", "time_left", "down_for")
_SIGNED_ON_A_LINE = (
    ("in_transit", "arrives_in"),
    ("in_process", "time_left"),
    ("in_process", "down_for"),
    *((where, "waited") for where in JOB_LISTS),
    ("blocked", "blocked_for"),
)


def as_rules_see_it(snapshot: Snapshot, warnings: list[Notice]) -> Snapshot:
    """In working time, and with 0 for each time that an overrun made negative, with a warning."""
    fields = snapshot.__dict__  # a model's attributes are slower, and every decision comes this way
    any_closes = fields["closed"] is not None
    if (downstream := fields["downstream"]) is not None:
        there = downstream.__dict__
        any_closes = any_closes or there["closed"] is not None
        # Against 0.0 and not 0, since Python compares two floats sooner.
        if there["workload"] < 0.0 or there["time_left"] < 0.0 or there["down_for"] < 0.0:
            snapshot = _mended(snapshot, {("downstream",): downstream}, warnings)
    if ahead := fields["next_stations"]:
        any_closes = any_closes or any(station.closed is not None for station in ahead.values())
        snapshot = _mended(snapshot, {("next_stations", k): ahead[k] for k in ahead}, warnings)
    if fields["in_process_upstream"]:
        snapshot = not_below_0("arrives_in", snapshot.in_process_upstream, snapshot, warnings)
    if any_closes:
        warnings += _closed_now(snapshot)
        return in_working_time(snapshot)
    return snapshot


def _closed_now(snapshot: Snapshot) -> list[Notice]:
    if not any(period.starts_in <= 0 < period.ends_in for period in snapshot.closed or ()):
        return []
    wait = Clocks([snapshot.closed]).opens_in(0)
    name = "This machine" if snapshot.machine is None else shortened(snapshot.machine)
    message = f"{name} is closed, and opens in {number(wait)}. Ask again then."
    return [Notice(code="station_closed", message=message)]


def _mended(
    snapshot: Snapshot, stations: dict[Location, Downstream], warnings: list[Notice]
) -> Any:
    early = {
        (*location, field): value
        for location, station in stations.items()
        for field in _OVERRUNS_DOWNSTREAM
        if (value := getattr(station, field)) < 0
    }
    warnings += [_overrun(shortened(path_of(at)), value) for at, value in early.items()]
    return replaced(snapshot, dict.fromkeys(early, 0.0)) if early else snapshot


def not_below_0(field: str, jobs: list[Any], snapshot: Snapshot, warnings: list[Notice]) -> Any:
    """The snapshot with 0 where this field of these jobs is negative, adding a warning each."""
    early = {job.id: time for job in jobs if (time := job.__dict__[field]) and time < 0.0}
    if not early:
        return snapshot  # the usual case, without the cost of finding each job's place
    warnings += [_overrun(field, time, job_id) for job_id, time in early.items()]
    places = (place for place, job in snapshot._located_jobs() if job.id in early)
    return replaced(snapshot, {(*place, field): 0.0 for place in places})


class Survey(NamedTuple):
    """What is the same for the decisions of all stations of one shop."""

    floor: Floor
    warnings: list[Notice]

    @classmethod
    def of(cls, line: LineSnapshot) -> "Survey":
        floor = line._floor()
        return cls(floor, _shop_warnings(floor))


def _shop_warnings(floor: Floor) -> list[Notice]:
    """Overruns and jams, anywhere in the shop."""
    warnings = [
        _overrun(field, value, job.id)
        for lists in map(vars, floor.stations)  # a model's attributes are slower
        for where, field in _SIGNED_ON_A_LINE
        for job in lists[where]
        if (value := job.__dict__[field]) and value < 0.0
    ]
    warnings += [
        _overrun(f"down_for at {shortened(station.name)}", machine.down_for)
        for station in floor.stations
        for machine in station.free_machines
        if machine.down_for < 0
    ]
    return warnings + [
        _jam(circle, floor) for circle in (circles(floor) if floor.has_routes else ())
    ]


def _jam(circle: list[tuple[LineJob, Wait]], floor: Floor) -> Notice:
    names = [shortened(station.name) for station in floor.stations]
    moves = ", ".join(
        f"job {shortened(str(job.id))} from {names[wait.station]} to {names[wait.onward]}"
        for job, wait in circle
    )
    message = f"Blocked jobs wait for each other in a circle. Move them all at once: {moves}."
    return Notice(code="jam", message=message, job_id=circle[0][0].id)


def no_free_machine(station: LineStation) -> list[Notice]:
    if any(machine.down_for <= 0 for machine in station._all_free_machines()):
        return []
    message = f"No machine is free at {shortened(station.name)}. Ask again when one is."
    return [Notice(code="no_free_machine", message=message)]


def expediting_warnings(eligible: list[Job]) -> list[Notice]:
    """For a snapshot with ``expedite_after``: whether it has nothing to act on."""
    if len(eligible) < 2 or any(job.waited is not None for job in eligible):
        return []
    message = 'expedite_after has no effect: no job that can be started has the field "waited".'
    return [Notice(code="waited_missing", message=message)]


def setup_warnings(eligible: list[Job]) -> list[Notice]:
    """For ``lookahead``, which stops looking at setups once the next station has enough work."""
    setups = sum(job.setup_time for job in eligible)
    work = setups + sum(job.processing_time for job in eligible)
    if len(eligible) < 2 or not setups or excess(HEAVY_SETUPS * work, setups):
        return []
    message = (
        f"Setups are {setups / work:.0%} of the waiting work, and lookahead is likely to do badly "
        'with so many. The rule "balanced" weighs them.'
    )
    return [Notice(code="heavy_setups", message=message)]


def _overrun(field: str, value: float, job_id: str | int | None = None) -> Notice:
    when = "when two clocks differ" if field in ("waited", "blocked_for") else "after an overrun"
    owner = "" if job_id is None else f" of job {shortened(str(job_id))}"
    message = f"{field}{owner} is {number(value)}, as {when}, and was read as 0."
    return Notice(code="negative_time", message=message, job_id=job_id)
