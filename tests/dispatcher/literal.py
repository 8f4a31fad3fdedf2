"""The rules as their sources state them: every pair, exact fractions, nothing from the product."""

from fractions import Fraction
from math import exp, inf


def plus(value):
    return max(value, 0)


def time(fields, name):
    return Fraction(fields.get(name) or 0)


def p(job):
    return time(job, "setup_time") + time(job, "processing_time")


def q(job):
    return time(job, "next_processing_time")


def work(job):
    return time(job, "setup_time") + time(job, "remaining_work")


def candidates(data):
    waiting = data["queue"] + data.get("blocked_upstream", [])
    return [job for job in waiting if not job.get("on_hold")]


class NextStation:
    def __init__(self, fields):
        self.workload = time(fields, "workload") + time(fields, "down_for")
        self.time_left = time(fields, "time_left") + time(fields, "down_for")
        self.transport = time(fields, "transport_time")
        self.machines = fields.get("parallel_machines", 1)
        limit = fields["buffer_limit"]
        self.full = limit is not None and fields["queue_length"] >= limit

    def blocked(self, i):
        return plus(self.time_left - p(i)) if self.full else 0

    def idle(self, i):
        """D(i). Without transport, blocking cannot add to it, since τ is within W."""
        return plus(p(i) + self.blocked(i) + self.transport - self.workload)

    def second_idle(self, i, j):
        """D′(i, j)."""
        second_arrives = p(i) + p(j) + self.transport
        if self.full:
            return plus(second_arrives + self.blocked(i) - (self.workload + q(i) / self.machines))
        return plus(second_arrives - (self.workload + self.idle(i) + q(i) / self.machines))


def followers(i, data):
    """B(i)."""
    coming = [job for job in data.get("in_process_upstream", []) if not job.get("on_hold")]
    others = [job for job in candidates(data) if job is not i]
    return others + [job for job in coming if time(job, "arrives_in") <= p(i)]


def lookahead(i, data):
    if data["downstream"] is None:
        return (p(i),)
    station = NextStation(data["downstream"])
    least = min((station.second_idle(i, j) for j in followers(i, data)), default=inf)
    return (station.idle(i), least, q(i))


def lookahead_pick(data):
    """Steps 0 to 3 as the paper takes them: each keeps the jobs with the least value."""
    kept = candidates(data)
    for step in range(1 if data["downstream"] is None else 3):
        least = min(lookahead(job, data)[step] for job in kept)
        kept = [job for job in kept if lookahead(job, data)[step] == least]
    return kept[0]["id"]


def atc_index(job, data, k=2):
    if p(job) == 0:
        return inf
    mean = sum(map(p, candidates(data))) / len(candidates(data))
    return exp(-plus(time(job, "due_in") - work(job)) / (k * mean)) / p(job)


def atc(job, data):
    """Two indexes are equal only if both p and slack are, so floats order the rest safely."""
    return (-atc_index(job, data),)


def lookahead_due(i, data):
    """The formula of docs/due-dates.md."""
    jobs, due_in = candidates(data), time(i, "due_in")
    starving, time_taken = 0, p(i)
    if data["downstream"] is not None:
        idle, second_idle, next_time = lookahead(i, data)
        starving = 6 * idle + (2 * second_idle if followers(i, data) else 0)
        time_taken += next_time
    slack = plus(due_in - work(i))
    mean = sum(map(p, jobs)) / len(jobs)
    return starving + time_taken + 6 * mean * (slack / due_in if slack else 0), starving, due_in


def winq(job, data):
    there = data["downstream"]
    ahead = time(there, "workload") + time(there, "down_for") + q(job) if there else 0
    return (2 * p(job) + ahead,)


SCORES = {
    "lookahead": lookahead,
    "spt": lambda job, _: (p(job),),
    "srpt": lambda job, _: (work(job),),
    "fifo": lambda job, _: (),
    "edd": lambda job, _: (time(job, "due_in"),),
    "mdd": lambda job, _: (max(work(job), time(job, "due_in")),),
    "cr": lambda job, _: (time(job, "due_in") / work(job) if work(job) else -inf,),
    "atc": atc,
    "lookahead_due": lookahead_due,
    "winq": winq,
    "same_family": lambda job, _: (int(time(job, "setup_time") > 0), p(job)),
    "mwkr": lambda job, _: (-time(job, "remaining_work"),),
}


def key(job, data, rule):
    """Priority, then expedited jobs by longest wait, then the rule."""
    limit, waited = data.get("expedite_after"), job.get("waited")
    expedited = limit is not None and waited is not None and waited >= limit
    urgency = (0, -waited) if expedited else (1, 0)
    return (-job.get("priority", 0), urgency, *SCORES[rule](job, data))


def ranking(data, rule):
    return [job["id"] for job in sorted(candidates(data), key=lambda job: key(job, data, rule))]
