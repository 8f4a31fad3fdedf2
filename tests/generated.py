"""Valid snapshots of both kinds, as plain data, in which the rare cases are common.

Each comes from a seed, so a failure names the snapshot: ``line_snapshot(17)`` makes it again.
There is none, one and many of everything. Times are often 0 and often tie, buffers are full and
overfull, and machines are down. In some snapshots every job is on hold.
"""

from functools import partial
from itertools import count
from random import Random

FAMILIES = ("red", "green", "blue")

_TIMES = [
    (0,),
    (10,),
    (0, 0, 1, 2),
    (0, 1, 2, 3, 5, 8, 13),
    (0, 1, 2, 3, 5, 8, 13),
    tuple(range(1, 100)),
    tuple(range(1, 100)),
    (0.1, 0.2, 0.3, 0.1 + 0.2, 1 / 3),
    (0, 5e-324, 1e-300, 1e-9, 1, 1e9, 1e15),
]


class _Maker:
    """What one snapshot is like is drawn first, so that it can be extreme throughout."""

    def __init__(self, seed):
        self.random = Random(seed)
        self.pick, self._ids = self.random.choice, count()
        self._times = self.pick(_TIMES)
        self._held = self.pick([0, 0, 0, 0.2, 0.6, 1])
        self._down = self.pick([0, 0, 0.3, 1])
        self._overrun = self.pick([0, 0, 0.3])
        self._with_waited = self.pick([0, 0.5, 1])
        self._priorities = self.pick([(0,), (0,), (0, 0, 1, -1), (10**15, 10**15 - 1, -(10**15))])
        self.families = self.pick([(None,), FAMILIES[:1], FAMILIES, (None, *FAMILIES)])

    def chance(self, share):
        return self.random.random() < share

    def time(self):
        return self.pick(self._times)

    def estimate(self):
        return -self.time() if self.chance(self._overrun) else self.time()

    def down_for(self):
        return self.estimate() if self.chance(self._down) else 0

    def how_many(self):
        return self.pick([0, 0, 0, 1, 1, 1, 2, 2, 3, 5, self.pick([8, 8, 8, 40])])

    def facts(self):
        number = next(self._ids)
        return {
            "id": self.pick([number, f"J{number}"]),
            "on_hold": self.chance(self._held),
            "priority": self.pick(self._priorities),
            "waited": self.estimate() if self.chance(self._with_waited) else None,
            "due_in": self.pick([1, 1, -1]) * self.time(),
            "family": self.pick(self.families),
        }

    def expedite_after(self):
        return self.pick([None, None, 0, self.time()])

    def buffer_limit(self, waiting):
        return self.pick([None, None, 0, 1, waiting, waiting + 1, max(waiting - 1, 0)])

    def distribution(self):
        low, high = sorted([self.time(), self.time()])
        return self.pick(
            [
                high,
                {"distribution": "uniform", "low": low, "high": high},
                {"distribution": "triangular", "low": low, "mode": low, "high": high},
                {"distribution": "exponential", "mean": high or 1},
                {"distribution": "lognormal", "mean": high or 1, "sd": low},
                {"distribution": "gamma", "mean": high or 1, "sd": low},
                {"distribution": "observed", "values": [low, high]},
            ]
        )


def machine_snapshot(seed):
    make = _Maker(seed)

    def job():
        here, there = make.time(), make.time()
        return make.facts() | {
            "processing_time": here,
            "next_processing_time": there,
            "remaining_work": min(here + there, 1e15),
            "setup_time": make.pick([0, make.time()]),
        }

    waiting, (time_left, workload) = make.how_many(), sorted([make.estimate(), make.estimate()])
    downstream = {
        "workload": workload,
        "time_left": time_left,
        "queue_length": waiting,
        "buffer_limit": make.buffer_limit(waiting),
        "parallel_machines": make.pick([1, 1, 2, 100]),
        "transport_time": make.pick([0, make.time()]),
        "down_for": make.down_for(),
    }
    return {
        "queue": [job() for _ in range(make.how_many())],
        "blocked_upstream": [job() for _ in range(make.how_many())],
        "in_process_upstream": [
            job() | {"arrives_in": make.estimate()} for _ in range(make.how_many())
        ],
        "downstream": make.pick([None, downstream, downstream, downstream]),
        "expedite_after": make.expedite_after(),
    }


