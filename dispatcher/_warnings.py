"""Input that is legal but suspect. It gets a warning and a decision, so the line keeps going."""

from dispatcher._decision import Notice
from dispatcher._line import LineSnapshot
from dispatcher._model import replaced
from dispatcher._snapshot import Job, Snapshot
from dispatcher._text import number, shortened

_OVERRUNS_DOWNSTREAM = ("workload", "time_left", "down_for")
_OVERRUNS_ON_A_LINE = (
    ("in_transit", "arrives_in"),
    ("in_process", "time_left"),
    ("in_process", "down_for"),
)


def without_overruns(snapshot: Snapshot, warnings: list[Notice]) -> Snapshot:
    """The snapshot with 0 for each time that an overrun made negative, adding a warning each."""
    downstream = snapshot.downstream
    # Against 0.0 and not 0, since Python compares two floats sooner.
    if downstream is not None and (
        downstream.workload < 0.0 or downstream.time_left < 0.0 or downstream.down_for < 0.0
    ):
        fields = [field for field in _OVERRUNS_DOWNSTREAM if getattr(downstream, field) < 0]
        warnings += [_overrun(f"downstream.{name}", getattr(downstream, name)) for name in fields]
        downstream = downstream.model_copy(update=dict.fromkeys(fields, 0.0))
        snapshot = snapshot.model_copy(update={"downstream": downstream})
    upstream = snapshot.in_process_upstream
    if upstream and (late := [job for job in upstream if job.arrives_in < 0]):
        warnings += [_overrun("arrives_in", job.arrives_in, job.id) for job in late]
        upstream = [
            job.model_copy(update={"arrives_in": max(job.arrives_in, 0.0)}) for job in upstream
        ]
        snapshot = snapshot.model_copy(update={"in_process_upstream": upstream})
    return snapshot


def without_clock_skew(snapshot: Snapshot, warnings: list[Notice]) -> Snapshot:
    """The snapshot with 0 for each negative wait, adding a warning each."""
    jobs = snapshot.queue + snapshot.blocked_upstream + snapshot.in_process_upstream
    if not [job for job in jobs if (job.waited or 0.0) < 0.0]:
        return snapshot  # the usual case, without the cost of finding each job's place
    warnings += _clock_skew(snapshot)
    skewed = [place for place, job in snapshot._located_jobs() if (job.waited or 0.0) < 0.0]
    mended: Snapshot = replaced(snapshot, {(*place, "waited"): 0.0 for place in skewed})
    return mended


def line_warnings(line: LineSnapshot) -> list[Notice]:
    """Overruns anywhere on the line, and a choice for a station that cannot start a job yet."""
    warnings = [
        _overrun(field, getattr(job, field), job.id)
        for station in line.stations
        for where, field in _OVERRUNS_ON_A_LINE
        for job in getattr(station, where)
        if getattr(job, field) < 0
    ]
    warnings += [
        _overrun(f"down_for at {shortened(station.name)}", machine.down_for)
        for station in line.stations
        for machine in station.free_machines
        if machine.down_for < 0
    ]
    warnings += _clock_skew(line)
    station = line.stations[line._index_of()]
    if all(machine.down_for > 0 for machine in station._all_free_machines()):
        message = f"No machine is free at {shortened(station.name)}. Ask again when one is."
        warnings.append(Notice(code="no_free_machine", message=message))
    return warnings


def expediting_warnings(eligible: list[Job]) -> list[Notice]:
    """For a snapshot with ``expedite_after``: whether it has nothing to act on."""
    if len(eligible) < 2 or any(job.waited is not None for job in eligible):
        return []
    message = 'expedite_after has no effect: no job that can be started has the field "waited".'
    return [Notice(code="waited_missing", message=message)]


def _clock_skew(snapshot: Snapshot | LineSnapshot) -> list[Notice]:
    return [
        _overrun("waited", job.waited, job.id, "when two clocks differ")
        for _, job in snapshot._located_jobs()
        if job.waited is not None and job.waited < 0
    ]


def _overrun(
    field: str, value: float, job_id: str | int | None = None, when: str = "after an overrun"
) -> Notice:
    owner = "" if job_id is None else f" of job {shortened(str(job_id))}"
    message = f"{field}{owner} is {number(value)}, as {when}, and was read as 0."
    return Notice(code="negative_time", message=message, job_id=job_id)
