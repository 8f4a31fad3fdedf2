"""The roles that a column can have, and the words that name or suggest each."""

import re
from enum import Enum
from functools import cache
from typing import NamedTuple

from dispatcher._reading.words.vocabulary import entries, key, keys, languages, mentions, words_in

LONGEST_HEADING = 200
_LAST_RANK = 10**9


class Role(Enum):
    """What a column holds. The value is its name in ``--column``, and in ``words.toml``."""

    JOB = "job"
    STEP = "step"
    STATION = "station"
    TIME = "time"
    RATE = "rate"
    SETUP = "setup"
    STARTED = "started"
    FINISHED = "finished"
    RELEASE = "release"
    DUE = "due"
    PRIORITY = "priority"
    FAMILY = "family"
    QUANTITY = "quantity"
    BASE_QUANTITY = "base_quantity"
    PRODUCT = "product"
    ON_HOLD = "on_hold"
    STATUS = "status"
    TOTAL = "total"
    OTHER = "other"

    def __str__(self) -> str:
        return _IN_MESSAGES.get(self.value, self.value)


_IN_MESSAGES = {
    "due": "due date",
    "setup": "setup time",
    "started": "start",
    "finished": "finish",
    "on_hold": "hold",
    "base_quantity": "base quantity",
}
# The kinds of ``words.toml`` that are no role of their own, from the surest to the least sure.
_STAND_INS = {
    "lot": Role.JOB,
    "product": Role.JOB,
    "number": Role.JOB,
    "operation": Role.STATION,
    "position": Role.STEP,
}
_KINDS = {r.value: r for r in Role if r not in (Role.PRODUCT, Role.STATUS)} | _STAND_INS
_NAMED = ("job", "step", "station", "family", *_STAND_INS)
_DATED = ("release", "due", "started", "finished")


class Meaning(NamedTuple):
    role: Role | None = None
    rank: int = _LAST_RANK
    """Of two headings for one role, the lower wins."""
    kind: str | None = None
    """In ``words.toml``, if the whole heading is there."""


@cache
def known() -> dict[str, Meaning]:
    def affixes(language: dict[str, str], kind: str, side: str) -> list[str]:
        group = "name" if kind in _NAMED else "date" if kind in _DATED else kind
        own = entries(language, f"{group}_{side}")
        # English and German endings follow the words of any language, as in "작업 ID".
        return [*map(key, own + entries(languages()[0], f"{group}_{side}"))]

    whole: dict[str, Meaning] = {}
    longer: dict[str, Meaning] = {}
    rank = 0
    for kind, role in _KINDS.items():
        for language in languages():
            endings = affixes(language, kind, "endings")
            endings += keys("name_endings") if kind in _NAMED else ()
            beginnings = affixes(language, kind, "beginnings")
            for word in map(key, entries(language, f"{kind}.names")):
                found = whole.setdefault(word, Meaning(role, rank := rank + 1, kind))
                for form in (*(word + end for end in endings), *(b + word for b in beginnings)):
                    longer.setdefault(form, found)
    return longer | whole


def hints_at(heading: str, role: Role) -> bool:
    if len(heading) > LONGEST_HEADING:
        return False
    own = (
        set(words_in(re.split(r"[(\[]", heading)[0]))
        - keys("name_endings")
        - keys("name_beginnings")
    )
    is_initials = bool(own) and own <= keys(f"{role.value}.initials")
    return is_initials or mentions(heading, f"{role.value}.hints")
