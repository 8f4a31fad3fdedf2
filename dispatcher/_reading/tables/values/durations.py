"""Durations in any spelling, brought to the one unit of an order list."""

import re
from collections.abc import Sequence
from functools import partial

import numpy as np
from numpy.typing import NDArray

from dispatcher._errors import InputError
from dispatcher._model.limits import MAX_TIME
from dispatcher._model.units import SECONDS_IN
from dispatcher._reading.tables.cells import BadCell
from dispatcher._reading.tables.column_roles import unit_named
from dispatcher._reading.tables.refusals import some
from dispatcher._reading.tables.table import Column, Table
from dispatcher._reading.tables.values.dates import is_date
from dispatcher._reading.tables.values.numbers import Numbers, normalised

_UNIT_WORDS = {"s": "seconds", "min": "minutes", "h": "hours", "d": "days"}
_CLOCK = re.compile(
    r"(?P<minus>-)?(?:(?P<days>\d{1,9}) days?,? )?(?P<first>\d{1,9}):(?P<second>[0-5]\d)"
    r"(?::(?P<third>[0-5]\d))?(?P<fraction>[.,]\d+)?(?: ?(?P<half>[AP])M)?",
    re.IGNORECASE,
)
_AMOUNT = re.compile(r"([\d.,]{1,30}) ?([^\W\d]{1,9})\.? ?")
_WRITTEN_FORMAT = re.compile(r"\b(?:(hh?:mm)|mm?:ss)(?!:)\b", re.IGNORECASE)


class Durations:
    """Reads the durations of one table. Call ``finish`` after the last column."""

    def __init__(self, table: Table, numbers: Numbers, columns: Sequence[Column]) -> None:
        self._table = table
        self._numbers = numbers
        named = list(dict.fromkeys(column.unit for column in columns if column.unit))
        # What a bare number means in a column that names no unit.
        self._bare_unit = table.options.time_unit or (named[0] if len(named) == 1 else None)
        self._unit = self._bare_unit or (named[0] if named else "min")
        self._units_matter = bool(named)
        self._two_parts: dict[str, list[str]] = {}
        self._first_bare: tuple[int, Column] | None = None

    def from_seconds(self, seconds: NDArray[np.float64]) -> NDArray[np.float64]:
        self._units_matter = True
        return seconds / SECONDS_IN[self._unit]

    def to_hours(self, values: NDArray[np.float64]) -> NDArray[np.float64]:
        return values * SECONDS_IN[self._unit] / SECONDS_IN["h"]

    def read(
        self, column: Column, *, if_dash: str, low: float = 0, usual_format: str | None = None
    ) -> NDArray[np.float64]:
        """A column in the list's unit, with NaN for blanks.

        ``if_dash`` is the advice for a cell that holds just a dash. ``usual_format`` is how to read
        1:30 if neither the heading nor an option says.
        """
        values = self._numbers.whole_column(column)
        spelled = np.zeros(len(self._table), dtype=bool)
        if values is None:
            form = _format_in(column.heading) or self._table.options.duration_format or usual_format
            read = partial(self._cell, form=form, if_dash=if_dash)
            cells = self._table.parse(column, read, (np.nan, False))
            if form and any(text.count(":") == 1 for text in self._table.filled(column)):
                self._two_parts.setdefault(form, []).append(column.heading)
            values = np.array([value for value, _ in cells])
            spelled = np.array([is_spelled for _, is_spelled in cells])
        self._table.refuse_any(values < low, column, f"is less than {low:g}.")
        self._table.refuse_any(values > MAX_TIME, column, f"is more than {MAX_TIME:g}.")
        if spelled.any():
            values[spelled] = self.from_seconds(values[spelled])
        if column.unit and column.unit != self._unit:
            values[~spelled] = self.from_seconds(values[~spelled] * SECONDS_IN[column.unit])
        if not (column.unit or self._bare_unit or self._first_bare):
            bare = ~spelled & (np.abs(values) > 0)
            self._first_bare = (int(bare.argmax()), column) if bare.any() else None
        return values

    def finish(self) -> str | None:
        """The list's unit, if it has one. Refuses bare numbers beside dates or other units."""
        if not (self._units_matter or self._bare_unit):
            return None
        if self._first_bare:
            raise InputError(
                f"{self._table.place(*self._first_bare)} is a number with no unit, while the list "
                "also has dates or times with units. Give --time-unit s, min, h or d, "
                "or put the unit in the heading, as in 'Saw (min)'."
            )
        for form, headings in self._two_parts.items():
            self._table.notes.append(f"A time such as 1:30 is {form} in {some(headings)}.")
        self._table.notes.append(f"Times are in {_UNIT_WORDS[self._unit]}.")
        return self._unit

    def _cell(self, text: str, form: str | None, if_dash: str) -> tuple[float, bool]:
        """A bare number and False, or seconds and True."""
        if ":" not in text and (number := self._numbers.read(text)) is not None:
            return number, False
        text = normalised(text)
        if clock := _CLOCK.fullmatch(text):
            return _clock_seconds(clock, form), True
        if not text.strip("-–—"):
            raise BadCell(f"is not a number or a duration. {if_dash}")
        if is_date(text):
            raise BadCell("is a date, where a duration is needed.")
        return self._amount_seconds(text), True

    def _amount_seconds(self, text: str) -> float:
        """Read "12 min" or "1h 30min"."""
        seconds, end = 0.0, 0
        while end < len(text):
            part = _AMOUNT.match(text, end)
            # After hours, as in 1h30m, an m cannot be metres.
            unit = part and ("min" if end and part[2] == "m" else unit_named(part[2]))
            if not part or not unit or (number := self._numbers.read(part[1])) is None:
                raise BadCell(
                    "is not a number or a duration. Mend the cell, "
                    "or leave it out with --ignore-rows or --ignore-columns."
                )
            seconds, end = seconds + number * SECONDS_IN[unit], part.end()
        return seconds


def _format_in(heading: str) -> str | None:
    match = _WRITTEN_FORMAT.search(heading.lower().replace("h:mm:ss", ""))
    return None if not match else "h:mm" if match[1] else "mm:ss"


def _clock_seconds(clock: re.Match[str], form: str | None) -> float:
    first, second = int(clock["first"]), int(clock["second"])
    if clock["half"]:
        first = first % 12 + (12 if clock["half"] in "pP" else 0)
    if clock["third"] or clock["half"] or clock["days"]:
        seconds = first * 3600 + second * 60 + int(clock["third"] or 0)
    elif clock["fraction"] or form == "mm:ss" or first == second == 0:
        seconds = first * 60 + second
    elif form == "h:mm":
        seconds = first * 3600 + second * 60
    else:
        raise BadCell(
            "could be hours and minutes, or minutes and seconds. "
            "Give --duration-format h:mm or --duration-format mm:ss."
        )
    fraction = float("0" + (clock["fraction"] or "").replace(",", "."))
    total = int(clock["days"] or 0) * SECONDS_IN["d"] + seconds + fraction
    return -total if clock["minus"] else total
