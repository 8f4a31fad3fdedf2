"""What it costs the shop to start each job now. The lowest cost goes first.

Every time is divided by the candidates' mean processing time, so the unit does not matter. Most
terms then take a logarithm or level off, so that no one large time can outweigh all the rest.
"""

from dataclasses import dataclass
from math import inf, isnan, log
from typing import NamedTuple

from dispatcher._model.compilable import compilable
from dispatcher._model.rounding import excess
from dispatcher._rules.balanced.weights import Weights
from dispatcher._rules.frame import Choice, Triple, Triples, machine_time
from dispatcher._rules.lookahead import shortest_arriving_within, two_shortest

STEPS_IN_SIGHT = 8
"""Of a job's route, after this station."""
JOBS_IN_SIGHT = 16
"""Of the next station's queue, to see whether the job's family waits there."""

# In mean processing times: the work that counts as "plenty" at one station, and on a whole route.
_PLENTY, _PLENTY_ON_A_ROUTE = 4.0, 10.0
_LONG_WAIT = 100.0
_LARGE_FAMILY = 64  # or in a great backlog a setup would come to count as a gain
_SMALL, _TINY = 0.1, 1e-6
_NO_HURRY = 10.0  # a job with no due date has this many times the slack that it could need
_SCALES = (10.0, 0.0, 0.0)


@dataclass(slots=True)
class Outlook:
    """What is known around and ahead of one job. What a snapshot does not tell is left at 0.

    A time at another station is divided by the number of its machines.
    """

    family_size: int = 1
    """The candidates of its family, itself included."""
    work_after: float = 0.0
    time_until_due: float = 0.0
    """In working time, and NaN if it has no due date."""
    waited: float = 0.0
    is_outside: bool = False
    """Whether it is an order that has not started."""
    is_blocked: bool = False
    fullness: float = 0.0
    """Of this station's buffer."""

    leaves: bool = False
    next_time: float = 0.0
    next_setup: float = 0.0
    next_workload: float = 0.0
    next_free_in: float = 0.0
    """Both include any repair."""
    next_jobs: int = 0
    next_places: float = inf
    """Free places in that buffer."""
    next_work_coming: float = 0.0
    """Of the jobs that are bound for it and still on other machines."""
    transport_time: float = 0.0

    second_time: float = 0.0
    second_workload: float = 0.0
    route_workload: float = 0.0
    """The workloads at all its steps in sight, added up."""

    # The parts of its cost, which ``score_balanced`` fills in.
    time_cost: float = 0.0
    setup_cost: float = 0.0
    starving_cost: float = 0.0
    blocking_cost: float = 0.0
    next_station_cost: float = 0.0
    later_stations_cost: float = 0.0
    work_left_cost: float = 0.0
    waited_cost: float = 0.0
    slack_cost: float = 0.0


class _Queue(NamedTuple):
    """What is the same for all candidates."""

    usual: float
    """Their mean processing time."""
    work: float
    log_length: float
    is_entry: bool
    """Whether no other station feeds this one, so that a full buffer turns new jobs away."""


@compilable
def fullness(places_taken: int, buffer_limit: float) -> float:
    """1 for a full buffer, 1/2 with one free place, 1/3 with two. 0 for an empty one."""
    return 1 / (1 + max(buffer_limit - places_taken, 0)) if places_taken else 0.0


@compilable
def holds_orders(station: int, buffer_limit: float, has_arrivals: bool) -> bool:
    """A line does not mark such orders. They wait at its first station, if no more jobs come."""
    return station == 0 and buffer_limit == inf and not has_arrivals


@compilable
def score_balanced(choice: Choice, scores: Triples) -> Triple:
    jobs, queue = choice.jobs, _queue_of(choice)
    weights = choice.weights[1 if choice.is_mixed else 0]
    shortest, runner_up = two_shortest(jobs)
    for place in range(len(jobs)):
        job, outlook = jobs[place], choice.outlooks[place]
        time = machine_time(job)
        follower = runner_up if time == shortest else shortest
        follower = min(follower, shortest_arriving_within(time, choice))
        _weigh_this_station(outlook, weights, queue, job.processing_time, job.setup_time)
        _weigh_next_station(outlook, weights, queue, time, follower if follower < inf else 0.0)
        _weigh_the_rest(outlook, weights, queue, time)
        here = outlook.time_cost + outlook.setup_cost + outlook.waited_cost
        there = outlook.starving_cost + outlook.blocking_cost + outlook.next_station_cost
        later = outlook.later_stations_cost + outlook.work_left_cost + outlook.slack_cost
        scores[place] = (here + there + later, 0.0, 0.0)
    return _SCALES


@compilable
def _queue_of(choice: Choice) -> _Queue:
    count, processing, work, other = len(choice.jobs), 0.0, 0.0, 0.0
    is_entry = False if choice.is_mixed else len(choice.coming_in) == 0
    for place in range(count):
        job, outlook = choice.jobs[place], choice.outlooks[place]
        processing, work = processing + job.processing_time, work + machine_time(job)
        other += outlook.next_time + outlook.next_setup + outlook.transport_time + outlook.waited
        other += outlook.work_after + outlook.route_workload + outlook.next_work_coming
        other += 0.0 if isnan(outlook.time_until_due) else abs(outlook.time_until_due)
        is_entry &= not outlook.is_blocked
    # Jobs may take no time here, and still differ in other times.
    usual = max(processing, _TINY * (work + other)) / max(count, 1)
    usual = usual if usual > 0 else 1.0
    return _Queue(usual, work / usual, log(max(count, 1)), is_entry)


@compilable
def _levelled(value: float, half: float) -> float:
    """From 0 to 1, and 1/2 at ``half``."""
    return value / (value + half)


