"""Progress on standard error: a bar on a terminal, and a few lines in a log."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

from shopfloor_sim._simulation.progress import Progress

_QUIET_SECONDS = 2
_LONGEST_SILENCE = 10


@contextmanager
def progress_bar(doing: str = "Simulating") -> Iterator[Progress]:
    """Gives a function to call with the share of the work that is done."""
    if not sys.stderr.isatty():
        yield _Lines(doing)
        return
    from rich.console import Console  # slow to import
    from rich.progress import Progress as Bar

    with Bar(console=Console(stderr=True), transient=True, refresh_per_second=4) as bar:
        task = bar.add_task(doing, total=1)
        yield lambda share: bar.update(task, completed=share)


class _Lines:
    """One for each tenth, and more if a tenth takes long. A short run gets none."""

    def __init__(self, doing: str) -> None:
        self._doing, self._tenths = doing, 0
        self._start = self._last = time.monotonic()

    def __call__(self, share: float) -> None:
        now = time.monotonic()
        is_news = int(10 * share) > self._tenths and now - self._start > _QUIET_SECONDS
        if is_news or now - self._last > _LONGEST_SILENCE:
            self._tenths, self._last = int(10 * share), now
            print(f"{self._doing}: {int(100 * share)}%", file=sys.stderr, flush=True)
