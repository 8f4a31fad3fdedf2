"""The snapshot of the whole shop that a table shows."""

from collections import defaultdict
from math import isfinite, isnan
from typing import Any

from dispatcher._deciding.faulty_jobs import FaultyJob, Screened, screen
from dispatcher._listing.open_work import Label, OpenWork, Unreleased
from dispatcher._listing.placing import Placing, Spot, fault_notice
from dispatcher._listing.plant import Plant
from dispatcher._listing.progress import Visit, is_finished
from dispatcher._model.decision import Notice
from dispatcher._model.line import LineSnapshot
from dispatcher._model.units import in_words
from dispatcher._reading.tables.open_work.jobs import TableJob, TableOfWork

_Json = dict[str, Any]


def open_work_in(table: TableOfWork, plant: Plant, expedite_after: float | None) -> OpenWork:
    jobs = plant.take_in(table.jobs)
    placing = Placing(jobs, plant)
    lists = (*placing.running.values(), *placing.waiting.values())
    spots = {spot.id: spot for own in lists for spot in own}
    screened = _screened(jobs, placing, plant, expedite_after)
    assert isinstance(screened.snapshot, LineSnapshot)
    stand_ins = [each for each in screened.faulty if not spots[str(each.notice.job_id)].fault]
    stand_ins += [
        FaultyJob(location, spot.id, fault_notice(spot.job.name, spot.fault))
        for location, job in screened.snapshot._located_jobs()
        if (spot := spots[str(job.id)]).fault
    ]
    faulty = [fault_notice(*lost) for lost in table.lost_rows]
    faulty += [*placing.nowhere, *(job.notice for job in stand_ins)]
    return OpenWork(
        screened.snapshot,
        table.now,
        table.time_unit,
        faulty=[*{each.message: each for each in faulty}.values()],
        warnings=[Notice(code="table", message=text) for text in table.warnings] + placing.warnings,
        notes=table.notes,
        _stand_ins=stand_ins,
        _labels={name: _label(spot, table.time_unit) for name, spot in spots.items()},
        _unreleased=[_unreleased(spot, table.time_unit) for spot in placing.unreleased],
    )


def _screened(
    jobs: list[TableJob], placing: Placing, plant: Plant, expedite_after: float | None
) -> Screened:
    """A job of a family that a setup table lacks turns out faulty only here."""
    if not plant.stations:
        return Screened(LineSnapshot.model_construct(stations=[]))
    *closed, of_the_shop = plant.closed(*_span_of(placing))
    families = _last_families(jobs)
    stations = [
        _station(name, placing, plant, families[name]) | {"closed": own}
        for name, own in zip(plant.stations, closed, strict=True)
    ]
    data = {"stations": stations, "closed": of_the_shop, "expedite_after": expedite_after}
    return screen(data | {"estimate_error": plant.estimate_error}, is_json=False)


def _span_of(placing: Placing) -> tuple[float, float, float]:
    """The first and the last due date, and the most work that any job may have to wait for."""
    spots = [spot for own in (*placing.running.values(), *placing.waiting.values()) for spot in own]
    work, longest = dict.fromkeys(["", *placing.waiting], 0.0), 0.0
    for spot in spots:
        longest = max(longest, spot.visit.time_left + sum(s[0].time_left for s in spot.route))
        for visit, *_ in spot.route:
            work[visit.station] += visit.time_left
    dues = [0.0, *(spot.job.due for spot in spots if isfinite(spot.job.due))]
    return min(dues), max(dues), max(work.values()) + longest


def _last_families(jobs: list[TableJob]) -> dict[str, list[str]]:
    """For each station, those of the jobs that have finished there, the latest last."""
    finishes = [
        (row.finished, row.station, job.family)
        for job in jobs
        for row in job.operations
        if job.family is not None and is_finished(row) and isfinite(row.finished)
    ]
    families = defaultdict(list)
    for _, station, family in sorted(finishes):
        families[station].append(family)
    return families


def _station(name: str, placing: Placing, plant: Plant, last_families: list[str]) -> _Json:
    free = placing.machines[name] - len(placing.running[name])
    families = last_families[-free:] if free and plant.stations[name].setup_time else []
    queue, in_transit = [], []
    for spot in placing.waiting[name]:
        job = _job(spot, [[spot.visit]] if spot.fault else spot.route)
        if (travel := _travel_left(spot, plant)) > 0:
            in_transit.append(job | {"arrives_in": travel})
        else:
            queue.append(job | {"outside": not spot.progress.has_begun})
    in_process = [
        _job(spot, [] if spot.fault else spot.route)
        | {"time_left": spot.visit.time_left, "running_for": spot.visit.done}
        for spot in placing.running[name]
    ]
    return plant.layout(name) | {
        "parallel_machines": placing.machines[name],
        "queue": queue,
        "in_transit": in_transit,
        "in_process": in_process,
        "free_machines": [{"family": f if plant.is_sure_of(name, f) else None} for f in families],
    }


def _travel_left(spot: Spot, plant: Plant) -> float:
    name, last = spot.visit.station, spot.progress.last
    if last is None or last.station == name or not isfinite(last.finished) or spot.visit.done:
        return 0.0
    transport = plant.stations[name].transport_time
    return transport and transport - plant.worked(name, last.finished, 0.0)


def _job(spot: Spot, route: list[list[Visit]]) -> _Json:
    steps = [[{"station": v.station, "processing_time": v.time_left} for v in s] for s in route]
    return {
        "id": spot.id,
        "route": [own[0] if len(own) == 1 else {"alternatives": own} for own in steps],
        "waited": _known(spot.progress.waited),
        "due_in": _known(spot.job.due),
        "priority": spot.job.priority,
        "on_hold": spot.is_held,
        "family": spot.job.family,
        "attributes": spot.job.attributes,
    }


def _label(spot: Spot, unit: str) -> Label:
    job, visit = spot.job, spot.visit
    notes = [job.hold] if job.hold else []
    if visit.time < 0:
        notes.append(f"{in_words(-visit.time, unit)} over its plan")
    return Label(job.name, visit.step_name or None, job.product, ", ".join(notes))


def _unreleased(spot: Spot, unit: str) -> Unreleased:
    times = spot.visit.time_left, spot.job.release, _known(spot.job.due)
    return Unreleased(_label(spot, unit), spot.visit.station, *times)


def _known(value: float) -> float | None:
    return None if isnan(value) else value
