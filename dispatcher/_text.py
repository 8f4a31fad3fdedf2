"""The words of messages: numbers, users' own text, and advice."""

import re
import shlex
import sys
import unicodedata
from collections.abc import Iterable
from difflib import get_close_matches

_LONGEST_QUOTE = 80
_LONGEST_NAME = 60
_UNSAFE_CATEGORIES = {"Cc", "Cs", "Zl", "Zp"}
_DIRECTION_OVERRIDES = {*map(chr, range(0x202A, 0x202F)), *map(chr, range(0x2066, 0x206A))}


def printable(text: str) -> str:
    """The text with every character that could steer a terminal written as an escape."""
    if text.isprintable():
        return text
    return "".join(ascii(char)[1:-1] if _is_unsafe(char) else char for char in text)


def _is_unsafe(char: str) -> bool:
    return char in _DIRECTION_OVERRIDES or unicodedata.category(char) in _UNSAFE_CATEGORIES


def shortened(text: str) -> str:
    """The text, printable and short enough to quote."""
    return printable(text if len(text) <= _LONGEST_QUOTE else text[:_LONGEST_QUOTE] + "...")


def number(value: float) -> str:
    """A number as a person would write it: 7, 2.5, 0.333333, 1200000."""
    return f"{value:.0f}" if 1e5 <= abs(value) < 1e16 else f"{value + 0.0:.6g}"


def counted(count: int, noun: str) -> str:
    """As in "1 job" and "2,000 jobs"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def two_numbers(one: float, other: float) -> tuple[str, str]:
    """Two numbers, with enough digits to tell them apart."""
    texts = number(one), number(other)
    if texts[0] != texts[1] or one == other:
        return texts
    longer = f"{one:.12g}", f"{other:.12g}"
    return longer if longer[0] != longer[1] else (repr(one), repr(other))


def name_key(name: str) -> str:
    """What two spellings of a station's name share. Pasted text often has no-break spaces."""
    return " ".join(name.split()).casefold()


def nearest(name: str, known: Iterable[str]) -> str | None:
    """The known name that ``name`` is most likely a slip for, if any is close."""
    by_lower_case = {other.lower(): other for other in known}
    matches = get_close_matches(name[:_LONGEST_NAME].lower(), by_lower_case, n=1)
    return by_lower_case[matches[0]] if matches else None


def suggest(name: str, known: Iterable[str]) -> str:
    """A sentence that helps with an unknown name: the nearest one, or else all of them."""
    names = list(known)
    match = nearest(name, names)
    return f'Did you mean "{match}"?' if match else f"Known: {', '.join(names)}."


def shell_word(text: str) -> str:
    """One argument of a command that is to be pasted. Double quotes work in every shell."""
    if re.fullmatch(r"[\w./:=+-]+", text):
        return text
    if not re.search(r'["$`!%]|\\(\\|$)', text):
        return f'"{text}"'
    return '"{}"'.format(text.replace('"', '""')) if sys.platform == "win32" else shlex.quote(text)


def how_to_install(extra: str) -> str:
    """A sentence that helps with a missing extra."""
    return f'In the folder of the project, run: pip install ".[{extra}]"'
