"""The time units that can be converted into each other."""

from dispatcher._text import number

SECONDS_IN = {"s": 1, "min": 60, "h": 3600, "d": 86400}

SPELLINGS = {
    "s": ("s", "sec", "secs", "second", "seconds"),
    "min": ("min", "mins", "minute", "minutes"),
    "h": ("h", "hr", "hrs", "hour", "hours"),
    "d": ("d", "day", "days"),
}


def in_words(time: float, unit: str | None) -> str:
    """As in "12 min". A long time gets a larger unit."""
    for larger in ("d", "h", "min") if unit else ():
        if (factor := SECONDS_IN[larger] / SECONDS_IN[unit or ""]) > 1 and time >= 3 * factor:
            time, unit = time / factor, larger
            break
    return f"{number(round(time, 1 if time >= 1 else 2))} {unit or ''}".rstrip()
