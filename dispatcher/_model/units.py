"""The time units that can be converted into each other."""

import unicodedata

SECONDS_IN = {"s": 1, "min": 60, "h": 3600, "d": 86400}

SPELLINGS = {
    "s": ("s", "sec", "secs", "second", "seconds"),
    "min": ("min", "mins", "minute", "minutes"),
    "h": ("h", "hr", "hrs", "hour", "hours"),
    "d": ("d", "day", "days"),
}


def known_unit(name: str | None) -> str | None:
    """The key of ``SECONDS_IN`` for a unit as a person writes it, if it is one of those."""
    tidy = unicodedata.normalize("NFKC", name or "").strip().removesuffix(".").lower()
    return next((unit for unit, spellings in SPELLINGS.items() if tidy in spellings), None)
