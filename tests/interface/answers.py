"""What a program gets from the public interface, for ``test_released.py`` to compare.

This file runs under an earlier release too, so it may use only what that release had. As a program
it saves its answers, and pickles of what it was given, in the folder that it is run in.
"""

import json
import pickle
import sys
from dataclasses import asdict
from pathlib import Path
from random import Random

import numpy as np

import shopfloor_sim as sim
from dispatcher import DispatcherError, LineSnapshot, Snapshot, decide

RULES = ["lookahead", "spt", "srpt", "fifo", "edd", "mdd", "cr", "atc", "lookahead_due", "atc(k=3)"]
NEW_CODES = ["heavy_setups"]
FAMILIES = ["red", "green", "blue"]
SMALL = {"jobs": 60, "warm_up": 10, "replications": 3, "workers": 1}


def model_of(data):
    return (LineSnapshot if "stations" in data else Snapshot).model_validate(data)


def decisions(snapshots):
    for number, snapshot in enumerate(map(model_of, snapshots)):
        for rule in RULES:
            decision = decide(snapshot, rule).model_dump()
            decision["warnings"] = [w for w in decision["warnings"] if w["code"] not in NEW_CODES]
            yield f"snapshot {number}, {rule}", decision


def forecasts(snapshots):
    lines = [data | {"arrivals": None} for data in snapshots if "stations" in data]
    for number, line in enumerate(map(model_of, lines[:100])):
        finishes = sim.forecast(line, RULES[number % len(RULES)])
        yield f"line {number}", [asdict(finish) for finish in finishes]


def runs():
    for seed in range(40):
        shop, orders = _shop(seed), _orders(seed) if seed % 2 else None
        options = {"orders": orders, "seed": seed, "expedite_after": [None, None, 40][seed % 3]}
        for rule in RULES:
            run = sim.simulate(shop, rule, jobs=300, warm_up=20, **options)
            yield f"shop {seed}, {rule}", _figures(run)
        for rule in (_by_the_view, _ByTheLine()):
            run = sim.simulate(shop, rule, jobs=15, warm_up=0, trace=True, **options)
            yield f"shop {seed}, {run.rule}", _figures(run)
    for seed in (0, 6):  # long enough to draw more jobs and failures, with the default warm-up
        yield f"shop {seed}, long", _figures(sim.simulate(_shop(seed), jobs=20_000, seed=seed))


def experiments():
    for name, results in _results().items():
        yield name, {"rows": results.rows, "stations": results.stations}
    rows = sim.compare(_shop(1), **SMALL).rows
    yield "the default rules, which newer ones may follow", rows[: len(RULES) - 1]


def things():
    """One of each kind of object that a program is given, and may have pickled."""
    line = model_of(json.loads(Path("examples/line.json").read_bytes()))
    try:
        line.local_snapshot("No such station")
    except DispatcherError as raised:
        error = raised
    return {
        "snapshot": line.local_snapshot(),
        "line": line,
        "decision": decide(line),
        "error": error,
        "shops": [_shop(seed) for seed in range(10)],
        "orders": sim.read_orders("examples/orders.xlsx"),
        "run": sim.simulate(_shop(1), orders=_orders(1)),
        "operations": list(sim.simulate(orders=_orders(1), trace=True).trace.operations()),
        "spans": list(sim.simulate(orders=_orders(1), trace=True).trace.spans()),
        "forecast": sim.forecast(line.model_copy(update={"arrivals": None})),
        "rollout": sim.Rollout(futures=4),
        **_results(),
    }


def _results():
    return {
        "compare": sim.compare(_shop(0), RULES[:-1], **SMALL),
        "compare orders": sim.compare(None, RULES[:-1], orders=_orders(3), buffer_limit=1),
        "sweep": sim.sweep(_shop(6), buffer_limits=[0, 2], throughput=0.05, **SMALL),
        "paper": sim.replay_paper(machines=[5], mean_interarrivals=[20], **SMALL),
    }


def _by_the_view(job, snapshot):
    """Every field that a rule can see sways its picks."""
    seen = [job.processing_time, job.next_processing_time or 0, job.remaining_work, job.setup_time]
    seen += [job.waited, job.due_in, job.priority, len(job.family or "")]
    seen += [other.arrives_in + other.setup_time for other in snapshot.in_process_upstream]
    if there := snapshot.downstream:
        seen += [there.workload, there.time_left, there.down_for, there.queue_length]
    return round(1000 * sum(seen)) % 97


class _ByTheLine:
    def score_line(self, jobs, line):
        views = [line.local_snapshot(station.name) for station in line.stations]
        return [sum(_by_the_view(job, view) for view in views) % 97 for job in jobs]


def _shop(seed):
    """Every fourth shop is a plain line."""
    pick = Random(seed).choice
    times = [
        {"distribution": "discrete_uniform", "low": 0, "high": 12},
        {"distribution": "uniform", "low": 1, "high": 11},
        {"distribution": "triangular", "low": 1, "mode": 3, "high": 14},
        {"distribution": "exponential", "mean": 6},
        {"distribution": "lognormal", "mean": 6, "sd": 3},
        {"distribution": "gamma", "mean": 6, "sd": 3},
        {"distribution": "observed", "values": [0, 4, 9]},
        5,
    ]
    stations = []
    for at in range(3):
        station = {"name": f"M{at}", "buffer_limit": pick([0, 1, 3, 6])}
        station["processing_time"] = pick(times)
        if seed % 4:
            table = {old: {new: pick([0, 1, 3]) for new in FAMILIES} for old in FAMILIES}
            station["parallel_machines"] = pick([1, 1, 2])
            station["transport_time"] = pick([0, 2]) if at else 0
            station["setup_time"] = pick([0, 2, table])
            station |= pick([{}, {"time_to_failure": times[3], "time_to_repair": times[0]}])
        stations.append(station)
    interval, families = {"distribution": "exponential", "mean": 5}, dict.fromkeys(FAMILIES, 1)
    arrivals = {"interval": interval, "families": families, "due_factor": 3}
    return sim.Shop.model_validate({"arrivals": arrivals, "stations": stations})


def _orders(seed):
    random, count = np.random.default_rng(seed), [1, 12, 90][seed // 2 % 3]
    return sim.Orders(
        range(count),
        ["M0", "M1", "M2"],
        random.integers(0, 12, (count, 3)),
        release=random.integers(0, 30, count),
        due=random.integers(0, 8 * count, count),
        priority=random.integers(0, 1 + seed % 5 // 3, count),
        family=random.choice([*FAMILIES, None], count),
    )


def _figures(run):
    arrays = (run.job_numbers, run.arrivals, run.departures, run.waits, run.tardiness)
    return {
        "jobs": [array.tolist() for array in arrays],
        "totals": [run.cycle_time, run.utilisation, run.work_in_process, run.max_wait, run.lost],
        "stations": [asdict(station) for station in run.stations],
        "trace": run.trace and [asdict(operation) for operation in run.trace.operations()],
    }


def answers(snapshots):
    return {
        "decisions": dict(decisions(snapshots)),
        "forecasts": dict(forecasts(snapshots)),
        "runs": dict(runs()),
        "experiments": dict(experiments()),
    }


if __name__ == "__main__":
    Path("answers.json").write_text(json.dumps(answers(json.loads(Path(sys.argv[1]).read_text()))))
    for name, thing in things().items():
        Path(f"{name}.pickle").write_bytes(pickle.dumps(thing))
