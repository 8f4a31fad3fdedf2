"""The engine's whole state: a few flat arrays. Stations, machines and jobs are known by row."""

from collections.abc import Sequence
from math import inf, nan
from typing import Annotated, Any, NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from dispatcher._for_simulator import Outlook, Weights
from shopfloor_sim._engine.compiling import compiled
from shopfloor_sim._engine.records import Index, Records

NONE = 2**32 - 1  # no row
NO_LIMIT = 2**62
NO_FAMILY = 0  # the others are numbered from 1

# What a machine is doing.
ACTIVITIES = ("starved", "setup", "working", "blocked", "down")
STARVED, SETUP, WORKING, BLOCKED, DOWN = range(len(ACTIVITIES))

# Why the engine hands control back.
MUST_CHOOSE, PAUSED, STOPPED = range(3)

EVERY_STATION = NONE - 1

# The field that a rule's order goes by, if that order does not change while the jobs wait.
SORT_FIELDS = ("queue_order", "processing_time", "remaining_work", "due_in")
BY_TURN, BY_TIME, BY_WORK, BY_DUE = range(len(SORT_FIELDS))

# A plain line has single machines, and no transport, setups, breakdowns, holds or estimates. For
# such a line, all that is behind `if state.extras` is dropped, and without a calendar also all that
# is behind `if state.shifts`. switches.py says how. With `extras` on, `shifts` is on too.
ON: tuple[bool, ...] = (True,)
OFF: tuple[bool, ...] = ()


@compiled
def as_index(number: float) -> int:
    """−1 becomes NONE, and the compiler learns that it need not allow for a negative index."""
    return int(number) & NONE


class JobList:
    head: Index = NONE
    tail: Index = NONE
    length: int


class Stretch:
    """The time between two closed periods, with the names that the dispatcher knows."""

    opens: float
    closes: float = inf
    worked: float


class Clock(Stretch):
    """The stretch that opened last, and where it stands among the clock's rows of ``hours``."""

    first: Index
    row: Index
    end: Index = 1


class Line:
    """The clock, the counters and the orders for this run."""

    door: Clock  # `arrivals` and each job's `allowance` count on it
    now: float
    instant_end: float  # events up to this time differ from now by rounding alone
    counting: bool = True  # whether this instant's events are still being counted
    first_awake: Index  # the range of stations where something may be able to move
    last_awake: int

    has_shifts: bool
    hours_differ: bool  # between the stations
    next_opening: float = inf  # of any clock, unless `more_hours_at` comes first
    awaits_opening: bool  # whether a job waits for it
    known_until: float = inf  # the end of `hours`, for a calendar that goes on
    is_past_known: bool  # whether anything was to end after that
    more_hours_at: float = inf
    has_true_times: bool  # or else each operation takes as long as planned
    guess: int  # in a playout, the number of its guess at the true times, or 0 for none

    has_arrivals: bool = True  # or else it works off an order list, or what a snapshot holds
    next_arrival: Index  # row of `arrivals`
    arrival_origin: float  # the reading of the arrivals' clock at time 0
    arrival_timer: Index
    next_job: Index  # row of `jobs` for the next one let in
    at_door: int  # arrivals of this instant that are not in yet
    in_line: int
    held: int  # of those, the jobs that a hold keeps from finishing; counted only for a rollout
    departed: int
    unmeasured: int  # jobs that left before the first row of `departures`
    lost: int
    blocked: JobList  # with routes: all finished jobs that are still on a machine, oldest first
    jams: int
    job_time: float  # area under the curve of work in process
    logged: Index
    turns: int  # counts up whenever a machine or a job needs a place in the order of events
    first_future: int = NO_LIMIT  # in a forecast, the number of the first job that is still to come
    stranded_after: int = NO_LIMIT  # and how often such jobs may pass over one of the others

    rule: int
    rule_parameter: float
    weighs: bool  # whether the rule has weights
    first_weights: Index  # its two rows of `weights`
    needs_work: bool  # whether the rule reads these things, which take time to work out
    needs_due: bool
    needs_working_due: bool
    looks_ahead: bool
    sorts_by: int  # a place in SORT_FIELDS
    has_precedence: bool  # priorities or expediting
    expedite_after: float = inf
    # The station whose every start is the caller's choice, even with a lone candidate.
    # Or EVERY_STATION, which asks only where there are several.
    ask_at: int = NONE
    answer: Index = NONE  # the caller's choice, as a place among the candidates

    station: Index  # the choice in hand
    candidates: Index

    steps: int  # effort left before a pause; set to 0 when a supply or the log runs short
    stop_after: int = NO_LIMIT  # departures
    stop_at: float = inf


LISTS = ("queue", "in_transit", "finished")


class Station:
    queue: JobList
    in_transit: JobList  # on their way to it
    finished: JobList  # on a line: done, but still on its machines
    spent: Annotated[NDArray[np.float64], (np.float64, len(ACTIVITIES))]  # of its working time
    clock: Clock
    buffer_limit: int
    first_machine: Index
    machines: int
    idle: int
    awake: bool = True
    transport_time: float
    transport_timer: Index = NONE
    setup_time: float
    first_setup_row: Index  # of its table in `setups`
    setup_rows: Index  # 0 if it has no table
    mean_repair: float
    guess_sigma: float  # of the logarithm of a guessed time
    workload: float  # as the station that chooses sees it; NaN until that has looked
    work_coming: float
    long_queue: int = NO_LIMIT  # from this length on, the queue is kept sorted as a backlog
    sorted: int  # the jobs at the front of the queue that are sorted so far
    last_sorted: Index
    roots: Annotated[NDArray[np.uint32], (np.uint32, 2)]
    # Kept up only with routes:
    blocked: int  # machines
    outside: int  # jobs in its queue that take no place
    reserved: int  # idle machines that are kept for jobs with a place
    work: float  # of the jobs in its queue and in transit
    work_seen: float  # the sum of all that `work` has been, which bounds its rounding
    started: int  # operations
    jams: int


