"""Seeded snapshots of both kinds as JSON text, in which some jobs have been spoilt."""

import json
from random import Random
from typing import NamedTuple

FAMILIES = ["red", "blue"]
_SETUPS = {"red": {"blue": 2}, "blue": {"red": 3}}
# Each is added to a job. None takes away a field that still counts for a job on hold.
_BAD_MEMBERS = [
    '"colour": 1',
    '"priority": 1.5',
    '"on_hold": "maybe"',
    '"attributes": false',
    '"attributes": {"x": [NaN]}',
    '"attributes": {"x": 1, "x": 2}',
    '"attributes": {"x": "\\udc00"}',
    '"attributes": {"x": %s}' % ("[" * 300 + "]" * 300),
    '"waited": -Infinity',
    '"due_in": ""',
    '"id": null',
    '"processing_time": -1',
    '"processing_times": [1, 1, 1, 1, 1]',
]


class Case(NamedTuple):
    text: str
    with_holds: dict
    """The sound snapshot, with the spoilt jobs on hold."""
    spoilt: list[str]
    """Their paths."""


def case(seed):
    random = Random(seed)
    data, lists = (_line if seed % 2 else _one_machine)(random)
    share, texts = random.choice([0, 0.1, 0.5, 1]), {}
    for path, jobs in lists.items():
        for place, job in enumerate(jobs):
            job["id"] = f"{path}-{place}"
            if random.random() < share:
                texts[f"{path}[{place}]"] = job, _spoilt(job, random)
    for job, _ in texts.values():
        job["on_hold"] = True
    text = json.dumps(data)
    for job, bad in texts.values():
        text = text.replace(json.dumps(job), bad)
    return Case(text, data, list(texts))


def _spoilt(job, random):
    if "time_left" not in job and random.random() < 0.2:
        return random.choice(["null", "7", "NaN", "[]", "{}", '"\\ud800"'])
    members = random.sample(_BAD_MEMBERS, random.choice([1, 1, 4]))
    return f"{json.dumps(job)[:-1]}, {', '.join(members)}}}"


def _facts(random):
    return {
        "due_in": random.choice([None, -3, 5, 5, 20]),
        "waited": random.choice([None, -1, 0, 9]),
        "priority": random.choice([0, 0, 0, 1]),
        "on_hold": random.random() < 0.1,
        "family": random.choice([None, *FAMILIES]),
    }


def _count(random):
    return random.choice([0, 1, 1, 2, 6])


def _one_machine(random):
    def jobs(**fields):
        times = ("processing_time", "next_processing_time", "remaining_work")
        return [
            _facts(random) | {name: random.randint(0, 9) for name in times} | fields
            for _ in range(_count(random))
        ]

    lists = {"queue": jobs(), "blocked_upstream": jobs(), "in_process_upstream": jobs(arrives_in=2)}
    ahead = {"workload": 6, "time_left": 4, "queue_length": 1, "buffer_limit": random.randint(1, 2)}
    rest = {"downstream": random.choice([None, ahead]), "expedite_after": random.choice([None, 5])}
    return lists | rest, lists


def _line(random):
    def jobs(count, ahead, **fields):
        return [
            _facts(random) | {"processing_times": random.choices(range(9), k=ahead)} | fields
            for _ in range(count)
        ]

    length, stations, lists = random.randint(1, 4), [], {}
    for index in range(length):
        ahead = length - index
        own = {
            "queue": jobs(_count(random), ahead),
            "in_transit": jobs(random.randint(0, 1), ahead, arrives_in=1),
            "in_process": jobs(random.randint(0, 2), ahead - 1, time_left=random.randint(0, 9)),
            "blocked": jobs(random.randint(0, 1), ahead - 1),
        }
        layout = {
            "name": f"M{index}",
            "buffer_limit": random.choice([None, 0, 2]),
            "parallel_machines": max(len(own["in_process"] + own["blocked"]), random.randint(1, 2)),
            "setup_time": random.choice([0, 2, _SETUPS]),
        }
        stations.append(layout | own)
        lists |= {f"stations[{index}].{name}": each for name, each in own.items()}
    return {"station": random.choice(stations)["name"], "stations": stations}, lists
