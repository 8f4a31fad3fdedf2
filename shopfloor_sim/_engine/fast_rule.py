"""The rule that plays on inside a rollout: the look-ahead's terms, added up instead of in turn.

    cost = D + 0.6·D′ + 0.1·p + 0.22·q + 0.25·(time blocked) + parameter·(work left)

Where the jobs go different ways, the look-ahead's own cost takes the place of all but the last
term. The weights were tuned on random lines and order lists, and the optimum is broad.
"""

from dispatcher._for_simulator import (
    BuiltIn,
    Choice,
    Contest,
    Triple,
    Triples,
    machine_time,
    score_lookahead,
)
from shopfloor_sim._engine.compiling import compiled

SECOND_IDLE, OWN_TIME, NEXT_TIME, BLOCKED_TIME = 0.6, 0.1, 0.22, 0.25


@compiled
def score_fast(choice: Choice, scores: Triples) -> Triple:
    scales = score_lookahead(choice, scores)
    if choice.is_mixed:
        for place in range(len(choice.jobs)):
            work = choice.parameter * choice.jobs[place].remaining_work
            scores[place] = (scores[place][0] + work, 0.0, 0.0)
        return scales
    if choice.is_last:
        return scales
    downstream = choice.downstream
    room_in = downstream.time_left + downstream.down_for if choice.is_full else 0.0
    for place in range(len(choice.jobs)):
        job = choice.jobs[place]
        time = machine_time(job)
        cost = scores[place][0] + SECOND_IDLE * scores[place][1] + OWN_TIME * time
        cost += NEXT_TIME * job.next_processing_time / downstream.parallel_machines
        cost += BLOCKED_TIME * max(room_in - time, 0.0) + choice.parameter * job.remaining_work
        scores[place] = (cost, 0.0, 0.0)
    return scales


FAST_RULE = BuiltIn(
    name="fast",
    description="Used only inside rollouts.",
    arithmetic=score_fast,
    score_names=("cost",),
    wording=Contest.against,  # never used: it explains nothing
    looks_ahead=True,
)
