"""The defaults, limits and checks of the arguments that several public functions take."""

from collections.abc import Iterable
from math import inf
from numbers import Integral, Real
from typing import Any

from dispatcher import InputError
from dispatcher._for_simulator import MAX_COUNT, MAX_TIME

DEFAULT_JOBS = 5000
DEFAULT_SEED = 1
MAX_MEASURED_JOBS = 20_000_000
MAX_REPLICATIONS = 10_000


def check_run(jobs: int, warm_up: int | None, seed: int, expedite_after: float | None) -> None:
    """The arguments that ``simulate`` shares with every experiment."""
    check_count("jobs", jobs, 1, MAX_MEASURED_JOBS)
    if warm_up is not None:
        check_count("warm_up", warm_up, 0, MAX_MEASURED_JOBS)
    check_count("seed", seed, 0)
    if expedite_after is not None:
        check_time("expedite_after", expedite_after, MAX_TIME)


def check_count(name: str, value: object, least: int, most: float = inf) -> None:
    if (
        not isinstance(value, Integral)
        or isinstance(value, bool)
        or not least <= int(value) <= most
    ):
        span = f"of at least {least}" if most == inf else f"from {least} to {most:,}"
        raise InputError(f"{name} must be a whole number {span}, not {value!r}.")


def check_time(name: str, value: object, most: float) -> None:
    if not isinstance(value, Real) or isinstance(value, bool) or not 0 <= float(value) <= most:
        span = "of at least 0" if most == inf else f"from 0 to {most:g}"
        raise InputError(f"{name} must be a time {span}, not {value!r}.")


def check_positive(name: str, value: object) -> None:
    if not isinstance(value, Real) or isinstance(value, bool) or not 0 < float(value) <= MAX_TIME:
        raise InputError(f"{name} must be a number above 0, up to {MAX_TIME:g}, not {value!r}.")


def listed(name: str, given: Any) -> list[Any]:
    """The values of an argument that takes several, or a single one."""
    values = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    if not values:
        raise InputError(f"{name} must not be empty.")
    return values


def buffer_limits_in(given: Iterable[Any]) -> list[int | None]:
    """Checked, each once, smallest first. ``None`` and infinity both mean no limit."""
    limits = [None if limit == inf else limit for limit in listed("buffer_limits", given)]
    finite = [limit for limit in limits if limit is not None]
    for limit in finite:
        check_count("buffer_limit", limit, 0, MAX_COUNT)
    ordered = sorted(set(map(int, finite)))
    return [*ordered, None] if None in limits else [*ordered]
