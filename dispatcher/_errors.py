"""One family of exceptions, and the faults that a refusal lists."""

from collections.abc import Sequence
from dataclasses import dataclass
from importlib.util import find_spec

from dispatcher._text import how_to_install

Location = tuple[str | int, ...]

MAX_FAULTS = 100
"""The most faults that one refusal lists."""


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

    _advice: tuple[str, ...] = ()
    """Lines to show after all else, however many faults are cut."""


class InputError(DispatcherError, ValueError):
    """The input cannot be used. ``faults`` lists each thing wrong with it."""

    def __init__(self, problem: str | Sequence[Fault]) -> None:
        super().__init__(problem)
        self.faults = (Fault((), problem),) if isinstance(problem, str) else tuple(problem)

    def __str__(self) -> str:
        return "\n".join([*map(str, self.faults), *self._advice])


class UnknownRuleError(InputError):
    """No rule has this name."""


class RuleError(DispatcherError):
    """A rule could not be loaded, raised an exception, or gave an unusable score."""


def require_extra(extra: str, *modules: str) -> None:
    """Stop with advice unless the ``modules``, which the extra brings, are installed."""
    if missing := [module for module in modules if find_spec(module) is None]:
        raise DispatcherError(
            f"this needs flowshop-dispatcher[{extra}], and {missing[0]} is not installed. "
            + how_to_install(extra)
        )


def summary(error: DispatcherError) -> str:
    """The error in one line: of several faults, the first."""
    if not isinstance(error, InputError) or len(error.faults) < 2:
        return str(error)
    at_least = "at least " if len(error.faults) >= MAX_FAULTS else ""  # the list stops there
    return f"{error.faults[0]} (and {at_least}{len(error.faults) - 1} more)"


def path_of(location: Location) -> str:
    steps = (f"[{step}]" if isinstance(step, int) else f".{step}" for step in location)
    return "".join(steps).removeprefix(".")
