"""Making a state: an empty shop, its rule, and the jobs of an order list or a snapshot."""

from collections.abc import Sequence
from dataclasses import astuple
from itertools import compress
from math import inf, nan
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dispatcher import JobInProcess, LineSnapshot
from dispatcher._for_simulator import BuiltIn, Hours, Outlook, StationLayout, Weights
from dispatcher._model.orders import Orders, Routes
from shopfloor_sim._engine import state as kinds
from shopfloor_sim._engine.arrivals import await_arrival
from shopfloor_sim._engine.backlogs import sorts_by_family
from shopfloor_sim._engine.choosing import ARITHMETIC
from shopfloor_sim._engine.clocks import after
from shopfloor_sim._engine.hours import with_hours
from shopfloor_sim._engine.jobs import Jobs
from shopfloor_sim._engine.listing import PLACES, Listed, set_down
from shopfloor_sim._engine.records import Records, records, unfilled
from shopfloor_sim._engine.state import (
    DOWN,
    LINE,
    NO_LIMIT,
    NONE,
    ON,
    SORT_FIELDS,
    WORKING,
    Job,
    RouteArrays,
    State,
)
from shopfloor_sim._engine.timers import new_timers, set_timer
from shopfloor_sim._input.sampling import Errors

NO_ARRIVALS = np.array([inf, inf])

# To look at this many jobs costs about as much as to find the best of one family in a backlog.
LONG_QUEUE = 24


def empty_shop(
    layout: Sequence[StationLayout],
    families: Sequence[str],
    has_routes: bool,
    in_transit: Sequence[bool] = (),
) -> State:
    """A shop with no jobs and no arrivals.

    ``in_transit`` marks the stations that have jobs on their way to them from the start.
    """
    counts = np.array([station.parallel_machines for station in layout])
    machines = int(counts.sum())
    transport_times = np.array([station.transport_time for station in layout])
    has_transport = (transport_times > 0) | np.array(in_transit or False)
    names = [None, *families]
    rows = len(names) * np.array([isinstance(station.setup_time, dict) for station in layout])
    stations = records(
        kinds.Station,
        len(layout),
        buffer_limit=[NO_LIMIT if s.buffer_limit is None else s.buffer_limit for s in layout],
        first_machine=counts.cumsum() - counts,
        machines=counts,
        idle=counts,
        transport_time=transport_times,
        transport_timer=np.where(has_transport, machines + has_transport.cumsum(), NONE),
        setup_time=[0.0 if isinstance(s.setup_time, dict) else s.setup_time for s in layout],
        first_setup_row=rows.cumsum() - rows,
        setup_rows=rows,
    )
    setups = [
        list(map(s._setups_after(before), names))
        for s in compress(layout, rows)
        for before in names
    ]
    none = Jobs(records(Job, 0), np.zeros((0, 0 if has_routes else len(layout))))
    return State(
        line=records(kinds.Line, 1, last_awake=len(layout) - 1, arrival_timer=machines),
        stations=stations,
        machines=records(kinds.Machine, machines, station=np.arange(len(layout)).repeat(counts)),
        timers=new_timers(machines + 1 + int(has_transport.sum())),
        departures=records(kinds.Departure, 0),
        log=records(kinds.Change, 0),
        extras=ON,
        shifts=ON,
        hours=records(kinds.Stretch, 1),
        arrivals=NO_ARRIVALS,
        outages=records(kinds.Outage, 0, 0),
        setups=np.array(setups, dtype=float).reshape(-1, len(names)),
        weights=records(Weights, 2),
        family_sizes=np.zeros(len(names), np.int64),
        **_job_arrays(none, len(layout), has_routes),
    )


def with_jobs(state: State, jobs: Jobs) -> State:
    """The state with these jobs, and room for all of them to be candidates at once."""
    state.stations["sorted"] = 0  # the engine sorts any backlog again, in the new room
    return state._replace(**_job_arrays(jobs, len(state.stations), bool(state.routes)))