def line_snapshot(seed):
    make = _Maker(seed)
    length = make.pick([1, 1, 2, 2, 2, 3, 3, 4, 7])
    stations = [_station(make, at, length - at) for at in range(length)]
    arrivals = {
        "interval": make.pick([make.time() or 1, {"distribution": "exponential", "mean": 30}]),
        "families": {family: make.pick([1, 5]) for family in make.families if family},
        "due_factor": make.pick([0.5, 3]),
    }
    return {
        "station": make.pick(stations)["name"],
        "stations": stations,
        "arrivals": make.pick([None, arrivals]),
        "expedite_after": make.expedite_after(),
    }


def _station(make, at, ahead):
    def jobs(how_many, times, **timers):
        return [
            make.facts()
            | {"processing_times": [make.time() for _ in range(times)]}
            | {field: draw() for field, draw in timers.items()}
            for _ in range(how_many)
        ]

    machines = make.pick([1, 1, 1, 2, 3, make.pick([5, 5, 5, 100])])
    uses = make.pick([["left out"], ["free"], ["free", "busy", "blocked"], ["busy", "blocked"]])
    used = [make.pick(uses) for _ in range(min(machines, 12))]
    queue = jobs(make.how_many(), ahead)
    in_transit = jobs(make.pick([0, make.how_many()]), ahead, arrives_in=make.estimate)
    table = {old: {new: make.time() for new in FAMILIES} for old in FAMILIES}
    return {
        "name": f"M{at + 1}",
        "buffer_limit": make.buffer_limit(len(queue) + len(in_transit)),
        "parallel_machines": machines,
        "transport_time": make.pick([0, 0, make.time()]) if at else 0,
        "setup_time": make.pick([0, make.time(), table]),
        "processing_time": make.distribution(),
        "queue": queue,
        "in_transit": in_transit,
        "in_process": jobs(
            used.count("busy"), ahead - 1, time_left=make.estimate, down_for=make.down_for
        ),
        "blocked": jobs(used.count("blocked"), ahead - 1),
        "free_machines": [
            {"family": make.pick(make.families), "down_for": make.down_for()}
            for _ in range(used.count("free"))
        ],
    }


def routed_machine_snapshot(seed):
    """As ``machine_snapshot``, but each job has its own next station, or leaves."""
    data, pick = machine_snapshot(seed), Random(seed).choice
    described = (machine_snapshot(seed + n)["downstream"] for n in range(pick([0, 1, 3, 8])))
    ahead = {f"N{number}": there for number, there in enumerate(filter(None, described))}
    names = [*ahead, *pick([[], [None]])] or [None]
    for job in (*data["queue"], *data["blocked_upstream"], *data["in_process_upstream"]):
        job["next_station"] = pick(names)
        if job["next_station"] is None:
            job["next_processing_time"] = pick([None, 0])
    return data | {"downstream": None, "next_stations": ahead}


def routed_snapshot(seed):
    """As ``line_snapshot``, but most jobs have routes, which skip, repeat and have alternatives."""
    data, make = line_snapshot(seed), _Maker(seed)
    stations, pick = data["stations"], make.pick
    names = [station["name"] for station in stations]
    widths, on_the_line = pick([[1], [1, 1, 2], [2, 7]]), pick([0, 0, 0.3])

    def step(first=None, time=make.time):
        chosen = make.random.sample(names, min(pick(widths), len(names)))
        if first and first not in chosen:
            chosen[-1] = first
        entries = [{"station": name, "processing_time": time()} for name in chosen]
        return entries[0] if len(entries) == 1 and make.chance(0.9) else {"alternatives": entries}

    def steps(**how):
        return [step(**how) for _ in range(pick([0, 1, 1, 2, 3, pick([5, 5, 30])]))]

    for station in stations:
        station["reserved_machines"] = pick([0, 0, 0, 0, 1, 3])
        for place in ("queue", "in_transit", "in_process", "blocked"):
            for job in station[place]:
                if not make.chance(on_the_line):
                    is_waiting = place in ("queue", "in_transit")
                    del job["processing_times"]
                    job["route"] = [*([step(station["name"])] if is_waiting else []), *steps()]
                job["outside"] = place == "queue" and make.chance(0.2)
                job["blocked_for"] = make.estimate() if place == "blocked" else 0
    if data["arrivals"] and make.chance(0.4):
        data["arrivals"]["operations"] = pick([1, len(names)])
    elif data["arrivals"]:
        time = partial(pick, [None, make.time(), make.distribution()])
        data["products"] = [
            {"name": name, "route": [step(time=time), *steps(time=time)]}
            for name in FAMILIES[: pick([1, 3])]
        ]
    return data


