"""The query of a request for a decision."""

from functools import lru_cache
from math import inf, nan
from typing import NamedTuple
from urllib.parse import parse_qsl

from dispatcher._answer import FAULTY_JOBS, FaultyJobs, not_a_choice
from dispatcher._errors import Fault, InputError, suggest
from dispatcher._faults import quoted
from dispatcher._text import shortened


class Options(NamedTuple):
    rule: str | None
    fallback: str | None
    timeout: float | None
    faulty_jobs: FaultyJobs


@lru_cache(maxsize=64)  # a client sends the same query again and again
def options_in(query: bytes) -> Options:
    """Any other parameter is refused, since a typo would change the decision."""
    given: dict[str, str] = {}
    for name, value in parse_qsl(query.decode(errors="replace"), keep_blank_values=True):
        if name not in Options._fields:
            raise _fault(name, f"is not a known query parameter. {suggest(name, Options._fields)}")
        if name in given:
            raise _fault(name, "is given twice")
        given[name] = value
    faulty_jobs = given.get("faulty_jobs", "refuse")
    if faulty_jobs not in FAULTY_JOBS:
        raise _fault("faulty_jobs", not_a_choice(faulty_jobs))
    timeout = _seconds(given["timeout"]) if "timeout" in given else None
    return Options(given.get("rule"), given.get("fallback"), timeout, faulty_jobs)


def _seconds(text: str) -> float:
    try:
        seconds = float(text)
    except ValueError:
        seconds = nan
    if not 0 < seconds < inf:
        problem = f"must be a number of seconds above 0, such as 0.5, not {quoted(text)}"
        raise _fault("timeout", problem)
    return seconds


def _fault(name: str, problem: str) -> InputError:
    return InputError([Fault((shortened(name),), problem)])
