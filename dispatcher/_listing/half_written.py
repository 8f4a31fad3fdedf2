"""Telling a file that is still being written, or was cut off, from one that has really changed."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from time import monotonic, sleep
from typing import TypeVar

from dispatcher._errors import InputError

T = TypeVar("T")

SECONDS_TO_SETTLE = 15
"""A file that may have been cut between two rows is believed once it stays so for this long."""

_SECONDS_FOR_A_WRITER = 0.3
_MUCH_SMALLER = 0.75
_LARGEST = 500_000_000
_WORKBOOKS = (b"PK", b"\xd0\xcf")


class WholeFiles:
    """It remembers the last content that could be read."""

    def __init__(self, paths: Sequence[Path]) -> None:
        self._paths = paths
        self._good = self._seen = [b""] * len(paths)
        self._seen_since = monotonic()

    def read(self, read: Callable[[], T]) -> T:
        """The result of ``read``, or an ``InputError`` if a file does not seem to be whole."""
        contents = self._contents()
        if contents != self._seen:
            self._seen, self._seen_since = contents, monotonic()
            sleep(_SECONDS_FOR_A_WRITER)
        has_settled = monotonic() - self._seen_since >= SECONDS_TO_SETTLE
        for path, new, old in zip(self._paths, contents, self._good, strict=True):
            if why := _doubt(new, old, has_settled):
                raise InputError(f"{path} seems to be half written: {why}.")
        result = read()
        for path, now, before in zip(self._paths, self._contents(), contents, strict=True):
            if now != before:
                raise InputError(f"{path} is being written.")
        self._good = contents
        return result

    def saved_at(self) -> float | None:
        """Of the table itself, in seconds from 1970."""
        with suppress(OSError, IndexError):
            return self._paths[0].stat().st_mtime
        return None

    def _contents(self) -> list[bytes]:
        return [*map(_content, self._paths)]


def _content(path: Path) -> bytes:
    """If there is none, the reader will say why."""
    with suppress(OSError), path.open("rb") as file:
        return file.read(_LARGEST)
    return b""


def _doubt(new: bytes, old: bytes, has_settled: bool) -> str | None:
    """A workbook that is cut off cannot be opened at all."""
    if not (new and old) or new == old or new.startswith(_WORKBOOKS):
        return None
    is_its_start = old.startswith(new)
    if not _ends_a_row(new):
        is_cut = is_its_start and not old[len(new) :].lstrip(b"\0").startswith((b"\r", b"\n"))
        is_short, had_an_end = _last_row_is_short(new), _ends_a_row(old)
        if is_cut + is_short + had_an_end > 1:  # any one of these alone may be a person's edit
            return "its last row is cut short. If that row is whole, end it with a line break"
    if not has_settled and (is_its_start or len(new) < _MUCH_SMALLER * len(old)):
        return (
            f"it has lost rows. It is used once it has not changed for {SECONDS_TO_SETTLE} seconds"
        )
    return None


def _ends_a_row(content: bytes) -> bool:
    return content[-4:].rstrip(b"\0").endswith((b"\n", b"\r"))


def _last_row_is_short(content: bytes) -> bool:
    *before, last = content[-100_000:].splitlines()[-4:]
    cells = [
        max(map(row.count, (b",", b";", b"\t", b"|")))
        for row in (*before, last)
        if row.strip(b"\0")
    ]
    return len(cells) > 1 and cells[-1] < min(cells[:-1])
