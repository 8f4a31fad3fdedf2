"""The reader's messages: how they name things, and how several faults become one refusal."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import chain
from os import PathLike
from string import ascii_uppercase
from typing import Any, Self

from dispatcher._errors import MAX_FAULTS, Fault, InputError
from dispatcher._text import nearest, printable, shell_word


class Refusal(InputError):
    """``guess`` has the options that would most likely get past it."""

    def __init__(self, problem: str | Sequence[Fault], **guess: Any) -> None:
        super().__init__(problem)
        self.guess = guess
        self.rows: dict[int, str] = {}
        """The fault of each row of the first table, if it can be read without them."""

    def of_rows(self, rows: dict[int, str]) -> Self:
        self.rows = rows
        return self


class Unread(InputError):
    """What ``read_orders`` raises. ``flags`` are its best guess at what a command lacks."""

    def __init__(self, problem: Sequence[Fault], flags: Sequence[str] = ()) -> None:
        super().__init__([Fault(fault.location, fault.message) for fault in problem])
        self.flags = flags
        if flags:
            self._advice = (f"Best guess: {' '.join(map(shell_word, flags))}",)


@dataclass(frozen=True)
class _Placed(Fault):
    """It already names its file."""


@contextmanager
def in_file(path: str | PathLike[str] | None) -> Iterator[None]:
    """Begin each fault with the name of its file, unless it has one."""
    try:
        yield
    except InputError as error:
        if path is None:
            raise
        faults = [
            fault if isinstance(fault, _Placed) else _Placed((), printable(f"{path}: {fault}"))
            for fault in error.faults
        ]
        raise Refusal(faults, **guess_of(error)).of_rows(rows_of(error)) from error.__cause__


def guess_of(error: InputError) -> dict[str, Any]:
    return error.guess if isinstance(error, Refusal) else {}


def rows_of(error: InputError) -> dict[int, str]:
    return error.rows if isinstance(error, Refusal) else {}


def merged(one: Mapping[str, Any], other: Mapping[str, Any]) -> dict[str, Any]:
    """Two guesses as one. Lists are joined, and otherwise the first has its way."""
    lists = {name for name, value in one.items() if isinstance(value, list) and name in other}
    return {**other, **one} | {name: [*dict.fromkeys(one[name] + other[name])] for name in lists}


def quoted(text: str) -> str:
    """A user's text for a message: short, in quotes, and with control characters escaped."""
    return repr(text if len(text) <= 60 else text[:57] + "...")


def some(items: Sequence[str] | Sequence[int], most: int = 8) -> str:
    """The first few names or numbers, and how many more there are."""
    shown = ", ".join(quoted(item) if isinstance(item, str) else str(item) for item in items[:most])
    return shown if len(items) <= most else f"{shown} and {len(items) - most:,} more"


def rows_named(numbers: Sequence[int]) -> str:
    return f"row{'' if len(numbers) == 1 else 's'} {some(numbers)}"


def column_letter(index: int) -> str:
    """The letters that a spreadsheet shows above a column; A for 0."""
    before, last = divmod(index, 26)
    return (column_letter(before - 1) if before else "") + ascii_uppercase[last]


def not_among(name: str, known: Sequence[str], what: str) -> str:
    """Say that a name is unknown, and offer the nearest or else the known ones."""
    near = nearest(name, known)
    offer = f"Did you mean {quoted(near)}?" if near else f"There are: {some(known)}."
    return f"There is no {what} {quoted(name)}. {offer}"


class Refusals:
    """The faults of steps that do not depend on each other."""

    def __init__(self) -> None:
        self._errors: list[InputError] = []

    @contextmanager
    def noting(self) -> Iterator[None]:
        """Keep a step's refusal for later. Use what the step assigns only after ``raise_any``."""
        try:
            yield
        except InputError as error:
            self._errors.append(error)
            if len(self._errors) >= MAX_FAULTS:
                self.raise_any()

    def raise_any(self) -> None:
        """Each step's first fault comes first, so that one bad column cannot hide the others."""
        if not self._errors:
            return
        later = chain.from_iterable(error.faults[1:] for error in self._errors)
        faults = [*(error.faults[0] for error in self._errors), *later]
        guess: dict[str, Any] = {}
        for error in self._errors:
            guess = merged(guess, guess_of(error))
        rows = {row: text for error in self._errors for row, text in rows_of(error).items()}
        raise Refusal(faults[:MAX_FAULTS], **guess).of_rows(rows) from None
