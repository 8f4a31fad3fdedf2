"""A yes or a no, as people mark it in a cell."""

from dispatcher._reading.tables.cells import is_no_value, plain
from dispatcher._reading.tables.table import Column, Table
from dispatcher._reading.words.vocabulary import key, keys

_TICKS, _CIRCLES, _CROSSES, _BOXES = "✓✔☑✅√☒Vv", "Oo○◯\u3007⭕●", "Xx×✕✗❌", "☐□"
_FIRST_OF_EAST_ASIA = "\u3040"


def ticks_in(table: Table, column: Column) -> dict[str, bool | None]:
    """For each text in the column, or ``None``. A cross is a yes, unless other marks are."""
    texts = {text: plain(text).rstrip("\ufe0f") for text in set(table.texts(column))}
    marks = {mark for mark in texts.values() if len(mark) == 1}
    is_eastern = max(column.heading, default="") >= _FIRST_OF_EAST_ASIA
    has_circles, has_ticks = (not marks.isdisjoint(kind) for kind in (_CIRCLES, _TICKS))

    def meaning(text: str) -> bool | None:
        if text in marks and text in _CROSSES:
            if is_eastern or has_circles:
                return False
            # Beside ticks, a letter may still be someone else's way to say yes.
            return not has_ticks or (None if text.isalpha() else False)
        if text in marks and text in _TICKS + _CIRCLES + _BOXES:
            return text not in _BOXES
        if not text or (is_no_value(text) and "?" not in text):
            return False
        word = key(text) if len(text) < 20 else ""
        return True if word in keys("yes") else False if word in keys("no") else None

    return {text: meaning(mark) for text, mark in texts.items()}


def holds_ticks(table: Table, column: Column) -> bool:
    """Whether it holds nothing else."""
    is_long = any(len(text) >= 20 for text in table.cells[:100, column.index].tolist())
    return not is_long and None not in ticks_in(table, column).values()
