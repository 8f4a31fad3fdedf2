"""One family of exceptions, and the words that their messages share."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from difflib import get_close_matches

from dispatcher._limits import MAX_FAULTS

Location = tuple[str | int, ...]

NOT_UNICODE = "is not valid Unicode: it holds a lone surrogate"

_LONGEST_NAME = 60


@dataclass(frozen=True)
class Fault:
    """One thing that is wrong with the input, and where it is."""

    location: Location
    message: str

    @property
    def path(self) -> str:
        """The location as text, such as ``queue[2].processing_time``."""
        return path_of(self.location)

    def __str__(self) -> str:
        return f"{self.path}: {self.message}" if self.location else self.message


class DispatcherError(Exception):
    """The base of every error that this project raises on purpose."""


class InputError(DispatcherError, ValueError):
    """The input cannot be used. ``faults`` lists each thing wrong with it."""

    def __init__(self, problem: str | Sequence[Fault]) -> None:
        super().__init__(problem)
        self.faults = (Fault((), problem),) if isinstance(problem, str) else tuple(problem)

    def __str__(self) -> str:
        return "\n".join(map(str, self.faults))


class UnknownRuleError(InputError):
    """No rule has this name."""


class RuleError(DispatcherError):
    """A rule could not be loaded, raised an exception, or gave an unusable score."""


def summary(error: DispatcherError) -> str:
    """The error in one line: of several faults, the first."""
    if not isinstance(error, InputError) or len(error.faults) < 2:
        return str(error)
    at_least = "at least " if len(error.faults) >= MAX_FAULTS else ""  # the list stops there
    return f"{error.faults[0]} (and {at_least}{len(error.faults) - 1} more)"


def path_of(location: Location) -> str:
    steps = (f"[{step}]" if isinstance(step, int) else f".{step}" for step in location)
    return "".join(steps).removeprefix(".")


def nearest(name: str, known: Iterable[str]) -> str | None:
    """The known name that ``name`` is most likely a slip for, if any is close."""
    by_lower_case = {other.lower(): other for other in known}
    matches = get_close_matches(name[:_LONGEST_NAME].lower(), by_lower_case, n=1)
    return by_lower_case[matches[0]] if matches else None


def suggest(name: str, known: Iterable[str]) -> str:
    """A sentence that helps with an unknown name: the nearest one, or else all of them."""
    names = list(known)
    match = nearest(name, names)
    return f'Did you mean "{match}"?' if match else f"Known: {', '.join(names)}."


def how_to_install(extra: str) -> str:
    """A sentence that helps with a missing extra."""
    return f'In the folder of the project, run: pip install ".[{extra}]"'
