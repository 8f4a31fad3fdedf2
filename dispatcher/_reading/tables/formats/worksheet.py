"""The rows of one sheet of a workbook, with each cell as text.

This is the one place that reaches below openpyxl's public interface. Its streaming reader hides
merged and hidden cells and shows a formula with no result as a blank, and its other reader keeps
an object for every cell.
"""

import re
from collections.abc import Iterator
from datetime import datetime, time, timedelta
from typing import Any, TypeAlias

from openpyxl.cell.read_only import ReadOnlyCell
from openpyxl.styles.numbers import STRIP_RE, is_date_format
from openpyxl.utils.cell import range_boundaries
from openpyxl.utils.datetime import from_excel
from openpyxl.worksheet._reader import FORMULA_TAG, WorkSheetParser

from dispatcher._reading.tables.cells import SURE_POINT, UNCALCULATED, Row
from dispatcher._reading.tables.refusals import column_letter, rows_named, some

# For each row where merged cells begin: their column's index and their last row.
Merges: TypeAlias = dict[int, list[tuple[int, int]]]

_MERGED = re.compile(rb"""mergeCell\s+ref=["']([A-Z]+\d+:[A-Z]+\d+)""")
# Built-in date formats of Korean, Japanese and Chinese Excel, which openpyxl takes for numbers.
_ASIAN_DATE_FORMATS = {*range(27, 37), *range(50, 59)}
_TRUE = ("1", "true")


class _Parser(WorkSheetParser):  # type: ignore[misc]
    stale = False

    def parse_cell(self, element: Any) -> dict[str, Any]:
        cell: dict[str, Any] = super().parse_cell(element)
        # Libraries that write formulas store no result, or 0 with a request to recalculate.
        missing = cell["value"] is None and element.get("t") != "str"
        doubtful = missing or (self.stale and cell["value"] == 0)
        if doubtful and element.find(FORMULA_TAG) is not None:
            cell["value"] = UNCALCULATED
        return cell


class Sheet:
    """A sheet of a workbook opened read-only. ``stale``: its formulas await calculation."""

    def __init__(self, worksheet: Any, stale: bool) -> None:
        self._worksheet = worksheet
        self._stale = stale
        self._formats: dict[int, str] = {}
        self.title: str = worksheet.title
        self.hidden: bool = worksheet.sheet_state != "visible"

    def survey(self) -> tuple[Merges, int]:
        """The cells merged downwards, which are listed after the rows, and a floor on the rows."""
        with self._worksheet._get_source() as source:
            xml = source.read()
        merges: Merges = {}
        for reference in _MERGED.findall(xml):
            column, top, _, bottom = range_boundaries(reference.decode())
            if bottom > top:
                merges.setdefault(top, []).append((column - 1, bottom))
        return merges, xml.count(b"</v></c></row>")

    def rows(self, merges: Merges, notes: list[str]) -> Iterator[Row]:
        """The rows that hold something. After the last, notes on what was merged or hidden."""
        hidden: list[int] = []
        carried: dict[int, tuple[str, int]] = {}
        with self._worksheet._get_source() as source:
            parser = _Parser(source, self._worksheet._shared_strings, data_only=True)
            parser.stale = self._stale
            # What follows the rows is of no use here, and openpyxl warns about some of it.
            parser.parse_extensions = parser.parse_formatting = lambda element: None
            for number, cells in parser.parse():
                is_hidden = parser.row_dimensions.pop(str(number), {}).get("hidden") in _TRUE
                texts = {c["column"] - 1: self._text(c) for c in cells if c["value"] is not None}
                if not texts:
                    continue
                for index, bottom in merges.get(number, ()):
                    carried[index] = texts.get(index, ""), bottom
                texts.update({i: text for i, (text, last) in carried.items() if number <= last})
                if is_hidden:
                    hidden.append(number)
                yield number, [texts.get(index, "") for index in range(max(texts) + 1)]
        if merges:
            notes.append("A cell that is merged over several rows counts in each of them.")
        if hidden:
            notes.append(f"Hidden rows are read too: {rows_named(hidden)}.")
        if letters := _hidden_columns(parser.column_dimensions):
            notes.append(f"Hidden columns are read too: {some(letters)}.")

    def _text(self, cell: dict[str, Any]) -> str:
        value = cell["value"]
        if isinstance(value, str | bool):
            return str(value)
        if isinstance(value, time):
            return value.isoformat()
        if isinstance(value, timedelta):
            return _duration(value / timedelta(days=1))
        if not isinstance(value, int | float):
            return str(value)
        if shown := self._time_format(cell):
            # A date that is shown as its time of day alone is still a date.
            if 0 <= value < 1 or (abs(value) < 10_000 and not re.search("[dy]", shown)):
                return _duration(value)
            date = self._date(value)
            return date if "h" in shown else date.removesuffix(" 00:00:00")
        # A spreadsheet shows 15 digits; the rest is the noise of its arithmetic.
        text = f"{value:.15g}" if isinstance(value, float) else str(value)
        return text + SURE_POINT if "." in text else text

    def _date(self, serial: float) -> str:
        try:
            moment: datetime = from_excel(serial, self._worksheet.parent.epoch)
        except (OverflowError, ValueError):
            return "#VALUE!"
        return str(moment)

    def _time_format(self, cell: dict[str, Any]) -> str:
        """The cell's format if it shows a date or a duration, and else an empty string."""
        style = cell["style_id"] or 0
        if style not in self._formats:
            styled = ReadOnlyCell(self._worksheet, **cell) if style else None
            shown = ""
            if styled and styled.style_array.numFmtId in _ASIAN_DATE_FORMATS:
                shown = "yyyy-mm-dd"
            elif styled and is_date_format(styled.number_format):
                shown = STRIP_RE.sub("", styled.number_format).lower()
            self._formats[style] = shown
        return self._formats[style]


def _duration(days: float) -> str:
    seconds, milliseconds = divmod(round(abs(days) * 86_400_000), 1000)
    text = f"{'-' * (days < 0)}{seconds // 3600}:{seconds // 60 % 60:02}:{seconds % 60:02}"
    return f"{text}.{milliseconds:03}" if milliseconds else text


def _hidden_columns(dimensions: dict[str, dict[str, str]]) -> list[str]:
    spans = [
        (letter, column_letter(int(span.get("max", span["min"])) - 1))
        for letter, span in dimensions.items()
        if span.get("hidden") in _TRUE
    ]
    return [first if first == last else f"{first}:{last}" for first, last in spans]
