"""A look-ahead that minds due dates: the least cost, where starving, work and slack all cost.

    cost = 6·D + 2·D′ + p + q + 6·(mean p)·slack / (time until due)

D, D′, p and q are the look-ahead's. Every term is a time, so the unit does not matter. Once all
jobs are late none has slack, and what is left keeps the line moving, which is then the best cure.

Where the jobs go different ways, the look-ahead's cost for that case takes the place of the first
four terms, and slack counts twice as much.
"""

from math import inf
from typing import Any

from dispatcher._model.compilable import compilable
from dispatcher._model.rounding import excess
from dispatcher._rules.base import Contest
from dispatcher._rules.edd import EDD
from dispatcher._rules.frame import (
    NO_SCALES,
    BuiltIn,
    Candidate,
    Choice,
    Triple,
    Triples,
    machine_time,
    onward_of,
    time_until_due,
    work_left,
)
from dispatcher._rules.lookahead import cost_on_route, score_lookahead
from dispatcher._text import two_numbers

# Tuned on the paper's shop, where the optimum is broad. docs/due-dates.md has the measurements.
IDLE_WEIGHT, SECOND_IDLE_WEIGHT, SLACK_WEIGHT = 6.0, 2.0, 6.0
SLACK_WEIGHT_ON_ROUTES = 12.0


@compilable
def score_lookahead_due(choice: Choice, scores: Triples) -> Triple:
    jobs, total = choice.jobs, 0.0
    for place in range(len(jobs)):
        total += machine_time(jobs[place])
    supply = score_lookahead(choice, scores)[0]
    if choice.is_mixed:
        all_slack_costs = SLACK_WEIGHT_ON_ROUTES * total / len(jobs)
        for place in range(len(jobs)):
            cost = scores[place][0] + all_slack_costs * _slack_share(jobs[place])
            scores[place] = (cost, float(jobs[place].due_in), 0.0)
        return NO_SCALES
    all_slack_costs = SLACK_WEIGHT * total / len(jobs)
    for place in range(len(jobs)):
        job, starving = jobs[place], 0.0
        if not choice.is_last:
            idle, second_idle = scores[place][0], scores[place][1]
            # A lone job with none to follow it has no D′.
            second_idle = second_idle if second_idle < inf else 0.0
            starving = IDLE_WEIGHT * idle + SECOND_IDLE_WEIGHT * second_idle
        cost = starving + _time_taken(job, choice.is_last) + all_slack_costs * _slack_share(job)
        scores[place] = (cost, starving, float(job.due_in))
    return (supply, supply, 0.0)


@compilable
def _time_taken(job: Candidate, is_last: bool) -> float:
    return machine_time(job) + (0.0 if is_last else job.next_processing_time)


@compilable
def _slack_share(job: Candidate) -> float:
    """The share of its time until due that the job can spend waiting: from 0 to 1."""
    time = time_until_due(job)
    slack = excess(time, work_left(job))
    return slack / time if slack > 0 else 0.0


def _wording(contest: Contest) -> str:
    if contest.decided_by == "cost":
        cause = _main_cause if "starving_cost" in contest.first_scores else _main_cause_on_routes
        return f"its cost is the lowest, {contest.against()}, mainly because {cause(contest)}"
    same = f"it costs the same as job {contest.second.id}, and"
    if contest.decided_by == "due_in":
        return f"{same} {EDD.wording(contest)}"
    return f"{same} less of that is for starving the next machine: {contest.against()}"


def _main_cause(contest: Contest) -> str:
    """Words for the term of the cost in which the first job gains most on the second."""
    is_last = contest.snapshot.downstream is None
    jobs: list[Any] = [contest.first, contest.second]
    scores: list[Any] = [contest.first_scores, contest.second_scores]
    starving = [own["starving_cost"] for own in scores]
    times = [_time_taken(job, is_last) for job in jobs]
    for_starving, for_time = starving[1] - starving[0], times[1] - times[0]
    for_slack = scores[1]["cost"] - scores[0]["cost"] - for_starving - for_time
    if for_starving >= max(for_time, for_slack):
        return "it costs less in starving the next machine ({} against {})".format(
            *two_numbers(*starving)
        )
    if for_time >= for_slack:
        where = f"here{'' if is_last else ' and on the next machine'}{contest.setup_note()}"
        return "it takes less time {} ({} against {})".format(where, *two_numbers(*times))
    return _less_slack(jobs)


def _main_cause_on_routes(contest: Contest) -> str:
    jobs: list[Any] = [contest.first, contest.second]
    scores: list[Any] = [contest.first_scores, contest.second_scores]
    own = [cost_on_route(job, onward_of(job, contest.snapshot)) for job in jobs]
    if 2 * (own[1] - own[0]) < scores[1]["cost"] - scores[0]["cost"]:
        return _less_slack(jobs)
    return "it costs less here and at its next station ({} against {})".format(*two_numbers(*own))


def _less_slack(jobs: list[Candidate]) -> str:
    shares = two_numbers(*(100 * _slack_share(job) for job in jobs))
    return "less of its time until due is slack ({}% against {}%)".format(*shares)


LOOKAHEAD_DUE = BuiltIn(
    name="lookahead_due",
    description="A look-ahead that minds due dates: little starving, little work, little slack.",
    arithmetic=score_lookahead_due,
    score_names=("cost", "starving_cost", "due_in"),
    mixed_score_names=("cost", "due_in"),
    wording=_wording,
    needs=("next_processing_time", "due_in", "remaining_work"),
    looks_ahead=True,
)
