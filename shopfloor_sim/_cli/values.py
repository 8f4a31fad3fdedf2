"""The lists of numbers that flags take."""

import re
from math import inf

from dispatcher._cli.common import comma_list
from dispatcher._errors import InputError
from dispatcher._text import shortened

_NO_LIMIT = {"none", "unlimited", "inf"}
_RANGE = re.compile(r"([0-9]{1,9}) *- *([0-9]{1,9})")
_LONGEST_RANGE = 1000


def numbers(flag: str, text: str | None) -> list[float] | None:
    """From ``2,4``, ``0-8`` or ``22.5``. Whole numbers are integers, and ``none`` is infinity."""
    if text is None:
        return None
    values: list[float] = []
    for entry in comma_list(text) or [""]:
        span = _RANGE.fullmatch(entry)
        if span and 0 <= int(span[2]) - int(span[1]) <= _LONGEST_RANGE:
            values += range(int(span[1]), int(span[2]) + 1)
        else:
            values.append(number(flag, entry, "numbers such as 2,4 or a short range such as 0-8"))
    return values


def number(flag: str, text: str, takes: str = "one number") -> float:
    try:
        value = inf if text.strip().lower() in _NO_LIMIT else float(text)
    except ValueError:
        raise InputError(f'{flag} takes {takes}, not "{shortened(text)}".') from None
    return int(value) if value.is_integer() else value
