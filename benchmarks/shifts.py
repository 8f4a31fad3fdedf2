"""What a calendar costs in speed. Run it as ``python -m benchmarks.shifts``.

Each run is timed in turns with the same run without shifts. It covers over a year, but for
``rollout``. The times are CPU times of whole runs. The exit status is 1 if the target is missed.
"""

import sys
from statistics import median
from time import process_time

from benchmarks.shops import job_shop, paper_shop
from shopfloor_sim import Shop, simulate

AT_MOST = 1.5
JOBS, ROUNDS = 20_000, 15
ROLLOUT_JOBS, ROLLOUT_ROUNDS = 500, 3
TWO_SHIFTS = {
    "time_zone": "Europe/Berlin",
    "shifts": ["Mon-Fri 06:00-14:00", "Mon-Fri 14:30-22:00"],
    "closed": ["2026-12-25"],
}


def on_shifts(shop: Shop, third_shift_at: int | None) -> Shop:
    data = shop.model_dump() | {"time_unit": "min", "calendar": TWO_SHIFTS}
    if third_shift_at is not None:
        data["stations"][third_shift_at]["shifts"] = "Mon-Fri 06:00-06:00"
    return Shop.model_validate(data)


def ratio(shop: Shop, other: Shop, rule: str) -> float:
    jobs, rounds = (ROLLOUT_JOBS, ROLLOUT_ROUNDS) if rule == "rollout" else (JOBS, ROUNDS)

    def seconds(shop: Shop, seed: int) -> float:
        start = process_time()
        simulate(shop, rule, jobs=jobs, warm_up=0, seed=seed)
        return process_time() - start

    seconds(shop, 0), seconds(other, 0)  # compiles, or loads the cache
    return median(seconds(other, seed) / seconds(shop, seed) for seed in range(rounds))


def main() -> int:
    shops = {"The paper's line": paper_shop(10, 30, 4, 3), "The job shop": job_shop(0.85)}
    print("| Shop | Rule | One calendar | One station on three shifts |\n|---|---|---|---|")
    worst = 0.0
    for name, shop in shops.items():
        for rule in ("fifo", "lookahead", "cr", "lookahead_due", "rollout"):
            ratios = [ratio(shop, on_shifts(shop, third), rule) for third in (None, 5)]
            print(f"| {name} | `{rule}` |", *(f"{each:.2f} |" for each in ratios), flush=True)
            worst = max(worst, *ratios)
    print(f"\nAt most {AT_MOST} times as long: {'met' if worst <= AT_MOST else 'MISSED'}")
    return int(worst > AT_MOST)


if __name__ == "__main__":
    sys.exit(main())