class Machine:
    """Its timer has the same number as its row."""

    station: Index
    activity: Index = STARVED
    since: float
    since_worked: float  # its station's clock at that time
    turn: int  # orders the machines by when they last took a job or came free
    job: Index = NONE
    family: Index = NO_FAMILY
    planned_time: float  # of its job's processing
    true_time: float  # no rule sees this or the next
    work_left: float  # as of `since`
    planned_left: float  # likewise; negative after an overrun
    done_at: float  # by the plan and on its station's clock, unless it fails
    uptime: float = inf  # working time until its next failure, as of `since`
    next_outage: Index
    expected_back_at: float  # on that clock; the true time is in its timer, which no rule sees
    # The names that a station's view knows, as of its last look:
    time_left: float
    down_for: float


class Job:
    number: int  # its place among all the jobs of the run
    family: Index = NO_FAMILY
    step: Index  # with routes: its next row of `stops`, or that step's first while on a machine
    end: Index  # the row after its last
    priority: int
    on_hold: bool
    outside: bool  # an order that has not started
    due_seen_at: Index = NONE
    passed_over: Index  # how many future jobs its station has started ahead of it
    allowance: float = nan  # from entering until due

    entered: float  # NaN if its wait so far is unknown
    due_at: float = nan
    due_worked: float  # the same on the clock of the station `due_seen_at`
    due_holds_until: float  # on that clock too
    worked: float  # the true times of its finished operations, and the planned time of a begun one
    work_ahead: float  # and on a line, of the others; kept up only if the rule needs it
    next: Index = NONE  # in its list
    machine: Index = NONE
    arrives_at: float
    departed_at: float = nan


class Stop:
    """A station that can do one step of a job's route. A step's alternatives are in a row."""

    station: Index
    left: Index  # rows from this one to the next step
    time: float  # as planned
    true_time: float
    work_after: float  # of the later steps; filled in when the job enters


class Departure:
    """What is kept of a job that has left, since its row of `jobs` is used again."""

    number: int
    entered: float
    departed_at: float
    worked: float
    due_at: float


class Timer:
    time: float = inf
    owner: float  # a row; as a float, the compiler chooses between two without a branch


class Outage:
    repair: float
    uptime: float  # after the repair


class Change:
    """An entry of the log: a machine turns to another activity."""

    time: float
    machine: Index
    activity: Index
    job_number: int
    processing_time: float  # the planned one, but the true one once the job is done


class Candidate:
    job: Index
    ahead: Index  # the job before it in its list
    is_blocked: bool
    is_listed: bool  # on a rollout's shortlist
    # The names that the rules know:
    processing_time: float
    setup_time: float
    next_processing_time: float
    remaining_work: float
    due_in: float
    working_due_in: float


class Entry:
    """A job in a sorted backlog. The first five fields give the order, lowest first."""

    rank: float  # by priority
    since: float  # by its wait
    family: float
    key: float  # by the rule
    turn: int  # by its place in the queue
    weight: Index
    children: Annotated[NDArray[np.uint32], (np.uint32, 2)]
    ahead: Index  # the job before it in the queue


# The next three have the names that the dispatcher knows.


class Onward:
    next_processing_time: float
    next_workload: float
    room_in: float
    station: Index  # or NONE; this and the next are the engine's own
    free_in: float


class Prospect:
    has_room: bool
    starts_in: float
    done_in: float


class Wait:
    job: Index
    station: int
    onward: int
    has_room: bool


class RouteArrays(NamedTuple):
    """What a state holds besides if its jobs have routes. All but the first is room to work in."""

    stops: Records[Stop]
    onward: Records[Onward]  # by candidate
    prospects: Records[Prospect]  # by alternative
    waits: Records[Wait]
    leads: NDArray[np.int64]  # by station


LINE = cast(RouteArrays, ())
"""In place of those arrays: every job visits every station in turn."""


class State(NamedTuple):
    # What changes as the line runs.
    line: Records[Line]
    stations: Records[Station]
    machines: Records[Machine]
    timers: Records[Timer]
    jobs: Records[Job]
    departures: Records[Departure]  # of the measured jobs, in the order that they leave
    log: Records[Change]  # empty when no trace is kept
    entries: Sequence[Records[Entry]]  # by order and job
    # What is only read.
    extras: tuple[bool, ...]  # ON or OFF
    shifts: tuple[bool, ...]
    hours: Any  # records of a Stretch, which the dispatcher reads as `Hours`
    routes: RouteArrays  # or LINE
    # On a line, by job and station: the planned times, and then any true ones. With routes it has
    # no columns.
    times: NDArray[np.float64]
    arrivals: NDArray[np.float64]
    outages: Records[Outage]  # by machine, in order
    setups: NDArray[np.float64]  # by family before and family after, one table below another
    weights: Records[Weights]
    # Room for the choice in hand.
    candidates: Records[Candidate]
    outlooks: Records[Outlook]  # by candidate
    family_sizes: NDArray[np.int64]  # all 0 between choices
    scores: NDArray[np.float64]  # by candidate and score
    precedence: NDArray[np.float64]  # by candidate: what comes before its scores
    running: NDArray[np.uint32]  # the places of the candidates that can still win
    coming_in: NDArray[np.float64]  # this and the next are the fields of a rule's `Choice`
    shortest_by_then: NDArray[np.float64]


def in_full(state: State) -> State:
    """The same state for the engine that has everything, whose one compiled form serves all."""
    return state._replace(extras=ON, shifts=ON)