@compilable
def _weigh_this_station(
    job: Outlook, weights: Weights, queue: _Queue, processing: float, setup: float
) -> None:
    processing, setup = processing / queue.usual, setup / queue.usual
    next_is_fed = _levelled(job.next_workload / queue.usual, _PLENTY)
    route_is_fed = _levelled(job.route_workload / queue.usual, _PLENTY_ON_A_ROUTE)

    # Hurrying short jobs out of a full buffer into long queues only lets more jobs in to wait.
    crowded = weights.crowded_time * route_is_fed
    if queue.is_entry:
        crowded += weights.entry_time * route_is_fed + weights.entry_time_next * next_is_fed
    time = processing + setup
    job.time_cost = weights.log_time * log(time + _SMALL) + weights.time * time
    job.time_cost += job.fullness * crowded * processing

    job.setup_cost = 0.0
    if setup > 0:
        size = weights.setup_family * log(min(job.family_size, _LARGE_FAMILY))
        size += (weights.setup_queue + weights.setup_outside * job.is_outside) * queue.log_length
        job.setup_cost = weights.setup * setup + weights.any_setup * _levelled(setup, _SMALL)
        job.setup_cost += _levelled(setup, 0.5) * (size + weights.setup_when_fed * next_is_fed)
    job.waited_cost = weights.waited * job.fullness * job.waited / queue.usual / _LONG_WAIT


@compilable
def _weigh_next_station(
    job: Outlook, weights: Weights, queue: _Queue, time: float, follower: float
) -> None:
    """``follower`` is the time of the shortest job that could follow it here."""
    if job.leaves:
        job.starving_cost, job.blocking_cost, job.next_station_cost = 0.0, 0.0, weights.leaving
        return
    usual = queue.usual
    blocked = excess(job.next_free_in, time) if job.next_places <= 0 else 0.0
    job.blocking_cost = weights.blocked * blocked / usual
    job.blocking_cost += weights.next_full / (1 + max(job.next_places, 0.0))

    # The look-ahead's D and D′. They matter less if the stations further on have work in hand.
    there_in = time + blocked + job.transport_time
    idle = excess(there_in, job.next_workload)
    second_idle = excess(there_in + follower, job.next_workload + idle + job.next_time)
    route_is_fed = _levelled(job.route_workload / usual, _PLENTY_ON_A_ROUTE)
    job.starving_cost = (weights.idle + weights.idle_when_fed * route_is_fed) * (idle / usual)
    job.starving_cost += weights.second_idle * (second_idle / usual)

    # A job that is short there will overtake much of that queue.
    next_time, waiting = job.next_time / usual, excess(job.next_workload, job.next_free_in) / usual
    in_its_way = waiting * _levelled(next_time * job.next_jobs, waiting + _TINY)
    job.next_station_cost = (
        weights.next_time * next_time
        + weights.next_setup * (job.next_setup / usual)
        + weights.work_in_its_way * log(1 + in_its_way)
    )
    if weights.next_workload:
        work = (job.next_workload + job.next_work_coming) / usual
        job.next_station_cost += weights.next_workload * log(1 + work)


@compilable
def _weigh_the_rest(job: Outlook, weights: Weights, queue: _Queue, time: float) -> None:
    usual = queue.usual
    own, after, workload = time / usual, job.work_after / usual, job.second_workload / usual
    second_time, gets_there = job.second_time / usual, own + job.next_time / usual
    job.later_stations_cost = (
        weights.second_wait * log(1 + excess(workload, gets_there))
        + weights.second_time * second_time * _levelled(workload, _PLENTY)
        + weights.second_starving * (excess(gets_there, workload) if second_time > 0 else 0.0)
    )
    # The more jobs wait, the more it pays to finish the small ones first.
    size = (weights.work_in_queue + weights.work_outside * job.is_outside) * queue.log_length
    job.work_left_cost = size * log(own + after + _SMALL)
    job.work_left_cost += weights.outside * job.is_outside * job.fullness * queue.log_length
    if weights.work_after:
        job.work_left_cost += weights.work_after * log(1 + after)
    job.slack_cost = _slack_cost(job, weights, queue, time) if weights.slack_far else 0.0


@compilable
def _slack_cost(job: Outlook, weights: Weights, queue: _Queue, time: float) -> float:
    """Slack counts against the job's work, and against the waiting that lies ahead of it."""
    needs, time, after = time + job.work_after, time / queue.usual, job.work_after / queue.usual
    work = time + after + _TINY
    near = work + queue.work + job.next_workload / queue.usual
    far = work + queue.work / 2 + job.route_workload / queue.usual
    slack, late = _NO_HURRY * (near + far), 0.0
    if not isnan(job.time_until_due):
        slack = excess(job.time_until_due, needs) / queue.usual
        late = excess(needs, job.time_until_due) / queue.usual
    share = _levelled(slack, work)
    of_share = weights.slack_share + weights.slack_share_squared * share
    of_share += weights.slack_and_time * log(time + _SMALL) + weights.slack_and_work * log(
        1 + after
    )
    route_is_fed = _levelled(job.route_workload / queue.usual, _PLENTY_ON_A_ROUTE)
    of_share += weights.slack_when_full * job.fullness + weights.slack_when_fed * route_is_fed
    of_log = weights.log_slack + weights.log_slack_outside * job.is_outside * queue.log_length
    return (
        of_share * share
        + of_log * log(1 + slack)
        + weights.slack_to_work * log(1 + slack / work)
        + weights.slack_near * _levelled(slack, near)
        + weights.late_when_full * job.fullness * log(1 + late / _PLENTY)
        + weights.slack_far * _levelled(slack, far)
    )
