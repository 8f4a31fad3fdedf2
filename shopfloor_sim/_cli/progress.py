"""Progress on standard error: a bar on a terminal, and a few lines in a log."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_QUIET_SECONDS = 2


@contextmanager
def progress_bar() -> Iterator[Callable[[float], None]]:
    """Gives a function to call with the share of the work that is done."""
    if not sys.stderr.isatty():
        yield _Lines()
        return
    from rich.console import Console  # slow to import
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, refresh_per_second=4) as bar:
        task = bar.add_task("Simulating", total=1)
        yield lambda share: bar.update(task, completed=share)


class _Lines:
    """One for each tenth, unless the run is short."""

    def __init__(self) -> None:
        self._start, self._tenths = time.monotonic(), 0

    def __call__(self, share: float) -> None:
        if int(10 * share) > self._tenths and time.monotonic() - self._start > _QUIET_SECONDS:
            self._tenths = int(10 * share)
            print(f"Simulating: {10 * self._tenths}%", file=sys.stderr, flush=True)
