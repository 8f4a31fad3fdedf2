"""An order list in memory, checked once when it is built."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from dispatcher._errors import InputError
from dispatcher._model.limits import MAX_STATIONS, MAX_STEPS, MAX_TIME
from dispatcher._model.order_log import OrderLog as OrderLog
from dispatcher._model.order_log import reach_before as reach_before
from dispatcher._model.order_routes import Routes as Routes
from dispatcher._model.units import SECONDS_IN
from dispatcher._text import name_key, shortened, suggest

MAX_ORDERS = 1_000_000
MAX_OPERATIONS = 20_000_000
"""In all routes together, where each alternative counts."""

NO_ZONE = (
    "The dates name no time zone, so no clock change is counted. If they span one, give "
    "--time-zone."
)

SORTED_AS_TEXT = "The line runs in the order"

_A_STEP = 'A step is ("Saw", 7), or {"Mill 1": 9, "Mill 2": 12} for alternatives.'
_NOT_STATIONS = {"machine", "processing_time", "time", "duration"}  # the keys of some other record


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Orders:
    """Jobs and their operations, with all times in one unit.

    Build it from lists or arrays, or read a file with ``read_orders``. The arrays are copied.
    Give ``stations`` and ``times`` for a line, or else ``routes``.

    Attributes:
        jobs: The jobs' names, unique. Orders released together queue in this order.
        stations: The stations' names, unique. On a line, in the order that jobs visit them.
        times: On a line, one row a job and one column a station. ``None`` with ``routes``.
        routes: Each job's steps, such as ``[("Saw", 7), {"Mill 1": 9, "Mill 2": 12}]``, where the
            second step has two alternatives. ``None`` on a line.
        release: When each job enters the line; 0 if not given.
        due: On the clock of ``release``, so perhaps negative. NaN (give ``None``) if it has none.
        priority: Whole numbers; higher goes first.
        family: Each job's setup family, or ``None`` for a job with none.
        attributes: Your own data for your own rule, as a dictionary for each job's name.
        time_unit: "s", "min", "h" or "d", if known.
        origin: The date that is time 0, if the list had dates.
        notes: Sentences on how the file was read.
        warnings: Sentences on doubts about the file, which could change a result.
    """

    jobs: Sequence[str]
    stations: Sequence[str]
    times: NDArray[np.float64] | None
    release: NDArray[np.float64]
    due: NDArray[np.float64] | None
    priority: NDArray[np.int64] | None
    family: Sequence[str | None] | None
    time_unit: str | None
    origin: datetime | None
    notes: Sequence[str]
    routes: Routes | None = None
    warnings: Sequence[str] = ()
    attributes: Mapping[str, Mapping[str, Any]] | None = None
    _log: OrderLog | None = None
    """If the list was read from a log. Its times are then the planned ones."""

    _has_own_order = False
    """Whether the list itself says in which order a job visits its stations, or a shop may."""
    _dated = cast(tuple[str, ...], ())
    """Of ``release`` and ``due``, those that a file gave as dates."""
    _has_times_of_day = False
    """Whether it gave either of them as times such as 8:30, with no date."""

    def __init__(
        self,
        jobs: Iterable[str | int],
        stations: Iterable[str | int] | None = None,
        times: ArrayLike | None = None,
        *,
        routes: Iterable[Iterable[Any]] | None = None,
        release: ArrayLike | None = None,
        due: ArrayLike | Sequence[float | None] | None = None,
        priority: ArrayLike | None = None,
        family: Iterable[str | None] | None = None,
        time_unit: str | None = None,
        origin: datetime | None = None,
        notes: Iterable[str] = (),
        warnings: Iterable[str] = (),
        attributes: Mapping[Any, Mapping[str, Any]] | None = None,
        _log: OrderLog | None = None,
    ) -> None:
        job_names = _names(jobs, "job", MAX_ORDERS)
        if routes is None and times is None:
            raise InputError("Give stations and times for a line, or else routes.")
        if routes is not None and times is not None:
            raise InputError("Give times or routes, not both.")
        has_stations = routes is None or stations is not None
        station_names = _names(stations, "station", MAX_STATIONS) if has_stations else ()
        if routes is not None:
            routes = _routes(routes, job_names, station_names)
            station_names = _names(routes._names, "station", MAX_STATIONS)
        if time_unit is not None and time_unit not in SECONDS_IN:
            raise InputError(f"time_unit is {time_unit!r}; use one of {', '.join(SECONDS_IN)}.")
        if release is None:
            release = np.zeros(len(job_names))
        # The class is frozen, so plain assignment is refused even here.
        vars(self).update(
            jobs=job_names,
            stations=station_names,
            times=None if times is None else _times(times, job_names, station_names),
            routes=routes,
            release=_per_job(release, "release", job_names, low=0),
            due=None if due is None else _per_job(due, "due", job_names, optional=True),
            priority=None if priority is None else _priorities(priority, job_names),
            family=None if family is None else _families(family, job_names),
            time_unit=time_unit,
            origin=origin,
            notes=tuple(notes),
            warnings=tuple(warnings),
            attributes=None if attributes is None else _attributes(attributes),
            _has_own_order=routes is not None,
        )
        # ``dataclasses.replace`` may have given it other jobs than the log has.
        if _log is not None and len(_log.is_planned) == self._operations():
            vars(self)["_log"] = _log

    def _with_order(self, is_own: bool) -> "Orders":
        """For a reader that has just built it. Steps give an order of its own, and columns none."""
        vars(self)["_has_own_order"] = is_own
        return self

    def _with_dates(self, fields: Iterable[str], has_times_of_day: bool) -> "Orders":
        """For such a reader too."""
        vars(self).update(_dated=tuple(fields), _has_times_of_day=has_times_of_day)
        return self

    def _as_routes(self) -> Routes:
        if self.routes is not None:
            return self.routes
        assert self.times is not None
        return Routes._of_line(self.stations, self.times)

    def _total_work(self) -> NDArray[np.float64]:
        """Of each job."""
        return self._as_routes()._total_work() if self.times is None else self.times.sum(axis=1)

    def _work_by_station(self) -> NDArray[np.float64]:
        return self._as_routes()._work_by_station() if self.times is None else self.times.sum(0)

    def _mean_times(self) -> NDArray[np.float64]:
        """Of an operation at each station."""
        return self._as_routes()._mean_times() if self.times is None else self.times.mean(axis=0)

    def _operations(self) -> int:
        return int(self._as_routes()._begins_step.sum()) if self.times is None else self.times.size

    def __repr__(self) -> str:
        return f"<Orders: {len(self.jobs)} jobs on {len(self.stations)} stations>"


def check_size(jobs: int, stations: int, operations: int = 0) -> None:
    """Refuse a list past the limits. Readers call this early, with the counts so far."""
    if jobs > MAX_ORDERS:
        raise InputError(f"There are more than {MAX_ORDERS:,} orders, which is the limit.")
    if stations > MAX_STATIONS:
        raise InputError(f"There are more than {MAX_STATIONS} stations, which is the limit.")
    if operations > MAX_OPERATIONS:
        raise InputError(f"There are more than {MAX_OPERATIONS:,} operations, which is the limit.")


def _names(given: Iterable[str | int] | None, what: str, limit: int) -> tuple[str, ...]:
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


def _routes(given: Any, jobs: Sequence[str], stations: Sequence[str]) -> Routes:
    """Over these stations, or if there are none, over those that the routes name."""
    if not isinstance(given, Routes):
        given = _listed_routes(_sized(given, len(jobs), "routes", "one route a job"), jobs)
        spellings: dict[str, str] = {}
        for name in () if stations else given._names:
            if (other := spellings.setdefault(name_key(name), name)) != name:
                raise InputError(
                    f"The routes have the stations {other!r} and {name!r}. Spell them alike, or "
                    "list both in stations."
                )
    routes: Routes = given
    if len(routes) != len(jobs):
        raise InputError(
            f"routes needs one route a job: expected {len(jobs)}, found {len(routes)}."
        )
    check_size(0, len(routes._names), len(routes._time))
    if (is_empty := np.diff(routes._first) == 0).any():
        raise InputError(f"The route of job {jobs[int(is_empty.argmax())]!r} is empty.")
    steps = routes._step_numbers()

    def first_of(rows: NDArray[np.bool_]) -> tuple[str, int, int]:
        """Its job, its step and its row."""
        row = int(rows.argmax())
        return jobs[routes._job_of(row)], int(steps[row]) + 1, row

    if (is_past := steps >= MAX_STEPS).any():
        job = first_of(is_past)[0]
        raise InputError(f"Job {job!r} has more than {MAX_STEPS:,} steps, which is the limit.")
    if (is_bad := ~((routes._time >= 0) & (routes._time <= MAX_TIME))).any():
        job, step, row = first_of(is_bad)
        raise _out_of_range(f"The time of job {job!r} in step {step}", routes._time[row])
    if not stations or stations == routes._names:
        return routes
    places = np.array([stations.index(n) if n in stations else -1 for n in routes._names])
    if (is_unknown := places[routes._station] < 0).any():
        job, step, row = first_of(is_unknown)
        name = routes._names[routes._station[row]]
        hint = suggest(name, map(shortened, stations))
        raise InputError(
            f'Job {job!r}, step {step}: there is no station "{shortened(name)}". {hint}'
        )
    return replace(routes, _names=tuple(stations), _station=places[routes._station])


def _listed_routes(given: Sequence[Any], jobs: Sequence[str]) -> Routes:
    places: dict[str, int] = {}
    operations = 0

    def steps_of(job: str, route: Any) -> Iterator[list[tuple[int, float]]]:
        nonlocal operations
        if isinstance(route, str | Mapping) or not isinstance(route, Iterable):
            raise InputError(f"The route of job {job!r} must be a list of steps. {_A_STEP}")
        for number, step in enumerate(route, 1):
            times = _times_by_station(step, f"job {job!r} in step {number}")
            yield [(places.setdefault(name, len(places)), time) for name, time in times.items()]
            operations += len(times)
            check_size(0, len(places), operations)

    routes = Routes._of((), map(steps_of, jobs, given))
    return replace(routes, _names=tuple(places))


def _times_by_station(step: Any, owner: str) -> dict[str, float]:
    """A step may also be a list of pairs, or be written as in a snapshot."""
    if isinstance(step, Mapping) and ("station" in step or "alternatives" in step):
        entries = step.get("alternatives") or [step]
        step = [(e.get("station"), e.get("processing_time")) for e in entries if hasattr(e, "get")]
    if isinstance(step, Mapping) and not _NOT_STATIONS.isdisjoint(step):
        step = None
    pairs = list(step.items()) if isinstance(step, Mapping) else [step] if _is_pair(step) else step
    if not isinstance(pairs, list | tuple) or not pairs or not all(map(_is_pair, pairs)):
        raise InputError(f"The station and time of {owner} cannot be read. {_A_STEP}")
    times = {str(name): _number(time, f"The time of {owner}") for name, time in pairs}
    if len(times) < len(pairs):
        raise InputError(f"The alternatives of {owner} name a station twice.")
    return times


def _is_pair(value: Any) -> bool:
    is_two = isinstance(value, tuple | list | np.ndarray) and len(value) == 2
    return is_two and isinstance(value[0], str | int | np.integer)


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


def _attributes(given: Any) -> Mapping[str, Mapping[str, Any]]:
    if isinstance(given, Mapping) and not isinstance(given, dict):
        return given  # a reader's, which reads its cells when they are asked for
    if not isinstance(given, dict) or not all(isinstance(own, Mapping) for own in given.values()):
        raise InputError(
            'attributes needs a dictionary for each job, as in {"A": {"colour": "red"}}.'
        )
    return {str(job): {str(name): own[name] for name in own} for job, own in given.items()}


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
