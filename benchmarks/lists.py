"""How fast the dispatch lists are. Run it as ``python -m benchmarks.lists``.

Each figure is the median ratio of two timings that take turns. The exit status is 1 if a target is
missed.
"""

import gc
import json
import random
import sys
from datetime import datetime, timedelta
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.decide import against_target, compare, seconds_each
from dispatcher import DispatchLists, LineSnapshot, OperationsTable, dispatch_lists

STATIONS, JOBS = 50, 5000
AGAINST_VALIDATING, AGAINST_A_TENTH = 3, 13
NOW = datetime(2026, 3, 2, 10)


def write_table(path: Path, jobs: int, longest_route: int = 10) -> Path:
    """Each job has done some of its steps, and most stations have one running."""
    draw, busy = random.Random(1), set()
    lines = ["job,step,station,time (min),started,finished,due,family"]
    for job in range(jobs):
        route = draw.sample(range(STATIONS), draw.randint(2, longest_route))
        done, facts = draw.randrange(len(route)), f"{_date(draw.randint(-600, 9000))},F{job % 7}"
        for step, station in enumerate(route):
            ends = ","
            if step < done:
                ends = f"{_date(60 * (step - done) - 50)},{_date(60 * (step - done) - 20)}"
            elif step == done and station not in busy and job % 2:
                busy.add(station)
                ends = f"{_date(-draw.randint(1, 15))},"
            lines.append(f"J{job},{10 * step + 10},S{station},{draw.randint(1, 60)},{ends},{facts}")
    path.write_text("\n".join(lines) + "\n")
    return path


def _date(minutes: int) -> str:
    return f"{NOW + timedelta(minutes=minutes):%Y-%m-%d %H:%M}"


def lists_of(path: Path) -> DispatchLists:
    return dispatch_lists(OperationsTable(path, now=NOW).read(), "balanced")


def from_a_clean_start(function, arguments: list) -> float:
    """So that neither side pays for collecting the other's garbage."""
    gc.collect()
    return seconds_each(function, arguments)


def main() -> int:
    figures = []
    with TemporaryDirectory() as folder:
        large, small = (write_table(Path(folder, f"{n}.csv"), n) for n in (JOBS, JOBS // 10))
        short = write_table(Path(folder, "short.csv"), JOBS, longest_route=3)
        for name, path in (("2 to 10 steps", large), ("2 or 3 steps", short)):
            text = json.dumps(OperationsTable(path, now=NOW).read()._snapshot_data())
            listing = lambda line: dispatch_lists(line, "balanced")  # noqa: E731
            sides = (listing, [LineSnapshot.model_validate_json(text)])
            found = compare(
                sides, (LineSnapshot.model_validate_json, [text]), 15, from_a_clean_start
            )
            figures.append((f"{name}, against validating", found, AGAINST_VALIDATING))
        growth = compare((lists_of, [large]), (lists_of, [small] * 10), 7, from_a_clean_start)
        figures.append(("from the file, against a tenth", growth, AGAINST_A_TENTH))
    title = f"{STATIONS} stations, {JOBS:,} open jobs"
    print(f"{title:<36}{'best time':>12}{'ratio':>8}{'at most':>9}")
    for name, found, target in figures:
        print(f"{name:<36}{against_target(found, target)}".rstrip())
    return int(any(found.ratio > target for _, found, target in figures))


if __name__ == "__main__":
    sys.exit(main())
