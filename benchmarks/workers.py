"""The paper's full replay on two workers against one. Run it as ``python -m benchmarks.workers``.

The times are of the whole command, start-up included, so it needs two idle cores. Any arguments go
on to the command, as in ``--machines 5``. The exit status is 1 if the target is missed, or if the
two results differ.
"""

import subprocess
import sys
from time import perf_counter

TARGET = 1.7


def replay(*flags: str) -> tuple[float, bytes]:
    """The seconds that it took, and what it printed."""
    command = [sys.executable, "-m", "shopfloor_sim", "paper", "--json", *flags]
    start = perf_counter()
    output = subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout
    return perf_counter() - start, output


def main() -> int:
    replay("--machines", "1", "--jobs", "1", "--replications", "1")  # so that neither compiles
    one, first = replay(*sys.argv[1:], "--workers", "1")
    two, second = replay(*sys.argv[1:], "--workers", "2")
    print(f"One worker:  {one:.1f} s")
    print(f"Two workers: {two:.1f} s")
    print(f"{one / two:.2f} times as fast; the target is {TARGET}.")
    print("The results are identical." if first == second else "The results differ.")
    return int(one / two < TARGET or first != second)


if __name__ == "__main__":
    sys.exit(main())
