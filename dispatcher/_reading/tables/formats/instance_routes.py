"""The lines of job shop and flexible job shop instances, each of which is one job's route."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from dispatcher._errors import InputError
from dispatcher._model.orders import Routes, check_size
from dispatcher._reading.tables.refusals import quoted
from dispatcher._text import counted

# Its number in the file, and its text.
Line: TypeAlias = tuple[int, str]
_Step: TypeAlias = list[tuple[int, float]]

_MOST_DIGITS = 9


def machine_names(count: int) -> tuple[str, ...]:
    return tuple(f"M{number}" for number in range(1, count + 1))


def is_time(word: str) -> bool:
    return word.replace(".", "", 1).isdecimal()


def from_pairs(matrix: NDArray[np.float64], lines: Sequence[Line]) -> Routes:
    """A row has a machine and a time for each step, and as many steps as there are machines."""
    machines = matrix[:, ::2]
    routes = Routes._of_line(machine_names(machines.shape[1]), matrix[:, 1::2])
    return _on_machines(routes, machines.ravel(), lines, usual_first=0)


def from_flexible(lines: Sequence[Line], machines: int) -> Routes:
    """A line counts its steps. Each step counts its alternatives, and gives them as pairs."""
    operations = 0

    def steps_of(job: int, line: Line) -> list[_Step]:
        nonlocal operations
        steps = list(_steps(line[1].split(), f"Line {line[0]}, job {job}"))
        operations += sum(map(len, steps))
        check_size(0, 0, operations)
        return steps

    routes = Routes._of(machine_names(machines), (steps_of(*job) for job in enumerate(lines, 1)))
    return _on_machines(routes, routes._station.astype(float), lines, usual_first=1)


def looks_flexible(words: Sequence[str]) -> bool:
    """Whether the counts in a line add up as a flexible job shop's do."""
    try:
        return bool(list(_steps(words, "")))
    except InputError:
        return False


def _steps(words: Sequence[str], job: str) -> Iterator[_Step]:
    rest = iter(words)

    def take(place: str, what: str, is_whole: bool = True) -> str:
        word = next(rest, None)
        if word is None:
            raise InputError(f"{place}: the line ends where {what} should follow.")
        if not (word.isdecimal() and len(word) <= _MOST_DIGITS if is_whole else is_time(word)):
            raise InputError(f"{place}: {quoted(word)} is not {what}.")
        return word

    length = int(take(job, "a number of steps"))
    if not length:
        raise InputError(f"{job}: the route is empty.")
    for number in range(1, length + 1):
        place = f"{job}, step {number}"
        times: dict[int, float] = {}
        for _ in range(int(take(place, "a number of alternatives"))):
            if (machine := int(take(place, "a machine's number"))) in times:
                raise InputError(f"{place}: machine {machine} is among the alternatives twice.")
            times[machine] = float(take(place, "a time", is_whole=False))
        if not times:
            raise InputError(f"{place}: there is no machine for this step.")
        yield list(times.items())
    if extra := len(list(rest)):
        raise InputError(
            f"{job}: the line has {counted(extra, 'number')} too many for "
            f"{counted(length, 'step')}."
        )


def _on_machines(
    routes: Routes, numbers: NDArray[np.float64], lines: Sequence[Line], usual_first: int
) -> Routes:
    """The routes with these machines, which a file numbers from 0 or from 1."""
    count = len(routes._names)
    first = 0 if (numbers == 0).any() else 1 if (numbers == count).any() else usual_first
    if (is_unknown := ~np.isin(numbers, np.arange(count) + first)).any():
        row = int(is_unknown.argmax())
        job = routes._job_of(row)
        raise InputError(
            f"Line {lines[job][0]}, job {job + 1}, step {routes._step_numbers()[row] + 1}: "
            f"there is no machine {numbers[row]:g}. The machines are numbered {first} to "
            f"{first + count - 1}."
        )
    return replace(routes, _station=numbers.astype(np.intp) - first)
