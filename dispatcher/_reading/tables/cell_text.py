"""What the text of one cell looks like, and the error for a cell that cannot be read."""

import re

from dispatcher._errors import InputError
from dispatcher._reading.tables.refusals import quoted

# Follows a fraction that a workbook stores as a number, whose point is then surely decimal.
SURE_POINT = "\u2060"
# Stands for a formula whose result is not in the workbook.
UNCALCULATED = "#UNCALCULATED!"
# Around a cell's text these mean nothing: spaces of all widths and stray byte-order marks.
PADDING = " \t\r\n\x0b\x0c\xa0\u2007\u2009\u200b\u202f\u3000\ufeff"

_ERROR = re.compile(r"#(N/A|NV|[A-Z/0]+[!?]|#{3,})")
_NO_VALUE = re.compile(r"[+-]?(nan|inf|infinity)|n/?a|null|none|[-–—?]+", re.IGNORECASE)
_NUMERIC = re.compile(r"[+−-]?[.,]?\d")


class BadCell(Exception):
    """What is wrong with a cell, as words to follow its text. The table adds the place."""


def is_numeric(text: str) -> bool:
    """Whether a cell begins as a number, a duration or most dates do."""
    return _NUMERIC.match(text) is not None


def is_error(text: str) -> bool:
    return _ERROR.fullmatch(text) is not None


def is_words(text: str) -> bool:
    """Whether a cell holds something that was never meant as a number."""
    return bool(text) and not (is_numeric(text) or is_error(text) or _NO_VALUE.fullmatch(text))


def plain(text: str) -> str:
    """A cell as its author sees it."""
    return text.strip(PADDING + SURE_POINT)


def refusal(place: str, text: str, fault: str) -> InputError:
    """The error for a cell, where ``fault`` says what is wrong with its text."""
    if text == UNCALCULATED:
        return InputError(
            f"{place} holds a formula with no saved result. "
            "Open the workbook in a spreadsheet program and save it again."
        )
    if is_error(text):
        return InputError(f"{place} holds the spreadsheet error {text}. Mend the cell.")
    return InputError(f"{place}: {quoted(plain(text))} {fault}")
