"""The reader's messages: how they name things, and how several faults become one refusal."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from string import ascii_uppercase

from dispatcher._errors import Fault, InputError
from dispatcher._text import nearest

_MOST_SHOWN = 10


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
        self._faults: list[Fault] = []

    @contextmanager
    def noting(self) -> Iterator[None]:
        """Keep a step's refusal for later. Use what the step assigns only after ``raise_any``."""
        try:
            yield
        except InputError as error:
            self._faults += error.faults
            if len(self._faults) > _MOST_SHOWN:
                raise InputError(
                    [*self._faults[:_MOST_SHOWN], Fault((), "There are more faults after these.")]
                ) from None

    def raise_any(self) -> None:
        if self._faults:
            raise InputError(self._faults)