def _closed(make):
    """Periods that overlap, touch, have no length, lie in the past, or are going on."""
    starts = [make.pick([1, 1, -1]) * make.time() for _ in range(make.how_many())]
    periods = [{"starts_in": at, "ends_in": min(at + make.time(), 1e15)} for at in starts]
    return make.pick([None, periods, periods])


def closed_snapshot(seed):
    """A snapshot of the whole shop with closed periods, and perhaps an estimate error."""
    make = _Maker(seed)
    data = (routed_snapshot if seed % 2 else line_snapshot)(seed)
    for part in (data, *data["stations"]):
        part |= {"closed": _closed(make), "estimate_error": make.pick([None, None, 0, 0.3, 3])}
    for job in (job for station in data["stations"] for job in station["in_process"]):
        job["running_for"] = make.estimate()
    normal = {"distribution": "normal", "mean": make.time() or 1}
    weibull = {"distribution": "weibull", "shape": make.pick([0.2, 2]), "scale": make.time() or 1}
    normal["sd"] = normal["mean"] * make.pick([0, 1])
    data["stations"][0]["processing_time"] = make.pick([normal, weibull])
    return data


def closed_machine_snapshot(seed):
    make = _Maker(seed)
    data = (routed_machine_snapshot if seed % 2 else machine_snapshot)(seed)
    for part in filter(None, (data, data["downstream"], *data.get("next_stations", {}).values())):
        part["closed"] = _closed(make)
    for job in data["queue"]:
        job["working_due_in"] = make.pick([None, None, make.estimate()])
    return data


def stations_of(step):
    return [entry["station"] for entry in step.get("alternatives") or [step]]


def eligible_jobs(data, bound_here=()):
    """The jobs that the station may start, worked out without the dispatcher.

    A blocked job with alternatives counts only if its id is in ``bound_here``.
    """
    if "stations" not in data:
        return [job for job in data["queue"] + data["blocked_upstream"] if not job["on_hold"]]
    names = [station["name"] for station in data["stations"]]
    station = data["stations"][names.index(data["station"])]
    waiting = list(station["queue"])
    for at, other in enumerate(data["stations"]):
        for job in other["blocked"] if other is station or not station["transport_time"] else ():
            steps = [stations_of(step) for step in job.get("route", ())]
            onward = names[at + 1 : at + 2] if "route" not in job else steps[0] if steps else []
            if data["station"] in onward and (len(onward) == 1 or job["id"] in bound_here):
                waiting.append(job)
    if _keeps_its_machines(station):
        waiting = [job for job in station["queue"] if not job["outside"]]
    return [job for job in waiting if not job["on_hold"]]


def _keeps_its_machines(station):
    placed = station["queue"] + station["in_transit"]
    kept = sum(not (job["on_hold"] or job.get("outside")) for job in placed)
    down = sum(machine["down_for"] > 0 for machine in station["free_machines"])
    idle = station["parallel_machines"] - len(station["in_process"] + station["blocked"]) - down
    return min(station.get("reserved_machines", 0), kept) >= max(idle, 1)


def check_decision(data, decision):
    """A decision, as plain data, must rank exactly the eligible jobs, and respect priority."""
    ranked = [entry["job_id"] for entry in decision["ranking"]]
    priorities = {job["id"]: job["priority"] for job in eligible_jobs(data, ranked)}
    assert sorted(ranked, key=str) == sorted(priorities, key=str)
    assert decision["job_id"] == (ranked[0] if ranked else None)
    assert [priorities[job] for job in ranked] == sorted(priorities.values(), reverse=True)
