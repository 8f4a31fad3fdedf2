"""How fast ``decide`` is. Run it as ``python -m benchmarks.decide``.

Each figure is a ratio of two timings that take turns, so that a busy machine slows both alike.
The exit status is 1 if a target is missed.
"""

import json
import random
import subprocess
import sys
from collections.abc import Callable
from statistics import median
from time import perf_counter
from typing import Any

from dispatcher import Snapshot, decide

Data = dict[str, Any]
Work = tuple[Callable[[Any], object], list[Any]]

AGAINST_PARSING = 4
AGAINST_A_TENTH = 20


def paper_queue(count: int, seed: int = 1) -> Data:
    """Whole times from 1 to 100, and only the fields that the rule needs: the least to parse."""
    draw = random.Random(seed).randint
    time_left = draw(1, 100)
    return {
        "machine": "M3",
        "queue": [
            {"id": str(n), "processing_time": draw(1, 100), "next_processing_time": draw(1, 100)}
            for n in range(count)
        ],
        "downstream": {
            "workload": time_left + draw(1, 100),
            "time_left": time_left,
            "queue_length": 1,
            "buffer_limit": 8,
        },
    }


def half_upstream(count: int) -> Data:
    data = paper_queue(count)
    draw = random.Random(2).uniform
    queue, coming = data["queue"][: count // 2], data["queue"][count // 2 :]
    upstream = [job | {"arrives_in": draw(0, 100)} for job in coming]
    return data | {"queue": queue, "in_process_upstream": upstream}


def all_tied_by_rounding(count: int) -> Data:
    data = paper_queue(count)
    draw = random.Random(3).uniform
    for job in data["queue"]:
        job["processing_time"] = 300 + draw(0, 1e-10)
        job["next_processing_time"] = 7 + draw(0, 1e-12)
    return data


def with_precedence(count: int) -> Data:
    data = paper_queue(count)
    draw = random.Random(4).randint
    for job in data["queue"]:
        job.update(priority=draw(0, 3), waited=draw(0, 1200), on_hold=draw(0, 9) == 0)
    return data | {"expedite_after": 1000}


def seconds_each(function: Callable[[Any], object], arguments: list[Any]) -> float:
    start = perf_counter()
    for argument in arguments:
        function(argument)
    return (perf_counter() - start) / len(arguments)


def compare(work: Work, against: Work, rounds: int) -> tuple[float, float]:
    """The median ratio of the two over the rounds, and the best time of ``work``."""
    pairs = [(seconds_each(*work), seconds_each(*against)) for _ in range(rounds)]
    return median(one / other for one, other in pairs), min(one for one, _ in pairs)


def nine_jobs() -> tuple[float, float]:
    texts = [json.dumps(paper_queue(9, seed)) for seed in range(50)]
    snapshots = [Snapshot.model_validate_json(text) for text in texts]
    return compare((decide, snapshots), (json.loads, texts), rounds=500)


def ten_times_the_jobs(make: Callable[[int], Data]) -> tuple[float, float]:
    # Both sides go through as many jobs a round, so they are interrupted and cached alike. Every
    # second or third large decision sets off a full garbage collection, which takes as long again,
    # so a round holds several. With one, the median would count that cost always or never.
    large, *small = (Snapshot.model_validate(make(count)) for count in [10_000] + [1_000] * 10)
    return compare((decide, [large] * 6), (decide, small * 6), rounds=11)


def import_seconds(statement: str) -> float:
    """The best of a few runs, each in a new process."""
    code = f"from time import perf_counter as now; start = now(); {statement}; print(now() - start)"
    return min(float(subprocess.check_output([sys.executable, "-c", code])) for _ in range(5))


def main() -> int:
    rows = [("9 jobs, against json.loads", *nine_jobs(), AGAINST_PARSING)]
    rows += [
        (f"10,000 jobs against 1,000: {name}", *ten_times_the_jobs(make), AGAINST_A_TENTH)
        for name, make in (
            ("the paper's times", paper_queue),
            ("half upstream", half_upstream),
            ("all tied by rounding", all_tied_by_rounding),
            ("holds, priority, expediting", with_precedence),
        )
    ]
    print(f"{'decide, with its full ranking':<56}{'best time':>12}{'ratio':>8}{'at most':>9}")
    for label, ratio, best, target in rows:
        verdict = "met" if ratio <= target else "MISSED"
        print(f"{label:<56}{best * 1e3:>9.3f} ms{ratio:>8.2f}{target:>9}  {verdict}")

    ours = import_seconds("import dispatcher")
    floor = import_seconds("import pydantic; pydantic.create_model('Model', field=(float, 0))")
    print(f"import dispatcher: {ours * 1e3:.0f} ms (pydantic with one model: {floor * 1e3:.0f} ms)")
    return 0 if all(ratio <= target for _, ratio, _, target in rows) else 1


if __name__ == "__main__":
    sys.exit(main())
