"""Jongtae Rhee's look-ahead rule: keep the next machine fed, for this job and the one after.

The paper's letters: p and q are a job's times here and on the next machine, W is that machine's
workload, τ its time left, and D and D′ how long it starves before the first and the second job.
``machine_time`` is spelled out here, since a call for each job shows in the time of a decision.

Those steps compare jobs that feed one machine. Between jobs that go different ways they would
favour the one bound for the longest queue, so there the rule adds up a cost instead:

    cost = 3·p + W + q + 4·(time blocked)
"""

from collections.abc import Sequence
from math import inf
from typing import Any

from dispatcher._model.compilable import compilable
from dispatcher._model.rounding import excess
from dispatcher._model.snapshot import Snapshot, is_full
from dispatcher._rules.base import Contest
from dispatcher._rules.frame import (
    BuiltIn,
    Candidate,
    Choice,
    Onward,
    Triple,
    Triples,
    machine_time,
    onward_of,
)
from dispatcher._rules.spt import SPT, score_spt
from dispatcher._rules.winq import wording as cost_wording
from dispatcher._text import number

HEAVY_SETUPS = 0.2
"""With setups as this share of the work, it does worse than rules that group families."""

# Tuned on job shops with and without buffer limits, where the optimum is broad.
TIME_WEIGHT, BLOCKED_WEIGHT = 3.0, 4.0


@compilable
def score_lookahead(choice: Choice, scores: Triples) -> Triple:
    if choice.is_mixed:
        for place in range(len(choice.jobs)):
            scores[place] = (cost_on_route(choice.jobs[place], choice.onward[place]), 0.0, 0.0)
        return (0.0, 0.0, 0.0)
    if choice.is_last:
        return score_spt(choice, scores)
    jobs, downstream, full = choice.jobs, choice.downstream, choice.is_full
    supply = downstream.workload + downstream.down_for
    room_in = downstream.time_left + downstream.down_for if full else 0.0
    transport, machines = downstream.transport_time, downstream.parallel_machines
    any_coming = len(choice.coming_in) > 0
    # D′ grows with the second job's time, so only the shortest one matters.
    shortest, runner_up = two_shortest(jobs)
    for place in range(len(jobs)):
        job = jobs[place]
        time, next_time = job.setup_time + job.processing_time, job.next_processing_time
        follower = runner_up if time == shortest else shortest
        if any_coming:
            follower = min(follower, shortest_arriving_within(time, choice))
        there_in = (time if time > room_in else room_in) + transport
        idle = excess(there_in, supply)
        # With the buffer full the paper leaves D out of this sum, and so do we.
        fed_until = supply + next_time / machines + (0.0 if full else idle)
        scores[place] = (idle, excess(there_in + follower, fed_until), next_time)
    return (supply, supply, 0.0)


@compilable
def cost_on_route(job: Candidate, onward: Onward) -> float:
    time = job.setup_time + job.processing_time
    ahead = onward.next_workload + onward.next_processing_time
    return TIME_WEIGHT * time + ahead + BLOCKED_WEIGHT * excess(onward.room_in, time)


@compilable
def two_shortest(jobs: Sequence[Candidate]) -> tuple[float, float]:
    """The least and the second least machine time."""
    shortest = runner_up = inf
    for place in range(len(jobs)):
        job = jobs[place]
        time = job.setup_time + job.processing_time
        longer = time if time > shortest else shortest
        runner_up = longer if longer < runner_up else runner_up
        shortest = time if time < shortest else shortest
    return shortest, runner_up


@compilable
def shortest_arriving_within(time: float, choice: Choice) -> float:
    """The least machine time among the jobs that get here within ``time``."""
    last, span = 0, len(choice.coming_in)
    if not span:
        return inf
    while span > 1:
        half = span // 2
        last += 0 if excess(choice.coming_in[last + half], time) > 0 else half
        span -= half
    shortest = choice.shortest_by_then[last]
    return inf if excess(choice.coming_in[last], time) > 0 else shortest


def _wording(contest: Contest) -> str:
    if contest.decided_by == "cost":
        return cost_wording(contest) + _blocking_note(contest)
    if contest.decided_by == "processing_time":
        is_line = contest.snapshot.next_stations is None
        end = "this is the last machine" if is_line else "each job leaves the shop after this"
        return f"{end}, and {SPT.wording(contest)}"
    if contest.decided_by == "idle":
        return f"it starves the next machine for the shortest time: {contest.against()}"
    if contest.decided_by == "second_idle":
        return _second_idle_wording(contest)
    return (
        f"it keeps the next machine as well fed as job {contest.second.id} does, "
        f"and is quicker there: {contest.against()}"
    )


def _blocking_note(contest: Contest) -> str:
    second: Any = contest.second
    blocked = excess(onward_of(second, contest.snapshot).room_in, machine_time(second))
    return f", which would block this machine for {number(blocked)}" if blocked else ""


def _second_idle_wording(contest: Contest) -> str:
    mine = _true_second_idle(contest.first_scores, contest.snapshot)
    theirs = _true_second_idle(contest.second_scores, contest.snapshot)
    equal = f"it starves the next machine no longer than job {contest.second.id} does"
    if theirs == 0:
        return f"{equal}, and leaves it more work in hand when the following job arrives"
    return (
        f"{equal}, and leaves it a shorter wait for the following job: "
        f"{contest.compare(mine, theirs)}"
    )


def _true_second_idle(scores: dict[str, float | None], snapshot: Snapshot) -> float:
    """With the buffer full, D′ counts D a second time."""
    idle, second_idle = scores["idle"] or 0.0, scores["second_idle"] or 0.0
    if snapshot.downstream is None or not is_full(snapshot.downstream):
        return second_idle
    # Both scores carry the rounding of the larger times that they came from.
    supply = snapshot.downstream.workload + snapshot.downstream.down_for
    return second_idle - idle if excess(supply + second_idle, supply + idle) else 0.0


LOOKAHEAD = BuiltIn(
    name="lookahead",
    description="Rhee's look-ahead: starve the next machine least, over the next two jobs.",
    arithmetic=score_lookahead,
    score_names=("idle", "second_idle", "next_processing_time"),
    last_score_names=SPT.score_names,
    mixed_score_names=("cost",),
    wording=_wording,
    needs=("next_processing_time",),
    looks_ahead=True,
)
