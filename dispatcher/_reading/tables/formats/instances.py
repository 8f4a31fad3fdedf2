"""The public flow shop instances: Taillard's, the OR-Library's and bare matrices."""

import re
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from dispatcher._errors import InputError
from dispatcher._model.orders import Orders, check_size
from dispatcher._reading.tables.options import ReadOptions, flag
from dispatcher._reading.tables.refusals import quoted
from dispatcher._text import counted

_TAILLARD = re.compile(r"^[ \t]*number of jobs, *number of machines.*:\s*\d", re.I | re.M)
_OR_LIBRARY = re.compile(r"^[ \t]*instance[ \t]+(\S+)\s+\+{5}", re.I | re.M)
_NUMBERS_FIRST = re.compile(r"\s*\d[\d. \t]*[\r\n]\s*\d[\d. \t]*(?:[\r\n]|$)")
_SIZE = re.compile(r"\s*(\d{1,9})\s+(\d{1,9})(?:(?:\s+\d+){3})?\s*")
_USED_OPTIONS = ("instance", "time_unit", "encoding", "rows_are")


@dataclass
class _Instance:
    name: str = ""
    rows_are: str | None = None
    # With their numbers in the file.
    lines: list[tuple[int, str]] = field(default_factory=list)


def is_instance_file(text: str) -> bool:
    head = text[:20_000]
    return bool(_NUMBERS_FIRST.match(head) or _TAILLARD.search(head) or _OR_LIBRARY.search(head))


def read_instance(text: str, options: ReadOptions, notes: list[str]) -> Orders:
    """One instance. Its jobs are named 1, 2, ... and its stations M1, M2, ..."""
    instances = _split(text)
    number = options.instance or 1
    if number > len(instances):
        held = counted(len(instances), "instance")
        raise InputError(f"--instance is {number}, but the file holds {held}.")
    instance = instances[number - 1]
    if len(instances) > 1:
        name = f" ({quoted(instance.name)})" if instance.name else ""
        notes.append(
            f"This is instance {number}{name} of {len(instances)}; --instance chooses another."
        )
    times, layout = _times(instance, options.rows_are)
    jobs, stations = times.shape
    notes.append(f"Read {counted(jobs, 'job')} on {counted(stations, 'station')}, {layout}.")
    if unused := [flag(name) for name in options.given() if name not in _USED_OPTIONS]:
        notes.append(f"For a benchmark instance these have no effect: {', '.join(unused)}.")
    return Orders(
        range(1, jobs + 1),
        [f"M{station}" for station in range(1, stations + 1)],
        times,
        time_unit=options.time_unit,
        notes=notes,
    )


def _split(text: str) -> list[_Instance]:
    """Each instance's lines, from its size on. The words between instances are left behind."""
    lines = [(n, line.strip()) for n, line in enumerate(text.splitlines(), 1) if line.strip()]
    if _NUMBERS_FIRST.match(text):
        return [_Instance(lines=lines)]
    instances: list[_Instance] = []
    for number, line in lines:
        words = line.lower().split()
        if words[:3] == ["number", "of", "jobs,"]:
            instances.append(_Instance(rows_are="machines"))
        elif len(words) == 2 and words[0] == "instance":
            instances.append(_Instance(name=line.split()[1]))
        elif not instances or line.lower().startswith(("+", "processing times")):
            continue
        elif instances[-1].lines or _SIZE.fullmatch(line):
            instances[-1].lines.append((number, line))
    return instances


def _times(instance: _Instance, rows_are: str | None) -> tuple[NDArray[np.float64], str]:
    """One row a job, and words for how the file had them."""
    if len(instance.lines) < 2:
        raise InputError("The instance has no size, or no times below it.")
    (number, first), *rest = instance.lines
    size = _SIZE.fullmatch(first)
    jobs, machines = (int(size[1]), int(size[2])) if size else (0, 0)
    # A first line as long as the second, which does not count the rest, is a row of times.
    is_bare = not size or (
        len(first.split()) == len(rest[0][1].split())
        and sorted((jobs, machines)) != sorted((len(rest), len(first.split())))
        and not (instance.name or instance.rows_are)
    )
    if is_bare:
        return _oriented(_matrix(instance.lines), rows_are)
    check_size(jobs, machines)
    matrix = _matrix(rest)
    shapes = {"jobs": (jobs, machines), "machines": (machines, jobs)}
    fitting = [name for name, shape in shapes.items() if shape == matrix.shape]
    if matrix.shape == (jobs, 2 * machines) and not instance.rows_are:
        return _from_pairs(matrix, rest), "one row a job, as pairs of machine and time"
    if not fitting:
        raise InputError(
            f"Line {number} promises {jobs} jobs on {machines} machines, but "
            f"{counted(len(matrix), 'row')} of {counted(matrix.shape[1], 'number')} follow."
        )
    known = instance.rows_are or (fitting[0] if len(fitting) == 1 else None)
    if known and (known not in fitting or rows_are not in (None, known)):
        raise InputError(
            f"Line {number} promises {jobs} jobs on {machines} machines, which does not fit "
            f"rows that are {rows_are or known}."
        )
    return _oriented(matrix, known or rows_are)


def _matrix(lines: list[tuple[int, str]]) -> NDArray[np.float64]:
    width = len(lines[0][1].split())
    check_size(max(len(lines), width), 0)
    rows = []
    for number, line in lines:
        words = line.split()
        if len(words) != width:
            raise InputError(
                f"Line {number} has {counted(len(words), 'number')}, "
                f"where line {lines[0][0]} has {width}."
            )
        for word in words:
            if not word.replace(".", "", 1).isdecimal():
                raise InputError(f"Line {number} has {quoted(word)}, which is not a time.")
        rows.append(np.array(words, dtype=np.float64))
    return np.array(rows)


def _oriented(matrix: NDArray[np.float64], rows_are: str | None) -> tuple[NDArray[np.float64], str]:
    if rows_are is None:
        raise InputError(
            f"A bare matrix of {matrix.shape[0]} by {matrix.shape[1]} times does not show whether "
            "its rows are jobs or machines. Give --rows-are jobs or --rows-are machines."
        )
    return (matrix, "one row a job") if rows_are == "jobs" else (matrix.T, "one row a machine")


def _from_pairs(matrix: NDArray[np.float64], lines: list[tuple[int, str]]) -> NDArray[np.float64]:
    routes = matrix[:, ::2]
    # The machines are numbered from 0 or from 1.
    line_order = np.arange(routes.shape[1]) + (routes[0, 0] == 1)
    strays = (routes != line_order).any(axis=1)
    if strays.any():
        raise InputError(
            f"Line {lines[strays.argmax()][0]} does not visit the machines in their order. "
            "This is a job shop instance, and only flow lines can be simulated."
        )
    return matrix[:, 1::2]
