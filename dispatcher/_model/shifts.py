"""Weekly shifts as people type them: ``Mon-Fri 06:00-14:00``, ``Mo-Fr 6-14``, ``Sat 9am-1pm``."""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import groupby
from typing import NamedTuple

from dispatcher._text import shortened

DAY, NOON = 24 * 60, 12 * 60
ROUND_THE_CLOCK = "24/7"

_LONGEST_TEXT = 1000
_EXAMPLE = 'Write days and then times, as in "Mon-Fri 06:00-14:00"'
_NAMES = (
    "mon mo monday mondays montag 월 월요일",
    "tue tu tues tuesday tuesdays di dienstag 화 화요일",
    "wed we weds wednesday wednesdays mi mittwoch 수 수요일",
    "thu th thur thurs thursday thursdays do donnerstag 목 목요일",
    "fri fr friday fridays freitag 금 금요일",
    "sat sa saturday saturdays samstag sonnabend 토 토요일",
    "sun su sunday sundays so sonntag 일 일요일",
)
_NUMBERS = {name: day for day, names in enumerate(_NAMES) for name in names.split()}
DAY_NAMES = [names[:3].title() for names in _NAMES]
_SHORT_FOR = {
    f"{ROUND_THE_CLOCK}|24 ?[x×] ?7": "mon-sun 0-24",
    "daily|every ?day|täglich": "mon-sun",
    r"weekdays?|\bm-f\b": "mon-fri",
    "noon": "12pm",
    "midnight": "12am",
    "weekends?": "sat-sun",
    r"[\u2010-\u2015\u2212~\u301c]| (?:to|through|until|bis) ": "-",
    r"\b(?:and|und|from|von)\b": " ",
}
_TIME = r"([0-9]{1,2})(?:[:.h]?([0-5][0-9])(?::00)?)? ?(?:([ap])\.?m\.?|h|uhr|시)?"
_DAY = r"([^\W\d]+)\.?"
_PART = re.compile(rf"[ ,;/+&:]*(?:{_TIME} ?- ?{_TIME}(?![0-9])|{_DAY}(?: ?- ?{_DAY})?)[ ,;]*")


class Shift(NamedTuple):
    """The times are minutes from the start of its day, so an end may lie past 24 hours."""

    day: int
    """0 is Monday."""
    start: int
    end: int


@lru_cache(maxsize=1024)
def read_shifts(text: str, needs_days: bool = True) -> tuple[Shift, ...]:
    """A break needs no days. ``ValueError`` has words that can follow the name of the field."""
    try:
        return tuple(_shifts(_tidy(text), needs_days))
    except ValueError as error:
        raise ValueError(f'is "{shortened(text)}", which {error}') from None


def described(shifts: Iterable[Shift]) -> str:
    """In the one spelling that leaves no doubt."""
    days: dict[tuple[int, int], list[int]] = {}
    for day, start, end in sorted(set(shifts)):
        days.setdefault((start, end), []).append(day)
    return "; ".join(f"{_day_names(own)} {_span(*times)}" for times, own in days.items())


def _tidy(text: str) -> str:
    if len(text) > _LONGEST_TEXT:
        raise ValueError(f"is longer than the limit of {_LONGEST_TEXT:,} characters")
    text = " ".join(unicodedata.normalize("NFKC", text).casefold().split())
    for pattern, plain in _SHORT_FOR.items():
        text = re.sub(pattern, plain, text)
    return " ".join(text.split())


def _shifts(text: str, needs_days: bool) -> Iterator[Shift]:
    """The text is lists of days, each with a list of times after it, or each with one before it."""
    lists = [[*parts] for _, parts in groupby(_parts(text), key=lambda part: type(part))]
    if len(lists) == 1 and isinstance(lists[0][0], tuple) and not needs_days:
        lists.append([[*range(7)]])
    if not lists or len(lists) % 2:
        raise ValueError(f"needs both days and times. {_EXAMPLE}")
    for pair in zip(lists[::2], lists[1::2], strict=True):
        times, days = pair if isinstance(pair[0][0], tuple) else reversed(pair)
        overnight = 0
        for start, end in times:
            if start < overnight:
                raise ValueError(
                    f"leaves open whether {_span(start, end)} is on the same day or on the next. "
                    "Write it with its own days"
                )
            if not needs_days and end > DAY and end - start > NOON:
                raise ValueError("ends before it starts")
            overnight = start if end >= DAY else overnight
            yield from (Shift(day, start, end) for each in days for day in each)


def _parts(text: str) -> Iterator[tuple[int, int] | list[int]]:
    """Each is a start with an end, or some days."""
    place = 0
    while place < len(text):
        found = _PART.match(text, place)
        if found is None:
            raise ValueError(f'cannot be read from "{shortened(text[place:])}" on. {_EXAMPLE}')
        place, (*times, first, last) = found.end(), found.groups()
        yield _times(times[:3], times[3:]) if first is None else _days(first, last or first)


def _days(first: str, last: str) -> list[int]:
    for name in (first, last):
        if name not in _NUMBERS:
            raise ValueError(f'has "{shortened(name)}" in place of a day. {_EXAMPLE}')
    count = (_NUMBERS[last] - _NUMBERS[first]) % 7 + 1
    return [(_NUMBERS[first] + number) % 7 for number in range(count)]


def _times(first: list[str], last: list[str]) -> tuple[int, int]:
    """Each is an hour, perhaps minutes, and perhaps "a" for am or "p" for pm."""
    start, end = _minutes(*first), _minutes(*last)
    start_is_sure, end_is_sure = _is_sure(*first), _is_sure(*last)
    # Beside an am or a pm, an hour without one is the nearest that the clock shows.
    if last[2] and not start_is_sure:
        start = (end - ((end - start) % NOON or NOON)) % DAY
    elif first[2] and not end_is_sure:
        end = start + ((end - start) % NOON or NOON)
    elif end <= start < NOON + 60 and not end_is_sure:
        by_day = _span(start, start + ((end - start) % NOON or NOON))
        raise ValueError(
            f"could mean {by_day} or {_span(start, end + DAY)}. Write it as one of these"
        )
    return start, end if end > start else end + DAY


def _minutes(hour: str, minute: str | None, half: str | None) -> int:
    minutes = int(hour) * 60 + int(minute or 0)
    if minutes > DAY or (half and not 1 <= int(hour) <= 12):
        raise ValueError(f"has a time that no clock shows. {_EXAMPLE}")
    return minutes % NOON + NOON * (half == "p") if half else minutes


def _is_sure(hour: str, minute: str | None, half: str | None) -> bool:
    """Whether it can only be read in one half of the day."""
    is_in_full = len(hour) == 2 and (minute is not None or hour[0] == "0")
    return bool(half) or is_in_full or not 1 <= int(hour) <= 12


def _span(start: int, end: int) -> str:
    return "-".join(f"{m // 60:02}:{m % 60:02}" for m in (start, end if end <= DAY else end - DAY))


def _day_names(days: list[int]) -> str:
    runs = ([day for _, day in run] for _, run in groupby(enumerate(days), lambda p: p[1] - p[0]))
    return ",".join(
        "-".join(dict.fromkeys((DAY_NAMES[run[0]], DAY_NAMES[run[-1]]))) for run in runs
    )
