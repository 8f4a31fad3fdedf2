"""How fast ``decide`` is. Run it as ``python -m benchmarks.decide``.

Each figure is a ratio of two timings that take turns, so that a busy machine slows both alike.
For 10,000 jobs against 1,000, the target applies with Python's garbage collector paused, so that it
judges our own code. The figure with the collector running is given beside it.
The exit status is 1 if a target is missed.
"""

import gc
import json
import random
import subprocess
import sys
from collections.abc import Callable
from statistics import median
from time import perf_counter
from typing import Any, NamedTuple

from dispatcher import Snapshot, decide

Data = dict[str, Any]
Work = tuple[Callable[[Any], object], list[Any]]

AGAINST_PARSING = 4
AGAINST_A_TENTH = 20


class Figures(NamedTuple):
    """The median ratio of some work to other work over the rounds, and its own best time."""

    ratio: float
    best: float

    def __str__(self) -> str:
        return f"{self.best * 1e3:>9.3f} ms{self.ratio:>8.2f}"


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


def seconds_each_paused(function: Callable[[Any], object], arguments: list[Any]) -> float:
    """With no garbage collection, whose cost depends on all else that the process holds."""
    gc.disable()
    try:
        return seconds_each(function, arguments)
    finally:
        gc.enable()


def compare(
    work: Work, against: Work, rounds: int, timer: Callable[..., float] = seconds_each
) -> Figures:
    pairs = [(timer(*work), timer(*against)) for _ in range(rounds)]
    return Figures(median(one / other for one, other in pairs), min(one for one, _ in pairs))


def nine_jobs() -> Figures:
    texts = [json.dumps(paper_queue(9, seed)) for seed in range(50)]
    snapshots = [Snapshot.model_validate_json(text) for text in texts]
    return compare((decide, snapshots), (json.loads, texts), rounds=500)


def ten_times_the_jobs(make: Callable[[int], Data]) -> tuple[Figures, Figures]:
    """With the garbage collector paused, and with it running."""
    # Both sides go through as many jobs a round, so they are interrupted and cached alike. Every
    # second or third large decision sets off a full garbage collection, which takes as long again,
    # so a round holds several. With one, the median would count that cost always or never.
    large, *small = (Snapshot.model_validate(make(count)) for count in [10_000] + [1_000] * 10)
    sides = (decide, [large] * 6), (decide, small * 6)
    return compare(*sides, rounds=11, timer=seconds_each_paused), compare(*sides, rounds=11)


def import_seconds(statement: str) -> float:
    """The best of a few runs, each in a new process."""
    code = f"from time import perf_counter as now; start = now(); {statement}; print(now() - start)"
    return min(float(subprocess.check_output([sys.executable, "-c", code])) for _ in range(5))


def against_target(figures: Figures, target: float) -> str:
    return f"{figures}{target:>9}  {'met' if figures.ratio <= target else 'MISSED':<6}"


def main() -> int:
    columns = f"{'best time':>12}{'ratio':>8}"
    nine = nine_jobs()
    met = [nine.ratio <= AGAINST_PARSING]
    print(f"{'decide, with its full ranking':<30}{columns}{'at most':>9}")
    print(f"{'9 jobs, against json.loads':<30}{against_target(nine, AGAINST_PARSING)}".rstrip())

    print("\nThe next target is for our own code, with the garbage collector paused around it.")
    print(f"{'':<30}{'collector paused':>20}{'':<17}{'collector running':>20}")
    print(f"{'10,000 jobs, against 1,000':<30}{columns}{'at most':>9}{'':<8}{columns}")
    for name, make in (
        ("the paper's times", paper_queue),
        ("half upstream", half_upstream),
        ("all tied by rounding", all_tied_by_rounding),
        ("holds, priority, expediting", with_precedence),
    ):
        paused, running = ten_times_the_jobs(make)
        met.append(paused.ratio <= AGAINST_A_TENTH)
        print(f"{name:<30}{against_target(paused, AGAINST_A_TENTH)}{running}")
    print()

    ours = import_seconds("import dispatcher")
    floor = import_seconds("import pydantic; pydantic.create_model('Model', field=(float, 0))")
    print(f"import dispatcher: {ours * 1e3:.0f} ms (pydantic with one model: {floor * 1e3:.0f} ms)")
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