def _job_arrays(given: Jobs, stations: int, has_routes: bool) -> dict[str, Any]:
    (jobs, times, stops), routes = given, LINE
    if has_routes:
        routes = RouteArrays(
            stops,
            onward=unfilled(kinds.Onward, len(jobs)),
            prospects=unfilled(kinds.Prospect, stations),
            waits=unfilled(kinds.Wait, len(stops)),
            leads=np.empty(stations, np.int64),
        )
    return {
        "routes": routes,
        "jobs": jobs,
        "times": np.require(times, np.float64, ["C", "W"]),
        "entries": unfilled(kinds.Entry, 2, len(jobs)),
        "candidates": records(kinds.Candidate, len(jobs)),
        "outlooks": unfilled(Outlook, len(jobs)),
        "running": np.empty(len(jobs), np.uint32),
        "scores": np.empty((len(jobs), 3)),
        "precedence": np.empty((len(jobs), 2)),
        "coming_in": np.empty(len(jobs)),
        "shortest_by_then": np.empty(len(jobs)),
    }


def set_rule(state: State, rule: BuiltIn) -> None:
    line = state.line[0]
    line.rule = 0 if rule.weights else ARITHMETIC.index(rule.arithmetic)
    line.rule_parameter = rule.parameter
    line.weighs, line.needs_due = bool(rule.weights), rule.minds_due_dates
    line.needs_work = line.weighs or "remaining_work" in rule.needs
    for row, weights in enumerate(rule.weights):
        state.weights[row] = astuple(weights)
    line.needs_working_due = line.needs_due and line.needs_work and line.has_shifts
    line.looks_ahead = rule.looks_ahead
    if rule.sorts_by is not None:
        line.sorts_by = SORT_FIELDS.index(rule.sorts_by)
        families = max(state.setups.shape[1] - 1, 1)
        for at, station in enumerate(state.stations):
            station.long_queue = LONG_QUEUE * (families if sorts_by_family(state, at) else 1)


def set_precedence(state: State, expedite_after: float | None) -> None:
    """Call once the jobs with a priority are in the state."""
    line = state.line[0]
    line.expedite_after = inf if expedite_after is None else expedite_after
    line.has_precedence = expedite_after is not None or bool(state.jobs["priority"].any())


def with_future(state: State, jobs: Jobs, arrivals: NDArray[np.float64]) -> State:
    """The state with these jobs to come, at these times, and no more after them."""
    # The spare job and arrivals keep the engine from asking for more.
    state.line[0].next_job, state.line[0].next_arrival = len(state.jobs), 0
    state = with_jobs(state, Jobs.of(state).then(jobs, Jobs.blank(state, 1)))
    state = state._replace(arrivals=np.concatenate([arrivals, NO_ARRIVALS]))
    await_arrival(state)
    return state


def with_true_times(state: State, errors: Errors) -> State:
    """For the jobs that it has, and with room for those of later jobs.

    A job in process is one of a snapshot, so what it has left is an estimate too.
    """
    state.line[0].has_true_times = True
    for at in np.flatnonzero(np.isin(state.machines["activity"], (WORKING, DOWN))).tolist():
        machine = state.machines[at]
        if machine.job != NONE:
            so_far = machine.true_time - machine.work_left
            machine.work_left = errors.true_time_left(machine.planned_time, so_far, machine.station)
            machine.true_time = so_far + machine.work_left
        if machine.activity == WORKING:
            set_timer(
                state, at, after(state, state.stations[machine.station].clock, machine.work_left)
            )
    return with_jobs(state, Jobs.of(state).with_true_times(errors))


def with_orders(
    state: State,
    orders: Orders,
    families: Sequence[str],
    true_times: NDArray[np.float64] | None = None,
) -> State:
    """The engine's clock starts at the first release. A job's number is its place in the list.

    ``true_times`` has one for each operation, job by job.
    """
    state.line[0].has_arrivals = False
    rows = records(Job, len(orders.jobs), number=np.arange(len(orders.jobs)))
    if orders.due is not None:
        rows["allowance"] = orders.due - orders.release
    if orders.priority is not None:
        rows["priority"] = orders.priority
    if orders.family is not None:
        rows["family"] = _family_numbers(orders.family, families)
    rows["outside"] = orders.times is None
    jobs = (
        Jobs.on_routes(rows, orders._as_routes())
        if orders.times is None
        else Jobs(rows, orders.times)
    )
    if true_times is not None:
        state.line[0].has_true_times, jobs = True, jobs.taking(true_times)
        state = with_jobs(state, jobs.taken(np.empty(0, np.intp)))  # for the width of its times
    release = orders.release - orders.release.min()
    if (np.diff(release) < 0).any():
        by_release = np.argsort(release, kind="stable")
        jobs, release = jobs.taken(by_release), release[by_release]
    return with_future(state, jobs, release)


