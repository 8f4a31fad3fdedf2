"""Making a state: an empty line, its jobs, and its rule."""

from collections.abc import Sequence
from math import inf
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dispatcher._for_simulator import BuiltIn, StationLayout
from shopfloor_sim._engine import state as kinds
from shopfloor_sim._engine.backlogs import sorts_by_family
from shopfloor_sim._engine.choosing import ARITHMETIC
from shopfloor_sim._engine.records import Records, records, unfilled
from shopfloor_sim._engine.state import EXTRAS, NO_LIMIT, NONE, SORT_FIELDS, Job, State
from shopfloor_sim._engine.timers import new_timers

NO_ARRIVALS = np.array([inf, inf])

# To look at this many jobs costs about as much as to find the best of one family in a backlog.
LONG_QUEUE = 24


def empty_line(
    layout: Sequence[StationLayout], families: Sequence[str], in_transit: Sequence[bool] = ()
) -> State:
    """A line with no jobs and no arrivals.

    ``in_transit`` marks the stations that have jobs on their way to them from the start.
    """
    counts = np.array([station.parallel_machines for station in layout])
    machines = int(counts.sum())
    transport_times = np.array([station.transport_time for station in layout])
    has_transport = (transport_times > 0) | np.array(in_transit or False)
    tables = [station for station in layout if isinstance(station.setup_time, dict)]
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
    setups = [list(map(s._setups_after(before), names)) for s in tables for before in names]
    return State(
        line=records(kinds.Line, 1, last_awake=len(layout) - 1, arrival_timer=machines),
        stations=stations,
        machines=records(kinds.Machine, machines, station=np.arange(len(layout)).repeat(counts)),
        timers=new_timers(machines + 1 + int(has_transport.sum())),
        departures=records(kinds.Departure, 0),
        log=records(kinds.Change, 0),
        extras=EXTRAS,
        arrivals=NO_ARRIVALS,
        outages=records(kinds.Outage, 0, 0),
        setups=np.array(setups, dtype=float).reshape(-1, len(names)),
        **_job_arrays(records(Job, 0), np.zeros((0, len(layout)))),
    )


def with_jobs(state: State, jobs: Records[Job], times: NDArray[np.float64]) -> State:
    """The state with these jobs, and room for all of them to be candidates at once."""
    state.stations["sorted"] = 0  # the engine sorts any backlog again, in the new room
    return state._replace(**_job_arrays(jobs, times))


def _job_arrays(jobs: Records[Job], times: NDArray[np.float64]) -> dict[str, Any]:
    return {
        "jobs": jobs,
        "times": np.require(times, np.float64, ["C", "W"]),
        "entries": unfilled(kinds.Entry, 2, len(jobs)),
        "candidates": records(kinds.Candidate, len(jobs)),
        "waiting": unfilled(kinds.Waiting, len(jobs)),
        "running": np.empty(len(jobs), np.uint32),
        "scores": np.empty((len(jobs), 3)),
        "precedence": np.empty((len(jobs), 2)),
        "coming_in": np.empty(len(jobs)),
        "shortest_by_then": np.empty(len(jobs)),
    }


def set_rule(state: State, rule: BuiltIn) -> None:
    line = state.line[0]
    line.rule = ARITHMETIC.index(rule.arithmetic)
    line.rule_parameter = rule.parameter
    line.needs_work = "remaining_work" in rule.needs
    line.needs_due = "due_in" in rule.needs
    line.looks_ahead = rule.looks_ahead
    if rule.sorts_by is not None:
        line.sorts_by, families = (
            SORT_FIELDS.index(rule.sorts_by),
            max(state.setups.shape[1] - 1, 1),
        )
        for at, station in enumerate(state.stations):
            station.long_queue = LONG_QUEUE * (families if sorts_by_family(state, at) else 1)


def set_precedence(state: State, expedite_after: float | None) -> None:
    """Call once the jobs with a priority are in the state."""
    line = state.line[0]
    line.expedite_after = inf if expedite_after is None else expedite_after
    line.has_precedence = expedite_after is not None or bool(state.jobs["priority"].any())
