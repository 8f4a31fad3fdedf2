"""Telling a caller how far the work has come."""

import time
from collections.abc import Callable
from typing import TypeVar

_News = TypeVar("_News")

Progress = Callable[[float], object]
"""Called now and then with the share of the work that is done, from 0 to 1."""


def unheard(share: float) -> None:
    """For a caller that does not ask."""


def part_of(progress: Progress, number: int, count: int) -> Progress:
    """For one of ``count`` equal parts of the work, which are numbered from 0."""
    return lambda share: progress((number + share) / count)


def at_most_every(seconds: float, tell: Callable[[_News], object]) -> Callable[[_News], None]:
    """Drop what comes too soon. Work that is shorter than ``seconds`` tells nothing."""
    due = time.monotonic() + seconds

    def now_and_then(news: _News) -> None:
        nonlocal due
        if time.monotonic() >= due:
            tell(news)
            due = time.monotonic() + seconds

    return now_and_then