def from_snapshot(line: LineSnapshot, hours: Sequence[Hours]) -> State:
    """The shop at time 0. A job's number is its place in ``line._located_jobs()``.

    ``hours`` are what ``hours_in`` gives for it.
    """
    families, floor = line._families(), line._floor()
    known = [job for _, job in line._located_jobs()]
    rows = records(
        Job,
        len(known),
        number=np.arange(len(known)),
        family=_family_numbers([job.family for job in known], families),
        priority=[job.priority for job in known],
        on_hold=[job.on_hold for job in known],
        outside=[job.outside for job in known],
    )
    has_transit = [bool(station.in_transit) for station in line.stations]
    state = empty_shop(line.stations, families, floor.has_routes, has_transit)
    if hours:
        state = with_hours(state, hours)
    if floor.has_routes:
        state.stations["reserved"] = [*map(floor.reserved_machines, range(len(line.stations)))]
        routes = (floor.steps(job, location) for location, job in line._located_jobs())
        state = with_jobs(state, Jobs.on_routes(rows, Routes._of((), routes)))
    else:
        times = np.zeros((len(known), len(line.stations)))
        for row, job in enumerate(known):
            times[row, len(line.stations) - job._steps_left() :] = job.processing_times
        rows["work_ahead"] = times.cumsum(axis=1)[:, -1]  # added up in order, as the rules do
        state = with_jobs(state, Jobs(rows, times))
    state.line[0].next_job, state.line[0].has_arrivals = len(known), line.arrivals is not None
    # A job with no time left is not finished until the snapshot says so, so choices come first.
    state.line[0].counting = False
    set_down((state, _listed(line, {job.id: row for row, job in enumerate(known)}, families)))
    for row, job in enumerate(known):
        if isinstance(job, JobInProcess) and job.time_left < 0:  # it was planned to take less
            machine = state.machines[state.jobs[row].machine]
            machine.planned_time = max(machine.planned_time + job.time_left, 0.0)
    return state


def _listed(line: LineSnapshot, rows: dict[Any, int], families: Sequence[str]) -> Records[Listed]:
    """A time that an overrun made negative is read as 0."""
    found: list[tuple[int, int, dict[str, Any]]] = []
    for at, station in enumerate(line.stations):
        lists: dict[str, Any] = vars(station) | {
            "in_transit": sorted(station.in_transit, key=lambda job: job.arrives_in),
            "free_machines": station._all_free_machines(),
        }
        found += [(at, n, vars(entry)) for n, name in enumerate(PLACES) for entry in lists[name]]
    stations, places, entries = zip(*found, strict=True)

    def column(name: str, otherwise: float) -> NDArray[np.float64]:
        return np.array([entry.get(name, otherwise) for entry in entries], float)  # None is NaN

    return records(
        Listed,
        len(entries),
        station=stations,
        place=places,
        job=[rows.get(entry.get("id"), NONE) for entry in entries],
        family=_family_numbers([entry["family"] for entry in entries], families),
        waited=column("waited", nan).clip(0),
        due_in=column("due_in", nan),
        time_left=(column("time_left", 0) + column("arrives_in", 0)).clip(0)
        - column("blocked_for", 0).clip(0),
        down_for=column("down_for", 0).clip(0),
        running_for=column("running_for", 0).clip(0),
    )


def _family_numbers(names: Sequence[str | None], families: Sequence[str]) -> list[int]:
    numbers = {name: number for number, name in enumerate([None, *families])}
    return [numbers[name] for name in names]
