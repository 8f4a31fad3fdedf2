"""An order list in memory, checked once when it is built."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from dispatcher._errors import InputError
from dispatcher._model.limits import MAX_STATIONS, MAX_TIME
from dispatcher._model.units import SECONDS_IN

MAX_ORDERS = 1_000_000


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Orders:
    """Jobs that each visit every station in turn, with all times in one unit.

    Build it from lists or arrays, or read a file with ``read_orders``. The arrays are copied.

    Attributes:
        jobs: The jobs' names, unique. Orders released together queue in this order.
        stations: The stations' names, unique, in line order.
        times: Processing times, one row a job and one column a station.
        release: When each job enters the line; 0 if not given.
        due: On the clock of ``release``, so perhaps negative. NaN (give ``None``) if it has none.
        priority: Whole numbers; higher goes first.
        family: Each job's setup family, or ``None`` for a job with none.
        time_unit: "s", "min", "h" or "d", if known.
        origin: The date that is time 0, if the list had dates.
        notes: Sentences on how the file was read.
    """

    jobs: Sequence[str]
    stations: Sequence[str]
    times: NDArray[np.float64]
    release: NDArray[np.float64]
    due: NDArray[np.float64] | None
    priority: NDArray[np.int64] | None
    family: Sequence[str | None] | None
    time_unit: str | None
    origin: datetime | None
    notes: Sequence[str]

    def __init__(
        self,
        jobs: Iterable[str | int],
        stations: Iterable[str | int],
        times: ArrayLike,
        *,
        release: ArrayLike | None = None,
        due: ArrayLike | Sequence[float | None] | None = None,
        priority: ArrayLike | None = None,
        family: Iterable[str | None] | None = None,
        time_unit: str | None = None,
        origin: datetime | None = None,
        notes: Iterable[str] = (),
    ) -> None:
        job_names = _names(jobs, "job", MAX_ORDERS)
        station_names = _names(stations, "station", MAX_STATIONS)
        if time_unit is not None and time_unit not in SECONDS_IN:
            raise InputError(f"time_unit is {time_unit!r}; use one of {', '.join(SECONDS_IN)}.")
        if release is None:
            release = np.zeros(len(job_names))
        # The class is frozen, so plain assignment is refused even here.
        vars(self).update(
            jobs=job_names,
            stations=station_names,
            times=_times(times, job_names, station_names),
            release=_per_job(release, "release", job_names, low=0),
            due=None if due is None else _per_job(due, "due", job_names, optional=True),
            priority=None if priority is None else _priorities(priority, job_names),
            family=None if family is None else _families(family, job_names),
            time_unit=time_unit,
            origin=origin,
            notes=tuple(notes),
        )

    def __repr__(self) -> str:
        return f"<Orders: {len(self.jobs)} jobs on {len(self.stations)} stations>"


def check_size(jobs: int, stations: int) -> None:
    """Refuse a list past the limits. Readers call this early, with the counts so far."""
    if jobs > MAX_ORDERS:
        raise InputError(f"There are more than {MAX_ORDERS:,} orders, which is the limit.")
    if stations > MAX_STATIONS:
        raise InputError(f"There are more than {MAX_STATIONS} stations, which is the limit.")


def _names(given: Iterable[str | int], what: str, limit: int) -> tuple[str, ...]:
    if isinstance(given, str) or not isinstance(given, Iterable):
        raise InputError(f"{what}s must be a list of names, not {given!r}.")
    names = tuple(map(str, given))
    if not 1 <= len(names) <= limit:
        raise InputError(f"An order list has 1 to {limit:,} {what}s, not {len(names):,}.")
    seen: set[str] = set()
    for place, name in enumerate(names, 1):
        if not name.strip():
            raise InputError(f"The name of {what} number {place} is blank.")
        if name in seen:
            raise InputError(f"There are two {what}s named {name!r}.")
        seen.add(name)
    return names


def _times(given: Any, jobs: Sequence[str], stations: Sequence[str]) -> NDArray[np.float64]:
    times = _plain_array(given)
    if times is None or times.shape != (len(jobs), len(stations)):
        times = np.empty((len(jobs), len(stations)))
        for j, row in enumerate(_sized(given, len(jobs), "times", "one row a job")):
            cells = _sized(row, len(stations), f"Job {jobs[j]!r}", "one time a station")
            times[j] = [
                _number(cell, f"The time of job {jobs[j]!r} on station {station!r}")
                for station, cell in zip(stations, cells, strict=True)
            ]
    bad = ~((times >= 0) & (times <= MAX_TIME))
    if bad.any():
        j, s = divmod(int(bad.argmax()), len(stations))
        raise _out_of_range(f"The time of job {jobs[j]!r} on station {stations[s]!r}", times[j, s])
    return times


def _per_job(
    given: Any, field: str, jobs: Sequence[str], low: float = -MAX_TIME, optional: bool = False
) -> NDArray[np.float64]:
    values = _plain_array(given)
    if values is None or values.shape != (len(jobs),):
        cells = zip(jobs, _sized(given, len(jobs), field, "one value a job"), strict=True)
        values = np.array([_number(cell, f"The {field} of job {job!r}") for job, cell in cells])
    good = ((values >= low) & (values <= MAX_TIME)) | (optional & np.isnan(values))
    if not good.all():
        j = int(good.argmin())
        raise _out_of_range(f"The {field} of job {jobs[j]!r}", values[j], low)
    return values


def _priorities(given: Any, jobs: Sequence[str]) -> NDArray[np.int64]:
    values = _per_job(given, "priority", jobs)
    fractional = values % 1 > 0
    if fractional.any():
        j = int(fractional.argmax())
        raise InputError(f"The priority of job {jobs[j]!r} is {values[j]}, not a whole number.")
    return values.astype(np.int64)


def _families(given: Iterable[str | None], jobs: Sequence[str]) -> tuple[str | None, ...]:
    names = _sized(given, len(jobs), "family", "one name a job")
    # Data frames mark a missing name with NaN, which differs from itself.
    return tuple(None if name is None or name != name else str(name) or None for name in names)


def _plain_array(given: Any) -> NDArray[np.float64] | None:
    """A copy as floats, or None if the values must be looked at one by one."""
    try:
        array = np.asarray(given)
    except ValueError:
        return None
    return np.array(array, dtype=np.float64, order="C") if array.dtype.kind in "iuf" else None


def _sized(given: Any, size: int, owner: str, shape: str) -> list[Any]:
    if isinstance(given, str | dict) or not isinstance(given, Iterable):
        raise InputError(f"{owner} needs a list with {shape}, not {given!r}.")
    # A data frame iterates over its column names; its array iterates over rows.
    items = list(np.asarray(given) if hasattr(given, "__array__") else given)
    if len(items) != size:
        raise InputError(f"{owner} needs {shape}: expected {size}, found {len(items)}.")
    return items


def _number(cell: Any, place: str) -> float:
    if cell is None:
        return np.nan
    try:
        if not isinstance(cell, bool | np.bool_ | np.timedelta64 | np.datetime64):
            return float(cell)
    except (TypeError, ValueError):
        pass
    except OverflowError:
        return np.inf
    raise InputError(f"{place} is {cell!r}, not a number.")


def _out_of_range(place: str, value: float, low: float = 0) -> InputError:
    found = "missing" if np.isnan(value) else f"{value:g}"
    return InputError(f"{place} is {found}; it must be a number from {low:g} to {MAX_TIME:g}.")
